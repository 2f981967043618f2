"""A survey as text, as a page and as files for other programs, and what an aggregate shares."""

from reports.survey.exports import geojson
from reports.survey.page import html
from reports.survey.reading import parse
from reports.survey.terminal import text

__all__ = ["geojson", "html", "parse", "text"]
