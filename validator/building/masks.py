"""One mask of a system as XML: generated from its payload, or taken from a user's file."""

import functools
import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from reference_engine.basics.errors import InputError
from reference_engine.design.system import System, Uplink
from reference_engine.design.transmitters import KIND_NAMES, Slot, in_bandwidth
from reference_engine.examination.planning.stations import mask_beam
from reference_engine.filed.masks import EirpMask, Mask, PfdMask, PointingMask
from reference_engine.generation.payload import Payload
from validator.basics import caps
from validator.basics.findings import Findings, refuse
from validator.basics.text import read_bytes
from validator.readers.documents import KINDS, read_document
from validator.readers.sources import Document, Input
from validator.writers import xml_text
from validator.writers.mask_xml import mask_xml

Counter = Callable[[int, int], None]

_REMEMBERED = 16  # masks; a search changes one rule, and often only some of the masks with it
_generated: dict[Payload, PfdMask | EirpMask] = {}


@dataclass(frozen=True)
class BuiltMask:
    slot: Slot
    mask: Mask
    xml: bytes
    source: Input | None = None  # the user's file

    @property
    def type_code(self) -> str:
        """mask_info.f_mask_type."""
        if isinstance(self.mask, PfdMask):
            return {"alpha": "A", "X": "X", "azimuth": "Z"}[self.mask.kind.partition("_")[0]]
        return "D" if isinstance(self.mask, PointingMask) else "O"

    @functools.cached_property
    def beamwidth_deg(self) -> float:
        """Of a station, for the time step (D4.3)."""
        band = self.slot.band
        assert isinstance(band, Uplink)
        if band.beamwidth_deg:
            return band.beamwidth_deg
        if not (beam := isinstance(self.mask, EirpMask) and mask_beam(self.mask)):
            mend = "Add beamwidth_deg" if self.source else "Give the antenna a main lobe"
            raise InputError(
                f"{self.slot.label}: the time step (D4.3) needs the station's beamwidth, and its "
                f"mask shows no half-power angle. {mend}."
            )
        return round(beam.width_deg, 3)


def generated(slot: Slot, payload: Payload, on_progress: Counter | None) -> BuiltMask:
    if (mask := _generated.pop(payload, None)) is None:
        from reference_engine.generation.generate import generate

        mask = generate(payload, on_progress)
        if slot.kind == "S":  # the Bureau's schema has a satellite's e.i.r.p. in 40 kHz only
            assert isinstance(mask, EirpMask)
            mask = in_bandwidth(mask, 40.0)
    _generated[payload] = mask
    for oldest in list(_generated)[:-_REMEMBERED]:
        _generated.pop(oldest, None)
    return BuiltMask(slot, mask, mask_xml(mask, payload).encode())


def from_file(system: System, slot: Slot, path: Path) -> BuiltMask:
    """The user's XML, with the notice, the name, the id and the band of this system."""
    content, findings, band = read_bytes(path, caps.XML_BYTES), Findings(), slot.band
    parts = read_document(Document.of(str(path), content), findings) or []
    refuse(findings.all(), str(path))
    if len(parts) != 1 or parts[0].mask is None or parts[0].kind != slot.kind:
        raise InputError(f"{path}: must hold one {KIND_NAMES[slot.kind]} mask, and nothing else.")
    (part,) = parts
    if not part.low_mhz <= band.low_mhz < band.high_mhz <= part.high_mhz:
        raise InputError(
            f"{path}: is for {part.low_mhz:.10g} to {part.high_mhz:.10g} MHz, which does not cover "
            f"{band.low_mhz:.10g} to {band.high_mhz:.10g} MHz. Narrow the band, or name another."
        )
    header = {"mask_id": slot.mask_id, "low_freq_mhz": band.low_mhz, "high_freq_mhz": band.high_mhz}
    names = {"ntc_id": system.system.notice_id, "sat_name": system.system.name}
    tag = next(tag for tag, kind in KINDS.items() if kind == slot.kind)
    text, encoding = xml_text.decoded(content)
    text = xml_text.with_attributes(text, "satellite_system", names)
    text = xml_text.with_attributes(text, tag, header | {"ES_ID": -1, "es_id": -1})
    assert part.mask
    source = Input(str(path), hashlib.sha256(content).hexdigest())
    return BuiltMask(slot, part.mask, text.encode(encoding), source)
