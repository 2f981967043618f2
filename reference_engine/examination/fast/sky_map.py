"""The map of the tracks over a downlink victim."""

import functools
import math

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.examination.fast import gain
from reference_engine.examination.fast.entries import Shells
from reference_engine.examination.fast.jit import kernel
from reference_engine.examination.fast.sky import SLACK_DB, Shell, Victim, cell_bounds
from reference_engine.examination.fast.track_cells import Cells, Families, ball_of, layout_for
from reference_engine.examination.fast.track_map import Singles, TrackMap, map_tracks

_MOST_CELLS = 2**20


@kernel
def _bound(
    victim: Victim, shells: Shells, cells: Cells, ceilings: Singles, floors: Singles
) -> None:
    for cell in range(len(ceilings)):
        own = cells.group[cell]
        shell = Shell(
            shells.mask[own],
            shells.exclusion_deg[own],
            shells.threshold_dbi[own],
            shells.zone_counts,
        )
        ceilings[cell], floors[cell] = cell_bounds(victim, shell, ball_of(cells, cell))


@kernel
def _gain_set_reach_deg(pattern: Floats, threshold_dbi: float) -> float:
    """An off-axis angle beyond which no gain exceeds the threshold."""
    inside, outside = 0.0, 180.0
    while outside - inside > 0.05:
        middle = (inside + outside) / 2
        _, most_dbi = gain.gain_range_dbi(pattern, middle, 180.0, gain.ANY_PLANE)
        if most_dbi > threshold_dbi - SLACK_DB:
            inside = middle
        else:
            outside = middle
    return outside


def _lowest_deg(victim: Victim, shells: Shells) -> Floats:
    """By shell, an elevation below which a satellite neither operates nor is in the gain set."""
    site = victim.site
    if shells.zone_counts:  # the exclusion zone follows the arc down to the horizon
        return np.zeros(len(shells.mask))
    gso_deg = math.degrees(math.asin(min(1, site.gso_x * site.cos_lat + site.gso_z * site.sin_lat)))
    reach_deg = np.array([_gain_set_reach_deg(victim.pattern, t) for t in shells.threshold_dbi])
    return np.asarray(np.minimum(gso_deg - reach_deg, victim.elevation.y.min()).clip(0))


def map_sky(
    victim: Victim, shells: Shells, step_s: float, families: Families, steps: int
) -> TrackMap:
    lowest_deg = _lowest_deg(victim, shells)
    layout = layout_for(families, victim.site, lowest_deg, step_s, steps, _MOST_CELLS)
    bound = functools.partial(_bound, victim, shells)
    return map_tracks(families, layout, victim.site, lowest_deg, bound)
