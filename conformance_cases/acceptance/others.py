"""The filings for the uplink and between satellites, and those that must be refused."""

import itertools
from dataclasses import replace
from typing import Any

from conformance_cases.acceptance.parts import (
    KU_DOWN_AND_BETWEEN,
    KU_UP,
    SIDEREAL_DAY_S,
    TWICE_A_DAY_KM,
    Band,
    Designs,
    Pairs,
    Range,
    System,
    crested,
    hot_latitude,
    inclined,
    loudness_db,
    passing,
    raised,
    repeating,
    ring,
    usual,
)
from conformance_cases.derivation import Derivation
from conformance_cases.derivation.base import Json, exact
from conformance_cases.suite.scenes import Scenes, mask, plane, shell

DESIGNS = Designs()
design = DESIGNS.add

_PERIOD_WITHIN_S = 150  # of a day: near enough for some step to divide it, at every inclination


def _station_mask(width_deg: float, level_db: float, by_latitude: Pairs = ((0, 0),)) -> Json:
    """Its half-power angle is that of the filed beamwidth. It is flat at the back, as in C4.3."""
    shape = [(0, 0), (width_deg / 2, -3), (width_deg, -11), (45, -21), (110, -30), (180, -30)]
    return mask("off_axis", [[lat, raised(shape, level_db + db)] for lat, db in by_latitude])


def _typical(
    scenes: Scenes,
    range_mhz: Range = KU_UP,
    spacing_km: int = 2300,
    by_latitude: Pairs = ((0, 0),),
    width_deg: float | None = None,
) -> Band:
    """F672 puts the boresight on the edge of coverage, at the latitude of the narrowest zone."""
    width_deg, lat_deg = width_deg or scenes.number(22, 25, 1), scenes.whole(12, 28)
    own = _station_mask(width_deg, loudness_db(scenes, -25, 15), by_latitude)
    return Band("up", range_mhz, [own], usual(scenes, 13, 1), beamwidth_deg=width_deg).operated(
        min_exclude_deg=[[lat_deg - 45, 22], [lat_deg, 13], [lat_deg + 35, 21]],
        es_distance_km=spacing_km + 10 * scenes.whole(0, 15),
        es_density_km2=scenes.whole(5, 12) / 1e7,
    )


def _specific(scenes: Scenes, sites: list[tuple[float, float, float]], **operating: Any) -> Band:
    """Each site is a latitude, a longitude from the others, and a level against theirs."""
    width_deg, level_db = scenes.number(22, 25, 1), loudness_db(scenes, -15, 15)
    lon_deg = scenes.whole(-50, 50)
    stations = [
        {"lat_deg": round(lat + scenes.number(0, 1), 2), "lon_deg": lon_deg + lon, "mask": n}
        for n, (lat, lon, _) in enumerate(sites)
    ]
    masks = [_station_mask(width_deg, level_db + db) for _, _, db in sites]
    return Band("up", KU_UP, masks, usual(scenes, 13) | operating, stations, width_deg)


def _drifting(scenes: Scenes, band: Band, each: int = 2) -> System:
    return System(inclined(scenes, each), [band])


@design("D3.2.3.3, D4.6.2, D5.2.5")
def up_grid(scenes: Scenes) -> System:
    """Typical stations on a grid, with a track that does not repeat."""
    return _drifting(scenes, _typical(scenes))


@design("D5.2.5")
def up_station_latitudes(scenes: Scenes) -> System:
    """ES_LAT_MIN and ES_LAT_MAX cut the grid."""
    return _drifting(scenes, _typical(scenes).operated(es_lat_min_deg=6, es_lat_max_deg=55))


@design("D3.2.3.3, D5.2.6")
def up_co_frequency(scenes: Scenes) -> System:
    """Stations in the south have more links, which outweighs their wider zone."""
    zones = [[-60, 22], [-scenes.whole(15, 25), 15], [0, 20], [20, 13], [55, 21]]
    band = _typical(scenes).operated(min_exclude_deg=zones, max_co_freq=[[-10, 3], [10, 1]])
    return _drifting(scenes, band, 3)


@design("D3.2.2, C4.1")
def up_narrow_beam(scenes: Scenes) -> System:
    """The 1.5° beam of the 6 GHz band, with a limit in 4 kHz."""
    return _drifting(scenes, _typical(scenes, (5925, 6725), 1000))


@design("D2.1")
def up_runs(scenes: Scenes) -> System:
    """One range under the same limit twice, and another that only touches the bands of limits."""
    bands = [_typical(scenes, (12750 + 10 * scenes.whole(1, 40), 14500))]
    return System(inclined(scenes, 1), [*bands, _typical(scenes, (28600, 29500))])


@design("D4.6.1", editions=(3,))
def up_step_divides_period(scenes: Scenes) -> System:
    """A time step that divides the repeat period is lengthened."""
    planes, start = inclined(scenes, 2), scenes.whole(0, 600)
    orbit, sizing = shell(TWICE_A_DAY_KM, planes[0]["inclination_deg"], 1), Derivation()
    for fiftieths in itertools.chain(range(start, 1000), range(start)):
        width_deg = round(14 + fiftieths / 50, 2)
        timing = {"direction": "up", "beamwidth_deg": width_deg, "shells": [orbit]}
        whole_s = exact(sizing.op_time_step(timing)["step_s"]).numerator  # its least multiple
        period_s = whole_s * round(SIDEREAL_DAY_S / whole_s)
        if abs(period_s - SIDEREAL_DAY_S) <= _PERIOD_WITHIN_S:
            band = _typical(scenes, width_deg=width_deg)
            return System([one | {"repeat_s": period_s} for one in planes], [band])
    raise AssertionError("no beamwidth has a step that divides a day")


@design("Attachment to Part B", v9=True)
def layout_v9_uplink(scenes: Scenes) -> System:
    """The older layout: the density, the spacing and N_co are in non_geo."""
    band = _typical(scenes, by_latitude=hot_latitude(-scenes.whole(12, 28), 3, 3))
    high = [[0, [[0, scenes.whole(58, 60)]]]]  # so that only F672 draws the boresight to the edge
    zones = [[0, scenes.number(13, 15, 1)]]
    return _drifting(scenes, band.operated(min_exclude_deg=zones, min_elevation_deg=high))


@design("D3.2.3.1, D3.2.3.5")
def up_lone_station(scenes: Scenes) -> System:
    """One specific station is loudest with the GSO satellite at its own longitude."""
    return _drifting(scenes, _specific(scenes, [(scenes.whole(-15, 15), 0, 0)]))


@design("D3.2.3.5, D5.2.6")
def up_far_station(scenes: Scenes) -> System:
    """The loudest station is beyond the edge of coverage; another cannot see its GSO satellite."""
    band = _specific(scenes, [(3, 115, -7), (63, 0, 0)], min_elevation_deg=[[0, [[0, 5]]]])
    return _drifting(scenes, replace(band, range_mhz=(27500, 28600)))


@design("D5.2.5")
def up_station_outside_latitudes(scenes: Scenes) -> System:
    """A specific station outside ES_LAT_MIN and ES_LAT_MAX still transmits."""
    band = _specific(scenes, [(20, 0, 0), (31, 2, -1)], es_lat_max_deg=24)
    return _drifting(scenes, replace(band, range_mhz=(29500, 30000)))


@design("D3.2.3.4")
def up_station_repeating(scenes: Scenes) -> System:
    """A specific station under a repeating track, which never comes near its GSO arc."""
    start = {"node_deg": scenes.whole(0, 359), "phases_deg": [scenes.whole(0, 359)]}
    orbit = plane(8042, 4, repeat_s=SIDEREAL_DAY_S, **start)
    band = _specific(scenes, [(scenes.whole(28, 32), 0, 0)], min_exclude_deg=[[0, 6]])
    return System([orbit], [band.operated(min_elevation_deg=[[0, [[0, 25]]]])])


_NEIGHBOURS: list[tuple[float, float, float]] = [(-21, 6, -2.5), (-14, 0, 0), (-9, -5, -1.5)]


@design("D5.2.6", editions=(4,))
def up_satellite_cap(scenes: Scenes) -> System:
    """MAX_CO_FREQ_SAT makes three stations compete, highest epfd first."""
    return _drifting(scenes, _specific(scenes, _NEIGHBOURS, max_co_freq_sat=1), 3)


@design("D5.2.6", editions=(4,))
def up_angle_at_station(scenes: Scenes) -> System:
    """MIN_ANGLE_AT_ES parts the links of each station."""
    angle_deg = scenes.whole(70, 85)
    return _drifting(scenes, _specific(scenes, _NEIGHBOURS[:2], min_angle_at_es_deg=angle_deg), 3)


@design("D5.2.6", editions=(4,))
def up_angle_at_satellite(scenes: Scenes) -> System:
    """MIN_ANGLE_AT_SAT parts the links of each satellite."""
    angle_deg = scenes.number(2, 2.6, 1)
    return _drifting(scenes, _specific(scenes, _NEIGHBOURS, min_angle_at_sat_deg=angle_deg))


@design("D3.2.3, D5.2.7", editions=(4,))
def up_pointing_mask(scenes: Scenes) -> System:
    """A mask of format A, whose highest pointing is not the nearest to the GSO satellite."""
    band = _specific(scenes, [(scenes.whole(10, 20), 0, 0)], max_co_freq=[[0, 1]])
    top, level_db = scenes.whole(12, 25), loudness_db(scenes, -15, 15)
    shape = [(-80, -16), (top, 0), (80, -9)]
    pointings = (((15, 30), 0), ((120, 42), -4), ((235, 28), -2.5), ((310, 76), -6))
    entries = [[list(at), raised(shape, level_db + db)] for at, db in pointings]
    return _drifting(scenes, replace(band, masks=[mask("pointing", [[0, entries]])]), 3)


_FLAT: Pairs = ((0, 0), (180, -1))
_STEEP: Pairs = ((0, 0), (40, -3), (100, -32), (180, -38))


def _between(scenes: Scenes, *masks: tuple[Pairs, Pairs, float]) -> Band:
    """Each mask is a shape, its tables by latitude, and a level against the others'."""
    level_db = loudness_db(scenes, -14, 22)
    filed = [
        mask("off_axis", [[lat, raised(shape, level_db + db + own)] for lat, own in by_latitude])
        for shape, by_latitude, db in masks
    ]
    return Band("is", KU_DOWN_AND_BETWEEN, filed)


@design("D3.3.2, D4.4")
def between_equatorial(scenes: Scenes) -> System:
    """Between satellites, an equatorial system has its boresight on the equator."""
    downlink = crested(scenes, range_mhz=KU_DOWN_AND_BETWEEN)
    return System([ring(scenes, 5)], [downlink, _between(scenes, (_STEEP, [(0, 0)], 0))])


def _inclined_between(scenes: Scenes, band: Band) -> System:
    planes = [one | {"mask": n} for n, one in enumerate(repeating(scenes, each=2))]
    return System(planes, [passing(scenes, KU_DOWN_AND_BETWEEN), band])


@design("D3.3.3")
def between_boresight(scenes: Scenes) -> System:
    """With a flat mask, the worst satellite is on the boresight."""
    by_latitude = hot_latitude(scenes.pick([-2, 2]), 1)
    return _inclined_between(scenes, _between(scenes, (_FLAT, by_latitude, 0)))


@design("D3.3.3, D6.4.3")
def between_limb(scenes: Scenes) -> System:
    """With steep masks, the worst satellite is beyond the Earth's limb, in the second plane."""
    first, second = (hot_latitude(side * scenes.whole(8, 15), 2) for side in (1, -1))
    return _inclined_between(scenes, _between(scenes, (_STEEP, first, -2), (_STEEP, second, 0)))


@design("B5.1")
def refuse_perigee(scenes: Scenes) -> System:
    """To be refused: the apogee of an elliptical orbit is not at its highest latitude."""
    shape = {"apogee_km": 28000, "perigee_km": 12364, "perigee_deg": scenes.whole(255, 269)}
    return System(repeating(scenes, **shape), [passing(scenes)])


@design("B5.1")
def refuse_mixed_repeat(scenes: Scenes) -> System:
    """To be refused: one plane repeats its track, and the other does not."""
    first, second = inclined(scenes, 2)
    return System([first | {"repeat_s": SIDEREAL_DAY_S}, second], [_typical(scenes)])


@design("B5.2")
def refuse_negative_zone(scenes: Scenes) -> System:
    """To be refused: MIN_EXCLUDE is negative at one latitude."""
    zones = [[-30, 9], [40, -scenes.whole(1, 9)]]
    return System([ring(scenes)], [crested(scenes).operated(min_exclude_deg=zones)])


@design("B5.2")
def refuse_plane_without_zone(scenes: Scenes) -> System:
    """To be refused: MIN_EXCLUDE goes by plane, and one plane has none."""
    own = [[1, [[0, scenes.whole(5, 9)]]]]
    band = passing(scenes).operated(min_exclude_deg=None, plane_min_exclude_deg=own)
    return System(repeating(scenes), [band])
