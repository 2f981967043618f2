"""An aggregate as text, as a page and as tables."""

from reports.aggregate.page import html
from reports.aggregate.reading import parse
from reports.aggregate.terminal import text

__all__ = ["html", "parse", "text"]
