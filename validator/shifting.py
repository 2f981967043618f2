"""Raising or lowering masks in the text of their XML, whole or within a range.

The examination reads the nearest latitude table, and interpolates between angles (C4.1). Changing
only the filed points of a range would therefore miss part of it and spill past its ends. So tables
and points are added at each end and a hundredth of a degree outside it, the least that the Bureau's
schema can tell apart. They hold what the examination read there before.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reference_engine.basics.arrays import Bools, Floats, Numbers
from reference_engine.basics.constants import LATITUDE_TIE_DEG
from reference_engine.basics.errors import InputError
from reference_engine.filed.masks import EirpMask, Mask, PfdMask
from reference_engine.filed.operating import nearest_latitude
from validator.rules.axes import half_axes
from validator.rules.coherence import HOLE_DEG, HOLE_RATIO
from validator.writers import xml_text
from validator.writers.mask_xml import number
from validator.writers.xml_text import Span

Range = tuple[float, float]

STEP_DEG = 0.01
_HALF_STEP_DEG = STEP_DEG / 2
OFF_DB, LOWEST_DB = -900.0, -999.0  # a level below the first means "off", and stays as it is
_MASKS, _POINTS = "pfd_mask|eirp_mask_es|eirp_mask_ss", "pfd|eirp"
_WRITTEN_DB = 1e-5  # levels are written with six decimals


@dataclass(frozen=True)
class Shift:
    """The angle is α, X or the azimuth of a pfd mask, or the off-axis angle of an e.i.r.p. mask."""

    by_db: float
    latitudes_deg: Range | None = None
    angles_deg: Range | None = None

    def moves_table(self, lat_deg: Numbers) -> Bools:
        """A table just south of the range may be the one that is read at its end."""
        south, north = self.latitudes_deg or (-math.inf, math.inf)
        return _within(lat_deg, (south - _HALF_STEP_DEG - LATITUDE_TIE_DEG, north))

    def of(self, level_db: float) -> float:
        return level_db if level_db < OFF_DB else max(level_db + self.by_db, LOWEST_DB)


def shifted_xml(xml: bytes, shifts: Mapping[Mask, Shift]) -> bytes:
    """The file, with those of these masks that it holds shifted. All else keeps its bytes."""
    by_id = {mask.mask_id: (mask, shift) for mask, shift in shifts.items() if shift.by_db}
    text, encoding = xml_text.decoded(xml)
    newline = "\r\n" if "\r\n" in text else "\n"

    def edited(element: Span) -> str:
        found = by_id.get(int(element.attribute("mask_id")))
        body = _Editor(*found, newline).mask(element.body) if found else element.body
        return element.head + body + element.tail

    return xml_text.rewritten(text, _MASKS, edited).encode(encoding)


def check_shifted(before: Mask, after: Mask, shift: Shift) -> None:
    """Refuse a result that is not the shift asked for, or that hides what the mask lacks."""
    for table, lat_deg in enumerate(after.latitudes_deg.tolist()):
        angles_deg, levels_db = _table(after, table)
        old_db = _table(before, int(nearest_latitude(before.latitudes_deg, lat_deg)))[1]
        if shift.angles_deg and isinstance(before, PfdMask):
            old_db = before.pfd_db(lat_deg, *angles_deg)
        elif shift.angles_deg and isinstance(before, EirpMask):
            old_db = before.eirp_db(lat_deg, *angles_deg)
        moved = shift.moves_table(lat_deg) & _within(angles_deg[0], shift.angles_deg)
        moved &= old_db >= OFF_DB
        wanted_db = np.where(moved, np.maximum(old_db + shift.by_db, LOWEST_DB), old_db)
        if np.abs(levels_db - wanted_db).max() > _WRITTEN_DB:
            raise InputError(
                f"mask {before.mask_id}: its XML is written in a way that cannot be edited in "
                "place. Write each level as a plain number in its element."
            )
    if not _parts_alike(before.latitudes_deg, after.latitudes_deg, shift):
        raise InputError(
            f"mask {before.mask_id}: its tables cannot be parted at the ends of this range of "
            f"latitudes. Move them by {STEP_DEG}°."
        )
    if hidden := sorted(_lacks(before) - _lacks(after)):
        most_deg = 90 if hidden[0].endswith("latitude") else 180
        raise InputError(
            f"mask {before.mask_id}: stops short in {hidden[0]}, and points at the end of this "
            "range would hide that. Complete the mask, or end the range within it or at "
            f"±{most_deg}°."
        )


def _parts_alike(before_deg: Floats, after_deg: Floats, shift: Shift) -> bool:
    """Whether every latitude reads a copy of the table that it read, shifted if it is in the range.

    The choice changes only midway between tables, so those places and one between each two suffice.
    """
    south, north = shift.latitudes_deg or (-90.0, 90.0)
    middles = [(each[1:] + each[:-1]) / 2 for each in (before_deg, after_deg)]
    edges = np.unique(np.concatenate([*middles, [-90, south, north, 90]]).round(10))
    lat_deg = np.concatenate([edges, (edges[1:] + edges[:-1]) / 2])
    read_deg = after_deg[nearest_latitude(after_deg, lat_deg)]
    same = nearest_latitude(before_deg, read_deg) == nearest_latitude(before_deg, lat_deg)
    moved = shift.moves_table(read_deg)
    near = _within(lat_deg, (south - STEP_DEG, north + STEP_DEG))
    return bool(same.all() and moved[_within(lat_deg, (south, north))].all() and near[moved].all())


def _lacks(mask: Mask) -> set[str]:
    return set(half_axes(mask, (-90.0, 90.0), lambda _: (-180.0, 180.0)))


def _table(mask: Mask, table: int) -> tuple[list[Floats], Floats]:
    """The angles and the level of each of its points."""
    first, end = getattr(mask, "table_start", np.arange(len(mask.rows.start)))[table : table + 2]
    starts = mask.rows.start[first : end + 1]
    points = slice(starts[0], starts[-1])
    across = (
        [np.repeat(mask.b_deg[first:end], np.diff(starts))] if isinstance(mask, PfdMask) else []
    )
    return [*across, mask.rows.angles_deg[points]], mask.rows.levels_db[points]


def _within(angle_deg: Numbers, span: Range | None) -> Bools:
    low, high = span or (-math.inf, math.inf)
    return np.asarray((low <= angle_deg) & (angle_deg <= high))


def _ends(span: Range | None, axis: Range) -> set[float]:
    """Each end of a range that lies inside its axis, and the next angle outside the range."""
    low, high = span or axis
    below = {round(low - STEP_DEG, 2), low} if low > axis[0] else set()
    return below | ({high, round(high + STEP_DEG, 2)} if high < axis[1] else set())


def _latitudes(filed: list[float], span: Range | None) -> set[float]:
    """Tables that part the range from the rest, and leave the filed ones parted where they were."""
    if not (ends := _ends(span, (-90.0, 90.0))):
        return set()
    # Beside tables this close, a usual gap or the want of a polar table would look like a loss.
    outer = filed if len(filed) > 1 else [-90.0, 90.0]
    usual_deg = HOLE_RATIO * float(np.median(np.diff(outer)))
    tables = {*filed, *outer, *ends}
    for south, north in pairwise(outer):
        if HOLE_DEG < north - south <= usual_deg:
            pieces = 2 * math.ceil((north - south) / HOLE_DEG / 2) + 1  # odd, to miss the middle
            tables |= set(np.linspace(south, north, pieces + 1)[1:-1].round(2).tolist())
    for south, north in pairwise(filed):
        edge = (south + north) / 2
        # A table on the line between two would be read on both sides of it. A pair takes its place.
        if on_edge := {lat for lat in tables if abs(lat - edge) <= LATITUDE_TIE_DEG}:
            half = min(_HALF_STEP_DEG, edge - south)
            tables = tables - on_edge | {round(edge - half, 6), round(edge + half, 6)}
        below = max(lat for lat in tables if lat <= edge + LATITUDE_TIE_DEG)
        above = min(lat for lat in tables if lat > below)
        if edge - below < above - edge - LATITUDE_TIE_DEG:
            tables.add(round(2 * edge - below, 6))
        elif above - edge < edge - below - LATITUDE_TIE_DEG:
            tables.add(round(2 * edge - above, 6))
    return tables


@dataclass(frozen=True)
class _Editor:
    filed: Mask
    shift: Shift
    newline: str

    def mask(self, body: str) -> str:
        if not any(xml_text.elements(body, "by_a")):  # early files have no latitudes
            if not self.shift.latitudes_deg:
                return self._table(body, 0.0)
            body = f'{self.newline}<by_a a="0">{body}</by_a>{self.newline}'

        def table(source: Span, lat_deg: float, _: bool) -> str:
            inside = self.shift.moves_table(lat_deg)
            return self._table(source.body, lat_deg) if inside else source.body

        added = _latitudes(self.filed.latitudes_deg.tolist(), self.shift.latitudes_deg)
        return self._along(body, "by_a", ("a",), added, table)

    def _table(self, body: str, lat_deg: float) -> str:
        mask, span = self.filed, self.shift.angles_deg
        if not span:
            return self._levels(body)

        def row(source: Span, b_deg: float, new: bool) -> str:
            points = self._row(lat_deg, b_deg) if new else source.body
            return self._levels(points) if _within(b_deg, span) else points

        def point(source: Span, angle_deg: float, new: bool) -> str:
            assert isinstance(mask, EirpMask)
            level = number(float(mask.eirp_db(lat_deg, angle_deg))) if new else source.body
            return self._level(level) if _within(angle_deg, span) else level

        if isinstance(mask, PfdMask):
            return self._along(body, "by_b", ("b",), _ends(span, (-180.0, 180.0)), row)
        return self._along(body, "eirp", ("d", "b"), _ends(span, (0.0, 180.0)), point)

    def _row(self, lat_deg: float, b_deg: float) -> str:
        """Between two rows the mask bends only where one of them does."""
        mask = self.filed
        assert isinstance(mask, PfdMask)
        table = int(nearest_latitude(mask.latitudes_deg, lat_deg))
        first, end = mask.table_start[table : table + 2]
        above = first + np.searchsorted(mask.b_deg[first:end], b_deg)
        beside = (int(np.clip(row, first, end - 1)) for row in (above - 1, above))
        c_deg = np.union1d(*(mask.rows.row(row)[0] for row in beside))
        points = zip(c_deg.tolist(), mask.pfd_db(lat_deg, b_deg, c_deg).tolist(), strict=True)
        return "".join(f'<pfd c="{number(c)}">{number(level)}</pfd>' for c, level in points)

    def _along(
        self,
        text: str,
        tag: str,
        names: tuple[str, ...],
        wanted: Iterable[float],
        body_of: Callable[[Span, float, bool], str],
    ) -> str:
        """Rewrite the elements of one axis, adding each one wanted beside the nearest there is."""
        filed = [float(one.attribute(*names)) for one in xml_text.elements(text, tag)]
        ascending = sorted(set(filed))
        beside: dict[float, list[float]] = {angle: [angle] for angle in filed}
        for angle in set(wanted) - beside.keys():
            beside[ascending[int(nearest_latitude(ascending, angle))]].append(angle)

        def with_neighbours(source: Span) -> str:
            own = float(source.attribute(*names))
            return self.newline.join(
                xml_text.with_values(source.head, dict.fromkeys(names * (angle != own), angle))
                + body_of(source, angle, angle != own)
                + source.tail
                for angle in sorted(beside[own], reverse=filed[0] > filed[-1])
            )

        return xml_text.rewritten(text, tag, with_neighbours)

    def _levels(self, text: str) -> str:
        return xml_text.rewritten(text, _POINTS, lambda p: p.head + self._level(p.body) + p.tail)

    def _level(self, text: str) -> str:
        said = xml_text.content(text).strip()
        if (level_db := self.shift.of(float(said))) == float(said):
            return text
        plain = "<" not in text and "&" not in text
        return text.replace(said, number(level_db)) if plain else number(level_db)
