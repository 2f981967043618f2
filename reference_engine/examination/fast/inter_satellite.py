"""The inter-satellite epfd (D5.3.5). Nearly every satellite is in sight, so none is skipped."""

import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints, times_of
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.examination.fast import gain
from reference_engine.examination.fast.arc import Vector
from reference_engine.examination.fast.jit import kernel
from reference_engine.examination.fast.maths import DEG, angle_deg, atan2, from_db
from reference_engine.examination.fast.orbits import elements_of, place
from reference_engine.examination.fast.tables import (
    NO_PIECE,
    Masks,
    holds,
    pack_masks,
    piece_at,
    table_about,
    value_on,
)
from reference_engine.examination.fast.tallying import tally_of
from reference_engine.examination.fast.workspace import TILE, tile_of
from reference_engine.examination.simulation import Chunk, Simulation, Tally
from reference_engine.filed.model import InterSatelliteBand
from reference_engine.physics import geometry as geo

_GSO_HORIZON_KM = math.sqrt(GSO_RADIUS_KM**2 - EARTH_RADIUS_KM**2)


class _Paths(NamedTuple):
    """From one satellite to the GSO satellite, at a tile of samples."""

    x: Floats
    y: Floats
    z: Floats  # and later the sine of the latitude
    from_nadir: Floats  # the angle at the transmitter
    phi: Floats  # the angle at the receiver
    log_phi: Floats
    level: Floats  # e.i.r.p. plus gain
    spreading: Floats  # as a ratio, and zero out of sight


@kernel
def _add_satellites(
    elements: Floats,
    mask_of: Ints,
    masks: Masks,
    pattern: Floats,
    lon: float,
    boresight: Vector,
    times_s: Floats,
    tile: _Paths,
    power: Floats,
) -> None:
    """Steps 10 to 18, in the frame where the GSO satellite is on the X axis."""
    x, y, z, from_nadir, phi, log_phi, level, spreading = tile
    for satellite in range(len(elements)):
        mask = mask_of[satellite]
        for start in range(0, len(power) if mask >= 0 else 0, TILE):
            total = power[start : start + TILE]
            size = len(total)
            place(elements[satellite], lon, times_s[start : start + size], x, y, z)
            for i in range(size):
                phi[i] = angle_deg(
                    x[i] - GSO_RADIUS_KM, y[i], z[i], boresight[0], boresight[1], boresight[2]
                )
            for i in range(size):
                log_phi[i] = gain.log_angle(phi[i])
            for i in range(size):
                aside = y[i] * y[i] + z[i] * z[i]
                radius2, distance2 = x[i] * x[i] + aside, (x[i] - GSO_RADIUS_KM) ** 2 + aside
                from_nadir[i] = DEG * atan2(
                    GSO_RADIUS_KM * math.sqrt(aside), radius2 - GSO_RADIUS_KM * x[i]
                )
                reach = _GSO_HORIZON_KM + math.sqrt(max(radius2 - EARTH_RADIUS_KM**2, 0.0))
                in_sight = (distance2 < reach * reach) & (radius2 > 0)
                spreading[i] = 1 / (4e6 * math.pi * distance2) if in_sight else 0.0
            gain.round_gains_dbi(pattern, phi[:size], log_phi, level)
            for i in range(size):
                z[i] /= math.sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i] + 1e-300)
            table, south, north, piece = masks.first_table[mask], 2.0, -2.0, NO_PIECE
            for i in range(size):
                if not south < z[i] <= north:
                    (table, south, north), piece = table_about(masks, mask, z[i], table), NO_PIECE
                if not holds(piece, from_nadir[i]):
                    piece = piece_at(masks.rows, masks.first_row[table], from_nadir[i], piece)
                level[i] += value_on(piece, from_nadir[i])
            peak_dbi = gain.peak_dbi(pattern)
            for i in range(size):
                total[i] += spreading[i] * from_db(level[i] - peak_dbi)


class InterSatellite:
    """A simulation made ready: call it with each chunk, from any thread."""

    def __init__(self, simulation: Simulation[InterSatelliteBand]) -> None:
        self.simulation = simulation
        masks = tuple(filter(None, dict.fromkeys(simulation.band.masks)))
        self.masks = pack_masks(masks)
        self.mask_of = np.array(
            [masks.index(m) if m else -1 for m in simulation.band.masks], np.int64
        )

    def __call__(self, chunk: Chunk) -> Tally:
        simulation, where = self.simulation, self.simulation.geometry
        boresight = geo.position_km(where.lat_deg, where.lon_deg - where.gso_lon_deg) - geo.gso_km(
            0.0
        )
        power = np.zeros(chunk.simulated)
        _add_satellites(
            elements_of(simulation.motion_from(chunk.first)),
            self.mask_of,
            self.masks,
            gain.pack_pattern(simulation.pattern),
            math.radians(where.gso_lon_deg),
            tuple(boresight.tolist()),
            times_of(np.arange(chunk.simulated), simulation.timing.step_s),
            tile_of(_Paths),
            power,
        )
        return tally_of(power, chunk.first, simulation.offsets_db)
