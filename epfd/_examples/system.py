"""An invented system from a few figures, as the files of a filing."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

Row = Mapping[str, object]
Levels = tuple[tuple[float, float], ...]  # an angle in degrees, and dB against the highest level

_DELTA_LONG = ((-90, -2.5), (-30, -0.4), (10, 0), (45, -1), (90, -3))
_STATION = ((0, 0), (1, -3), (3, -21), (5, -27), (10, -34.5), (20, -42), (48, -51.5), (180, -51.5))
_SATELLITE = ((0, 0), (20, -3.5), (40, -6), (55, -10), (70, -22), (100, -30), (180, -35))


@dataclass(frozen=True)
class System:
    """One shell on a repeating track, with a downlink and perhaps an uplink.

    Levels are in 40 kHz.
    """

    notice_id: int
    name: str
    planes: int
    per_plane: int
    inclination_deg: float
    apogee_km: float
    perigee_km: float
    min_height_km: float
    repeat_s: int
    down_mhz: tuple[int, int]
    pfd_db: float  # the highest of the mask
    isolation_db: float  # how much lower it is towards the GSO arc
    exclusion_deg: float  # at the equator
    min_elevation_deg: float
    max_co_freq: int
    min_duration_s: int | None = None
    satellite_eirp_db: float | None = None  # where Table 22-3 applies
    up_mhz: tuple[int, int] | None = None
    station_eirp_db: float = 0.0
    gateways: tuple[int, int] | None = None  # a latitude, and MAX_CO_FREQ within 0.5° of it

    def files(self) -> dict[str, str]:
        """The text of each file, by its name."""
        down, up = self.down_mhz, self.up_mhz
        parts = [(1, "P", down, self._pfd_mask(1, down)), (4, "R", down, self._parameters(4, down))]
        if self.satellite_eirp_db is not None:
            mask = self._eirp_mask("ss", 2, down, self.satellite_eirp_db, _SATELLITE)
            parts.append((2, "S", down, mask))
        if up:
            parts.append((3, "E", up, self._eirp_mask("es", 3, up, self.station_eirp_db, _STATION)))
            parts.append((5, "R", up, self._parameters(5, up)))
        ids = {kind: [part[0] for part in parts if part[1] == kind] for kind in "PSER"}
        bands = [
            (number, {"emi_rcp": way, "freq_min": band[0], "freq_max": band[1]})
            for number, way, band in ((1, "E", down), (2, "R", up))
            if band
        ]
        everywhere = {"scen_id": 1, "orb_id": -1}
        tables: dict[str, Iterable[Row]] = {
            "notice": [{"ntc_type": "N", "ntf_rsn": "C"}],
            "non_geo": [{"sat_name": self.name, "ref_body": "T", "nbr_plane": self.planes}],
            "orbit": self._orbits(),
            "phase": self._phases(),
            "grp": [{"grp_id": number, **band} for number, band in bands],
            "epfd_param": [{"scen_id": 1, "scen_name": "All bands"}],
            "epfd_freq": [{"scen_id": 1, "seq_no": number, **band} for number, band in bands],
            "mask_info": [
                {"mask_id": number, "f_mask": kind, "freq_min": low, "freq_max": high}
                for number, kind, (low, high), _ in sorted(parts)
            ],
            "mask_lnk1": [everywhere | {"mask_id": number} for number in ids["P"] + ids["S"]],
            "mask_lnk3": [{"param_id": number} for number in ids["R"]],
        }
        if up:
            station = {"e_as_id": 1, "stn_name": "TERMINAL", "stn_type": "T", "bmwdth": 2}
            tables["e_as_stn"] = [{"grp_id": 2, "seq_no": 1, **station}]
            tables["mask_lnk2"] = [everywhere | {"mask_id": 3, "e_as_id": -1}]
        files = {f"{name}.csv": as_csv(self.notice_id, rows) for name, rows in tables.items()}
        for number, kind, _, lines in parts:
            files[f"{'operating' if kind == 'R' else 'mask'}_{number}.xml"] = self._xml(lines)
        return files

    def _orbits(self) -> Iterator[Row]:
        minutes, seconds = divmod(self.repeat_s, 60)
        for plane in range(self.planes):
            node_deg = round(360 * plane / self.planes, 3)
            yield {
                "orb_id": plane + 1,
                "nbr_sat_pl": self.per_plane,
                "inclin_ang": self.inclination_deg,
                "apog_km": self.apogee_km,
                "perig_km": self.perigee_km,
                "op_ht_km": self.min_height_km,
                "perig_arg": 270 if self.apogee_km > self.perigee_km else 0,
                "right_asc": node_deg,
                "long_asc": node_deg,
                "f_stn_keep": "Y",
                "keep_rnge": 0.5,
                "rpt_prd_dd": 0,
                "rpt_prd_hh": minutes // 60,
                "rpt_prd_mm": minutes % 60,
                "rpt_prd_ss": seconds,
                "f_precess": "N",
            }

    def _phases(self) -> Iterator[Row]:
        """A Walker pattern with a phasing of 1."""
        for plane in range(self.planes):
            for slot in range(self.per_plane):
                phase_deg = round(360 * (slot + plane / self.planes) / self.per_plane, 3)
                yield {"orb_id": plane + 1, "orb_sat_id": slot + 1, "phase_ang": phase_deg}

    def _latitudes_deg(self) -> range:
        top = 15 * math.ceil(self.inclination_deg / 15)
        return range(-top, top + 1, 15)

    def _pfd_mask(self, mask_id: int, band: tuple[int, int]) -> Iterator[str]:
        """Beams keep out of the exclusion zone, so only side lobes reach a station inside it."""
        zone, dark = self.exclusion_deg, -self.isolation_db
        south: Levels = ((0.6 * zone, dark + 1), (zone, -7), (2 * zone, -1), (60, 0), (180, -2))
        north = tuple((-alpha, level - 0.6) for alpha, level in reversed(south))
        axes = 'type="alpha_deltaLongitude" b_name="alpha" c_name="deltaLongitude"'
        yield f'<pfd_mask mask_id="{mask_id}" {_band(band)} refbw_khz="40" {axes}>'
        for lat_deg in self._latitudes_deg():
            top_db = self.pfd_db + _taper_db(lat_deg)
            yield f'  <by_a a="{lat_deg}">'
            for alpha, level in (*north, (0, dark), *south):
                row = (f'<pfd c="{c}">{top_db + level + db:.1f}</pfd>' for c, db in _DELTA_LONG)
                yield f'    <by_b b="{alpha:g}">{"".join(row)}</by_b>'
            yield "  </by_a>"
        yield "</pfd_mask>"

    def _eirp_mask(
        self, of: str, mask_id: int, band: tuple[int, int], top_db: float, levels: Levels
    ) -> Iterator[str]:
        station = ' refbw_khz="40" ES_ID="-1"' if of == "es" else ""
        header = f'mask_id="{mask_id}" {_band(band)} d_name="separation angle"{station}'
        yield f"<eirp_mask_{of} {header}>"
        for lat_deg in self._latitudes_deg():
            yield f'  <by_a a="{lat_deg}">'
            for angle, level in levels:
                yield f'    <eirp d="{angle}">{top_db + level + _taper_db(lat_deg):.1f}</eirp>'
            yield "  </by_a>"
        yield f"</eirp_mask_{of}>"

    def _parameters(self, param_id: int, band: tuple[int, int]) -> Iterator[str]:
        stations = 'es_lat_min="-60" es_lat_max="70" es_density="0.0000005" es_distance="1500"'
        yield f'<non_gso_operating_parameters param_id="{param_id}" {_band(band)} {stations}>'
        yield '  <min_exclude c="0">'
        for lat_deg, share in ((-60, 0.85), (0, 1), (60, 0.8)):
            zone_deg = round(share * self.exclusion_deg, 1)
            yield f'    <exclusion_zone_angle a="{lat_deg}">{zone_deg:g}</exclusion_zone_angle>'
        yield "  </min_exclude>"
        downlink = band == self.down_mhz
        caps = {0: self.max_co_freq if downlink else 1}
        if self.gateways and downlink:
            lat_deg, cap = self.gateways
            caps = {lat_deg - 1: self.max_co_freq, lat_deg: cap, lat_deg + 1: self.max_co_freq}
        yield from (f'  <max_co_freq a="{lat}">{cap}</max_co_freq>' for lat, cap in caps.items())
        if self.min_duration_s and downlink:
            yield f'  <min_duration a="0">{self.min_duration_s}</min_duration>'
        for lat_deg, less_deg in ((-55, 5), (0, 0), (55, 5)):
            elevation = f'<elev_angle b="0">{self.min_elevation_deg - less_deg:g}</elev_angle>'
            yield f'  <min_elev a="{lat_deg}">{elevation}</min_elev>'
        yield "</non_gso_operating_parameters>"

    def _xml(self, lines: Iterable[str]) -> str:
        head = f'<satellite_system ntc_id="{self.notice_id}" sat_name="{self.name}">'
        return "\n".join(
            ['<?xml version="1.0" encoding="UTF-8"?>', head, *lines, "</satellite_system>\n"]
        )


def _band(band: tuple[int, int]) -> str:
    return f'low_freq_mhz="{band[0]}" high_freq_mhz="{band[1]}" a_name="latitude"'


def _taper_db(lat_deg: float) -> float:
    """The power is highest at 30° north, where the traffic is."""
    return -abs(lat_deg - 30) / 45


def as_csv(notice_id: int, rows: Iterable[Row]) -> str:
    """A table of one notice."""
    filled = [{"ntc_id": notice_id, **row} for row in rows]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(filled[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(filled)
    return text.getvalue()
