"""The operations that a candidate may be asked for."""

from dataclasses import dataclass

from conformance_cases.protocol import messages as m

PROTOCOL = 1
START_LIMIT_S = 30.0
# Any candidate knows these readings by name. A later one is sent only if its hello lists it.
FIRST_READINGS = ("run_period", "long_run_tracks", "artificial_precession", "f672", "limit")
_QUICK_S, _SLOW_S = 10.0, 120.0


@dataclass(frozen=True)
class Operation:
    name: str
    title: str
    input: type[m.Message]
    output: type[m.Message]
    limit_s: float = _QUICK_S
    required: bool = True  # an optional operation may go unsupported in a conforming candidate

    @property
    def slow(self) -> bool:
        return self.limit_s > _QUICK_S


HELLO = Operation("hello", "Identity", m.HelloInput, m.HelloOutput, START_LIMIT_S)

_SEARCH = (m.WorstCaseInput, m.WorstCaseOutput, _SLOW_S)
_RUN = (m.RunInput, m.CdfOutput, _SLOW_S)

OPERATIONS = {
    one.name: one
    for one in (
        Operation("orbit", "Orbit projection (E1)", m.OrbitInput, m.OrbitOutput),
        Operation("angles", "Offset angles (E1)", m.AnglesInput, m.AnglesOutput),
        Operation("time_step", "Time step and run length (E1)", m.TimeStepInput, m.TimeStepOutput),
        Operation("cdf", "CDF generation (E1)", m.CdfInput, m.CdfOutput),
        Operation("verdict", "Pass or fail decision (E1)", m.VerdictInput, m.VerdictOutput),
        Operation("gain", "Antenna gain", m.GainInput, m.GainOutput),
        Operation("mask", "Mask look-up", m.MaskInput, m.MaskOutput),
        Operation("parameters", "Latitude arrays", m.ParametersInput, m.ParametersOutput),
        Operation("runs", "Run selection", m.RunsInput, m.RunsOutput),
        Operation("validate", "Input validation", m.ValidateInput, m.ValidateOutput, 30.0),
        Operation("windows", "Track-duration windows", m.WindowsInput, m.WindowsOutput),
        Operation("station_grid", "Uplink station grid", m.StationGridInput, m.StationGridOutput),
        Operation("run_down", "Downlink run", *_RUN),
        Operation("run_up", "Uplink run", *_RUN),
        Operation("run_is", "Inter-satellite run", *_RUN),
        Operation(
            "coordination", "Nos. 9.7A and 9.7B", m.CoordinationInput, m.CoordinationOutput, _SLOW_S
        ),
        Operation("worst_case_down", "Downlink worst-case geometry", *_SEARCH),
        Operation("worst_case_up", "Uplink worst-case geometry", *_SEARCH),
        Operation("worst_case_is", "Inter-satellite worst-case geometry", *_SEARCH),
        Operation(
            "longitude_shift",
            "Longitude shift",
            m.LongitudeShiftInput,
            m.LongitudeShiftOutput,
            required=False,
        ),
        Operation("dual_step", "Dual time step", m.DualStepInput, m.DualStepOutput, _SLOW_S, False),
        Operation("trace", "Trace of a run", m.TraceInput, m.TraceOutput, _SLOW_S, False),
        Operation("s1591", "S.1591: C/I", m.S1591Input, m.S1591Output, required=False),
        Operation("bo1597", "BO.1597: ΔT/T", m.Bo1597Input, m.Bo1597Output, required=False),
        Operation("rs1416", "RS.1416: pfd limit", m.Rs1416Input, m.Rs1416Output, required=False),
        Operation("is847_level", "IS.847: Pr(p)", m.LevelInput, m.LevelOutput, required=False),
        Operation("is847_rain", "IS.847: rain rate", m.RainInput, m.RainOutput, required=False),
    )
}

# What is judged of each filing of the acceptance pack. In a record these stand for operations.
ASPECTS = {
    "run_list": "The list of runs",
    "geometry": "Worst-case geometry",
    "timing": "Time step and number of steps",
    "distribution": "Distribution",
    "decision": "Pass or fail decision",
    "refusal": "Refusal of an invalid filing",
}
