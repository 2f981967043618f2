"""The search of ``epfd solve``, as text and as a page, in the words of an examination."""

from reports.solution.page import html
from reports.solution.reading import check
from reports.solution.terminal import text

__all__ = ["check", "html", "text"]
