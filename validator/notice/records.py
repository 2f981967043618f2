"""The rows of one notice. A cell is judged when it is read, so unused columns never fail."""

import itertools
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from reference_engine.basics.errors import InputError
from schemas.sns import FLAGS, metadata
from validator.basics.findings import Findings, listing, shown
from validator.readers.tables import Table

Tables = Mapping[str, list[Table]]


class Range(NamedTuple):
    wording: str
    holds: Callable[[float], bool]


def between(low: float, high: float) -> Range:
    return Range(f"from {low:g} to {high:g}", lambda value: low <= value <= high)


POSITIVE = Range("above 0", lambda value: value > 0)
NOT_NEGATIVE = Range("at least 0", lambda value: value >= 0)
SAME_PLACE_DEG = 0.02  # a little over a minute of arc
# A Yes/No column as Access, mdbtools and spreadsheets export it, in four languages.
_YES = ("Y", "YES", "TRUE", "ON", "-1", "1", "SÍ", "SI", "VERDADERO", "OUI", "VRAI", "JA", "WAHR")
_NO = ("N", "NO", "FALSE", "OFF", "0", "FALSO", "NON", "FAUX", "NEIN", "FALSCH")
_YES_NO = dict.fromkeys(_YES, "Y") | dict.fromkeys(_NO, "N")


def _flag(text: str) -> str:
    return _YES_NO.get(re.sub(r"(?<=\d)[.,]0{1,2}$", "", text.upper()), text)


@dataclass(frozen=True, eq=False)
class Record:
    """One row. Each getter gives None for an empty cell, and for a faulty one, which it reports."""

    table: Table
    index: int
    findings: Findings

    def where(self, column: str = "") -> str:
        return self.table.where(self.index, column)

    def report(self, rule: str, column: str, message: str, mend: str = "") -> None:
        self.findings.add(rule, self.where(column), message, self.cell(column), mend)

    def cell(self, column: str, *, need: bool = False) -> object:
        cell = self.table.rows[self.index].get(column)
        if cell is None and need:
            if column in self.table.columns:
                self.findings.add("value-missing", self.where(column), f"{column} is empty.")
            else:
                message = f"There is no column {column}."
                self.findings.add("column-missing", self.table.source, message)
        return cell

    def has(self, column: str) -> bool:
        return self.cell(column) is not None

    def text(self, column: str, *, need: bool = False) -> str | None:
        cell = self.cell(column, need=need)
        return None if cell is None else _flag(str(cell)) if column in FLAGS else str(cell)

    def code(self, column: str, allowed: str, *, need: bool = False) -> str | None:
        """One of the letters of ``allowed``, in either case."""
        text = self.text(column, need=need)
        if text is None:
            return None
        code = _flag(text) if allowed == "YN" else text.upper()
        if code in set(allowed):
            return code
        self.report("value-code", column, f"{column} must be one of {listing(allowed, 20)}.")
        return None

    def number(
        self, column: str, valid: Range | None = None, *, need: bool = False
    ) -> float | None:
        cell = self.cell(column, need=need)
        if cell is None:
            return None
        try:
            value = self.table.number(cell)
        except ValueError as reason:
            self.report("value-type", column, f"{shown(cell)} {reason}.")
            return None
        if valid and not valid.holds(value):
            message = f"{column} is {shown(value)}; it must be {valid.wording}."
            self.report("value-range", column, message)
            return None
        return value

    def aside(self, column: str) -> float | None:
        """A number that serves only to check another, so that a faulty one is passed over."""
        try:
            return self.table.number(cell) if (cell := self.cell(column)) is not None else None
        except ValueError:
            return None

    def integer(self, column: str, valid: Range | None = None, *, need: bool = False) -> int | None:
        value = self.number(column, valid, need=need)
        if value is not None and not (value.is_integer() and abs(value) < 2**31):
            self.report("value-type", column, f"{column} must be a whole number of up to 9 digits.")
            return None
        return None if value is None else int(value)

    def position_deg(self) -> tuple[float, float] | None:
        """Latitude and longitude, from the decimal columns or else from degrees and minutes."""
        lat = self._angle_deg("lat", "lat_ns", "NS", between(-90, 90))
        lon = self._angle_deg("long", "long_ew", "EW", between(-180, 360))
        return None if lat is None or lon is None else (lat, lon - 360 * (lon > 180))

    def _angle_deg(self, stem: str, side: str, sides: str, valid: Range) -> float | None:
        if self.has(f"{stem}_dec") or not self.has(f"{stem}_deg"):
            decimal = self.number(f"{stem}_dec", valid, need=True)
            letter = (self.text(side) or "").upper()
            if decimal is not None:
                self._check_against_the_rest(stem, decimal, letter, sides)
            return decimal
        minutes = (self.number(f"{stem}_{part}", between(0, 60)) or 0 for part in ("min", "sec"))
        fraction = next(minutes) / 60 + next(minutes) / 3600
        within = Range(f"{valid.wording}, unsigned", lambda v: v >= 0 and valid.holds(v + fraction))
        degrees, code = self.number(f"{stem}_deg", within), self.code(side, sides, need=True)
        if degrees is None or code is None:
            return None
        return (degrees + fraction) * (1 if code == sides[0] else -1)

    def _check_against_the_rest(self, stem: str, decimal: float, side: str, sides: str) -> None:
        """A decimal angle has its own sign, which a hemisphere beside it must not contradict."""
        parts = {"deg": 1, "min": 60, "sec": 3600}
        size = sum((self.aside(f"{stem}_{part}") or 0) / per for part, per in parts.items())
        sizes, said = [size], f"{stem}_deg gives {size:g}° {side}"
        if self.aside(f"{stem}_deg") is None:  # over 180°, a longitude may be called east or west
            sizes, said = [abs(decimal), *[360 - decimal] * (decimal > 180)], f"the row says {side}"
        signs = {"": (1, -1), sides[0]: (1,), sides[1]: (-1,)}.get(side[:1], ())
        misses = (math.remainder(decimal - sign * one, 360) for sign in signs for one in sizes)
        if all(abs(miss) > SAME_PLACE_DEG for miss in misses):
            message = f"{stem}_dec is {decimal:g}°, and is used, but {said}."
            mend = f"Make them agree: {stem}_dec is signed, and the letter is {' or '.join(sides)}."
            self.report("filed-twice", f"{stem}_dec", message, mend)

    def content(self) -> tuple[object, ...]:
        """What the row says, in a form that is the same from every kind of source."""
        cells: list[object] = []
        for column in metadata.tables[self.table.name].c.keys():  # noqa: SIM118 (not a dict)
            cell = self.text(column) if column in FLAGS else self.cell(column)
            cell = None if column == "d_rcv" else cell
            try:
                cells.append(cell if cell is None else self.table.number(cell))
            except ValueError:
                cells.append(cell if isinstance(cell, bytes) else str(cell))
        return tuple(cells)


def records(tables: Tables, name: str, findings: Findings) -> Iterator[Record]:
    for table in tables.get(name, []):
        for index in range(len(table.rows)):
            yield Record(table, index, findings)


def non_gso_ids(tables: Tables, findings: Findings) -> tuple[int, ...]:
    """The non-GSO notices: those of non_geo or of type N, or failing both those with orbits."""
    rows = [*records(tables, "non_geo", findings)]
    notices = records(tables, "notice", findings)
    rows += [row for row in notices if (row.text("ntc_type") or "").upper() == "N"]
    rows = rows or [*records(tables, "orbit", findings)]
    ids = {row.integer("ntc_id", need=True) for row in rows}
    return tuple(sorted(each for each in ids if each is not None))


class Register:
    """The rows of every notice, sorted by notice the first time that a table is asked for."""

    def __init__(self, tables: Tables, findings: Findings) -> None:
        self.tables, self.findings = tables, findings
        heads = (records(tables, name, findings) for name in ("notice", "non_geo", "e_stn"))
        listed = {row.integer("ntc_id") for row in itertools.chain(*heads)}
        self.ids = {each for each in listed if each is not None}
        self._owners: dict[int | None, set[int | None]] = {}
        for row in records(tables, "grp", findings):
            self._owners.setdefault(row.integer("grp_id"), set()).add(row.integer("ntc_id"))
        self._sorted: dict[str, dict[int | None, list[Record]]] = {}

    def rows(self, name: str, notice_id: int) -> list[Record]:
        if name not in self._sorted:
            self._sorted[name] = {}
            for row in records(self.tables, name, self.findings):
                for owner in self._notices_of(row):
                    self._sorted[name].setdefault(owner, []).append(row)
        return self._sorted[name].get(notice_id, [])

    def _notices_of(self, row: Record) -> set[int | None]:
        name = row.table.name
        if name == "e_as_stn" and not (row.has("grp_id") and "grp" in self.tables):
            owner = row.integer("ntc_id")  # the scenario layout finds it by e_as_id alone
            return {*self.ids} if owner is None else {owner}
        by_group = name != "grp" and row.has("grp_id") and not row.has("ntc_id")
        if by_group or "ntc_id" not in metadata.tables[name].c:
            group = row.integer("grp_id", need=True)
            if group is not None and group not in self._owners and "grp" in self.tables:
                row.report("key-orphan", "grp_id", f"There is no group {group} in grp.")
            return self._owners.get(group, set())
        owner = row.integer("ntc_id", need=True)
        if owner is not None and self.ids and owner not in self.ids and name != "masks":
            row.report("key-orphan", "ntc_id", f"There is no notice {owner}.")
        return {owner}


class Notice:
    """The rows of one notice, table by table, with their keys checked."""

    def __init__(self, register: Register, notice_id: int) -> None:
        self.id, self.findings, self.register = notice_id, register.findings, register
        self._rows: dict[str, list[Record]] = {}

    def rows(self, name: str) -> list[Record]:
        if name not in self._rows:
            self._rows[name] = self._without_repeats(name, self.register.rows(name, self.id))
        return self._rows[name]

    def first(self, name: str) -> Record | None:
        return next(iter(self.rows(name)), None)

    def _without_repeats(self, name: str, rows: list[Record]) -> list[Record]:
        """The same row from two sources is one row. Otherwise a key must not repeat."""
        primary = [column.name for column in metadata.tables[name].primary_key]
        if name == "masks" or not (primary or self.register.tables.get(name, [])[1:]):
            return rows  # masks are compared by their content, once parsed
        kept: dict[object, Record] = {}
        by_source: dict[Table, dict[object, Record]] = {}
        for row in rows:
            by_id = name == "e_as_stn" and not row.has("grp_id")
            columns = ["e_as_id"] if by_id else primary
            key = tuple(row.integer(column, need=True) for column in columns) or row.content()
            by_source.setdefault(row.table, {})[key] = row
            if not columns:
                kept.setdefault(key, row)
                continue
            first = row if None in key else kept.setdefault(key, row)
            if first is not row and (first.table is row.table or first.content() != row.content()):
                named = ", ".join(f"{c} {value}" for c, value in zip(columns, key, strict=True))
                row.report("key-repeated", columns[-1], f"{named} is also at {first.where()}.")
        self._compare_twins(by_source)
        return list(kept.values())

    def _compare_twins(self, by_source: Mapping[Table, Mapping[object, Record]]) -> None:
        """A row that was removed from one copy of a table is still examined, from the other."""
        sources = list(by_source.items())
        pairs = (
            pair for other in sources[1:] for pair in ((sources[0], other), (other, sources[0]))
        )
        for (_, own), (twin, theirs) in pairs:
            if only := [row for key, row in own.items() if key not in theirs]:
                more = f", nor are {len(only) - 1} more" * (len(only) > 1)
                message = f"The row is not in {twin.source}{more}. The rows of both are used."
                self.findings.add("table-twins", only[0].where(), message)


def choose_notice(tables: Tables, wanted: int | None, findings: Findings) -> Notice | None:
    """The notice asked for, or the only one. None if the tables describe no non-GSO system."""
    ids = non_gso_ids(tables, findings)
    if not ids:
        return None
    if wanted is None and len(ids) > 1:
        raise InputError(
            f"there are {len(ids)} non-GSO notices: {listing(ids, 20)}. Choose one with --notice."
        )
    if wanted is not None and wanted not in ids:
        raise InputError(f"there is no non-GSO notice {wanted}. There is: {listing(ids, 20)}.")
    return Notice(Register(tables, findings), ids[0] if wanted is None else wanted)
