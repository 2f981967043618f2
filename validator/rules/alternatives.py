"""The ways to give one mask to each user, a station or a class of satellites, that has several."""

import itertools
from collections.abc import Hashable, Iterator, Mapping
from typing import TypeVar

from validator.basics import caps
from validator.readers.documents import Part
from validator.rules.links import Link, Scope

K = TypeVar("K", bound=Hashable)


def masks_by_user(links: Mapping[K, list[Link]]) -> dict[K, frozenset[Part]]:
    return {user: frozenset(link.part for link in each) for user, each in links.items() if each}


def alternatives(links: Mapping[K, list[Link]]) -> list[dict[K, Part]] | None:
    """None if there are too many.

    Users with the same masks choose alike, or a hundred planes with two masks each could not be
    examined. That alone would lose a group which gives two such users different masks, so what
    each group files is added.
    """
    options = masks_by_user(links)
    filed: dict[Scope, dict[K, frozenset[Part]]] = {}
    for user, each in links.items():
        for link in each:
            own = filed.setdefault(link.scope, {})
            own[user] = own.get(user, frozenset()) | {link.part}
    distinct = {tuple((options | own).values()): options | own for own in ({}, *filed.values())}
    found: dict[tuple[Part, ...], dict[K, Part]] = {}
    for choice in itertools.chain.from_iterable(map(_choosing_alike, distinct.values())):
        found.setdefault(tuple(choice.values()), choice)
        if len(found) > caps.ALTERNATIVES:
            return None
    return list(found.values())


def _choosing_alike(options: Mapping[K, frozenset[Part]]) -> Iterator[dict[K, Part]]:
    sets = list(dict.fromkeys(options.values()))
    ordered = (sorted(each, key=lambda part: part.id) for each in sets)
    for picks in itertools.product(*ordered) if sets else ():
        picked = dict(zip(sets, picks, strict=True))
        yield {user: picked[each] for user, each in options.items()}
