"""The one design that every HTML report shares: a single file that needs no network."""

import functools
import io
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The colours of style.css, for plots.
INK, RULE, WARN, FAIL, BLUE = "#1b2430", "#d5dae1", "#7a5200", "#a8201a", "#1a4f9c"


@functools.cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parents[1] / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, **context: Any) -> str:
    """Fill a template of ``reports/templates``. Every value is escaped unless it is Markup."""
    return _environment().get_template(template).render(**context)


def _shortened(coordinates: re.Match[str]) -> str:
    """To a hundredth of a point, which halves the size of a plot."""
    return " " + " ".join(re.sub(r"(\.\d\d)\d+(?![\de])", r"\1", coordinates[0]).split())


def inline_svg(figure: "Figure", description: str) -> Markup:
    """A figure as an element of a page, with a description for those who cannot see it."""
    import matplotlib

    text = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": description}):
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    drawing = text.getvalue()
    drawing = drawing[drawing.index("<svg") + len("<svg") :]
    drawing = re.sub(r' (width|height)="[^"]*"', "", drawing, count=2)
    drawing = re.sub(r'<g id="[^"]*"', "<g", drawing)  # the same in every figure of a page
    drawing = re.sub(r' (?:d|x|y)="[^"]*"', _shortened, drawing)
    drawing = re.sub(r"'DejaVu Sans',[^;\"]*", "'DejaVu Sans', sans-serif", drawing)
    drawing = re.sub(r">\s*\n\s*<", "><", drawing)
    return Markup('<svg role="img" aria-label="{}"').format(description) + Markup(drawing)
