"""The record of an examination, results.json. Its JSON Schemas are generated from these models.

Levels are in dB(W/m²) in the run's reference bandwidth.
"""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

Verdict = Literal["pass", "fail"]
Range = tuple[float, float]


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Geometry(Frozen):
    """The victim earth station, or the boresight of the victim satellite, and the GSO satellite."""

    lat_deg: float
    lon_deg: float
    gso_lon_deg: float


class Point(Frozen):
    """One row of Table 17."""

    level_db: float
    percent: float
    """Of the time during which the limit is not to be exceeded."""
    simulated_percent: float
    """Of the time during which it was not exceeded, in the worst window set."""
    verdict: Verdict
    margin_db: float | None
    """The largest rise in epfd that would pass; null if any would."""
    footnote: str | None = None
    """The provision of the Radio Regulations that sets a row which is not in the table."""


class Crossing(Frozen):
    """Levels exceeded for longer than the whole curve of RR No. 22.5C.5 allows."""

    from_db: float
    to_db: float
    excess_db: float


class MaskAxis(Frozen):
    name: str
    value_deg: float
    between_deg: Range
    """The filed angles on either side; equal beyond an end of the mask."""


class Contributor(Frozen):
    """One entry of the highest sample."""

    orb_id: int
    sat_id: int
    epfd_db: float
    lat_deg: float
    lon_deg: float
    height_km: float
    azimuth_deg: float
    """Of the satellite, from the transmitting station of an uplink, or else from the geometry."""
    elevation_deg: float
    station_deg: Range | None
    """The latitude and longitude of the transmitting station of an uplink."""
    mask_id: int
    mask_lat_deg: float
    axes: tuple[MaskAxis, ...]
    reason: Literal["selected", "gain-set", "in-sight"] | None = None
    """Why it counts: it was selected to serve, it is only in the gain set (D5.1.4 step 18), or,
    between satellites, it is in sight. Null in a record that does not say."""


class Peak(Frozen):
    epfd_db: float
    time_s: float
    contributors: tuple[Contributor, ...]
    """The highest entries, at most eight."""


class Windows(Frozen):
    """D5.1.3: N_SW, N_MSL, N_TW and N_Repeat."""

    length: int
    slide: int
    sets: int
    repeats: int


class Applied(Frozen):
    """The operating parameters at the latitude of the geometry, as the edition applies them."""

    source: str
    exclusion_angle: Literal["alpha", "X"]
    exclusion_deg: Range
    """The least and the greatest of all planes."""
    min_elevation_deg: Range
    """The least and the greatest of all azimuths."""
    max_co_freq: int
    min_duration_s: float | None
    """Null where there is none, and for an uplink, which ignores it."""
    min_angle_at_es_deg: float
    min_angle_at_sat_deg: float
    max_co_freq_sat: int | None
    stations: int | None
    """How many uplink stations were deployed."""


class RunWarning(Frozen):
    code: Literal[
        "silent",
        "unselected",
        "no-geometry",
        "exceeded-elsewhere",
        "suspect-elsewhere",
        "worst-case-missed",
        "curve-crossed",
        "back-lobe",
        "mask-hot",
        "tie",
        "provisional",
    ]
    message: str


class Seconds(Frozen):
    """Wall time, without compiling. Runs that share a search or a simulation each show it all."""

    geometry: float
    simulation: float


class RunName(Frozen):
    """What tells one run from another."""

    direction: Literal["down", "up", "is"]
    table: str
    service: str
    pattern: str
    frequency_mhz: float
    ranges_mhz: tuple[Range, ...]
    """Every range for which the run stands (D2.1)."""
    dish_m: float | None
    beamwidth_deg: float | None
    """Of a victim satellite."""
    bandwidth_khz: float
    notice_id: int
    configuration: str | None
    scenario: str
    mask_ids: tuple[int, ...]
    provisional: bool
    """The limit is weakly attested."""
    attestation: str


class RunTiming(Frozen):
    step_s: float
    steps: int
    coarse_ratio: int
    """Above 1 only in a record of a run that took the coarse steps of D4.7."""
    precession_deg_s: float
    """The artificial precession of D4.6.2."""
    hits: float
    """N_hit; below 16 when D4.1 has thinned a long run."""


class RunResult(RunTiming, RunName):
    verdict: Verdict
    standard: bool
    """This run was made wholly as the Recommendation prescribes: no entry of the ledger that
    names it is unexamined."""
    margin_db: float | None
    """The largest rise in epfd that would pass, so negative for a failure; null if any would."""
    geometry: Geometry
    single_entry_db: float | None
    """The epfd that the worst-case search found; null without one."""
    worst_case_met: bool | None
    """E2: the peak came within the tolerance of the single entry."""
    max_epfd_db: float | None
    """The lower edge of the highest occupied bin; null if nothing ever transmitted."""
    peak: Peak | None
    silent_percent: float
    """Of the steps, with no contributor, in the window set that has fewest."""
    windows: Windows | None
    applied: Applied | None
    """Null between satellites, where no operating parameter applies."""
    points: tuple[Point, ...]
    crossings: tuple[Crossing, ...]
    warnings: tuple[RunWarning, ...]
    notes: tuple[str, ...] = ()
    """What sets the margin of a run that passes, where that is not what one would expect."""
    seconds: Seconds
    cdf: tuple[Range, ...] = Field(repr=False)
    """Each 0.1 dB bin's lower edge, and the percentage of all steps in higher bins."""


class Finding(Frozen):
    rule: str
    severity: Literal["error", "warning", "note"]
    clause: str
    where: str
    message: str
    value: str | None
    mend: str
    count: int


class Input(Frozen):
    name: str
    sha256: str


class LedgerEntry(Frozen):
    """What became of one thing that was filed, or of one limit in a band that the filing uses."""

    kind: Literal[
        "method", "configuration", "plane", "file", "value", "limit", "mask", "station", "run"
    ]
    subject: str
    status: Literal["examined", "not-applicable", "not-examined"]
    reason: str = ""
    """Why it is not applicable, or was not examined as the Recommendation prescribes."""
    runs: tuple[int, ...] = ()
    """Indices into the record's runs: those that examined it, or those that the reason taints."""


class Record(Frozen):
    """What an examination and a coordination check have in common."""

    format: Literal[1]
    verdict: Verdict
    standard: bool
    """False if the ledger has anything unexamined. It is then no finding of compliance."""
    caveats: tuple[str, ...]
    """Why it is not standard."""
    name: str
    margin_db: float | None
    """The least of the runs'."""
    edition: int
    readings: dict[str, str]
    e2_tolerance_db: float
    path: Literal["fast", "plain"]
    created: str
    """UTC, in ISO 8601."""
    versions: dict[str, str]
    inputs: tuple[Input, ...]
    waivers: tuple[str, ...]
    findings: tuple[Finding, ...] = Field(repr=False)
    runs: tuple[RunResult, ...] = Field(repr=False)
    ledger: tuple[LedgerEntry, ...] = Field(default=(), repr=False)
    """Empty only in a record that was made without one."""

    @property
    def passed(self) -> bool:
        """Whether every run that was made passes. See also ``standard``."""
        return self.verdict == "pass"

    @property
    def passed_strictly(self) -> bool:
        """Whether this is a standard pass with no warning on any run, as ``--strict`` demands."""
        return self.passed and self.standard and not any(run.warnings for run in self.runs)


class Examination(Record):
    """A filing against epfd limits."""

    kind: Literal["examination"]
    notice_id: int
    not_examined: tuple[RunName, ...] = Field(repr=False)


class Trigger(Frozen):
    """The conditions of RR Appendix 5 in one range of frequencies."""

    low_mhz: float
    high_mhz: float
    min_gain_dbi: float
    min_gain_to_noise_db_k: float
    min_emission_bandwidth_mhz: float
    bandwidth_khz: float
    low_orbit_km: float
    low_orbit_epfd_db: float
    """The threshold if no satellite operates above low_orbit_km."""
    high_orbit_epfd_db: float


class StationResult(Frozen):
    """One earth station in one band."""

    notice_id: int
    name: str
    geometry: Geometry
    range_mhz: Range
    gain_dbi: float
    gain_to_noise_db_k: float
    emission_bandwidth_mhz: float
    unmet: tuple[str, ...]
    """The conditions of Appendix 5 that it does not meet."""
    runs: tuple[int, ...]
    """Indices into the record's runs."""
    coordinate_with: tuple[int, ...]
    """The non-GSO notices that reach the threshold."""


class Coordination(Record):
    """RR Nos. 9.7A and 9.7B. A run "fails" when it reaches the threshold, which breaks no limit."""

    kind: Literal["coordination"]
    provision: Literal["9.7A", "9.7B", "9.7A and 9.7B"]
    coordination_required: bool
    triggers: tuple[Trigger, ...]
    trigger_attestation: str
    stations: tuple[StationResult, ...]


class PlannedRun(RunTiming, RunName):
    estimated_s: float | None
    """Wall time on this machine. Work that runs share is divided among them."""


class Plan(Frozen):
    """The runs that an examination would make."""

    format: Literal[1]
    kind: Literal["plan"]
    notice_id: int
    name: str
    edition: int
    readings: dict[str, str]
    jobs: int
    estimated_s: float | None
    runs: tuple[PlannedRun, ...]
