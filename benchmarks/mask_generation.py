"""The CPU time, size and tightness of 1° masks for the two satellite templates, at 1,200 km.

    python benchmarks/mask_generation.py

Tightness is the mask less the strongest legal set of beams that a search finds, at random points of
the orbit and random directions to the Earth. Its lowest value checks the envelope.

The last line is the time of a new process that makes the three masks of a filing, with an empty
cache of kernels and then with a full one.
"""

import os
import subprocess
import sys
import tempfile
import time
import tomllib
from typing import Any

import numpy as np

from epfd._api.mask import mask_template
from reference_engine.filed.masks import PfdMask
from reference_engine.generation.generate import generate, satellite_of
from reference_engine.generation.payload import Payload
from reference_engine.generation.satellite import eirp_dbw
from reference_engine.generation.verify import verify
from validator.writers.mask_xml import mask_xml

CASES = (  # template, form, inclination, antenna
    ("steered", "alpha", 88, "template"),
    ("steered", "azimuth_elevation", 53, "template"),
    ("fixed", "X", 88, "template"),
    ("steered", "azimuth_elevation", 53, "elliptical"),
    ("fixed", "azimuth_elevation", 53, "Taylor"),
)
TAYLOR = {
    "pattern": "S.1528/1.4",
    "peak_dbi": 26,
    "radial_aperture_m": 0.2,
    "transverse_aperture_m": 0.2,
    "sidelobe_ratio_db": 20,
    "sidelobes": 4,
    "beyond_dbi": -10,
    "cross_isolation_db": 20,
}
POINTS = 500


def described(
    template: str, form: str, inclination_deg: float, antenna: str, step_deg: float
) -> Payload:
    keys: dict[str, Any] = tomllib.loads(mask_template(template))
    keys["mask"] |= {"form": form, "step_deg": step_deg, "latitude_step_deg": step_deg}
    keys["orbit"] = {"inclination_deg": inclination_deg, "height_km": 1200}
    if antenna == "elliptical":
        keys["antenna"] |= {"major_beamwidth_deg": 8, "major_axis": "transverse"}
    elif antenna == "Taylor":
        keys["antenna"] = TAYLOR
    return Payload.model_validate(keys)


def three_masks() -> None:
    station = Payload.model_validate(tomllib.loads(mask_template("station")))
    forms = ("alpha", "satellite_eirp")
    for payload in (station, *(described("steered", form, 53, "template", 1) for form in forms)):
        mask_xml(generate(payload), payload)
    print(time.process_time())


def from_a_start_s(cache: str) -> float:
    command, env = [sys.executable, __file__, "three"], os.environ | {"NUMBA_CACHE_DIR": cache}
    return float(subprocess.run(command, env=env, capture_output=True, check=True).stdout)


def slack_db(mask: PfdMask, payload: Payload) -> list[float]:
    satellite, rng, slack = satellite_of(payload), np.random.default_rng(1), list[float]()
    while len(slack) < POINTS:
        pose = satellite.track.pose(np.sin(rng.uniform(0, 2 * np.pi)))
        phi, theta = pose.limb_deg * np.sqrt(rng.random()), rng.uniform(0, 360)
        if lit := satellite.witness(pose, phi, theta):
            filed = mask.pfd_db(pose.lat_deg, *pose.coordinates_deg(mask.kind, phi, theta))
            slack.append(float(filed - eirp_dbw(lit) + satellite.spreading_db(pose.radius_km, phi)))
    return slack


def main() -> None:
    generate(described(*CASES[0], step_deg=10))  # compiles the kernels
    print("| Payload | Tables | XML (MB) | Generate (s) | Verify (s) | Least, median, 95% (dB) |")
    for case in CASES:
        payload, start = described(*case, step_deg=1), time.process_time()
        mask = generate(payload)
        size_mb, made = len(mask_xml(mask, payload)) / 1e6, time.process_time()
        verdict, checked = verify(mask, payload, tolerance_db=0.05).verdict, time.process_time()
        assert isinstance(mask, PfdMask)
        slack = ", ".join(
            f"{each:.2f}" for each in np.percentile(slack_db(mask, payload), [0, 50, 95])
        )
        print(
            f"| {case} | {mask.latitudes_deg.size} | {size_mb:.1f} | {made - start:.0f} "
            f"| {checked - made:.0f} ({verdict}) | {slack} |",
            flush=True,
        )
    with tempfile.TemporaryDirectory() as cache:
        cold_s, warm_s = from_a_start_s(cache), from_a_start_s(cache)
    print(f"Three masks, steered at 53°: {cold_s:.0f} s cold, {warm_s:.0f} s warm")


if __name__ == "__main__":
    (three_masks if sys.argv[1:] == ["three"] else main)()
