"""The ``[antenna]`` section of a payload file: a form for each pattern."""

import math
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import model_validator

from reference_engine.basics.constants import LIGHT_KM_S
from reference_engine.generation.sections import (
    Aperture,
    Beamwidth,
    Flag,
    GainTable,
    Latitude,
    Level,
    Peak,
    Roll,
    Section,
    between,
)

MajorAxis = Literal["radial", "transverse", "any"]

S1528_K = {-15: 1.4, -20: 1.0, -25: 0.6, -30: 0.4}  # by LN, in a = 2.58·sqrt(1 - k·log z)
_SMALL_WAVELENGTHS = 35  # recommends 1.3 of S.1528 is for D/λ below this


def wavelength_m(frequency_mhz: float) -> float:
    return LIGHT_KM_S / 1000 / frequency_mhz


class AnyAntenna(Section):
    cross_isolation_db: Annotated[float, between(0, 100)] | None = None
    cross_gain_dbi: GainTable | None = None
    scan_loss_exponent: Annotated[float, between(0, 5)] = 0.0
    scan_broadening: Flag = False
    isoflux: Flag = False

    @property
    def axis_ratio(self) -> float:
        """The major axis of an elliptical beam over its minor axis: z of S.1528."""
        return 1.0

    @property
    def orientation(self) -> MajorAxis | float | None:
        """Where that major axis lies. An angle runs from the right towards ahead."""
        return None


class _ByBeamwidth(AnyAntenna):
    """A beam of S.1528 that may be elliptical. ``beamwidth_deg`` is then that of the minor axis."""

    peak_dbi: Peak
    beamwidth_deg: Beamwidth
    major_beamwidth_deg: Beamwidth | None = None
    major_axis: MajorAxis | None = None
    major_axis_deg: Roll | None = None

    @model_validator(mode="after")
    def _ellipse(self) -> Self:
        if self.major_beamwidth_deg is None:
            self.refuse("major_axis", "major_axis_deg", because="without major_beamwidth_deg")
        elif self.major_beamwidth_deg < self.beamwidth_deg:
            raise ValueError(
                "major_beamwidth_deg is below beamwidth_deg, which is the minor axis. Swap them"
            )
        if self.orientation is not None:
            self.need_one("major_axis", "major_axis_deg")
        return self

    @property
    def axis_ratio(self) -> float:
        return (self.major_beamwidth_deg or self.beamwidth_deg) / self.beamwidth_deg

    @property
    def orientation(self) -> MajorAxis | float | None:
        return self.major_axis or self.major_axis_deg


class S1528(_ByBeamwidth):
    """Recommends 1.2."""

    pattern: Literal["S.1528", "S.1528/1.2"]
    sidelobe_db: Literal[-15, -20, -25, -30]

    @model_validator(mode="after")
    def _has_a_main_lobe(self) -> Self:
        # At one limit a is 0, and at the other Gm + LN + 20·log z reaches the peak.
        most = 10 ** min(1 / S1528_K[self.sidelobe_db], -self.sidelobe_db / 20)
        if self.axis_ratio >= most:
            raise ValueError(
                f"major_beamwidth_deg is {self.axis_ratio:.3g} times beamwidth_deg, but with "
                f"sidelobe_db = {self.sidelobe_db} recommends 1.2 has a main lobe only below "
                f'{most:.3g} times. Give a rounder beam, or use the pattern "grid"'
            )
        return self


class S1528Small(_ByBeamwidth):
    """Recommends 1.3."""

    pattern: Literal["S.1528/1.3"]
    sidelobe_db: Level
    floor_dbi: Level

    @model_validator(mode="after")
    def _in_scope(self) -> Self:
        if self.sidelobe_db not in (-6.75, -12):
            raise ValueError("sidelobe_db must be -6.75 (LEO) or -12 (MEO) in recommends 1.3")
        if self.floor_dbi > self.peak_dbi + self.sidelobe_db:
            raise ValueError(
                "floor_dbi is above peak_dbi + sidelobe_db, where the side lobes start. Lower it"
            )
        least_deg = 2 * math.sqrt(1200) / _SMALL_WAVELENGTHS  # ψb = sqrt(1200) / (D/λ)
        if self.beamwidth_deg <= least_deg:
            raise ValueError(
                f"recommends 1.3 is for antennas under {_SMALL_WAVELENGTHS} wavelengths across, so "
                f'for a beamwidth_deg of {least_deg:.2f} or more. Use "S.1528/1.2" or "S.1528/1.4"'
            )
        return self


class S1528Taylor(AnyAntenna):
    """Recommends 1.4."""

    pattern: Literal["S.1528/1.4"]
    peak_dbi: Peak
    radial_aperture_m: Aperture
    transverse_aperture_m: Aperture
    sidelobe_ratio_db: Annotated[float, between(10, 60)]
    sidelobes: Annotated[int, between(2, 20)]
    beyond_dbi: Level

    @model_validator(mode="after")
    def _below_peak(self) -> Self:
        if self.beyond_dbi > self.peak_dbi:
            raise ValueError("beyond_dbi is above peak_dbi. Lower it")
        return self

    @property
    def apertures_m(self) -> tuple[float, float]:
        return self.radial_aperture_m, self.transverse_aperture_m

    @property
    def axis_ratio(self) -> float:
        return max(self.apertures_m) / min(self.apertures_m)

    @property
    def orientation(self) -> MajorAxis:
        """The shorter aperture gives the wider beam."""
        return "radial" if self.radial_aperture_m < self.transverse_aperture_m else "transverse"


class S672(AnyAntenna):
    pattern: Literal["S.672"]
    peak_dbi: Peak
    beamwidth_deg: Beamwidth
    sidelobe_db: Literal[-10, -20, -25, -30]


class S1428(AnyAntenna):
    pattern: Literal["S.1428"]
    dish_m: Annotated[float, between(0.05, 50)]


class Parabolic(AnyAntenna):
    pattern: Literal["parabolic"]
    peak_dbi: Peak
    beamwidth_deg: Beamwidth
    floor_dbi: Level

    @model_validator(mode="after")
    def _below_peak(self) -> Self:
        if self.floor_dbi > self.peak_dbi:
            raise ValueError("floor_dbi is above peak_dbi. Lower it")
        return self


class Tabulated(AnyAntenna):
    pattern: Literal["table"]
    gain_dbi: GainTable


class Grid(AnyAntenna):
    """Gains on the (A, B) plane of C2.3.2, about the boresight. A row holds one B."""

    pattern: Literal["grid"]
    a_deg: tuple[Latitude, ...]
    b_deg: tuple[Latitude, ...]
    gain_dbi: tuple[tuple[Level, ...], ...]
    beyond_dbi: Level

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        for key, axis in (("a_deg", self.a_deg), ("b_deg", self.b_deg)):
            if not (axis and axis[0] < 0 < axis[-1]) or any(b <= a for a, b in pairwise(axis)):
                raise ValueError(f"{key} must rise from below 0 to above 0")
        if [len(row) for row in self.gain_dbi] != [len(self.a_deg)] * len(self.b_deg):
            raise ValueError(
                f"gain_dbi needs {len(self.b_deg)} rows, one for each of b_deg, and each row "
                f"needs {len(self.a_deg)} gains, one for each of a_deg"
            )
        return self


Antenna = S1528 | S1528Small | S1528Taylor | S672 | S1428 | Parabolic | Tabulated | Grid
