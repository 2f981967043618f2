"""Estimates between satellites (D5.3.5)."""

import math
from collections.abc import Hashable

import numpy as np

from reference_engine.basics.arrays import Floats
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.examination.fast.entries import OPERATING, Entries
from reference_engine.examination.simulation import BASE_BANDWIDTH_KHZ
from reference_engine.filed.model import Geometry, InterSatelliteBand
from reference_engine.filed.operating import latitude_edges
from reference_engine.survey.estimating import gains
from reference_engine.survey.estimating import sky as skies
from reference_engine.survey.estimating.base import OneObserver
from reference_engine.survey.estimating.family import Family
from reference_engine.survey.estimating.gains import axes_of
from reference_engine.survey.estimating.instants import Instants, Sums
from reference_engine.survey.estimating.kernels import Sky, View
from reference_engine.survey.scope import offset_deg

_GSO_HORIZON_KM = math.sqrt(GSO_RADIUS_KM**2 - EARTH_RADIUS_KM**2)
_VIEW = View(1.0, 0.0, float(GSO_RADIUS_KM), -2.0, -2.0)  # of everything, at any elevation


class InterSatellite(OneObserver):
    def __init__(self, family: Family, band: InterSatelliteBand) -> None:
        super().__init__(family, band.masks)
        self.instants = self._afforded(2**14, len(family.satellites), 32)
        masks = tuple(filter(None, dict.fromkeys(band.masks)))
        self._mask_of = np.array([masks.index(one) if one else -1 for one in band.masks])
        # One search finds any mask's table, since the sines of each are 4 above the last one's.
        edges = [np.append(np.sin(np.radians(latitude_edges(m.latitudes_deg))), 2) for m in masks]
        self._edges = np.concatenate([[], *(own + 4 * k for k, own in enumerate(edges))])
        self._eirp = np.array(
            [
                gains.mask_table(mask, table) * 10 ** (mask.scale_db(BASE_BANDWIDTH_KHZ) / 10)
                for mask in masks
                for table in range(len(mask.latitudes_deg))
            ],
            np.float32,
            ndmin=2,
        )
        self._receiver = gains.receiver_of(family.patterns)

    def _turned(self, where: Geometry) -> Geometry:
        return Geometry(where.lat_deg, -offset_deg(where), 0.0)

    def _sky_key(self, where: Geometry) -> Hashable:
        return where.gso_lon_deg

    def _ends_km(self, where: Geometry) -> tuple[Floats, Floats]:
        return skies.gso_km(where.gso_lon_deg), skies.ground_km(where.lat_deg, where.lon_deg)

    def _alone(self, where: Geometry, entries: Entries, lines: Floats) -> Sums:
        sky, sums = self._radiated(entries, lines), self._nothing(len(lines))
        skies.add_up(sky, entries.satellite, self._receiver, _axes(where), sums)
        return sums

    def _sums(self, places: list[Geometry], instants: Instants) -> list[Sums]:
        found = [self._nothing(len(instants.times_s)) for _ in places]
        axes = list(map(_axes, places))
        for block in self.fleet.blocks(instants):
            entries, lines = self.fleet.seen(
                instants.cut(block), places[0].gso_lon_deg, _VIEW, -180, self._receiver
            )
            sky = self._radiated(entries, lines)
            for own_axes, sums in zip(axes, found, strict=True):
                skies.add_up(sky, entries.satellite, self._receiver, own_axes, sums.cut(block))
        return found

    def _radiated(self, entries: Entries, lines: Floats) -> Sky:
        """Steps 11 to 15: each entry's pfd at the GSO satellite, and a flag if it is in sight."""
        x, aside2 = entries.x, entries.y**2 + entries.z**2
        radius2, distance2 = x * x + aside2, (x - GSO_RADIUS_KM) ** 2 + aside2
        reach_km = _GSO_HORIZON_KM + np.sqrt(np.maximum(radius2 - EARTH_RADIUS_KM**2, 0))
        cos_nadir = (radius2 - GSO_RADIUS_KM * x) / np.sqrt(radius2 * distance2)
        sines = entries.z / np.sqrt(radius2) + 4 * self._mask_of[entries.satellite]
        rows = self._edges.searchsorted(sines) * self._eirp.shape[1] + gains.rows_of(
            2 - 2 * cos_nadir
        )
        power = self._eirp.take(rows) / (4e6 * math.pi * distance2)
        flags = (distance2 < reach_km**2) * np.uint8(OPERATING)
        return Sky(entries.sample, np.zeros(len(x), np.int64), flags, lines, power)


def _axes(where: Geometry) -> Floats:
    return axes_of(skies.gso_km(0.0), skies.ground_km(where.lat_deg, -offset_deg(where)))
