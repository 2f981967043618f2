"""The input and the output of every operation of the candidate protocol.

The JSON Schema of the protocol is generated from these models. A table is a list of pairs in
ascending order of their first members.
"""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Direction = Literal["down", "up", "is"]
Positive = Annotated[float, Field(gt=0)]
Count = Annotated[int, Field(ge=0)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Inclination = Annotated[float, Field(ge=0, le=180)]
Table = Annotated[list[tuple[float, float]], Field(min_length=1)]
Tables = Annotated[list[tuple[float, Table]], Field(min_length=1)]


class Message(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Place(Message):
    lat_deg: Latitude
    lon_deg: float


class Position(Place):
    height_km: Positive


class Geometry(Place):
    """The victim earth station, or the victim satellite's boresight, and the GSO satellite."""

    gso_lon_deg: float


class Range(Message):
    low_mhz: Positive
    high_mhz: Positive


class Antenna(Message):
    """A dish and its frequency, or for S.672 a beam."""

    pattern: Literal["S.1428", "BO.1443", "22-1E", "S.672"]
    dish_m: Positive | None = None
    frequency_mhz: Positive | None = None
    beamwidth_deg: Positive | None = None
    peak_dbi: float | None = None
    sidelobe_db: float | None = None


class Victim(Antenna):
    bandwidth_khz: Positive


class Heights(Message):
    apogee_km: Positive
    perigee_km: Positive
    inclination_deg: Inclination
    min_height_km: float = 0.0


class Shell(Heights):
    """A sub-constellation. An elliptical one has its apogee at the highest latitude."""

    satellites: Annotated[int, Field(gt=0)]


class Plane(Heights):
    """`repeat_s` marks a repeating track, and `precession_deg_s` beside it a filed rate."""

    orb_id: int
    node_deg: float
    phases_deg: Annotated[list[float], Field(min_length=1)]
    perigee_deg: float = 0.0
    repeat_s: Positive | None = None
    keep_range_deg: float = 0.0
    precession_deg_s: float | None = None
    mask: Count = 0


class Parameters(Message):
    """B3.3. Tables go by the earth station's latitude, and `min_elevation_deg` then by azimuth."""

    min_exclude_deg: Table | None = None
    plane_min_exclude_deg: list[tuple[int, Table]] = []
    min_elevation_deg: Tables
    max_co_freq: Table
    min_duration_s: Table | None = None
    es_lat_min_deg: float = -90.0
    es_lat_max_deg: float = 90.0
    es_density_km2: float | None = None
    es_distance_km: float | None = None
    min_angle_at_es_deg: float = 0.0
    min_angle_at_sat_deg: float = 0.0
    max_co_freq_sat: int | None = None


class PfdMask(Message):
    """`[[latitude, [[b, [[c, pfd]]]]]]`"""

    kind: Literal["alpha_deltaLongitude", "X_deltaLongitude", "azimuth_elevation"]
    bandwidth_khz: Positive
    tables: Annotated[list[tuple[float, Tables]], Field(min_length=1)]


class OffAxisMask(Message):
    """`[[latitude, [[off-axis angle, e.i.r.p.]]]]`"""

    kind: Literal["off_axis"]
    bandwidth_khz: Positive
    tables: Tables


class PointingMask(Message):
    """`[[latitude, [[[azimuth, elevation], [[DeltaLongES, e.i.r.p.]]]]]]`"""

    kind: Literal["pointing"]
    bandwidth_khz: Positive
    tables: list[tuple[float, list[tuple[tuple[float, float], Table]]]]


Mask = PfdMask | OffAxisMask | PointingMask


class Station(Place):
    mask: Count = 0


class HelloInput(Message):
    protocol: Literal[1]


class HelloOutput(Message):
    model_config = ConfigDict(extra="ignore", coerce_numbers_to_str=True)

    protocol: Literal[1]
    name: str
    version: str
    ops: list[str]
    editions: list[int]
    readings: list[str] = []  # the names of those that it can be asked about


class OrbitInput(Message):
    a_km: Positive
    e: Annotated[float, Field(ge=0, lt=1)]
    inclination_deg: Inclination
    node_deg: float
    perigee_deg: float
    true_anomaly_deg: float
    times_s: list[float]
    case: Literal[1, 2, 3] = 1
    precession_deg_s: float = 0.0
    keep_range_deg: float = 0.0
    run_s: Positive | None = None


class OrbitOutput(Message):
    earth_fixed_km: list[tuple[float, float, float]]


class AnglesInput(Message):
    station: Place
    satellite: Position
    gso_lon_deg: float


class AnglesOutput(Message):
    alpha_deg: float
    delta_long_deg: float
    x_deg: float | None = None
    off_axis_deg: float
    station_azimuth_deg: float
    station_elevation_deg: float
    satellite_azimuth_deg: float
    satellite_elevation_deg: float


class GainInput(Antenna):
    off_axis_deg: Annotated[float, Field(ge=0, le=180)]
    plane_deg: float = 0.0


class GainOutput(Message):
    gain_dbi: float


class TimeStepInput(Message):
    direction: Direction
    beamwidth_deg: Positive
    shells: Annotated[list[Shell], Field(min_length=1)]
    repeat_s: Positive | None = None
    highest_percent: Annotated[float, Field(ge=0, lt=100)] | None = None


class TimeStepOutput(Message):
    step_s: float
    steps: int
    coarse_ratio: int
    precession_deg_s: float


class CdfInput(Message):
    samples_db: list[float | None]


class CdfOutput(Message):
    """`[level, percent exceeded]` for each 0.1 dB bin from the lowest occupied to the highest."""

    cdf: list[tuple[float, float]]


class VerdictInput(Message):
    histogram: list[tuple[float, Count]]
    silent_steps: Count
    limits: Table


class VerdictOutput(Message):
    verdict: Literal["pass", "fail"]
    points: list[bool]


class MaskInput(Message):
    """Each item of `at` is a latitude followed by the mask's other axes."""

    mask: Mask
    bandwidth_khz: Positive
    at: list[list[float]]


class MaskOutput(Message):
    levels_db: list[float]


class ParametersInput(Message):
    parameters: Parameters
    lat_deg: Latitude
    azimuth_deg: float
    orb_id: int


class ParametersOutput(Message):
    min_exclude_deg: float
    min_elevation_deg: float
    max_co_freq: int
    min_duration_s: float


class Band(Range):
    direction: Direction


class Limit(Band):
    service: Literal["FSS", "BSS"]
    bandwidth_khz: Positive
    dish_m: Positive | None = None
    beamwidth_deg: Positive | None = None
    points: Table


class RunsInput(Message):
    bands: list[Band]
    limits: list[Limit]


class RunsOutput(Message):
    """`[index of the limit, frequency in MHz]` for each run, in any order."""

    runs: list[tuple[int, float]]


class ParameterSet(Range):
    parameters: Parameters


class ValidateInput(Message):
    """An uplink filing with one band and one typical station."""

    planes: list[Plane]
    band: Range
    parameter_sets: list[ParameterSet]
    mask: OffAxisMask


class ValidateOutput(Message):
    valid: bool


class Steps(Message):
    """The times 0, `step_s`, 2·`step_s`... All steps are fine, with no artificial precession."""

    step_s: Positive
    steps: Annotated[int, Field(gt=0)]


class WindowsInput(Steps):
    min_duration_s: Positive
    shells: Annotated[list[Shell], Field(min_length=1)]


class WindowsOutput(Message):
    """N_SW, N_MSL, N_TW, N_Repeat and N_TotalSteps of D5.1.3."""

    window_steps: int
    slide_steps: int
    sets: int
    repeats: int
    total_steps: int


class StationGridInput(Message):
    victim: Victim
    geometry: Geometry
    parameters: Parameters


class StationGridOutput(Message):
    """`[latitude, longitude]` of each station, in any order."""

    stations: list[tuple[float, float]]
    num_es: float


class System(Message):
    """A plane or a specific station names its mask by its index. D5.3 needs no parameters."""

    planes: Annotated[list[Plane], Field(min_length=1)]
    masks: Annotated[list[Mask], Field(min_length=1)]
    parameters: Parameters | None = None
    stations: list[Station] = []


class RunInput(System, Steps):
    victim: Victim
    geometry: Geometry


class TraceInput(RunInput):
    """`count` steps of the run from `first_step`, counted from the start of the set of windows."""

    direction: Direction
    first_step: Count
    count: Annotated[int, Field(gt=0, le=10_000)]
    window_set: Count = 0


class _Traced(Message):
    model_config = ConfigDict(extra="ignore")


class TraceEntry(_Traced):
    """One satellite, by its index in the order of the input; in the uplink, from one station.

    An entry that is not `visible` may be left out, and so may any quantity.
    """

    satellite: Count
    station: tuple[float, float] | None = None
    earth_fixed_km: tuple[float, float, float] | None = None
    visible: bool = True
    azimuth_deg: float | None = None
    elevation_deg: float | None = None
    alpha_deg: float | None = None
    delta_long_deg: float | None = None
    off_axis_deg: float | None = None
    mask_angles_deg: list[float] | None = None
    mask_db: float | None = None
    gain_db: float | None = None
    spreading_db: float | None = None
    entry_db: float | None = None
    min_exclude_deg: float | None = None
    min_elevation_deg: float | None = None
    eligible: bool | None = None
    in_gain_set: bool | None = None
    selected: bool | None = None


class TraceStep(_Traced):
    step: Count
    entries: list[TraceEntry]
    epfd_db: float | None


class TraceOutput(Message):
    trace: list[TraceStep]


class DualStepInput(RunInput):
    """A run that may take coarse steps of `coarse_ratio` fine ones, if that alters nothing (A3)."""

    direction: Literal["down", "up"]
    coarse_ratio: Annotated[int, Field(gt=0)]
    levels_db: list[float]


class DualStepOutput(Message):
    """The highest bin, and the time in higher bins than that of each level."""

    max_epfd_db: float | None
    percent_exceeded: list[float]


class LongitudeShiftInput(Steps):
    """The search found `geometry` with the plane's first satellite over `satellite`."""

    plane: Plane
    satellite: Place
    geometry: Geometry
    precession_deg_s: float = 0.0


class LongitudeShiftOutput(Message):
    lon_deg: float
    gso_lon_deg: float


class WorstCaseInput(System):
    """The 100% limit is -160 dB, lowered as in RR No. 22.5C.4 if `latitude_limit` is true."""

    victim: Victim
    latitude_limit: bool = False


class WorstCaseOutput(Message):
    geometry: Geometry
    single_entry_db: float | None = None


class LargeStation(Range):
    dish_m: Positive
    gain_dbi: float
    noise_k: Positive
    emission_bandwidth_mhz: Positive


class Trigger(Range):
    """A row of RR Appendix 5: the least gain, G/T and emission bandwidth, and the thresholds."""

    gain_dbi: float
    g_over_t_db: float
    emission_bandwidth_mhz: float
    bandwidth_khz: Positive
    height_km: Positive
    low_orbit_db: float
    high_orbit_db: float


class CoordinationInput(System, Steps):
    band: Range
    station: LargeStation
    geometry: Geometry
    trigger: Trigger


class CoordinationOutput(Message):
    examined: bool
    required: bool
    frequency_mhz: float | None = None
    threshold_db: float | None = None


class S1591Input(Message):
    """Annex 2 with like antennas. `offset_deg` is θ, positive outside the arc of the GSO link."""

    frequency_ghz: Positive
    span_deg: Positive
    offset_deg: float
    height_km: Positive
    gso_eirp_dbw_mhz: float
    non_gso_eirp_dbw_mhz: float
    peak_dbi: float
    beamwidth_deg: Positive


class S1591Output(Message):
    gso_link_km: float
    c_i_n2_db: float


class Bo1597Input(Message):
    frequency_mhz: Positive
    pfd_dbw_m2_hz: float
    gain_dbi: float
    noise_temperature_k: Positive
    satellites: Count


class Bo1597Output(Message):
    i0_dbw_hz: float
    n0_dbw_hz: float
    delta_t_over_t_percent: float


class Rs1416Input(Message):
    frequency_ghz: Positive
    sensor_gain_dbi: float


class Rs1416Output(Message):
    """Table 9: λ²/4π, and the pfd in 200 MHz that protects the sensor."""

    aperture_db_m2: float
    pfd_dbw_m2: float


class LevelInput(Message):
    """The terms of eq. (3) of IS.847-1."""

    bandwidth_hz: Positive
    noise_temperature_k: Positive
    link_noise_db: float
    margin_db: Positive
    equivalence_db: float


class LevelOutput(Message):
    permissible_dbw: float


class RainInput(Message):
    zone: Annotated[str, Field(pattern="^[A-HJ-NPQ]$")]
    percent: Annotated[float, Field(ge=0.001, le=50)]


class RainOutput(Message):
    rate_mm_h: float
