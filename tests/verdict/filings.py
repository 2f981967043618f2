"""Whole filings that are examined in a second or so: few satellites, near the equator."""

import epfd
from tests.validator.draft import Draft, header, wrapped

KA, KA_HIGH, KA_LOW, KU_UP = (18400, 18600), (19700, 20200), (17800, 18600), (14000, 14500)
HEIGHT_KM = 8062
DARK_ARC = {-180: -128, -12: -131, -6: -190, 0: -192, 6: -190, 12: -130, 180: -127}
STATION = {0: 22, 2: 10, 9: -12, 60: -28, 180: -30}
SATELLITE = {0: 14, 30: 2, 90: -14, 180: -22}


def shifted(levels, by_db):
    return {angle: round(level + by_db, 3) for angle, level in levels.items()}


def pfd_mask(mask_id, band, by_alpha, along=(-180, 180), tilt_db=0):
    """The level also rises by ``tilt_db`` from the first Δlongitude to the second."""
    rows = "".join(
        f'<by_b b="{alpha}"><pfd c="{along[0]}">{level}</pfd>'
        f'<pfd c="{along[1]}">{round(level + tilt_db, 3)}</pfd></by_b>\n'
        for alpha, level in by_alpha.items()
    )
    axes = 'type="alpha_deltaLongitude" a_name="latitude" b_name="alpha" c_name="deltaLongitude"'
    return wrapped(
        f'<pfd_mask {header(mask_id, band)} refbw_khz="40" {axes}>'
        f'<by_a a="0">\n{rows}</by_a></pfd_mask>'
    )


def eirp_mask(tag, mask_id, band, levels):
    points = "".join(f'<eirp d="{angle}">{level}</eirp>\n' for angle, level in levels.items())
    names = 'a_name="latitude" d_name="separation angle"'
    return wrapped(f'<{tag} {header(mask_id, band)} {names}><by_a a="0">{points}</by_a></{tag}>')


class System(Draft):
    """Evenly filled planes with no band yet. Every change returns the system."""

    def __init__(self, planes=1, each=6, inclination=0, **orbit):
        self.tables, self.files, self.last_id = {}, {}, 0
        self.add("notice", ntc_type="N", ntf_rsn="C")
        self.add("non_geo", sat_name="DÉMO", ref_body="T", nbr_plane=planes)
        self.add("epfd_param", scen_id=1, scen_name="All")
        heights = dict.fromkeys(("apog_km", "perig_km", "op_ht_km"), HEIGHT_KM)
        shape = heights | {"inclin_ang": inclination, "f_stn_keep": "N", "f_precess": "N"} | orbit
        for plane in range(1, planes + 1):
            self.add("orbit", orb_id=plane, nbr_sat_pl=each, long_asc=17 * plane, **shape)
            for number in range(each):
                self.add(
                    "phase", orb_id=plane, orb_sat_id=number + 1, phase_ang=360 * number / each
                )

    def new(self, kind, band, xml_of):
        self.last_id += 1
        self.mask(self.last_id, kind, band, xml_of(self.last_id))
        return self.last_id

    def band(self, way, band, *, zone=10, co_freq=1, elevation=5, inside="", **header_values):
        values = {"es_density": 1e-6, "es_distance": 0} | header_values
        attributes = " ".join(f'{name}="{value}"' for name, value in values.items())
        param_id = self.new(
            "R",
            band,
            lambda number: wrapped(
                f'<non_gso_operating_parameters param_id="{number}" low_freq_mhz="{band[0]}" '
                f'high_freq_mhz="{band[1]}" max_co_freq="{co_freq}" elev_angle="{elevation}" '
                f'{attributes}><min_exclude c="0"><exclusion_zone_angle a="0">{zone}'
                f"</exclusion_zone_angle></min_exclude>{inside}</non_gso_operating_parameters>"
            ),
        )
        edges = {"emi_rcp": way, "freq_min": band[0], "freq_max": band[1]}
        self.add("grp", grp_id=param_id, **edges).add("mask_lnk3", param_id=param_id)
        self.add("epfd_freq", scen_id=1, seq_no=param_id, **edges)
        return param_id

    def downlink(self, band=KA, by_alpha=DARK_ARC, satellite=None, mask=None, **rules):
        self.band("E", band, **rules)
        self.link(self.new("P", band, lambda n: pfd_mask(n, band, by_alpha, **mask or {})))
        if satellite:
            self.link(self.new("S", band, lambda n: eirp_mask("eirp_mask_ss", n, band, satellite)))
        return self

    def uplink(self, levels=STATION, sites=(), band=KU_UP, **rules):
        """Typical stations, or one at each (latitude, longitude, dB above ``levels``)."""
        group = self.band("R", band, **rules)
        for number, (lat, lon, above_db) in enumerate(sites or [(None, None, 0)], start=1):
            own = shifted(levels, above_db)
            mask_id = self.new(
                "E", band, lambda n, own=own: eirp_mask("eirp_mask_es", n, band, own)
            )
            station = {"stn_name": f"G{mask_id}", "stn_type": "ST"[not sites], "bmwdth": 1}
            place = {"lat_dec": lat, "long_dec": lon}
            self.add("e_as_stn", grp_id=group, seq_no=number, e_as_id=mask_id, **station, **place)
            self.add("mask_lnk2", scen_id=1, orb_id=-1, mask_id=mask_id, e_as_id=mask_id)
        return self

    def large_station(self, band=KA, **antenna):
        """A 16 m dish on the equator, under its GSO satellite, as notice 55."""
        own = {"ntc_id": 55, "emi_rcp": "R", "beam_name": "A"}
        self.add("notice", ntc_id=55, ntc_type="S")
        self.add("e_stn", ntc_id=55, stn_name="BIG", lat_dec=0, long_dec=20, long_nom=20)
        self.add("grp", **own, grp_id=99, freq_min=band[0] - 600, freq_max=band[1], noise_t=120)
        return self.add("e_ant", **own, **{"gain": 68.2, "ant_diam": 16} | antenna)

    def examine(self, folder, **options):
        return epfd.examine(self.write(folder), jobs=1, challenge=False, **options)

    def coordinate(self, folder, **options):
        return epfd.coordinate(self.write(folder), jobs=1, **options)


def unexamined(result):
    return {
        (entry.kind, entry.subject) for entry in result.ledger if entry.status == "not-examined"
    }


def codes(result):
    return {warning.code for run in result.runs for warning in run.warnings}
