"""Each rule fires on a filing with that fault, and not on its nearest neighbour without it."""

from pathlib import Path

import pytest

from reference_engine.basics.errors import InputError
from reports.validation.rules import markdown
from tests.validator.draft import (
    CO_FREQ,
    DOWN,
    ELEVATION,
    EXCLUDE,
    UP,
    Draft,
    eirp_xml,
    header,
    operating_xml,
    pfd_xml,
    pointing_xml,
    rules,
    wrapped,
)
from validator.basics.findings import InvalidFilingError, catalogue

HEO = {"apog_km": 39360, "perig_km": 1006, "op_ht_km": 20000}
ES = 'es_distance="500"'


def orbit(**cells):
    return lambda d: d.set("orbit", 0, **cells)


def table(name, **cells):
    return lambda d: d.set(name, 0, **cells)


def v9(name, **cells):
    return lambda d: d.v9().set(name, 0, **cells)


def edit(*change):
    return lambda d: d.edit(*change)


def file(name, content):
    return lambda d: d.file(name, content)


def gateway(**cells):
    site = {"stn_type": "S", "lat_dec": 33.5, "long_dec": 7} | cells
    return lambda d: d.set("e_as_stn", 0, **site).set("mask_lnk2", 0, e_as_id=7)


def group_beside(**link):
    band = {"emi_rcp": "E", "freq_min": DOWN[0], "freq_max": DOWN[1], "elev_min": 25}
    return lambda d: d.v9().add("grp", grp_id=3, **band).pfd(9, grp_id=3, **link).link(3, grp_id=3)


def tables_at(*latitudes):
    return file("1.xml", pfd_xml(latitudes=latitudes))


def elevations(by_azimuth):
    points = "".join(f'<elev_angle b="{b}">{v}</elev_angle>' for b, v in by_azimuth.items())
    return edit(4, ELEVATION, f'<min_elev a="0">{points}</min_elev>')


def narrowed(draft):
    return draft.set("epfd_freq", 0, freq_min=18400)


def exclusion(*planes):
    return edit(4, EXCLUDE, "".join(EXCLUDE.replace('"0"', f'"{n}"', 1) for n in planes))


def duration(seconds):
    return edit(4, CO_FREQ, f'{CO_FREQ}<min_duration a="0">{seconds}</min_duration>')


def configurations(second, kind="M"):
    return lambda d: (
        d.set("non_geo", multi_config_type=kind)
        .set("orbit", 0, orbit_set_id=1)
        .set("orbit", 1, orbit_set_id=second)
    )


def latitudes(*bands):
    def change(d):
        d.v9().drop("sat_oper")
        for south, north, count in bands:
            d.add("sat_oper", lat_fr=south, lat_to=north, nbr_op_sat=count)

    return change


def second_station(kind):
    row = {"grp_id": 2, "seq_no": 2, "e_as_id": 8, "stn_type": kind, "bmwdth": 1}
    return lambda d: d.add("e_as_stn", **row, lat_dec=40, long_dec=-3).add(
        "mask_lnk2", scen_id=1, orb_id=-1, mask_id=2, e_as_id=8
    )


def specific(d):
    d.set("mask_lnk2", e_as_id=7).set("e_as_stn", stn_type="S", lat_dec=10, long_dec=20)
    return second_station("S")(d)


def namesake(e_as_id):
    """The gateway again, in a second group on its frequencies."""

    def change(d):
        specific(d).add("grp", grp_id=3, emi_rcp="R", freq_min=UP[0], freq_max=UP[1])
        return d.add("e_as_stn", **d.tables["e_as_stn"][0] | {"grp_id": 3, "e_as_id": e_as_id})

    return change


def gateway_between_counts(lat_deg):
    counts = '<max_co_freq a="0">1</max_co_freq><max_co_freq a="20">3</max_co_freq>'
    return lambda d: specific(d).set("e_as_stn", 0, lat_dec=lat_deg).edit(5, CO_FREQ, counts)


def narrow_zone(zone_deg, arc_db, axis="alpha"):
    """An equatorial orbit, under a mask that falls from -150 dB to ``arc_db`` in the last 2°."""
    levels = {-90: -150, -2: -150, 0: arc_db, 2: -150, 90: -150}
    if axis == "alpha":
        kind, table = "alpha_deltaLongitude", {b: {0: level} for b, level in levels.items()}
    else:
        kind, table = "azimuth_elevation", {0: levels}
    rows = "".join(
        f'<by_b b="{b}">' + "".join(f'<pfd c="{c}">{db}</pfd>' for c, db in row.items()) + "</by_b>"
        for b, row in table.items()
    )
    mask = f'<pfd_mask {header(1, DOWN)} type="{kind}"><by_a a="0">{rows}</by_a></pfd_mask>'

    def change(draft):
        file("1.xml", wrapped(mask))(draft)
        edit(4, ">8<", f">{zone_deg}<")(draft)
        draft.set("orbit", inclin_ang=0)

    return change


def nadir_beam(edge_db):
    """An azimuth/elevation mask with a level of its own beyond 40° from nadir."""
    rows = "".join(
        f'<by_b b="{b}">'
        + "".join(
            f'<pfd c="{c}">{-150 if abs(b) + abs(c) < 40 else edge_db}</pfd>'
            for c in range(-60, 61, 10)
        )
        + "</by_b>"
        for b in range(-60, 61, 10)
    )
    mask = (
        f'<pfd_mask {header(1, DOWN)} type="azimuth_elevation"><by_a a="0">{rows}</by_a></pfd_mask>'
    )
    return file("1.xml", wrapped(mask))


def two_masks_in_one_file(d):
    body = d.files["3.xml"].split("\n", 2)[2]
    d.edit(1, "</satellite_system>\n", body).file("3.xml", None)


def only_unlimited_bands(d):
    for name in ("grp", "epfd_freq"):
        d.set(name, freq_min=40000, freq_max=41000)


def second_group(d):
    return d.v9().add("grp", grp_id=3, emi_rcp="E", freq_min=17800, freq_max=18000, elev_min=25)


def as_it_is(d):
    return d


X_MASK = edit(1, 'b_name="alpha"', 'b_name="X"')
FORMAT_A = file("2.xml", pointing_xml())
CAPPED = edit(5, ES, f'{ES} max_co_freq_sat="12"')

# The rule, the change that breaks it, the nearest change that does not, and the editions of each.
CASES = [
    ("file-unreadable", file("more.mdb", b"not a database"), file("more.doc", b"not a database")),
    ("file-unreadable", file("more.zip", b"PK\x03\x04cut"), as_it_is),
    ("file-too-large", orbit(nbr_sat_pl=1_000_001), orbit(nbr_sat_pl=4)),
    ("file-ignored", file("orbits.csv", "a,b"), file("read me.txt", "a,b")),
    (
        "file-encoding",
        file("1.xml", pfd_xml().encode("cp1252")),
        file("1.xml", pfd_xml().encode("utf-16")),
    ),
    ("masks-only", lambda d: d.tables.clear(), as_it_is),
    ("xml-syntax", edit(2, 'ES_ID="-1"', "ES_ID=-1"), edit(2, 'ES_ID="-1"', "ES_ID = '-1'")),
    (
        "xml-doctype",
        edit(1, "<sat", "<!DOCTYPE a []><sat"),
        edit(1, "<sat", "<!-- DOCTYPE --><sat"),
    ),
    ("xml-schema", edit(1, "refbw_khz", "refbw_kHz"), edit(1, 'refbw_khz="40"', "")),
    ("xml-schema", edit(1, "by_b", "by_c", 2), as_it_is),
    ("xml-schema", edit(1, 'mask_id="1"', 'mask_id="one"'), edit(1, 'mask_id="1"', 'mask_id="01"')),
    ("xml-schema", edit(4, 'c="0"', 'c=""'), edit(4, ' c="0"', "")),
    ("xml-schema", edit(4, 'c="0"', 'plane="1"'), edit(4, 'c="0"', 'orb_id="00"')),
    ("xml-unknown-attribute", edit(2, "ES_ID", 'author="x" ES_ID'), edit(2, "ES_ID", "es_id")),
    *(
        ("xml-number", edit(1, "-185", text), edit(1, "-185", " -1.85E2 "))
        for text in ("NaN", "-inf", "", "–185", "-18,5", "-1_85", "-1e999")
    ),
    ("xml-angle-range", edit(1, 'a="60"', 'a="90.1"'), edit(1, 'a="60"', 'a="+90"')),
    ("xml-angle-range", edit(1, 'c="90"', 'c="181"'), edit(1, 'c="90"', 'c="180"')),
    ("xml-angle-range", edit(2, 'd="0"', 'd="-1"'), as_it_is),
    ("xml-empty", edit(1, '<pfd c="0">-185</pfd>', ""), as_it_is),
    ("xml-several-masks", two_masks_in_one_file, as_it_is),
    ("frequency-order", edit(1, "18600", "17800"), edit(1, "18600", "17801")),
    ("frequency-order", table("epfd_freq", freq_max=17800), table("epfd_freq", freq_max=17801)),
    ("point-conflict", edit(1, 'c="8">-182', 'c="0">-182'), edit(1, 'c="8">-182', 'c="0">-183')),
    (
        "point-conflict",
        edit(4, CO_FREQ, CO_FREQ + CO_FREQ.replace("2", "3")),
        edit(4, CO_FREQ, CO_FREQ * 2),
    ),
    ("point-repeated", edit(1, 'c="8">-182', 'c="0">-183'), edit(1, 'c="8">-182', 'c="-8">-183')),
    ("mask-axes", edit(1, 'b_name="alpha"', 'b_name="azimuth"'), X_MASK),
    ("eirp-rises", edit(2, ">-21", ">-2.99"), edit(2, ">-21", ">-3")),
    ("eirp-rises", edit(3, ">-21", ">0"), edit(3, ">-21", ">0"), 3, 4),
    ("eirp-rises", edit(2, ">-21", ">0"), FORMAT_A, 4, 4),
    ("satellite-eirp-rises", edit(3, ">-21", ">0"), edit(3, ">-21", ">-3"), 4, 4),
    ("mask-silent", lambda d: d.edit(1, ">-1", ">-9", -1), edit(1, ">-1", ">-9")),
    ("bureau-schema", edit(1, "-185", "-1000"), edit(1, "-185", "-999")),
    ("bureau-schema", edit(1, '"40"', '"100"'), edit(1, '"40"', '"1000"')),
    (
        "mask-id-conflict",
        file("old.xml", pfd_xml(top=-151)),
        file("old.xml", pfd_xml().replace("-185", "-185.0")),
    ),
    ("header-mismatch", edit(1, "900000001", "900000002"), as_it_is),
    ("header-mismatch", table("non_geo", sat_name="OTHER"), table("non_geo", sat_name="Démo")),
    ("header-mismatch", table("mask_info", f_mask="S"), table("mask_info", f_mask="p")),
    ("header-mismatch", table("mask_info", f_mask_type="Z"), table("mask_info", f_mask_type="A")),
    (
        "header-mismatch",
        table("mask_info", freq_max=18500),
        table("mask_info", freq_min=17.8, freq_max=18.6),
    ),
    ("header-mismatch", edit(2, 'ES_ID="-1"', 'ES_ID="7"'), as_it_is),
    ("mask-missing", file("3.xml", None), as_it_is),
    ("mask-unused", lambda d: d.mask(6, "P", DOWN, pfd_xml(6)), lambda d: d.pfd(6)),
    ("mask-latitudes-short", edit(1, 'a="60"', 'a="48"'), edit(1, 'a="60"', 'a="55"')),
    ("mask-latitudes-short", orbit(inclin_ang=100), orbit(inclin_ang=125)),
    ("mask-lit-in-zone", edit(4, ">8<", ">60<"), edit(4, ">8<", ">18<")),
    ("mask-lit-in-zone", narrow_zone(4, -151), narrow_zone(4, -155)),
    ("mask-lit-in-zone", narrow_zone(12, -155), narrow_zone(3, -155)),
    ("mask-lit-in-zone", narrow_zone(4, -151, "azimuth"), narrow_zone(4, -155, "azimuth")),
    ("mask-bandwidth", edit(1, 'khz="40"', 'khz="1000"'), edit(1, 'khz="40"', 'khz="4"')),
    ("mask-below-elevation", nadir_beam(-151), nadir_beam(-999)),
    (
        "mask-below-elevation",
        edit(2, "ES_ID", 'min_elev="30" ES_ID'),
        edit(2, "ES_ID", 'min_elev="25" ES_ID'),
    ),
    ("table-missing", lambda d: d.drop("orbit"), lambda d: d.drop("e_as_stn")),
    ("table-missing", lambda d: d.drop("epfd_freq"), lambda d: d.drop("grp")),
    (
        "column-missing",
        lambda d: d.without("orbit", "long_asc"),
        lambda d: d.without("orbit", "right_asc"),
    ),
    ("value-missing", orbit(inclin_ang=None), orbit(inclin_ang=0)),
    ("value-missing", orbit(**HEO, perig_arg=None), orbit(**HEO, perig_arg=90)),
    ("value-missing", orbit(f_precess="Y", precession=None), orbit(f_precess="Y", precession=0)),
    ("value-missing", lambda d: d.repeating(keep_rnge=None), lambda d: d.repeating(keep_rnge=0)),
    ("value-missing", v9("orbit", apog_exp=None), v9("orbit", apog=1200.5, apog_exp=0)),
    (
        "value-missing",
        lambda d: second_station("S")(d).set("e_as_stn", lat_dec=None),
        second_station("S"),
    ),
    ("value-unused", table("e_as_stn", bmwdth=None), orbit(right_asc=None)),
    ("value-range", orbit(apog_km=3e17), orbit(apog_km=1201)),
    ("value-doubt", orbit(inclin_ang=0.0579), orbit(inclin_ang=0)),
    ("value-doubt", edit(4, ">8<", ">0.008<"), edit(4, ">8<", ">0<")),
    ("value-doubt", edit(5, '"+70"', '"0.07"'), edit(5, '"+70"', '"0"')),
    ("value-doubt", edit(5, "0.000004", "4e-9"), edit(5, "0.000004", "0.004")),
    ("filed-twice", orbit(apog=12.005, apog_exp=3), orbit(apog=12.01, apog_exp=2)),
    (
        "filed-twice",
        gateway(lat_deg=33, lat_min=30, lat_ns="S"),
        gateway(lat_deg=33, lat_min=30, lat_ns="N"),
    ),
    ("beamwidth-doubt", table("e_as_stn", bmwdth=120), table("e_as_stn", bmwdth=2)),
    ("beamwidth-doubt", table("e_as_stn", ant_diam=65), table("e_as_stn", ant_diam=0.65)),
    ("beamwidth-doubt", table("e_as_stn", gain=4.3), table("e_as_stn", gain=43)),
    ("repeat-too-short", lambda d: d.repeating(rpt_prd_hh=2), lambda d: d.repeating(rpt_prd_hh=22)),
    ("value-doubt", edit(2, ">-3<", ">-0.003<"), edit(2, ">-3<", ">-0.1<")),
    ("value-doubt", edit(1, 'b="30"', 'b="0.03"'), edit(1, 'b="9"', 'b="0.1"')),
    ("group-some-planes", group_beside(orb_id=2), group_beside()),
    ("filed-twice", table("epfd_param", elev_min=20), table("epfd_param", elev_min=30)),
    ("station-latitude", gateway(lat_dec=72), gateway(lat_dec=69)),
    ("satellite-no-station", table("mask_lnk2", orb_id=2), as_it_is),
    ("mask-latitude-hole", tables_at(-58, -50, -45, 45, 52, 58), tables_at(-58, -20, 0, 30, 58)),
    ("mask-one-sided", tables_at(0, 30, 58), tables_at(-40, 30, 58)),
    ("parameter-azimuth", elevations({0: 10, 200: 50}), elevations({0: 10, 200: 50, 360: 10})),
    ("band-not-listed", lambda d: narrowed(d).drop("grp"), lambda d: d.drop("grp")),
    ("value-type", orbit(inclin_ang="57.9°"), orbit(inclin_ang="+5.79e1")),
    ("value-type", orbit(inclin_ang="nan"), orbit(unused="nan")),
    ("value-type", orbit(nbr_sat_pl=3.5), orbit(nbr_sat_pl=3.0)),
    ("value-range", orbit(inclin_ang=180.1), orbit(inclin_ang=148)),
    ("value-range", orbit(nbr_sat_pl=0), as_it_is),
    ("value-range", v9("grp", elev_min=-1), v9("grp", elev_min=0)),
    ("value-range", table("e_as_stn", bmwdth=0), table("e_as_stn", bmwdth=0.1)),
    ("value-code", orbit(f_stn_keep="M"), orbit(f_stn_keep="n")),
    ("value-code", table("notice", ntc_type="G"), as_it_is),
    ("angle-range", orbit(long_asc=360), orbit(long_asc=0)),
    ("angle-range", table("phase", phase_ang=-1), table("phase", phase_ang=0)),
    (
        "frequency-unit",
        table("epfd_freq", freq_min=17.8, freq_max=18.6),
        table("epfd_freq", freq_min=400, freq_max=401),
    ),
    ("unit-slip", table("mask_info", freq_min=17.8), as_it_is),
    ("unit-slip", orbit(apog_km=1200500, perig_km=1200500), orbit(apog_km=20182, perig_km=20182)),
    ("unit-slip", edit(1, "-185", "185"), edit(1, "-185", "-100")),
    ("unit-slip", edit(1, '"40"', '"40000"'), edit(1, '"40"', '"4"')),
    ("unit-slip", edit(5, "0.000004", "250000"), edit(5, "0.000004", "2.8182e-7")),
    ("key-repeated", table("phase", orb_sat_id=2), table("phase", orb_sat_id=0)),
    ("key-orphan", table("phase", orb_id=9), as_it_is),
    ("key-orphan", table("phase", ntc_id=9), as_it_is),
    ("key-orphan", table("e_as_stn", grp_id=9), table("e_as_stn", grp_id=1)),
    ("row-missing", lambda d: d.drop("mask_info", 0), lambda d: d.drop("mask_info", 4)),
    ("row-missing", lambda d: d.drop("notice"), as_it_is),
    ("link-broken", table("mask_lnk1", mask_id=9), as_it_is),
    ("link-broken", table("mask_lnk1", mask_id=2), as_it_is),
    ("link-broken", table("mask_lnk1", scen_id=2), as_it_is),
    ("link-broken", table("mask_lnk1", orb_id=3), table("mask_lnk1", orb_id=2)),
    ("link-broken", table("mask_lnk1", sat_orb_id=4), table("mask_lnk1", sat_orb_id=0)),
    ("link-broken", table("mask_lnk2", e_as_id=8), table("mask_lnk2", e_as_id=7)),
    ("link-broken", table("mask_lnk3", param_id=1), as_it_is),
    ("notice-reason", table("notice", ntf_rsn="A"), table("notice", ntf_rsn="N")),
    ("notice-modification", table("notice", tgt_ntc_id=5), table("notice", act_code="A")),
    # e = 0.01 is a difference of 0.02 a, and a is 7578.145 km.
    (
        "orbit-near-circular",
        orbit(apog_km=1275.7, perig_km=1124.3),
        orbit(apog_km=1275.8, perig_km=1124.2),
    ),
    ("orbit-apogee-latitude", orbit(**HEO, perig_arg=270.0001), orbit(**HEO, perig_arg=270.000005)),
    ("orbit-apogee-latitude", orbit(**HEO, perig_arg=0), orbit(perig_arg=0)),
    ("orbit-inside-earth", orbit(perig_km=-10), orbit(perig_km=200)),
    ("orbit-apsides", orbit(perig_km=1201), orbit(perig_km=1200)),
    ("orbit-never-operates", orbit(op_ht_km=1200.51), orbit(op_ht_km=1200.5005)),
    (
        "orbit-seldom-operates",
        orbit(**HEO | {"op_ht_km": 39300}, perig_arg=270),
        orbit(**HEO | {"op_ht_km": 38000}, perig_arg=270),
    ),
    ("orbit-period", orbit(prd_hh=1, prd_mm=35), orbit(prd_hh=1, prd_mm=49)),
    ("orbit-value-ignored", orbit(rpt_prd_dd=1), orbit(rpt_prd_dd=0)),
    (
        "orbit-value-ignored",
        orbit(f_precess="Y", precession=1),
        lambda d: d.repeating(f_precess="Y", precession=1),
    ),
    (
        "precession-negative",
        orbit(f_precess="Y", precession=-4.5),
        orbit(f_precess="N", precession=-4.5),
    ),
    ("repeat-missing", orbit(f_stn_keep="Y", keep_rnge=1), lambda d: d.repeating()),
    ("repeat-not-closed", lambda d: d.repeating(rpt_prd_hh=13), lambda d: d.repeating()),
    (
        "repeat-not-closed",
        lambda d: d.repeating(rpt_prd_hh=2, rpt_prd_mm=24),
        lambda d: d.repeating(),
    ),
    (
        "repeat-mixed",
        lambda d: d.repeating().set("orbit", 0, f_stn_keep="N"),
        lambda d: configurations(2)(d.repeating().set("orbit", 0, f_stn_keep="N")),
    ),
    (
        "phase-count",
        lambda d: d.drop("phase", 0),
        lambda d: d.drop("phase", 0).set("orbit", 0, nbr_sat_pl=2),
    ),
    ("phase-count", orbit(nbr_sat_pl=2), as_it_is),
    ("plane-count", table("non_geo", nbr_plane=3), table("non_geo", nbr_plane=None)),
    ("satellites-coincide", table("phase", phase_ang=220.25), table("phase", phase_ang=220.5)),
    ("suppressed", orbit(act_code="S"), orbit(act_code="A")),
    ("configuration-missing", configurations(None), configurations(2)),
    ("configuration-doubt", configurations(2, "S"), configurations(2)),
    (
        "configuration-doubt",
        table("non_geo", multi_config_type="M"),
        table("non_geo", multi_config_type="S"),
    ),
    ("parameter-range", edit(4, ">8<", ">-0.1<"), edit(4, ">8<", ">0<")),
    ("parameter-range", edit(4, ">25<", ">-0.1<"), edit(4, ">25<", ">0<")),
    ("parameter-range", edit(4, ">2<", ">-1<"), edit(4, ">2<", ">0<")),
    ("parameter-range", edit(4, ">2<", ">1.5<"), edit(4, ">2<", ">50<")),
    ("parameter-range", duration(0.5), duration(1)),
    ("parameter-range", edit(5, "0.000004", "-1"), as_it_is),
    ("parameter-range", edit(5, "0.000004", "0"), edit(4, "0.000004", "0")),
    ("parameter-range", edit(5, '"500"', '"-1"'), edit(5, '"500"', '"0"')),
    ("parameter-range", edit(4, '"-70"', '"-91"'), edit(4, '"-70"', '"-90"')),
    ("parameter-range", edit(4, '"+70"', '"91"'), edit(4, '"+70"', '"90"')),
    ("parameter-range", edit(4, '"+70"', '"-70"'), edit(4, '"+70"', '"-69"')),
    (
        "parameter-range",
        edit(5, ES, f'{ES} min_angle_at_sat="91"'),
        edit(5, ES, f'{ES} min_angle_at_sat="0"'),
    ),
    ("parameter-zero", duration(0), duration(1)),
    (
        "parameter-twice",
        edit(4, ES, f'{ES} max_co_freq="2"'),
        edit(4, ES, f'{ES} min_duration="2"'),
    ),
    ("parameter-spelling", edit(4, 'c="0"', 'oc="0"'), as_it_is),
    ("parameter-azimuth", edit(4, 'b="0"', 'b="370"'), edit(4, 'b="0"', 'b="360"')),
    (
        "parameters-overlap",
        file("5.xml", operating_xml(5, (18599, 28600))),
        file("5.xml", operating_xml(5, (18600, 28600))),
    ),
    ("parameters-missing", edit(4, "18600", "18500"), edit(4, "18600", "18700")),
    ("parameters-missing", edit(5, ES, ""), edit(4, ES, "")),
    ("parameters-missing", lambda d: d.v9().drop("sat_oper"), lambda d: d.v9()),
    ("parameters-disagree", table("epfd_param", elev_min=30), table("epfd_param", elev_min=25)),
    (
        "elevation-missing",
        edit(4, ELEVATION, ""),
        lambda d: d.edit(4, ELEVATION, "").set("grp", elev_min=5),
    ),
    ("exclusion-plane-missing", exclusion(1), exclusion(1, 2)),
    ("exclusion-planes-doubt", exclusion(0, 1), exclusion(1, 2)),
    ("latitudes-overlap", latitudes((-90, 1, 2), (0, 90, 3)), latitudes((-90, 0, 2), (0, 90, 3))),
    ("latitudes-gap", latitudes((-90, -1, 2), (0, 90, 3)), latitudes((-90, 0, 2), (0, 90, 3))),
    ("band-no-mask", table("epfd_freq", freq_min=17600), table("epfd_freq", freq_max=18700)),
    ("band-no-mask", lambda d: d.drop("mask_lnk2"), as_it_is),
    ("band-no-satellite-mask", edit(3, "18600", "18300"), edit(3, "18600", "18400")),
    (
        "satellite-no-mask",
        table("mask_lnk1", orb_id=1),
        lambda d: d.set("mask_lnk1", 0, orb_id=1).link(1, orb_id=2),
    ),
    ("group-no-mask", second_group, lambda d: second_group(d).link(1, grp_id=3)),
    (
        "band-no-limit",
        table("epfd_freq", emi_rcp="R", freq_min=18200),
        table("epfd_freq", freq_max=19000),
    ),
    ("band-not-listed", table("epfd_freq", freq_max=18500), table("grp", freq_max=18700)),
    ("band-left-out", table("epfd_freq", freq_max=18700), as_it_is),
    ("nothing-to-examine", only_unlimited_bands, as_it_is),
    ("link-override", lambda d: d.pfd(6, orb_id=2), lambda d: d.link(1, orb_id=2)),
    ("masks-alternative", lambda d: d.pfd(6), lambda d: d.link(1)),
    ("stations-mixed", second_station("S"), second_station("T")),
    ("station-no-mask", lambda d: specific(d).drop("mask_lnk2", 0), specific),
    (
        "station-unused",
        lambda d: second_station("S")(d).drop("mask_lnk2", 1),
        lambda d: second_station("T")(d).drop("mask_lnk2", 1),
    ),
    ("station-unused", lambda d: second_station("T")(d).drop("mask_lnk2", 0), second_station("T")),
    ("stations-coincide", namesake(9), namesake(7)),
    ("latitude-tie", gateway_between_counts(10), gateway_between_counts(10.1)),
    ("key-repeated", lambda d: specific(d).set("e_as_stn", e_as_id=7), specific),
    ("edition-mask", FORMAT_A, FORMAT_A, 3, 4),
    ("edition-mask", X_MASK, X_MASK, 4, 3),
    ("edition-zone", v9("non_geo", f_x_zone="N"), v9("non_geo", f_x_zone="N"), 4, 3),
    ("edition-ignored", CAPPED, CAPPED, 3, 4),
]
TESTED_WITH_THEIR_FILES = {
    "file-skipped",
    "table-twins",
    "limit-curve",
    "station-horizon",
    "station-band-doubt",
    "station-missing",
    "station-not-receiving",
}


def changed(change):
    draft = Draft()
    change(draft)
    return draft


@pytest.mark.parametrize("layout", [as_it_is, Draft.v9, Draft.repeating])
@pytest.mark.parametrize("edition", [3, 4])
def test_the_draft_has_no_finding(tmp_path, layout, edition):
    assert changed(layout).read(tmp_path, edition=edition).findings == ()


@pytest.mark.parametrize("case", CASES, ids=[case[0] for case in CASES])
def test_rule(tmp_path, case):
    name, breaks, keeps, bad_edition, good_edition = (*case, 3, 3)[:5]
    broken = changed(breaks).read(tmp_path / "bad", edition=bad_edition)
    assert name in rules(broken)
    assert name not in rules(changed(keeps).read(tmp_path / "good", edition=good_edition))

    rule = catalogue()[name]
    if rule.severity == "error":
        with pytest.raises(InvalidFilingError, match=name) as raised:
            broken.checked()
        assert raised.value.findings == broken.findings
    if rule.severity == "error" and not rule.if_waived:
        with pytest.raises(InputError, match="cannot be waived"):
            broken.checked([name])
    elif rule.if_waived:
        errors = {finding.rule for finding in broken.findings if finding.severity == "error"}
        if all(catalogue()[each].if_waived for each in errors):
            assert {"down", "up"} <= {band.direction for band in broken.checked(errors)[0].bands}


def test_every_rule_has_a_case():
    assert {case[0] for case in CASES} | TESTED_WITH_THEIR_FILES == set(catalogue())


def test_the_documented_catalogue_is_current():
    page = Path(__file__).parents[2] / "docs" / "reference" / "rules.md"
    assert page.read_text(encoding="utf-8") == markdown()


def test_independent_faults_are_found_in_one_pass_each_at_its_place(tmp_path):
    draft = Draft().set("orbit", 1, inclin_ang=200).edit(1, "-183", "x").edit(2, ">-21", ">4")
    found = draft.edit(4, ">25<", ">95<").read(tmp_path).findings
    assert {(f.rule, f.where.removeprefix(str(tmp_path))[1:], f.value) for f in found} == {
        ("value-range", "orbit.csv, line 3, column inclin_ang", "200"),
        ("xml-number", "1.xml, line 7", "x"),
        ("eirp-rises", "2.xml, line 7", "4"),
        ("parameter-range", "4.xml, line 6", "95"),
    }


def test_one_fault_in_a_file_does_not_hide_the_next(tmp_path):
    draft = Draft().edit(2, ">27<", ">NaN<").edit(2, ">-21", ">4").edit(4, ">25<", ">95<")
    validation = exclusion(1)(draft).set("phase", phase_ang="x").read(tmp_path)
    assert rules(validation) == {
        "xml-number",
        "eirp-rises",
        "parameter-range",
        "exclusion-plane-missing",
        "value-type",
    }
    assert [mask.mask_id for mask in validation.masks] == [1, 3]


def test_a_broken_mask_is_one_finding_and_not_a_cascade(tmp_path):
    assert rules(Draft().file("1.xml", pfd_xml()[:400]).read(tmp_path)) == {"xml-syntax"}


def test_a_flood_of_one_rule_is_counted(tmp_path):
    points = "".join(f'<eirp d="{n / 10}">{n % 2}</eirp>' for n in range(1, 1001))
    xml = eirp_xml("eirp_mask_es", 2, UP).replace('<eirp d="6">-3</eirp>', points)
    found = [f for f in Draft().file("2.xml", xml).read(tmp_path).findings if f.severity == "error"]
    assert (len(found), sum(finding.count for finding in found)) == (201, 499)


def test_an_unknown_waiver_is_refused_with_a_suggestion(tmp_path):
    with pytest.raises(InputError, match="Did you mean eirp-rises"):
        Draft().read(tmp_path).checked(["eirp-rise"])


def test_a_waiver_covers_only_its_rule(tmp_path):
    validation = Draft().edit(2, ">-21", ">4").set("orbit", 0, long_asc=400).read(tmp_path)
    with pytest.raises(InvalidFilingError, match="angle-range"):
        validation.checked(["eirp-rises"])
    assert validation.checked(["eirp-rises", "angle-range"])[0].satellites[0].node_deg == 40


def test_the_warning_names_the_parameters_that_edition_3_ignores(tmp_path):
    validation = Draft().edit(5, ES, f'{ES} min_angle_at_es="4" max_co_freq_sat="9"').read(tmp_path)
    assert [f.value for f in validation.findings] == ["min_angle_at_es, max_co_freq_sat"]
    filed = validation.checked()[0].bands[1].parameters
    assert (filed.min_angle_at_es_deg, filed.max_co_freq_sat) == (4, 9)
