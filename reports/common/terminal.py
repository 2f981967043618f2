"""Paragraphs and tables for a terminal, which fit 100 columns."""

import io
from collections.abc import Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from validator.basics.text import printable

WIDTH = 100


def _console(file: io.StringIO) -> Console:
    return Console(
        file=file,
        width=WIDTH,
        height=25,
        color_system=None,
        force_jupyter=False,
        legacy_windows=False,
    )


def wrapped(words: str, lead: str = "") -> list[str]:
    """By the width of the characters, which is double for Chinese."""
    indent = max(2, len(lead))
    lines = Text(printable(words)).wrap(_console(io.StringIO()), WIDTH - indent, overflow="fold")
    return [(" " * indent if k else lead) + line.plain.rstrip() for k, line in enumerate(lines)]


def table(headings: Sequence[str], cells: Sequence[Sequence[str]]) -> list[str]:
    """A heading that starts with ">" is that of numbers. An empty column is left out."""
    kept = [k for k in range(len(headings)) if any(row[k] for row in cells)]
    grid = Table(box=None, pad_edge=False)
    for heading in (headings[k] for k in kept):
        grid.add_column(
            heading.removeprefix(">"),
            justify="right" if heading.startswith(">") else "left",
            no_wrap=heading.startswith(">") or heading in ("Way", "Result"),
            overflow="fold",
        )
    for row in cells:
        grid.add_row(*(Text(printable(row[k])) for k in kept))
    drawn = io.StringIO()
    _console(drawn).print(grid)
    return [line.rstrip() for line in drawn.getvalue().splitlines() if line.strip()]
