"""The decimal mark of each text table of a filing, from its own numbers or the others'."""

from collections.abc import Mapping
from dataclasses import replace

from schemas.sns import metadata
from validator.readers.tables import Table, decimal_mark, marks_shown


def settle_decimal_marks(tables: Mapping[str, list[Table]]) -> None:
    """Only numeric columns are evidence: the provision 9.12 is not a number."""
    texts = {
        table: _number_texts(table)
        for found in tables.values()
        for table in found
        if table.separator is not None
    }
    shown = {table: marks_shown(cells) for table, cells in texts.items()}
    for found in tables.values():
        for index, table in enumerate(found):
            if table in texts:
                mark = decimal_mark(texts[table], table.separator or "")
                if mark is None and not shown[table]:
                    mark = _borrowed(table, texts[table], shown)
                found[index] = replace(table, decimal_mark=mark)


def _number_texts(table: Table) -> set[str]:
    known = metadata.tables[table.name].c
    columns = [c.name for c in known.values() if c.kind in ("whole", "real")]
    return {cell for row in table.rows for c in columns if isinstance(cell := row.get(c), str)}


def _borrowed(table: Table, texts: set[str], shown: Mapping[Table, set[str]]) -> str | None:
    """The mark on which the files with this separator agree, or failing those all the files.

    A file with another separator was saved by another program, perhaps in another language. It can
    confirm that a mark is decimal, but is no ground for multiplying a number by a thousand.
    """
    alike = {mark for each in shown if each.separator == table.separator for mark in shown[each]}
    marks = alike or set[str]().union(*shown.values())
    if len(marks) != 1:
        return None
    (mark,) = marks
    other = "," if mark == "." else "."
    return mark if alike or not any(other in text for text in texts) else None
