"""A small adapter for `epfd conform`. Put calls to your own engine in place of these two."""

import json
import math
import sys
from collections import Counter
from fractions import Fraction
from typing import Any

Json = dict[str, Any]


def bin_of(level_db: float) -> int:
    """D1.4: the level in tenths of a dB, rounded down."""
    return math.floor(10 * level_db + 1e-9)


def cdf(given: Json) -> Json:
    samples = given["samples_db"]
    counts = Counter(bin_of(level) for level in samples if level is not None)
    rows, above = [], counts.total()
    for level in range(min(counts, default=0), max(counts, default=-1) + 1):
        above -= counts[level]
        rows.append([level / 10, 100 * above / len(samples)])
    return {"cdf": rows}


def verdict(given: Json) -> Json:
    total = given["silent_steps"] + sum(count for _, count in given["histogram"])

    def steps_from(first: int) -> int:
        return sum(count for level, count in given["histogram"] if bin_of(level) >= first)

    points = []
    for level, percent in given["limits"]:
        if percent == 100:
            points.append(steps_from(bin_of(level)) == 0)
        else:
            within = 100 - Fraction(100 * steps_from(bin_of(level) + 1), total)
            points.append(percent == 0 or within > Fraction(str(percent)))
    return {"verdict": "pass" if all(points) else "fail", "points": points}


OPERATIONS = {"cdf": cdf, "verdict": verdict}


def reply(request: Json) -> Json:
    if request["op"] == "hello":
        identity = {"protocol": 1, "name": "Python example", "version": "1.0"}
        return {"output": identity | {"ops": list(OPERATIONS), "editions": [3, 4]}}
    if request["op"] not in OPERATIONS or "readings" in request:
        return {"unsupported": "only cdf and verdict, under the default readings"}
    try:
        return {"output": OPERATIONS[request["op"]](request["input"])}
    except Exception as error:  # one bad case should not end the others
        return {"error": repr(error)}


for line in sys.stdin:
    request = json.loads(line)
    print(json.dumps({"id": request["id"]} | reply(request)), flush=True)
