"""The reference patterns of D6.5, each written out as its table of cases."""

import math
from typing import Any

import numpy as np

from conformance_cases.derivation.base import Base, Json


def _first(*rows: tuple[Any, Any], otherwise: Any) -> Any:
    return np.select([fits for fits, _ in rows], [gain for _, gain in rows], otherwise)


class Antennas(Base):
    LARGE_FSS_PEAK_DB = 8.4
    BSS_PEAK_DB = 8.1

    def op_gain(self, given: Json) -> Json:
        gain = self.gain(given, given["off_axis_deg"], given.get("plane_deg", 0.0))
        return {"gain_dbi": float(gain)}

    def gain(self, antenna: Json, off_axis: Any, plane: Any = 0.0) -> Any:
        phi = np.maximum(np.asarray(off_axis, float), 1e-30)
        if antenna["pattern"] == "S.672":
            return self.s672(antenna, phi)
        x = antenna["dish_m"] * antenna["frequency_mhz"] * 1e6 / self.LIGHT_M_S
        if antenna["pattern"] == "22-1E":
            return self.c_band(x, phi)
        if antenna["pattern"] == "BO.1443":
            return self.bo1443(x, phi, plane)
        return self.s1428(x, phi)

    def relative_gain(self, antenna: Json, off_axis: Any, plane: Any = 0.0) -> Any:
        return self.gain(antenna, off_axis, plane) - self.gain(antenna, 0.0)

    def s1428(self, x: float, phi: Any) -> Any:
        if x > 100:
            return self._large(x, phi, self.LARGE_FSS_PEAK_DB)
        far = self._medium_far(phi) if x > 25 else np.where(phi <= 80, -9.0, -5.0)
        return self._small(x, phi, 7.7, 33.1, far)

    def bo1443(self, x: float, phi: Any, plane: Any) -> Any:
        if x > 100:
            return self._large(x, phi, self.BSS_PEAK_DB)
        if x > 25.5:
            return self._small(x, phi, self.BSS_PEAK_DB, 33.1, self._medium_far(phi))
        far = np.where(phi < 50, -10.0, self.back_lobe(phi, np.asarray(plane) % 360))
        return self._small(x, phi, self.BSS_PEAK_DB, 36.3, far)

    def back_lobe(self, phi: Any, theta: Any) -> Any:
        """The M log φ - b form of Rec. ITU-R BO.1443."""
        lift = np.where(theta < 180, 8 * np.sin(np.radians(theta)), 0.0)
        turn = np.where((theta >= 56.25) & (theta < 123.75), 90.0, 120.0)
        rising, falling = (2 + lift) / np.log10(turn / 50), (-9 - lift) / np.log10(180 / turn)
        return np.where(
            phi < turn,
            rising * np.log10(phi) - (rising * math.log10(50) + 10),
            falling * np.log10(phi) - (falling * math.log10(180) + 17),
        )

    def c_band(self, x: float, phi: Any) -> Any:
        """RR No. 22.5C.12."""
        outer = 32 - 25 * np.log10(phi)
        lobes = _first(
            ((phi < 20) & (x >= 42), outer - 3),
            ((phi < 26.3) & (x >= 42), -3.5),
            (phi < 48, outer),
            otherwise=-10.0,
        )
        shoulder_end = 15.85 * x**-0.6 if x >= 100 else 100 / x
        return self._main(x, phi, 7.7, 2 + 15 * math.log10(x), shoulder_end, lobes)

    def s672(self, antenna: Json, phi: Any) -> Any:
        peak, side = antenna["peak_dbi"], antenna["sidelobe_db"]
        u = phi / self.s672_half_width(antenna)
        return _first(
            (u <= self.s672_main_lobe(side), peak - 3 * u**2),
            (u <= 6.32, peak + side),
            otherwise=np.maximum(peak + side + 20 - 25 * np.log10(u), self.s672_floor()),
        )

    def s672_half_width(self, antenna: Json) -> float:
        return float(antenna["beamwidth_deg"]) / 2

    def s672_main_lobe(self, sidelobe_db: float) -> float:
        return {-10.0: 1.83, -20.0: 2.58}[sidelobe_db]

    def s672_floor(self) -> float:
        return 0.0

    def _main(self, x: float, phi: Any, extra: float, g1: float, g1_end: float, lobes: Any) -> Any:
        peak = 20 * math.log10(x) + extra
        main_end = 20 / x * math.sqrt(peak - g1)
        return _first(
            (phi < main_end, peak - 2.5e-3 * (x * phi) ** 2), (phi < g1_end, g1), otherwise=lobes
        )

    def _small(self, x: float, phi: Any, extra: float, lobes_end: float, far: Any) -> Any:
        lobes = np.where(phi < lobes_end, 29 - 25 * np.log10(phi), far)
        return self._main(x, phi, extra, 29 - 25 * math.log10(95 / x), 95 / x, lobes)

    def _medium_far(self, phi: Any) -> Any:
        return np.where((phi > 80) & (phi <= 120), -4.0, -9.0)

    def _large(self, x: float, phi: Any, extra: float) -> Any:
        lobes = _first(
            (phi < 10, 29 - 25 * np.log10(phi)),
            (phi < 34.1, 34 - 30 * np.log10(phi)),
            ((phi >= 80) & (phi < 120), -7.0),
            otherwise=-12.0,
        )
        return self._main(x, phi, extra, -1 + 15 * math.log10(x), 15.85 * x**-0.6, lobes)
