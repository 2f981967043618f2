"""Small systems, as mappings, whose masks are coarse enough to be quick."""

import copy
import tomllib

import epfd
from validator.building.files import build, read_design
from validator.filing import read_filing

ELLIPSE = {
    "pattern": "delta",
    "satellites": 6,
    "planes": 2,
    "phasing": 1,
    "inclination_deg": 63.435,
    "perigee_km": 1000,
    "apogee_over": "north",
    "min_height_km": 20000,
    "repeat": {"orbits": 2, "days": 1, "keep_range_deg": 0},
}
UPLINK = tomllib.loads(epfd.system_template())["uplink"][0]
DOWNLINK = tomllib.loads(epfd.system_template())["downlink"][0]


def system(**tables):
    """The template, with keys changed in its first table of each name. None removes one."""
    keys = tomllib.loads(epfd.system_template())
    keys["mask"] = {"step_deg": 4, "latitude_step_deg": 15}
    keys["rules"]["exclusion_deg"] = 24  # a zone that so coarse a mask can show
    for name, changes in copy.deepcopy(tables).items():
        if isinstance(changes, dict):
            (keys[name][0] if isinstance(keys[name], list) else keys[name]).update(changes)
        else:
            keys[name] = changes
    return keys


def read(keys):
    """The findings and the Filing, as the validator reads what was built."""
    validation = read_filing(build(read_design(keys)).filing)
    return validation.findings, validation.checked()[0]
