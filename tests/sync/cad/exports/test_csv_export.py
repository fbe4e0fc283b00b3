import csv
import io
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from msgspec.structs import replace

from cadfallback.clock import MINUTE_MS, instant_of
from cadfallback.dispatch.model.assignment import Assignment, Step
from cadfallback.dispatch.model.call import Call, CallStatus, Note
from cadfallback.dispatch.model.card import Card
from sync.cad.exports.csv_export import write_call_csv, write_unit_csv
from sync.cad.exports.fields import ExportRow
from sync.cad.exports.layouts import Layout

ZONE = ZoneInfo("America/Chicago")
RECEIVED = instant_of(datetime(2026, 12, 21, 14, 0, tzinfo=ZONE))
BARE = Call("id", "B-261221-014", CallStatus.PENDING, Card(), RECEIVED, "jrivera", "B")

both_formats = pytest.mark.parametrize("write", [write_call_csv, write_unit_csv])


def after(minutes):
    return RECEIVED + minutes * MINUTE_MS


def exported(write, *calls):
    stream = io.BytesIO()
    write(stream, map(ExportRow, calls), Layout(ZONE))
    return stream.getvalue()


def rows(write, *calls):
    text = exported(write, *calls).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text, newline="")))


def with_notes(*texts):
    return replace(BARE, notes=tuple(Note("n", text, RECEIVED, "jrivera", "B") for text in texts))


def test_a_row_holds_the_whole_call_in_a_fixed_order():
    card = Card(
        location='418 Larkspur Ave, "rear"',
        type="FIGHT",
        type_description="Fight in progress",
        priority=1,
        disciplines=("police", "ems"),
        caller_name="Thảo Nguyễn",
        caller_phone="555-0142",
        caller_address="420 Larkspur Ave",
        came_in_on="911 voice",
        no_ani_ali=True,
        in_progress=True,
        weapon=True,
        report_number="0044",
        plate="7XQ 114",
        source_number="F17",
        source_priority="E",
    )
    trips = (
        Assignment("1", "P12", {Step.DISPATCHED: after(1), Step.ON_SCENE: after(9)}),
        Assignment("2", "M3", {Step.DISPATCHED: after(2), Step.ON_SCENE: after(6)}),
        Assignment("3", "", {}),
        Assignment("4", "P12", {Step.DISPATCHED: after(20)}),
    )
    call = replace(
        with_notes("Two men"),
        card=card,
        assignments=trips,
        status=CallStatus.CLOSED,
        closed_at=after(50) + 250,
        disposition="ARREST",
    )
    (row,) = rows(write_call_csv, call)
    assert list(row.items()) == [
        ("number", "B-261221-014"),
        ("status", "closed"),
        ("priority", "1"),
        ("type", "FIGHT"),
        ("type_description", "Fight in progress"),
        ("location", '418 Larkspur Ave, "rear"'),
        ("received_at", "2026-12-21T14:00:00-06:00"),
        ("closed_at", "2026-12-21T14:50:00.250-06:00"),
        ("disposition", "ARREST"),
        ("caller_name", "Thảo Nguyễn"),
        ("caller_phone", "555-0142"),
        ("caller_address", "420 Larkspur Ave"),
        ("came_in_on", "911 voice"),
        ("no_ani_ali", "yes"),
        ("safety", "In progress, Weapon"),
        ("disciplines", "police ems"),
        ("report_number", "0044"),
        ("plate", "7XQ 114"),
        ("taken_by", "jrivera"),
        ("position", "B"),
        ("source_number", "F17"),
        ("source_priority", "E"),
        ("drill", "no"),
        ("notes", "2026-12-21T14:00:00-06:00 jrivera: Two men"),
        ("units", "P12 M3"),
        ("first_dispatched_at", "2026-12-21T14:01:00-06:00"),
        ("first_arrived_at", "2026-12-21T14:06:00-06:00"),
        ("location_status", "unverified"),
        *((column, "") for column in ("verified_as", "zone", "lat", "lon", "cad_number")),
        *((column, "") for column in ("paper_number", "partner", "condition")),
        *((column, "") for column in ("stacked_on", "people", "vehicles", "reports", "benchmarks")),
        *((column, "") for column in ("pars", "alarm_level", "command", "channel")),
    ]


def test_each_unit_has_a_row_with_its_own_times():
    times = {step: after(minutes) for minutes, step in enumerate(Step, start=1)}
    trips = (
        Assignment("1", "P12", times, destination="County jail", reason="Relieved"),
        Assignment("2", "M3", {}),
    )
    first, second = rows(write_unit_csv, replace(BARE, assignments=trips))
    assert list(first.items())[24:33] == [
        ("unit", "P12"),
        ("dispatched_at", "2026-12-21T14:01:00-06:00"),
        ("enroute_at", "2026-12-21T14:02:00-06:00"),
        ("arrived_at", "2026-12-21T14:03:00-06:00"),
        ("custody_at", "2026-12-21T14:04:00-06:00"),
        ("transport_at", "2026-12-21T14:05:00-06:00"),
        ("cleared_at", "2026-12-21T14:06:00-06:00"),
        ("destination", "County jail"),
        ("unit_reason", "Relieved"),
    ]
    assert (second["number"], second["unit"], second["cleared_at"]) == ("B-261221-014", "M3", "")


def test_a_call_with_no_unit_still_has_a_unit_row():
    (row,) = rows(write_unit_csv, BARE)
    assert row["number"] == "B-261221-014"
    assert list(row.values())[24:33] == [""] * 9


@both_formats
def test_the_file_has_one_byte_order_mark_and_windows_line_ends(write):
    data = exported(write, BARE, BARE)
    assert data.startswith(b"\xef\xbb\xbfnumber,status,")
    assert (data.count(b"\xef\xbb\xbf"), data.count(b"\r\n"), data.count(b"\n")) == (1, 3, 3)


@both_formats
def test_a_call_is_written_before_the_next_is_taken(write):
    stream = io.BytesIO()

    def calls():
        yield ExportRow(BARE)
        assert b"B-261221-014" in stream.getvalue()

    write(stream, calls(), Layout(ZONE))


@pytest.mark.parametrize(
    "text", ["=1+1", "+15550142", "-2", "@SUM(A1)", "\t=1", "\r=1", "'=1", "''-1"]
)
def test_what_a_spreadsheet_would_run_gets_one_apostrophe(text):
    trip = Assignment("1", "P12", {}, destination=text)
    (row,) = rows(write_unit_csv, replace(BARE, card=Card(location=text), assignments=(trip,)))
    assert row["location"] == row["destination"] == f"'{text}"


@pytest.mark.parametrize("text", ["'Round back", "'", "1=1", "<b>&", "two\nlines", "nul\x00"])
def test_other_text_is_left_as_it_is(text):
    (row,) = rows(write_call_csv, replace(BARE, card=Card(location=text)))
    assert row["location"] == text


def test_each_note_takes_one_line_and_a_struck_one_says_so():
    notes = (
        Note("1", "Red truck", RECEIVED, "jrivera", "B", struck=True),
        Note("2", "Blue van\r\nNo plates", after(1), "mokafor", "A"),
    )
    (row,) = rows(write_call_csv, replace(BARE, notes=notes))
    assert row["notes"].splitlines() == [
        "2026-12-21T14:00:00-06:00 jrivera (struck): Red truck",
        "2026-12-21T14:01:00-06:00 mokafor: Blue van ¶ No plates",
    ]


@both_formats
def test_a_narrative_longer_than_a_spreadsheet_cell_is_not_cut(write):
    (row,) = rows(write, with_notes("x" * 20_000, "y" * 20_000))
    assert (row["notes"].count("x"), row["notes"].count("y")) == (20_000, 20_000)


@both_formats
def test_the_manual_describes_every_column(write):
    manual = (Path(__file__).parents[4] / "docs/manual/exports.md").read_text(encoding="utf-8")
    (row,) = rows(write, BARE)
    assert [column for column in row if f"`{column}`" not in manual] == []
