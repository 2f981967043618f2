"""Cases of offset angles (E1) and of antenna gain."""

import math
from typing import Any

from conformance_cases.authoring.sheet import Sheet, slug, tolerance
from conformance_cases.derivation.base import Base
from conformance_cases.suite.cases import Check
from conformance_cases.suite.scenes import BEAMS, beam, dish, geometry, seen_at


def angles() -> Sheet:
    arc, plain = Check(rule="angle", limit=2e-4), Check(rule="angle", limit=1e-5)
    sheet = Sheet(
        "angles",
        "D6.4.4, D6.4.5",
        {
            "scan": tolerance(
                "D1.4 allows a scan of the arc in steps of 1e-6 rad, which can move α, X and "
                "Δlongitude by up to 2e-4°. The other angles are plain vector arithmetic, and "
                "1e-5° covers an arccosine near 0°. X is not judged under S.1503-4.",
                alpha_deg=arc,
                delta_long_deg=arc,
                x_deg=Check(rule="angle", limit=2e-4, editions=(3,)),
                off_axis_deg=plain,
                station_azimuth_deg=plain,
                station_elevation_deg=plain,
                satellite_azimuth_deg=plain,
                satellite_elevation_deg=plain,
            )
        },
        assumes=["frames"],
    )

    def add(name: str, purpose: str, where: tuple[float, ...], *sky: float, **options: Any) -> None:
        assumes = ["alpha-sign"] if where[0] <= 0 else []
        sheet.add(name, purpose, seen_at(geometry(*where), *sky), assumes=assumes, **options)

    lat: float
    for lat, side in ((40, "north"), (-40, "south"), (8, "tropic-north"), (-65, "far-south")):
        for azimuth in range(20, 360, 45):
            purpose = f"A satellite at azimuth {azimuth}° from a station at latitude {lat}°."
            add(f"sky.{side}-{azimuth}", purpose, (lat, 12, 25), azimuth, 15 + azimuth / 6, 1200)
    for lon in (0, 0.01, -0.01, 180, -180, 179.99, -179.99, 359.5):
        for lat, azimuth in ((35, 100), (-35, 290)):
            gso_lon = round(math.remainder(lon + (3 if lat > 0 else -3), 360), 2)
            purpose = f"A station at longitude {lon}°, where longitudes wrap."
            add(f"wrap.{slug(lon, 'at', lat)}", purpose, (lat, lon, gso_lon), azimuth, 33, 8062)
    for lat in (0, 0.001, -0.001):
        for azimuth in (10, 170, 200, 330):
            purpose = "The sign of α is continuous across the equator."
            add(f"equator.{slug(lat, azimuth)}", purpose, (lat, -70, -60), azimuth, 55, 550)
    for lat in (0, 30, -30, 75):
        purpose = "A satellite at the zenith, where azimuth means nothing."
        add(
            f"zenith.{slug(lat)}", purpose, (lat, 40, 50), 0, 90, 1200, omit=["station_azimuth_deg"]
        )
    for lat, azimuth in ((50, 5), (50, 175), (-50, 60), (-50, 200), (3, 88), (-3, 268)):
        for height in (550, 20000):
            purpose = "A satellite just above the horizon, which sees the station at the limb."
            add(
                f"limb.{slug(lat, azimuth, height)}", purpose, (lat, 100, 90), azimuth, 0.05, height
            )
    for lat, azimuth in ((45, 70), (45, 290), (-45, 110), (-45, 250), (70, 40), (80, 300)):
        purpose = "The nearest point of the arc is an end of its visible part."
        add(f"arc-end.{slug(lat, azimuth)}", purpose, (lat, -10, -12), azimuth, 6, 1200)
    for lat, azimuth in ((45, 0), (-45, 180), (20, 0)):
        purpose = "Both ends of the arc are equally near, and the positive Δlongitude is taken."
        add(f"tie.{slug(lat)}", purpose, (lat, 0, 10), azimuth, 10, 1200, clause="D6.4.4.1")
    for lat, azimuth in ((62, 350), (-62, 160), (55, 20)):
        purpose = "A satellite near the apogee of a Molniya orbit, further out than the arc."
        add(f"apogee.{slug(lat)}", purpose, (lat, 30, 20), azimuth, 70, 39360)
    for lat in (10, 40, 70, -10, -40, -70):
        sine, cosine = math.sin(math.radians(abs(lat))), math.cos(math.radians(lat))
        arc_elevation = math.degrees(math.atan2(cosine - Base.EARTH_KM / Base.GSO_KM, sine))
        for name, below in (("below", 7.5), ("in-line", 0), ("above", -6)):
            alpha = below if lat > 0 else -below
            add(
                f"meridian.{slug(lat, name)}",
                "In the meridian, α is the difference of two elevations.",
                (lat, 0, 0),
                *(180 if lat > 0 else 0, arc_elevation - below, 1200),
                known={"alpha_deg": alpha, "delta_long_deg": 0, "off_axis_deg": abs(below)},
            )
    sheet.draw(15, assumes=["alpha-sign"])
    return sheet


def gain() -> Sheet:
    sheet = Sheet(
        "gain",
        "D6.5",
        {
            "formula": tolerance(
                "0.005 dB: the sources of the patterns differ by up to 0.001 dB in G1, and a "
                "twentieth of a bin cannot matter.",
                gain_dbi=("absolute", 0.005),
            )
        },
        assumes=["patterns"],
    )
    dishes = {
        ("S.1428", 0.6, 10700): (0, 2, 4.4, 12, 33, 50, 100, 170),
        ("S.1428", 0.6, 12700): (100, 150),
        ("S.1428", 1.2, 10700): (0, 1, 2.15, 5, 40, 79.9, 80.1, 119.9, 120.1),
        ("S.1428", 3, 11000): (0, 0.5, 0.9, 5, 20, 34, 50, 100, 150),
        ("S.1428", 5, 19700): (0, 0.1, 0.4, 2),
        ("BO.1443", 0.3, 11700): (0, 8.2, 8.3, 36, 45),
        ("BO.1443", 0.9, 11700): (0, 2, 2.66, 20, 40, 100, 150),
        ("BO.1443", 2.4, 12700): (0, 0.9, 15, 100),
        ("22-1E", 1.8, 4000): (0, 1, 3.5, 10, 22, 60),
        ("22-1E", 4.5, 4000): (1.5, 10, 22, 30),
        ("22-1E", 10, 4000): (0, 0.7, 1, 179),
    }
    for (pattern, size, frequency), off_axes in dishes.items():
        for off_axis in off_axes:
            sheet.add(
                f"{slug(pattern)}.{slug(size, frequency, off_axis)}",
                f"{pattern}, {size} m at {frequency} MHz, {off_axis}° off axis.",
                dish(pattern, size, frequency) | {"off_axis_deg": off_axis},
                assumes=["large-dish-peak"] * (pattern == "S.1428" and size >= 3 and off_axis < 1),
            )
    for theta in (0, 30, 56, 57, 90, 150, 270):
        for off_axis in (70, 150):
            sheet.add(
                f"back-lobe.{slug(theta, off_axis)}",
                f"The back lobe of a small BSS dish, in the plane {theta}°.",
                dish("BO.1443", 0.45, 11700) | {"off_axis_deg": off_axis, "plane_deg": theta},
            )
    for width, (peak, _) in BEAMS.items():
        given = beam(width) | {"off_axis_deg": width / 2}
        purpose = "Half the beamwidth off axis, the gain is 3 dB down."
        sheet.add(f"s672.{slug(width, 'half-power')}", purpose, given, known={"gain_dbi": peak - 3})
        for off_axis in (0, 0.3, 1.7, 4.5, 17, 100):
            purpose = f"S.672, a beam of {width}°, {off_axis}° off axis."
            sheet.add(
                f"s672.{slug(width, off_axis)}", purpose, beam(width) | {"off_axis_deg": off_axis}
            )
    given = beam(1.55) | {"peak_dbi": 40, "off_axis_deg": 10}
    purpose = "S.672 with side lobes of -10 dB, against another implementation."
    sheet.add("s672.springbok", purpose, given, known={"gain_dbi": 22.23254}, origin="springbok")
    sheet.draw(6, assumes=["large-dish-peak"])
    return sheet
