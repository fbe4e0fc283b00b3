"""A real city's street file, against its real calls and against addresses that are made up."""

import csv
import random
import shutil
import string
from collections import defaultdict
from datetime import date

import pytest

from cadfallback.dispatch.calls.related import likely_duplicates
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.card import Card
from cadfallback.places.gis.importing import import_street_file
from cadfallback.places.gis.request import ImportRequest
from cadfallback.places.lookup.blocks import Blocks
from cadfallback.places.lookup.locate import locate, place_of
from cadfallback.progress import no_progress
from cadfallback.session.session import Session
from tests.support.agency import OPERATOR
from tests.support.shared_files import shared_file

STREETS = "data/gis/sf_streets_and_intersections.csv"


def rows_of(name):
    with shared_file(name).open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture(scope="module")
def atlas(founded, tmp_path_factory):
    data = shutil.copytree(founded[0], tmp_path_factory.mktemp("sf") / "data")
    with Session(data / "store.db", founded[1], OPERATOR) as session:
        request = ImportRequest("streets", shared_file(STREETS), date(2026, 12, 21))
        import_street_file(session.agency, request, "", no_progress)
        yield session.atlas


@pytest.fixture(scope="module")
def ranges():
    """Reads the ends of each side of each block, by street, without using the import."""
    found = defaultdict(list)
    for row in rows_of(STREETS):
        for side in ("LF", "RT"):
            ends = [int(row[f"{side}_{end}ADD"] or 0) for end in "FT"]
            if all(ends):
                found[row["streetname"]].append(sorted(ends))
    return found


def test_98_in_100_real_call_locations_verify(atlas):
    calls = {row["Call Number"]: row["Address"] for row in rows_of("data/cad/sf_fire_units.csv")}
    verified = sum(place_of(atlas, text).is_verified for text in calls.values())
    print(f"{verified} of {len(calls)} verify")
    assert len(calls) == 1800
    assert verified >= 0.98 * len(calls)


def test_none_of_1000_made_up_addresses_verifies(atlas, ranges):
    chance, streets, meeting = random.Random(4), sorted(ranges), set()
    for row in rows_of(STREETS):
        for end in ("from_st", "to_st"):
            names = [row["streetname"], *row[end].split(" \\ ")]
            meeting.update((one, other) for one in names for other in names)
    spellings = {row["streetname"].replace(" ", "") for row in rows_of(STREETS)}

    def outside_every_range():
        street = chance.choice(streets)
        number = chance.randint(1, max(high for _, high in ranges[street]) + 200)
        return all(not low <= number <= high for low, high in ranges[street]) and (
            f"{number} {street}"
        )

    def never_meeting():
        pair = tuple(chance.sample(streets, 2))
        return pair not in meeting and " / ".join(pair)

    def not_a_street():
        one, other = (street.split() for street in chance.sample(streets, 2))
        name = f"{one[0][:3]}{other[0][-3:]}"
        is_new = name.isalpha() and not any(known.startswith(name) for known in spellings)
        return is_new and f"{chance.randint(1, 400)} {name} {one[-1]}"

    made_up = []
    for make, total in ((outside_every_range, 334), (never_meeting, 667), (not_a_street, 1000)):
        while len(made_up) < total:
            made_up += filter(None, [make()])
    assert [text for text in made_up if place_of(atlas, text).is_verified] == []


def mistyped(chance, name):
    at, letter = chance.randrange(len(name) - 1), chance.choice(string.ascii_uppercase)
    return chance.choice(
        (
            name[:at] + name[at + 1 :],
            name[:at] + letter + name[at:],
            name[:at] + letter + name[at + 1 :],
            name[:at] + name[at + 1] + name[at] + name[at + 2 :],
        )
    )


@pytest.mark.parametrize("with_type", [True, False], ids=["with its type", "without"])
def test_with_one_typing_error_the_street_is_in_the_first_three_95_times_in_100(
    atlas, ranges, with_type
):
    chance, found, tries = random.Random(5), 0, 0
    streets = sorted(street for street in ranges if len(street.rpartition(" ")[0]) > 2)
    while tries < 1000:
        street = chance.choice(streets)
        name, _, kind = street.rpartition(" ")
        if (typed := mistyped(chance, name)) != name:
            text = f"{chance.choice(ranges[street])[0]} {typed} {kind * with_type}"
            found += any(m.place.label.endswith(street) for m in locate(atlas, text).matches[:3])
            tries += 1
    print(f"{found} of {tries} are in the first three")
    assert found >= 0.95 * tries


def call_at(atlas, text):
    return Call(text, "", CallStatus.PENDING, Card(text, place=place_of(atlas, text)), 0, "", "")


def test_an_address_is_offered_as_a_duplicate_of_a_corner_of_its_block(atlas):
    corner = call_at(atlas, "19th / Sloat")
    addresses = ("2900 19th Ave", "2851 19th Ave", "300 Sloat Blvd", "3300 19th Ave", "900 Sloat")
    others = [call_at(atlas, text) for text in addresses]
    found = likely_duplicates(corner.card, others, Blocks(atlas))
    assert [(call.id, reason) for call, reason in found] == [
        (text, "within a block") for text in addresses[:3]
    ]
    assert likely_duplicates(others[0].card, [corner], Blocks(atlas)) == [
        (corner, "within a block")
    ]
