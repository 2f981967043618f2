import math
import re

import pytest

from reference_engine.basics.errors import InputError
from reference_engine.companions.is847.criteria import permissible_dbw, resolve
from reference_engine.companions.is847.tables import TABLE_1
from tests.sharing.studies import study


def transmitting(ghz=14, terrestrial="analogue", changes=None, **own):
    contour = {"name": "relay", "terrestrial": terrestrial, **own}
    case = study("is847", frequency_ghz=ghz, contours=[contour], **(changes or {}))
    return resolve(case, case.contours[0])


def receiving(ghz, service, modulation=None, terrestrial="analogue", **own):
    changes = {"transmit": None, "receive": {"service": service, "modulation": modulation}}
    return transmitting(ghz, terrestrial, changes, **own)


@pytest.mark.parametrize("column", TABLE_1)
def test_equation_3_rounds_to_table_1(column):
    f = column.figures
    level = permissible_dbw(f["bandwidth_hz"], f["noise_temperature_k"], 0, f["margin_db"], 0)
    assert round(level) == f["permissible_dbw"]


def test_table_1_is_the_printed_one(reference_files):
    lines = (reference_files / "spec" / "IS.847-1.es.txt").read_text("utf-8").splitlines()
    first = next(k for k, line in enumerate(lines) if line.startswith("Bandas de frecuencias"))
    rows = [line.replace(",", ".").split("\t") for line in lines[first : first + 13]]
    bands = []
    for k in range(20):
        bands = re.findall(r"([\d.]+)-([\d.]+)", rows[0][k + 1]) or bands
        assert bands
        for edge in (edge for band in bands for edge in band):
            found = transmitting(float(edge), "analogue" if rows[1][k + 1] == "A" else "digital")
            printed = [float(rows[row][k + 2].split()[0]) for row in (4, 9, 12)]
            assert [found.percent_time, found.delta_gain_db, found.permissible_dbw] == printed
            assert found.bandwidth_hz == (4e3 if rows[11][k + 2].startswith("4") else 1e6)


def test_power_follows_the_reference_bandwidth_up_to_the_total():
    assert transmitting().power_dbw == pytest.approx(-34 + 10 * math.log10(4000))
    changes = {"transmit__total_power_dbw": 20, "transmit__rain_increase_db": 4}
    digital = transmitting(terrestrial="digital", changes=changes)
    assert (digital.power_dbw, digital.rain_power_dbw) == (20, 24)


@pytest.mark.parametrize(
    ("own", "hertz", "kelvin"),
    [({"bandwidth_hz": 4e4}, 4e4, 1500), ({"noise_temperature_k": 300}, 4e3, 300)],
)
def test_an_own_term_replaces_the_printed_level(own, hertz, kelvin):
    found = transmitting(**own)
    watts = 1.38e-23 * kelvin * hertz * (10**3.3 - 1)
    assert found.permissible_dbw == pytest.approx(10 * math.log10(watts))
    sources = {figure.key: figure.source for figure in found.figures}
    assert (sources["permissible_dbw"], sources["margin_db"]) == ("eq. (3)", "Table 1")
    assert sources[next(iter(own))] == "study"


def test_own_figures_need_no_table():
    own = {"percent_time": 1, "bandwidth_hz": 1e3, "delta_gain_db": -20, "permissible_dbw": -150}
    assert {f.key: f.value for f in transmitting(55, None, **own).figures} == own


def test_a_fixed_satellite_receiver():
    found = receiving(11, "fixed-satellite", "analogue", noise_temperature_k=200)
    watts = 1.38e-23 * 200 * 1e6 * 10**0.1 * (10**0.7 - 1) / 10**0.4
    assert found.permissible_dbw == pytest.approx(10 * math.log10(watts))
    assert found.percent_time == 0.015


@pytest.mark.parametrize(
    ("ghz", "service", "analogue_eirp", "digital_eirp"),
    [
        (1.5, "mobile-satellite", 37, 37),
        (1.527, "space-operation", 50, 37),
        (2.295, "deep-space", 62, None),
        (4, "fixed-satellite", 55, 42),
        (4.6, "fixed-satellite", 92, 42),
        (7.5, "meteorological-satellite", 55, 45),
        (8.2, "earth-exploration", 55, 42),
        (8.45, "space-research", 25, -18),
        (12, "fixed-satellite", 55, 42),
        (20, "fixed-satellite", None, 40),
        (18.2, "meteorological-satellite", None, 40),
        (40, "mobile-satellite", None, 40),
    ],
)
def test_table_2_powers_give_its_printed_eirp(ghz, service, analogue_eirp, digital_eirp):
    for kind, eirp in (("analogue", analogue_eirp), ("digital", digital_eirp)):
        if eirp is not None:
            found = receiving(ghz, service, "digital", kind, permissible_dbw=-150, percent_time=1)
            assert found.power_dbw + 42 + found.delta_gain_db == eirp


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: transmitting(16), "no column at 16 GHz.*13.75-14.8"),
        (lambda: transmitting(18), "no column at 18 GHz for analogue"),
        (lambda: transmitting(terrestrial=None), "give percent_time, .*no table is chosen"),
        (lambda: transmitting(permissible_dbw=-130, margin_db=30), "not both"),
        (lambda: receiving(4, None), "receive.service"),
        (lambda: receiving(4, "fixed-satellite"), "receive.modulation"),
        (lambda: receiving(4, "fixed-satellite", "digital"), "give noise_temperature_k"),
        (lambda: receiving(8.2, "earth-exploration"), "give percent_time, since Table 2"),
        (lambda: receiving(2.25, "space-operation"), "give terrestrial_power_dbw"),
        (lambda: receiving(8.45, "deep-space", bandwidth_hz=10), "give terrestrial_power_dbw"),
    ],
)
def test_what_the_tables_cannot_supply_is_asked_for(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
