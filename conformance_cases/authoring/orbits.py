"""Cases of orbit projection (E1)."""

import math

from conformance_cases.authoring.sheet import Sheet, slug, tolerance
from conformance_cases.derivation import Derivation
from conformance_cases.derivation.base import Base, Json, point

_DAY_S = 360 / Base.EARTH_DEG_S
_RATES = (
    "Table 2's rate of the Earth, its 360°/T_e and the rate in S.1503-4 differ by one part in 1e8"
)


def _orbit(
    a_km: float, e: float, inclination_deg: float, times_s: list[float], **more: float
) -> Json:
    angles = {"node_deg": 25, "perigee_deg": 270 if e else 0, "true_anomaly_deg": 40}
    shape = {"a_km": a_km, "e": e, "inclination_deg": inclination_deg}
    return shape | angles | {"times_s": times_s} | more


def _radius_km(period_s: float) -> float:
    return float((Base.MU * (period_s / math.tau) ** 2) ** (1 / 3))


def _start_km(given: Json) -> list[float]:
    """Eq. (26) at t = 0."""
    v, i = math.radians(given["true_anomaly_deg"]), math.radians(given["inclination_deg"])
    u, node = v + math.radians(given["perigee_deg"]), math.radians(given["node_deg"])
    r = given["a_km"] * (1 - given["e"] ** 2) / (1 + given["e"] * math.cos(v))
    return [
        r * (math.cos(u) * math.cos(node) - math.sin(u) * math.sin(node) * math.cos(i)),
        r * (math.cos(u) * math.sin(node) + math.sin(u) * math.cos(node) * math.cos(i)),
        r * math.sin(u) * math.sin(i),
    ]


def orbit() -> Sheet:
    sheet = Sheet(
        "orbit",
        "D6.3.6",
        {
            "days": tolerance(
                f"10 m. {_RATES}, which moves a satellite by up to 6 m in these times.",
                earth_fixed_km=("distance", 0.01),
            ),
            "year": tolerance(
                f"1.5 km. {_RATES}, which moves a satellite by up to 1.1 km in a year.",
                earth_fixed_km=("distance", 1.5),
            ),
        },
    )
    _closed_forms(sheet)
    j2: Json = {"assumes": ["j2"]}
    shapes = {
        "low": (6928.145, 0, 53),
        "near-polar": (7578.145, 0, 87.9),
        "polar": (7158.145, 0, 90),
        "retrograde": (6938.145, 0, 97.6),
        "far-retrograde": (6982.145, 0, 148),
        "equatorial": (14440.145, 0, 0),
        "molniya": (26561.145, 0.722, 63.4),
        "tundra": (42164.2, 0.268, 55),
        "slightly-elliptical": (8000, 0.02, 30),
    }
    for name, shape in shapes.items():
        what, day = f"A {name.replace('-', ' ')} orbit", [0, 1234.5, 43000, 86400]
        keeping = {"keep_range_deg": 0.7, "run_s": 86400}
        sheet.add(f"case-1.{name}", f"{what} under J2.", _orbit(*shape, day), **j2)
        sheet.add(
            f"year.{name}",
            f"{what} after a month and a year of J2.",
            _orbit(*shape, [2592000, 31557600]),
            clause="D6.3.2",
            within="year",
            **j2,
        )
        if name != "equatorial":
            given = _orbit(*shape, day, case=1, precession_deg_s=-2.25e-6)
            sheet.add(f"artificial.{name}", f"{what} with artificial precession.", given, **j2)
            given = _orbit(*shape, day, case=2, **keeping)
            sheet.add(f"case-2.{name}", f"{what} with J2 and station keeping.", given, **j2)
            given = _orbit(*shape, day, case=3, precession_deg_s=1.1e-5, **keeping)
            sheet.add(f"case-3.{name}", f"{what} with a filed precession and no J2.", given)
    for anomaly in (0, 100, 180, 200, 359):
        given = _orbit(70000, 0.9, 63.4, [0, 60, 900], true_anomaly_deg=anomaly, case=3)
        purpose = f"Kepler's equation at e = 0.9, from a true anomaly of {anomaly}°."
        sheet.add(f"kepler.{slug(anomaly)}", purpose, given, clause="D6.3.3")
    given = _orbit(6928.145, 0, 53, [5000, 80000], case=3, precession_deg_s=-5.197e-5)
    sheet.add("case-3.westward", "A negative filed precession keeps its sign.", given)
    sheet.draw(10, **j2)
    return sheet


def _closed_forms(sheet: Sheet) -> None:
    repeats = [(15, 1, 0, 53), (13, 1, 0, 88), (29, 2, 0, 98), (5, 1, 0, 45), (2, 1, 0.72, 63.4)]
    for turns, days, e, inclination in [*repeats, (1, 1, 0.27, 63.4), (3, 1, 0.6, 116.6)]:
        period = round(days * _DAY_S, 7)
        a = round(_radius_km(period / turns), 8)
        given = _orbit(a, e, inclination, [0, period], case=3)
        sheet.add(
            f"repeat.{slug(turns, 'in', days)}",
            f"A point-mass orbit of {turns} turns in {days} sidereal day(s) closes its track.",
            given,
            known={"earth_fixed_km": [_start_km(given)] * 2},
        )
    for turns, inclination in ((14, 53), (13, 87.9), (14, 98), (5, 45)):
        a = _radius_km(_DAY_S / turns)
        for _ in range(30):  # the radius at which J2 closes the track
            rates = Derivation().j2_rates(a, 0, inclination)
            period = math.tau / (math.radians(Base.EARTH_DEG_S) - rates.node)
            a *= ((rates.anomaly + rates.perigee) * period / (turns * math.tau)) ** (2 / 3)
        given = _orbit(round(a, 8), 0, inclination, [0, round(period, 7)], case=2)
        sheet.add(
            f"repeat-j2.{slug(turns, 'at', inclination)}",
            f"An orbit of {turns} nodal periods in one nodal day closes its track under J2.",
            given,
            known={"earth_fixed_km": [_start_km(given)] * 2},
            assumes=["j2"],
        )
    a = round(_radius_km(_DAY_S), 8)
    for lon in (0, 180, 285):
        start: Json = {"node_deg": lon, "true_anomaly_deg": 0}
        sheet.add(
            f"stationary.{lon}",
            f"A geostationary point mass stays at longitude {lon}°.",
            _orbit(a, 0, 0, [0, 20000, 86400], case=3, **start),
            known={"earth_fixed_km": [point(0, lon, a).tolist()] * 3},
        )
    start = {"node_deg": 25, "true_anomaly_deg": 0, "keep_range_deg": 1.5, "run_s": 80000}
    sheet.add(
        "keeping.sweep",
        "Station keeping moves the node from -W_delta through 0 to +W_delta over the run.",
        _orbit(a, 0, 0, [0, 40000, 80000], case=3, **start),
        known={"earth_fixed_km": point(0, [23.5, 25, 26.5], a).tolist()},
        clause="D6.3.4",
    )
