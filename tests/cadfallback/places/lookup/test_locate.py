"""What people type, against a street file."""

import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cadfallback.agency.attachments import Attachments
from cadfallback.places.addresses.house_numbers import HouseNumber
from cadfallback.places.addresses.street_names import street_name
from cadfallback.places.geometry import meters_between
from cadfallback.places.lookup.locate import locate, place_of
from cadfallback.places.street_files.features import Site
from tests.support.examples import examples
from tests.support.shared_files import shared_file
from tests.support.town import ZONES, add_file, point

VERIFIED = {
    "412 n main": "412 N MAIN ST",
    "412 North Main Street": "412 N MAIN ST",
    "412N. Main St., Elmton, KS 55501": "412 N MAIN ST",
    "412 n main st elmton": "412 N MAIN ST",
    "in front of 412 n main": "412 N MAIN ST",
    "412 N MAIN ST (blue house)": "412 N MAIN ST",
    "412 n main rear": "412 N MAIN ST",
    "Corner Store, 412 N Main": "412 N MAIN ST",
    "412-414 N Main": "412 N MAIN ST",
    "412 n main apt 4": "412 N MAIN ST APT 4",
    "412 n main st #4B": "412 N MAIN ST #4B",
    "413 n main": "413 N MAIN ST",
    "612 main": "612 N MAIN ST",
    "MAIN/4TH": "N MAIN ST / 4TH ST",
    "Main & Fourth": "N MAIN ST / 4TH ST",
    "corner of 4th and main": "4TH ST / N MAIN ST",
    "main between 4th and oak": "N MAIN ST BETWEEN 4TH ST AND OAK AVE",
    "150 05TH AV": "150 05TH AVE",
    "150 fifth avenue": "150 05TH AVE",
    "600 block of main": "600 BLOCK OF N MAIN ST",
    "23XX n main": "2300 BLOCK OF N MAIN ST",
    "9 1/2 private ln": "9 1/2 PRIVATE LN",
    "9½ private lane": "9 1/2 PRIVATE LN",
    "357 E 500 N": "357 E 500 N",
    "357 east 500 north": "357 E 500 N",
    "150 lewis and clark rd": "150 LEWIS AND CLARK RD",
    "150 St. John's Place": "150 SAINT JOHNS PL",
    "9050 hwy 12": "9050 US HIGHWAY 12",
    "9050 old stage rd": "9050 US HIGHWAY 12",
    "4050 hwy 12": "4050 US HIGHWAY 12 E",
    "150 hwy 7": "150 HWY 7",
    "150 KS-7": "150 STATE HWY 7",
    "357E 500N": "357 E 500 N",
    "412 no main": "412 N MAIN ST",
    "main near 4th": "N MAIN ST / 4TH ST",
    "412 n main st front porch": "412 N MAIN ST",
    "412 n main in the alley": "412 N MAIN ST",
    "150 church st in elmton": "150 CHURCH ST",
    "Elmton, 150 Church St": "150 CHURCH ST",
    "412 n main, Elmton, North Dakota": "412 N MAIN ST",
    "town hall": "TOWN HALL, 450 N MAIN ST",
    "Riverside Park": "RIVERSIDE PARK",
}
AMBIGUOUS = {
    "412 main": {"412 N MAIN ST, ELMTON", "412 S MAIN ST, ELMTON"},
    "150 cedar": {"150 CEDAR ST, ELMTON", "150 CEDAR AVE, ELMTON"},
    "250 mill st": {"250 MILL ST, ELMTON", "250 N MILL ST, OAKTON"},
    "150 church st": {"150 CHURCH ST, ELMTON", "150 CHURCH ST, OAKTON"},
}
UNVERIFIED = {
    "512 n main": "N MAIN ST has no 512",
    "612 s main": "S MAIN ST has no 612",
    "8 private ln": "PRIVATE LN has no 8",
    "500 block of n main": "N MAIN ST has no 500 block",
    "cedar st / 4th": "CEDAR ST and 4TH ST do not meet",
    "412 n main, oakton": "The file does not have it in OAKTON",
    "412 n main, faraway": "FARAWAY is no town in the file. Put a remark in brackets",
    "412 n main ave": "Not in the street file",
    "412 n main (oakton)": "The file does not have it in OAKTON",
    "412 n main in oakton": "Not in the street file",
    "412 n main in faraway": "Not in the street file",
    "150 haight front dr": "Not in the street file",
    "150 haight yard": "Not in the street file",
    "150W haight st": "HAIGHT ST has no 150W",
    "9050 sr 12": "Not in the street file",
    "412 n mian": "Not in the street file",
    "behind the old depot": "Not in the street file",
    "haight st": "Add a number or a cross street",
    "412": "Add the street",
}
SUGGESTED = {
    "412 n ma": "412 N MAIN ST, ELMTON",
    "412 n mian": "412 N MAIN ST, ELMTON",
    "412 n main ave": "412 N MAIN ST, ELMTON",
    "150 hate st": "150 HAIGHT ST, ELMTON",
    "150 seeder ave": "150 CEDAR AVE, ELMTON",
    "mian / 4th": "N MAIN ST / 4TH ST, ELMTON",
    "n main / o": "N MAIN ST / OAK AVE, ELMTON",
    "behind 412 n mian rear (blue house)": "412 N MAIN ST, ELMTON (behind; rear; blue house)",
    "rivers": "RIVERSIDE PARK, ELMTON",
    "riversdie park": "RIVERSIDE PARK, ELMTON",
    "412 n mian apt 4": "412 N MAIN ST APT 4, ELMTON",
}


def test_what_people_type_verifies_as_that_very_place(town):
    found = {text: locate(town, text).place.verified_as for text in VERIFIED}
    assert found == {text: f"{label}, ELMTON" for text, label in VERIFIED.items()}


def test_a_verified_address_has_its_point_its_zones_and_its_cross_streets(town):
    place = place_of(town, "412 n main")
    assert meters_between(place.at, point(20, 412)) < 0.1
    assert (place.zone_for(["police"]), place.zone_for(["fire"])) == ("2", "North")
    assert place.cross_streets == ("4TH ST", "OAK AVE")


def test_the_two_sides_of_a_border_street_are_in_their_own_zones(town):
    assert [place_of(town, f"{n} n main").zone_of("police") for n in (620, 621)] == ["2", "1"]


def test_where_two_places_fit_it_is_ambiguous_and_neither_is_taken(town):
    for text, labels in AMBIGUOUS.items():
        finding = locate(town, text)
        assert (finding.status, finding.place.at, finding.place.zones) == ("ambiguous", None, ())
        assert {match.text for match in finding.matches[:2]} == labels


def test_one_address_on_two_stretches_of_road_is_two_places(town):
    assert {match.text for match in locate(town, "150 pine st").matches} == {
        "150 PINE ST, ELMTON (the N one)",
        "150 PINE ST, ELMTON (the S one)",
    }


def test_a_direction_can_be_left_out_where_the_plain_street_is_in_another_town(town):
    assert place_of(town, "mill st / church st").verified_as == "N MILL ST / CHURCH ST, OAKTON"
    assert place_of(town, "250 mill st, oakton").verified_as == "250 N MILL ST, OAKTON"


def test_each_choice_of_an_ambiguous_location_verifies_by_itself(town):
    for label in set().union(*AMBIGUOUS.values()):
        assert place_of(town, label).verified_as == label


def test_what_the_file_lacks_is_unverified_and_says_why(town):
    found = {text: locate(town, text) for text in UNVERIFIED}
    assert {finding.status for finding in found.values()} == {"unverified"}
    assert {text: finding.remark for text, finding in found.items()} == UNVERIFIED


def test_a_correction_or_a_completion_is_a_suggestion_and_never_verified(town):
    found = {text: locate(town, text) for text in SUGGESTED}
    assert {finding.status for finding in found.values()} == {"unverified"}
    assert {text: finding.matches[0].text for text, finding in found.items()} == SUGGESTED


@pytest.mark.parametrize(
    "text",
    [
        "40.003706, -99.999700",
        "+40.003706 -099.999700",
        "LAT 40.003706 LON 99.999700",
        "-99.999700, 40.003706",
        "40°00'13.3\"N 99°59'58.9\"W",
        "40.003706,-99.999700 UNC 35m, caller in woods",
        "N 40 00.222 W 099 59.982",
    ],
)
def test_coordinates_give_the_nearest_address_and_the_zone(town, text):
    finding = locate(town, text)
    assert (finding.status, finding.place.zone_of("police")) == ("unverified", "2")
    assert finding.matches[0].place.label == "412 N MAIN ST, ELMTON"
    assert meters_between(finding.place.at, point(25.5, 412)) < 3


def test_coordinates_far_from_any_street_keep_their_point_and_name_no_address(town):
    finding = locate(town, "41.5, -100.5")
    assert (finding.place.at, finding.place.label) == ((41.5, -100.5), "")
    assert "3 miles" in finding.remark


def test_with_no_street_file_nothing_is_said_of_a_location(session):
    assert locate(session.atlas, "412 n main") == (None, (), "")
    add_file(session, "zones", ZONES)
    assert place_of(session.atlas, "412 n main") is None


def test_a_new_edition_is_used_at_once_and_the_old_one_is_not(town, session):
    add_file(session, "addresses", [Site(HouseNumber(1), "NEW RD")])
    assert [place_of(town, text).status for text in ("1 new rd", "7 private ln")] == [
        "verified",
        "unverified",
    ]


def test_a_damaged_file_is_left_out_and_named_while_the_others_serve(town, session, run):
    (file,) = (file for file in town.files if file.kind == "addresses")
    town.close()
    path = Attachments(session.agency).path(file)
    path.write_bytes(bytes(path.stat().st_size))
    assert run("NEW FALL; 412 n main").call.card.verified_as == "412 N MAIN ST, ELMTON"
    assert "addresses file Town is not in use" in town.faults[file]


def test_every_postal_spelling_of_a_street_type_is_known():
    variants = json.loads(shared_file("data/lists/usps_suffix_variants.json").read_text())

    def keys(kind):
        return set(street_name(f"OAK {kind}").whole_keys)

    assert len(variants) > 400
    assert [short for short, full in variants.items() if not keys(short) & keys(full)] == []
    assert [short for short in variants if street_name(f"OAK {short}").core != "OAK"] == []


_WORDS = "412 0 n e main st 4th / & and block of xx apt # 1/2 , ( ) - . ; 40.1 -99.9 ° ' w"
_PIECES = st.sampled_from(_WORDS.split())
_ODDITIES = st.sampled_from(
    ["²", "٤", "½", "ß", "İ", "\0", "\n", "1e999", "nan", "9" * 30, "mm", "@"]
)


@settings(max_examples=examples(400), suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.text(st.characters(exclude_categories=()), max_size=40)
    | st.lists(_PIECES | _ODDITIES, max_size=12).map(" ".join)
    | st.lists(_PIECES | _ODDITIES, max_size=8).map("".join)
    | st.builds(lambda some: (" ".join(some) * 500)[:500], st.lists(_PIECES, max_size=3))
)
def test_any_text_gets_an_answer_and_a_call_gets_the_place_that_was_shown(town, text):
    assert locate(town, text).place == place_of(town, text)
