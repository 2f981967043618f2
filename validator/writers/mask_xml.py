"""A mask as XML (C4.2 to C4.4), in the form that is filed with the Bureau."""

from collections.abc import Iterable, Iterator
from xml.sax.saxutils import quoteattr

from reference_engine.filed.masks import EirpMask, PfdMask
from reference_engine.generation.payload import Payload, System


def mask_xml(mask: PfdMask | EirpMask, payload: Payload) -> str:
    """One row to a line. An e.i.r.p. point has ``d`` where the Recommendation prints ``b``."""
    header: dict[str, str | float] = {
        "mask_id": mask.mask_id,
        "low_freq_mhz": mask.low_mhz,
        "high_freq_mhz": mask.high_mhz,
        "refbw_khz": mask.bandwidth_khz,
        "a_name": "latitude",
    }
    if isinstance(mask, PfdMask):
        tag, (b_name, c_name) = "pfd_mask", mask.kind.split("_")
        header |= {"type": mask.kind, "b_name": b_name, "c_name": c_name}
    else:
        tag = "eirp_mask_es" if payload.station else "eirp_mask_ss"
        header["d_name"] = "separation angle"
        if payload.station:
            header |= {"min_elev": payload.station.min_elevation_deg, "ES_ID": payload.station.id}
        elif mask.bandwidth_khz == 40:  # the default of C4.1; the Bureau's schema has no such field
            del header["refbw_khz"]
    lines = [f"<{tag}{attributes(header.items())}>", *_tables(mask), f"</{tag}>"]
    return document(payload.system, lines)


def document(system: System, lines: Iterable[str]) -> str:
    """A whole file, around the lines of a mask or a parameter set."""
    names = attributes({"ntc_id": system.notice_id, "sat_name": system.name}.items())
    head = ['<?xml version="1.0" encoding="UTF-8"?>', f"<satellite_system{names}>"]
    return "\n".join([*head, *lines, "</satellite_system>\n"])


def _tables(mask: PfdMask | EirpMask) -> Iterator[str]:
    def points(row: int, tag: str, axis: str) -> Iterator[str]:
        for angle, level in zip(*(each.tolist() for each in mask.rows.row(row)), strict=True):
            yield f'<{tag} {axis}="{number(angle)}">{number(level)}</{tag}>'

    for table, lat_deg in enumerate(mask.latitudes_deg):
        yield f'<by_a a="{number(lat_deg)}">'
        if isinstance(mask, PfdMask):
            for row in range(*mask.table_start[table : table + 2]):
                levels = "".join(points(row, "pfd", "c"))
                yield f'<by_b b="{number(mask.b_deg[row])}">{levels}</by_b>'
        else:
            yield from points(table, "eirp", "d")
        yield "</by_a>"


def attributes(pairs: Iterable[tuple[str, object]]) -> str:
    return "".join(
        f" {name}={quoteattr(number(value) if isinstance(value, float) else str(value))}"
        for name, value in pairs
    )


def number(value: float) -> str:
    return f"{value + 0.0:.6f}".rstrip("0").rstrip(".")
