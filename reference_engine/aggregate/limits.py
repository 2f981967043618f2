"""The aggregate epfd limits of Resolution 76, Tables 1A to 1D."""

import dataclasses
import functools
from importlib import resources

from reference_engine.filed.limits import Limit, is_latitude_dependent, limits_in

PREFIX = "Res76-"


@functools.cache
def resolution_76() -> tuple[Limit, ...]:
    """The limit by latitude of Nos. 22.5C.4 and 22.5C.8 applies here too, to the same dishes."""
    source = resources.files(__package__).joinpath("resolution76.toml")
    return tuple(
        dataclasses.replace(
            limit,
            latitude_dependent=is_latitude_dependent(
                limit.table.replace(PREFIX, "22-"), limit.dish_m
            ),
        )
        for limit in limits_in(source.read_text(encoding="utf-8"))
    )
