"""The specific GSO earth stations that Nos. 9.7A and 9.7B may protect (D2.2, D2.3)."""

from collections.abc import Iterator
from dataclasses import dataclass

from reference_engine.basics.errors import InputError
from reference_engine.filed.inventory import Omission, uncovered
from reference_engine.filed.limits import article_22
from reference_engine.filed.model import Geometry, LargeStation
from reference_engine.physics import geometry
from validator.basics.findings import Finding, Findings, refuse
from validator.notice.records import POSITIVE, Notice, Record, Register, between, records
from validator.readers.sources import Sources, gather
from validator.rules import beams
from validator.rules.inventory import doubts
from validator.rules.links import limited
from validator.rules.masks import PLAUSIBLE_MHZ

HOTTEST_K = 5000
LEAST_GAIN_DBI = 10
WIDEST_EMISSION_MHZ = 2500  # an emission may be wider than its group, but hardly than 17.7-20.2 GHz


@dataclass(frozen=True)
class LargeStations:
    stations: tuple[LargeStation, ...]
    findings: tuple[Finding, ...]
    omissions: tuple[Omission, ...]


def read_large_stations(sources: Sources) -> LargeStations:
    """One for each receiving group and antenna of each specific station in e_stn.

    The conditions of Appendix 5 are not applied here. Raises InvalidFilingError with every fault.
    """
    findings = Findings()
    with gather(sources, findings) as bundle:
        tables = bundle.tables
    ids = {row.integer("ntc_id", need=True) for row in records(tables, "e_stn", findings)}
    register = Register(tables, findings)
    stations = [
        station
        for notice_id in sorted(each for each in ids if each is not None)
        for station in _stations(Notice(register, notice_id))
    ]
    for name in ("notice", "e_ant"):
        for row in records(tables, name, findings):
            specific = name == "e_ant" or (row.text("ntc_type") or "").upper() == "S"
            if specific and (notice_id := row.integer("ntc_id")) not in ids:
                message = f"The earth station of notice {notice_id} has no row in e_stn."
                row.report("station-missing", "ntc_id", message)
    refuse(findings.all(), "the list of earth stations")
    if not stations:
        raise InputError(
            "there is no specific receiving earth station. Give the tables e_stn, e_ant and grp "
            "of its notice."
        )
    found = findings.all()
    return LargeStations(tuple(dict.fromkeys(stations)), found, tuple(doubts(found)))


def _stations(notice: Notice) -> Iterator[LargeStation]:
    head, row = notice.first("notice"), notice.first("e_stn")
    if row is None:
        return
    if head and (kind := head.code("ntc_type", "STR")) in ("T", "R"):
        message = f"Notice {notice.id} has ntc_type {kind}, so its station is not a specific one."
        head.report("station-not-receiving", "ntc_id", message, "If it is, set ntc_type to S.")
        return
    if not notice.rows("grp"):
        row.report("table-missing", "ntc_id", f"Notice {notice.id} has no frequencies in grp.")
    groups = list(filter(_receives, notice.rows("grp")))
    _check_bands(notice, groups)
    if not groups:
        if notice.rows("grp"):
            message = f"No group of notice {notice.id} has a noise_t, or receives where a limit is."
            row.report("station-not-receiving", "ntc_id", message)
        return
    name, place = row.text("stn_name", need=True), _place(row)
    for group in groups:
        low, high = (group.number(f"freq_{end}", POSITIVE, need=True) for end in ("min", "max"))
        noise_k = group.number("noise_t", POSITIVE, need=True)
        if low and high and low >= high:
            group.report(
                "frequency-order", "freq_max", f"freq_min, {low:g}, is not below freq_max."
            )
        elif low and low < PLAUSIBLE_MHZ[0]:
            group.report("value-range", "freq_min", f"{low:g} looks like GHz; it must be MHz.")
        emission_khz = group.number("bdwdth", POSITIVE)
        incredible = _check_credible(group, noise_k, emission_khz, (high or 0) - (low or 0))
        antennas = [each for each in notice.rows("e_ant") if _serves(each, group)]
        if not antennas:
            group.report("link-broken", "beam_name", "e_ant has no antenna for this group.")
        for antenna in antennas:
            gain_dbi = antenna.number("gain", between(0, 100), need=True)
            dish_m, beamwidth_deg = (antenna.number(c, POSITIVE) for c in ("ant_diam", "bmwdth"))
            if name and place and low and high and noise_k and gain_dbi is not None:
                doubted = incredible + _check_antenna(antenna, gain_dbi, low)
                emission_mhz = emission_khz / 1000 if emission_khz else high - low
                yield LargeStation(
                    notice.id,
                    name,
                    place,
                    low,
                    high,
                    gain_dbi,
                    noise_k,
                    emission_mhz,
                    dish_m,
                    beamwidth_deg,
                    tuple(doubted),
                )


def _check_bands(notice: Notice, receiving: list[Record]) -> None:
    """Signs of a band in which the station receives, and which would not be examined."""
    rule, groups = "station-band-doubt", notice.rows("grp")
    for antenna in notice.rows("e_ant") if groups else ():
        if not any(_serves(antenna, group) for group in groups):
            antenna.report(rule, "beam_name", "No group of grp has the beam of this antenna.")
    # A noise_t shows which letter of emi_rcp this notice uses for reception.
    letters = {group.code("emi_rcp", "ER") for group in receiving}
    for group in groups:
        low, high = (group.aside(f"freq_{end}") or 0 for end in ("min", "max"))
        band = f"{low:g} to {high:g} MHz"
        if group in receiving:
            if high >= PLAUSIBLE_MHZ[1]:
                group.report(rule, "freq_max", f"{high:g} looks like kHz; it must be MHz.")
        elif not PLAUSIBLE_MHZ[0] <= low < high < PLAUSIBLE_MHZ[1]:
            group.report(rule, "freq_min", f"{band} is no band, and the group has no noise_t.")
        elif _may_receive(low, high, marked_as_sending=letters == {"R"}):
            message = f"{band} has downlink frequencies, but the group has no noise_t."
            group.report(rule, "noise_t", message)


def _may_receive(low_mhz: float, high_mhz: float, *, marked_as_sending: bool) -> bool:
    """Whether a group with no noise_t has a downlink frequency on which it is not known to send.

    Some frequencies serve both ways. There, and only there, the notice's own marking decides.
    """
    down, up = (
        [
            (max(low_mhz, limit.low_mhz), min(high_mhz, limit.high_mhz))
            for limit in limited(article_22(), way, low_mhz, high_mhz)
        ]
        for way in ("down", "up")
    )
    return any(uncovered(span, up if marked_as_sending else ()) for span in down)


def _check_antenna(antenna: Record, gain_dbi: float, frequency_mhz: float) -> list[str]:
    """The gain decides whether a station is protected, so it must not be far from the dish's.

    Returns the column of the gain if it is in doubt.
    """
    widths = beams.widths_deg(antenna, frequency_mhz)
    by_dish, by_gain = widths.get("ant_diam"), widths.get("gain", 180.0)
    if by_dish and not 1 / beams.APART <= by_dish / by_gain <= beams.APART:
        message = (
            f"A dish of {antenna.aside('ant_diam'):g} m does not have a gain of "
            f"{antenna.aside('gain'):g} dBi at {frequency_mhz:g} MHz."
        )
        antenna.report("filed-twice", "ant_diam", message)
    beams.narrowest_deg(antenna, frequency_mhz)  # reports a bmwdth that is far from both
    if gain_dbi < LEAST_GAIN_DBI:
        message = f"gain is {gain_dbi:g}, which does not look like the dBi of an earth station."
        antenna.report("value-doubt", "gain", message)
    narrow_beam = widths.get("bmwdth", 180.0) < by_gain / beams.APART
    return ["gain"] * (gain_dbi < LEAST_GAIN_DBI or narrow_beam)


def _check_credible(
    group: Record, noise_k: float | None, emission_khz: float | None, width_mhz: float
) -> list[str]:
    """The columns in which a slip would have put a station outside the conditions of Appendix 5."""
    slips = {}
    if noise_k and noise_k > HOTTEST_K:
        slips["noise_t"] = f"noise_t is {noise_k:g}, which does not look like K."
    if emission_khz and emission_khz <= max(width_mhz, WIDEST_EMISSION_MHZ):
        slips["bdwdth"] = (
            f"bdwdth is {emission_khz:g} in a band of {width_mhz:g} MHz; it must be in kHz."
        )
    for column, message in slips.items():
        group.report("value-doubt", column, message)
    return list(slips)


def _receives(group: Record) -> bool:
    """Table 4 does not say whose view emi_rcp takes here, but only a receiver has a noise_t."""
    if group.number("noise_t"):
        return True
    low, high = (group.number(f"freq_{end}") or 0 for end in ("min", "max"))
    receiving = group.code("emi_rcp", "ER", need=True) == "R"
    return receiving and bool(limited(article_22(), "down", low, high))


def _serves(antenna: Record, group: Record) -> bool:
    beams = {row.text("beam_name") for row in (antenna, group)} - {None}
    ways = {row.code("emi_rcp", "ER", need=True) for row in (antenna, group)}
    return len(beams) <= 1 and len(ways) == 1


def _place(row: Record) -> Geometry | None:
    position = row.position_deg()
    gso_lon_deg = row.number("long_nom", between(-180, 360), need=True)
    if position is None or gso_lon_deg is None:
        return None
    if not geometry.above_horizon(geometry.position_km(*position), geometry.gso_km(gso_lon_deg)):
        row.report(
            "station-horizon", "long_nom", "The GSO satellite is below the station's horizon."
        )
    return Geometry(*position, gso_lon_deg - 360 * (gso_lon_deg > 180))
