"""The XML dialects, their XSDs, and hostile or oversized XML."""

import math
import re

import pytest
import xmlschema
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from reference_engine.basics.errors import InputError
from reference_engine.filed.masks import PfdMask, PointingMask
from schemas import xsd_path
from tests.validator.draft import (
    CO_FREQ,
    DOWN,
    ELEVATION,
    UP,
    Draft,
    eirp_xml,
    header,
    meaning,
    operating_xml,
    pfd_xml,
    pointing_xml,
    rules,
    wrapped,
)
from validator.basics import caps
from validator.basics.findings import Findings
from validator.filing import read_filing
from validator.readers.documents import read_document

STATION = eirp_xml("eirp_mask_es", 2, UP, ' ES_ID="-1"')
SATELLITE = eirp_xml("eirp_mask_ss", 3, DOWN)
LETTERS = operating_xml(4, DOWN)
NAMED = (
    LETTERS.replace(' a="', ' latitude="')
    .replace(' b="', ' azimuth="')
    .replace(' c="0', ' orb_id="00')
)
SCALARS = (
    LETTERS.replace(CO_FREQ, "")
    .replace(ELEVATION, "")
    .replace("es_lat_min", 'max_co_freq="2" elev_angle="25" es_lat_min')
)
PRINTED = STATION.replace(' d="', ' b="').replace(
    'd_name="separation', 'format="T" b_name="offaxis'
)
NO_LATITUDE = re.sub("</?by_a[^>]*>", "", SATELLITE)


@pytest.fixture
def lone(tmp_path):
    def read(xml, **options):
        (tmp_path / "m.xml").write_bytes(xml if isinstance(xml, bytes) else xml.encode())
        return read_filing([tmp_path / "m.xml"], **options)

    return read


class Chunked:
    """A document that arrives in pieces, the first of which holds its root."""

    name = "m.xml"

    def __init__(self, xml, size):
        self.data, self.size = xml.encode(), size

    def chunks(self):
        yield self.data[:120]
        yield from (self.data[n : n + self.size] for n in range(120, len(self.data), self.size))


def pfd_of(tables):
    body = "".join(
        f'<by_a a="{a}">'
        + "".join(
            f'<by_b b="{b}">'
            + "".join(f'<pfd c="{c}">{v}</pfd>\n' for c, v in row.items())
            + "</by_b>"
            for b, row in rows.items()
        )
        + "</by_a>"
        for a, rows in tables.items()
    )
    return wrapped(f'<pfd_mask {header(1, DOWN)} type="alpha_deltaLongitude">{body}</pfd_mask>')


def keyed(values):
    return st.dictionaries(
        st.integers(-9000, 9000).map(lambda n: n / 100), values, min_size=1, max_size=4
    )


@given(keyed(keyed(keyed(st.floats(-999, -100)))), st.integers(1, 300))
def test_points_in_any_order_and_any_chunks_give_the_mask(tables, size):
    findings = Findings()
    (part,) = read_document(Chunked(pfd_of(tables), size), findings)
    assert findings.all() == ()
    assert meaning(part.mask) == meaning(PfdMask.of(tables, low_mhz=DOWN[0], high_mhz=DOWN[1]))


@pytest.mark.parametrize("size", [1, 7, 10_000])
@pytest.mark.parametrize(
    ("dialect", "usual"),
    [(PRINTED, STATION), (NO_LATITUDE, SATELLITE), (NAMED, LETTERS), (SCALARS, LETTERS)],
    ids=["printed", "no latitude", "named", "scalars"],
)
def test_dialects_mean_the_same(dialect, usual, size):
    findings = Findings()
    first, second = (read_document(Chunked(xml, size), findings)[0] for xml in (dialect, usual))
    assert findings.all() == ()
    assert dialect != usual
    assert (meaning(first.mask), first.parameters) == (meaning(second.mask), second.parameters)


def test_a_lopsided_ragged_mask_is_clamped_and_never_mirrored(lone):
    validation = lone(pfd_xml())
    (mask,) = validation.masks
    assert list(mask.pfd_db(80, [-20, -90, 9, 90], [30, -90, 4, 0])) == [-151.5, -152, -182.5, -151]
    with pytest.raises(InputError, match="masks but no orbits"):
        validation.checked()


def test_a_pointing_mask(lone):
    table = {(180, 55): {-70: -22, 0: -6}, (180, 20): {0: -9}, (90, 35): {0: -3, 10: -1}}
    expected = PointingMask.of({45: table}, mask_id=2, low_mhz=UP[0], high_mhz=UP[1])
    assert meaning(lone(pointing_xml(), edition=4).masks[0]) == meaning(expected)


@pytest.mark.parametrize(
    ("encoding", "declared"),
    [
        ("utf-8-sig", "UTF-8"),
        ("utf-16", "UTF-8"),
        ("utf-16-be", "UTF-16"),
        ("utf-32", "UTF-32"),
        ("utf-8", "UTF-16"),
        ("utf-8", "ISO-8859-1"),
        ("cp1252", "windows-1252"),
        ("cp1252", "UTF-8"),
    ],
)
def test_encodings(lone, encoding, declared):
    xml = "\r\n" + pfd_xml().replace("UTF-8", declared).replace("\n", "\r\n")
    validation = lone(xml.encode(encoding))
    assert (validation.name, meaning(validation.masks)) == ("DÉMO", meaning(lone(pfd_xml()).masks))


@pytest.mark.parametrize(
    ("old", "new", "mend"),
    [
        ('"-1"', "»-1»", "curly quotes"),
        ('"-1"', "-1", "straight quotes"),
        ('angle" ', 'angle", ', "comma"),
        (">-3<", ">–3<", "minus sign"),
        ('"-1"', '"–1"', "minus sign"),
        (">-3<", ">-3,5<", "decimal point"),
    ],
)
def test_text_copied_from_the_recommendation_gets_its_own_mend(lone, old, new, mend):
    assert mend in lone(STATION.replace(old, new)).findings[0].mend


def test_line_numbers_hold_beyond_65535(lone):
    finding = lone(
        STATION.replace('<eirp d="180">-21', "\n" * 70_000 + '<eirp d="180">9')
    ).findings[0]
    assert finding.where.endswith("line 70007")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_never_expanded_or_fetched(lone, tmp_path, encoding):
    (tmp_path / "level.txt").write_text("-177")
    doctype = f'<!DOCTYPE s [<!ENTITY e SYSTEM "{(tmp_path / "level.txt").as_uri()}">]>'
    xml = pfd_xml().replace("<sat", f"<!-- a --><?b > <c ?>{doctype}<sat").replace("-185", "&e;")
    validation = lone(xml.encode(encoding))
    assert (rules(validation), validation.masks) == ({"xml-doctype"}, ())


@pytest.mark.parametrize(
    ("cap", "value", "xml"),
    [
        ("MASK_POINTS", 20, pfd_xml()),
        ("XML_BYTES", 500, pfd_xml()),
        ("XML_DEPTH", 16, wrapped("<a>" * 30 + "</a>" * 30)),
        ("XML_ELEMENT_BYTES", 2**18, STATION.replace("-21", " " * 2**20)),
        ("XML_FAULTS", 5, pfd_xml().replace(">-", ">x")),
    ],
    ids=lambda each: str(each)[:17],
)
def test_beyond_a_limit_the_file_is_refused(lone, monkeypatch, cap, value, xml):
    monkeypatch.setattr(caps, cap, value)
    validation = lone(xml)
    assert "file-too-large" in rules(validation)
    assert validation.masks == ()


SAMPLES = {
    "pfd_mask": [pfd_xml()],
    "eirp_mask_es": [STATION, PRINTED, pointing_xml()],
    "eirp_mask_ss": [SATELLITE, NO_LATITUDE],
    "operating_parameters": [LETTERS, NAMED, SCALARS],
}


@pytest.mark.parametrize("name", [*SAMPLES, "satellite_system"])
def test_two_xml_tools_accept_each_dialect_by_its_xsd_only(name):
    tools = xmlschema.XMLSchema(xsd_path(name)), etree.XMLSchema(file=str(xsd_path(name)))
    for kind, samples in SAMPLES.items():
        for xml in samples:
            tree = etree.fromstring(xml.encode())
            expected = name in (kind, "satellite_system")
            assert (tools[0].is_valid(tree), tools[1].validate(tree)) == (expected, expected)


@pytest.mark.parametrize("old", ['a="60"', 'b="30"', 'c="90"', ">-185<"])
@pytest.mark.parametrize("value", [-180.5, -180, -90.5, -90, 90, 90.5, 180, 180.5, math.nan, "INF"])
def test_the_xsd_and_the_reader_agree_on_numbers(old, value):
    xml = pfd_xml().replace(old, re.sub(r"-?\d+", str(value), old), 1)
    schema, findings = etree.XMLSchema(file=str(xsd_path("pfd_mask"))), Findings()
    read_document(Chunked(xml, 10_000), findings)
    assert schema.validate(etree.fromstring(xml.encode())) == (findings.fatal == 0)


def test_the_header_names_the_mask_and_the_file_name_does_not(tmp_path):
    draft = Draft().file("1.xml", None).file("Mask_id_3.XML", pfd_xml())
    assert draft.read(tmp_path).checked()[0].bands[0].masks[0].mask_id == 1


def test_the_bureaus_own_files_pass_the_xsd(reference_files):
    schema = etree.XMLSchema(file=str(xsd_path("operating_parameters")))
    files = list((reference_files / "filings" / "next101").glob("*.xml"))
    assert [schema.validate(etree.parse(file)) for file in files] == [True] * 3
