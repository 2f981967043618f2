"""What a result says, in a form that both the text and the page are made from."""

import json
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDTH = 100
COLOURS = ("#1a4f9c", "#c25400", "#17663a", "#7b3294")
DASHES = ("-", "--", "-.", ":")

Plot = tuple["Figure", str]  # with its caption


class Mark(NamedTuple):
    """A cell that says in words whether something passes."""

    text: str
    passes: bool

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Table:
    title: str
    # A heading that starts with ">" is that of a column of numbers. With none, rows are facts.
    headings: Sequence[str]
    rows: Sequence[Sequence[str | Mark]]
    note: str = ""
    long: bool = False  # too long for a terminal


@dataclass(frozen=True)
class Document:
    title: str
    name: str
    headline: str
    reason: str
    tables: Sequence[Table]


def as_text(document: Document, warnings: Sequence[str]) -> str:
    lines = [document.title, *filter(None, [document.name]), "", document.headline]
    lines += textwrap.wrap(document.reason, _WIDTH)
    for warning in warnings:
        lines += textwrap.wrap(f"warning: {warning}", _WIDTH, subsequent_indent="  ")
    for table in document.tables:
        if not table.long:
            lines += ["", table.title, *_aligned(table)]
            lines += textwrap.wrap(table.note, _WIDTH, initial_indent="  ", subsequent_indent="  ")
    return "\n".join(lines)


def _aligned(table: Table) -> Iterator[str]:
    head = [[heading.removeprefix(">") for heading in table.headings]] if table.headings else []
    rows = head + [[str(cell) for cell in row] for row in table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    right = {k for k, heading in enumerate(table.headings) if heading.startswith(">")}
    for row in rows:
        cells = (
            c.rjust(widths[k]) if k in right else c.ljust(widths[k]) for k, c in enumerate(row)
        )
        yield f"  {'  '.join(cells)}".rstrip()


def inputs(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Every value of a study, defaults included, under its dotted key."""
    if isinstance(value, dict):
        if key.endswith("]") and not any(map(_is_list_of_tables, value.values())):
            yield key, ", ".join(f"{name} = {text}" for name, text in inputs(value))
        else:
            for name, item in value.items():
                yield from inputs(item, f"{key}.{name}".lstrip("."))
    elif _is_list_of_tables(value):
        for number, item in enumerate(value, 1):
            yield from inputs(item, f"{key}[{number}]")
    else:
        yield key, json.dumps(value, ensure_ascii=False)


def _is_list_of_tables(value: object) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


def chart(x_label: str, y_label: str, height_in: float = 4.0) -> tuple["Figure", "Axes"]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, height_in), layout="constrained")
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    axes.grid(color="#d5dae1", linewidth=0.6)
    return figure, axes


def legend(figure: "Figure", columns: int) -> None:
    figure.legend(loc="outside lower center", ncols=columns, frameon=False)
