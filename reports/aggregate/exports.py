"""The distributions of an aggregate, for a spreadsheet. They come from its JSON."""

from reports.survey.exports import Json, naming


def cdf_rows(record: Json) -> list[Json]:
    """At the worst geometry of each curve: the sum, whose ``system`` is empty, then each system."""
    rows = []
    for number, curve in enumerate(record["curves"], start=1):
        worst = curve["worst"]
        own = [(record["systems"][part["system"]]["name"], part) for part in worst["parts"]]
        for name, one in [(None, worst), *own]:
            facts = naming(record, number) | worst["geometry"] | {"system": name}
            rows += [
                facts | {"level_db": level_db, "percent_exceeded": percent}
                for level_db, percent in one["cdf"] or [(None, None)]
            ]
    return rows
