"""Rec. ITU-R S.1591: whether a non-GSO/GSO and a GSO/GSO inter-satellite link must coordinate."""

from collections.abc import Iterator
from dataclasses import dataclass

from reference_engine.companions.common import Outcome
from reference_engine.companions.s1591 import annex1, annex2
from reference_engine.companions.s1591.annex1 import Distribution
from reference_engine.companions.s1591.annex2 import Receiver
from reference_engine.companions.s1591.study import LONGEST_SPAN_DEG, Study

__all__ = ["Result", "Study", "assess"]

EXEMPT_FROM_DEG = 3.0
_WORTH_A_WARNING_DB = 0.1


@dataclass(frozen=True)
class Result(Outcome):
    study: Study
    alpha_deg: float
    theta_deg: float  # positive when N2 is outside the arc G1-G2
    intersects: bool  # G1-N2 cuts the non-GSO orbit
    exempt: bool  # |θ| ≥ 3° and no intersection
    coordination_required: bool
    receivers: tuple[Receiver, ...]  # Annex 2
    simulation: tuple[Distribution, ...]  # Annex 1; empty unless the study asks for it


def assess(study: Study) -> Result:
    """Annex 2 decides (recommends 2 and 3). It fails when coordination is required."""
    receivers = annex2.receivers(study)
    intersects = annex2.intersects(study)
    exempt = abs(study.theta_deg) >= EXEMPT_FROM_DEG and not intersects
    below = [receiver.station for receiver in receivers if receiver.below_threshold]
    required = bool(below) and not exempt
    simulation = annex1.simulate(study, study.simulation) if study.simulation else ()

    warnings = [*_lower_than_annex_2(study, receivers, simulation)]
    if exempt and below:
        warnings.append(
            f"Annex 2 exempts this geometry, yet its C/I is below the threshold at "
            f"{', '.join(below)}."
        )
    if abs(180 - study.alpha_deg - study.theta_deg) < 180 - LONGEST_SPAN_DEG:
        warnings.append(
            "The Earth blocks the path G1-N2. Annex 2 takes no account of that, so its C/I at G1 "
            "and N2 is pessimistic."
        )
    return Result(
        verdict="fail" if required else "pass",
        warnings=tuple(warnings),
        study=study,
        alpha_deg=study.alpha_deg,
        theta_deg=study.theta_deg,
        intersects=intersects,
        exempt=exempt,
        coordination_required=required,
        receivers=receivers,
        simulation=simulation,
    )


def _lower_than_annex_2(
    study: Study, receivers: tuple[Receiver, ...], simulation: tuple[Distribution, ...]
) -> Iterator[str]:
    """Annex 2 is not a bound: it never puts N1 on the GSO link."""
    simulated = {found.station: found.minimum.c_i_db for found in simulation if found.minimum}
    aligned = {found.station: found.c_i_db for found in annex2.receivers_with_n1_on_gso_link(study)}
    for receiver in receivers:
        station, threshold = receiver.station, receiver.threshold_db
        stated = f"Annex 2's {receiver.c_i_db:.2f} dB"
        low = simulated.get(station, float("inf"))
        breach = low < threshold <= receiver.c_i_db
        if breach or low < receiver.c_i_db - _WORTH_A_WARNING_DB:
            yield (
                f"At {station} the simulation falls to {low:.2f} dB, below {stated}"
                + (f" and below the threshold of {threshold:g} dB." if low < threshold else ".")
            )
        if not breach and aligned.get(station, float("inf")) < threshold <= receiver.c_i_db:
            yield (
                f"At {station}, C/I would be {aligned[station]:.2f} dB with N1 on the line G1-G2: "
                f"below {stated} and below the threshold of {threshold:g} dB."
            )
