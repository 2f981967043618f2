"""The inter-satellite search (D3.3). It is small, so both paths use it."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.examination.readings import DEFAULT_READINGS, Readings
from reference_engine.examination.search.common import (
    Coverage,
    WorstCase,
    as_searched,
    nearest_bin,
    radius_to_meet_km,
    velocity_rank,
)
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ
from reference_engine.filed.masks import EirpMask
from reference_engine.filed.model import Geometry, InterSatelliteBand, Orbit, Satellite
from reference_engine.physics import geometry as geo
from reference_engine.physics.antennas import Pattern
from reference_engine.physics.orbits import lowest_operating_radius_km, state_at_latitude


class _Candidate(NamedTuple):
    rank: tuple[float, float]
    found: WorstCase
    behind: bool  # the satellite is above the GSO satellite, on the axis of the beam prolonged


def search_inter_satellite(
    satellites: tuple[Satellite, ...],
    band: InterSatelliteBand,
    pattern: Pattern,
    frequency_mhz: float,
    readings: Readings = DEFAULT_READINGS,
) -> WorstCase:
    """WCGA_IS: the highest bin, then the lowest angular velocity, then the first found."""
    coverage = Coverage.of(pattern.beamwidth_deg, frequency_mhz, readings)
    sources: dict[tuple[EirpMask, Orbit], int] = {}
    for index, (satellite, mask) in enumerate(zip(satellites, band.masks, strict=True)):
        if mask is not None:
            sources.setdefault((mask, satellite.orbit), index)
    candidates = [
        candidate
        for (mask, orbit), index in sources.items()
        for candidate in _candidates(mask, orbit, index, pattern, coverage)
    ]
    in_front, behind = (
        max((one for one in candidates if one.behind == side), key=lambda c: c.rank, default=None)
        for side in (False, True)
    )
    best = in_front.found if in_front else None
    if all(orbit.top_latitude_deg == 0 for _, orbit in sources):
        printed = WorstCase(
            Geometry(0.0, coverage.geocentric_deg, 0.0), best.single_entry_db if best else None
        )
        # A ring looks the same from every longitude, but an ellipse does not.
        ellipses = {source: index for source, index in sources.items() if source[1].e}
        turned = _at_loudest_place(ellipses, printed.geometry, pattern)
        if turned.satellite is None:
            return printed
        rival = replace(turned, ranking="when it is turned to meet the highest entry (D3.3.3)")
        return replace(printed, ranking="at longitude 0 (as D3.3.2 prints it)", rivals=(rival,))
    if best is None:
        inclination_deg = next(iter(sources))[1].inclination_deg
        default = _at_loudest_place(sources, _aimed(0.0, inclination_deg, coverage), pattern)
        best = replace(default, single_entry_db=None)
    if behind is None or (in_front and in_front.rank >= behind.rank):
        return best
    rival = replace(behind.found, ranking="among the places behind the GSO satellite")
    return replace(best, ranking="among the places in front of the GSO satellite", rivals=(rival,))


def _at_loudest_place(
    sources: dict[tuple[EirpMask, Orbit], int], victim: Geometry, pattern: Pattern
) -> WorstCase:
    """D3.3.2 turns its fixed geometries too, "to ensure inline event". No satellite need come in
    line with them, so they are turned to meet the highest entry."""
    gso, boresight = geo.gso_km(victim.gso_lon_deg), geo.position_km(victim.lat_deg, victim.lon_deg)
    lons_deg = np.arange(-180.0, 180.0, 0.5)
    highest_db, found = -math.inf, WorstCase(victim, None)
    for (mask, orbit), index in sources.items():
        for lat_deg, position, _ in _operating(orbit):
            ring = geo.position_km(lat_deg, lons_deg, float(geo.norm(position)))
            epfd_db = (
                mask.eirp_db(lat_deg, geo.angle_between_deg(-ring, gso - ring))
                + mask.scale_db(BASE_BANDWIDTH_KHZ)
                + pattern.gain_dbi(geo.angle_between_deg(boresight - gso, ring - gso))
                - pattern.peak_dbi
                - geo.spreading_db(geo.norm(ring - gso))
            )
            epfd_db[~geo.in_sight(ring, gso)] = -np.inf
            if epfd_db.max() > highest_db:
                highest_db, lon_deg = float(epfd_db.max()), float(lons_deg[epfd_db.argmax()])
                found = WorstCase(victim, highest_db, index, lat_deg, lon_deg)
                found = replace(found, satellite_radius_km=radius_to_meet_km(orbit, position))
    return found


def _operating(orbit: Orbit) -> Iterator[tuple[float, Floats, Floats]]:
    """The latitudes of D3.3.2 at which a satellite is high enough, with its state at each."""
    top = orbit.top_latitude_deg
    latitudes_deg = np.linspace(-top, top, 2 * math.ceil(top - 1e-9) + 1).tolist()
    for turned, lat_deg in itertools.product(as_searched(orbit), latitudes_deg):
        position, velocity = state_at_latitude(turned, lat_deg)
        if geo.norm(position) >= lowest_operating_radius_km(orbit):
            yield lat_deg, position, velocity


def _aimed(gso_lon_deg: float, theta_deg: float, coverage: Coverage) -> Geometry:
    """The beam at φ_BS from nadir, in the direction θ."""
    point = geo.ground_point_km(geo.gso_km(gso_lon_deg), theta_deg, coverage.boresight_deg)
    return Geometry(float(geo.latitude_deg(point)), float(geo.longitude_deg(point)), gso_lon_deg)


def _candidates(
    mask: EirpMask, orbit: Orbit, index: int, pattern: Pattern, coverage: Coverage
) -> Iterator[_Candidate]:
    """D3.3.3: at each latitude, the satellite in the beam and the satellite at the Earth's limb.

    Above the GSO radius the first has a negative θ. The text does not exclude that, and such a
    satellite is very near, though it shows its front to the back of the beam. It is ranked by the
    printed entry or by the true one, whichever is higher.
    """
    limb_deg = math.degrees(math.asin(EARTH_RADIUS_KM / GSO_RADIUS_KM))
    for lat_deg, position, velocity in _operating(orbit):
        radius_km = float(geo.norm(position))
        for phi_deg, near_side in ((coverage.boresight_deg, True), (limb_deg, False)):
            phi = math.radians(phi_deg)
            acute = math.asin(min(1, GSO_RADIUS_KM / radius_km * math.sin(phi)))
            psi = math.pi - acute if near_side else acute
            theta = math.pi - phi - psi
            cos_delta_long = math.cos(theta) / math.cos(math.radians(lat_deg))
            if abs(cos_delta_long) > 1:
                continue
            gso_lon_deg = -math.degrees(math.acos(cos_delta_long))
            gso = geo.gso_km(gso_lon_deg)
            east, north, _ = (float(geo.dot(position, axis)) for axis in geo.local_axes(gso))
            geometry = _aimed(gso_lon_deg, math.degrees(math.atan2(north, east)), coverage)
            angles_deg = [(math.degrees(psi), phi_deg - coverage.boresight_deg)]
            if theta < 0:
                axis = geo.position_km(geometry.lat_deg, geometry.lon_deg) - gso
                angles_deg += [
                    (math.degrees(acute), float(geo.angle_between_deg(axis, position - gso)))
                ]
            path_db = (
                mask.scale_db(BASE_BANDWIDTH_KHZ)
                - pattern.peak_dbi
                - geo.spreading_db(geo.norm(position - gso))
            )
            entries_db = [
                float(mask.eirp_db(lat_deg, sent_deg) + pattern.gain_dbi(received_deg) + path_db)
                for sent_deg, received_deg in angles_deg
            ]
            slowness = -float(velocity_rank(gso, position, velocity))
            meet_km = radius_to_meet_km(orbit, position)
            found = WorstCase(geometry, entries_db[-1], index, lat_deg, satellite_radius_km=meet_km)
            yield _Candidate((float(nearest_bin(max(entries_db))), slowness), found, theta < 0)
