"""Rows of cells as a person lays them out, under a title and among comments, to a table."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

from reference_engine.basics.errors import InputError
from validator.basics.findings import listing
from validator.readers.tables import Table, clean, decimal_mark

Row = tuple[int, Sequence[object]]  # its line or row number, and its cells


def column_names(cells: Iterable[object]) -> list[str]:
    texts = ("" if cell is None else str(cell) for cell in cells)
    return [re.sub(r"[\s-]+", "_", text.strip().lstrip("#\ufeff ").lower()) for text in texts]


def find_header(rows: Sequence[Row], known: Collection[str], source: str) -> int:
    """The index of the first row with the most known names, or failing those the most names."""
    best, found = (0, 0), None
    for index, (number, cells) in enumerate(rows):
        names = column_names(cells)
        if _has_number(cells):
            continue
        score = (sum(name in known for name in names), sum(map(bool, names)))
        if score > best and (score[0] or not known):
            # A title block has few of the names. An earlier export, joined to this one, has most.
            if found is not None and best[0] >= max(3, score[0] / 2):
                _refuse_rows_between(rows[found + 1 : index], number, source)
            best, found = score, index
    if found is None:
        example = f", such as {listing(known, 4)}" if known else ""
        raise InputError(
            f"{source}: has no header. Put the names of the columns first{example}; in Access, "
            'export as Delimited with "Include Field Names on First Row".'
        )
    return found


def _has_number(cells: Sequence[object]) -> bool:
    return any(re.fullmatch(r"[-+\d.,e]*\d", str(cell).strip()) for cell in cells)


def _refuse_rows_between(rows: Sequence[Row], header: int, source: str) -> None:
    if any(_has_number(cells) for _, cells in rows):
        raise InputError(
            f"{source}, line {header}: is a second header, with other columns than the first. "
            "Put all the rows under one header."
        )


def grid_table(
    name: str,
    place: str,
    head: Row,
    body: Iterable[Row],
    separator: str,
    read: Callable[[object], object] = clean,
) -> Table:
    """``separator`` is empty for a sheet, whose rows may end early and have remarks beside them."""
    header = column_names(head[1])
    columns = tuple(filter(None, header))
    if len(set(columns)) < len(columns):
        repeated = sorted({column for column in columns if columns.count(column) > 1})
        raise InputError(f"{place} {head[0]}: has the column {listing(repeated)} twice. Keep one.")
    width = max(index for index, column in enumerate(header, 1) if column)
    rows, numbers, ragged = [], [], []
    for number, cells in body:
        values = [read(cell) for cell in (cells if separator else cells[:width])]
        if all(value is None for value in values) or _is_comment(cells):
            continue
        if column_names(cells[:1]) == header[:1] and column_names(cells) == header:
            continue
        if separator and (
            len(values) < width
            or any(values[width:])
            or (len(values) > len(header) and separator == ",")
        ):
            ragged.append(number)
        values += [None] * (width - len(values))
        rows.append({key: value for key, value in zip(header, values, strict=False) if key})
        numbers.append(number)
    if ragged:
        raise InputError(
            f"{place} {listing(ragged)}: does not have the header's {width} cells. "
            "Look for a decimal comma without quotes, a missing separator or a row cut short."
        )
    texts = {cell for row in rows for cell in row.values() if isinstance(cell, str)}
    mark = decimal_mark(texts, separator)
    return Table(name, place, columns, rows, numbers, mark, separator=separator)


def _is_comment(cells: Sequence[object]) -> bool:
    """A row of data may also start with #: spreadsheets write their errors as #N/A or #REF!."""
    first = cells[0] if isinstance(cells[0], str) else ""
    alone = all(cell in (None, "") for cell in cells[1:])
    return first.startswith("# ") or (first.startswith("#") and alone)
