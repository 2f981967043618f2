"""Cases of time step and run length (E1), and of the windows of a track duration."""

import itertools
from typing import Any

from conformance_cases.authoring.sheet import Sheet, exactly, slug, tolerance
from conformance_cases.derivation.base import Json
from conformance_cases.suite.scenes import BEAMS, shell

_MOLNIYA = shell(39360, 63.4, 3, perigee_km=1006, min_height_km=20000)
_DRIFTING = ("j2", "n-360", "fractional-hits")


def _timing(direction: str, beamwidth_deg: float, *shells: Json, **more: float) -> Json:
    return {"direction": direction, "beamwidth_deg": beamwidth_deg, "shells": list(shells)} | more


def time_step() -> Sheet:
    usual = tolerance(
        "The step is whole milliseconds or an exact ratio of them, and the counts are integers. "
        "1e-11°/s of precession moves a node by 0.001° in three years.",
        step_s=("absolute", 1e-9),
        steps=("exact", 0),
        coarse_ratio=("exact", 0),
        precession_deg_s=("absolute", 1e-11),
    )
    mixed = tolerance(
        "The longest duration may be taken before or after it is cut to that shell's own whole "
        "steps, which changes the count by less than 1e-5 of itself.",
        **usual.checks | {"steps": ("relative", 1e-5)},
    )
    sheet = Sheet(
        "time_step",
        "D4.2, D4.6.2",
        {"exact": usual, "mixed": mixed},
        readings=["run_period", "long_run_tracks", "artificial_precession"],
    )
    _drifting(sheet)
    _other_readings(sheet)
    _repeating(sheet)
    for direction, width in (("down", 1.2), ("down", 0.3), ("up", 2.5), ("is", 4)):
        for height in (1400, 8062):
            sheet.add(
                f"equatorial.{slug(direction, width, height)}",
                "An equatorial orbit runs for one turn over the ground, with no precession.",
                _timing(direction, width, shell(height, 0, 20), highest_percent=99.999),
                clause="D4.6",
                assumes=["equatorial-run", *["crossing-height"] * (direction == "is")],
            )
    fleets = {
        "two": (shell(1200, 87.9, 40), shell(8062, 45, 12)),
        "high-first": (shell(8062, 45, 12), shell(1200, 87.9, 40)),
        "inclination-decides": (shell(540, 30, 8), shell(560, 140, 8)),
        "five": tuple(
            shell(*one)
            for one in ((550, 53, 1584), (540, 53.2, 1584), (570, 70, 720), (560, 97.6, 520))
        ),
    }
    for name, shells in fleets.items():
        for direction, width in (("down", 3.2), ("up", 0.9)):
            sheet.add(
                f"shells.{slug(name, direction)}",
                "Several shells: the smallest step and the longest duration.",
                _timing(direction, width, *shells),
                clause="D4.1",
                omit=["precession_deg_s"],
                assumes=[*_DRIFTING, "sub-constellations"],
                within="mixed",
            )
    sheet.draw(12, assumes=[*_DRIFTING, "crossing-height"])
    return sheet


def _drifting(sheet: Sheet) -> None:
    def add(name: str, purpose: str, given: Json, *assumes: str, **options: Any) -> None:
        sheet.add(name, purpose, given, assumes=[*_DRIFTING, *assumes], **options)

    for height, inclination in ((550, 53), (1200, 87.9), (780, 98.5), (8062, 45), (20182, 55)):
        for direction, width, clause in (("down", 3.27, "D4.2"), ("up", 5.1, "D4.3")):
            given = _timing(direction, width, shell(height, inclination, 1))
            purpose = f"One satellite at {height} km and {inclination}°, which does not repeat."
            add(f"drifting.{slug(direction, height)}", purpose, given, clause=f"{clause}, D4.6.2")
        for width in BEAMS:
            given = _timing("is", width, shell(height, inclination, 66))
            purpose = f"Between satellites at {height} km, for a beam of {width}°: no coarse step."
            add(
                f"is.{slug(height, width)}",
                purpose,
                given,
                "crossing-height",
                clause="D4.4, D4.6.2",
            )
    long_runs = {
        "by-fleet": (0.56, 625, "the root of the fleet's size divides N_hit"),
        "by-coarse": (1.4, 4408, "N_coarse divides N_hit"),
        "coarse-49": (0.489, 3000, "N'_coarse is 1, where floating point gives 0"),
        "odd-fleet": (0.35, 720, "N'_hit is a fraction below 1"),
        "one-satellite": (0.56, 1, "a single satellite leaves N_hit as it is"),
        "just-over": (2.5, 100, "the count is just over the threshold"),
    }
    for name, (width, satellites, what) in long_runs.items():
        given = _timing("down", width, shell(1200, 87.9, satellites))
        add(f"long.{name}", f"More than 1e8 steps: {what}.", given, clause="D4.1")
        if satellites > 1:
            purpose = f"More than 1e8 steps, with N_tracks reduced too: {what}."
            reduced = {"long_run_tracks": "reduced"}
            add(f"long-reduced.{name}", purpose, given, clause="D4.1", readings=reduced)
    given = _timing("down", 2.6, shell(1200, 87.9, 100))
    add("long.just-under", "Just under 1e8 steps, nothing is reduced.", given, clause="D4.1")
    given = _timing("down", 70 * 299.792458 / 17800.02, shell(1200, 87.9, 774))
    add(
        "bureau.nodal",
        "The Bureau's published step, with the text's nodal period for the run.",
        given,
        known={"step_s": 4.256},
    )
    add(
        "bureau.anomalistic",
        "The Bureau's published step and count for a 1 m dish at 17.8 GHz.",
        given,
        known={"step_s": 4.256, "steps": 23811330},
        origin="bureau",
        omit=["precession_deg_s"],
        readings={"run_period": "anomalistic"},
    )
    given = _timing("down", 9, shell(20182, 55, 24), highest_percent=99.9998)
    add(
        "floor.short-run",
        "A run that would fall short of N_min.",
        given,
        "n-min-floor",
        clause="D4.6",
    )
    given = _timing("down", 3, _MOLNIYA)
    add(
        "drifting.elliptical", "An elliptical orbit that does not repeat.", given, "elliptical-pass"
    )


def _other_readings(sheet: Sheet) -> None:
    """D4.6.2 for a candidate that follows any mix of the readings."""
    others = {
        "run_period": "anomalistic",
        "long_run_tracks": "reduced",
        "artificial_precession": "corrected",
    }
    runs = {
        "short": _timing("down", 3.27, shell(550, 53, 1)),
        "up": _timing("up", 5.1, shell(8062, 45, 24)),
        "long": _timing("down", 0.56, shell(1200, 87.9, 625)),
    }
    for count in (1, 2, 3):
        for mix in itertools.combinations(others.items(), count):
            readings = dict(mix)
            anomalistic = "run_period" in readings  # which period divides S_artificial is not known
            for name, given in runs.items():
                idle = (name != "long" and "long_run_tracks" in readings) or (
                    anomalistic and "artificial_precession" in readings
                )
                if not idle:
                    sheet.add(
                        f"readings.{slug(*readings.values(), name)}",
                        "A run that does not repeat, under other readings.",
                        given,
                        omit=["precession_deg_s"] * anomalistic,
                        readings=readings,
                        assumes=_DRIFTING,
                    )


def _repeating(sheet: Sheet) -> None:
    def add(name: str, purpose: str, given: Json, clause: str = "D4.6.1", **options: Any) -> None:
        sheet.add(f"repeating.{name}", purpose, given, clause=clause, **options)

    medium = shell(8062, 45, 24)
    for direction, width in (("down", 1.63), ("up", 2.2), ("is", 4)):
        assumes = ["crossing-height"] * (direction == "is")
        given = _timing(direction, width, medium, repeat_s=86164)
        add(f"sixteen-{direction}", "With no percentage, sixteen repeats.", given, assumes=assumes)
        given = _timing(direction, width, _MOLNIYA, repeat_s=86164)
        purpose = "An elliptical orbit is sized at its minimum operating height."
        add(f"elliptical-{direction}", purpose, given, assumes=assumes)
    for percent in (99, 99.997, 99.999, 99.9993, 99.9998):
        given = _timing("down", 3.27, medium, repeat_s=86164, highest_percent=percent)
        add(f"n-min-{slug(percent)}", f"Enough repeats for N_min at {percent}%.", given)
    for name, width, height, period in (
        ("leo", 1.4, 1200, 75900),
        ("decimal", 0.555, 1200, 86100),
        ("meo", 1.635, 8062, 86496),
    ):
        given = _timing("down", width, shell(height, 87.9, 48), repeat_s=period)
        add(f"divides-{name}", "A step that divides the period is lengthened.", given)
    given = _timing("down", 0.05, shell(550, 53, 1584), repeat_s=864001)
    add("long", "A repeating run of more than 1e8 steps is not reduced.", given, clause="D4.1")
    given = _timing("down", 0.004, shell(400, 97, 10), repeat_s=86164)
    add("millisecond", "The step is never less than 1 ms.", given, clause="D4.2")
    given = _timing("down", 1.63, shell(20182, 55, 24, min_height_km=20000), repeat_s=86164)
    add("height-below", "A circular orbit is sized at its altitude, not at H_MIN.", given)
    given = _timing("is", 4, _MOLNIYA | {"min_height_km": 1500}, repeat_s=86164)
    purpose = "Between satellites, an elliptical orbit is sized where it crosses the equator."
    add("equator-crossing", purpose, given, clause="D4.4", assumes=["crossing-height"])
    for width in (0.1, 0.8, 1.5, 1.51, 24, 30):
        given = _timing("up", width, medium, repeat_s=86164.09)
        add(f"coarse-{slug(width)}", f"N_coarse for a beam of {width}°.", given, clause="D4.7")


def windows() -> Sheet:
    fields = ("window_steps", "slide_steps", "sets", "repeats", "total_steps")
    sheet = Sheet("windows", "D5.1.3", {"exact": exactly("All are counts.", *fields)})
    dense, sparse = [shell(1200, 87.9, 720)], [shell(8062, 45, 10)]
    mixed = [shell(8062, 45, 6), shell(1200, 87.9, 4)]
    cases: dict[str, tuple[str, float, int, float, list[Json], tuple[int, ...]]] = {
        "dense": ("A large fleet slides by 1 s.", 0.253, 10**6, 400, dense, (1581, 4, 396, 633)),
        "whole": ("Every ratio is whole.", 0.25, 16000, 400, dense, (1600, 4, 400, 10)),
        "one-more": ("One more step opens a window.", 0.25, 16001, 400, dense, (1600, 4, 400, 11)),
        "decimal": ("A ratio that floating point puts low.", 0.07, 900, 7, dense, (100, 15, 7, 9)),
        "long-step": ("A step longer than the slide.", 4.256, 5000, 60, dense, (14, 1, 14, 358)),
        "sparse": (
            "A small fleet slides by more than 1 s.",
            2,
            9999,
            2400,
            sparse,
            (1200, 9, 134, 9),
        ),
        "mixed": (
            "The shortest period and the whole fleet.",
            2,
            9999,
            600,
            mixed,
            (300, 4, 75, 34),
        ),
        "one-set": ("A slide longer than the window.", 1, 100, 12, sparse, (12, 18, 1, 9)),
        "one-step": ("A duration shorter than a step.", 4.256, 77, 3, dense, (1, 1, 1, 77)),
    }
    for name, (purpose, step, steps, duration, shells, counts) in cases.items():
        size, slide, sets, repeats = counts
        sheet.add(
            f"layout.{name}",
            purpose,
            {"step_s": step, "steps": steps, "min_duration_s": duration, "shells": shells},
            known=dict(zip(fields, (*counts, repeats * size + (sets - 1) * slide), strict=True)),
            assumes=["no-duration"] * (size == 1),
        )
    sheet.draw(6)
    return sheet
