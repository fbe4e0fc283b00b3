"""Erasing an outage: only when it is due, only on request, and then everywhere."""

import pytest

from cadfallback.alerts import alerts_of
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.board.board import Board
from cadfallback.log.changes import ERASURE
from cadfallback.log.rebuilding import rebuild
from cadfallback.log.verify import verify
from cadfallback.outages.outage import outages_of
from cadfallback.retention import erasing, periods
from sync.backup.refill import refill
from sync.backup.restoring import merge_backup
from sync.backup.writing import back_up
from sync.cad.handback.closing import close_outage
from sync.cad.handback.ledger import Ledger
from sync.cad.handback.retention import erase_outage, retention_of
from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.envelope import Envelopes
from sync.positions.feed import page_after
from sync.positions.intake import Intake
from sync.positions.messages import Batch
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.damage import events_of, refilled, spoil
from tests.support.positions import (
    empty_position,
    exchange,
    joined,
    locations,
    sealed,
    state_of,
    type_at,
)
from tests.support.refusals import refused
from tests.support.restoring import restore_anew

SECRET = "Zebedee"
OUTAGE = (
    *("ON P1", f"NEW FALL; 1 {SECRET} St; name={SECRET}; note={SECRET} fell", "D 1 P1", "AR P1"),
    *(f"TR P1; {SECRET} Clinic", "CL P1; GOA", f"NEW NOISE; 2 {SECRET} St", "CLOSE 2; GOA"),
    *(f"BOLO MISSING; {SECRET}", f"ENDBOLO B.1; {SECRET} is home", f"LOG; {SECRET} rang"),
    *("CAD 1; 26-1", f"WAIVE 2; {SECRET} withdrew it", "OUT P1; Fuel", "ENDOUTAGE"),
)
YEAR = 365 * 24


def first(session):
    return outages_of(session.agency, False)[0]


def erase(session):
    return erase_outage(session.context(), first(session))


def retention_state(session):
    kept = retention_of(session.context(), Ledger(session.context()))[0]
    return kept.state, kept.text


def has_secret(session):
    """In any row of any table, or in the index of words."""
    tables = session.store.rows("SELECT name FROM sqlite_master WHERE type = 'table'")
    rows = (session.store.rows(f"SELECT * FROM {name}") for (name,) in tables)
    return SECRET.lower() in repr(list(rows)).lower()


def carry(tmp_path, source, *targets):
    write_bundle(source, tmp_path / "b.cfbundle")
    return [read_bundle(target, tmp_path / "b.cfbundle") for target in targets]


@pytest.fixture
def closed(session, context, run, clock):
    """An outage that was closed a year ago, and a call of the next one."""
    run(*OUTAGE)
    close_outage(context, Ledger(context), first(session), {}, despite_warnings=True)
    clock.advance(hours=YEAR)
    run("NEW FIGHT; 3 Oak St")


def test_an_outage_is_kept_until_it_is_closed_and_a_year_has_passed(session, context, run, clock):
    run(*OUTAGE)
    clock.advance(hours=2 * YEAR)
    with refused("not-erasable", "until it has been closed"):
        erase(session)
    close_outage(context, Ledger(context), first(session), {}, despite_warnings=True)
    clock.advance(hours=YEAR - 1)
    with refused("not-erasable", "Kept until 12/20/2029"):
        erase(session)
    periods.keep_for(session.agency, "364")
    assert retention_state(session)[0] == "due"


def test_the_clock_alone_erases_nothing(closed, session, clock):
    clock.advance(hours=50 * YEAR)
    Intake(session, Envelopes(session.log)).settle()
    assert (retention_state(session)[0], has_secret(session)) == ("due", True)


def test_erasing_leaves_no_word_of_a_caller_and_a_store_that_verifies(
    closed, session, context, data
):
    (data / "store.format1.db").write_bytes(b"from before an upgrade")
    units = context.all_units()
    erase(session)
    assert (has_secret(session), locations(session)) == (False, ["3 Oak St"])
    assert not (data / "store.format1.db").exists()
    assert [(u.name, u.status) for u in context.all_units()] == [(u.name, u.status) for u in units]
    assert conflicts_of(context) == []
    assert {alert.kind for alert in alerts_of(Board(context), context.now())} <= {"urgent-waiting"}
    verdict, before = verify(session.log), state_of(session)
    assert (verdict.findings, verdict.erased > 10) == ([], True)
    rebuild(session.log)
    assert state_of(session) == before


def test_it_takes_an_administrator_and_no_legal_hold_and_no_call_owed(
    closed, session, context, run
):
    with refused("role-needed"):
        erase_outage(session.context_of("lee", False), first(session))
    periods.place_hold(context, first(session), "Case 27-1")
    with refused("not-erasable", "Case 27-1"):
        erase(session)
    periods.lift_holds(context, first(session))
    run("NOTE B-261221-001; more")
    with refused("not-erasable", "1 call open or owed"):
        erase(session)


def test_every_position_erases_and_an_old_bundle_brings_nothing_back(closed, session, tmp_path):
    with (
        joined(session, tmp_path / "c", "C") as other,
        empty_position(session, tmp_path / "d", "D") as new,
    ):
        write_bundle(session, old := tmp_path / "old.cfbundle")
        erase(session)
        assert "No word of it from C and D" in retention_state(session)[1]
        assert [reading.refused for reading in carry(tmp_path, session, other, new)] == [0, 0]
        carry(tmp_path, other, session)
        assert "from C" not in retention_state(session)[1]
        for one in (session, other, new):
            read_bundle(one, old)
            assert (has_secret(one), locations(one)) == (False, ["3 Oak St"])
            assert verify(one.log).findings == []


def test_a_position_that_hears_of_the_erasure_before_the_calls_erases_them_too(
    closed, session, tmp_path
):
    with empty_position(session, tmp_path / "d", "D") as new:
        write_bundle(session, old := tmp_path / "old.cfbundle")
        erase(session)
        new.log.accept(one for one in sealed(session) if one.body is not None)
        Intake(new, Envelopes(new.log)).settle()
        read_bundle(new, old)
        assert not has_secret(new)


def test_a_hold_placed_out_of_contact_keeps_that_positions_copy(closed, session, tmp_path):
    with joined(session, tmp_path / "c", "C") as other:
        periods.place_hold(other.context(), first(other), "Case 27-1")
        erase(session)
        carry(tmp_path, session, other)
        assert len(locations(other)) == 3
        assert retention_state(other) == (
            "held",
            "Legal hold: Case 27-1. Some or all has been erased at B",
        )
        periods.lift_holds(other.context(), first(other))
        erase(other)
        assert not has_secret(other)


def test_an_erasure_cannot_take_an_open_call_or_a_setting_or_come_from_anyone(
    closed, session, tmp_path
):
    with joined(session, tmp_path / "c", "C") as other:
        about = {ERASURE: first(other).activations[0].key}
        (due,) = erasing.erasures_for(other.context(), first(other))
        other.log.append(other.context_of("lee", False).agency.author, due, about)
        recent = [
            e
            for e in other.log.journal.latest(999)
            if "call" not in e.about or e.at == other.log.now()
        ]
        kept = [e for e in recent if e.about.keys() & {"call", "settings", "operator"}]
        other.log.append(other.agency.author, erasing._naming(kept, False), about)
        before = state_of(session)
        carry(tmp_path, other, session)
    assert state_of(session) == before


def test_a_body_that_no_erasure_names_is_not_taken_as_erased(session, run, tmp_path):
    with joined(session, tmp_path / "c", "C") as other:
        run("NEW FALL; 1 Elm St")
        batch = page_after(session.log, 0, bool).batch
        stripped = Batch(batch.signers, [one._replace(body=None) for one in batch.events])
        taken = Intake(other, Envelopes(other.log)).take(stripped, from_member=True)
        assert (taken.new.events, taken.refused > 0) == ([], True)
        exchange(session, other)
        assert locations(other) == ["1 Elm St"]


def test_a_drill_is_erased_without_a_hand_back_and_separately_from_real_calls(session, run, clock):
    type_at(session, f"NEW FALL; 1 {SECRET} St", "CLOSE 1; GOA", "ENDOUTAGE", drill=True)
    run("NEW FIGHT; 3 Oak St", "CLOSE 1; GOA")
    clock.advance(hours=YEAR)
    erase_outage(session.context(drill=True), outages_of(session.agency, True)[0])
    assert (has_secret(session), locations(session)) == (False, ["3 Oak St"])


def test_an_old_backup_does_not_bring_back_what_was_erased(session, closed, tmp_path, clock):
    old = back_up(session, tmp_path / "old").path
    erase(session)
    merge_backup(session, old)
    assert not has_secret(session)
    newer = back_up(session, tmp_path / "newer").path
    with restore_anew(tmp_path / "new", newer, OPERATOR, PASSWORD, clock=clock) as new:
        refill(new)
        assert (has_secret(new), locations(new), verify(new.log).findings) == (
            False,
            ["3 Oak St"],
            [],
        )


def test_erased_events_are_salvaged_from_a_damaged_store_as_they_are(session, closed, data, clock):
    erase(session)
    events = events_of(session)
    session.close()
    spoil(session.store.path, 0)
    with refilled(data, session.keys, clock) as fresh:
        assert events <= events_of(fresh) and not has_secret(fresh)


def test_erasing_leaves_no_person_vehicle_place_or_remark(session, context, run, clock):
    run("ON P1 P2 E1 M1", f"SELF P2; NOISE; 5 {SECRET} St", f"NEW CRASH; 1 {SECRET} St")
    run("D 2 P1 E1 M1", f"STAGE M1; {SECRET} lot", f"AR E1; {SECRET} is trapped", "STACK 2 P2")
    run(f"AT P1; {SECRET}'s yard", f"OK P1; with {SECRET}", f"PT M1; {SECRET} is awake")
    run(f"PERSON M1; patient; {SECRET}", f"PERSON 2; caller; {SECRET}; phone={SECRET}")
    run(f"VEHICLE 2; {SECRET}'s van; plate={SECRET}", f"SET 2; plate={SECRET}2", "SET 2; plate=X")
    run(f"COMMAND 2; {SECRET}; channel={SECRET}", f"MARK 2; {SECRET} is out", "PAR 2", "ALARM 2 2")
    run(f"REPNO E1; {SECRET}1", f"REPNO P1; {SECRET}2", "SWAP P1 P2", f"TR M1; {SECRET} Clinic")
    run("AR M1", "CL M1; GOA", "CLOSE 2; GOA", "CLOSE 1; GOA")
    assert SECRET in context.unit("M1").whereabouts.text
    run("BUSY M1; restocking", "OK E1", "CAD 1; 26-1", "CAD 2; 26-2", "ENDOUTAGE")
    close_outage(context, Ledger(context), first(session), {}, despite_warnings=True)
    clock.advance(hours=YEAR)
    assert has_secret(session)
    erase(session)
    assert not has_secret(session)
    assert SECRET not in repr(context.all_units())
