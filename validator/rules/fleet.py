"""Which link rows apply to which satellites. Satellites that the same rows name are one class."""

import itertools
from collections.abc import Hashable, Iterable

from validator.rules.constellation import Constellation
from validator.rules.links import Link, Scope, Span

Address = tuple[int | None, int | None]  # a link's plane and satellite; None for every one
Class = tuple[Address, ...]  # the addresses in use that name a satellite, closest first


class Fleet:
    def __init__(self, constellation: Constellation) -> None:
        self.configuration = constellation.configuration
        self.plane_ids = constellation.planes.keys()
        self.satellites = [
            (plane.orb_id, sat_id)
            for plane in constellation.planes.values()
            for sat_id in plane.phases_deg
        ]
        self._classes: dict[frozenset[Address], list[Class]] = {}

    def is_named_by(self, link: Link) -> bool:
        return link.orb_id is None or link.orb_id in self.plane_ids

    def classes(self, links: Iterable[Link]) -> list[Class]:
        """The class of each satellite. It is empty for one that no link names."""
        used = frozenset((link.orb_id, link.sat_id) for link in links)
        if used not in self._classes:
            self._classes[used] = [
                tuple(
                    filter(used.__contains__, ((orb, sat), (orb, None), (None, sat), (None, None)))
                )
                for orb, sat in self.satellites
            ]
        return self._classes[used]

    def is_whole(self, links: Iterable[Link]) -> bool:
        """Whether these links name every satellite."""
        return all(self.classes(links))

    def planes(self, chosen: Iterable[object]) -> list[int]:
        """The planes of the satellites for which ``chosen`` has something."""
        return sorted({orb_id for orb_id, _ in itertools.compress(self.satellites, chosen)})


def links_by_class(
    links: list[Link], spans: list[Span], classes: list[Class]
) -> tuple[dict[Class, list[Link]], dict[Class, list[Link]]]:
    """The rows that prevail, and those that they replace. Within one scenario or group, the row
    that names a satellite most closely prevails."""
    scopes: dict[Scope, dict[Address, list[Link]]] = {}
    for link in links:
        rows = scopes.setdefault(link.scope, {})
        rows.setdefault((link.orb_id, link.sat_id), []).append(link)
    # Hundreds of groups commonly repeat one set of rows, which is then worked out once.
    elevations = {span.scope: span.row.text("elev_min") for span in spans}
    alike: dict[Hashable, dict[Address, list[Link]]] = {}
    for scope, rows in scopes.items():
        content = frozenset((key, link.part) for key, each in rows.items() for link in each)
        alike.setdefault((content, elevations[scope]), rows)

    found: dict[Class, list[Link]] = {each: [] for each in classes}
    replaced: dict[Class, list[Link]] = {}
    for rows, addresses in itertools.product(alike.values(), found):
        closest, *wider = [rows[key] for key in addresses if key in rows] or [[]]
        found[addresses] += closest
        for other in itertools.chain(*wider):
            if all(other.part is not link.part for link in closest):
                message = (
                    f"For these satellites {closest[0].part.label} replaces {other.part.label}."
                )
                closest[0].row.report("link-override", "mask_id", message)
                replaced.setdefault(addresses, []).append(other)
    return found, replaced
