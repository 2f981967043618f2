"""What made the highest sample of a run: which satellites or stations, and where in their masks."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.plain import downlink, inter_satellite, uplink
from reference_engine.examination.simulation import Peak, Simulation
from reference_engine.filed.masks import Mask, PfdMask, PointingMask
from reference_engine.filed.model import DownlinkBand, InterSatelliteBand, UplinkBand
from reference_engine.filed.operating import nearest_latitude
from reference_engine.physics import geometry as geo

MOST_CONTRIBUTORS = 8

Reason = Literal["selected", "gain-set", "in-sight"]

_AXES = {
    "alpha_deltaLongitude": ("alpha", "deltaLongitude"),
    "X_deltaLongitude": ("X", "deltaLongitude"),
    "azimuth_elevation": ("azimuth", "elevation"),
}


@dataclass(frozen=True)
class Axis:
    """Where a mask was read along one of its angles."""

    name: str
    value_deg: float
    between_deg: tuple[float, float]  # the filed angles on either side; equal beyond an end


@dataclass(frozen=True)
class Contributor:
    orb_id: int
    sat_id: int
    epfd_db: float  # in the base bandwidth
    lat_deg: float  # this and the next two: of the satellite
    lon_deg: float
    height_km: float
    azimuth_deg: float  # this and the next: of the satellite, from the station or the boresight
    elevation_deg: float
    station_deg: tuple[float, float] | None  # the transmitting station of an uplink
    mask_id: int
    mask_lat_deg: float  # of the table used
    axes: tuple[Axis, ...]
    reason: Reason


def contributors(simulation: Simulation[Any], peak: Peak) -> tuple[Contributor, ...]:
    """The greatest entries of the peak, highest first, worked out again on the plain path."""
    positions = simulation.positions_km(peak.step)
    if isinstance(simulation.band, DownlinkBand):
        return _downlink(simulation, positions, peak)
    if isinstance(simulation.band, UplinkBand):
        return _uplink(simulation, positions)
    return _inter_satellite(simulation, positions)


def _highest(epfd_db: Floats) -> list[int]:
    order = np.argsort(-epfd_db, kind="stable")[:MOST_CONTRIBUTORS]
    return [int(index) for index in order if epfd_db[index] > -np.inf]


def _axis(name: str, value_deg: float, filed_deg: Floats) -> Axis:
    above = int(np.searchsorted(filed_deg, value_deg))
    pair = filed_deg[np.clip([above - 1, above], 0, len(filed_deg) - 1)]
    return Axis(name, float(value_deg), (float(pair[0]), float(pair[1])))


def _contributor(
    simulation: Simulation[Any],
    index: int,
    position: Floats,
    epfd_db: float,
    mask: Mask,
    table: int,
    axes: tuple[Axis, ...],
    reason: Reason,
    station_deg: tuple[float, float] | None = None,
) -> Contributor:
    satellite, victim = simulation.satellites[index], simulation.geometry
    seen_from = geo.position_km(*station_deg or (victim.lat_deg, victim.lon_deg))
    azimuth_deg, elevation_deg = geo.station_angles_deg(seen_from, position)
    return Contributor(
        satellite.orb_id,
        satellite.sat_id,
        float(epfd_db),
        float(geo.latitude_deg(position)),
        float(geo.longitude_deg(position)),
        float(geo.norm(position) - geo.norm(seen_from)),
        float(azimuth_deg),
        float(elevation_deg),
        station_deg,
        mask.mask_id,
        float(mask.latitudes_deg[table]),
        axes,
        reason,
    )


def _pfd_axes(mask: PfdMask, table: int, station: Floats, position: Floats) -> tuple[Axis, ...]:
    b, c = map(
        float, downlink.mask_angles_deg(mask, station, position, geo.alpha(station, position))
    )
    first, end = mask.table_start[table : table + 2]
    row = first + int(np.abs(mask.b_deg[first:end] - b).argmin())
    b_name, c_name = _AXES[mask.kind]
    return _axis(b_name, b, mask.b_deg[first:end]), _axis(c_name, c, mask.rows.row(row)[0])


def _downlink(
    simulation: Simulation[DownlinkBand], positions: Floats, peak: Peak
) -> tuple[Contributor, ...]:
    entries = downlink.single_entries(simulation, positions)
    if peak.tracked is None:
        chosen = downlink.select(simulation, entries.epfd_db, entries.operating, positions)[0]
    else:
        chosen = np.isin(np.arange(len(simulation.satellites)), peak.tracked)
    epfd_db = np.where(chosen | entries.in_gain_set[0], entries.epfd_db[0], -np.inf)
    station = geo.position_km(simulation.geometry.lat_deg, simulation.geometry.lon_deg)
    found = []
    for index in _highest(epfd_db):
        if mask := simulation.band.masks[index]:
            position = positions[0, index]
            table = int(nearest_latitude(mask.latitudes_deg, geo.latitude_deg(position)))
            axes = _pfd_axes(mask, table, station, position)
            reason: Reason = "selected" if chosen[index] else "gain-set"
            found.append(
                _contributor(simulation, index, position, epfd_db[index], mask, table, axes, reason)
            )
    return tuple(found)


def _uplink(simulation: Simulation[UplinkBand], positions: Floats) -> tuple[Contributor, ...]:
    stations = simulation.stations
    links = uplink.possible_links(simulation, stations, positions)
    made = np.array(uplink.choose(simulation, stations, links), dtype=int)
    found = []
    for link in made[_highest(links.epfd_db[made])]:
        station, index = stations[links.station[link]], int(links.satellite[link])
        mask, site_deg, position = (
            station.mask,
            (station.lat_deg, station.lon_deg),
            positions[0, index],
        )
        table = int(nearest_latitude(mask.latitudes_deg, station.lat_deg))
        if isinstance(mask, PointingMask):
            row = int(
                mask.nearest_rows(
                    station.lat_deg, *geo.station_angles_deg(geo.position_km(*site_deg), position)
                )
            )
            delta_long_deg = float(geo.wrap_deg(simulation.geometry.gso_lon_deg - station.lon_deg))
            axis = _axis("DeltaLongES", delta_long_deg, mask.rows.row(row)[0])
        else:
            axis = _axis("off-axis angle", float(links.off_axis_deg[link]), mask.rows.row(table)[0])
        found.append(
            _contributor(
                simulation,
                index,
                position,
                float(links.epfd_db[link]),
                mask,
                table,
                (axis,),
                "selected",
                site_deg,
            )
        )
    return tuple(found)


def _inter_satellite(
    simulation: Simulation[InterSatelliteBand], positions: Floats
) -> tuple[Contributor, ...]:
    epfd_db = inter_satellite.single_entries_db(simulation, positions)[0]
    gso, found = geo.gso_km(simulation.geometry.gso_lon_deg), []
    for index in _highest(epfd_db):
        if mask := simulation.band.masks[index]:
            position = positions[0, index]
            table = int(nearest_latitude(mask.latitudes_deg, geo.latitude_deg(position)))
            from_nadir_deg = float(geo.angle_between_deg(-position, gso - position))
            axis = _axis("angle from nadir", from_nadir_deg, mask.rows.row(table)[0])
            found.append(
                _contributor(
                    simulation, index, position, epfd_db[index], mask, table, (axis,), "in-sight"
                )
            )
    return tuple(found)
