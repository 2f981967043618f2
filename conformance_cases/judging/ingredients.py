"""What an input is made of, and which of those things the failing cases have in common."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any

from conformance_cases.judging.judge import Answer
from conformance_cases.judging.record import Clue
from conformance_cases.suite.cases import Json, Question

Change = Callable[[Json], Json]
_FEWEST_CASES = 2  # one case has too many ingredients that no other has


def _in_parameters(name: str, change: Callable[[Any], Any] | None = None) -> Change:
    """Change one of the operating parameters, or else leave it out."""

    def without(given: Json) -> Json:
        if not given.get("parameters", {}).get(name):
            return given
        rest = dict(given["parameters"])
        value = rest.pop(name)
        return given | {"parameters": rest | ({name: change(value)} if change else {})}

    return without


def _in_each(key: str, change: Change) -> Change:
    return lambda given: given | {key: [*map(change, given[key])]} if key in given else given


def _dropping(*names: str) -> Change:
    return lambda plane: {name: value for name, value in plane.items() if name not in names}


def _constant(table: list[Any]) -> list[Any]:
    return table if all(value == table[0][1] for _, value in table) else table[:1]


def _even(table: list[Any]) -> list[Any]:
    """A table of a signed angle whose positive half serves both sides."""
    half = [[angle, value] for angle, value in table if angle >= 0] or [[0, table[-1][1]]]
    mirrored = [[-angle, value] for angle, value in reversed(half) if angle] + half
    return table if len(table) == 1 else mirrored


def _in_pfd_rows(change: Callable[[list[Any]], list[Any]]) -> Change:
    def of_mask(mask: Json) -> Json:
        if mask["kind"] in ("off_axis", "pointing"):
            return mask
        return mask | {"tables": [[lat, change(rows)] for lat, rows in mask["tables"]]}

    return _in_each("masks", of_mask)


def _in_bandwidth(differs: Callable[[float, float], bool]) -> Change:
    def without(given: Json) -> Json:
        own = given.get("victim", {}).get("bandwidth_khz")

        def of_mask(mask: Json) -> Json:
            return mask | {"bandwidth_khz": own} if differs(mask["bandwidth_khz"], own) else mask

        return _in_each("masks", of_mask)(given) if own else given

    return without


def _circular(plane: Json) -> Json:
    if plane["apogee_km"] == plane["perigee_km"]:
        return plane
    height_km = min(plane["apogee_km"], 20_000)
    shape = {"apogee_km": height_km, "perigee_km": height_km}
    return _dropping("perigee_deg", "min_height_km")(plane) | shape


def _prograde(plane: Json) -> Json:
    return plane | {
        "inclination_deg": min(plane["inclination_deg"], 180 - plane["inclination_deg"])
    }


# Each ingredient of a run, as the change that takes it out. A run has it if that changes the run.
WITHOUT: dict[str, Change] = {
    "a track duration": _in_parameters("min_duration_s"),
    "a varying array (MIN_EXCLUDE by latitude)": _in_parameters("min_exclude_deg", _constant),
    "a varying array (MIN_EXCLUDE by plane)": _in_parameters("plane_min_exclude_deg"),
    "a varying array (MAX_CO_FREQ by latitude)": _in_parameters("max_co_freq", _constant),
    "a varying array (MIN_ELEV by latitude)": _in_parameters("min_elevation_deg", _constant),
    "a varying array (MIN_ELEV by azimuth)": _in_parameters(
        "min_elevation_deg", lambda tables: [[lat, _constant(row)] for lat, row in tables]
    ),
    "ES_LAT_MIN": _in_parameters("es_lat_min_deg"),
    "ES_LAT_MAX": _in_parameters("es_lat_max_deg"),
    "MIN_ANGLE_AT_ES": _in_parameters("min_angle_at_es_deg"),
    "MIN_ANGLE_AT_SAT": _in_parameters("min_angle_at_sat_deg"),
    "MAX_CO_FREQ_SAT": _in_parameters("max_co_freq_sat"),
    "a signed mask (uneven in its first angle)": _in_pfd_rows(_even),
    "a signed mask (uneven in its second angle)": _in_pfd_rows(
        lambda rows: [[b, _even(row)] for b, row in rows]
    ),
    "a mask that varies by latitude": _in_each(
        "masks", lambda mask: mask | {"tables": _constant(mask["tables"])}
    ),
    "a mask in a wider bandwidth than the limit's": _in_bandwidth(lambda mask, own: mask > own),
    "a mask in a narrower bandwidth than the limit's": _in_bandwidth(lambda mask, own: mask < own),
    "a mask for each plane": _in_each("planes", _dropping("mask")),
    "a minimum operating height": _in_each("planes", _dropping("min_height_km")),
    "a filed precession": _in_each("planes", _dropping("precession_deg_s")),
    "station keeping": _in_each("planes", _dropping("keep_range_deg")),
    "a repeating track": _in_each(
        "planes", _dropping("repeat_s", "keep_range_deg", "precession_deg_s")
    ),
    "an elliptical orbit": _in_each("planes", _circular),
    "a retrograde orbit": _in_each("planes", _prograde),
}


def ingredients(question: Question) -> set[str]:
    given = question.case.input
    found = set(_features(given))
    if "masks" in given:
        found |= {name for name, without in WITHOUT.items() if without(given) != given}
    found |= {f"the reading {k}={v}" for k, v in question.request.get("readings", {}).items()}
    return found | ({f"edition {question.edition}"} if "edition" in question.request else set())


def _features(given: Json) -> Iterator[str]:
    """What can be told of the input of any operation, though it cannot be taken out."""
    antenna = given.get("victim", given)
    place = given.get("geometry") or given.get("station") or given
    for mask in given.get("masks") or filter(None, [given.get("mask")]):
        yield f"a mask of the kind {mask['kind']}"
    for name, value in (("pattern", antenna.get("pattern")), ("direction", given.get("direction"))):
        if value:
            yield f"the {name} {value}"
    if "case" in given:
        yield f"orbit case {given['case']}"
    orbits = given.get("shells", [given])
    tests = {
        "a southern latitude": place.get("lat_deg", 0) < 0,
        "a northern latitude": place.get("lat_deg", 0) > 0,
        "specific stations": given.get("stations"),
        "more than one satellite": sum(len(p["phases_deg"]) for p in given.get("planes", ())) > 1,
        "more than one shell": len(orbits) > 1,
        "a repeating track": "repeat_s" in given,
        "station keeping": given.get("keep_range_deg"),
        "an elliptical orbit": any(
            one.get("e") or one.get("apogee_km") != one.get("perigee_km") for one in orbits
        ),
        "a retrograde orbit": any(one.get("inclination_deg", 0) > 90 for one in orbits),
        "an equatorial orbit": any(one.get("inclination_deg") == 0 for one in orbits),
        "silent steps": given.get("silent_steps") or None in given.get("samples_db", ()),
    }
    yield from (name for name, holds in tests.items() if holds)


def shared_ingredients(op: str, answers: Sequence[Answer]) -> Clue | None:
    """What every failing case of an operation has and no passing one has, alone or in a pair.

    A case can have an ingredient and pass because it never comes into play. So failing that, the
    clue is the ingredient of all failures that the fewest passes have, if most passes lack it.
    """
    failed = [one for one in answers if not one.passed]
    passed = [ingredients(one.question) for one in answers if one.passed]
    if len(failed) < _FEWEST_CASES or not passed:
        return None
    common = sorted(set.intersection(*(ingredients(one.question) for one in failed)))

    def passes(names: Sequence[str]) -> int:
        return sum({*names} <= one for one in passed)

    groups: list[tuple[str, ...]] = [(name,) for name in common if not passes([name])] or [
        pair for pair in combinations(common, 2) if not passes(pair)
    ]
    if groups:
        named = "; ".join(" together with ".join(group) for group in groups[:4])
        text = f"All {len(failed)} failing cases, and none of {len(passed)} passing, have {named}"
    elif (rarest := min(common, key=lambda name: passes([name]), default="")) and (
        2 * passes([rarest]) < len(passed)
    ):
        text = (
            f"All {len(failed)} failing cases, and only {passes([rarest])} of {len(passed)} "
            f"passing, have {rarest}"
        )
    else:
        return None
    cases = tuple(one.question.case.id for one in failed)
    return Clue(kind="ingredients", op=op, text=text, cases=cases)
