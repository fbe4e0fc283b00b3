import pytest

from cadfallback.tables.field import Field, mostly
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.table import Row, Table
from tests.support.refusals import refused

FIELDS = (
    Field("number", "Number", "incident number *", vague_headers="id", required=True),
    Field("zone", "Zone", "zone|district *", fits=mostly(str.isdecimal)),
    Field("received", "Received", "receive *, call", is_time=True),
)


def table(header, *rows):
    numbered = (Row(n, tuple(row.split(","))) for n, row in enumerate(rows, start=2))
    return Table("calls.csv", tuple(header.split(",")), tuple(numbered))


@pytest.mark.parametrize(
    "header", ["Inc #", "incident_no", "IncidentNbr", "INCIDENTNUM", "Master Incident Number"]
)
def test_a_header_is_known_however_it_is_written(header):
    assert map_columns(table(f"ID,{header}", "1,2"), FIELDS).columns["number"] == (header,)


def test_values_overrule_a_header():
    assert map_columns(table("id,Zone,District", "1,north,4"), FIELDS).columns["zone"] == (
        "District",
    )


def test_a_date_and_a_time_of_one_name_go_together():
    calls = table("id,Call Time,Call Date", "1,1405,12/21/2026")
    assert map_columns(calls, FIELDS).columns["received"] == ("Call Date", "Call Time")


def test_the_map_says_what_it_chose_and_what_it_did_not_use():
    assert map_columns(table("ID,Zone,Weather", "1,2,rain"), FIELDS).describe() == [
        "number: ID",
        "zone: Zone",
        "Not used: Weather",
    ]


def test_two_columns_that_fit_equally_are_a_problem_until_one_is_chosen():
    calls = table("id,Fire Zone,Police Zone", "1,2,3")
    columns = map_columns(calls, FIELDS)
    assert columns.columns["zone"] == ()
    assert columns.problems == (
        "Zone could be 'Fire Zone' or 'Police Zone'. Choose with --map zone=COLUMN.",
    )
    assert map_columns(calls, FIELDS, {"zone": "police zone"}).problems == ()


def test_a_missing_column_is_a_problem_and_is_refused_only_on_reading():
    columns = map_columns(table("Zone", "2"), FIELDS)
    with refused("columns-unclear", r"calls\.csv: No column .* --map number=COLUMN.* are: Zone"):
        columns.check()


def test_an_override_joins_columns_or_leaves_a_field_out():
    calls = table("Year,Seq,Zone,A+B", "26,014,3,x")
    columns = map_columns(calls, FIELDS, {"Number": "YEAR + seq", "zone": "", "received": "a+b"})
    assert [columns.text(calls.rows[0], field.name) for field in FIELDS] == ["26 014", "", "x"]


def test_a_wrong_override_lists_what_is_valid():
    with refused("no-such-field", "The fields are: number, zone, received"):
        map_columns(table("id", "1"), FIELDS, {"beat": "id"})
    with refused("no-such-column", r"no column 'Beat'\. Its columns are: id"):
        map_columns(table("id", "1"), FIELDS, {"zone": "Beat"})


def test_a_database_null_is_blank():
    calls = table("id,Zone", "1,NULL")
    assert map_columns(calls, FIELDS).text(calls.rows[0], "zone") == ""
