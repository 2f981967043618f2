"""Reproduce every figure of speed and memory in the docs: python benchmarks/everything.py"""

import subprocess
import sys
from pathlib import Path

for name in ("engine", "release", "validation", "mask_generation", "conformance", "survey"):
    print(f"\n{name}\n", flush=True)
    subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py")], check=True)
