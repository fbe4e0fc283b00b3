import pytest
from msgspec.structs import replace

from cadfallback.agency.editing import save_settings
from cadfallback.agency.entries import CallType
from cadfallback.agency.operators import add_operator, edit_operator, reset_password
from cadfallback.agency.people import Role
from cadfallback.agency.permissions import AgencyTrustRules
from cadfallback.agency.positions import revoke
from cadfallback.agency.rules import Rules
from cadfallback.audit.edits import TOPICS
from cadfallback.audit.trail import AuditQuery, audit_trail
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.disclosure import record_listing, record_printing, record_viewing
from cadfallback.features import RECORDS
from cadfallback.log.changes import ERASURE
from cadfallback.log.event import Vocabulary
from cadfallback.log.policy import AuditKind
from cadfallback.log.rebuilding import rebuild
from cadfallback.log.verify import verify
from cadfallback.places.hazards import hazard_of
from cadfallback.retention.records import HoldLifted, LegalHold
from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.joining import write_join_file
from tests.support.disks import size_limit
from tests.support.positions import at, exchange, joined, type_at
from tests.support.refusals import refused


@pytest.fixture(autouse=True)
def later(clock):
    """Than the entries that setting up has made."""
    clock.set("2026-12-22T09:00:00-06:00")


def trail(session, **filters):
    query = AuditQuery(**{"start": at("00:00", "2026-12-22"), **filters})
    return [entry.marked_text for entry in audit_trail(session.agency, query)][::-1]


def test_a_change_of_settings_is_told_with_its_old_and_new_values(session):
    save_settings(session.agency, "Exampleton ECC", "America/Chicago")
    session.agency.save(Rules("", answer_seconds=60))
    session.agency.save(Rules("", answer_seconds=45, zoned=()))
    assert trail(session) == [
        "Changed the agency's settings: name from “Exampleton 911” to “Exampleton ECC”",
        "Changed the timers and rules: answer seconds from 90 to 60",
        "Changed the timers and rules: answer seconds from 60 to 45; zoned from “police” to blank",
    ]


def test_a_list_entry_is_followed_from_its_adding_to_its_return(session):
    goat = CallType("GOAT", description="Loose goat")
    for edition in (goat, replace(goat, priority=2), replace(goat, priority=2, removed=True)):
        session.agency.save(edition)
    session.agency.save(goat)
    assert trail(session, kind=AuditKind.LIST) == [
        "Added call type GOAT: description “Loose goat”",
        "Changed call type GOAT: priority from blank to 2",
        "Removed call type GOAT",
        "Put back call type GOAT: priority from 2 to blank",
    ]


def test_a_change_of_accounts_is_told_without_any_credential(session):
    add_operator(session, "kim", Role.CALL_TAKER, "purple walrus 9")
    edit_operator(session, "kim", role=Role.SUPERVISOR)
    reset_password(session, "kim", "orange walrus 7")
    added, promoted, reset = trail(session, kind=AuditKind.ACCOUNT)
    assert added.startswith("Added operator kim: password set")
    assert promoted == "Changed operator kim: role from “call-taker” to “supervisor”"
    assert reset == "Changed operator kim: password changed"


def test_the_trail_holds_nothing_of_a_call_or_a_hazard(session, run, context):
    call = run("NEW NOISE; 9 Zebra St; name=Zebra", "CLOSE 1; GOA").call
    session.agency.save(hazard_of("9 Zebra St", "Zebra bites"))
    record_viewing(context, call)
    record_listing(context, "in Records", is_search=True)
    assert trail(session) == [
        "Added a premise hazard",
        f"Viewed closed call {call.number}",
        "Searched the calls in Records",
    ]


def test_every_position_has_every_entry_real_and_drill_in_one_order(session, clock, tmp_path):
    with joined(session, tmp_path / "c", "C") as other:
        for where, drill, what in ((other, True, "1"), (session, False, "2"), (other, False, "3")):
            clock.advance(minutes=1)
            record_printing(where.context(drill), what)
        exchange(session, other)
        assert trail(session) == trail(other)
    assert [text[-1] for text in trail(session, kind=AuditKind.PRINT)] == ["1", "2", "3"]
    assert trail(session, position="c", text="drill") == ["[DRILL] Printed, or saved as a PDF: 1"]
    assert "Enrolled position C" in trail(session, kind=AuditKind.POSITION)


def test_what_a_revoked_position_did_is_marked_as_held(session, tmp_path):
    with joined(session, tmp_path / "c", "C") as stolen:
        revoke(session.agency, "C")
        stolen.agency.save(Rules("", answer_seconds=0))
        record_printing(stolen.context(), "snapshot")
        exchange(session, stolen)
    assert "Revoked position C" in trail(session)
    assert trail(session, position="C") == [
        "[HELD] Changed the timers and rules: answer seconds from 90 to 0",
        "[HELD] Printed, or saved as a PDF: snapshot",
    ]


def test_bundles_and_join_files_are_audited_without_the_code(session, tmp_path):
    code = write_join_file(session, "C", tmp_path / "c.cfjoin")
    write_bundle(session, tmp_path / "b.cfbundle")
    read_bundle(session, tmp_path / "b.cfbundle")
    made, written, read = trail(session, kind=AuditKind.TRANSFER)
    assert made == "Wrote the join file c.cfjoin, for position C"
    assert written == "Wrote the bundle b.cfbundle"
    assert read.startswith("Read the bundle b.cfbundle: 0 new of ")
    assert code not in str(trail(session))


def test_entries_are_filtered_by_time_operator_and_words(session, clock):
    for operator in ("Kim (emergency code)", "lee", "lee"):
        clock.advance(hours=1)
        record_printing(session.context_of(operator, False), f"card {clock.now}")
    first, second, third = trail(session)
    span = {"start": at("11:00", "2026-12-22"), "end": at("12:00", "2026-12-22")}
    assert trail(session, **span) == [second]
    assert trail(session, operator="KIM") == [first]
    assert trail(session, text=f"{clock.now} CARD") == [third]


def test_every_topic_that_only_an_administrator_writes_is_audited():
    """These two are told by an entry that is made with them."""
    assert AgencyTrustRules(RECORDS).guarded - TOPICS.keys() == {ERASURE, "secure-room"}


def test_a_legal_hold_is_told_without_its_reason(session):
    session.agency.save(LegalHold("1", reason="Zebra v. Exampleton"))
    session.agency.save(HoldLifted("1"))
    assert trail(session, kind=AuditKind.STORE) == ["Placed a legal hold", "Lifted a legal hold"]


def test_it_takes_a_supervisor_to_read_it(session):
    add_operator(session, "kim", Role.DISPATCHER, "purple walrus 9")
    with refused("role-needed", "supervisor"):
        audit_trail(session.context_of("kim", False).agency, AuditQuery())


def test_an_entry_disturbs_neither_undo_nor_the_board(session, run, context):
    call = run("NEW NOISE", "NOTE 1; red car").call
    board = Board(context)
    record_printing(context, call.number)
    assert not board.refresh().lists
    assert "red car" in run("UNDO").text
    assert len(trail(session)) == 1


def test_a_failing_disk_does_not_stop_a_call_from_being_read_or_printed(session, run, context):
    call = run("NEW NOISE", "CLOSE 1; GOA").call
    with size_limit(0):
        record_printing(context, call.number)
        assert not record_viewing(context, call)
    assert trail(session) == []


def test_entries_from_before_the_index_are_found_after_a_rebuild(session, context):
    record_printing(context, "snapshot")
    session.store.run("DELETE FROM subjects WHERE topic = 'audit'")
    rebuild(session.log)
    assert (len(trail(session)), verify(session.log).findings) == (1, [])


def test_the_newest_entry_is_found_without_reading_calls_or_older_entries(
    session, clock, context, monkeypatch
):
    def events_read():
        read, count = Vocabulary.read, []
        with monkeypatch.context() as patch, session.new_connection() as background:
            patch.setattr(Vocabulary, "read", lambda *given: count.append(1) or read(*given))
            next(audit_trail(background.agency, AuditQuery()))
        return len(count)

    record_printing(context, "snapshot")
    before = events_read()
    for _ in range(20):
        clock.advance(seconds=1)
        record_printing(context, type_at(session, "NEW NOISE").call.number)
    assert events_read() == before
