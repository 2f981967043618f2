"""Generating masks (Part C), verifying them (E3) and drawing them."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib import resources
from pathlib import Path
from typing import get_args

from epfd import __version__
from epfd._api.callbacks import Counter, either
from epfd._notebook import shown_as_summary
from epfd._running.arguments import one_number
from epfd._running.systems import AnyFiling, label_of, listed_sources, sources_of
from reference_engine import generation
from reference_engine.basics.errors import InputError
from reference_engine.filed.masks import EirpMask, Mask, PfdMask, PointingMask
from reference_engine.filed.operating import Curve
from reference_engine.generation.payload import Form, Orbit, Payload
from reference_engine.generation.verdict import SEARCH_STEP_DEG, TOLERANCE_DB, MaskVerification
from validator.basics.findings import catalogue, listing, refuse
from validator.filing import Validation, read_filing
from validator.notice.parts import same_name
from validator.readers.toml_input import Described, checked, name_of, read_keys
from validator.writers.atomic import write_atomically
from validator.writers.folder import output_folder, publish

_Path = str | os.PathLike[str]

TEMPLATES = ("steered", "fixed", "station")


@dataclass(frozen=True)
class GeneratedMask:
    """A mask that was written. The peak is in dB(W/m²) or dBW, in its bandwidth."""

    path: Path
    mask_id: int
    form: Form
    tables: int
    points: int
    peak_db: float
    bandwidth_khz: float

    def __str__(self) -> str:
        unit = "dBW" if self.form.endswith("eirp") else "dB(W/m²)"
        return (
            f"{self.path}: mask {self.mask_id} ({self.form}), {self.tables} latitude "
            f"table{'s' * (self.tables > 1)}, {self.points:,} points, "
            f"peak {self.peak_db:.2f} {unit} in {self.bandwidth_khz:g} kHz"
        )


@dataclass(frozen=True)
class MaskPlot:
    """A picture that was written, and what it leaves out."""

    path: Path
    mask_ids: tuple[int, ...]
    notes: tuple[str, ...]

    def __str__(self) -> str:
        ids = ", ".join(map(str, self.mask_ids))
        return f"{self.path}: mask{'s' * (len(self.mask_ids) > 1)} {ids}"


shown_as_summary(MaskVerification)
shown_as_summary(GeneratedMask, MaskPlot, text=str)


def mask_template(name: str = "steered") -> str:
    """A commented payload that runs as it stands: ``steered``, ``fixed`` or ``station``."""
    if name not in TEMPLATES:
        raise InputError(f"there is no template {name!r}. Use one of: {', '.join(TEMPLATES)}.")
    folder = resources.files(generation) / "templates"
    return (folder / f"{name}.toml").read_text(encoding="utf-8")


def generate_mask(
    payload: Described,
    out: _Path,
    *,
    form: str | None = None,
    mask_id: int | None = None,
    on_progress: Counter | None = None,
    progress: Counter | None = None,
) -> GeneratedMask:
    """Write the mask of the payload in a TOML file or a mapping as XML.

    ``form`` and ``mask_id`` replace those of the file. ``on_progress``, or ``progress``, gets
    the number of latitude tables done and the number in all.
    """
    from validator.writers.mask_xml import mask_xml

    described, path = _payload(payload), _output(out, ".xml")
    forms = [each for each in get_args(Form) if (each == "station_eirp") == bool(described.station)]
    if form is not None and form not in forms:
        raise InputError(
            f"{_name(payload)}: cannot give the form {form!r}. Use {' or '.join(forms)}."
        )
    _within("the mask id", mask_id, 1, 999_999_999)
    asked = {"form": form or described.mask.form, "id": mask_id or described.mask.id}
    described = described.model_copy(update={"mask": described.mask.model_copy(update=asked)})

    from reference_engine.generation.generate import generate

    with _naming(payload):
        mask = generate(described, either(on_progress, progress))
    write_atomically(path, mask_xml(mask, described))
    levels = mask.rows.levels_db
    size = mask.latitudes_deg.size, levels.size, float(levels.max()), mask.bandwidth_khz
    return GeneratedMask(path, mask.mask_id, described.mask.form, *size)


def verify_mask(
    mask: AnyFiling,
    payload: Described,
    *,
    mask_id: int | None = None,
    notice: int | None = None,
    tolerance_db: float = TOLERANCE_DB,
    step_deg: float = SEARCH_STEP_DEG,
    out: _Path | None = None,
    on_progress: Counter | None = None,
    progress: Counter | None = None,
) -> MaskVerification:
    """Compare a mask, alone or inside a filing, with the payload in a TOML file or a mapping.

    The result's ``verdict`` is "pass", "fail" or "undecided". The folder ``out`` gets
    verification.json and report.html.
    """
    with output_folder(out, "verification.json") as folder:
        count = either(on_progress, progress)
        result = _verified(mask, payload, mask_id, notice, tolerance_db, step_deg, count)
        if folder is not None:
            from reports.masks.verification import as_html, as_json

            record = as_json(result, __version__) + "\n"
            publish(folder, {"verification.json": record, "report.html": as_html(result)})
    return result


def _verified(
    mask: AnyFiling,
    payload: Described,
    mask_id: int | None,
    notice: int | None,
    tolerance_db: float,
    step_deg: float,
    count: Counter | None,
) -> MaskVerification:
    _within("the tolerance", tolerance_db, 0, 10)
    _within("the step", step_deg, 0.25, 5)
    described, sources = _payload(payload), listed_sources(mask)
    read = read_filing(sources_of(sources), notice=notice)
    # Neither a rise nor the edition changes what a mask says.
    refuse(read.findings, listing(map(label_of, sources)), ("eirp-rises", "edition-mask"))
    filed = _one(_chosen(read, mask_id))
    label, band = f"mask {filed.mask_id}", described.band
    if not isinstance(filed, PfdMask | EirpMask):
        raise InputError(f"{label} is of format A, which cannot be verified. Give one of format T.")
    if (filed in read.station_masks) != bool(described.station):
        ours, theirs = ("station", "satellite") if described.station else ("satellite", "station")
        raise InputError(
            f"{_name(payload)} describes a {ours}, but {label} is a {theirs}'s. Match them."
        )
    bands = [f"{each.low_mhz:.10g} to {each.high_mhz:.10g} MHz" for each in (band, filed)]
    if filed.high_mhz <= band.low_mhz or band.high_mhz <= filed.low_mhz:
        raise InputError(
            f"{_name(payload)}: band is {bands[0]}, but {label} is for {bands[1]}. "
            "Choose another mask."
        )
    notes = []
    if bands[0] != bands[1]:
        notes.append(f"The payload is for {bands[0]} and the mask for {bands[1]}.")
    if not same_name(read.name, described.system.name):
        notes.append(
            f"The payload is that of {described.system.name}, the mask that of {read.name}."
        )

    from reference_engine.generation.verify import verify

    with _naming(payload):
        result = verify(filed, described, tolerance_db, step_deg, count)
    return replace(result, notes=tuple(notes))


def plot_mask(
    mask: AnyFiling,
    out: _Path,
    *,
    mask_id: int | None = None,
    notice: int | None = None,
    latitudes_deg: Sequence[float] = (),
    payload: Described | None = None,
    exclusion_deg: float | None = None,
    height_km: float | None = None,
) -> MaskPlot:
    """Draw masks, alone or inside a filing, to an .svg or .png file (one) or .html file (all).

    The exclusion angle and the orbit are those of the filing or the payload, unless
    ``exclusion_deg`` (α, or X on a mask in X) or ``height_km`` is given.
    """
    path = _output(out, ".svg", ".png", ".html")
    _within("the exclusion angle", exclusion_deg, 0, 90)
    _within("the height", height_km, 100, 100_000)
    for lat_deg in latitudes_deg:
        _within("a latitude", lat_deg, -90, 90)
    described = None if payload is None else _payload(payload)
    read, page = read_filing(sources_of(mask), notice=notice), path.suffix.lower() == ".html"
    masks = _chosen(read, mask_id) if page else [_one(_chosen(read, mask_id), " or an .html file")]
    errors = dict.fromkeys(each.rule for each in read.findings if each.severity == "error")
    notes = [f"The input has errors ({listing(errors)}). See: epfd validate"] * bool(errors)
    try:
        filings = read.checked([rule for rule in errors if catalogue()[rule].if_waived])
    except InputError:  # masks alone, or a filing too faulty to say which planes use them
        filings = ()

    from reference_engine.generation import picture
    from reports.masks import plot

    circle = None if height_km is None else Orbit(inclination_deg=90.0, height_km=height_km)
    pictures: list[plot.Picture] = []
    for each in masks:
        if isinstance(each, PfdMask):
            zones = (
                picture.payload_zones(described)
                if described
                else picture.filed_zones(filings, each)
            )
            orbits = [zone.orbit for zone in zones] or [described.orbit if described else None]
            orbit = circle or min(orbits, key=lambda one: one.lowest_km if one else 0)
            if exclusion_deg is not None:
                curve, in_x = Curve.constant(exclusion_deg), each.kind == "X_deltaLongitude"
                zones = [picture.Zone("X" if in_x else "alpha", curve, orbit)]
            zones = [*dict.fromkeys(replace(zone, orbit=circle or zone.orbit) for zone in zones)]
            pictures.append(picture.pfd_picture(each, zones, orbit, latitudes_deg))
        elif isinstance(each, EirpMask | PointingMask):
            owner: picture.Transmitter = "station" if each in read.station_masks else "satellite"
            pictures.append(picture.eirp_picture(each, owner, latitudes_deg))
    if page:
        write_atomically(path, plot.as_html(pictures, read.name, notes))
    else:
        write_atomically(path, plot.as_image(pictures[0], read.name, path.suffix.lower()[1:]))
    notes += [f"Mask {each.mask.mask_id}: {note}" for each in pictures for note in each.notes]
    return MaskPlot(path, tuple(each.mask_id for each in masks), tuple(notes))


def _payload(payload: Described) -> Payload:
    keys = read_keys(payload, "payload")
    with _naming(payload):
        if "shell" in keys:
            raise InputError(
                "describes a whole system, and the payload of one transmitter is needed here. See: "
                "epfd mask generate --template"
            )
        return checked(keys, Payload)


def _name(payload: Described) -> str:
    return name_of(payload, "payload")


@contextlib.contextmanager
def _naming(payload: Described) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{_name(payload)}: {error}") from error


def _within(what: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low <= (value := one_number(what, value)) <= high:
        raise InputError(f"{what} is {value:g}. Give a number from {low:.10g} to {high:.10g}.")


def _output(out: _Path, *suffixes: str) -> Path:
    """Checked before the work starts. No suffix allowed here is that of an input."""
    path = Path(out)
    if path.suffix.lower() not in suffixes or path.is_dir():
        raise InputError(f"{path}: name an output file that ends in {' or '.join(suffixes)}.")
    return path


def _chosen(read: Validation, mask_id: int | None) -> list[Mask]:
    masks = [each for each in read.masks if mask_id in (None, each.mask_id)]
    if not masks:
        refuse(read.findings, "the input", ("eirp-rises", "edition-mask"))
        if not read.masks:
            raise InputError("the input holds no pfd or e.i.r.p. mask. Name a mask file too.")
        ids = listing((each.mask_id for each in read.masks), 30)
        raise InputError(f"there is no mask {mask_id}. Choose one of: {ids}.")
    return sorted(masks, key=lambda each: each.mask_id)


def _one(masks: Sequence[Mask], otherwise: str = "") -> Mask:
    ids = [each.mask_id for each in masks]
    if len(set(ids)) < len(ids):
        raise InputError("the masks are those of several notices. Choose one with --notice.")
    if len(ids) > 1:
        raise InputError(f"there are masks {listing(ids, 30)}. Choose one with --id{otherwise}.")
    return masks[0]
