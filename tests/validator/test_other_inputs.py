"""Files of limits, large earth stations, and TOML."""

from dataclasses import replace
from decimal import Decimal

import openpyxl
import pytest
from pydantic import BaseModel, ConfigDict, Field

from reference_engine.basics.errors import InputError
from reference_engine.filed.limits import article_22
from reference_engine.filed.model import Geometry, LargeStation
from tests.validator.draft import NOTICE, Draft, access_file
from validator.filing import notice_ids
from validator.large_stations import read_large_stations
from validator.limits_file import read_limits
from validator.readers.toml_input import read_toml

LIMITS = """\
table,direction,band_start_mhz,band_end_mhz,ref_bw_khz,antenna_diameter_m,beamwidth_deg,\
pattern,sidelobe_ls_db,epfd_db,percent_not_exceeded
22-1A,down,10700,11700,40,1.2,,S.1428-1,,-160,100
22-1A,down,10700,11700,40,1.2,,S.1428-1,,-181.9,0
22-1A,down,10700,11700,40,1.2,,S.1428-1,,-160.8,99.997
22-1A,down,10700,11700,40,1.2,,S.1428-1,,-160.5,99.997
Mine,up,14000,14500,40,,4,S.672-4,-20,-163,100
"""
POINTS = [(-181.9, 0), (-160.8, Decimal("99.997")), (-160.5, Decimal("99.997")), (-160, 100)]


def figures(limits):
    return {replace(limit, attestation="", provisional=False) for limit in limits}


def limits_of(tmp_path, text):
    (tmp_path / "limits.csv").write_text(text, encoding="utf-8")
    return read_limits(tmp_path / "limits.csv")


@pytest.mark.parametrize(
    "text",
    [
        LIMITS,
        LIMITS.replace(",", ";")
        .replace("99.", "99,")
        .replace("1.2", "1,2")
        .replace("0.", "0,")
        .replace("1.9", "1,9"),
    ],
)
def test_limits_from_csv(tmp_path, text):
    down, up = limits_of(tmp_path, text)
    assert [(point.level_db, point.percent) for point in down.points] == POINTS
    assert (down.pattern, down.dish_m, down.latitude_dependent) == ("S.1428", 1.2, True)
    assert (up.pattern, up.beamwidth_deg, up.sidelobe_db, up.low_mhz) == ("S.672", 4, -20, 14000)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("-181.9", "-150", "limit-curve.*level falls"),
        ("-163", "163", "line 6, column epfd_db"),
        ("14000,14500", "14,14.5", "line 6, column band_start_mhz"),
        ("1.2", "0.1", "limit-curve"),
        ("S.672-4", "S.1428", "limit-curve"),
        ("S.672-4", "S.580", "column pattern"),
        (",4,", ",,", "beamwidth_deg is empty"),
        ("percent_not_exceeded", "percent", "no column percent_not_exceeded"),
    ],
)
def test_faulty_limits(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        limits_of(tmp_path, LIMITS.replace(old, new))


def test_limits_from_the_bureaus_database(tmp_path):
    common = {"mask_argmt": 0, "rr_service": "FSS", "rf_band_wdth": 40}
    masks = [
        {
            "mask_id": 1,
            "link_direction": "down",
            "freq_min": 10.7,
            "freq_max": 11.7,
            "rf_diam": 120,
        },
        {"mask_id": 2, "link_direction": "up", "freq_min": 14.0, "freq_max": 14.5},
    ]
    masks = [
        m | common | {"rr_reference": r}
        for m, r in zip(masks, ("TABLE 22-1A", "Mine"), strict=True)
    ]
    steps = [{"mask_id": 1, "epfd": float(db), "time_percent": float(p)} for db, p in POINTS]
    steps.append({"mask_id": 2, "epfd": -163.0, "time_percent": 100.0})
    steps[3]["time_percent"] = -99999.0  # "never exceeded"
    for number, name in ((3, "Article 22, RR 22.5C4"), (4, "No. 22.5C.8")):
        masks.append(masks[0] | {"mask_id": number, "mask_argmt": 1, "rr_reference": name})
    path = access_file(tmp_path / "limits.mdb", {"rf_epfd_mask": masks, "epfd_time": steps})
    assert figures(read_limits(path)) == figures(limits_of(tmp_path, LIMITS))


def test_limits_from_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for line in LIMITS.splitlines():
        book.active.append(line.split(","))
    book.save(tmp_path / "limits.xlsx")
    assert figures(read_limits(tmp_path / "limits.xlsx")) == figures(limits_of(tmp_path, LIMITS))


def test_the_reference_limits(reference_files):
    data = reference_files / "data"
    assert figures(read_limits(data / "article22_limits.csv")) == figures(article_22())
    tables = {limit.table for limit in read_limits(data / "resolution76_limits.csv")}
    assert tables == {"Res76-1A", "Res76-1B", "Res76-1C", "Res76-1D"}


def with_stations():
    draft = Draft()
    for ntc_id, kind in ((55, "S"), (66, "T")):
        draft.add("notice", ntc_id=ntc_id, ntc_type=kind)
        draft.add("e_stn", ntc_id=ntc_id, stn_name="BIG", lat_dec=40.5, long_dec=-4, long_nom=330)
        for way, beam, gain in (("R", "A", 68.5), ("R", "B", 50), ("E", "A", 70)):
            draft.add("e_ant", ntc_id=ntc_id, emi_rcp=way, beam_name=beam, gain=gain, bmwidth=0.06)
        band = {"freq_min": 17800, "freq_max": 18600, "beam_name": "A"}
        draft.add("grp", ntc_id=ntc_id, grp_id=ntc_id, emi_rcp="R", noise_t=150, **band)
        draft.add("grp", ntc_id=ntc_id, grp_id=ntc_id + 1, emi_rcp="E", **band)
    return draft


def test_large_stations_and_a_filing_share_a_database(tmp_path):
    assert with_stations().read(tmp_path).findings == ()
    assert notice_ids([tmp_path]) == (NOTICE,)
    assert read_large_stations([tmp_path]).stations == (
        LargeStation(55, "BIG", Geometry(40.5, -4, -30), 17800, 18600, 68.5, 150, 800, None, 0.06),
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d.set("e_stn", long_nom=150), "station-horizon"),
        (lambda d: d.set("grp", noise_t=None), "noise_t is empty"),
        (lambda d: d.set("e_ant", gain=None), "gain is empty"),
        (lambda d: d.drop("e_ant"), "no antenna"),
        (lambda d: d.drop("e_stn"), "no specific receiving earth station"),
    ],
)
def test_faulty_large_stations(tmp_path, change, cause):
    with pytest.raises(InputError, match=cause):
        read_large_stations([change(with_stations()).write(tmp_path)])


class Shell(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
    height_km: float = Field(gt=0)


class Study(BaseModel):
    model_config = ConfigDict(extra="forbid")
    name: str
    shell: tuple[Shell, ...] | None = None


def study(tmp_path, text, encoding="utf-8"):
    (tmp_path / "s.toml").write_bytes(text.encode(encoding))
    return read_toml(tmp_path / "s.toml", Study)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_toml_encodings(tmp_path, encoding):
    text = '# 5° étude\r\nname = "a"\r\n[[shell]]\r\nheight_km = 550\r\n'
    assert study(tmp_path, text, encoding) == Study(name="a", shell=[Shell(height_km=550)])


def test_toml_faults_come_at_once(tmp_path):
    with pytest.raises(InputError) as raised:
        study(tmp_path, "[[shell]]\nheigth_km = 1\n[[shell]]\nheight_km = nan\n")
    assert str(raised.value).splitlines()[1:] == [
        "  name: is missing. Add it.",
        "  shell[1].heigth_km: is not a known key. Did you mean height_km?",
        "  shell[2].height_km: should be a finite number (found nan).",
    ]


@pytest.mark.parametrize(
    ("text", "mend"),
    [
        ("name = “a”", "curly"),
        ("x = 1,5", "decimal point"),
        ("x = –1", "minus"),
        ('name = "é"', "UTF-8"),
    ],
)
def test_toml_slips(tmp_path, text, mend):
    with pytest.raises(InputError, match=mend):
        study(tmp_path, text, "cp1252")
