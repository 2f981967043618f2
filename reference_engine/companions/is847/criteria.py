"""IS.847-1, § 2.3.1: the permissible interference, and the interfering power."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from reference_engine.basics.errors import InputError
from reference_engine.companions.is847.study import Assumptions, Study
from reference_engine.companions.is847.tables import TABLE_1, TABLE_2

BOLTZMANN_J_K = 1.38e-23
_EQUATION_3 = ("noise_temperature_k", "link_noise_db", "margin_db", "equivalence_db")


@dataclass(frozen=True)
class Figure:
    key: str
    value: float
    source: Literal["study", "Table 1", "Table 2", "eq. (3)"]


@dataclass(frozen=True)
class Criteria:
    percent_time: float
    bandwidth_hz: float
    delta_gain_db: float
    permissible_dbw: float  # Pr(p)
    power_dbw: float  # Pt' in the reference bandwidth, for mode 1
    rain_power_dbw: float  # the same for mode 2 (§ 8)
    figures: tuple[Figure, ...]  # every figure used, and where it came from


def permissible_dbw(
    bandwidth_hz: float,
    noise_temperature_k: float,
    link_noise_db: float,
    margin_db: float,
    equivalence_db: float,
) -> float:
    """Eq. (3)."""
    noise = 10 * math.log10(BOLTZMANN_J_K * noise_temperature_k * bandwidth_hz)
    return noise + link_noise_db + 10 * math.log10(10 ** (margin_db / 10) - 1) - equivalence_db


def resolve(study: Study, assumed: Assumptions) -> Criteria:
    """Take each figure from the study, or else from the table. None is guessed."""
    where = f"contours, '{assumed.name}'"
    table: Literal["Table 1", "Table 2"] = "Table 1" if study.transmit else "Table 2"
    own = assumed.model_dump(exclude={"name", "terrestrial"}, exclude_none=True)
    printed = dict(_column(study, assumed, f"{where}: {table}"))

    # A printed level holds only with the figures that it is printed with.
    own_terms = [key for key in _EQUATION_3 if key in own]
    if own_terms and "permissible_dbw" in own:
        raise InputError(f"{where}: give permissible_dbw or {', '.join(own_terms)}, and not both.")
    if own_terms:
        printed.pop("permissible_dbw", None)
    if "bandwidth_hz" in own and own["bandwidth_hz"] != printed.get("bandwidth_hz"):
        printed.pop("permissible_dbw", None)
        printed.pop("terrestrial_power_dbw", None)

    value = printed | own
    needed = ["percent_time", "bandwidth_hz", "delta_gain_db"]
    needed += [] if study.transmit else ["terrestrial_power_dbw"]
    needed += ["permissible_dbw"] if "permissible_dbw" in value else _EQUATION_3
    if missing := [key for key in needed if key not in value]:
        why = f"{table} has no sure value for this case" if printed else "no table is chosen"
        instead = set(missing) & set(_EQUATION_3)
        raise InputError(
            f"{where}: give {', '.join(missing)}, since {why}."
            + (" permissible_dbw may stand for the terms of eq. (3)." if instead else "")
        )
    figures = [Figure(key, float(value[key]), "study" if key in own else table) for key in needed]
    if "permissible_dbw" not in value:
        terms = (value[key] for key in _EQUATION_3)
        value["permissible_dbw"] = permissible_dbw(value["bandwidth_hz"], *terms)
        figures.append(Figure("permissible_dbw", value["permissible_dbw"], "eq. (3)"))

    if study.transmit:
        power = study.transmit.power_density_dbw_hz + 10 * math.log10(value["bandwidth_hz"])
        if study.transmit.total_power_dbw is not None:
            power = min(power, study.transmit.total_power_dbw)
    else:
        power = float(value["terrestrial_power_dbw"])
    return Criteria(
        percent_time=float(value["percent_time"]),
        bandwidth_hz=float(value["bandwidth_hz"]),
        delta_gain_db=float(value["delta_gain_db"]),
        permissible_dbw=float(value["permissible_dbw"]),
        power_dbw=power,
        rain_power_dbw=power + (study.transmit.rain_increase_db if study.transmit else 0),
        figures=tuple(figures),
    )


def _column(study: Study, assumed: Assumptions, where: str) -> Mapping[str, float]:
    if assumed.terrestrial is None:
        return {}
    receiver, case = study.receive, f"{assumed.terrestrial} terrestrial stations"
    columns = [
        c for c in (TABLE_2 if receiver else TABLE_1) if c.terrestrial == assumed.terrestrial
    ]
    if receiver:
        if receiver.service is None:
            raise InputError(f"{where} goes by the space service. Give receive.service.")
        columns = [column for column in columns if receiver.service in column.services]
        case += f" and the {receiver.service} service"
    in_band = [
        column
        for column in columns
        if any(low <= study.frequency_ghz <= high for low, high in column.bands_ghz)
    ]
    own_figures = "remove 'terrestrial' and give your own figures."
    if not in_band:
        bands = sorted({band for column in columns for band in column.bands_ghz})
        listed = ", ".join(f"{low:g}-{high:g}" for low, high in bands)
        raise InputError(
            f"{where} has no column at {study.frequency_ghz:g} GHz for {case}"
            + (f"; it covers {listed} GHz" if bands else "")
            + f". For other bands, {own_figures}"
        )
    for column in in_band:
        if receiver is None or column.modulation in (None, receiver.modulation):
            return column.figures
    known = " or ".join(f'"{column.modulation}"' for column in in_band)
    raise InputError(f"{where} needs receive.modulation = {known} here. Otherwise {own_figures}")
