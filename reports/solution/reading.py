"""A stored solution. One whose value was not examined would be shown with a wrong verdict."""

from schemas.solution import Solution


def check(record: Solution) -> None:
    """Raises ValueError."""
    if not record.trials:
        raise ValueError("it has no trials")
    if any(abs(each) > 1e4 for one in record.trials for each in (one.value, one.margin_db or 0)):
        raise ValueError("a trial has a value or a margin that is out of range")
    if record.standard and record.caveats:
        raise ValueError("it is called standard, but has caveats")
    examination, survey = record.examination, record.survey
    if not record.passed:
        if record.value is not None or examination or survey:
            raise ValueError("it has a value, although none passed")
        return
    if not any(
        (one.outcome, one.value, one.margin_db, one.masks)
        == ("pass", record.value, record.margin_db, record.masks)
        for one in record.trials
    ):
        raise ValueError("its value is not that of a trial that passed")
    margins = [one.margin_db for one in (examination, survey) if one and one.margin_db is not None]
    if not (examination and margins and record.keep_db <= min(margins) == record.margin_db):
        raise ValueError("its margin does not follow from its examination")
    if record.standard and not (examination.standard and (survey is None or survey.complete)):
        raise ValueError("it is called standard, but its examination or its survey is not")
