import pytest

from sync.cad.reconcile.locations import Location, LocationLikeness, compare_locations, locations_of


def both_ways(one, other):
    first, second = Location([one]), Location([other])
    assert compare_locations(first, second) == compare_locations(second, first)
    return compare_locations(first, second), bool(first.search_keys & second.search_keys)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("1100 Block of POTRERO AVE", "1123 potrero avenue"),
        ("1100 Block of POTRERO AVE", "11XX POTRERO"),
        ("1100 Block of POTRERO AVE", "1100 Blcok of Potrero Av., Exampleton"),
        ("1100 Block of POTRERO AVE", "POTRERO AVE, 1100 BLK"),
        ("1100 Block of POTRERO AVE", "1100-blk Potrreo Ave"),
        ("1100 Block of POTRERO AVE", "1100 POTRERO AEV"),
        ("1100 Block of POTRERO AVE", "1100 PTRR AVE"),
        ("1100 Block of POTRERO AVE", "1100 B/O Potrero"),
        ("1100 Block of POTRERO AVE", "1100-1199 POTRERO AVE"),
        ("1100 Block of POTRERO AVE", "1100 Bloc kof POTRERO AVE"),
        ("GREEN ST/GRANT AV", "corner of Grant Av and Green St"),
        ("GREEN ST/GRANT AV", "GREEN STGRANT AV"),
        ("0 Block of OAK ST", "Unit block Oak Street"),
        ("0 Block of OAK ST", "0 OKA ST"),
        ("06TH ST/MARKET ST", "Market and Sixth"),
        ("06TH ST/MARKET ST", "Market St x 6th St"),
        ("16TH ST/MISSION ST", "16 & Mision"),
        ("800 04TH AVE", "800 Fouth Avenue"),
        ("1400 SOUTH VAN NESS AVE", "1400 S Vanness Av"),
        ("1400 SOUTH VAN NESS AVE", "1400 Soutth Van Ness Avenue"),
        ("12 Elm St", "12 Elm St Apt 4"),
        ("CHERRY LN", "chherry lane apt 2"),
        ("Corner Store, 412 Main St", "Corner Store"),
    ],
)
def test_a_place_is_known_however_it_is_spelled(one, other):
    found, can_be_looked_up = both_ways(one, other)
    assert (found >= LocationLikeness.RESPELLED, can_be_looked_up) == (True, True)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("100 16TH ST", "100 16TH AVE"),
        ("100 16TH ST", "100 17TH ST"),
        ("100 Thirteenth St", "100 Thirtieth St"),
        ("100 N MAIN ST", "100 S MAIN ST"),
        ("100 MAIN ST", "100 MAIN CT"),
        ("1 23RD ST", "12 3RD ST"),
        ("100 A ST", "100 B ST"),
        ("100 ELM ST", "100 ELK ST"),
        ("112 ELM ST", "114 ELM ST"),
        ("1100 Block of POST ST", "1200 Block of POST ST"),
        ("12 Elm St Apt 4", "12 Elm St #5"),
        ("OAK ST/ELM ST", "OAK ST/PINE ST"),
        ("OAK ST/ELM ST", "100 OAK ST"),
        ("Corner Store, 412 Main St", "Corner Store, 9 Oak Ave"),
        ("CALL BOX: MAIN LIBRARY", "CALL BOX: CITY HALL"),
        ("", ""),
    ],
)
def test_a_neighbor_is_not_the_same_place(one, other):
    assert both_ways(one, other)[0] < LocationLikeness.PARTLY


@pytest.mark.parametrize("other", ["Elm St", "1243 Elm St", "1200 Elm St"])
def test_a_house_number_left_out_transposed_or_rounded_agrees_only_in_part(other):
    assert both_ways("1234 Elm St", other)[0] is LocationLikeness.PARTLY


def test_an_export_that_rounds_every_house_number_is_read_as_blocks():
    rounded = locations_of((f"{hundreds}00 Elm St",) for hundreds in range(1, 13))
    assert compare_locations(Location(["1234 Elm St"]), rounded[-1]) is LocationLikeness.SAME
