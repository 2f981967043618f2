"""Whether a downlink's margin is set by satellites that count only through the gain set.

D5.1.4 step 18 counts a satellite that serves nobody at the victim, at the level of its mask. Two
cases of that surprise: a back lobe that lets in satellites far from the beam, and a mask that
describes a beam where the operating parameters say that there is none. This is judged from the
peak and from a sample of the run, so it explains a verdict and never changes one.
"""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from reference_engine.basics.arrays import Bools, Floats
from reference_engine.examination.decision.histogram import to_db
from reference_engine.examination.plain import downlink
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ, Peak, Simulation
from reference_engine.filed.masks import LIT_WITHIN_DB
from reference_engine.filed.model import DownlinkBand
from reference_engine.physics import geometry as geo
from reference_engine.physics.antennas import BACK_LOBE_FROM_DEG

Cause = Literal["back-lobe", "hot-in-zone", "hot-below-elevation"]

SAMPLED_PAIRS = 300_000  # of a step and a satellite
SAMPLED_STEPS = (200, 600)  # the fewest and the most
FEWEST_ABOVE = 5  # samples above a level that show it; a rarer level is judged by the peak
EDGE_DEG = 1.0  # a mask may still be falling so far beyond the edge of the service
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly, and beat with no orbit


def gains_without_db(
    simulation: Simulation[DownlinkBand], peak: Peak, percent: float
) -> dict[Cause, float]:
    """For each kind of entry that is met: how much lower, without it, the level would be that is
    not exceeded for this share of the time."""
    count = int(np.clip(SAMPLED_PAIRS // len(simulation.satellites), *SAMPLED_STEPS))
    if count * (100 - percent) / 100 < FEWEST_ABOVE:
        positions = simulation.positions_km(peak.step)
    else:
        steps = np.floor(np.arange(count) * _GOLDEN % 1 * simulation.timing.steps)
        positions = simulation.motion.positions_km(steps * simulation.timing.step_s)
    entries = downlink.single_entries(simulation, positions)
    chosen = downlink.select(simulation, entries.epfd_db, entries.operating, positions)

    def level_db(in_gain_set: Bools) -> float:
        power = downlink.total_power(entries._replace(in_gain_set=in_gain_set), chosen)
        return float(to_db(np.percentile(power, percent, method="higher")))

    whole_db, extra = level_db(entries.in_gain_set), entries.in_gain_set & ~chosen
    return {
        cause: whole_db - level_db(entries.in_gain_set & ~suspects)
        for cause, suspects in _suspects(simulation, positions, entries, extra)
        if whole_db > -np.inf
    }


def _suspects(
    simulation: Simulation[DownlinkBand], positions: Floats, entries: downlink.Entries, extra: Bools
) -> Iterator[tuple[Cause, Bools]]:
    victim, pattern, band = simulation.geometry, simulation.pattern, simulation.band
    parameters = band.parameters
    station, gso = geo.position_km(victim.lat_deg, victim.lon_deg), geo.gso_km(victim.gso_lon_deg)
    seen, numbers = positions[extra], np.nonzero(extra)[1]
    off_axis_deg = geo.angle_between_deg(gso - station, seen - station)
    gain_db = pattern.gain_dbi(off_axis_deg, geo.plane_angle_deg(station, gso, seen))
    peaks_db = {
        mask: float(mask.rows.levels_db.max()) + mask.scale_db(BASE_BANDWIDTH_KHZ)
        for mask in filter(None, set(band.masks))
    }
    peak_db = np.array([peaks_db[mask] if mask else np.inf for mask in band.masks])[numbers]
    hot = entries.epfd_db[extra] - gain_db + pattern.peak_dbi >= peak_db - LIT_WITHIN_DB
    azimuth_deg, elevation_deg = geo.station_angles_deg(station, seen)
    lowest_deg = parameters.min_elevation_deg.at(victim.lat_deg, azimuth_deg)
    zone_deg = simulation.exclusion_deg[numbers]
    from_arc_deg = np.abs(
        downlink.zone_angle_deg(parameters, station, seen, geo.alpha(station, seen))
    )
    kinds: dict[Cause, Bools] = {
        "back-lobe": (off_axis_deg >= BACK_LOBE_FROM_DEG) & (not simulation.zone_counts),
        "hot-in-zone": hot & (from_arc_deg < zone_deg - np.minimum(EDGE_DEG, zone_deg / 2)),
        "hot-below-elevation": hot & (elevation_deg < lowest_deg - EDGE_DEG),
    }
    for cause, members in kinds.items():
        if members.any():
            suspects = np.zeros_like(extra)
            suspects[extra] = members
            yield cause, suspects
