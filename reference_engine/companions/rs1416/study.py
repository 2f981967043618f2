"""The input of Rec. ITU-R RS.1416. The defaults are those of its Tables 2 and 3."""

import math
from typing import Annotated, Self

from pydantic import field_validator, model_validator

from reference_engine.companions.common import Input, Kelvin, Level, Name, within

EARTH_RADIUS_KM = 6378.14  # eq. (1)
GSO_HEIGHT_KM = 35786.0  # Table 2
CLOSEST_GSO_SENSOR_DEG = 0.1

AntennaGain = Annotated[float, within(25, 80, "dBi")]


class Link(Input):
    """Two satellites at one height, with like antennas (§ 2.2.1)."""

    height_km: Annotated[float, within(201, GSO_HEIGHT_KM, "km", "whose top is the GSO")]
    span_deg: Annotated[float, within(0.01, 180, "degrees")] | None = None
    mid_height_km: Annotated[float, within(0, GSO_HEIGHT_KM, "km")] | None = None
    gain_dbi: AntennaGain
    noise_temperature_k: Kelvin | None = None
    c_n_db: Annotated[float, within(-50, 100, "dB")] | None = None
    power_dbw: Level | None = None

    @property
    def radius_km(self) -> float:
        return EARTH_RADIUS_KM + self.height_km

    @property
    def geostationary(self) -> bool:
        return self.height_km == GSO_HEIGHT_KM

    @property
    def angle_deg(self) -> float:
        """The geocentric angle between the two satellites, however it was given."""
        if self.mid_height_km is not None:
            return self.span_with_middle_at(self.mid_height_km)
        assert self.span_deg is not None
        return self.span_deg

    def span_with_middle_at(self, height_km: float) -> float:
        return 2 * math.degrees(math.acos((EARTH_RADIUS_KM + height_km) / self.radius_km))

    @model_validator(mode="after")
    def _is_one_link(self) -> Self:
        if (self.span_deg is None) == (self.mid_height_km is None):
            raise ValueError("give span_deg or mid_height_km, and not both")
        if self.c_n_db is not None and self.power_dbw is not None:
            raise ValueError("give c_n_db or power_dbw, and not both")
        if self.mid_height_km is not None and self.mid_height_km > self.height_km - 0.001:
            raise ValueError("mid_height_km must be below height_km")
        grazing = self.span_with_middle_at(0)
        longest = max(grazing, round(grazing, 2))  # Table 5 gives the GSO's 162.598° as 162.6°
        if self.span_deg is not None and self.span_deg > longest:
            raise ValueError(
                f"span_deg = {self.span_deg:g} is outside the range 0.01 to "
                f"{longest:.2f} degrees in which this link clears the Earth"
            )
        return self


class LeoSensor(Input):
    height_km: Annotated[float, within(500, 1000, "km", "given by Table 2")] = 850.0
    gain_dbi: AntennaGain = 45.0
    scan_deg: Annotated[float, within(0, 60, "degrees from nadir")] = 50.0
    calibration_deg: Annotated[float, within(65, 180, "degrees from nadir")] = 83.0
    calibration_gain_dbi: AntennaGain | None = None


class GsoSensor(Input):
    gain_dbi: AntennaGain = 66.0
    scan_deg: Annotated[float, within(0, 8.7, "degrees from nadir")] = 8.0
    footprint_km2: Annotated[float, within(1, 1e7, "km²")] = 2000.0  # § 4.2.3
    offsets_deg: tuple[Annotated[float, within(-180, 180, "degrees")], ...] | None = None
    vicinity_deg: Annotated[float, within(0, 10, "degrees")] = 0.5

    @model_validator(mode="after")
    def _clear_of_the_transmitter(self) -> Self:
        least = round(self.vicinity_deg + CLOSEST_GSO_SENSOR_DEG, 9)
        if any(abs(offset) < least for offset in self.offsets_deg or ()):
            raise ValueError(
                f"offsets_deg must be in the range {least:g} to 180 degrees on either side: the "
                "pfd has no bound where a sensor's vicinity reaches the transmitter"
            )
        return self


class Study(Input):
    name: Name = ""
    frequency_ghz: float
    link: Link
    leo_sensor: LeoSensor = LeoSensor()
    gso_sensor: GsoSensor = GsoSensor()

    @property
    def lower_band(self) -> bool:
        """Near 118 GHz rather than 183 GHz."""
        return self.frequency_ghz <= 126

    @field_validator("frequency_ghz")
    @classmethod
    def _in_a_band(cls, value: float) -> float:
        if not (116 <= value <= 126 or 174.5 <= value <= 190):
            raise ValueError(
                "is outside the ranges 116 to 126 GHz and 174.5 to 190 GHz, where RS.1416 applies"
            )
        return value

    @model_validator(mode="after")
    def _can_be_computed(self) -> Self:
        for key, height in (("leo_sensor", self.leo_sensor.height_km), ("the GSO", GSO_HEIGHT_KM)):
            if not self.link.geostationary and abs(self.link.height_km - height) < 1:
                raise ValueError(
                    f"link.height_km is within 1 km of the height of {key} ({height:g} km), where "
                    f"interference has no bound: separate them, or give {GSO_HEIGHT_KM:g} for a "
                    "GSO link"
                )
        if self.link.geostationary and self.gso_sensor.offsets_deg is None:
            raise ValueError(
                "the pfd limit of a GSO link also applies near GSO sensors: list their places in "
                "gso_sensor.offsets_deg, or give [] if there are none"
            )
        return self
