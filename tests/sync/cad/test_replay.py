import random
from zoneinfo import ZoneInfo

import pytest
from msgspec.structs import replace

from cadfallback.agency.entries import RosterUnit
from cadfallback.dispatch.model.assignment import Step
from cadfallback.drills.doubts import doubted_calls
from cadfallback.drills.feed import Feeder
from cadfallback.log.store import Store
from cadfallback.log.verify import verify
from cadfallback.progress import Canceled, no_progress
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from sync.cad.replay import export_cues, replay_at_once, replay_live
from sync.cad.sources.fields import SOURCE_FIELDS
from sync.cad.sources.report import replay_remarks
from sync.cad.sources.source import read_source
from tests.support.agency import ZONE
from tests.support.conflicts import as_listed
from tests.support.exports import export, rows_of
from tests.support.positions import at, sealed, type_at
from tests.support.refusals import refused

HEADER = "Call Number,Type,Address,Priority,Unit,Disposition,Received,Dispatched,Arrived,Cleared"
ROWS = (
    "71,Fall,1 Sample St,E,M1,Transported,10:00,10:01,10:05,10:30",
    "72,Parking,2 Sample St,C,P1,Warned,10:10,10:12,10:15,10:20",
)


@pytest.fixture
def drill(session):
    return session.context(drill=True)


@pytest.fixture
def source(tmp_path):
    def read(*rows):
        cells = [row.split(",") for row in rows]
        lines = [",".join([*c[:6], *(t and f"2026-07-04 {t}" for t in c[6:])]) for c in cells]
        path = tmp_path / "calls.csv"
        path.write_text("\n".join([HEADER, *lines]), encoding="utf-8")
        table = read_table(path, SOURCE_FIELDS)
        return read_source(table, map_columns(table, SOURCE_FIELDS, {}), ZoneInfo(ZONE))

    return read


def summer(time):
    return at(time, "2026-07-04", "-05:00")


def test_a_unit_that_a_file_has_on_two_calls_at_once_is_no_conflict(session, drill, source):
    type_at(session, "NEW FALL", drill=True)
    rows = (f"7{n},Fall,{n} Sample St,E,M1,,10:0{n},10:0{n},," for n in (1, 2))
    ongoing = source(*rows)
    calls = [replace(call, status="active") for call in ongoing.calls]
    replay_at_once(drill, replace(ongoing, calls=calls), {})
    type_at(session, "MERGE B-260704-002 B-261221-001", drill=True)
    assert (len(drill.unit("M1").trips), as_listed(session)) == (2, [])


def test_a_file_keeps_its_own_times_and_numbers_in_the_drill_records(session, drill, source):
    assert replay_at_once(drill, source(*ROWS), {}) == (2, 2, 0)
    call = next(drill.calls.every(True))
    assert (call.number, call.card.source_number, call.card.type) == ("B-260704-001", "71", "Fall")
    assert (call.received_at, call.closed_at) == (summer("10:00"), summer("10:30"))
    assert list(call.assignments[0].times.values()) == list(
        map(summer, ["10:01", "10:05", "10:30"])
    )
    assert (session.context().calls.count(False), session.context().all_units()) == (0, [])
    with refused("drill-only"):
        replay_at_once(session.context(), source(*ROWS), {})


@pytest.mark.parametrize(
    ("received", "arrived"),
    [
        pytest.param("2026-01-15T12:00:00-06:00", "2026-01-15T12:10:00-06:00", id="winter"),
        pytest.param("2026-03-08T01:55:00-06:00", "2026-03-08T03:05:00-05:00", id="forward"),
        pytest.param("2026-07-04T12:00:00-05:00", "2026-07-04T12:10:00-05:00", id="summer"),
        pytest.param("2026-11-01T00:55:00-05:00", "2026-11-01T01:05:00-05:00", id="before-back"),
        pytest.param("2026-11-01T01:55:00-05:00", "2026-11-01T01:05:00-06:00", id="back"),
        pytest.param("2026-11-01T02:00:00-06:00", "2026-11-01T02:10:00-06:00", id="after-back"),
    ],
)
def test_imported_times_are_right_through_both_clock_changes_and_the_repeated_hour(
    drill, tmp_path, received, arrived
):
    wall_times = ",".join(time[:16].replace("T", " ") for time in (received, arrived))
    path = tmp_path / "cad.csv"
    path.write_text(f"Type,Unit,Received,Arrived\nFall,M1,{wall_times}\n", encoding="utf-8")
    table = read_table(path, SOURCE_FIELDS)
    source = read_source(table, map_columns(table, SOURCE_FIELDS, {}), ZoneInfo(ZONE))
    replay_at_once(drill, source, {}, no_progress)
    (row,) = rows_of(export(drill, "unit-csv", tmp_path / "ours.csv"))
    assert (row["received_at"], row["arrived_at"]) == (received, arrived)


def test_replaying_twice_doubles_nothing_even_in_another_order(session, drill, source):
    replay_at_once(drill, source(*ROWS), {})
    events = sealed(session)
    assert replay_at_once(drill, source(*reversed(ROWS)), {}) == (0, 0, 2)
    assert sealed(session) == events


def test_a_stopped_replay_resumes(drill, source, monkeypatch):
    monkeypatch.setattr(Store, "is_step_over", True)

    def cancel(done, total):
        if done:
            raise Canceled

    many = source(
        *(f"{n},Fall,{n} Sample St,E,M{n},GOA,10:00,10:01,10:05,10:30" for n in range(60))
    )
    with pytest.raises(Canceled):
        replay_at_once(drill, many, {}, cancel)
    loaded = drill.calls.count(True)
    assert 0 < loaded < 60
    assert replay_at_once(drill, many, {}) == (60 - loaded, 60 - loaded, loaded)


def test_the_files_priority_is_kept_as_text_and_can_be_mapped(drill, source):
    with refused("no-such-priority"):
        replay_at_once(drill, source(*ROWS), {"E": 7})
    replay_at_once(drill, source(*ROWS), {"e": 1})
    cards = [call.card for call in drill.calls.every(True)]
    assert [(card.source_priority, card.priority) for card in cards] == [("E", 1), ("C", 3)]
    assert "not mapped to ours: C (1)." in " ".join(replay_remarks(source(*ROWS), {"e": 1}, 3))


def test_oddities_are_kept_and_reported(session, drill, source):
    odd = source(
        ROWS[0],
        "73,Fall,3 Sample St,E,M1,GOA,10:10,10:12,10:11,10:20",
        "74,Fall,4 Sample St,E,M2,GOA,10:40,,10:45,",
    )
    replay_at_once(drill, odd, {})
    _, overlapping, gappy = drill.calls.every(True)
    assert overlapping.assignments[0].times[Step.ON_SCENE] == summer("10:11")
    assert gappy.assignments[0].times == {Step.ON_SCENE: summer("10:45")}
    assert (gappy.status, gappy.closed_at) == ("closed", None)
    assert [(u.status, u.since) for u in drill.all_units()] == [
        ("available", summer("10:30")),
        ("unknown", None),
    ]
    remarks = " ".join(replay_remarks(odd, {}, 3))
    for kind in ("unit on two calls at once", "on scene before dispatched", "never cleared"):
        assert f"Kept as it is: {kind} (1)" in remarks
    assert verify(session.log).findings == []


def test_an_old_file_leaves_a_drill_in_progress_alone(session, drill, source):
    type_at(session, "ON M1 P1", "OUT P1", "STOP M1; here", drill=True)
    before = drill.all_units()
    replay_at_once(drill, source(*ROWS), {})
    assert drill.all_units() == before


@pytest.fixture
def play(session, drill, clock, source):
    """Plays at a minute a second, while a dispatcher types lines that many seconds in."""

    def play_with(typed, start=None):
        def sleep(seconds):
            clock.advance(seconds=seconds)
            for due in [due for due in typed if clock.now >= at("14:30") + 1000 * due]:
                type_at(session, *typed.pop(due).split("|"), drill=True)

        replay_live(drill, source(*ROWS), {}, 60, start, no_progress, sleep)
        assert (typed, verify(session.log).findings) == ({}, [])
        return list(drill.calls.every(True))

    return play_with


def test_live_the_calls_happen_now_at_the_chosen_speed(play):
    first, second = play({})
    assert (first.received_at, second.received_at) == (at("14:30:00"), at("14:30:10"))
    assert first.assignments[0].times[Step.ON_SCENE] == at("14:30:05")
    assert (second.closed_at, first.closed_at) == (at("14:30:20"), at("14:30:30"))


def test_live_replay_can_start_part_way(play):
    assert [call.card.source_number for call in play({}, summer("10:05"))] == ["72"]
    with refused("no-calls-after"):
        play({}, summer("11:00"))


def test_live_what_a_dispatcher_closed_or_cleared_is_kept(play):
    first, second = play({2: "FREE M1", 11: "CLOSE 2; UTL"})
    assert list(first.assignments[0].times) == [Step.DISPATCHED, Step.CLEARED]
    assert (second.disposition, second.assignments) == ("UTL", ())


def test_live_a_unit_that_the_dispatcher_sent_first_is_not_sent_again(play):
    (trip,) = play({11: "ON P1|D 2 P1"})[1].assignments
    assert list(trip.times.values()) == [at("14:30:11"), at("14:30:15"), at("14:30:20")]


def test_live_a_call_with_the_dispatchers_own_unit_on_it_is_left_to_them(play, drill):
    first, _ = play({2: "ON X9|D 1 X9"})
    assert [trip.unit for trip in first.open_assignments] == ["X9"]


def test_live_replay_survives_undo_merge_and_hold(play):
    first, second = play({6: "UNDO|UNDO", 11: "HOLD 2", 16: "MERGE 2 1"})
    assert (second.merged_into, [trip.unit for trip in first.open_assignments]) == (
        first.id,
        ["P1"],
    )


def test_a_replayed_call_with_no_number_is_not_taken_for_a_real_one(drill, source):
    replay_live(drill, source(",Fall,1 Sample St,E,,,10:00,,,"), {}, 1, None)
    assert drill.calls.count(True) == 1
    assert doubted_calls(drill, with_all_open=True) == []


@pytest.mark.parametrize(
    ("lines", "code"),
    [(["DRILL a", "ENDDRILL"], "drill-over"), (["ON P1", "REALOUTAGE"], "drill-left")],
)
def test_a_live_replay_stops_when_the_drill_is_ended_or_left(session, drill, source, lines, code):
    type_at(session, lines[0])
    with refused(code):
        replay_live(drill, source(*ROWS), {}, 1, None, sleep=lambda _: type_at(session, lines[1]))
    assert drill.calls.count(True) == 1


@pytest.mark.parametrize(
    ("kind", "unit", "fed", "needs"),
    [
        ("Alarms", "E1", "Alarms", ("fire",)),
        ("Citizen Assist", "E1", "Citizen Assist", ("fire",)),
        ("Medical Incident", "E1", "MEDICAL", ("ems",)),
        ("Holdup", "P1", "ROBBERY", ("police",)),
    ],
)
def test_a_call_is_for_the_discipline_that_the_file_sent(
    session, drill, source, kind, unit, fed, needs
):
    session.agency.save(RosterUnit("E1", discipline="fire"))
    session.agency.save(RosterUnit("P1", discipline="police"))
    calls = source(f"71,{kind},1 Sample St,,{unit},Handled,10:00,10:01,10:05,10:30")
    type_at(session, "DRILL Test")
    Feeder(drill, export_cues(drill, calls, {}, 1, None, random.Random(1)), "", "board").advance()
    assert [(one.card.type, one.card.disciplines) for one in drill.calls.open(True)] == [
        (fed, needs)
    ]
    replay_at_once(drill, calls, {})
    assert [one.card.disciplines for one in drill.calls.search(True, "71", 5)] == [needs] * 2
