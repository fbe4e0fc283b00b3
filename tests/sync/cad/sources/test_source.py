import csv
from collections import Counter
from datetime import datetime
from zoneinfo import ZoneInfo

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cadfallback.clock import instant_of, iso
from cadfallback.dispatch.model.assignment import Assignment, Step
from cadfallback.dispatch.model.call import Call, CallStatus, Note
from cadfallback.dispatch.model.card import Card
from cadfallback.errors import Refused
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from sync.cad.exports.csv_export import write_call_csv, write_unit_csv
from sync.cad.exports.fields import ExportRow
from sync.cad.exports.layouts import Layout
from sync.cad.sources.fields import SOURCE_FIELDS
from sync.cad.sources.source import read_source
from tests.support.refusals import refused
from tests.support.shared_files import shared_file

ZONE = ZoneInfo("America/Los_Angeles")
UNIT_HEADER = "Call No,Received,Type,Address,Unit,Dispatched,Enroute,Arrived,Cleared,Disposition\n"


def read_file(path):
    table = read_table(path, SOURCE_FIELDS)
    return read_source(table, map_columns(table, SOURCE_FIELDS), ZONE)


@pytest.fixture
def read(tmp_path):
    def read(text):
        path = tmp_path / "calls.csv"
        path.write_text(text, encoding="utf-8")
        return read_file(path)

    return read


def odd(source):
    return [(oddity.row, oddity.kind) for oddity in source.oddities]


def test_every_san_francisco_time_equals_the_source():
    def at(text):
        return instant_of(datetime.strptime(text, "%m/%d/%Y %I:%M:%S %p").replace(tzinfo=ZONE))

    steps = {
        Step.DISPATCHED: "Dispatch DtTm",
        Step.ENROUTE: "Response DtTm",
        Step.ON_SCENE: "On Scene DtTm",
        Step.TRANSPORTING: "Transport DtTm",
        Step.CLEARED: "Available DtTm",
    }
    path = shared_file("data/cad/sf_fire_units.csv")
    expected = {
        (row["Call Number"], row["Unit ID"], row["Address"], at(row["Received DtTm"])): {
            step: at(row[column]) for step, column in steps.items() if row[column]
        }
        for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines())
    }
    source = read_file(path)
    assert (len(source.calls), sum(len(call.units) for call in source.calls)) == (1800, 3786)
    assert expected == {
        (call.card.source_number, unit.unit, call.card.location, call.received_at): unit.times
        for call in source.calls
        for unit in call.units
    }
    kinds = Counter(oddity.kind for oddity in source.oddities)
    assert (kinds["unit on two calls at once"], kinds["never cleared"]) == (3, 4)


@pytest.mark.parametrize(
    ("name", "count", "number", "kind", "location"),
    [
        ("cincinnati_police", 3130, "CPD260421000169", "TSTOP", "7XX S I75"),
        ("sandiego_police", 3543, "E23010000001", "FD", "05TH AVE / G"),
        ("montgomery_911", 1233, "", "EMS: BACK PAINS/INJURY", "REINDEER CT & DEAD END"),
        ("berkeley_police", 233, "2014-00040244", "415E", "2600 BLOCK WARRING ST"),
    ],
)
def test_published_exports_read_unaided(name, count, number, kind, location):
    calls = read_file(shared_file(f"data/cad/{name}.csv")).calls
    assert len({call.key for call in calls}) == len(calls) == count
    card = calls[0].card
    assert (card.source_number, card.type, card.location) == (number, kind, location)


def test_our_own_exports_read_back(tmp_path):
    start = 1_793_521_800_250  # In the first of two hours that share their clock times.
    times = {step: start + 900_000 * turn for turn, step in enumerate(Step, start=1)}
    card = Card(
        location="=1+1 Peña St",
        type="MVA",
        type_description="Crash",
        disciplines=("fire", "ems"),
        caller_name="Nguyễn",
        caller_phone="+1 555 0100",
        caller_address="9 Elm St",
        came_in_on="911 voice",
        no_ani_ali=True,
        in_progress=True,
        injury=True,
        report_number="26-1",
        plate="007",
    )
    stored = msgspec.structs.replace(card, priority=2, source_number="X9", source_priority="E")
    trips = (
        Assignment("a", "M1", times, destination="Mercy", reason="TX"),
        Assignment("b", "52", {Step.DISPATCHED: times[Step.ENROUTE]}),
    )
    notes = (Note("n", "first", start, "ann", "A"), Note("o", "second", start, "ann", "A"))
    closed = Call("1", "A-1", CallStatus.CLOSED, stored, start, "ann", "A", True, trips, notes)
    closed = msgspec.structs.replace(closed, closed_at=times[Step.CLEARED], disposition="RPT")
    held = Call("2", "A-2", CallStatus.HELD, Card(type="INFO"), start + 1, "ann", "A")
    for write in (write_call_csv, write_unit_csv):
        with (tmp_path / "ours.csv").open("wb") as stream:
            write(stream, [ExportRow(closed), ExportRow(held)], Layout(ZONE))
        first, second = read_file(tmp_path / "ours.csv").calls
        assert first.card == msgspec.structs.replace(
            stored, source_number="A-1", source_priority="2"
        )
        assert (first.received_at, first.closed_at) == (start, closed.closed_at)
        assert (first.status, first.disposition) == ("closed", "RPT")
        assert [note.split(": ")[1] for note in first.notes] == ["first", "second"]
        assert [unit.unit for unit in first.units] == ["M1", "52"]
        assert (second.status, second.units, second.closed_at) == ("held", (), None)
    assert [(u.times, u.destination, u.reason) for u in first.units] == [
        (trip.times, trip.destination, trip.reason) for trip in trips
    ]


def test_bare_unit_times_run_past_midnight_and_units_come_in_dispatch_order(read):
    (call,) = read(
        UNIT_HEADER + "1,12/31/2026 23:55,FIRE,1 Oak St,m 2,0001,0002,0009,0130,\n"
        "1,12/31/2026 23:55,FIRE,1 Oak St,E1,2356,2358,0004,0100,\n"
    ).calls
    assert [(unit.unit, iso(unit.times[Step.ON_SCENE], ZONE)) for unit in call.units] == [
        ("E1", "2027-01-01T00:04:00-08:00"),
        ("M2", "2027-01-01T00:09:00-08:00"),
    ]


def test_times_without_a_unit_are_kept_on_a_nameless_one(read):
    (call,) = read("Received,Type,Arrived,Cleared\n2026-12-21 14:05,A,14:09,14:30\n").calls
    assert [(unit.unit, list(unit.times)) for unit in call.units] == [
        ("", [Step.ON_SCENE, Step.CLEARED])
    ]
    assert iso(call.closed_at, ZONE) == "2026-12-21T14:30:00-08:00"


@pytest.mark.parametrize(
    ("parts", "location", "notes"),
    [
        ("412,N,MAIN,ST,4,", "412 N MAIN ST #4", ()),
        ("0,,MAIN,ST,,OAK AVE", "MAIN ST / OAK AVE", ()),
        ("412,,MAIN,ST,,OAK AVE", "412 MAIN ST", ("Cross street: OAK AVE",)),
        ('"5,700",,MAIN,,,', "5700 MAIN", ()),
    ],
)
def test_an_address_in_parts_is_joined(read, parts, location, notes):
    header = "Time,House No,Dir,Street Name,Street Type,Apt,Cross Street"
    (call,) = read(f"{header}\n2026-12-21 14:05,{parts}\n").calls
    assert (call.card.location, call.notes) == (location, notes)


def test_oddities_are_kept_and_reported(read):
    source = read(
        UNIT_HEADER + "1,12/21/2026 10:00,A,1 Oak St,E1,10:01,10:06,10:05,11:00,RPT\n"
        "2,12/21/2026 10:30,B,2 Elm St,E1,10:31,10:32,soon,,RPT\n"
        "2,12/21/2026 10:30,B,2 Elm Ave,E2,10:31,10:32,10:33,10:50,CAN\n"
        "1,12/22/2026 10:00,C,,E3,10:01,10:02,10:03,10:04,RPT\n"
        ",12/22/2026 11:00,C,4 Ash St,E3,11:01,11:02,11:03,11:04,RPT\n"
    )
    assert sorted(odd(source)) == [
        (2, "on scene before en route"),
        (3, "never cleared"),
        (3, "no arrival time"),
        (3, "unit on two calls at once"),
        (3, "unreadable time"),
        (4, "rows of one call disagree"),
        (4, "rows of one call disagree"),
        (5, "no location"),
        (5, "number used for two calls"),
        (6, "no call number"),
    ]
    assert [call.card.source_number for call in source.calls] == ["1", "2", "1", ""]
    times = source.calls[0].units[0].times
    assert times[Step.ENROUTE] - times[Step.ON_SCENE] == 60_000
    assert [unit.reason for unit in source.calls[1].units] == ["RPT", "CAN"]


def test_a_call_with_no_received_time_takes_its_earliest_or_is_refused(read):
    text = "Received,Type,Dispatched\n2026-12-21 10:00,A,\n,B,2026-12-21 11:00\n"
    source = read(text)
    assert iso(source.calls[1].received_at, ZONE) == "2026-12-21T11:00:00-08:00"
    assert odd(source) == [(3, "no received time")]
    with refused("time-missing", r"calls\.csv, row 4: the call has no date and time"):
        read(text + "unknown,C,\n")


def test_a_call_across_the_clock_change_runs_forward_and_is_reported(read):
    source = read("Received,Type,Arrived\n2026-11-01 01:50,A,2026-11-01 01:05\n")
    (call,) = source.calls
    assert call.units[0].times[Step.ON_SCENE] - call.received_at == 15 * 60_000
    assert odd(source) == [(2, "time in the repeated hour")] * 2


def test_keys_survive_sorting_and_saving_and_differ_for_identical_calls(read):
    def keys(*rows):
        return sorted(call.key for call in read("\n".join(("Call No,Time,Type", *rows))).calls)

    first = keys("007,2026-12-21 14:05:09,A", *[",2026-12-21 14:06:30,B"] * 2)
    assert len(set(first)) == 3
    assert keys(*[",12/21/26 2:06 PM,B"] * 2, "7,12/21/26 2:05 PM,A") == first


def test_numbers_that_a_spreadsheet_rounded_do_not_merge_calls(read):
    source = read("Call No,Time,Type\n2.026E+11,2026-12-21 14:05,A\n2.026E+11,2026-12-21 14:06,A\n")
    assert len(source.calls) == 2
    assert odd(source) == [(2, "rounded call number"), (3, "rounded call number")]


def test_unit_rows_without_numbers_join_by_time_place_and_type(read):
    source = read("Time,Type,Unit\n2026-12-21 14:05,A,E1\n2026-12-21 14:05,A,M1\n")
    assert [[unit.unit for unit in call.units] for call in source.calls] == [["E1", "M1"]]
    assert "taken as one call" in source.notes[-1]


def test_a_narrative_is_not_mistaken_for_a_types_description(read):
    text = "Time,Type,Description\n2026-12-21 14:05,EMS: FALL,{}\n2026-12-21 14:06,EMS: FALL,{}\n"
    call = read(text.format("Fall", "Fall")).calls[0]
    assert (call.card.type_description, call.card.disciplines, call.notes) == ("Fall", ("ems",), ())
    call = read(text.format("On the stairs", "From a ladder")).calls[0]
    assert (call.card.type_description, call.notes) == ("", ("On the stairs",))


def test_a_long_narrative_is_split_and_a_long_field_is_refused(read):
    (call,) = read(f"Time,Type,Notes\n2026-12-21 14:05,A,{'x' * 150_000}\n").calls
    assert [len(note) for note in call.notes] == [20_000] * 7 + [10_000]
    with refused("bad-row", "row 2: The location has 501 characters"):
        read(f"Time,Address\n2026-12-21 14:05,{'x' * 501}\n")


HEADERS = ["Call No", "Date", "Time", "Type", "Address", "Unit", "Units", "Arrived", "Status", "x"]
VALUES = ["", "1", "²", "٣", "2400", "E1", "a;b", "0.5", "45000.5", "1/2/26", "13/1/2026 1:05"]
VALUES += ["1901-01-01 00:00+19", "2999-12-31 24:00", "2026-11-01 01:30", "NULL", "1 Oak St"]


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(
    st.lists(st.sampled_from(HEADERS), min_size=2, max_size=6),
    st.lists(st.lists(st.sampled_from(VALUES), min_size=2, max_size=6), min_size=1, max_size=4),
)
def test_any_table_gives_calls_or_a_refusal(tmp_path_factory, headers, rows):
    path = tmp_path_factory.getbasetemp() / "any_calls.csv"
    path.write_text("\n".join(map(",".join, [headers, *rows])), encoding="utf-8")
    try:
        calls = read_file(path).calls
    except Refused as refusal:
        assert "any_calls.csv" in str(refusal)
    else:
        assert len({call.key for call in calls}) == len(calls) > 0
