"""Masks against the orbits and the operating parameters that they are used with.

These are warnings: the mask is examined as it is filed.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.filed.masks import Mask, PfdMask
from reference_engine.filed.model import DownlinkBand, Filing, Orbit, UplinkBand
from reference_engine.filed.operating import Curve, OperatingParameters
from reference_engine.physics import geometry
from reference_engine.physics.orbits import lowest_operating_radius_km, state_at_latitude
from validator.basics.findings import Findings
from validator.readers.documents import Part
from validator.rules.masks import SILENT_DB

LIT_WITHIN_DB = 3  # of the highest level that a satellite puts on the ground from that latitude
FAINT_BY_DB = 20  # below the peak of the whole mask; some filings mean "off" by 30 dB down
SHORT_BY_DEG = 1.0
SAMPLED_LATITUDES = 7
SAMPLED_SHELLS = 200


def check_coherence(filings: Iterable[Filing], parts: list[Part], findings: Findings) -> None:
    part_of = {part.mask: part for part in parts if part.mask}
    tops: dict[Mask, float] = {}
    uses: dict[tuple[PfdMask, Orbit, OperatingParameters, Curve], None] = {}
    for filing in filings:
        for band in {replace(band, low_mhz=0, high_mhz=0): None for band in filing.bands}:
            if isinstance(band, UplinkBand):
                for station in band.stations:
                    if station.mask in part_of:  # a faulty mask is not
                        _check_station(part_of[station.mask], band.parameters, findings)
                continue
            planes = {
                (mask, satellite.orb_id): satellite.orbit
                for satellite, mask in zip(filing.satellites, band.masks, strict=True)
                if mask
            }
            for (mask, orb_id), orbit in planes.items():
                tops[mask] = max(tops.get(mask, 0), orbit.top_latitude_deg)
                if isinstance(band, DownlinkBand) and isinstance(mask, PfdMask):
                    zone = band.parameters.exclusion(orb_id)
                    uses[mask, orbit, band.parameters, zone] = None
    for used, top_deg in tops.items():
        _check_latitudes(part_of[used], used.latitudes_deg, top_deg, findings)
    reported: set[tuple[PfdMask, str]] = set()
    for use in list(uses)[:SAMPLED_SHELLS]:
        for rule, message, level_db in _lit(*use):
            if (use[0], rule) not in reported:
                reported.add((use[0], rule))
                findings.add(rule, part_of[use[0]].where, message, round(level_db, 1))


def _check_station(part: Part, parameters: OperatingParameters, findings: Findings) -> None:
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


def _lit(
    mask: PfdMask, orbit: Orbit, parameters: OperatingParameters, zone: Curve
) -> Iterable[tuple[str, str, float]]:
    """Look the mask up on a grid of the ground that a satellite sees, from a few latitudes."""
    elevation, theta = (
        axis.ravel() for axis in np.meshgrid(np.arange(1.0, 90, 4), np.arange(0.0, 360, 15))
    )
    in_x, top_deg = mask.kind[0] == "X", orbit.top_latitude_deg
    faint_db = max(float(mask.rows.levels_db.max()) - FAINT_BY_DB, SILENT_DB)
    for lat_deg in sorted(set(np.linspace(-top_deg, top_deg, SAMPLED_LATITUDES)), key=abs):
        satellite, _ = state_at_latitude(orbit, lat_deg)
        if geometry.norm(satellite) < lowest_operating_radius_km(orbit):
            continue
        phi = geometry.nadir_angle_deg(geometry.norm(satellite), elevation)
        ground = geometry.ground_point_km(satellite, theta, phi)
        ground_lat = geometry.latitude_deg(ground)
        sees_arc = np.abs(ground_lat) < 81
        ground, ground_lat, elevations = ground[sees_arc], ground_lat[sees_arc], elevation[sees_arc]
        if not len(ground):
            continue
        angle, delta_long = (geometry.x_angle if in_x else geometry.alpha)(ground, satellite)[:2]
        if mask.kind == "azimuth_elevation":
            pfd = mask.pfd_db(lat_deg, *geometry.satellite_angles_deg(satellite, ground))
        else:
            pfd = mask.pfd_db(lat_deg, angle, delta_long)
        lit = pfd >= max(pfd.max() - LIT_WITHIN_DB, faint_db)
        zone_deg, lowest_deg = zone.linear(ground_lat), parameters.min_elevation_deg.lowest_deg
        # A mask in α cannot tell a high elevation from a low one, so only the other kind is judged.
        low = (elevations < lowest_deg / 2) & (mask.kind == "azimuth_elevation")
        for rule, what, found_deg, least_deg, wrong in (
            (
                "mask-lit-in-zone",
                "the angle from the arc",
                np.abs(angle),
                zone_deg,
                np.abs(angle) < zone_deg / 2,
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
