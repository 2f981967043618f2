"""The time that the reference takes over the whole suite: python benchmarks/conformance.py"""

import os
import sys
import tempfile
import time

import epfd

with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
    for cache in ("empty", "full"):
        began = time.perf_counter()
        record = epfd.conform([sys.executable, "-m", "epfd", "candidate"])
        print(f"Kernel cache {cache}: {record.verdict} in {time.perf_counter() - began:.0f} s")
