"""The grammar of a typed location, with no street file."""

import pytest

from cadfallback.places.addresses.parsing import apartment_in, parse_location, standard_forms
from cadfallback.places.spots import spots_of


@pytest.mark.parametrize(
    "text",
    [
        "1100 B/O Potrero Ave",
        "Blk 1100 Potrero Ave",
        "1100-1199 Potrero Ave",
        "1100 Blcok of Potrero Ave",
        "1100-blk fo Potrero Ave",
        "near the 1100 block of Potrero Ave",
    ],
)
def test_a_rarer_way_to_write_a_block_is_read_as_that_block(text):
    address = parse_location(standard_forms(text)[0]).addresses[0]
    assert (address.numbers, address.street) == (range(1100, 1200), ("POTRERO", "AVE"))


def test_a_word_that_may_be_a_typo_for_block_is_also_kept_as_a_name():
    assert standard_forms("12 Black Oak Dr") == ["12 BLOCK OF OAK DR", "12 BLACK OAK DR"]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("NE corner of Oak St and Elm St", "ELM OAK"),
        ("Front St at Pine St", "FRONT PINE"),
        ("16 & Mission", "16 MISSION"),
    ],
)
def test_a_corner_in_its_standard_form_has_just_its_two_streets(text, key):
    corner = spots_of(standard_forms(text)[0])[0]
    assert (corner.key, len(corner.streets)) == (key, 2)


@pytest.mark.parametrize(
    ("text", "key"),
    [("1100 B/O Potrero Ave", "1100 BOPOTRERO"), ("1100-1199 Potrero Ave", "1100 1199POTRERO")],
)
def test_the_stored_key_of_a_rarer_form_is_not_that_of_its_standard_form(text, key):
    assert spots_of(text)[0].key == key


@pytest.mark.parametrize(
    ("text", "apartment"),
    [
        ("12 Elm St Apt. 4", "APT 4"),
        ("12 Elm St (#4B)", "#4B"),
        ("12 Elm St Bldg 2 Suite 40", "SUITE 40"),
        ("12 Elm St 2nd floor", ""),
        ("12 Steiner St", ""),
    ],
)
def test_an_apartment_is_told_from_a_building_a_floor_and_a_street(text, apartment):
    assert apartment_in(text) == apartment
