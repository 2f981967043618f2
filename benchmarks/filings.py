"""The 4,408 satellites of ``fleets.py`` as files, which any release can read."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from fleets import LOW_SHELLS, SATELLITE_EIRP, STATION_EIRP, pfd_tables

import epfd
from reference_engine.filed.masks import Points

_RULES = {"exclusion_deg": 18, "min_elevation_deg": 25, "max_co_freq": 1}
_CONSTRAINTS = {"min_angle_at_es_deg": 10, "min_angle_at_sat_deg": 5, "max_co_freq_sat": 4}


def _mask(path: Path, element: str, attributes: str, lines: Iterable[str]) -> str:
    head = f'<{element} mask_id="1" low_freq_mhz="10000" high_freq_mhz="20000" {attributes}>'
    parts = ['<satellite_system ntc_id="1" sat_name="LOW">', head, *lines]
    path.write_text("\n".join([*parts, f"</{element}></satellite_system>"]), encoding="utf-8")
    return str(path)


def _points(element: str, name: str, levels: Points) -> str:
    return "".join(f'<{element} {name}="{at}">{db:.2f}</{element}>' for at, db in levels.items())


def _pfd(path: Path, top_db: float) -> str:
    def lines() -> Iterator[str]:
        for lat, table in pfd_tables(top_db, 18).items():
            rows = (f'<by_b b="{b}">{_points("pfd", "c", table[b])}</by_b>' for b in sorted(table))
            yield f'<by_a a="{lat}">{"".join(rows)}</by_a>'

    axes = 'a_name="latitude" b_name="alpha" c_name="deltaLongitude"'
    return _mask(path, "pfd_mask", f'refbw_khz="40" type="alpha_deltaLongitude" {axes}', lines())


def _by_angle(path: Path, of: str, levels: Points) -> str:
    attributes = 'a_name="latitude" d_name="separation angle"'
    attributes += ' refbw_khz="40" ES_ID="-1"' if of == "es" else ""
    line = f'<by_a a="0">{_points("eirp", "d", levels)}</by_a>'
    return _mask(path, f"eirp_mask_{of}", attributes, [line])


def _by_pointing(path: Path) -> str:
    def lines() -> Iterator[str]:
        yield '<by_a a="0">'
        for azimuth in range(0, 360, 15):
            yield f'<by_c c="{azimuth}">'
            for elevation in range(10, 91, 10):
                top_db = -20 - elevation / 7 - abs(azimuth - 100) / 50
                levels: Points = {e: top_db - abs(e) / 9 for e in (-60, 0, 60)}
                yield f'<by_d d="{elevation}">{_points("eirp", "e", levels)}</by_d>'
            yield "</by_c>"
        yield "</by_a>"

    axes = 'a_name="latitude" c_name="azimuth" d_name="elevation" e_name="DeltaLongES"'
    return _mask(path, "eirp_mask_es", f'format="A" refbw_khz="40" ES_ID="-1" {axes}', lines())


def write_low_system(folder: Path, edition: int) -> Path:
    """For S.1503-4, its uplink has a mask of format A, a cap at the satellite and both angles."""
    folder.mkdir()
    satellite = _by_angle(folder / "satellite.xml", "ss", SATELLITE_EIRP)
    uplink: dict[str, Any] = {"low_mhz": 14000, "high_mhz": 14500, "beamwidth_deg": 3}
    uplink |= {"density_per_km2": 2.8e-6, "spacing_km": 600}
    if edition == 4:
        uplink |= {"eirp_mask": _by_pointing(folder / "station.xml"), "rules": _CONSTRAINTS}
    else:
        uplink["eirp_mask"] = _by_angle(folder / "station.xml", "es", STATION_EIRP)
    downlinks = [
        {
            "low_mhz": low_mhz,
            "high_mhz": high_mhz,
            "pfd_mask": _pfd(folder / f"{low_mhz}.xml", top_db),
            "eirp_mask": satellite,
            "rules": {"max_co_freq": most},
        }
        for low_mhz, high_mhz, top_db, most in ((10700, 12700, -146, 1), (17800, 18600, -140, 8))
    ]
    shells = [
        {
            "pattern": "delta",
            "satellites": planes * slots,
            "planes": planes,
            "phasing": 1,
            "inclination_deg": inclination_deg,
            "height_km": height_km,
            "first_node_deg": first_node_deg,
        }
        for (height_km, inclination_deg, planes, slots), first_node_deg in zip(
            LOW_SHELLS, itertools.count(0, 7)
        )
    ]
    system = {"system": {"name": "LOW", "notice_id": 1}, "shell": shells, "rules": _RULES}
    epfd.build(
        system | {"downlink": downlinks, "uplink": [uplink]}, folder / "filing", edition=edition
    )
    return folder / "filing"
