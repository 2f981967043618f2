"""The inter-satellite epfd (D5.3.5)."""

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.plain.stepping import positions_by_block
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ, Chunk, Simulation, Tally
from reference_engine.filed.model import InterSatelliteBand
from reference_engine.physics import geometry as geo


def single_entries_db(simulation: Simulation[InterSatelliteBand], positions: Floats) -> Floats:
    """Steps 11 to 17, by step and satellite. Minus infinity is out of sight or silent."""
    victim, pattern, masks = simulation.geometry, simulation.pattern, simulation.band.masks
    gso, boresight = geo.gso_km(victim.gso_lon_deg), geo.position_km(victim.lat_deg, victim.lon_deg)
    visible = geo.in_sight(positions, gso) & simulation.motion.high_enough(positions)
    epfd_db = np.full(visible.shape, -np.inf)
    for mask in filter(None, dict.fromkeys(masks)):
        seen = visible & np.array([own is mask for own in masks])
        satellite = positions[seen]
        from_nadir_deg = geo.angle_between_deg(-satellite, gso - satellite)
        epfd_db[seen] = (
            mask.eirp_db(geo.latitude_deg(satellite), from_nadir_deg)
            + mask.scale_db(BASE_BANDWIDTH_KHZ)
            - geo.spreading_db(geo.norm(satellite - gso))
            + pattern.gain_dbi(geo.angle_between_deg(boresight - gso, satellite - gso))
            - pattern.peak_dbi
        )
    return epfd_db


def simulate(simulation: Simulation[InterSatelliteBand], chunk: Chunk) -> Tally:
    power = [
        (10 ** (single_entries_db(simulation, positions) / 10)).sum(axis=1)
        for positions in positions_by_block(simulation, chunk)
    ]
    return Tally.of(np.concatenate(power), chunk.first, simulation.offsets_db)
