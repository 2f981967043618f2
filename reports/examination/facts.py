"""How one run was made, as terms and their values."""

from collections.abc import Iterator

from reports.common import wording
from reports.common.wording import counted, duration, number, numbered, span
from schemas.results import MaskAxis, RunResult

Fact = tuple[str, str]


def victim(run: RunResult) -> Iterator[Fact]:
    where = run.geometry
    yield (
        "Earth station" if run.direction == "down" else "Boresight",
        wording.place(where.lat_deg, where.lon_deg),
    )
    yield "GSO satellite", wording.longitude(where.gso_lon_deg)
    yield "Pattern", run.pattern
    yield "Stands for", ", ".join(span(low, high, " MHz") for low, high in run.ranges_mhz)
    yield "Examined with", ", ".join(filter(None, [numbered("mask", run.mask_ids), run.scenario]))


def timing(run: RunResult) -> Iterator[Fact]:
    coarse = f"; coarse steps of {run.coarse_ratio}" if run.coarse_ratio > 1 else ", all fine"
    yield "Time step", f"{run.step_s:.6g} s{coarse}"
    yield "Run", f"{counted(run.steps, 'step')}, {duration(run.steps * run.step_s)}"
    yield "N_hit", f"{run.hits:.3g}"
    if run.precession_deg_s:
        yield "Artificial precession", f"{run.precession_deg_s:.4g}°/s"
    if sets := run.windows:
        windows = f"{counted(sets.repeats, 'window')} of {counted(sets.length, 'step')}"
        yield (
            "Window sets",
            f"{sets.sets:,}, {counted(sets.slide, 'step')} apart; each has {windows}",
        )
    if run.silent_percent:
        yield "No contributor", f"{wording.percent(run.silent_percent)}% of the steps"
    seconds = run.seconds
    yield "Computed in", f"search {duration(seconds.geometry)}, run {duration(seconds.simulation)}"


def applied(run: RunResult) -> Iterator[Fact]:
    """B3.3, at the latitude of the geometry."""
    if (used := run.applied) is None:
        yield "Parameters", "None applies between satellites."
        return
    yield "Taken from", used.source
    angle = "α" if used.exclusion_angle == "alpha" else "X"
    yield f"Exclusion angle, {angle}", span(*used.exclusion_deg, "°")
    yield "Minimum elevation", span(*used.min_elevation_deg, "°")
    yield "MAX_CO_FREQ", str(used.max_co_freq)
    for term, value, unit in (
        ("MIN_DURATION", used.min_duration_s, " s"),
        ("MIN_ANGLE_AT_ES", used.min_angle_at_es_deg, "°"),
        ("MIN_ANGLE_AT_SAT", used.min_angle_at_sat_deg, "°"),
    ):
        if value:
            yield term, f"{number(value)}{unit}"
    for term, count in (("MAX_CO_FREQ_SAT", used.max_co_freq_sat), ("Stations", used.stations)):
        if count is not None:
            yield term, f"{count:,}"


def worst_case_check(run: RunResult, tolerance_db: float) -> str:
    """E2."""
    if run.single_entry_db is None:
        return "No search gave a single entry with which to compare the peak."
    entry = f"the search's single entry of {run.single_entry_db:.2f} dB"
    if run.peak is None:
        return f"There is no peak to compare with {entry}."
    gap_db = run.peak.epfd_db - run.single_entry_db
    return (
        f"The peak of {run.peak.epfd_db:.2f} dB is {abs(gap_db):.2f} dB "
        f"{'below' if gap_db < 0 else 'above'} {entry}. "
        f"A shortfall of {tolerance_db:g} dB is allowed."
    )


def cell(axis: MaskAxis) -> str:
    """Where a mask was read, with the filed angles on either side."""
    low, high = axis.between_deg
    filed = f"held at {number(low)}" if low == high else f"{number(low)} to {number(high)}"
    return f"{axis.name} {axis.value_deg:z.2f}° ({filed})"


def distribution(run: RunResult) -> str:
    """The CDF, without the empty bins, which repeat the line before them."""
    lines, before = [], None
    for level_db, percent in run.cdf:
        if percent != before:
            lines.append(f"{level_db:7.1f} {wording.percent(percent)}")
        before = percent
    return "\n".join(lines)
