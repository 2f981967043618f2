"""The one design that every HTML report shares: a single file that needs no network."""

import functools
import io
import re
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@functools.cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, **context: Any) -> str:
    """Fill a template of ``reports/templates``. Every value is escaped unless it is Markup."""
    return _environment().get_template(template).render(**context)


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
    return Markup('<svg role="img" aria-label="{}"').format(description) + Markup(drawing)
