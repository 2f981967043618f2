"""``epfd build``, and a system wherever a filing may stand."""

import dataclasses
import hashlib
import math
import tomllib
from types import MappingProxyType

import numpy as np
import pytest

import epfd
from reference_engine.filed.masks import PfdMask
from reference_engine.generation import gaps
from reference_engine.physics.orbits import Motion
from tests.design.systems import DOWNLINK, ELLIPSE, UPLINK, read, system
from validator.filing import read_filing

LAX = {"exclusion_deg": 12}
DRIFTING = {"repeat": None, "height_km": 1200}
REPEAT = {"orbits": 5, "days": 1, "keep_range_deg": 0}
EQUATORIAL = {"pattern": "equatorial", "satellites": 5, "repeat": REPEAT}


def places(**shell):
    """Nodes and phases. An uplink alone needs no mask of a satellite, and so is quick."""
    satellites = read(system(shell=[shell], downlink=[]))[1].satellites
    return [(one.node_deg, one.phase_deg) for one in satellites]


def test_the_patterns_are_those_of_walker():
    shell = {"satellites": 6, "planes": 3, "phasing": 2, "inclination_deg": 70, "height_km": 900}
    phases = [0, 180, 120, 300, 240, 60]  # 360 F / T = 120° from one plane to the next
    for pattern, more, nodes in (
        ("delta", {}, [0, 120, 240]),
        ("star", {}, [0, 60, 120]),
        ("star", {"node_spacing_deg": 64, "first_node_deg": -10}, [350, 54, 118]),
    ):
        expected = list(zip(np.repeat(nodes, 2), phases, strict=True))
        assert places(pattern=pattern, **shell, **more) == expected
    ring = places(pattern="equatorial", satellites=3, first_phase_deg=250, height_km=8000)
    assert ring == [(0, 250), (0, 10), (0, 130)]
    listed = [{"node_deg": 5, "phases_deg": [-1, 7]}, {"node_deg": 360, "satellites": 2}]
    planes = places(pattern="listed", listed=listed, inclination_deg=10, height_km=900)
    assert planes == [(5, 359), (5, 7), (0, 0), (0, 180)]


@pytest.mark.parametrize(("over", "perigee_deg"), [("north", 270), ("south", 90)])
def test_an_elliptical_plane_is_spaced_evenly_in_time(over, perigee_deg):
    satellites = read(system(shell=[ELLIPSE | {"apogee_over": over}], downlink=[]))[1].satellites
    e = satellites[0].orbit.e
    true = np.radians([one.phase_deg - perigee_deg for one in satellites])
    eccentric = 2 * np.arctan(math.sqrt((1 - e) / (1 + e)) * np.tan(true / 2))
    mean_deg = np.degrees(eccentric - e * np.sin(eccentric))  # Kepler's equation
    assert satellites[0].orbit.perigee_deg == perigee_deg
    assert (mean_deg - mean_deg[0]) % 360 == pytest.approx([0, 120, 240, 60, 180, 300], abs=1e-4)


def circular(inclination_deg, orbits, days, **more):
    walker = {"pattern": "delta", "satellites": 2, "planes": 2, "phasing": 1}
    repeat = {"orbits": orbits, "days": days, "keep_range_deg": 0, **more}
    return walker | {"inclination_deg": inclination_deg, "repeat": repeat}


@pytest.mark.parametrize(
    "shell",
    [
        circular(53, 15, 1),
        circular(98.2, 233, 16),
        circular(55, 27, 2, precession_deg_day=0.9856),
        EQUATORIAL,
        ELLIPSE,
        ELLIPSE | {"inclination_deg": 0},
        ELLIPSE | {"inclination_deg": 180},
        ELLIPSE | {"inclination_deg": 45, "repeat": ELLIPSE["repeat"] | {"precession_deg_day": 0}},
    ],
)
def test_the_engine_brings_every_satellite_back_after_the_filed_period(shell):
    findings, filing = read(system(shell=[shell], downlink=[]))
    period_s = filing.satellites[0].orbit.repeat_s
    start, end = Motion.of(filing.satellites, period_s).positions_km(np.array([0, period_s]))
    # Half a second of the Earth's turn is 0.002°, and half a metre of height as much again a week.
    apart_deg = np.degrees(np.linalg.norm(end - start, axis=1) / np.linalg.norm(start, axis=1))
    assert apart_deg.max() < 0.012 and not findings


def test_the_repeat_of_landsat_has_its_published_height():
    """233 orbits in 16 days at 98.2°: a semi-major axis of 7,077.7 km."""
    orbit = read(system(shell=[circular(98.2, 233, 16)], downlink=[]))[1].satellites[0].orbit
    assert orbit.a_km == pytest.approx(7077.7, abs=0.2)


def same(first, second):
    lat, b, c = np.random.default_rng(1).uniform(-70, 70, (3, 3000))
    if isinstance(first, PfdMask):
        return np.allclose(first.pfd_db(lat, b, c), second.pfd_db(lat, b, c), 0, 1e-9)
    return np.array_equal(first.eirp_db(lat, abs(b)), second.eirp_db(lat, abs(b)))


def test_each_rule_reaches_the_parameters_and_the_masks(tmp_path):
    zones, elevations = [[-40, 29], [10, 37], [50, 31]], [[-30, 40], [30, 33]]
    rules = {"exclusion_deg_by_latitude": zones, "min_elevation_deg_by_latitude": elevations}
    keys = system(downlink={"rules": rules}, rules={"min_duration_s": 90, "max_co_freq": 3})
    findings, filing = read(keys)
    down, up, between = filing.bands
    assert not findings
    assert down.parameters.exclusion(3).linear([-15, 30]).tolist() == [33, 34]
    assert down.parameters.min_elevation_deg.at([-1, 1], 200).tolist() == [40, 33]
    assert (down.parameters.max_co_freq.values, down.parameters.min_duration_s.values) == (
        (3,),
        (90,),
    )
    assert (up.parameters.exclusion(1).values, up.parameters.es_density_km2) == ((24,), 5e-7)

    # The same transmitter, written out as a payload.
    payload = {
        "system": keys["system"],
        "band": {"low_mhz": 17800, "high_mhz": 18600, "bandwidth_khz": 40},
        "mask": keys["mask"] | {"id": 1, "form": "alpha"},
        "orbit": {"inclination_deg": 45, "height_km": filing.satellites[0].orbit.apogee_km},
        "beams": DOWNLINK["beams"] | {"min_elevation_deg": 33},
        "antenna": DOWNLINK["antenna"],
        "avoidance": {"method": "cell_centre", "angle_deg_by_latitude": zones},
    }
    general = read(system())[1].bands
    for form, band, other in (("alpha", down, general[0]), ("satellite_eirp", between, general[2])):
        (alone,) = read_filing(
            epfd.generate_mask(payload, tmp_path / "m.xml", form=form).path
        ).masks
        assert same(alone, band.masks[0]) and not same(alone, other.masks[0])


def test_shells_get_their_own_masks_and_zones_and_both_directions_share_a_set():
    shells = [EQUATORIAL | {"name": "ring"}, ELLIPSE | {"name": "high"}]
    downlinks = [
        DOWNLINK | {"shells": ["high"], "rules": {"exclusion_deg": 30}},
        DOWNLINK | {"shells": ["ring"], "mask": {"form": "azimuth_elevation", "step_deg": 0.5}},
    ]
    findings, filing = read(system(shell=shells, downlink=downlinks, uplink=[], rules=LAX))
    band = filing.bands[0]
    assert not findings
    assert [mask.mask_id for mask in band.masks] == [3] * 5 + [1] * 6
    assert [band.parameters.exclusion(plane).values for plane in (1, 2, 3)] == [(12,), (30,), (30,)]

    sites = [
        {"name": "=A", "lat_deg": 40, "lon_deg": -3},
        {"name": "B", "lat_deg": 0, "lon_deg": 0},
    ]
    gateways = {"low_mhz": 17300, "high_mhz": 18100, "density_per_km2": None, "spacing_km": None}
    findings, filing = read(system(uplink=gateways | {"sites": sites}))
    stations = next(band.stations for band in filing.bands if band.direction == "up")
    assert not findings
    assert [(one.name, one.site_deg) for one in stations] == [("=A", (40, -3)), ("B", (0, 0))]


def test_filling_the_gaps_between_tables_changes_no_level():
    dark, lit = {0.0: {0.0: -999.0}}, {-9.0: {0.0: -150.0, 5.0: -140.0}, 9.0: {1.0: -160.0}}
    lit[30.0] = {0.0: -145.0}
    tables = {-60: dark, 10: dark, 12: lit, 14: dark, 59: lit}
    whole = {lat: gaps.on_both_sides(rows) for lat, rows in gaps.without_holes(tables).items()}
    assert same(PfdMask.of(tables), filled := PfdMask.of(whole))
    assert np.diff(filled.latitudes_deg).tolist() == [14] * 5 + [2, 2] + [15] * 3
    assert sorted(whole[12]) == [-30, -9, 9, 30]


def test_a_mask_that_is_generated_alone_has_no_gaps(tmp_path):
    powers = [[-90, 1], [50, 1], [70, 9]]
    payload = tomllib.loads(epfd.mask_template("station"))
    payload["station"] |= {"power_dbw": None, "power_dbw_by_latitude": powers}
    payload["mask"]["latitude_step_deg"] = 5
    mask = epfd.generate_mask(payload, tmp_path / "m.xml").path
    uplink = UPLINK | dict.fromkeys(("bandwidth_khz", "station", "antenna")) | {"eirp_mask": mask}
    uplink |= {key: payload["band"][key] for key in ("low_mhz", "high_mhz")}
    keys = system(downlink=[], uplink=[uplink], rules={"min_elevation_deg": 60}, mask=None)
    assert not read(keys)[0]
    with pytest.raises(epfd.InputError, match="mask: has no meaning when every mask is a file"):
        read(keys | {"mask": {"margin_db": 3}})
    with pytest.raises(epfd.InputError, match="payload of one transmitter is needed"):
        epfd.verify_mask(mask, keys)
    with pytest.raises(epfd.InputError, match="a whole system is needed"):
        epfd.validate(payload)


def test_no_command_replaces_a_file_that_the_system_reads(tmp_path):
    out = epfd.build(system(downlink=[]), tmp_path / "filing").path
    before = {path: path.read_bytes() for path in out.iterdir()}
    uplink = UPLINK | dict.fromkeys(("bandwidth_khz", "station", "antenna"))
    keys = system(uplink=[uplink | {"eirp_mask": out / ".." / "filing" / "mask_1.xml"}])
    (tmp_path / "solve.json").touch()
    for write in (
        lambda: epfd.build(keys, out),
        lambda: epfd.solve(keys, "power", out=tmp_path),
        lambda: epfd.shift_mask(keys, out, by_db=-1),
    ):
        with pytest.raises(epfd.OutputError, match=r"mask_1\.xml: is being read"):
            write()
    assert before == {path: path.read_bytes() for path in out.iterdir()}


def test_an_uplink_may_share_frequencies_with_a_downlink_that_has_a_track_duration():
    shared = {"low_mhz": 17300, "high_mhz": 18100}
    _, filing = read(system(downlink={"rules": {"min_duration_s": 70}}, uplink=shared))
    downlinks = [band for band in filing.bands if band.direction == "down"]
    assert {band.parameters.min_duration_s.values for band in downlinks} == {(70,)}


def test_an_existing_mask_keeps_its_levels_and_is_recorded(tmp_path):
    folder = epfd.example("failing", tmp_path / "old")
    text = epfd.system_template().partition("[[downlink]]")[0].replace("EXAMPLE", "É & <co>")
    text += "[downlink]\nlow_mhz = 17900\nhigh_mhz = 18500\n"
    text += "pfd_mask = 'old\\mask_1.xml'\neirp_mask = 'old/mask_2.xml'\n"
    (tmp_path / "s.toml").write_text(text, encoding="utf-8")
    built = epfd.build(tmp_path / "s.toml", tmp_path / "new")
    assert built.passed and "no rule changes it" in str(built)
    for ours, theirs in zip(read_filing(built).masks, read_filing(folder).masks, strict=True):
        assert same(ours, theirs) and (ours.low_mhz, ours.high_mhz) == (17900, 18500)
    files = [tmp_path / "s.toml", folder / "mask_1.xml", folder / "mask_2.xml"]
    assert [dataclasses.astuple(one) for one in epfd.validate(tmp_path / "s.toml").inputs] == [
        (str(file), hashlib.sha256(file.read_bytes()).hexdigest()) for file in files
    ]
    for old, new, cause in (
        ("18500", "18700", "does not cover 17900 to 18700"),
        ("old/mask_2", "old/mask_1", "must hold one satellite e.i.r.p. mask"),
        ("old/mask_2", "gone", "gone.xml: cannot be read"),
        ("eirp_mask = 'old", "# '", "name a file as eirp_mask"),
    ):
        (tmp_path / "s.toml").write_text(text.replace(old, new), encoding="utf-8")
        with pytest.raises(epfd.InputError, match=rf"s.toml: downlink\S*: .*{cause}"):
            epfd.validate(tmp_path / "s.toml")


@pytest.mark.parametrize("name", ["folder", "one.sqlite", "one.accdb"])
def test_every_form_holds_the_same_filing_and_passes_strictly(name, tmp_path):
    built = epfd.build(system(), tmp_path / name)
    stored, direct = read_filing(built).checked()[0], read(system())[1]
    assert epfd.validate(built, strict=True).passed and stored.satellites == direct.satellites
    assert [band.parameters for band in stored.bands[:2]] == [
        b.parameters for b in direct.bands[:2]
    ]
    assert same(stored.bands[0].masks[0], direct.bands[0].masks[0])


def test_a_folder_is_replaced_whole_but_never_once_it_was_edited(tmp_path):
    out = epfd.build(system(), tmp_path / "filing").path
    epfd.build(system(downlink=[]), out)
    assert [path.name for path in out.glob("*_?.xml")].count("mask_2.xml") == 0
    assert [path.name for path in tmp_path.iterdir()] == ["filing"]
    with (out / "orbit.csv").open("a", encoding="utf-8") as file:
        file.write("\n")
    with pytest.raises(epfd.OutputError, match="edited since"):
        epfd.build(system(), out)
    assert not (out / "mask_2.xml").exists()


def test_the_steps_of_a_mask_follow_a_narrow_zone_unless_they_are_given(tmp_path):
    narrow = system(shell=[EQUATORIAL], rules={"exclusion_deg": 7}, uplink=[])
    coarse = epfd.build(narrow, tmp_path / "coarse")
    assert not coarse.passed and "Lower step_deg" in str(coarse)
    assert epfd.build(narrow | {"mask": None}, tmp_path / "fine").passed


def test_a_warning_is_no_pass(tmp_path):
    twins = [EQUATORIAL, EQUATORIAL]
    built = epfd.build(system(shell=twins, downlink=[]), tmp_path / "filing")
    assert not built.passed and "satellites-coincide" in str(built)


def test_a_system_stands_wherever_a_filing_does(tmp_path):
    keys = system(shell={"satellites": np.int64(8), "inclination_deg": np.float32(45)}, uplink=[])
    study = {"dish_m": 1, "bandwidth_khz": 40, "step_s": 60, "steps": 50, "jobs": 1}
    placed = study | {"geometry": (10, 0, 5)}
    folder = epfd.convert(MappingProxyType(keys), tmp_path / "filing").path
    direct, stored = (
        epfd.examine(one, plain=True, challenge=False, **placed) for one in (keys, folder)
    )
    assert direct.runs[0].cdf == stored.runs[0].cdf != ()
    assert len(epfd.runs(keys, estimate=False).runs) == 7
    assert len(epfd.aggregate([keys, folder], **placed).systems) == 2
    station = epfd.example("large-station", tmp_path / "large") / "station"
    assert epfd.coordinate([keys, station], step_s=60, steps=50, jobs=1).runs


TWO = [EQUATORIAL | {"name": "a"}, ELLIPSE | {"name": "b"}]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"shell": {"planes": 5}}, r"shell\[1\]: 24 satellites do not fill 5 planes"),
        ({"shell": {"phasing": 4}}, "phasing must be below planes"),
        ({"shell": {"height_km": 8000}}, r"repeat sets height_km.*5\.018 orbits"),
        ({"shell": {"repeat": None}}, "height_km or repeat is missing"),
        ({"shell": {"repeat": REPEAT | {"orbits": 17}}}, "repeat: no height"),
        ({"shell": {"pattern": "equatorial"}}, "planes has no meaning"),
        ({"shell": {"inclination": 5}}, "Did you mean inclination_deg"),
        ({"shell": [ELLIPSE | {"inclination_deg": 55}]}, "perigee drifts.*cannot repeat"),
        (
            {"shell": [ELLIPSE | {"inclination_deg": 55, "repeat": None, "apogee_km": 39000}]},
            "perigee drifts.*generated mask",
        ),
        ({"shell": [ELLIPSE | {"min_height_km": 50000}]}, "above the apogee"),
        ({"shell": [ELLIPSE, circular(5, 1, 1) | DRIFTING]}, "every shell to repeat, or none"),
        ({"rules": {"exclusion_deg": None}}, r"rules.exclusion_deg: is missing, and downlink\[1\]"),
        ({"rules": {"exclusion_deg_by_latitude": [[0, 1], [9, 2]]}}, "are alternatives"),
        ({"downlink": {"avoidance": {"angle_deg": 5}}}, "follows from rules.exclusion_deg"),
        ({"downlink": {"avoidance": {"method": "none"}}}, "method must be"),
        ({"downlink": {"avoidance": {"method": "satellite"}}}, "method must be"),
        ({"downlink": {"beams": {"min_elevation_deg": 5}}}, "from rules.min_elevation_deg"),
        (
            {"downlink": {"beams": {"pointing": "steered"}}},
            r"downlink\[1\]: 2 faults\n  beams.n_co",
        ),
        ({"downlink": {"bandwidth_khz": 1000}}, "bandwidth_khz must be 4 or 40"),
        ({"downlink": {"low_mhz": 3700, "high_mhz": 4200}}, "bandwidth_khz must be 4 in"),
        ({"downlink": [DOWNLINK, DOWNLINK | {"low_mhz": 18500}]}, "would not add them"),
        ({"shell": TWO, "downlink": {"shells": ["a"]}}, r"shell\[2\]: has no downlink"),
        ({"shell": TWO, "downlink": {"shells": ["c"]}}, "no shell 'c'. The names are: a, b"),
        (
            {
                "uplink": [
                    UPLINK | {"low_mhz": 17300, "high_mhz": 18100, "rules": {"max_co_freq": 1}}
                ]
            },
            "differ in max_co_freq, but share 17800 to 18100",
        ),
        ({"uplink": {"spacing_km": None}}, r"uplink\[1\]: spacing_km is missing"),
        ({"uplink": [], "downlink": []}, "has no band"),
        ({"mask": {"stepdeg": 1}}, r"(?<=system: )mask.stepdeg: .*Did you mean step_deg"),
        ({"mask": {"form": "alpha"}, "downlink": []}, "mask.form: has no meaning"),
        ({"uplink": {"mask": {"form": "alpha"}}}, "an uplink has none"),
        ({"downlink": {"mask": {"form": "alpha"}, "pfd_mask": "a.xml"}}, "this band's is a file"),
        ({"uplink": {"rules": {"min_duration_s": 9}}}, "no meaning for an uplink"),
        ({"rules": {"min_duration_s": 9}, "downlink": []}, "no meaning without a downlink"),
        ({"mask": {"form": "X"}}, "mask: form is that of the pfd masks"),
        ({"system": {"name": "X" * 21}}, "may have 20 characters"),
    ],
)
def test_a_faulty_system_is_refused_with_its_key(tables, cause, tmp_path):
    with pytest.raises(epfd.InputError, match=f"(?s)^the system: .*{cause}"):
        epfd.build(system(**tables), tmp_path / "filing")
    assert not any(tmp_path.iterdir())


def test_what_is_neither_a_path_nor_a_mapping_is_refused():
    for call in (lambda: epfd.validate(5), lambda: epfd.sharing("bo1597", [1])):
        with pytest.raises(epfd.InputError, match="cannot be given as"):
            call()


def test_the_template_is_short_and_builds_all_three_directions(epfd_command, tmp_path):
    template = epfd_command("build", "--template").stdout
    assert len(template.splitlines()) < 60
    (tmp_path / "system.toml").write_text(template, encoding="utf-16")  # as PowerShell's > does
    built = epfd_command("build", "system.toml", "--out", "filing")
    assert built.returncode == 0 and "0 errors, 0 warnings, 0 notes" in built.stdout
    plan = epfd.runs(tmp_path / "filing", estimate=False)
    assert {run.direction for run in plan.runs} == {"down", "up", "is"}
