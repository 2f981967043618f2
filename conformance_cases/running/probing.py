"""Further questions about a run that failed: its trace, or ever smaller runs like it."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

from conformance_cases.derivation import Derivation
from conformance_cases.judging import traces
from conformance_cases.judging.envelope import breach
from conformance_cases.judging.ingredients import WITHOUT
from conformance_cases.judging.judge import are_rows
from conformance_cases.judging.record import Clue
from conformance_cases.running.replies import Candidate
from conformance_cases.suite.cases import Json, Question

_MOST_SETS_TRACED = 4
_STEPS_AT_ONCE = {"down": 100, "up": 25, "is": 100}  # a reply must stay under the longest line
_MOST_TRIALS = 150
_EDGE_DB = 0.01  # a sample this near the edge of a bin may fall on either side


class NoAnswer(Exception):
    """The candidate will not, or cannot, answer such a question."""


class Probe:
    def __init__(self, candidate: Candidate, question: Question) -> None:
        self._candidate, self._question, self._asked = candidate, question, 0
        self._run, self._trials = question.case.input, 0
        self._derivation = Derivation(question.edition, question.case.readings)
        self.direction = question.case.op.removeprefix("run_")

    def _ask(self, op: str, given: Json) -> Json:
        self._asked += 1
        case = self._question.case
        other = replace(case, id=f"{case.id}.probe-{self._asked}", op=op, input=given)
        output = self._candidate.ask(replace(self._question, case=other).request).output
        if output is None:
            raise NoAnswer
        return output

    def divergence(self) -> tuple[traces.Divergence, int] | None:
        """Where the candidate's trace first parts from the right one, and in which window set."""
        for span in self._spans():
            expected = self._derivation.op_trace(span)["trace"]
            got = traces.read_trace(self._ask("trace", span).get("trace"))
            if got is None or not traces.has_steps(expected, got):
                raise NoAnswer
            if found := traces.first_divergence(expected, got):
                return found, span["window_set"]
        return None

    def _spans(self) -> Iterator[Json]:
        """Short ones first, since most faults show within a few steps."""
        run: Json = self._question.case.input | {"direction": self.direction}
        sets = self._derivation.window_layout(run)["sets"] if self.direction == "down" else 1
        for number in range(min(sets, _MOST_SETS_TRACED)):
            first = 0
            while first < run["steps"]:
                most = _STEPS_AT_ONCE[self.direction] if first or number else 4
                count = min(most, run["steps"] - first)
                yield run | {"first_step": first, "count": count, "window_set": number}
                first += count

    def smallest(self) -> Clue:
        """The run, less every step, satellite, station and ingredient that it can fail without."""
        case = self._question.case
        if not self._fails(self._run):
            raise NoAnswer  # it answers this run differently when it is asked again
        with contextlib.suppress(NoAnswer):
            for _ in range(2):  # taking out one thing can free another
                self._shorten()
                self._thin("planes")
                self._thin("stations")
                for without in WITHOUT.values():
                    self._try(without(self._run))
        run = self._run
        counts = {
            "satellite": len(_satellites(run)),
            "station": len(run.get("stations", ())),
            "step": run["steps"],
        }
        size = ", ".join(f"{n} {noun}{'s' * (n > 1)}" for noun, n in counts.items() if n)
        needed = [name for name, without in WITHOUT.items() if without(run) != run]
        text = f"{case.id} still fails with {size} of {run['step_s']:g} s, and "
        text += f"needs {', '.join(needed)}" if needed else "needs no special ingredient"
        return Clue(
            kind="smallest", op=case.op, text=text, cases=(case.id,), clause=case.clause, input=run
        )

    def _fails(self, run: Json) -> bool:
        """To the sample: the tolerance of a long run would hide all that a short one can show."""
        sets = self._derivation.samples(self.direction, run)
        lower, upper = (
            self._derivation.cdf([[x if x is None else x + by for x in one] for one in sets])
            for by in (-_EDGE_DB, _EDGE_DB)
        )
        got = self._ask(self._question.case.op, run).get("cdf")
        if not isinstance(got, list) or not are_rows(got, 2):
            raise NoAnswer
        if got and lower and not lower[0][0] - 0.01 < got[0][0] < upper[0][0] + 0.01:
            return True
        return breach(got, lower, upper, lambda _: 1e-4) is not None

    def _try(self, run: Json) -> bool:
        """Keep a smaller run if it fails too."""
        if run == self._run:
            return False
        self._trials += 1
        if self._trials > _MOST_TRIALS:
            raise NoAnswer
        if failed := self._fails(run):
            self._run = run
        return failed

    def _shorten(self) -> None:
        """To the first wrong step by bisection, and then to one stride that reaches it."""
        passes = 0
        while self._run["steps"] - passes > 1:
            middle = (passes + self._run["steps"]) // 2
            if not self._try(self._run | {"steps": middle}):
                passes = middle
        if self._run["steps"] > 2:
            stride_s = round(self._run["step_s"] * (self._run["steps"] - 1), 9)
            self._try(self._run | {"steps": 2, "step_s": stride_s})

    def _thin(self, key: str) -> None:
        """Leave out halves, then quarters and so on, of the satellites or the stations."""
        items = _satellites(self._run) if key == "planes" else self._run.get(key, [])
        size = len(items) // 2
        while size:
            start = 0
            while start < len(items):
                rest = items[:start] + items[start + size :]
                if rest and self._try(
                    self._run | {key: _planes(rest) if key == "planes" else rest}
                ):
                    items = rest
                else:
                    start += size
            size = min(size, len(items)) // 2


def _satellites(run: Json) -> list[Json]:
    return [plane | {"phases_deg": [at]} for plane in run["planes"] for at in plane["phases_deg"]]


def _planes(satellites: list[Json]) -> list[Json]:
    planes: dict[int, Json] = {}
    for one in satellites:
        plane = planes.setdefault(one["orb_id"], one | {"phases_deg": []})
        plane["phases_deg"] += one["phases_deg"]
    return list(planes.values())
