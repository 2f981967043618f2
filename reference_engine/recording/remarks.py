"""What a reader should know of a run besides its verdict."""

from collections.abc import Iterator

import numpy as np

from reference_engine.examination.causes import Cause, gains_without_db
from reference_engine.examination.planning.stations import may_stand, typical_range_deg
from reference_engine.examination.planning.timing import N_HIT
from reference_engine.filed.model import DownlinkBand, UplinkBand
from reference_engine.physics import geometry as geo
from reference_engine.running.stages import Outcome
from schemas.results import RunWarning

# A mask says "off" with -999 or -1000 (C1), which no gain or sum brings back up to this level.
NO_TRANSMISSION_DB = -900.0
NEARLY_EQUATORIAL_DEG = 1.0
# A pass is void if its peak misses the worst case by more than its margin and than sampling can
# well explain, or by so much that what the search found was not in the run at all.
GRAVE_DB, HOPELESS_DB = 3.0, 20.0
SETS_MARGIN_DB = 1.0  # entries set a margin if it would be this much better without them

_HOT = (
    "The margin is set by satellites {}, where the mask is near its peak. They count through the "
    "gain set (D5.1.4 step 18) at the level of the mask, so a stricter operating rule will not "
    "help until the mask shows it too."
)
_CAUSES: dict[Cause, str] = {
    "back-lobe": "The failure is decided by satellites behind the dish, which its back lobe brings "
    "into the gain set (D5.1.4 step 18). That is the text as printed; the Bureau's software is "
    "reported to count those inside the exclusion zone instead. Try --reading gain_set=zone.",
    "hot-in-zone": _HOT.format("inside the declared exclusion zone"),
    "hot-below-elevation": _HOT.format("below the declared minimum elevation"),
}


def remarks(outcome: Outcome) -> tuple[list[RunWarning], list[str]]:
    """The warnings and the notes. A hot mask only makes a pass safer, so then it is a note."""
    warnings = [*voiding(outcome), *_on_the_result(outcome)]
    found, notes = _causes(outcome), [*_on_the_ranking(outcome), *_on_the_range(outcome)]
    if outcome.verdict.passed:
        return warnings, notes + [_CAUSES[cause] for cause in found]
    for cause in found:
        warning = RunWarning(
            code="back-lobe" if cause == "back-lobe" else "mask-hot", message=_CAUSES[cause]
        )
        warnings.append(warning)
    return warnings, notes


def _on_the_ranking(outcome: Outcome) -> Iterator[str]:
    for number, other in enumerate(outcome.set_aside):
        at, margin_db = other.simulation.geometry, other.verdict.margin_db
        yield (
            f"The geometry is the winner {outcome.ranking}. " * (not number)
            + f"The winner {other.ranking} was simulated too, and is no worse"
            + ("" if margin_db is None else f", at {margin_db:+.1f} dB")
            + f" (--geometry={at.lat_deg:.10g},{at.lon_deg:.10g},{at.gso_lon_deg:.10g})."
        )


def _on_the_range(outcome: Outcome) -> Iterator[str]:
    """Typical stations that the filing allows and an apogee can serve, but D3.2.3.6 leaves out."""
    band, satellites = outcome.simulation.band, outcome.simulation.satellites
    if not isinstance(band, UplinkBand) or band.stations[0].site_deg:
        return
    lat_deg, lowest_deg = np.arange(-81.0, 82.0), band.parameters.min_elevation_deg.lowest_deg
    served = np.full(len(lat_deg), False)
    for orbit in {one.orbit for one, used in zip(satellites, band.receivers, strict=True) if used}:
        apogee_deg = -orbit.top_latitude_deg * np.sin(np.radians(orbit.perigee_deg))
        reach_deg = geo.coverage_angle_deg(orbit.a_km * (1 + orbit.e), lowest_deg)
        served |= np.abs(lat_deg - apogee_deg) < reach_deg
    left_out = lat_deg[
        served & band.parameters.serves(lat_deg) & ~may_stand(band, satellites, lat_deg)
    ]
    if len(left_out):
        south_deg, north_deg = typical_range_deg(band, satellites)
        yield (
            f"D3.2.3.6 keeps typical stations between latitudes {south_deg:.1f}° and "
            f"{north_deg:.1f}°, though an apogee can serve {max(left_out, key=abs):.0f}°. Stations "
            "beyond that range were not examined: ES_LAT_MIN or ES_LAT_MAX should exclude them."
        )


def voiding(outcome: Outcome) -> Iterator[RunWarning]:
    """The warnings which mean that a run, in effect, tested nothing."""
    if _silent(outcome):
        yield RunWarning(
            code="silent",
            message="Nothing ever transmitted, so this run tests nothing. Check the masks, the "
            "minimum operating height, the exclusion angle, the elevations and MAX_CO_FREQ.",
        )
    elif outcome.verdict.passed and not outcome.selected and not _under_the_arc(outcome):
        cause = "MIN_DURATION against the length of a pass, " * bool(outcome.simulation.windows)
        yield RunWarning(
            code="unselected",
            message="No satellite was ever selected to serve this place, so only the gain set was "
            f"tested. Check {cause}the exclusion angle, the elevations and MAX_CO_FREQ.",
        )
    yield from (warning for warning, void in _on_the_search(outcome) if void)
    for other in outcome.set_aside if outcome.verdict.passed else ():  # a pass needs them all
        for warning in voiding(other):
            message = f"At another geometry that was simulated: {warning.message}"
            yield RunWarning(code=warning.code, message=message)


def _on_the_search(outcome: Outcome) -> Iterator[tuple[RunWarning, bool]]:
    """Each with whether it voids the run."""
    if outcome.searched and outcome.single_entry_db is None:
        message = (
            "The search found no geometry at which the system counts, so the run was made at a "
            "default one, which need not be the worst."
        )
        prescribed = outcome.run.limit.direction == "is"  # D3.3.2 gives that default
        yield RunWarning(code="no-geometry", message=message), not prescribed
    if outcome.worst_case_met is False and outcome.peak_db and outcome.single_entry_db:
        short_db = outcome.single_entry_db - outcome.peak_db
        margin_db = outcome.verdict.margin_db or 0
        void = outcome.verdict.passed and short_db > max(GRAVE_DB, min(margin_db, HOPELESS_DB))
        message = (
            f"The worst case was not met (E2): the peak is {short_db:.2f} dB below the search's "
            f"single entry of {outcome.single_entry_db:.2f} dB."
        )
        message += " D4.1 thinned this run's samples." * (outcome.simulation.timing.hits < N_HIT)
        message += " So far short, the pass may rest on the miss." * void
        yield RunWarning(code="worst-case-missed", message=message), void
    yield from _near_miss(outcome)


def _near_miss(outcome: Outcome) -> Iterator[tuple[RunWarning, bool]]:
    """E2 for a large station, where there is no search: a threshold that only the run escapes."""
    possible_db, threshold_db = outcome.possible_db, outcome.run.limit.points[-1].level_db
    if possible_db is None or possible_db < threshold_db:
        return
    void = outcome.peak_db is None or possible_db - outcome.peak_db > GRAVE_DB
    message = (
        f"The orbits allow one satellite to give {possible_db:.1f} dB here, which reaches the "
        f"threshold of {threshold_db:g} dB. The passes that D4 prescribes missed that place, so "
        "coordination may be required all the same."
    )
    yield RunWarning(code="worst-case-missed", message=message), void


def _silent(outcome: Outcome) -> bool:
    return outcome.peak_db is None or outcome.peak_db < NO_TRANSMISSION_DB


def _under_the_arc(outcome: Outcome) -> bool:
    """Whether the victim lies in the strip that an equatorial system leaves unserved by design.

    There its satellites never leave the exclusion zone, and the search may rightly find that strip
    the worst. The system must serve somewhere else, and the zone must be all that stops it here.
    """
    simulation = outcome.simulation
    band, victim_deg = simulation.band, simulation.geometry.lat_deg
    assert isinstance(band, DownlinkBand)
    parameters = band.parameters
    planes = {
        (satellite.orbit, parameters.exclusion(satellite.orb_id))
        for satellite, mask in zip(simulation.satellites, band.masks, strict=True)
        if mask
    }
    lat_deg = np.append(np.arange(-81.0, 82.0), victim_deg)[:, None]
    stations = geo.position_km(lat_deg, 0.0)
    serves, but_for_the_zone = np.full(len(lat_deg), False), False
    for orbit, zone in planes:
        if orbit.top_latitude_deg >= NEARLY_EQUATORIAL_DEG or orbit.e:
            return False
        track = geo.position_km(0.0, np.arange(-90.0, 91.0, 3), orbit.a_km)
        here, there = np.broadcast_arrays(stations, track)
        azimuth_deg, elevation_deg = geo.station_angles_deg(here, there)
        clear = np.abs(geo.alpha(here, there).angle_deg) >= zone.linear(lat_deg)
        high = elevation_deg >= parameters.min_elevation_deg.at(lat_deg, azimuth_deg)
        usable = high & geo.above_horizon(here, there) & parameters.serves(lat_deg)
        serves |= (clear & usable).any(axis=1)
        but_for_the_zone |= bool(usable[-1].any())
    further = abs(victim_deg) < np.abs(lat_deg[serves]).max(initial=0)
    return bool(but_for_the_zone and not serves[-1] and further)


def _on_the_result(outcome: Outcome) -> Iterator[RunWarning]:
    verdict, limit = outcome.verdict, outcome.run.limit
    yield from (warning for warning, void in _on_the_search(outcome) if not void)
    if verdict.crossings and all(row.passed for row in verdict.points):
        worst = max(verdict.crossings, key=lambda crossing: crossing.excess_db)
        yield RunWarning(
            code="curve-crossed",
            message="Every tabulated point is met, but the curve between them (RR No. 22.5C.5) is "
            f"crossed by up to {worst.excess_db:.1f} dB, from {worst.from_db:.1f} to "
            f"{worst.to_db:.1f} dB. The Bureau's software is reported to fail such a run, as "
            "--reading limit=curve does.",
        )
    for row in verdict.points:
        if row.tied:
            yield RunWarning(
                code="tie",
                message=f"{row.point.level_db:g} dB is exceeded for exactly the time allowed. "
                "D7.1.3 fails that; Article 22 would allow it.",
            )
    if limit.provisional:
        yield RunWarning(
            code="provisional", message=f"The limit is provisional. {limit.attestation}"
        )


def _causes(outcome: Outcome) -> list[Cause]:
    """Of the margin of the tightest point. A back lobe is named only if it decides a failure."""
    rows = [(row.margin_db, row) for row in outcome.verdict.points if row.margin_db is not None]
    if not (outcome.peak and rows and outcome.run.limit.direction == "down") or _silent(outcome):
        return []
    margin_db, row = min(rows, key=lambda pair: pair[0])
    gains_db = gains_without_db(outcome.simulation, outcome.peak, float(row.point.percent))
    needed_db = {"back-lobe": -margin_db if margin_db < 0 else np.inf}
    return [c for c, gain_db in gains_db.items() if gain_db >= needed_db.get(c, SETS_MARGIN_DB)]
