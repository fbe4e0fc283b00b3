"""Derived tables after events have been withdrawn from the index of subjects."""

import pytest

from cadfallback.agency.entries import RosterUnit
from cadfallback.log.event import Subject
from tests.support.conflicts import choose, kinds_at
from tests.support.positions import empty_position, exchange, type_at

TABLES = ("calls", "engagements", "call_words", "disputes", "former_numbers")


@pytest.fixture
def withdraw(session):
    """Takes the events that pass a test out of the index, and derives their subjects afresh."""

    def work(test):
        log = session.log
        events = [event for event in log.journal.latest(1000) if test(event)]
        subjects = {subject for event in events for subject in event.subjects}
        sql = "DELETE FROM subjects WHERE arrival = (SELECT arrival FROM events WHERE id = ?)"
        with session.new_connection() as second:
            for event in events:
                second.store.run(sql, bytes.fromhex(event.id))
        with log.transaction():
            for subject in subjects:
                log.table_for(subject).update(subject, ())
        for subject in {*subjects, *log.journal.subjects()}:
            assert log.table_for(subject).matches_log(subject)

    return work


def opening_of(call):
    return lambda e: (
        e.change.kind == "call-opened" and Subject(False, "call", call.id) in e.subjects
    )


@pytest.mark.parametrize("last", ["OK P1", "CL P1; GOA"])
def test_a_call_whose_opening_is_withdrawn_leaves_no_row(session, other, run, withdraw, last):
    call = run("ON P1", "NEW NOISE", "D 1 P1").call
    exchange(session, other)
    run("LOC 1; east")
    type_at(other, "LOC 1; west")
    exchange(session, other)
    run(last)
    assert kinds_at(session) == ["field-changed-twice"]
    withdraw(opening_of(call))
    assert [table for table in TABLES if session.store.rows(f"SELECT 1 FROM {table}")] == []
    assert session.context().unit("P1").trips == ()


def test_withdrawing_one_side_ends_its_conflicts(session, other, run, context, withdraw):
    run("ON P1", "NEW NOISE")
    exchange(session, other)
    for position, status, zone in ((session, "ON", "1"), (other, "OFF", "2")):
        type_at(position, f"{status} P1", f"LOC 1; {zone}")
        position.agency.save(RosterUnit("P1", zone=zone))
    type_at(other, "ON P9")
    exchange(session, other)
    assert len(kinds_at(session)) == 3
    withdraw(lambda event: event.position == "C")
    assert kinds_at(session) == []
    assert [(unit.name, unit.status) for unit in context.all_units()] == [("P1", "available")]


def test_a_call_loses_its_letter_when_its_namesake_is_withdrawn(session, run, tmp_path, withdraw):
    with empty_position(session, tmp_path / "clone", "B") as clone:
        exchange(session, clone)
        own, theirs = run("NEW NOISE").call, type_at(clone, "NEW FALL").call
        exchange(session, clone)
    withdraw(opening_of(theirs))
    assert session.context().calls.open(False) == [own]


@pytest.mark.parametrize(
    ("label", "status"), [("Reopen B-001", "pending"), ("Leave it closed", "closed")]
)
def test_a_call_merged_into_an_absent_one_is_listed(session, run, withdraw, label, status):
    withdraw(opening_of(run("NEW NOISE", "NEW FALL", "MERGE 1 2").call))
    assert kinds_at(session) == ["merged-into-missing-call"]
    assert (choose(session, label).call.status, kinds_at(session)) == (status, [])


def test_it_is_no_longer_listed_once_the_other_call_arrives(session, other, run):
    survivor = run("NEW NOISE", "NEW FALL", "MERGE 1 2").call
    events = zip(
        session.log.journal.signed_events(), session.log.journal.latest(999)[::-1], strict=True
    )
    other.log.accept(sealed for sealed, event in events if not opening_of(survivor)(event))
    assert kinds_at(other) == ["merged-into-missing-call"]
    exchange(session, other)
    assert kinds_at(other) == []


def test_a_call_with_a_gap_in_its_history_can_still_be_closed(session, run, withdraw):
    run("NEW NOISE", "PRI 1 1", "NOTE 1; x", "CLOSE 1; GOA")
    withdraw(lambda event: event.change.kind == "note-added")
    assert kinds_at(session) == ["closed-and-updated"]
    assert choose(session, "Close it as GOA").call.status == "closed"
