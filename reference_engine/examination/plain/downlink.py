"""The downlink epfd (D5.1.4)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Bools, Floats
from reference_engine.basics.constants import OVER_POLE_KM
from reference_engine.examination.decision.histogram import Histogram, to_db
from reference_engine.examination.plain.stepping import positions_by_block
from reference_engine.examination.planning.timing import Windows
from reference_engine.examination.simulation import (
    BASE_BANDWIDTH_KHZ,
    RANKS_PER_DB,
    Chunk,
    Peak,
    Simulation,
    Tally,
)
from reference_engine.filed.masks import PfdMask
from reference_engine.filed.model import DownlinkBand
from reference_engine.filed.operating import OperatingParameters
from reference_engine.physics import geometry as geo


class Entries(NamedTuple):
    """Each satellite's single entry, by step and satellite."""

    epfd_db: Floats  # minus infinity for a satellite that is out of sight or silent
    operating: Bools  # outside the exclusion zone and above the minimum elevation
    in_gain_set: Bools


def mask_angles_deg(
    mask: PfdMask, station: Floats, satellite: Floats, alpha: geo.ArcAngle
) -> tuple[Floats, Floats]:
    """Step 13: the two angles by which this mask is read."""
    if mask.kind == "azimuth_elevation":
        return geo.satellite_angles_deg(satellite, station)
    arc = geo.x_angle(station, satellite) if mask.kind == "X_deltaLongitude" else alpha
    return arc.angle_deg, arc.delta_long_deg


def pfd_db(mask: PfdMask, station: Floats, satellite: Floats, alpha: geo.ArcAngle) -> Floats:
    """Step 14, in the base bandwidth."""
    angles = mask_angles_deg(mask, station, satellite, alpha)
    return mask.pfd_db(geo.latitude_deg(satellite), *angles) + mask.scale_db(BASE_BANDWIDTH_KHZ)


def zone_angle_deg(
    parameters: OperatingParameters, station: Floats, satellite: Floats, alpha: geo.ArcAngle
) -> Floats:
    """The signed angle in which the exclusion zone is filed."""
    return (geo.x_angle(station, satellite) if parameters.exclusion_angle == "X" else alpha)[0]


def single_entries(simulation: Simulation[DownlinkBand], positions: Floats) -> Entries:
    """Steps 11 to 18."""
    victim, pattern, band = simulation.geometry, simulation.pattern, simulation.band
    parameters = band.parameters
    station, gso = geo.position_km(victim.lat_deg, victim.lon_deg), geo.gso_km(victim.gso_lon_deg)
    visible = geo.above_horizon(station, positions) & simulation.motion.high_enough(positions)
    entries = Entries(
        np.full(visible.shape, -np.inf), np.zeros_like(visible), np.zeros_like(visible)
    )
    for mask in filter(None, dict.fromkeys(band.masks)):
        seen = visible & np.array([own is mask for own in band.masks])
        satellite = positions[seen]
        over_pole = np.abs(satellite[:, :2]).sum(axis=1) < OVER_POLE_KM
        satellite[over_pole, :2] = geo.position_km(0.0, victim.lon_deg, OVER_POLE_KM)[:2]
        alpha_0 = np.broadcast_to(simulation.exclusion_deg, seen.shape)[seen]
        alpha = geo.alpha(station, satellite)
        azimuth, elevation = geo.station_angles_deg(station, satellite)
        gain = pattern.gain_dbi(
            geo.angle_between_deg(gso - station, satellite - station),
            geo.plane_angle_deg(station, gso, satellite),
        )
        entries.epfd_db[seen] = pfd_db(mask, station, satellite, alpha) + gain - pattern.peak_dbi
        outside = np.abs(zone_angle_deg(parameters, station, satellite, alpha)) >= alpha_0
        high = elevation >= parameters.min_elevation_deg.at(victim.lat_deg, azimuth)
        entries.operating[seen] = outside & high
        entries.in_gain_set[seen] = (
            ~outside if simulation.zone_counts else gain > pattern.gain_set_threshold_dbi(alpha_0)
        )
    return entries


def select(
    simulation: Simulation[DownlinkBand], epfd_db: Floats, eligible: Bools, positions: Floats | None
) -> Bools:
    """The MAX_CO_FREQ highest eligible entries of each row.

    Given positions, each choice also removes those within MIN_ANGLE_AT_ES (S.1503-4, D5.1.4.1).
    """
    victim, parameters = simulation.geometry, simulation.band.parameters
    rank = np.where(eligible, np.rint(epfd_db * RANKS_PER_DB), -np.inf)
    chosen, rows = np.zeros_like(eligible), np.arange(len(rank))
    for _ in range(int(parameters.max_co_freq.nearest(victim.lat_deg))):
        best = rank.argmax(axis=1)
        found = rank[rows, best] > -np.inf
        if not found.any():
            break
        chosen[rows[found], best[found]] = True
        rank[rows, best] = -np.inf
        if positions is not None and parameters.min_angle_at_es_deg:
            lines = positions - geo.position_km(victim.lat_deg, victim.lon_deg)
            apart_deg = geo.angle_between_deg(lines, lines[rows, best][:, None])
            rank[apart_deg < parameters.min_angle_at_es_deg] = -np.inf
    return chosen


def total_power(entries: Entries, chosen: Bools) -> Floats:
    """Steps 20 and 21: the chosen satellites and the gain set, each counted once."""
    counted = chosen | entries.in_gain_set
    return np.asarray(np.where(counted, 10 ** (entries.epfd_db / 10), 0).sum(axis=1))


def simulate(simulation: Simulation[DownlinkBand], chunk: Chunk) -> Tally:
    if simulation.windows:
        return _simulate_windows(simulation, simulation.windows, chunk)
    power, selected = [], False
    for positions in positions_by_block(simulation, chunk):
        entries = single_entries(simulation, positions)
        chosen = select(simulation, entries.epfd_db, entries.operating, positions)
        power.append(total_power(entries, chosen))
        selected |= bool(chosen.any())
    return Tally.of(np.concatenate(power), chunk.first, simulation.offsets_db, selected)


def _simulate_windows(
    simulation: Simulation[DownlinkBand], windows: Windows, chunk: Chunk
) -> Tally:
    """Steps 19 to 22."""
    blocks = [single_entries(simulation, block) for block in positions_by_block(simulation, chunk)]
    entries = Entries(*map(np.concatenate, zip(*blocks, strict=True)))
    peak, selected = Peak(-math.inf, 0), False

    def levels_of_set(start: int) -> Iterator[Floats]:
        nonlocal peak, selected
        for done in range(0, chunk.counted, windows.length):
            rows = slice(start + done, start + done + windows.length)
            window = Entries._make(column[rows] for column in entries)
            highest, throughout = window.epfd_db.max(axis=0), np.all(window.operating, axis=0)
            chosen = select(simulation, highest[None], throughout[None], None)
            selected |= bool(chosen.any())
            levels_db = to_db(total_power(window, chosen))[: chunk.counted - done]
            if levels_db.max() > peak.level_db:
                step = chunk.first + rows.start + int(levels_db.argmax())
                peak = Peak(float(levels_db.max()), step, tuple(np.flatnonzero(chosen).tolist()))
            yield levels_db

    sets: list[list[Histogram]] = [[] for _ in simulation.offsets_db]
    for number in range(windows.sets):
        levels_db = np.concatenate(list(levels_of_set(number * windows.slide)))
        for histograms, offset_db in zip(sets, simulation.offsets_db, strict=True):
            histograms.append(Histogram.of(levels_db + offset_db))
    highest_peak = peak if peak.level_db > -math.inf else None
    return Tally(tuple(map(Histogram.of_sets, sets)), highest_peak, selected)
