"""The built-in filings. Every system, station and figure in them is invented."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from epfd._examples.system import System, as_csv

# Eight orbits while the Earth turns once under the plane, by eqs (20) to (25).
_DEMO = System(
    notice_id=999000001,
    name="EXAMPLE-KA",
    planes=12,
    per_plane=16,
    inclination_deg=53,
    apogee_km=4144.59,
    perigee_km=4144.59,
    min_height_km=4144.59,
    repeat_s=85917,
    down_mhz=(17800, 18600),
    pfd_db=-133.5,
    isolation_db=43,
    exclusion_deg=12,
    min_elevation_deg=35,
    max_co_freq=2,
    satellite_eirp_db=4,
    up_mhz=(27500, 28600),
    station_eirp_db=29,
)

# Five orbits to a turn. Few satellites that move slowly are quick to examine.
SMALL = replace(
    _DEMO,
    notice_id=999000002,
    name="EXAMPLE-MEO",
    planes=4,
    per_plane=6,
    inclination_deg=45,
    apogee_km=8034.05,
    perigee_km=8034.05,
    min_height_km=8034.05,
    repeat_s=86067,
    min_elevation_deg=25,
    satellite_eirp_db=8,
    up_mhz=None,
)

# Two orbits to a turn, at the inclination at which the apogee stays in the north.
ELLIPTICAL = System(
    notice_id=999000003,
    name="EXAMPLE-HEO",
    planes=4,
    per_plane=1,
    inclination_deg=63.4,
    apogee_km=39295.4,
    perigee_km=1057.1,
    min_height_km=22000,
    repeat_s=86133,
    down_mhz=(19700, 20200),
    pfd_db=-138,
    isolation_db=40,
    exclusion_deg=22,
    min_elevation_deg=25,
    max_co_freq=1,
    min_duration_s=1200,
)


def _failing() -> dict[str, str]:
    return replace(SMALL, pfd_db=-125).files()


def _faulty() -> dict[str, str]:
    files = SMALL.files()
    for name, right, wrong in (
        ("orbit.csv", "999000002,3,6,45,", "999000002,3,6,450,"),
        ("phase.csv", "999000002,2,4,195.0\n", ""),
        ("mask_2.xml", '<eirp d="70">-14.0</eirp>', '<eirp d="70">14.0</eirp>'),
    ):
        files[name] = files[name].replace(right, wrong, 1)
    return files


def _large_station() -> dict[str, str]:
    """A notice of No. 9.7A in a folder of its own, beside the non-GSO system's."""
    beam = {"emi_rcp": "R", "beam_name": "MAIN"}
    band = {"freq_min": 17800, "freq_max": 18600, "bdwdth": 800_000}
    tables: dict[str, dict[str, object]] = {
        "notice": {"ntc_type": "S", "ntf_rsn": "C"},
        "e_stn": {"stn_name": "EXAMPLE-ES", "lat_dec": 38.5, "long_dec": -9, "long_nom": -30},
        "e_ant": {**beam, "gain": 68.9, "ant_diam": 18, "bmwdth": 0.066},
        "grp": {"grp_id": 101, **beam, **band, "noise_t": 160},
    }
    station = {f"station/{name}.csv": as_csv(999000101, [row]) for name, row in tables.items()}
    return {f"system/{name}": text for name, text in SMALL.files().items()} | station


def _stripe() -> dict[str, str]:
    """S.1503 looks for the strongest single satellite, so it does not see where more are added."""
    return replace(
        SMALL,
        pfd_db=-128.5,
        max_co_freq=1,
        gateways=(41, 6),
        satellite_eirp_db=None,
        down_mhz=(18400, 18600),
    ).files()


def _neighbours() -> dict[str, str]:
    systems = {
        "meo": SMALL,
        "heo": replace(
            ELLIPTICAL, down_mhz=(17800, 18600), satellite_eirp_db=8, min_duration_s=None
        ),
    }
    return {
        f"{folder}/{name}": text
        for folder, one in systems.items()
        for name, text in one.files().items()
    }


class Example(NamedTuple):
    summary: str
    command: str  # the one to try it with
    files: Callable[[], dict[str, str]]
    folders: tuple[str, ...] = ("",)  # within it: those to give to the command


EXAMPLES: Mapping[str, Example] = {
    "demo": Example(
        "192 satellites in Ka band, in all three directions. It passes.", "examine", _DEMO.files
    ),
    "failing": Example(
        "24 satellites with too much power. Valid, but it fails a limit.",
        "examine",
        _failing,
    ),
    "faulty": Example(
        "24 satellites, filed with three mistakes. Mended, it passes.", "validate", _faulty
    ),
    "elliptical": Example(
        "4 satellites in elliptical orbits, with a track duration. It passes.",
        "examine",
        ELLIPTICAL.files,
    ),
    "large-station": Example(
        "An 18 m earth station and a system that must coordinate (No. 9.7A).",
        "coordinate",
        _large_station,
    ),
    "stripe": Example(
        "24 satellites that pass S.1503, but exceed a limit at one latitude.", "survey", _stripe
    ),
    "neighbours": Example(
        "Two systems in one band, within the limits of Resolution 76 together.",
        "aggregate",
        _neighbours,
        ("meo", "heo"),
    ),
}
