"""Sharing studies by the companion Recommendations."""

import os
from typing import Literal, get_args, overload

from epfd import __version__
from epfd._notebook import shown_as_summary
from reference_engine.basics.errors import InputError
from reference_engine.companions import bo1597, is847, methods, rs1416, s1591
from reports import sharing as pages
from reports.sharing import contours, record
from validator.readers.toml_input import Described, name_of, read_toml
from validator.writers.folder import output_folder, publish

_Path = str | os.PathLike[str]


shown_as_summary(*get_args(methods.Result))


@overload
def sharing(
    method: Literal["s1591"], study: Described, *, out: _Path | None = None
) -> s1591.Result: ...
@overload
def sharing(
    method: Literal["bo1597"], study: Described, *, out: _Path | None = None
) -> bo1597.Result: ...
@overload
def sharing(
    method: Literal["rs1416"], study: Described, *, out: _Path | None = None
) -> rs1416.Result: ...
@overload
def sharing(
    method: Literal["is847"], study: Described, *, out: _Path | None = None
) -> is847.Result: ...
@overload
def sharing(method: str, study: Described, *, out: _Path | None = None) -> methods.Result: ...
def sharing(method: str, study: Described, *, out: _Path | None = None) -> methods.Result:
    """Run the study in a TOML file or a mapping by ``s1591``, ``bo1597``, ``rs1416`` or ``is847``.

    The result's ``verdict`` is "pass", "fail", or None when the study sets nothing to decide.
    The folder ``out`` gets sharing.json and report.html, and from ``is847`` also contour.csv and
    contour.geojson.
    """
    with output_folder(out, "sharing.json") as folder:
        chosen, name = methods.find(method), name_of(study, "study")
        read = read_toml(study, chosen.study, "study")
        try:
            result = chosen.assess(read)
        except InputError as error:
            raise InputError(f"{name}: {error}") from error
        if folder is not None:
            publish(folder, _files(result))
    return result


def _files(result: methods.Result) -> dict[str, str]:
    files = {
        "sharing.json": record.as_json(result, __version__) + "\n",
        "report.html": pages.html(result),
    }
    if isinstance(result, is847.Result):
        files["contour.csv"] = contours.as_csv(result)
        files["contour.geojson"] = contours.as_geojson(result)
    return files


def sharing_template(method: str) -> str:
    """The text of a commented study for a method, which runs as it stands."""
    return methods.template(method)
