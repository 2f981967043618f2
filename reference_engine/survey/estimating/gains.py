"""Antennas and e.i.r.p. masks as tables, by the chord between a line of sight and their axis."""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.filed.masks import EirpMask
from reference_engine.filed.operating import OperatingParameters
from reference_engine.physics.antennas import BACK_LOBE_FROM_DEG, Pattern
from reference_engine.survey.estimating import kernels
from reference_engine.survey.estimating.kernels import PLANE_ROWS, Receiver


def chord_of(angle_deg: float) -> float:
    return 2 * math.sin(math.radians(angle_deg) / 2)


def rows_of(chord2: Floats) -> Ints:
    bits = np.clip(chord2, kernels.LEAST_CHORD2, kernels.MOST_CHORD2).view(np.int64)
    return np.asarray((bits >> kernels.CHORD_SHIFT) - kernels.FIRST_CHORD_ROW)


@functools.cache
def _row_angles_deg() -> Floats:
    """At the middle of each row."""
    rows = kernels.FIRST_CHORD_ROW + np.arange(rows_of(np.array([4.0]))[0] + 1)
    chord2 = ((2 * rows + 1) << (kernels.CHORD_SHIFT - 1)).view(np.float64)
    return np.asarray(np.degrees(2 * np.arcsin(np.sqrt(chord2) / 2)))


def tabulated(level_db: Callable[[Floats], Floats]) -> Floats:
    """A function of the off-axis angle, as a ratio."""
    return np.asarray(10 ** (level_db(_row_angles_deg()) / 10))


def mask_table(mask: EirpMask, table: int) -> Floats:
    angles_deg, levels_db = mask.rows.row(table)
    return tabulated(lambda off_axis_deg: np.interp(off_axis_deg, angles_deg, levels_db))


def axes_of(observer_km: Floats, target_km: Floats) -> Floats:
    """A boresight, and then the direction above it (as in ``plane_angle_deg``)."""
    line = (target_km - observer_km).tolist()
    x, y, z = [part / math.hypot(*line) for part in line]
    p, q, r = observer_km.tolist()
    right = [y * r - z * q, z * p - x * r, x * q - y * p]
    size = math.hypot(*right)
    p, q, r = [part / size for part in right] if size > 1e-8 else [0.0, -1.0, 0.0]
    return np.array([x, y, z, q * z - r * y, r * x - p * z, p * y - q * x])


def plain_receiver(gains: Floats, back_row: int | None = None) -> Receiver:
    """One that counts every entry."""
    return Receiver(
        gains=np.ascontiguousarray(gains, np.float32),
        back_row=len(gains) if back_row is None else back_row,
        thresholds=np.full((1, gains.shape[1]), -1.0),
        heard=np.full(len(gains), True),
        zone_counts=False,
        slots=0,
        cos_apart=2.0,
    )


def receiver_of(patterns: Sequence[Pattern]) -> Receiver:
    """Of the victims' antennas. It counts every entry."""
    angles_deg = _row_angles_deg()
    solid = any(pattern.three_dimensional for pattern in patterns)
    back_row = int(np.searchsorted(angles_deg, BACK_LOBE_FROM_DEG if solid else math.inf))
    planes_deg = np.degrees(np.arcsin((np.arange(PLANE_ROWS) + 0.5) / PLANE_ROWS))
    behind = np.broadcast_arrays(angles_deg[back_row:, None], planes_deg)
    gains_db = [
        np.append(one.gain_dbi(angles_deg[:back_row]), one.gain_dbi(*behind)) - one.peak_dbi
        for one in patterns
    ]
    return plain_receiver(10 ** (np.column_stack(gains_db) / 10), back_row)


def with_gain_sets(
    receiver: Receiver, patterns: Sequence[Pattern], exclusions_deg: Floats
) -> Receiver:
    """The same, with those of D5.1.4 step 18 for each group's exclusion angle."""
    thresholds_db = [one.gain_set_threshold_dbi(exclusions_deg) - one.peak_dbi for one in patterns]
    # As the gains are rounded, so that a flat lobe at the threshold stays out of the set.
    thresholds = (10 ** (np.column_stack(thresholds_db) / 10)).astype(np.float32)
    least = thresholds.min(axis=0, initial=np.inf)
    heard = functools.reduce(np.logical_or, map(np.greater, receiver.gains.T, least))
    return receiver._replace(thresholds=thresholds.astype(float), heard=heard)


def widest_heard_deg(receiver: Receiver) -> float:
    """No satellite further from the boresight counts, unless it operates."""
    last = len(receiver.heard) - int(receiver.heard[::-1].argmax())
    return float(_row_angles_deg()[last]) if last < receiver.back_row else 180.0


def selecting(receiver: Receiver, parameters: OperatingParameters, lat_deg: float) -> Receiver:
    """The same, with the caps of a station at this latitude."""
    apart_deg = parameters.min_angle_at_es_deg
    return receiver._replace(
        slots=int(parameters.max_co_freq.nearest(lat_deg)),
        cos_apart=math.cos(math.radians(apart_deg)) if apart_deg else 2.0,
    )
