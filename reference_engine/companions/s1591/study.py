"""The input of Rec. ITU-R S.1591. G1-G2 is the GSO link, and N1-N2 the link from non-GSO to GSO."""

import math
from typing import Annotated, Literal, Self

from pydantic import model_validator

from reference_engine.basics.arrays import Floats, Numbers
from reference_engine.basics.constants import LIGHT_KM_S
from reference_engine.companions.common import (
    GainTable,
    Input,
    Level,
    Longitude,
    Name,
    tabulated_gain_dbi,
    within,
)
from reference_engine.physics.antennas import s672
from reference_engine.physics.geometry import wrap_deg

GSO_RADIUS_KM = 42162.0  # Annex 2
EARTH_RADIUS_KM = 6376.0
LONGEST_SPAN_DEG = 2 * math.degrees(math.acos(EARTH_RADIUS_KM / GSO_RADIUS_KM))
MOST_STEPS = 50_000_000

Station = Literal["G1", "G2", "N1", "N2"]
STATIONS: tuple[Station, ...] = ("G1", "G2", "N1", "N2")
Angle = Annotated[float, within(-360, 360, "degrees")]


class Antenna(Input):
    """A filed pattern, or that of S.672 with a -25 dB side lobe (Table 1)."""

    diameter_m: Annotated[float, within(0.1, 30, "m")] | None = None
    peak_gain_dbi: Annotated[float, within(25, 100, "dBi")] | None = None
    beamwidth_deg: Annotated[float, within(0.001, 20, "degrees")] | None = None
    pattern: GainTable | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        forms = ({"diameter_m"}, {"peak_gain_dbi", "beamwidth_deg"}, {"pattern"})
        if {key for key, value in self if value is not None} not in forms:
            raise ValueError("give diameter_m, or peak_gain_dbi with beamwidth_deg, or pattern")
        return self

    def discrimination_db(self, off_axis_deg: Numbers, frequency_ghz: float) -> Floats:
        """D_T and D_R of Annex 2."""
        if self.pattern is not None:
            return self.pattern[0][1] - tabulated_gain_dbi(self.pattern, off_axis_deg)
        if self.diameter_m is not None:
            # The Recommendation prints no formulas. These give the gains and widths of Table 1.
            wavelengths = self.diameter_m * frequency_ghz * 1e6 / LIGHT_KM_S
            beam = s672(70 / wavelengths, 20 * math.log10(wavelengths) + 7.7, -25)
        else:
            assert self.beamwidth_deg is not None and self.peak_gain_dbi is not None
            beam = s672(self.beamwidth_deg, self.peak_gain_dbi, -25)
        return beam.peak_dbi - beam.gain_dbi(off_axis_deg)


class Terminal(Input):
    """One end of a link: what it transmits, and the C/N that its receiver needs."""

    eirp_dbw: Level
    bandwidth_mhz: Annotated[float, within(0.001, 20_000, "MHz")]
    c_n_db: Annotated[float, within(-50, 100, "dB")] | None = None
    antenna: Antenna

    @property
    def eirp_dbw_mhz(self) -> float:
        return self.eirp_dbw - 10 * math.log10(self.bandwidth_mhz)

    @property
    def threshold_db(self) -> float:
        """Recommends 3."""
        return 30.0 if self.c_n_db is None else self.c_n_db + 3


class GsoTerminal(Terminal):
    lon_deg: Longitude


class NonGsoTerminal(Terminal):
    height_km: Annotated[float, within(100, 35_000, "km", "for a circular orbit below the GSO")]


class Simulation(Input):
    """The constellation and the run of Annex 1."""

    planes: Annotated[int, within(1, 200, "planes")]
    satellites_per_plane: Annotated[int, within(1, 1000, "satellites")]
    inclination_deg: Annotated[float, within(0, 180, "degrees")]
    node_spacing_deg: Angle
    phasing_deg: Angle
    first_node_lon_deg: Angle = 0.0
    first_anomaly_deg: Angle = 0.0
    days: Annotated[float, within(0.001, 3660, "days")] = 6.0
    step_s: Annotated[float, within(0.001, 60, "s")] = 1.0

    @property
    def steps(self) -> int:
        return round(self.days * 86400 / self.step_s)

    @model_validator(mode="after")
    def _can_finish(self) -> Self:
        if self.steps > MOST_STEPS:
            raise ValueError(
                f"days and step_s make {self.steps:,} steps, and the most is {MOST_STEPS:,}: "
                "shorten the run or lengthen the step"
            )
        return self


class Study(Input):
    name: Name = ""
    frequency_ghz: Annotated[float, within(22, 71, "GHz", "where S.1591 applies")]
    g1: GsoTerminal
    g2: GsoTerminal
    n1: NonGsoTerminal
    n2: GsoTerminal
    simulation: Simulation | None = None

    def terminal(self, station: Station) -> Terminal:
        return {"G1": self.g1, "G2": self.g2, "N1": self.n1, "N2": self.n2}[station]

    @property
    def alpha_deg(self) -> float:
        """The span of the GSO link."""
        return abs(_east_of(self.g2, self.g1))

    @property
    def theta_deg(self) -> float:
        """From G2 to N2: positive outside the arc G1-G2, and negative inside it."""
        return math.copysign(1, _east_of(self.g2, self.g1)) * _east_of(self.n2, self.g2) + 0.0

    @property
    def orbit_radius_km(self) -> float:
        return EARTH_RADIUS_KM + self.n1.height_km

    @model_validator(mode="after")
    def _is_figure_5(self) -> Self:
        if not 0.01 <= self.alpha_deg <= LONGEST_SPAN_DEG:
            raise ValueError(
                f"g1.lon_deg and g2.lon_deg are {self.alpha_deg:g} degrees apart, outside the "
                f"range 0.01 to {LONGEST_SPAN_DEG:.1f} in which the link clears the Earth"
            )
        if abs(_east_of(self.n2, self.g1)) < abs(self.theta_deg):
            raise ValueError(
                "n2 is nearer to g1 than to g2, and Annex 2 measures θ from the nearer end of the "
                "GSO link: exchange [g1] and [g2]"
            )
        return self


def _east_of(a: GsoTerminal, b: GsoTerminal) -> float:
    # Rounded, so that longitudes typed 3° apart are 3° apart.
    return round(float(wrap_deg(a.lon_deg - b.lon_deg)), 9)
