"""The SNS tables of a system (Table 4), in the layout of v10, with one scenario."""

from collections.abc import Iterator, Mapping, Sequence

from reference_engine.design.shells import DAY_S, Plane, Shell
from reference_engine.design.system import System, Uplink
from reference_engine.design.transmitters import Slot
from validator.building.masks import BuiltMask
from validator.writers.tables import Rows

Row = Mapping[str, object]
Planes = Sequence[Mapping[int, Plane]]  # of each shell, by orb_id

_EVERY = -1


def numbered_planes(system: System) -> Planes:
    planes: list[dict[int, Plane]] = []
    for shell in system.shell:
        planes.append(dict(enumerate(shell.plane_list(), 1 + sum(map(len, planes)))))
    return planes


def sns_tables(
    system: System,
    planes: Planes,
    masks: Sequence[BuiltMask],
    sets: Mapping[int, tuple[float, float]],
) -> dict[str, Rows]:
    """``sets`` has the frequencies of each parameter set."""
    ranges = dict.fromkeys(_range(mask.slot) for mask in masks)
    groups = {each: number for number, each in enumerate(ranges, 1)}
    bands = [dict(zip(("emi_rcp", "freq_min", "freq_max"), each, strict=True)) for each in groups]
    count = sum(map(len, planes))
    stations, station_links = _stations([mask for mask in masks if mask.slot.kind == "E"], groups)
    tables: dict[str, list[Row]] = {
        "notice": [{"ntc_type": "N", "ntf_rsn": "C"}],
        "non_geo": [{"sat_name": system.system.name, "ref_body": "T", "nbr_plane": count}],
        "orbit": [row for pair in zip(system.shell, planes, strict=True) for row in _orbits(*pair)],
        "phase": [
            {"orb_id": orb_id, "orb_sat_id": number, "phase_ang": phase_deg}
            for shell in planes
            for orb_id, plane in shell.items()
            for number, phase_deg in enumerate(plane.phases_deg, 1)
        ],
        "grp": [{"grp_id": number, **band} for number, band in enumerate(bands, 1)],
        "epfd_param": [{"scen_id": 1, "scen_name": "All bands"}],
        "epfd_freq": _in_scenario(bands),
        "mask_info": [
            *(_info(m.slot.mask_id, m.slot.kind, m.type_code, _range(m.slot)[1:]) for m in masks),
            *(_info(param_id, "R", None, span) for param_id, span in sets.items()),
        ],
        "mask_lnk1": _in_scenario(
            [
                {"orb_id": orb_id, "mask_id": mask.slot.mask_id}
                for mask in masks
                if mask.slot.kind != "E"
                for orb_id in _linked(mask.slot, planes)
            ]
        ),
        "mask_lnk2": _in_scenario(station_links),
        "mask_lnk3": [{"param_id": param_id} for param_id in sets],
        "e_as_stn": stations,
    }
    notice_id = system.system.notice_id
    return {
        name: (["ntc_id", *rows[0]], [[notice_id, *row.values()] for row in rows])
        for name, rows in tables.items()
        if rows
    }


def _range(slot: Slot) -> tuple[str, float, float]:
    return "R" if slot.kind == "E" else "E", slot.band.low_mhz, slot.band.high_mhz


def _in_scenario(rows: Sequence[Row]) -> list[Row]:
    return [{"scen_id": 1, "seq_no": number, **row} for number, row in enumerate(rows, 1)]


def _info(mask_id: int, kind: str, code: str | None, span_mhz: Sequence[float]) -> Row:
    span = {"freq_min": span_mhz[0], "freq_max": span_mhz[1]}
    return {"mask_id": mask_id, "f_mask": kind, "f_mask_type": code, **span}


def _linked(slot: Slot, planes: Planes) -> list[int]:
    if len(slot.shells) == len(planes):
        return [_EVERY]
    return [orb_id for shell in slot.shells for orb_id in planes[shell]]


def _orbits(shell: Shell, planes: Mapping[int, Plane]) -> Iterator[Row]:
    orbit, repeat = shell.orbit(), shell.repeat
    days, seconds = divmod(int(orbit.repeat_s or 0), DAY_S)
    period = {"dd": days, "hh": seconds // 3600, "mm": seconds // 60 % 60, "ss": seconds % 60}
    precession = repeat.precession_deg_day if repeat else None
    for orb_id, plane in planes.items():
        yield {
            "orb_id": orb_id,
            "nbr_sat_pl": len(plane.phases_deg),
            "inclin_ang": orbit.inclination_deg,
            "apog_km": orbit.apogee_km,
            "perig_km": orbit.perigee_km,
            "op_ht_km": orbit.min_height_km,
            "perig_arg": orbit.perigee_deg,
            "right_asc": plane.node_deg,
            "long_asc": plane.node_deg,
            "f_stn_keep": "Y" if repeat else "N",
            "keep_rnge": repeat.keep_range_deg if repeat else None,
            **{f"rpt_prd_{unit}": part if repeat else None for unit, part in period.items()},
            "f_precess": "N" if precession is None else "Y",
            "precession": precession,
        }


def _stations(
    masks: Sequence[BuiltMask], groups: Mapping[tuple[str, float, float], int]
) -> tuple[list[Row], list[Row]]:
    """The rows of e_as_stn and of mask_lnk2."""
    stations: list[Row] = []
    links: list[Row] = []
    for mask in masks:
        band = mask.slot.band
        assert isinstance(band, Uplink)
        for number, site in enumerate(band.sites or [None], 1):
            stations.append(
                {
                    "grp_id": groups[_range(mask.slot)],
                    "seq_no": number,
                    "e_as_id": len(stations) + 1,
                    "stn_name": site.name if site else "TYPICAL",
                    "stn_type": "S" if site else "T",
                    "lat_dec": site and site.lat_deg,
                    "long_dec": site and site.lon_deg,
                    "bmwdth": mask.beamwidth_deg,
                }
            )
            station_id = len(stations) if site else _EVERY
            links.append({"orb_id": _EVERY, "mask_id": mask.slot.mask_id, "e_as_id": station_id})
    return stations, links
