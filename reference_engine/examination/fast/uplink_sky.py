"""The maps of the tracks over the stations of an uplink.

The worth of a satellite is minus its angle from the GSO satellite, in degrees. Stations at one
latitude see the same sky but for the GSO satellite, so neighbours there can share a map.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.examination.fast import patches
from reference_engine.examination.fast.jit import kernel
from reference_engine.examination.fast.maths import DEG
from reference_engine.examination.fast.site import Site, off_axis_deg, site_of
from reference_engine.examination.fast.tables import Lines
from reference_engine.examination.fast.track_cells import Cells, Families, ball_of, layout_for
from reference_engine.examination.fast.track_map import Singles, TrackMap, map_tracks
from reference_engine.examination.fast.uplink_candidates import Stations
from reference_engine.filed.operating import Curve, OperatingParameters

_MOST_CELLS = 2**22  # in all the maps of a simulation
_FEWEST_CELLS = 3000  # for one family in a map, unless there are too many latitudes for that
_SLACK_DEG = 1e-3  # more than single precision loses

# The line to a GSO satellite turns at most this many times as fast as its longitude.
_PARALLAX = GSO_RADIUS_KM / (GSO_RADIUS_KM - EARTH_RADIUS_KM)


class Skies(NamedTuple):
    maps: list[TrackMap]
    of_station: Ints


@kernel
def _bound(
    site: Site,
    elevation: Lines,
    exclusion_deg: Floats,
    gso_moves_deg: float,
    cells: Cells,
    ceilings: Singles,
    floors: Singles,
) -> None:
    for cell in range(len(ceilings)):
        ball = ball_of(cells, cell)
        patch = patches.patch_of(site, ball)
        ceilings[cell], floors[cell] = 0.0, -math.inf
        if patch.blur < math.inf:
            if site.zone_in_x:
                zone = patches.unsigned(patches.x_ranges(ball, patch).unsigned)
            else:
                zone = patches.unsigned(patches.alpha_of(site, patch)[0])
            zone_deg = exclusion_deg[cells.group[cell]]
            some, every = patches.service(site, elevation, patch, zone, zone_deg)
            phi, doubt = (
                off_axis_deg(site, patch.line),
                DEG * patch.blur + gso_moves_deg + _SLACK_DEG,
            )
            ceilings[cell] = doubt - phi if some else -math.inf
            floors[cell] = -doubt - phi if every else -math.inf


def _neighbourhoods(stations: Stations, most: int) -> Ints:
    """A number for each station, shared by those at one latitude and within a band of longitude.
    The bands are widened until there are few enough."""
    width_deg = 0.5
    while True:
        bands = np.floor((stations.delta_long_deg + 180) / width_deg)
        _, numbers = np.unique(stations.lat_deg + 1j * bands, return_inverse=True)
        if numbers.max(initial=0) < most or width_deg > 360:
            return numbers
        width_deg *= 1.5


def map_skies(
    stations: Stations,
    zones: list[Curve],
    parameters: OperatingParameters,
    step_s: float,
    ranked: bool,
    families: Families,
    steps: int,
) -> Skies:
    """Unless satellites are to be ``ranked`` by the maps, one serves a whole latitude."""
    affordable = _MOST_CELLS // (_FEWEST_CELLS * max(len(families.group), 1))
    of_station = _neighbourhoods(stations, affordable if ranked else 0)
    maps, count = [], int(of_station.max(initial=-1)) + 1
    cells = _MOST_CELLS if ranked else _MOST_CELLS // 4
    for number in range(count):
        own = np.flatnonzero(of_station == number)
        lat_deg, lons_deg = float(stations.lat_deg[own[0]]), stations.delta_long_deg[own]
        west, east = float(lons_deg.min()), float(lons_deg.max())
        site, elevation = site_of(lat_deg, 0.0, (west + east) / 2, parameters)
        lowest_deg = np.full(len(zones), max(float(elevation.y.min()), 0.0))
        layout = layout_for(
            families, site, lowest_deg, step_s, steps * len(own), max(cells // count, 1)
        )
        exclusion_deg = np.array([zone.linear(lat_deg) for zone in zones])
        gso_moves_deg = _PARALLAX * (east - west) / 2
        bound = functools.partial(_bound, site, elevation, exclusion_deg, gso_moves_deg)
        maps.append(map_tracks(families, layout, site, lowest_deg, bound))
    return Skies(maps, of_station)
