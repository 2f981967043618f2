"""One mask element (C4.2 to C4.4, and format A of S.1503-4) to the engine's flat arrays."""

import math
from array import array
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.filed.masks import EirpMask, Mask, PfdKind, PfdMask, PointingMask, Rows
from validator.basics import caps
from validator.readers.xml_fields import Fields
from validator.readers.xml_stream import Element, Reader


class Axis(NamedTuple):
    tag: str
    names: tuple[str, ...]
    low_deg: float
    high_deg: float


_LATITUDE = Axis("by_a", ("a",), -90, 90)
_PFD = (_LATITUDE, Axis("by_b", ("b",), -180, 180), Axis("pfd", ("c",), -180, 180))
_OFF_AXIS = (_LATITUDE, Axis("eirp", ("d", "b"), 0, 180))
_POINTING = (
    _LATITUDE,
    Axis("by_c", ("c",), -180, 360),
    Axis("by_d", ("d",), 0, 90),
    Axis("eirp", ("e",), -180, 180),
)
_PFD_KINDS: dict[tuple[str, str], PfdKind] = {
    ("alpha", "deltalongitude"): "alpha_deltaLongitude",
    ("x", "deltalongitude"): "X_deltaLongitude",
    ("azimuth", "elevation"): "azimuth_elevation",
}


class MaskReader(Reader):
    """Gathers the points. ``done`` gets each point's line, and the mask if it has a shape."""

    def __init__(
        self,
        element: Element,
        header: dict[str, Any] | None,
        fields: Fields,
        done: Callable[[Mask | None, Ints], None],
    ) -> None:
        self.header, self.fields, self.done = header, fields, done
        self.where = fields.where(element)
        pointing = element.tag == "eirp_mask_es" and element.get("format", "").strip() == "A"
        self.axes = _PFD if element.tag == "pfd_mask" else _POINTING if pointing else _OFF_AXIS
        self.angles, self.levels, self.lines = array("d"), array("d"), array("i")
        self.keys, self.starts = array("d"), array("q")  # of each row
        self.tables = _Level(self, element, ())
        self.without_latitude: _Level | None = None

    def enter(self, child: Element) -> Reader:
        # Early files have their points directly under the mask, for every latitude.
        if self.axes is _OFF_AXIS and child.tag == "eirp" and not self.tables.seen:
            self.without_latitude = self.without_latitude or _Level(self, child, (0.0,))
            return _LonePoint(self.without_latitude, child)
        if self.without_latitude:
            self.fields.unexpected(child, "<eirp>")
            return Reader()
        return self.tables.enter(child)

    def add_points(self, points: list[Element]) -> None:
        axis = self.axes[-1]
        given = [name for name in axis.names if points[0].get(name) is not None]
        name = given[0] if len(given) == 1 else "_"
        angles: list[Any] = [p.get(name) for p in points if p.tag == axis.tag and not len(p)]
        levels: list[Any] = [p.text for p in points]
        try:
            text = "".join(angles) + "".join(levels)
            angles, levels = list(map(float, angles)), list(map(float, levels))
            sound = (
                len(angles) == len(points)
                and text.isascii()
                and "_" not in text
                and abs(sum(angles) + sum(levels)) < 1e30
                and axis.low_deg <= min(angles)
                and max(angles) <= axis.high_deg
            )
        except (TypeError, ValueError):
            sound = False
        if not sound:  # go over them again, slowly, to say what is wrong
            for stranger in (p for p in points if p.tag != axis.tag):
                self.fields.unexpected(stranger, f"<{axis.tag}>")
            points = [p for p in points if p.tag == axis.tag]
            angles = [self.fields.index(p, *axis[1:]) for p in points]
            levels = [self.fields.value(p) for p in points]
        self.angles.extend(angles)
        self.levels.extend(levels)
        self.lines.extend([p.sourceline or 0 for p in points])  # type: ignore[misc]
        caps.within(len(self.angles), caps.MASK_POINTS, self.fields.name, "points in one mask")

    def close(self) -> None:
        (self.without_latitude or self.tables).close()
        kind = self._pfd_kind(self.header) if self.header and self.axes is _PFD else None
        if not self.angles:
            self.done(None, np.zeros(0, dtype=np.int64))
            return
        keys, rows, lines = self._sorted()
        placed = np.isfinite(keys).all() and np.isfinite(rows.angles_deg).all()
        if self.header is None or not placed or (self.axes is _PFD and kind is None):
            self.done(None, lines)
            return
        latitudes, first_rows = np.unique(keys[:, 0], return_index=True)
        table_start = np.append(first_rows, len(keys)).astype(np.int64)
        names = ("mask_id", "low_freq_mhz", "high_freq_mhz", "refbw_khz")
        mask_id, low_mhz, high_mhz, bandwidth_khz = (self.header[name] for name in names)
        common = (mask_id, low_mhz, high_mhz, bandwidth_khz, latitudes, rows)
        if kind:
            self.done(PfdMask(*common, kind, table_start, keys[:, 1].copy()), lines)
        elif self.axes is _POINTING:
            azimuths, elevations = keys[:, 1].copy(), keys[:, 2].copy()
            self.done(PointingMask(*common, table_start, azimuths, elevations), lines)
        else:
            self.done(EirpMask(*common), lines)

    def _pfd_kind(self, header: dict[str, Any]) -> PfdKind | None:
        """Table 5 has no type for X, so b_name may turn an alpha mask into an X mask."""
        b, c = header["type"].lower().split("_")
        names = (header.get("b_name", b).lower(), header.get("c_name", c).lower())
        if names == (b, c) or (b, *names) == ("alpha", "x", c):
            return _PFD_KINDS[names]
        message = f"The type is {header['type']}, but the axes are named {' and '.join(names)}."
        self.fields.findings.add("mask-axes", self.where, message, header["type"])
        return None

    def _sorted(self) -> tuple[Floats, Rows, Ints]:
        """The keys of the rows and their points, both ascending, with repeats taken out."""
        angles, levels = np.frombuffer(self.angles), np.frombuffer(self.levels)
        lines: Any = np.frombuffer(self.lines, dtype=np.intc)
        filed_keys = np.frombuffer(self.keys).reshape(len(self.starts), -1)
        keys, rank = np.unique(filed_keys, axis=0, return_inverse=True)
        lengths = np.diff([*self.starts, len(angles)])
        row = np.repeat(rank.ravel().astype(np.int32), lengths)
        same_row = row[1:] == row[:-1]
        if not np.all((row[1:] > row[:-1]) | (same_row & (angles[1:] > angles[:-1]))):
            order = np.lexsort((angles, row))
            row, angles, levels, lines = row[order], angles[order], levels[order], lines[order]
            del order
            repeats = np.flatnonzero((row[1:] == row[:-1]) & (angles[1:] == angles[:-1])) + 1
            differs = levels[repeats] != levels[repeats - 1]
            for rule, found in (("point-conflict", differs), ("point-repeated", ~differs)):
                for at in self.fields.findings.some(rule, repeats[found]):
                    message = (
                        f"The point at {angles[at]:g}° is {levels[at]:g} dB here, "
                        f"and {levels[at - 1]:g} dB on line {lines[at - 1]}."
                    )
                    where = self.fields.where(int(lines[at]))
                    self.fields.findings.add(rule, where, message, float(levels[at]))
            if len(repeats):
                row, angles, levels, lines = (
                    np.delete(each, repeats) for each in (row, angles, levels, lines)
                )
        start = np.searchsorted(row, np.arange(len(keys) + 1, dtype=np.int32)).astype(np.int64)
        return keys, Rows(start, angles, levels), lines


class _Level(Reader):
    """The mask itself or a by_a, by_b, by_c or by_d, with the indices that lead to it."""

    def __init__(self, mask: MaskReader, element: Element, key: tuple[float, ...]) -> None:
        self.mask, self.key, self.axis = mask, key, mask.axes[len(key)]
        self.tag, self.where = element.tag, mask.fields.where(element)
        self.takes_whole_children = len(key) == len(mask.axes) - 1
        self.seen: set[float] = set()
        self.empty = True

    def enter(self, child: Element) -> Reader:
        fields, self.empty = self.mask.fields, False
        if child.tag != self.axis.tag:
            fields.unexpected(child, f"<{self.axis.tag}>")
            return Reader()
        index = fields.index(child, *self.axis[1:])
        if index in self.seen and not math.isnan(index):
            message = f"There is a second <{child.tag}> at {index:g}°; the two are read as one."
            fields.findings.add("point-repeated", fields.where(child), message, index)
        self.seen.add(index)
        return _Level(self.mask, child, (*self.key, index))

    def take(self, children: list[Element]) -> None:
        if self.empty:
            self.mask.keys.extend(self.key)
            self.mask.starts.append(len(self.mask.angles))
        self.empty = False
        self.mask.add_points(children)

    def close(self) -> None:
        if self.empty:
            message = f"<{self.tag}> holds no <{self.axis.tag}>."
            self.mask.fields.findings.add("xml-empty", self.where, message)


class _LonePoint(Reader):
    """A point that is not inside a table. Its text is known only when it closes."""

    takes_whole_children = True

    def __init__(self, row: _Level, element: Element) -> None:
        self.row, self.element = row, element

    def take(self, children: list[Element]) -> None:
        self.row.mask.fields.unexpected(children[0], "a number")

    def close(self) -> None:
        self.row.take([self.element])
