"""One row of orbit to an Orbit: the column rules of Table 4, B5.1, and what an examiner checks."""

import math
from dataclasses import replace

from reference_engine.basics.constants import EARTH_RATE_DEG_S, HEIGHT_TOLERANCE_KM, MAX_CIRCULAR_E
from reference_engine.examination.planning.coordination import MadeCircular
from reference_engine.filed.model import Orbit
from reference_engine.physics.orbits import j2_rates, orbit_case, point_mass_rate_rad_s
from validator.basics.findings import shown
from validator.notice.records import NOT_NEGATIVE, POSITIVE, Range, Record, between

MAX_HELO_DELTAW_DEG = 1e-5  # B5.1
PLAUSIBLE_HEIGHT_KM = (80, 100_000)
LOWEST_KM = 1e-3  # below this, a satellite cannot be told from the station beneath it
LONGEST_REPEAT_S = 1e9  # some 30 years
FARTHEST_KM = 1e8  # beyond any height given in metres, which may be waived
CLOSURE_TURNS = 0.03  # how far from a whole number of turns a repeating track may end
SHORTEST_TURNS = 0.9  # no track closes in less than one orbit and one turn of the Earth
LEAST_OPERATING_SHARE = 0.1  # of the period; systems that work round the apogee have a third
DAY_S = 86_400
SLIPPED_DEG = 0.1  # a usual angle comes out below this when its decimal mark slips


def read_orbit(row: Record) -> Orbit | None:
    """The orbit as the engine takes it, or None if it cannot be had."""
    apogee, perigee = _height_km(row, "apog", POSITIVE), _height_km(row, "perig", None)
    lowest = _height_km(row, "op_ht", POSITIVE)
    inclination = row.number("inclin_ang", between(0, 180), need=True)
    if inclination and inclination < SLIPPED_DEG:
        message = (
            f"inclin_ang is {shown(inclination)}°, which is neither 0 nor a usual inclination."
        )
        row.report("value-doubt", "inclin_ang", message)
    motion = _motion(row)
    if apogee is None or perigee is None or not _possible(row, apogee, perigee):
        return None
    orbit = _shape(row, Orbit(apogee, perigee, inclination or 0.0))
    if lowest is not None and lowest > apogee + HEIGHT_TOLERANCE_KM:
        message = f"The satellites operate above {lowest:g} km, but never pass {apogee:g} km."
        row.report("orbit-never-operates", _column(row, "op_ht"), message)
    if orbit is None or motion is None or lowest is None or inclination is None:
        return None
    # Making an orbit circular must not leave it below its own operating height.
    orbit = replace(
        orbit,
        min_height_km=min(lowest, orbit.apogee_km),
        repeat_s=motion[0],
        keep_range_deg=motion[1],
        precession_deg_s=motion[2],
    )
    if orbit.e and lowest <= apogee + HEIGHT_TOLERANCE_KM:
        _check_operating_share(row, orbit)
    _check_period(row, orbit)
    check_closure(row, orbit, sets_run=bool(orbit.top_latitude_deg or orbit.e))
    return orbit


def _column(row: Record, stem: str) -> str:
    in_km = row.has(f"{stem}_km") or (not row.has(stem) and stem not in row.table.columns)
    return f"{stem}_km" if in_km else stem


def _height_km(row: Record, stem: str, valid: Range | None) -> float | None:
    if _column(row, stem) != stem:
        height_km = row.number(f"{stem}_km", valid, need=True)
        return height_km and _beside_older_form(row, stem, height_km)
    mantissa = row.number(stem, valid, need=True)
    exponent = row.integer(f"{stem}_exp", between(0, 9), need=mantissa is not None)
    return None if mantissa is None or exponent is None else round(mantissa * 10.0**exponent, 9)


def _beside_older_form(row: Record, stem: str, height_km: float) -> float:
    """The height to use where a mantissa and an exponent give it again."""
    mantissa, exponent = row.aside(stem), row.aside(f"{stem}_exp") or 0
    if not mantissa or not 0 <= exponent <= 9:
        return height_km
    older_km = mantissa * 10**exponent
    if abs(older_km - height_km) <= 0.01 * 10**exponent:  # the mantissa has two decimals
        return height_km
    # The lower operating height lets more transmit. Neither apsis is safer than the other.
    used_km = min(older_km, height_km) if stem == "op_ht" and older_km > 0 else height_km
    message = (
        f"{stem}_km is {shown(height_km)}, but {stem} and {stem}_exp give {shown(older_km)} km; "
        f"{shown(used_km)} km is used."
    )
    row.report("filed-twice", f"{stem}_km", message)
    return used_km


def _possible(row: Record, apogee_km: float, perigee_km: float) -> bool:
    if perigee_km < LOWEST_KM:
        message = f"The perigee, at a height of {perigee_km:g} km, is inside the Earth."
        row.report("orbit-inside-earth", _column(row, "perig"), message)
    elif perigee_km > apogee_km:
        message = f"The perigee, {perigee_km:g} km, is above the apogee, {apogee_km:g} km."
        row.report("orbit-apsides", _column(row, "perig"), message)
    elif apogee_km > FARTHEST_KM:
        message = f"An apogee of {apogee_km:g} km is not in orbit round the Earth."
        row.report("value-range", _column(row, "apog"), message)
    elif perigee_km < PLAUSIBLE_HEIGHT_KM[0] or apogee_km > PLAUSIBLE_HEIGHT_KM[1]:
        stem = "apog" if apogee_km > PLAUSIBLE_HEIGHT_KM[1] else "perig"
        message = (
            f"Heights of {perigee_km:g} to {apogee_km:g} km look like metres or a wrong exponent."
        )
        row.report("unit-slip", _column(row, stem), message)
    return LOWEST_KM <= perigee_km <= apogee_km <= FARTHEST_KM


def _shape(row: Record, orbit: Orbit) -> Orbit | None:
    """The two tests of B5.1."""
    if orbit.e < MAX_CIRCULAR_E:
        height_km = (orbit.apogee_km + orbit.perigee_km) / 2
        if not orbit.e:
            return orbit
        message = f"The eccentricity is {orbit.e:.2g}; it is made circular at {height_km:g} km."
        row.report("orbit-near-circular", _column(row, "apog"), message)
        return MadeCircular(
            height_km, height_km, orbit.inclination_deg, filed_apogee_km=orbit.apogee_km
        )
    argument = row.number("perig_arg", between(-360, 360), need=True)
    if argument is None:
        return None
    if abs(90 - abs(math.remainder(argument, 360))) > MAX_HELO_DELTAW_DEG:
        message = (
            f"The argument of perigee is {shown(argument)}° and the eccentricity {orbit.e:.3g}, "
            "so the apogee is not at the highest latitude."
        )
        row.report("orbit-apogee-latitude", "perig_arg", message)
    return replace(orbit, perigee_deg=argument)


def _motion(row: Record) -> tuple[float | None, float, float | None] | None:
    """The repeat period, the keeping range and the precession in °/s. The flags alone decide."""
    errors = row.findings.fatal
    keeps, precesses = (
        row.code(flag, "YN", need=True) == "Y" for flag in ("f_stn_keep", "f_precess")
    )
    units_s = {"rpt_prd_dd": DAY_S, "rpt_prd_hh": 3600, "rpt_prd_mm": 60, "rpt_prd_ss": 1}
    period_s = sum((row.number(part, NOT_NEGATIVE) or 0.0) * s for part, s in units_s.items())
    if keeps and not period_s and errors == row.findings.fatal:
        row.report("repeat-missing", "f_stn_keep", "The track repeats, but has no repeat period.")
    if keeps and period_s and not 1 <= period_s <= LONGEST_REPEAT_S:
        message = f"The repeat period is {period_s:g} s; it must be from 1 s to 30 years."
        row.findings.add("value-range", row.where("rpt_prd_dd"), message, period_s)
    if period_s and not keeps and errors == row.findings.fatal:
        message = "A repeat period is given, but f_stn_keep is N: the track does not repeat."
        row.report("orbit-value-ignored", "f_stn_keep", message)
    keep_deg = row.number("keep_rnge", between(0, 180), need=True) if keeps else None
    rate = row.number("precession", between(-1000, 1000), need=True) if precesses else None
    if rate is not None and rate < 0:
        message = "Table 4 asks for a rate of at least 0. It is used as filed, so westward."
        row.report("precession-negative", "precession", message)
    if errors != row.findings.fatal:
        return None
    if precesses and not keeps:
        message = "A filed precession applies to a repeating track only; the J2 rate is used."
        row.report("orbit-value-ignored", "f_precess", message)
    return period_s if keeps else None, keep_deg or 0.0, None if rate is None else rate / DAY_S


def _check_operating_share(row: Record, orbit: Orbit) -> None:
    """By eq. (16), from the eccentric anomaly at which the satellite rises through H_MIN."""
    middle_km, half_km = (
        (orbit.apogee_km + orbit.perigee_km) / 2,
        (orbit.apogee_km - orbit.perigee_km) / 2,
    )
    eccentric = math.acos(max(-1, min(1, (middle_km - orbit.min_height_km) / half_km)))
    share = 1 - (eccentric - orbit.e * math.sin(eccentric)) / math.pi
    if share < LEAST_OPERATING_SHARE:
        message = (
            f"Between {orbit.perigee_km:g} and {orbit.apogee_km:g} km, the satellites are above "
            f"their operating height of {orbit.min_height_km:g} km for {share:.1%} of the time."
        )
        row.report("orbit-seldom-operates", _column(row, "op_ht"), message)


def _check_period(row: Record, orbit: Orbit) -> None:
    """The period is filed in whole minutes: too coarse to use, fine enough to catch a radius."""
    parts = {"prd_ddd": 1440, "prd_hh": 60, "prd_mm": 1}
    filed_min = sum((row.number(part) or 0.0) * minutes for part, minutes in parts.items())
    actual_min = math.tau / point_mass_rate_rad_s(orbit) / 60
    if filed_min and abs(filed_min - actual_min) > 1 + 0.02 * actual_min:
        message = f"The filed period is {filed_min:g} min; the heights give {actual_min:.1f} min."
        row.findings.add("orbit-period", row.where("prd_mm"), message, filed_min)


def check_closure(row: Record, orbit: Orbit, *, sets_run: bool) -> None:
    """A lone equatorial ring is flown for a whole turn, whatever its period (D4.6). For any other
    orbit the period ``sets_run``."""
    if orbit.repeat_s is None:
        return
    rates = j2_rates(orbit)
    along, node = rates.mean + rates.perigee, rates.node
    if orbit_case(orbit) == 3:
        along, node = point_mass_rate_rad_s(orbit), math.radians(orbit.precession_deg_s or 0)
    orbits = orbit.repeat_s * along / math.tau
    days = orbit.repeat_s * (math.radians(EARTH_RATE_DEG_S) - node) / math.tau
    # On the equator the node means nothing, and only the longitude has to come round.
    eastward = 1 if orbit.inclination_deg < 90 else -1
    turns = (orbits, days) if orbit.top_latitude_deg else (eastward * orbits - days,)
    if min(map(abs, turns)) < SHORTEST_TURNS and sets_run:
        message = (
            f"In the repeat period of {orbit.repeat_s:g} s the satellite makes {orbits:.2f} orbits "
            f"and the Earth {days:.2f} turns, so the run would cover only a part of the track."
        )
        row.findings.add("repeat-too-short", row.where("rpt_prd_dd"), message, orbit.repeat_s)
    if max(abs(math.remainder(each, 1)) for each in turns) > CLOSURE_TURNS or orbits < 0.5:
        message = (
            f"In the repeat period of {orbit.repeat_s:g} s the satellite makes {orbits:.2f} orbits "
            f"and the Earth {days:.2f} turns under the plane, so the track does not close."
        )
        row.findings.add("repeat-not-closed", row.where("rpt_prd_dd"), message, orbit.repeat_s)
