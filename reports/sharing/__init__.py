"""The results of the companion methods as text, HTML, JSON, CSV and GeoJSON.

Of ``reports`` it may import only ``common``.
"""

from typing import Any

from reference_engine.companions.methods import Result, method_of
from reports.common.page import inline_svg, render
from reports.sharing import bo1597, is847, rs1416, s1591
from reports.sharing.document import Document, as_text, inputs

_VIEWS: dict[str, Any] = {"s1591": s1591, "bo1597": bo1597, "rs1416": rs1416, "is847": is847}


def text(result: Result) -> str:
    return as_text(_document(result), result.warnings)


def html(result: Result) -> str:
    plots = _VIEWS[method_of(result)].plots(result)
    return render(
        "sharing.html",
        document=_document(result),
        verdict=result.verdict,
        warnings=result.warnings,
        plots=[(inline_svg(figure, caption), caption) for figure, caption in plots],
        inputs=list(inputs(result.study.model_dump(mode="json", exclude_none=True))),
    )


def _document(result: Result) -> Document:
    document: Document = _VIEWS[method_of(result)].document(result)
    return document
