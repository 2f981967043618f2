"""A payload that is incomplete, misspelt or impossible gets a message that names the key."""

import re
import tomllib

import pytest

from epfd._api.mask import TEMPLATES, generate_mask, mask_template
from reference_engine.basics.errors import InputError
from reference_engine.generation.payload import Payload
from tests.masks.payloads import (
    ELLIPSE_1_2,
    ELLIPSE_1_3,
    LOPSIDED_GRID,
    ONE_BEAM,
    STATION,
    TAYLOR,
    VARIED,
    beam,
    changed,
    fixed,
    pattern,
    write,
)

ELLIPSE = VARIED["elliptical"]
RADIAL = changed(ONE_BEAM, antenna=ELLIPSE_1_2 | {"major_axis": "radial"})
SMALL = changed(ONE_BEAM, antenna=ELLIPSE_1_3 | {"major_axis": "any"})
LOBED = changed(ONE_BEAM, antenna=TAYLOR)
TURNED = fixed(beam(9, 0, major_axis_deg=20))


@pytest.mark.parametrize(
    ("base", "sections", "message"),
    [
        (ONE_BEAM, {"beams": {"n_co": None}}, "beams.n_co: is missing"),
        (ONE_BEAM, {"beams": {"n_co": None, "nco": 2}}, "beams.nco: .* Did you mean n_co"),
        (ONE_BEAM, {"antenna": {"peak_dbi": None, "peak_db": 30}}, "Did you mean peak_dbi"),
        (ONE_BEAM, {"antenna": {"pattern": None}}, "antenna.*pattern is missing"),
        (ONE_BEAM, {"antenna": {"pattern": "S1528"}}, "antenna.*pattern.*S.1528"),
        (ONE_BEAM, {"antenna": {"floor_dbi": 31}}, "antenna: floor_dbi is above"),
        (ONE_BEAM, {"avoidance": None}, "avoidance is missing"),
        (ONE_BEAM, {"beams": {"n_co": 1.5}}, "beams.n_co: .*integer"),
        (ONE_BEAM, {"beams": {"power_dbw": True}}, "beams.power_dbw: .*number"),
        (ONE_BEAM, {"beams": {"power_dbw": None}}, "power_dbw or power_dbw_by_elevation is"),
        (ONE_BEAM, {"beams": {"power_dbw_by_elevation": [[0, 1], [9, 1]]}}, "alternatives"),
        (ONE_BEAM, {"beams": {"min_separation_deg": None}}, "min_separation_deg is missing"),
        (ONE_BEAM, {"beams": {"n_cross": 2}}, "n_cross is above n_co"),
        (ONE_BEAM, {"beams": {"n_cross": 1}}, "cross_isolation_db"),
        (ONE_BEAM, {"beams": fixed(beam(0, 0), beam(40, 40))}, r"beams.fixed\[2\]: points 54.07°"),
        (ONE_BEAM, {"beams": fixed(beam(0, 0), attitude=None)}, "attitude is missing"),
        (ONE_BEAM, {"band": {"low_mhz": 17.8}}, "band.low_mhz: .*1000"),
        (ONE_BEAM, {"band": {"high_mhz": 17000}}, "band: high_mhz must be above"),
        (ONE_BEAM, {"orbit": {"height_km": 1_200_000}}, "orbit.height_km"),
        (ONE_BEAM, {"orbit": {"perigee_km": 500}}, "perigee_km has no meaning"),
        (ELLIPSE, {"orbit": {"min_height_km": 9001}}, "min_height_km is above apogee_km"),
        (ELLIPSE, {"orbit": {"apogee_over": None}}, "apogee_over is missing"),
        (ONE_BEAM, {"mask": {"step_deg": 1.125}}, "step_deg may have two decimals"),
        (ONE_BEAM, {"system": {"name": "A\u0007"}}, "system.name"),
        (ONE_BEAM, {"avoidance": {"angle_deg": 5}}, "angle_deg has no meaning"),
        (ONE_BEAM, {"avoidance": {"method": "cell_wide", "angle_deg": 5}}, "cell_radius_deg or"),
        (ONE_BEAM, {"avoidance": {"method": "cell_centre", "angle_deg": 80}}, "avoidance: no beam"),
        (ONE_BEAM, {"antenna": pattern("table", gain_dbi=[[0, 9], [90, 0]])}, "gain_dbi: .*180°"),
        (ONE_BEAM, {"antenna": pattern("table", gain_dbi=[[0, 9], [0, 3]])}, "gain_dbi: .*rise"),
        (ONE_BEAM, {"antenna": pattern("grid", **LOPSIDED_GRID | {"b_deg": [-1, 1]})}, "2 rows"),
        (STATION, {"antenna": {"isoflux": True}}, "antenna.isoflux has no meaning"),
        (STATION, {"mask": {"form": "alpha"}}, "station has no meaning unless mask.form"),
        (STATION, {"antenna": pattern("S.1428", dish_m=0.1, gain_dbi=None)}, "antenna.dish_m"),
        (RADIAL, {"antenna": {"major_axis": None}}, "elliptical beam needs major_axis"),
        (RADIAL, {"antenna": {"major_axis": "along"}}, "antenna.major_axis: .*'radial'"),
        (RADIAL, {"antenna": {"major_axis_deg": 0}}, "antenna: .* are alternatives"),
        (RADIAL, {"antenna": {"major_beamwidth_deg": None}}, "major_axis has no meaning"),
        (RADIAL, {"antenna": {"major_beamwidth_deg": 2}}, "minor axis. Swap them"),
        (RADIAL, {"antenna": {"major_beamwidth_deg": 16}}, "5.33 times .* below 5.18 times"),
        (RADIAL, {"antenna": {"major_beamwidth_deg": 54, "sidelobe_db": -25}}, "below 17.8 times"),
        (RADIAL, {"antenna": {"major_axis": None, "major_axis_deg": 0}}, "attitude is missing"),
        (RADIAL, {"beams": {"attitude": "north"}}, "beams.attitude has no meaning"),
        (RADIAL, {"beams": fixed(beam(9, 0), beam(0, 0))}, r"fixed\[2\]: points at nadir"),
        (ONE_BEAM, {"beams": TURNED}, r"fixed\[1\]: major_axis_deg has no meaning unless"),
        (SMALL, {"beams": TURNED}, r"fixed\[1\]: major_axis_deg has no meaning with"),
        (SMALL, {"antenna": {"sidelobe_db": -20}}, r"-6.75 \(LEO\) or -12 \(MEO\)"),
        (SMALL, {"antenna": {"floor_dbi": 18}}, "floor_dbi is above peak_dbi \\+ sidelobe_db"),
        (SMALL, {"antenna": {"beamwidth_deg": 1.9}}, "under 35 wavelengths .* 1.98 or more"),
        (LOBED, {"antenna": {"sidelobe_ratio_db": -20}}, "antenna.sidelobe_ratio_db: .*10"),
        (LOBED, {"antenna": {"beyond_dbi": None}}, "antenna.beyond_dbi: is missing"),
        (LOBED, {"antenna": {"beyond_dbi": 32}}, "beyond_dbi is above"),
        (LOBED, {"antenna": {"radial_aperture_m": 26}}, "radial_aperture_m .* 0.00842 to 19.3 m"),
        (STATION, {"antenna": RADIAL["antenna"] | {"gain_dbi": None}}, "major_axis has no meaning"),
    ],
)
def test_the_message_names_the_file_and_the_key(tmp_path, base, sections, message):
    path = write(tmp_path / "payload.toml", changed(base, **sections))
    with pytest.raises(InputError, match=f"(?s)payload.toml: .*{message}"):
        generate_mask(path, tmp_path / "mask.xml")
    assert not (tmp_path / "mask.xml").exists()


@pytest.mark.parametrize("name", TEMPLATES)
def test_every_key_offered_in_a_templates_comments_is_a_real_one(name):
    text = mask_template(name)
    assert text.isascii()  # so that it survives any shell's redirection
    Payload.model_validate(tomllib.loads(text))
    offered = tomllib.loads("\n".join(re.findall(r"(?m)^# (\w+ = .*)", text)))
    schema = Payload.model_json_schema()["$defs"]
    assert set(offered) <= {key for table in schema.values() for key in table["properties"]}
