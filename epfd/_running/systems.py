"""What the API takes as a filing, with each system's description built into one."""

import contextlib
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, cast

from reference_engine.basics.errors import InputError
from validator.readers.sources import Made, Source, Sources
from validator.readers.sql import without_secrets

One: TypeAlias = Source | Mapping[str, Any]
AnyFiling: TypeAlias = One | Sequence[One]


def listed_sources(filing: AnyFiling) -> list[One]:
    single = isinstance(filing, str | bytes | Mapping) or not isinstance(filing, Iterable)
    given: list[Any] = [filing] if single else list(filing)  # type: ignore[arg-type]
    for one in given:
        if not isinstance(one, str | os.PathLike | Mapping | Made):
            raise InputError(
                f"a filing cannot be given as {type(one).__name__}. Give a path, a URL, the "
                "mapping of a system, or a list of those."
            )
    return given


def is_system(one: One) -> bool:
    if isinstance(one, str | os.PathLike):
        return Path(one).suffix.lower() == ".toml" and not os.path.isdir(one)  # noqa: PTH112
    return isinstance(one, Mapping)


def label_of(one: One) -> str:
    """For a message."""
    if isinstance(one, Mapping | Made):
        return one.name if isinstance(one, Made) else "the system"
    return without_secrets(os.fspath(one))


def paths_read(filing: AnyFiling) -> list[Path]:
    """The paths given, and the mask files that any system among them names."""
    given = listed_sources(filing)
    paths = [Path(one) for one in given if isinstance(one, str | os.PathLike)]
    for described in filter(is_system, given):
        from validator.building.files import read_design  # slow to import

        with contextlib.suppress(InputError):  # which is reported when the system is used
            paths += read_design(cast(Any, described)).mask_files()
    return paths


def sources_of(filing: AnyFiling) -> Sources:
    return [_built(one) if is_system(one) else one for one in listed_sources(filing)]  # type: ignore[misc]


def _built(described: Any) -> Made:
    from validator.building.files import build, read_design  # slow to import

    return build(read_design(described)).filing
