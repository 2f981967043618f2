"""A large station between the passes of a run, where the orbit may still come in line."""

import math

import numpy as np
import pytest

from reference_engine.examination.near_misses import highest_possible_db
from reference_engine.examination.planning.timing import Timing
from reference_engine.examination.simulation import Simulation
from reference_engine.filed.limits import article_22
from reference_engine.filed.model import Geometry
from reference_engine.physics.antennas import victim_pattern
from reference_engine.physics.orbits import Motion
from tests.verdict.filings import KA, System, codes
from tests.verdict.test_levels import EARTH_KM, GSO_KM

LEVEL_DB = -168
IN_LINE_DB = LEVEL_DB + 10 * math.log10(1000 / 40)  # 3 dB above the threshold of a low orbit
DAY = {"f_stn_keep": "Y", "rpt_prd_hh": 23, "rpt_prd_mm": 38}


def low_orbit(inclination=52, **orbit):
    heights = dict.fromkeys(("apog_km", "perig_km", "op_ht_km"), 1215)
    system = System(each=1, inclination=inclination, **heights | orbit)
    return system.downlink(KA, {0: LEVEL_DB}, zone=0).large_station()


@pytest.mark.parametrize(("lon_deg", "missed"), [(17.1, True), (19.5, False)])
def test_a_station_inside_the_keeping_range_but_between_its_passes(tmp_path, lon_deg, missed):
    """The node starts at 17°, and is kept within 1.5°."""
    system = low_orbit(**DAY, keep_rnge=1.5).set("e_stn", long_dec=lon_deg, long_nom=lon_deg)
    result = system.coordinate(tmp_path)
    assert result.passed and result.standard != missed
    assert ("worst-case-missed" in codes(result)) == missed
    assert not missed or f"give {IN_LINE_DB:.1f} dB" in result.runs[0].warnings[0].message


def simulation(system, folder, victim):
    (filing,) = system.read(folder).checked()
    limit = max((one for one in article_22() if one.table == "22-1B"), key=lambda one: one.dish_m)
    pattern = victim_pattern(limit, KA[0])
    return Simulation(filing.satellites, filing.bands[0], pattern, victim, Timing(1.0, 1))


ELLIPSE = {"apog_km": 9000, "perig_km": 2000, "op_ht_km": 2000, "perig_arg": 270}


@pytest.mark.parametrize("orbit", [{}, {"inclination": 128}, ELLIPSE | {"inclination": 63.435}])
@pytest.mark.parametrize("time_s", [400, 31000, 52900])
def test_any_place_within_the_keeping_range_is_found(tmp_path, orbit, time_s):
    """The station is put on the line from a GSO satellite through a place on the track."""
    system = low_orbit(**orbit, **DAY, keep_rnge=0).set("phase", phase_ang=340)
    satellites = simulation(system, tmp_path, Geometry(0, 0, 0)).satellites
    track = Motion.of(satellites, 1.0).positions_km(time_s + np.arange(0.0, 9000, 100))[:, 0]
    place = next(one for one in track if 500 < abs(one[2]) < 2500)
    gso_lon = math.atan2(place[1], place[0]) + 0.1
    gso = GSO_KM * np.array([math.cos(gso_lon), math.sin(gso_lon), 0])
    axis = (place - gso) / np.linalg.norm(place - gso)
    ground = gso - axis * (gso @ axis + math.sqrt((gso @ axis) ** 2 - GSO_KM**2 + EARTH_KM**2))
    lat, lon = math.asin(ground[2] / EARTH_KM), math.atan2(ground[1], ground[0])
    victim = Geometry(math.degrees(lat), math.degrees(lon) + 0.4, math.degrees(gso_lon) + 0.4)
    within, beyond = (
        highest_possible_db(simulation(system.set("orbit", keep_rnge=keep), tmp_path, victim))
        for keep in (0.45, 0.1)
    )
    assert within == pytest.approx(LEVEL_DB, abs=0.01) and beyond < LEVEL_DB - 6


@pytest.mark.parametrize(("inclination", "in_line"), [(30, True), (20, False)])
def test_a_drifting_track_comes_in_line_wherever_it_reaches(tmp_path, inclination, in_line):
    """From 30° N, the line to the GSO satellite is at 1215 km above 23.5° N."""
    found_db = highest_possible_db(simulation(low_orbit(inclination), tmp_path, Geometry(30, 5, 5)))
    assert found_db == pytest.approx(LEVEL_DB, abs=0.01) if in_line else found_db < LEVEL_DB - 50
