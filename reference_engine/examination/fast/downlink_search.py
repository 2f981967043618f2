"""The downlink search (D3.1.2), skipping what cannot win."""

import math

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.basics.stopping import stop_if_asked
from reference_engine.examination.fast.gain import pack_pattern
from reference_engine.examination.fast.search_cells import MOST_VICTIMS, STACK_COLUMNS, sweep
from reference_engine.examination.fast.search_points import (
    BEST_COLUMNS,
    BIN,
    POINT_COLUMNS,
    ROOTS_PER_SIDE,
    Rules,
    View,
    find_roots,
    past,
)
from reference_engine.examination.fast.tables import pack_curves, pack_masks
from reference_engine.examination.plain.downlink_search import best_of_extremes
from reference_engine.examination.search.downlink import (
    Best,
    Candidate,
    DownlinkSearch,
    Source,
    Viewpoint,
    better,
)
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ
from reference_engine.filed.operating import Curve, latitude_edges, nearest_latitude

# A point's order is one floating-point number, exact up to 2**53.
_POINTS_PER_SWEEP = 2**30
_STACK_DEPTH = 128


def _steps(latitudes_deg: tuple[float, ...], values: tuple[float, ...]) -> Curve:
    return Curve((*latitude_edges(latitudes_deg).tolist(), math.inf), values)


class Sweeper:
    """A search made ready: call it with the number of each part, from any thread."""

    def __init__(self, search: DownlinkSearch) -> None:
        if len(search.victims) > MOST_VICTIMS:
            raise ValueError(f"a sweep takes at most {MOST_VICTIMS} victims")
        self.search = search
        parameters = search.band.parameters
        masks = tuple(filter(None, dict.fromkeys(search.band.masks)))
        self.masks = pack_masks(masks)
        self.first_table = {mask: int(self.masks.first_table[i]) for i, mask in enumerate(masks)}
        self.first_sweep = np.cumsum([0, *(len(search.latitudes_deg(s)) for s in search.sources)])
        table = parameters.min_elevation_deg
        shared = [
            _steps(parameters.max_co_freq.angles_deg, parameters.max_co_freq.values),
            _steps(table.latitudes_deg, tuple(range(len(table.latitudes_deg)))),
            *table.by_azimuth,
        ]
        patterns = np.array([pack_pattern(victim.pattern) for victim in search.victims])
        victims = np.array(
            [
                (
                    v.limit.points[-1].level_db
                    - 10 * math.log10(v.limit.bandwidth_khz / BASE_BANDWIDTH_KHZ),
                    v.limit.latitude_dependent,
                    math.sin(math.radians(search.arc_elevation_deg(v))),
                )
                for v in search.victims
            ]
        )
        self.rules = {
            source: Rules(
                pack_curves([source.exclusion_deg, *shared]),
                patterns,
                victims,
                float(parameters.es_lat_min_deg),
                float(parameters.es_lat_max_deg),
                parameters.exclusion_angle == "X",
                int(self.masks.kind[masks.index(source.mask)]),
                1 if source.symmetric else 2,
                search.zone_counts,
            )
            for source in search.sources
        }

    def __call__(self, part: int) -> Best:
        search = self.search
        best = np.zeros((len(search.victims), BEST_COLUMNS))
        best[:, BIN] = -np.inf
        for number, index, lat_deg in search.share_of(part):
            stop_if_asked()
            source = search.sources[number]
            if (viewpoint := search.viewpoint(source, lat_deg)).operates:
                order = int(self.first_sweep[number] + index) * _POINTS_PER_SWEEP
                self.sweep(source, self.view(viewpoint, lat_deg, order), best)
        found = tuple(
            self._candidate(*row) if row[BIN] > -np.inf else None for row in best.tolist()
        )
        return better(found, best_of_extremes(search, part, self._edge))

    def view(self, viewpoint: Viewpoint, lat_deg: float, order: int) -> View:
        x, _, z = viewpoint.position_km.tolist()
        vx, vy, vz = viewpoint.velocity_km_s.tolist()
        radius, mask, widest_deg = math.hypot(x, z), viewpoint.source.mask, viewpoint.widest_deg
        table = self.first_table[mask] + int(nearest_latitude(mask.latitudes_deg, lat_deg))
        rings = self.search.steps_in(widest_deg)
        return View(
            radius, x / radius, z / radius, vx, vy, vz, widest_deg, rings, table, float(order)
        )

    def sweep(self, source: Source, view: View, best: Floats) -> None:
        rules, stack = self.rules[source], np.empty((_STACK_DEPTH, STACK_COLUMNS))
        wanted = np.full((view.rings + 2, 2 * ROOTS_PER_SIDE), False)
        wanted[-1] = True  # along the minimum elevation
        points = np.zeros((wanted.size + 1, POINT_COLUMNS))  # the roots, and then the nadir
        sweep(rules, self.masks, view, points[:0], stack, wanted, best)
        count = find_roots(rules, view, wanted, points)
        sweep(rules, self.masks, view, points[: count + 1], stack, wanted, best)

    def _edge(self, viewpoint: Viewpoint, theta_deg: float, sign: int) -> tuple[bool, float]:
        view = self.view(viewpoint, 0.0, 0)
        return past(self.rules[viewpoint.source], view, sign, theta_deg, view.rings + 1)

    def _candidate(
        self, level: float, velocity: float, order: float, theta: float, phi: float
    ) -> Candidate:
        swept, point = divmod(int(order), _POINTS_PER_SWEEP)
        number = int(np.searchsorted(self.first_sweep, swept, side="right")) - 1
        index = swept - int(self.first_sweep[number])
        lat_deg = self.search.latitudes_deg(self.search.sources[number])[index]
        return Candidate(level, -velocity, (-number, -index, -point), lat_deg, theta, phi)
