"""Optional cases of the companion Recommendations, from those printed values that reproduce."""

import math

from conformance_cases.authoring.sheet import Sheet, slug, tolerance
from conformance_cases.suite.cases import Check


def s1591() -> Sheet:
    reason = "Table 1's lengths fit its rounded spans to 3 km. Table 2 is printed to 0.1 dB."
    printed = tolerance(reason, gso_link_km=("absolute", 4), c_i_n2_db=("absolute", 0.15))
    sheet = Sheet("s1591", "S.1591, Table 1", {"printed": printed})
    link_a = {
        "frequency_ghz": 23,
        "span_deg": 159.3,
        "offset_deg": 3,
        "height_km": 10360,
        "gso_eirp_dbw_mhz": 47.6,
        "non_gso_eirp_dbw_mhz": 42.4,
        "peak_dbi": 45.4,
        "beamwidth_deg": 0.91,
    }
    for name, span, km in (("B", 158.74, 82877), ("C", 133.23, 77396), ("D", 9.99, 7339)):
        given, known = link_a | {"span_deg": span}, {"gso_link_km": km}
        sheet.add(
            f"length.{slug(name)}",
            f"The length of link {name}.",
            given,
            known=known,
            origin="printed",
        )
    for offset, ratio in ((2, 19.3), (1.5, 13.0)):
        sheet.add(
            f"c-i.{slug(offset)}",
            f"Link A into the MEO system, {offset}° away.",
            link_a | {"offset_deg": offset},
            known={"c_i_n2_db": ratio},
            origin="printed",
            clause="S.1591, Table 2",
            assumes=["s1591-pattern"],
        )
    return sheet


def bo1597() -> Sheet:
    rounded = tolerance(
        "A rounded Boltzmann's constant or speed of light moves the result by up to 0.01 dB.",
        i0_dbw_hz=("absolute", 0.01),
        n0_dbw_hz=("absolute", 0.01),
        delta_t_over_t_percent=("relative", 0.003),
    )
    sheet = Sheet(
        "bo1597", "BO.1597, Annex 1", {"constants": rounded}, assumes=["bo1597-equations"]
    )
    for mhz, pfd, gain, kelvin, count in (
        (2642.5, -190, 5, 150, 1),
        (2630, -203, 12, 90, 3),
        (2655, -185, -4, 400, 2),
    ):
        watts = 10 ** ((pfd + gain) / 10) * (299.792458 / mhz) ** 2 / (4 * math.pi)
        noise = 1.380649e-23 * kelvin
        sheet.add(
            f"degradation.{count}",
            f"ΔT/T from {count} satellite(s). The Recommendation has no worked example.",
            {
                "frequency_mhz": mhz,
                "pfd_dbw_m2_hz": pfd,
                "gain_dbi": gain,
                "noise_temperature_k": kelvin,
                "satellites": count,
            },
            known={
                "i0_dbw_hz": 10 * math.log10(watts),
                "n0_dbw_hz": 10 * math.log10(noise),
                "delta_t_over_t_percent": 100 * count * watts / noise,
            },
            origin="formula",
        )
    return sheet


def rs1416() -> Sheet:
    half = Check(rule="absolute", limit=0.5)
    printed = tolerance("Table 9 is in whole dB.", aperture_db_m2=half, pfd_dbw_m2=half)
    sheet = Sheet("rs1416", "RS.1416, Table 9", {"printed": printed})
    for ghz, aperture, pfd in ((118, -63, -148), (183, -67, -144)):
        given = {"frequency_ghz": ghz, "sensor_gain_dbi": 45}
        known = {"aperture_db_m2": aperture, "pfd_dbw_m2": pfd}
        sheet.add(
            f"limit.{ghz}", f"The pfd limit near {ghz} GHz.", given, known=known, origin="printed"
        )
    return sheet


def is847_level() -> Sheet:
    printed = tolerance("Table 1 is in whole dB.", permissible_dbw=("absolute", 0.5))
    sheet = Sheet("is847_level", "IS.847-1, eq. (3) and Table 1", {"printed": printed})
    for hz, kelvin, margin, level in (
        (4000, 750, 33, -131),
        (4000, 500, 26, -140),
        (10**6, 1500, 40, -97),
        (10**6, 3200, 25, -109),
    ):
        given = {"bandwidth_hz": hz, "noise_temperature_k": kelvin, "margin_db": margin}
        given |= {"link_noise_db": 0, "equivalence_db": 0}
        purpose = f"The permissible interference for a station of {kelvin} K."
        sheet.add(
            f"table-1.{kelvin}", purpose, given, known={"permissible_dbw": level}, origin="printed"
        )
    return sheet


def is847_rain() -> Sheet:
    reason = "The printed rates and eqs (50) to (54) agree to 0.3 mm/h."
    printed = tolerance(reason, rate_mm_h=("absolute", 0.3))
    sheet = Sheet("is847_rain", "IS.847-1, Appendix 3", {"printed": printed})
    for zone, rate in (("A", 1.5), ("E", 3.5), ("K", 7), ("L", 9), ("P", 25)):
        purpose = f"The rain rate of zone {zone} for 0.3% of the time."
        given = {"zone": zone, "percent": 0.3}
        sheet.add(f"zone.{slug(zone)}", purpose, given, known={"rate_mm_h": rate}, origin="printed")
    return sheet
