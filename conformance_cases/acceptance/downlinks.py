"""The filings that each isolate something of the downlink."""

from dataclasses import replace

from conformance_cases.acceptance.parts import (
    C_DOWN,
    KA_DOWN,
    KU_DOWN_FSS_AND_BSS,
    SIDEREAL_DAY_S,
    Band,
    Designs,
    Range,
    System,
    crested,
    grid,
    hot_latitude,
    in_line,
    loudness_db,
    passing,
    repeating,
    ring,
    shoulders,
    tent,
    usual,
)
from conformance_cases.derivation.base import Json
from conformance_cases.suite.scenes import Scenes, mask, plane

DESIGNS = Designs()
design = DESIGNS.add


def _on_ring(scenes: Scenes, band: Band, satellites: int = 10) -> System:
    return System([ring(scenes, satellites)], [band])


def _with_mask(band: Band, **change: object) -> Band:
    return replace(band, masks=[band.masks[0] | change])


def _two_rings(scenes: Scenes) -> list[Json]:
    """The satellites of one ring, filed as two planes."""
    whole = ring(scenes)
    return [whole | {"orb_id": n + 1, "phases_deg": whole["phases_deg"][n::2]} for n in (0, 1)]


@design("D5.1.4")
def down_in_line(scenes: Scenes) -> System:
    """Satellites inside the exclusion zone count by the victim's gain."""
    return _on_ring(scenes, in_line(scenes, KA_DOWN), 5)


@design("C4.2, D6.4.4.1")
def mask_alpha_positive(scenes: Scenes) -> System:
    """An α mask that is highest south of the arc, so the worst station is in the north."""
    return _on_ring(scenes, crested(scenes, +1))


@design("C4.2, D6.4.4.1")
def mask_alpha_negative(scenes: Scenes) -> System:
    """An α mask that is highest north of the arc, so the worst station is in the south."""
    return _on_ring(scenes, crested(scenes, -1))


@design("C4.2, D6.4.4.1", editions=(3,))
def mask_x(scenes: Scenes) -> System:
    """A mask in the angle X."""
    table = grid(
        shoulders(scenes, 1, stretch=1.25), tent(scenes, 3, 7, 0.2), loudness_db(scenes, -162, -116)
    )
    return _on_ring(
        scenes, _with_mask(crested(scenes), kind="X_deltaLongitude", tables=[[0, table]])
    )


def _seen_from_satellite(scenes: Scenes, azimuths: list[tuple[float, float]]) -> Band:
    elevations = shoulders(scenes, scenes.pick([-1, 1]))
    table = grid(azimuths, elevations, loudness_db(scenes, -162, -116))
    return _with_mask(crested(scenes), kind="azimuth_elevation", tables=[[0, table]])


@design("C4.2, D6.4.5")
def mask_azimuth_elevation(scenes: Scenes) -> System:
    """A mask in the satellite's azimuth and elevation."""
    return _on_ring(scenes, _seen_from_satellite(scenes, list(tent(scenes, 6, 10, 0.35))))


@design("C4.2")
def mask_sparse(scenes: Scenes) -> System:
    """Rows that each have their own values of Δlongitude."""
    band = crested(scenes)
    ((_, rows),) = band.masks[0]["tables"]
    crest = max(rows, key=lambda row: max(db for _, db in row[1]))
    ragged = [
        [b, points if points is crest[1] else [points[0], points[1 + 2 * (n % 2)], points[-1]]]
        for n, (b, points) in enumerate(rows)
    ]
    return _on_ring(scenes, _with_mask(band, tables=[[0, ragged]]))


@design("D5.1.5")
def mask_short_axis(scenes: Scenes) -> System:
    """Beyond each end of a mask's axis, the level at that end holds."""
    top = scenes.number(2, 4, 1)
    columns = [(top - 7, -5), (top - 3, -0.7), (top, 0), (top + 5, -1.2)]
    table = grid(shoulders(scenes, 1), columns, loudness_db(scenes, -162, -116))
    return _on_ring(scenes, _with_mask(crested(scenes), tables=[[0, table]]))


@design("C4.1")
def mask_by_plane(scenes: Scenes) -> System:
    """Two planes with a mask each, of which the second is the higher."""
    level_db = loudness_db(scenes, -162, -116)
    masks = [
        mask(
            "alpha_deltaLongitude",
            [[0, grid(shoulders(scenes, side), tent(scenes, 3, 7, 0.2), db)]],
        )
        for side, db in ((1, level_db - 2), (-1, level_db))
    ]
    planes = [one | {"mask": n} for n, one in enumerate(_two_rings(scenes))]
    return System(planes, [replace(crested(scenes), masks=masks)])


@design("C4.1")
def bandwidth_wider(scenes: Scenes) -> System:
    """A mask in 1 MHz, against limits in 40 kHz and in 1 MHz."""
    band = in_line(scenes, KA_DOWN, level_db=loudness_db(scenes, -190, -136))
    return _on_ring(scenes, _with_mask(band, bandwidth_khz=1000), 4)


@design("C4.1")
def bandwidth_narrower(scenes: Scenes) -> System:
    """A mask in 4 kHz, against limits in 40 kHz and in 1 MHz."""
    return _on_ring(scenes, _with_mask(in_line(scenes, KA_DOWN), bandwidth_khz=4), 4)


@design("B3.3")
def array_exclusion_by_latitude(scenes: Scenes) -> System:
    """MIN_EXCLUDE is interpolated to the station's latitude."""
    zones = [[-40, 3], [5, scenes.number(6.5, 7, 1)], [45, scenes.number(14, 15, 1)]]
    return _on_ring(scenes, crested(scenes).operated(min_exclude_deg=zones))


@design("B3.3")
def array_exclusion_by_plane(scenes: Scenes) -> System:
    """Each of two planes has its own MIN_EXCLUDE."""
    own = [[1, [[0, scenes.number(10, 11, 1)]]], [2, [[0, scenes.number(5, 6, 1)]]]]
    band = crested(scenes).operated(min_exclude_deg=None, plane_min_exclude_deg=own)
    return System(_two_rings(scenes), [band])


@design("B3.3, D6.4.5")
def array_elevation_by_azimuth(scenes: Scenes) -> System:
    """MIN_ELEV is higher in the east than in the west."""
    row = [[0, 6], [100, scenes.whole(27, 32)], [260, scenes.whole(12, 15)], [360, 6]]
    return _on_ring(scenes, crested(scenes).operated(min_elevation_deg=[[0, row]]))


@design("B3.3")
def array_elevation_by_latitude(scenes: Scenes) -> System:
    """MIN_ELEV is that of the nearest latitude, in the south."""
    tables = [[lat, [[0, low + scenes.whole(0, 3)]]] for lat, low in ((-35, 27), (0, 5), (30, 14))]
    return _on_ring(scenes, crested(scenes, -1).operated(min_elevation_deg=tables))


@design("B3.3, D5.1.4")
def array_co_frequency(scenes: Scenes) -> System:
    """MAX_CO_FREQ is 1 at the worst station's latitude, and more elsewhere."""
    caps = [[-20, 4], [scenes.whole(24, 30), 1], [70, 3]]
    return _on_ring(scenes, crested(scenes).operated(max_co_freq=caps), 12)


@design("D5.1.4")
def selection_wide_zone(scenes: Scenes) -> System:
    """A zone wider than the worst satellite's α, which only the gain set then admits."""
    band = crested(scenes).operated(min_exclude_deg=[[0, scenes.number(26, 28, 1)]])
    return _on_ring(scenes, band)


@design("D5.1.4")
def selection_narrow_zone(scenes: Scenes) -> System:
    """A zone inside the gain set, so that a satellite can be both selected and in that set."""
    return System(repeating(scenes), [passing(scenes).operated(min_exclude_deg=[[0, 2.5]])])


def _held(scenes: Scenes, **more: object) -> System:
    duration = [[0, scenes.whole(520, 600)]]
    band = crested(scenes, range_mhz=C_DOWN).operated(min_duration_s=duration, max_co_freq=[[0, 1]])
    return _on_ring(scenes, band.operated(**more), 7)


@design("D5.1.3, D5.1.4")
def duration(scenes: Scenes) -> System:
    """A satellite is held for MIN_DURATION, in each set of sliding windows."""
    return _held(scenes)


@design("B3.3, D5.1.3")
def duration_by_latitude(scenes: Scenes) -> System:
    """MIN_DURATION is that of the station's latitude."""
    return _held(scenes, min_duration_s=[[-25, 1500], [30, scenes.whole(200, 260)]])


@design("D5.1.4.1", editions=(4,))
def separation(scenes: Scenes) -> System:
    """The selected satellites must be MIN_ANGLE_AT_ES apart."""
    return _on_ring(scenes, crested(scenes).operated(min_angle_at_es_deg=scenes.whole(50, 60)))


@design("D5.1.4.2", editions=(4,))
def separation_with_duration(scenes: Scenes) -> System:
    """A track duration sets MIN_ANGLE_AT_ES aside."""
    return _held(scenes, min_angle_at_es_deg=88, max_co_freq=[[0, 2]], min_duration_s=[[0, 150]])


@design("A3, D4.7")
def dual_step(scenes: Scenes) -> System:
    """With a large dish and a small zone, a coarse step must not jump the main lobe."""
    return _on_ring(scenes, in_line(scenes, KA_DOWN).operated(min_exclude_deg=[[0, 0.5]]), 12)


@design("D3.1.2")
def search_station_latitudes(scenes: Scenes) -> System:
    """The higher crest of the mask is seen only from outside ES_LAT_MIN and ES_LAT_MAX."""
    return _on_ring(scenes, crested(scenes, -1).operated(es_lat_min_deg=-4, es_lat_max_deg=75))


@design("D3.1.2")
def search_unserved_latitudes(scenes: Scenes) -> System:
    """The higher crest of the mask is seen only from where MAX_CO_FREQ is 0."""
    return _on_ring(scenes, crested(scenes).operated(max_co_freq=[[-20, 2], [20, 0]]))


@design("D3.1.2", editions=(4,))
def search_arc_elevation(scenes: Scenes) -> System:
    """The mask rises towards the east, but the search keeps the arc 20° above the horizon."""
    band = _seen_from_satellite(scenes, [(-40, -24), (40, 0)])
    return _on_ring(
        scenes, band.operated(**usual(scenes, 3) | {"min_elevation_deg": [[0, [[0, 3]]]]})
    )


@design("D3.1.2")
def search_latitude_limit(scenes: Scenes) -> System:
    """The margin decides: the limit of the larger dishes is lower at high latitudes."""
    by_latitude = [*hot_latitude(-scenes.number(1.6, 2.4, 1), 0.5)[:-1], (3, -9), (5, -2), (9, -9)]
    band = in_line(scenes, KU_DOWN_FSS_AND_BSS, [*by_latitude, (64, -9)])
    return System(repeating(scenes, each=1), [band.operated(es_lat_max_deg=68)])


@design("D6.3.6, D3")
def orbit_repeating(scenes: Scenes) -> System:
    """A repeating track under J2, which meets the worst case only after the longitude shift."""
    return System(repeating(scenes, min_height_km=scenes.whole(18500, 19500)), [passing(scenes)])


@design("D6.3.4")
def orbit_station_keeping(scenes: Scenes) -> System:
    """The node sweeps from one end of its range to the other."""
    return System(repeating(scenes, keep_range_deg=scenes.number(1.5, 3, 1)), [passing(scenes)])


@design("D6.3.6")
def orbit_filed_precession(scenes: Scenes) -> System:
    """A filed precession replaces J2."""
    rate_deg_s = scenes.number(0.05, 0.15) / 86400
    return System(repeating(scenes, precession_deg_s=rate_deg_s), [passing(scenes)])


@design("D3.1.2, D4.2")
def orbit_retrograde(scenes: Scenes) -> System:
    """An inclination above 90°."""
    return System(repeating(scenes, inclination_deg=scenes.whole(120, 135)), [passing(scenes)])


@design("B5.1, D4.2, D6.3")
def orbit_elliptical(scenes: Scenes) -> System:
    """The mask is highest where the satellite is below its minimum operating height."""
    shape = {"apogee_km": 28000, "perigee_km": 12364, "perigee_deg": 270, "min_height_km": 18000}
    planes = [one | {"inclination_deg": 63.4} for one in repeating(scenes, each=2, **shape)]
    by_latitude = [(-64, -9), (-2, 3), *hot_latitude(scenes.number(2.6, 3.2, 1), 0.7)[1:]]
    return System(planes, [in_line(scenes, C_DOWN, by_latitude)])


@design("B5.1")
def orbit_nearly_circular(scenes: Scenes) -> System:
    """An eccentricity under 0.01 is taken as 0, whatever the argument of perigee."""
    one = ring(scenes, 6)
    heights = {"apogee_km": one["apogee_km"] + 90, "perigee_km": one["perigee_km"] - 90}
    return System([one | heights | {"perigee_deg": scenes.whole(20, 70)}], [crested(scenes)])


@design("D4.1, D3.1.2")
def orbit_two_shells(scenes: Scenes) -> System:
    """The higher shell is retrograde, and so sets the time step. It also has the worst case."""
    band, high = passing(scenes), repeating(scenes, each=2, inclination_deg=scenes.whole(135, 145))
    (hot,) = band.masks
    quiet = in_line(
        scenes, level_db=min(db for _, row in hot["tables"][0][1] for _, db in row[2:3])
    )
    low = plane(13892, 35, orb_id=1, phases_deg=[20, 200], repeat_s=SIDEREAL_DAY_S)
    planes = [low, *(one | {"orb_id": one["orb_id"] + 1, "mask": 1} for one in high)]
    return System(planes, [replace(band, masks=[*quiet.masks, hot])])


@design("D4.6")
def steps_minimum(scenes: Scenes) -> System:
    """A limit at 99.99943% needs more than sixteen repeats."""
    return System(repeating(scenes, each=1), [passing(scenes, (19700, 20200))])


@design("D2.1")
def runs_duplicates(scenes: Scenes) -> System:
    """One range under the FSS limits twice and the BSS limits: each curve is run once."""
    return _on_ring(scenes, crested(scenes, range_mhz=(11700 + 10 * scenes.whole(1, 40), 12500)), 6)


@design("D2.1, B3.3")
def runs_two_bands(scenes: Scenes) -> System:
    """Two bands, each with its own mask and operating parameters."""
    low, high = crested(scenes, -1, C_DOWN), crested(scenes).operated(max_co_freq=[[0, 1]])
    return System([ring(scenes, 7)], [low, high])


@design("Attachment to Part B", v9=True)
def layout_v9_downlink(scenes: Scenes) -> System:
    """The older layout: the zone is in non_geo, the elevation in grp, and N_co in sat_oper."""
    return _on_ring(scenes, crested(scenes).operated(max_co_freq=[[-20, 3], [30, 1]]))


def _peaking(
    scenes: Scenes, range_mhz: Range, level_db: float, bandwidth_khz: float, satellites: int = 1
) -> System:
    """The peak is this level to the last digit, since the mask has a flat top."""
    top = scenes.number(1, 3, 1)
    flat = [(top - 0.65, -0.3), (top - 0.6, 0), (top + 0.6, 0), (top + 0.65, -0.3)]
    columns = [(-180, -14), (top - 20, -12), *flat, (top + 20, -9), (180, -11)]
    band = in_line(scenes, range_mhz, level_db=level_db, columns=columns)
    return _on_ring(scenes, _with_mask(band, bandwidth_khz=bandwidth_khz), satellites)


@design("D7.1.3")
def verdict_in_limit_bin(scenes: Scenes) -> System:
    """For the 15 m dish, the peak is in the bin of the 100% limit, which fails."""
    return _peaking(scenes, C_DOWN, -211.95, 4)


@design("D1.4, D7.1.3")
def verdict_under_limit_bin(scenes: Scenes) -> System:
    """For the 15 m dish, the peak is 0.04 dB under the 100% limit, which passes."""
    return _peaking(scenes, C_DOWN, -212.04, 4)


@design("D7.1.3")
def verdict_rounded_limit(scenes: Scenes) -> System:
    """For the 30 cm dish, the peak is under the limit of -158.33 dB but in its bin, which fails."""
    return _peaking(scenes, KU_DOWN_FSS_AND_BSS, -158.36, 40)


@design("D7.1.3")
def verdict_at_a_point(scenes: Scenes) -> System:
    """For the 1 m dish, the peak passes, but one point below 100% fails."""
    return _peaking(scenes, KA_DOWN, -164.25, 40, satellites=2)


@design("D7.1.3")
def verdict_between_points(scenes: Scenes) -> System:
    """For the 1 m dish, every point passes, though the curve between two of them is crossed."""
    return _peaking(scenes, KA_DOWN, -164.25, 40)
