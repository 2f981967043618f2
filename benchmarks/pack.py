"""The power of the acceptance pack: python benchmarks/pack.py [--seed S] [--control] [NAME...]

Each planted fault must be caught, or be listed as beyond the pack. With --control, the derivation
without a fault must pass each filing instead. The exit status is 1 otherwise.
"""

import argparse
import sys
import time

from conformance_cases.acceptance.pack import DESIGNS
from conformance_cases.acceptance.power import BEYOND, Bench
from conformance_cases.faults import FAULTS
from reference_engine.running.execution import Runner, Threads

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--control", action="store_true")
parser.add_argument("names", nargs="*", help="just these faults, or with --control these filings")
options = parser.parse_args()

every = [one.name for one in DESIGNS] if options.control else [n for n in FAULTS if n not in BEYOND]
names, wrong = options.names or every, []
with Threads(1) as workers:
    bench = Bench(options.seed, Runner(workers))
    for name in names:
        began = time.process_time()
        if options.control:
            found = next(bench.false_alarms({name}), None)
            said, right = f"FAILS {found.aspect}" if found else "passes", not found
        else:
            found = bench.catch(FAULTS[name])
            said = f"{found.aspect} of {found.filing}" if found else BEYOND.get(name, "MISSED")
            right = bool(found) or name in BEYOND
        print(f"{name:32}{time.process_time() - began:6.1f} s  {said}", flush=True)
        wrong += [] if right else [name]
print(f"{len(names)} tried, {len(wrong)} wrong, in {time.process_time():.0f} CPU seconds")
sys.exit(bool(wrong))
