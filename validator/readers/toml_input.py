"""A user's TOML file, or a mapping, to a checked model, with every fault reported at once."""

import difflib
import hashlib
import json
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from reference_engine.basics.errors import InputError
from validator.basics.text import printable, read_bytes, read_text

M = TypeVar("M", bound=BaseModel)

Described = str | os.PathLike[str] | Mapping[str, Any]

MAX_TOML_BYTES = 16 * 2**20
_DEEPEST = 20

_SLIPS = (
    (r"[\u2018\u2019\u201c\u201d]", "Replace the curly quotes with straight ones."),
    (r"[–—−]", "Replace the dash with a plain minus sign (-)."),
    (r"[\u00a0\u202f\u200b\ufeff]", "Replace the invisible or no-break space with a plain one."),
    (r"=\s*[-+]?\d+,\d", "Write numbers with a decimal point and no thousands separator."),
    (r'=\s*"[^"]*\\', "Put a Windows path in single quotes, or write it with forward slashes."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"=\s*[-+]?[\d.]+\s*[A-Za-z°%]", "Write the number alone; the key names its unit."),
    (r"=\s*[A-Za-z]", "Put text in quotes."),
)


def read_toml(described: Described, model: type[M], what: str = "input") -> M:
    """Read a file, or a mapping like one, as ``model``. ``what`` names a mapping in messages.

    Raises InputError naming the file, each key and its mend.
    """
    name, data = name_of(described, what), read_keys(described, what)
    try:
        return checked(data, model)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error.__cause__


def read_keys(described: Described, what: str) -> dict[str, Any]:
    """Before any check of what they are."""
    name = name_of(described, what)
    return _plain(described, name) if isinstance(described, Mapping) else _read(Path(described))


def checked(data: dict[str, Any], model: type[M]) -> M:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        faults = list(dict.fromkeys(_faults(error, data, model)))
        listing = faults[0] if len(faults) == 1 else "\n  ".join([f"{len(faults)} faults", *faults])
        raise InputError(listing) from error


def name_of(described: Described, what: str) -> str:
    if isinstance(described, Mapping):
        return f"the {what}"
    if not isinstance(described, str | os.PathLike):
        raise InputError(
            f"the {what} cannot be given as {type(described).__name__}. Give the path of a TOML "
            "file, or a mapping with the same keys."
        )
    if "\n" in str(described):
        raise InputError(f"the {what} is text, not a path. Give tomllib.loads(text), or a file.")
    return str(Path(described))


def digest(described: Described) -> str:
    """The SHA-256 of a file, or of a mapping as JSON."""
    if isinstance(described, Mapping):
        content = json.dumps(_plain(described, ""), sort_keys=True, default=str).encode()
    else:
        content = read_bytes(Path(described), MAX_TOML_BYTES)
    return hashlib.sha256(content).hexdigest()


def _plain(value: Any, name: str, depth: int = 0) -> Any:
    """A copy in the types that TOML gives, from tuples, paths and NumPy's arrays and numbers.

    A key whose value is None is left out.
    """
    if depth > _DEEPEST:
        raise InputError(f"{name}: is nested too deeply, or holds itself. Check its tables.")
    if isinstance(value, Mapping):
        return {str(k): _plain(v, name, depth + 1) for k, v in value.items() if v is not None}
    if isinstance(value, list | tuple | range):
        return [_plain(each, name, depth + 1) for each in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _read(path: Path) -> dict[str, Any]:
    decoded = read_text(path, MAX_TOML_BYTES)
    data = _parse(decoded.text, path)
    if decoded.guessed and not json.dumps(data, ensure_ascii=False, default=str).isascii():
        raise InputError(
            f"{path}: has letters outside ASCII in a value, and is in a legacy code page that "
            "cannot be told for certain. Save it as UTF-8."
        )
    return data


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError as error:
        raise InputError(f"{path}: is nested too deeply. Check its brackets.") from error
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        code = line.partition("#")[0]
        mend = next((mend for slip, mend in _SLIPS if re.search(slip, code)), "Mend that line.")
        shown = f" in: {printable(line[:120])}\n " if line else "."
        raise InputError(f"{path}: is not valid TOML: {error}{shown} {mend}") from error


def _faults(error: ValidationError, data: dict[str, Any], model: type[BaseModel]) -> Iterator[str]:
    problems = error.errors(include_url=False)
    meant = {
        problem["loc"]: difflib.get_close_matches(
            str(problem["loc"][-1]).lower(), _keys(model, problem["loc"][:-1]), n=1
        )
        for problem in problems
        if problem["type"] == "extra_forbidden"
    }
    explained = {(*place[:-1], *close) for place, close in meant.items() if close}
    holding_faults = {one["loc"][:depth] for one in problems for depth in range(len(one["loc"]))}
    for problem in problems:
        place, value = problem["loc"], problem["input"]
        if problem["type"] == "extra_forbidden":
            known = ", ".join(_keys(model, place[:-1]))
            mend = f"Did you mean {meant[place][0]}?" if meant[place] else f"The keys are: {known}."
            text = f"is not a known key. {mend}"
        elif problem["type"] == "too_short" and place in holding_faults:
            continue  # short only because its faulty entries were left out
        elif problem["type"] == "missing":
            if place in explained:
                continue
            text = "is missing. Add it."
        else:
            text = problem["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
            text += "." if isinstance(value, Mapping) else f" (found {repr(value)[:80]})."
        key = _key(place, data, missing=problem["type"] == "missing")
        yield printable(f"{key}: {text}" if key else text)


def _key(place: tuple[int | str, ...], data: Any, *, missing: bool) -> str:
    """The key as the user wrote it, counting from 1 and without the names of union members."""
    key = ""
    for depth, step in enumerate(place, 1):
        if isinstance(step, int) and isinstance(data, list) and step < len(data):
            key, data = f"{key}[{step + 1}]", data[step]
        elif isinstance(step, int) and isinstance(data, Mapping):
            continue  # one table, where there may be a list of them
        elif isinstance(data, Mapping) and (step in data or (missing and depth == len(place))):
            key, data = f"{key}.{step}", data.get(step)
    return key.lstrip(".")


def _keys(model: type[BaseModel], place: tuple[int | str, ...]) -> list[str]:
    """The keys that the table at ``place`` may have."""
    models = [model]
    for step in place:
        inner = [
            found
            for outer in models
            for name, field in outer.model_fields.items()
            if step in (name, field.alias)
            for found in _models_in(field.annotation)
        ]
        models = inner or models
    fields = (item for each in models for item in each.model_fields.items())
    return list(dict.fromkeys(field.alias or name for name, field in fields))


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if not get_args(annotation) and isinstance(annotation, type):
        if issubclass(annotation, BaseModel):
            yield annotation
    else:
        for argument in get_args(annotation):
            yield from _models_in(argument)
