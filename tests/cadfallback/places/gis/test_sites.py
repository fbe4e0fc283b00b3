import pytest

from cadfallback.places.street_files.features import Alias
from tests.support.gis_files import read_features


def read(tmp_path, text, kind="addresses"):
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    return read_features(kind, tmp_path / "table.csv")


@pytest.mark.parametrize(
    ("cell", "parts"),
    [
        ("412 n main st apt 4, Galt, IL 60901", ("412", "N MAIN ST", "4", "GALT", "60901")),
        ("412 MAIN ST NW EAST GALT IL 60901-1234", ("412", "MAIN ST NW", "", "EAST GALT", "60901")),
        ("412 1/2 MAIN ST #B", ("412 1/2", "MAIN ST", "B", "", "")),
        ("357 E 500 N", ("357", "E 500 N", "", "", "")),
        ("N64W23760 MAIN ST", ("N64W23760", "MAIN ST", "", "", "")),
        ("69-05 47TH AVE", ("69-05", "47TH AVE", "", "", "")),
        ("12A ELM CT 60901", ("12A", "ELM CT", "", "", "60901")),
        ("88 MILL RD 60901", ("88", "MILL RD", "", "", "60901")),
        ("100 COUNTY ROAD 12345", ("100", "COUNTY ROAD 12345", "", "", "")),
    ],
)
def test_a_whole_address_is_split_into_its_parts(tmp_path, cell, parts):
    (site,), _ = read(tmp_path, f'ID,Address\n1,"{cell}"\n')
    assert (str(site.house), site.street, site.unit, *site.district[:2]) == parts


def test_a_part_that_the_street_s_column_already_has_is_not_doubled(tmp_path):
    sites, _ = read(tmp_path, "NUMBER,PREDIR,STREET,TYPE\n1,N,N MAIN ST,ST\n2,,ELM CT,COURT\n")
    assert [site.street for site in sites] == ["N MAIN ST", "ELM CT"]


def test_a_zip_code_gets_back_the_zero_that_a_spreadsheet_took(tmp_path):
    (site,), _ = read(tmp_path, "NUMBER,STREET,ZIP\n412.0,MAIN ST,2139\n")
    assert (site.house.number, site.district.postcode) == (412, "02139")


@pytest.mark.parametrize("longitude", ["-88.1", "−88,1", "88.1° W", "(88.10)", "88.1-"])
def test_numbers_are_read_as_a_spreadsheet_shows_them(tmp_path, longitude):
    (site,), _ = read(tmp_path, f"NUMBER;STREET;LAT;LON\n1 500;MAIN ST;41.1;{longitude}\n")
    assert (site.house.number, site.at) == (1500, (41.1, -88.1))


def test_a_table_with_half_a_position_says_that_it_has_none(tmp_path):
    (site,), report = read(tmp_path, "NUMBER,STREET,LAT,ACROSS\n1,MAIN ST,41.1,-88.1\n")
    assert site.at is None and "No coordinates were found" in report.notes[-1]


def test_a_legacy_name_that_differs_becomes_an_alias(tmp_path):
    found, _ = read(tmp_path, "Add_Number,St_Name,LSt_Name\n1,Meadow View,DUMP\n2,Elm,ELM\n")
    assert [one for one in found if isinstance(one, Alias)] == [Alias("DUMP", "MEADOW VIEW")]


def test_what_is_left_out_is_counted_by_cause_with_its_rows(tmp_path):
    rows = ["1,A ST,", "0,A ST,", ",A ST,", "2,,", "TBD,A ST,", "3,A ST,2020-01-01"]
    rows += ["4,A ST,2099-01-01", f"5,{'A' * 501},", "6,A ST,1899-12-30"]
    sites, report = read(tmp_path, "\n".join(["NUMBER,STREET,Expire", *rows]))
    assert [site.house.number for site in sites] == [1, 4, 6]
    assert sorted(line.partition(" '")[0] for line in report.skipped) == [
        "Left out, a field has more than 500 characters: 1 row (row 9",
        "Left out, a house number that is not understood: 1 row (row 6",
        "Left out, expired: 1 row (row 7",
        "Left out, no house number: 2 rows (rows 3",
        "Left out, no street: 1 row (row 5",
    ]


def test_a_retired_address_is_left_out_and_a_planned_one_is_kept(tmp_path):
    sites, report = read(tmp_path, "NUMBER,STREET,STATUS\n1,A ST,Retired\n2,A ST,Pending\n")
    assert [site.house.number for site in sites] == [2]
    assert report.skipped == ["Left out, retired: 1 row (row 2 'RETIRED')."]


def test_a_place_needs_a_name_and_an_address_or_a_position(tmp_path):
    rows = "High School,1 ELM CT,,\nBoat Ramp,,41.1,-88.1\nNowhere,,,\n,2 ELM CT,,\n"
    (school, ramp), report = read(tmp_path, f"Name,Address,Lat,Long\n{rows}", "places")
    assert (school.name, school.street, ramp.at) == ("HIGH SCHOOL", "ELM CT", (41.1, -88.1))
    assert sum(line.startswith("Left out") for line in report.skipped) == 2
