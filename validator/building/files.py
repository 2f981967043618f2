"""A system's description, from a file or a mapping, to the files of its filing."""

import contextlib
import functools
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from reference_engine.basics.errors import InputError
from reference_engine.design.system import System
from reference_engine.design.transmitters import Slot, payload_keys, slots
from reference_engine.generation.payload import Output, Payload
from reference_engine.generation.sections import Section
from validator.basics import caps
from validator.basics.findings import InvalidFilingError
from validator.building import masks
from validator.building.masks import BuiltMask
from validator.building.parameters import parameters_xml
from validator.building.tables import numbered_planes, sns_tables
from validator.readers.sources import Input, Made
from validator.readers.toml_input import Described, checked, digest, name_of, read_keys
from validator.writers.tables import csv_bytes

MaskProgress = Callable[[int, int, int], None]  # a mask's id, its tables done, and all its tables


@dataclass(frozen=True)
class Design:
    """A description that has been read."""

    system: System
    source: Input
    folder: Path  # from which its mask files are named

    def path_of(self, slot: Slot) -> Path:
        """A backslash separates folders on any platform, so that a system file can be shared."""
        return self.folder / (slot.file or "").replace("\\", "/")

    def mask_files(self) -> list[Path]:
        return [self.path_of(slot) for slot in slots(self.system) if slot.file is not None]


@dataclass(frozen=True)
class Build:
    filing: Made
    masks: tuple[BuiltMask, ...]


class _General(Section):
    mask: Output


def read_design(described: Described) -> Design:
    name, keys = name_of(described, "system"), read_keys(described, "system")
    with _naming(name):
        if "shell" not in keys and keys.keys() >= {"band", "antenna"}:
            raise InputError(
                "is the payload of one transmitter, and a whole system is needed here. See: epfd "
                "build --template"
            )
        system = checked(keys, System)
        # Checked here, or a fault would be blamed on the first band that takes these keys.
        checked({"mask": {"id": 1, "form": "alpha"} | system.mask}, _General)
    count = sum(
        shell.satellites or sum(p.satellites or len(p.phases_deg or ()) for p in shell.listed or ())
        for shell in system.shell
    )
    caps.within(count, caps.SATELLITES, name, "satellites")
    folder = Path(described).parent if isinstance(described, str | os.PathLike) else Path()
    return Design(system, Input(name, digest(described)), folder)


def build(design: Design, on_progress: MaskProgress | None = None) -> Build:
    """Every payload and file is checked before any mask is generated."""
    system, built, payloads = design.system, {}, {}
    for slot in (wanted := slots(system)):
        with _naming(f"{design.source.name}: {slot.label}"):
            if slot.file is None:
                payloads[slot.mask_id] = checked(payload_keys(system, slot), Payload)
            else:
                built[slot.mask_id] = masks.from_file(system, slot, design.path_of(slot))
    for slot in (slot for slot in wanted if slot.file is None):
        count = on_progress and functools.partial(on_progress, slot.mask_id)
        with _naming(f"{design.source.name}: {slot.label}"):
            built[slot.mask_id] = masks.generated(slot, payloads[slot.mask_id], count)
    ordered = tuple(built[slot.mask_id] for slot in wanted)
    planes = numbered_planes(system)
    sets = dict(enumerate(system.parameter_sets(), len(wanted) + 1))
    spans = {param_id: (one.low_mhz, one.high_mhz) for param_id, one in sets.items()}
    with _naming(design.source.name):
        tables = sns_tables(system, planes, ordered, spans)
    files = {f"{name}.csv": csv_bytes(rows) for name, rows in tables.items()}
    files |= {f"mask_{one.slot.mask_id}.xml": one.xml for one in ordered}
    for param_id, one in sets.items():
        xml = parameters_xml(system.system, param_id, one, [list(own) for own in planes])
        files[f"operating_{param_id}.xml"] = xml.encode()
    inputs = dict.fromkeys([design.source, *(one.source for one in ordered if one.source)])
    return Build(Made(design.source.name, files, tuple(inputs)), ordered)


@contextlib.contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except InvalidFilingError as error:
        raise InvalidFilingError(f"{place}: {error}", error.findings) from error
    except InputError as error:
        # A payload's messages name keys that a system has in its rules.
        said = str(error).replace("beams.min_elevation_deg", "rules.min_elevation_deg")
        said = said.replace("Lower its angle or its cell", "Lower rules.exclusion_deg, its cell")
        raise InputError(f"{place}: {said}") from error
