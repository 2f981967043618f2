"""The four methods by name."""

from collections.abc import Callable, Mapping
from importlib import resources
from typing import Any, NamedTuple

from reference_engine.basics.errors import InputError
from reference_engine.companions import bo1597, is847, rs1416, s1591
from reference_engine.companions.common import Input

Result = s1591.Result | bo1597.Result | rs1416.Result | is847.Result


class Method(NamedTuple):
    study: type[Input]
    assess: Callable[[Any], Result]
    result: type[Result]


METHODS: Mapping[str, Method] = {
    "s1591": Method(s1591.Study, s1591.assess, s1591.Result),
    "bo1597": Method(bo1597.Study, bo1597.assess, bo1597.Result),
    "rs1416": Method(rs1416.Study, rs1416.assess, rs1416.Result),
    "is847": Method(is847.Study, is847.assess, is847.Result),
}


def find(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"{name!r} is not a sharing method. Use one of {', '.join(METHODS)}.")
    return METHODS[name]


def method_of(result: Result) -> str:
    return next(name for name, method in METHODS.items() if isinstance(result, method.result))


def template(name: str) -> str:
    """A commented study that runs as it stands."""
    find(name)
    folder = resources.files(__package__) / "templates"
    return (folder / f"{name}.toml").read_text(encoding="utf-8")
