"""The quick reading of the XSD against the schema library's."""

import pytest

from validator.readers import xml_types

TAGS = (
    *("satellite_system", "pfd_mask", "eirp_mask_es", "eirp_mask_ss"),
    *("non_gso_operating_parameters", "min_exclude"),
)
TEXTS = (
    *("0", "-0", "7", "-1", "+3", "007", "90", "90.5", "1e2", "5e-07", ".5", "5.", "1,5", "1_0"),
    *("", " 4 ", "INF", "NaN", "1e999", "٣", "4\n", "latitude", "Latitude", "longitude", "A", "a"),
    *("alpha_deltaLongitude", "separation angle", "two  blanks", "Démo"),
)


@pytest.mark.parametrize("tag", TAGS)
def test_what_is_plainly_good_is_what_the_library_makes_of_it(tag):
    ours, theirs = xml_types.declared(tag), xml_types.by_library(tag)
    assert {name: (one.required, one.default) for name, one in ours.items()} == {
        name: (one.use == "required", one.default) for name, one in theirs.items()
    }
    for name, attribute in ours.items():
        plain = {text: xml_types.plain_value(attribute.type, text) for text in TEXTS}
        plain = {text: value for text, value in plain.items() if value is not None}
        assert plain, name
        for text, value in plain.items():
            expected, faults = theirs[name].type.decode(text, validation="lax")
            assert (value, type(value), faults) == (expected, type(expected), []), (name, text)
