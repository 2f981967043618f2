"""Rec. ITU-R IS.847-1: the coordination area of an earth station that works with the GSO."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from reference_engine.companions.common import Outcome
from reference_engine.companions.is847 import horizon, maps, site
from reference_engine.companions.is847.criteria import Criteria, resolve
from reference_engine.companions.is847.mode1 import MINIMUM_KM
from reference_engine.companions.is847.site import Radial, SiteContour
from reference_engine.companions.is847.study import Assumptions, Place, Study

__all__ = ["Result", "Study", "assess"]

Line = Literal["contour", "mode 1", "mode 2", "auxiliary"]


@dataclass(frozen=True)
class Outline:
    """A closed line: that of the one site, or the envelope of those of all the sites."""

    line: Line
    reduction_db: float  # of an auxiliary contour (§ 2.3.2); otherwise 0
    azimuth_deg: tuple[float, ...]  # from the result's centre
    distance_km: tuple[float, ...]
    lat_deg: tuple[float, ...]
    lon_deg: tuple[float, ...]
    least_km: float
    greatest_km: float
    polygons: tuple[maps.Ring, ...]  # longitude and latitude, cut at 180°


@dataclass(frozen=True)
class Contour:
    name: str
    role: Literal["coordination", "supplementary"]
    criteria: Criteria
    sites: tuple[SiteContour, ...]
    outlines: tuple[Outline, ...]  # the contour itself comes first


@dataclass(frozen=True)
class Location:
    """A site or a place, seen from the result's centre."""

    name: str
    azimuth_deg: float
    distance_km: float
    inside: tuple[bool, ...]  # for each contour


@dataclass(frozen=True)
class Result(Outcome):
    study: Study
    appendix_1_case: int
    centre_lat_deg: float
    centre_lon_deg: float
    contours: tuple[Contour, ...]
    sites: tuple[Location, ...]
    places: tuple[Location, ...]


def assess(study: Study) -> Result:
    """Draw the contours. A study that lists places fails if one is inside any contour."""
    centre = maps.centre([(spot.lon_deg, spot.lat_deg) for spot in study.sites])
    contours = tuple(
        _contour(study, assumed, centre, first=k == 0) for k, assumed in enumerate(study.contours)
    )

    def locate(place: Place) -> Location:
        azimuth, distance = map(float, maps.bearing(centre, place.lon_deg, place.lat_deg))
        edges = (contour.outlines[0] for contour in contours)
        reach = (np.interp(azimuth, e.azimuth_deg, e.distance_km, period=360) for e in edges)
        return Location(place.name, azimuth, distance, tuple(bool(distance <= r) for r in reach))

    places = tuple(map(locate, study.places))
    inside = any(any(place.inside) for place in places)
    return Result(
        verdict=("fail" if inside else "pass") if places else None,
        warnings=(*_site_warnings(study), *_contour_warnings(study, contours)),
        study=study,
        appendix_1_case=study.satellites.case,
        centre_lat_deg=centre[1],
        centre_lon_deg=centre[0],
        contours=contours,
        sites=tuple(map(locate, study.sites)),
        places=places,
    )


def _contour(study: Study, assumed: Assumptions, centre: maps.Point, first: bool) -> Contour:
    criteria = resolve(study, assumed)
    sites = tuple(site.contour(study, spot, criteria) for spot in study.sites)

    def outline(line: Line, reach: Callable[[Radial], float], reduction_db: float = 0) -> Outline:
        polar = [np.array([(r.azimuth_deg, reach(r)) for r in found.radials]).T for found in sites]
        azimuths, distances = polar[0]
        if len(sites) > 1:
            ends = [
                maps.travel((spot.lon_deg, spot.lat_deg), *rays)
                for spot, rays in zip(study.sites, polar, strict=True)
            ]
            azimuths, distances = maps.envelope(centre, *np.concatenate(ends, axis=1))
        lons, lats = maps.travel(centre, azimuths, distances)
        return Outline(
            line=line,
            reduction_db=float(reduction_db),
            azimuth_deg=tuple(azimuths.tolist()),
            distance_km=tuple(distances.tolist()),
            lat_deg=tuple(lats.tolist()),
            lon_deg=tuple(lons.tolist()),
            least_km=float(distances.min()),
            greatest_km=float(distances.max()),
            polygons=maps.polygons(lons, lats),
        )

    def auxiliary(k: int) -> Outline:
        return outline("auxiliary", lambda radial: radial.auxiliary_km[k], study.auxiliary_db[k])

    outlines = (
        outline("contour", lambda radial: radial.distance_km),
        outline("mode 1", lambda radial: radial.mode1_km),
        outline("mode 2", lambda radial: radial.mode2_km),
        *map(auxiliary, range(len(study.auxiliary_db))),
    )
    role: Literal["coordination", "supplementary"] = "coordination" if first else "supplementary"
    return Contour(assumed.name, role, criteria, sites, outlines)


def _site_warnings(study: Study) -> Iterator[str]:
    for spot in study.sites:
        azimuths = [azimuth for azimuth, _ in spot.horizon_deg]
        gap = max(b - a for a, b in pairwise([*azimuths, azimuths[0] + 360]))
        if len(azimuths) > 1 and gap > 5 + 1e-9:
            yield (
                f"The horizon of '{spot.name}' is interpolated over {gap:g}° of azimuth. "
                "Appendix 1 asks for steps of 5° at most."
            )
        beams = horizon.extreme_beams_deg(spot, study.satellites)
        if any(elevation < horizon.elevation_deg(spot, azimuth) for azimuth, elevation in beams):
            yield f"At '{spot.name}', a satellite position lies below the physical horizon."


def _contour_warnings(study: Study, contours: tuple[Contour, ...]) -> Iterator[str]:
    for contour in contours:
        spared = [s.scatter for s in contour.sites if not s.scatter.called_for]
        radius = max((scatter.radius_km for scatter in spared), default=MINIMUM_KM)
        if radius > MINIMUM_KM:
            yield (
                f"For '{contour.name}', § 4 and Table 5 would leave mode 2 at 100 km, but Appendix "
                f"2 gives a radius of {radius:.0f} km. The contour follows "
                + ("Appendix 2." if study.rain_scatter == "always" else "Table 5.")
            )
        excess = max(
            own.distance_km - main.distance_km
            for a, b in zip(contour.sites, contours[0].sites, strict=True)
            for own, main in zip(a.radials, b.radials, strict=True)
        )
        if excess > 0.05:
            yield (
                f"The supplementary contour '{contour.name}' reaches up to {excess:.1f} km beyond "
                "the coordination contour, which by § 2.3.3 should be the larger."
            )
