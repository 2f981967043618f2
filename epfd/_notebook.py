"""Results show as their summary in a notebook.

The classes of result lie below ``reports``, which words them, so they are given the methods here.
"""

import html
from collections.abc import Callable
from typing import Any


def _record_text(record: Any) -> str:
    from reports.records import summary  # slow to import

    return summary(record)


def shown_as_summary(*classes: type, text: Callable[[Any], str] = _record_text) -> None:
    """Give classes the methods by which IPython and Jupyter display a value."""

    def pretty(self: Any, printer: Any, cycle: bool) -> None:
        printer.text(text(self))

    def page(self: Any) -> str:
        return f"<pre>{html.escape(text(self))}</pre>"

    for each in classes:
        each._repr_pretty_, each._repr_html_ = pretty, page  # type: ignore[attr-defined]
