"""Masks against the orbits and the operating parameters that they are used with.

These are warnings: the mask is examined as it is filed.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Bools, Floats
from reference_engine.examination.planning.ties import laxer_just_north, louder_just_north
from reference_engine.examination.search.pointing import rims
from reference_engine.filed.inventory import Omission
from reference_engine.filed.masks import LIT_WITHIN_DB, Mask, PfdMask
from reference_engine.filed.model import DownlinkBand, Filing, Orbit, Station, UplinkBand
from reference_engine.filed.operating import Curve, OperatingParameters, latitude_edges
from reference_engine.physics import geometry
from reference_engine.physics.orbits import lowest_operating_radius_km, state_at_latitude
from validator.basics.findings import Findings, listing
from validator.readers.documents import Part
from validator.rules.axes import half_axes
from validator.rules.masks import SILENT_DB

FAINT_BY_DB = 20  # below the peak of the whole mask; some filings mean "off" by 30 dB down
SKIRT_DEG = 4.0  # a beam 2° wide falls 6 dB in about 2°, and a mask may add two steps of 1°
TROUGH_DB = 3.0
SHORT_BY_DEG = 1.0
SAMPLED_LATITUDES = 7
SAMPLED_SHELLS = 200
HOLE_DEG, HOLE_RATIO = 20, 4  # a hole is wider than this, and than so many usual spacings


class Use(NamedTuple):
    """A pfd mask, with what it is used with."""

    mask: PfdMask
    orbit: Orbit
    parameters: OperatingParameters
    zone: Curve


class View(NamedTuple):
    """A grid of the ground that a satellite sees."""

    satellite: Floats
    ground: Floats
    elevations_deg: Floats


def check_coherence(
    filings: Iterable[Filing], parts: list[Part], findings: Findings
) -> list[Omission]:
    """Returns the masks that cannot stand for the whole sky."""
    part_of = {part.mask: part for part in parts if part.mask}
    tops: dict[Mask, float] = {}
    latitudes: dict[Mask, list[float]] = {}  # the furthest at which each mask is used
    uses: dict[Use, None] = {}
    staying: dict[tuple[Mask, float, OperatingParameters | None], str] = {}  # at one latitude
    for filing in filings:
        for band in {replace(band, low_mhz=0, high_mhz=0): None for band in filing.bands}:
            if isinstance(band, UplinkBand):
                for station in band.stations:
                    if station.mask in part_of:  # a faulty mask is not
                        _check_station(part_of[station.mask], station, band.parameters, findings)
                        served = (band.parameters.es_lat_min_deg, band.parameters.es_lat_max_deg)
                        own = station.site_deg[:1] if station.site_deg else served
                        latitudes.setdefault(station.mask, []).extend(own)
                        if station.site_deg:
                            key = (station.mask, station.site_deg[0], band.parameters)
                            staying[key] = f"Station {station.name}"
                continue
            planes = {
                (mask, satellite.orb_id): satellite.orbit
                for satellite, mask in zip(filing.satellites, band.masks, strict=True)
                if mask
            }
            for (mask, orb_id), orbit in planes.items():
                tops[mask] = max(tops.get(mask, 0), orbit.top_latitude_deg)
                latitudes.setdefault(mask, []).extend(lat for lat, _ in rims(orbit))
                if not orbit.top_latitude_deg:
                    staying.setdefault((mask, 0.0, None), f"Plane {orb_id}")
                if isinstance(band, DownlinkBand) and isinstance(mask, PfdMask):
                    zone = band.parameters.exclusion(orb_id)
                    uses[Use(mask, orbit, band.parameters, zone)] = None
    for used, top_deg in tops.items():
        _check_latitudes(part_of[used], used.latitudes_deg, top_deg, findings)
    reported: set[tuple[PfdMask, str]] = set()
    for use in list(uses)[:SAMPLED_SHELLS]:
        for rule, message, level_db in _lit(*use):
            if (use.mask, rule) not in reported:
                reported.add((use.mask, rule))
                findings.add(rule, part_of[use.mask].where, message, round(level_db, 1))
    omissions = [
        omission
        for (used, lat_deg, parameters), who in staying.items()
        for omission in _ties(part_of[used], used, lat_deg, parameters, who, findings)
    ]
    for used, reached in latitudes.items():
        part, reach = part_of[used], partial(_alpha_reach_deg, [u for u in uses if u.mask is used])
        span = (min(reached, default=0), max(reached, default=0))
        _check_holes(part, used.latitudes_deg, span, findings)
        if lacks := listing(half_axes(used, span, reach)):
            message = f"Mask {part.id} stops short in {lacks}, where its last level is held."
            findings.add("mask-one-sided", part.where, message, lacks)
            omissions.append(Omission("mask", f"Half of mask {part.id}", message, used))
    return omissions


def _ties(
    part: Part,
    mask: Mask,
    lat_deg: float,
    parameters: OperatingParameters | None,
    who: str,
    findings: Findings,
) -> Iterable[Omission]:
    tables = [part.label] * louder_just_north(mask, lat_deg)
    tables += laxer_just_north(parameters, lat_deg, downlink=False) if parameters else []
    if tables:
        message = (
            f"{who} stays at {lat_deg:g}°, midway between two latitudes of {listing(tables)}. "
            "The southern is used, but the northern may give more."
        )
        findings.add("latitude-tie", part.where, message, lat_deg)
        yield Omission("value", f"Latitude {lat_deg:g}° of {listing(tables)}", message, mask)


def _alpha_reach_deg(uses: list[Use], table: int) -> tuple[float, float]:
    """The least and greatest α of the satellites that use a table, above the minimum elevation."""
    angles = [np.zeros(1)]
    for mask, orbit, parameters, _ in uses[:SAMPLED_SHELLS]:
        edges = [-90.0, *latitude_edges(mask.latitudes_deg), 90.0]
        top_deg, lowest_deg = orbit.top_latitude_deg, parameters.min_elevation_deg.lowest_deg
        south, north = np.clip(edges[table : table + 2], -top_deg, top_deg)
        for lat_deg in np.linspace(south, north, 5):
            if view := _view(orbit, lat_deg, np.linspace(max(lowest_deg, 1), 89, 12)):
                angles.append(geometry.alpha(view.ground, view.satellite).angle_deg)
    found = np.concatenate(angles)
    return float(found.min()), float(found.max())


def _view(orbit: Orbit, lat_deg: float, elevations_deg: Floats) -> View | None:
    """None if the satellite does not operate there, or lights no place that sees the arc."""
    satellite, _ = state_at_latitude(orbit, lat_deg)
    if geometry.norm(satellite) < lowest_operating_radius_km(orbit):
        return None
    elevation, theta = (a.ravel() for a in np.meshgrid(elevations_deg, np.arange(0.0, 360, 15)))
    phi = geometry.nadir_angle_deg(geometry.norm(satellite), elevation)
    ground = geometry.ground_point_km(satellite, theta, phi)
    sees_arc = np.abs(geometry.latitude_deg(ground)) < 81
    return View(satellite, ground[sees_arc], elevation[sees_arc]) if sees_arc.any() else None


def _check_holes(
    part: Part, latitudes: Floats, reach_deg: tuple[float, float], findings: Findings
) -> None:
    """Two neighbouring tables far further apart than the rest, as when some were not exported."""
    gaps = np.diff(latitudes)
    if len(gaps) < 2:
        return
    at = int(gaps.argmax())
    south, north = latitudes[at : at + 2]
    used_deg = min(north, reach_deg[1]) - max(south, reach_deg[0])
    if used_deg > max(HOLE_DEG, HOLE_RATIO * float(np.median(np.delete(gaps, at)))):
        message = f"The {part.label} has no table between latitudes {south:g} and {north:g}°."
        findings.add("mask-latitude-hole", part.where, message, f"{south:g} to {north:g}°")


def _check_station(
    part: Part, station: Station, parameters: OperatingParameters, findings: Findings
) -> None:
    if station.site_deg and not parameters.serves(lat_deg := station.site_deg[0]):
        silent = parameters.max_co_freq.nearest(lat_deg) == 0
        message = f"Station {station.name} is at latitude {lat_deg:g}°, " + (
            "where MAX_CO_FREQ is 0, so it never transmits."
            if silent
            else "outside ES_LAT_MIN to ES_LAT_MAX. It is examined all the same."
        )
        findings.add("station-latitude", part.where, message, lat_deg)
    assumed_deg, lowest_deg = part.header.get("min_elev"), parameters.min_elevation_deg.lowest_deg
    if assumed_deg is not None and assumed_deg > lowest_deg:
        message = (
            f"The mask is for elevations from {assumed_deg:g}°, but MIN_ELEV is {lowest_deg:g}°."
        )
        findings.add("mask-below-elevation", part.where, message, assumed_deg)


def _check_latitudes(part: Part, latitudes: Floats, top_deg: float, findings: Findings) -> None:
    """D5.1.5. A single table is meant for every latitude (C4.1)."""
    if len(latitudes) == 1:
        return
    slack_deg = max(SHORT_BY_DEG, float(np.median(np.diff(latitudes))) / 2)
    slack_deg = min(slack_deg, 5 * SHORT_BY_DEG)
    if latitudes[0] > slack_deg - top_deg or latitudes[-1] < top_deg - slack_deg:
        span = f"{latitudes[0]:g} to {latitudes[-1]:g}°"
        message = f"The tables of {part.label} span {span}, but the orbit reaches ±{top_deg:g}°."
        findings.add("mask-latitudes-short", part.where, message, span)


def _dips_at_arc(
    mask: PfdMask, lat_deg: float, satellite: Floats, delta_long_deg: Floats, zone_deg: Floats
) -> Bools:
    """Whether the level falls from the edge of the zone to the arc, at each Δlongitude.

    Beams that keep out of a narrow zone still spill into it, but they leave this trough.
    """
    across_deg = np.multiply.outer([0.0, -1.0, 1.0], zone_deg)
    if mask.kind == "azimuth_elevation":  # the arc runs from east to west
        arc = geometry.gso_km(geometry.longitude_deg(satellite) + delta_long_deg)
        azimuth, elevation = geometry.satellite_angles_deg(satellite, 2 * satellite - arc)
        levels_db = mask.pfd_db(lat_deg, azimuth, elevation + across_deg)
    else:
        levels_db = mask.pfd_db(lat_deg, across_deg, delta_long_deg)
    return np.asarray(levels_db[0] <= levels_db.max(axis=0) - TROUGH_DB)


def _lit(
    mask: PfdMask, orbit: Orbit, parameters: OperatingParameters, zone: Curve
) -> Iterable[tuple[str, str, float]]:
    """Look the mask up on a grid of the ground that a satellite sees, from a few latitudes."""
    in_x, top_deg = mask.kind[0] == "X", orbit.top_latitude_deg
    faint_db = max(float(mask.rows.levels_db.max()) - FAINT_BY_DB, SILENT_DB)
    for lat_deg in sorted(set(np.linspace(-top_deg, top_deg, SAMPLED_LATITUDES)), key=abs):
        if not (view := _view(orbit, lat_deg, np.arange(1.0, 90, 4))):
            continue
        satellite, ground, elevations = view
        ground_lat = geometry.latitude_deg(ground)
        angle, delta_long = (geometry.x_angle if in_x else geometry.alpha)(ground, satellite)[:2]
        if mask.kind == "azimuth_elevation":
            pfd = mask.pfd_db(lat_deg, *geometry.satellite_angles_deg(satellite, ground))
        else:
            pfd = mask.pfd_db(lat_deg, angle, delta_long)
        lit = pfd >= max(pfd.max() - LIT_WITHIN_DB, faint_db)
        zone_deg, lowest_deg = zone.linear(ground_lat), parameters.min_elevation_deg.lowest_deg
        inner = np.abs(angle) < zone_deg / 2
        if (skirt := lit & inner & (zone_deg - np.abs(angle) <= SKIRT_DEG)).any():
            inner &= ~(skirt & _dips_at_arc(mask, lat_deg, satellite, delta_long, zone_deg))
        # A mask in α cannot tell a high elevation from a low one, so only the other kind is judged.
        low = (elevations < lowest_deg / 2) & (mask.kind == "azimuth_elevation")
        for rule, what, found_deg, least_deg, wrong in (
            (
                "mask-lit-in-zone",
                "the angle from the arc",
                np.abs(angle),
                zone_deg,
                inner,
            ),
            (
                "mask-below-elevation",
                "the elevation",
                elevations,
                np.full(len(low), lowest_deg),
                low,
            ),
        ):
            if (lit & wrong).any():
                at = np.where(wrong, pfd, -np.inf).argmax()
                message = (
                    f"From latitude {lat_deg:.0f}° the mask gives {pfd[at]:.1f} dB, within "
                    f"{LIT_WITHIN_DB} dB of its peak, where {what} is {found_deg[at]:.1f}°; "
                    f"the filed minimum is {least_deg[at]:g}°."
                )
                yield rule, message, float(pfd[at])
