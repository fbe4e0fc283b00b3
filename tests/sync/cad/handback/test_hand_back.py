"""The catch-up queue, CAD numbers, and closing an outage."""

import pytest

from cadfallback.agency.people import Operator, Role
from cadfallback.agency.positions import revoke
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.cards.drafts import Draft, save_draft
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.units.duty import end_outage
from cadfallback.handback.handover import cad_number_of, record_in_cad, return_to_queue, waive
from cadfallback.log.store import Store
from cadfallback.outages.outage import outages_of
from cadfallback.paper.records import Blank
from cadfallback.paper.stock import start_run
from sync.cad.handback import catch_up
from sync.cad.handback.catch_up import fields_to_key
from sync.cad.handback.closing import close_outage
from sync.cad.handback.ledger import Ledger, outage_status
from tests.support.positions import exchange, joined, sealed, type_at
from tests.support.refusals import refused


@pytest.fixture
def other(session, tmp_path):
    with joined(session, tmp_path / "c", "C") as other:
        yield other


def queue(session):
    return [(e.summary.split()[-1], e.state) for e in Ledger(session.context()).queue()]


def claim_next(session):
    context = session.context()
    call = catch_up.claim_next(context, Ledger(context))
    return call and call.card.location


def close(session, heard_at=(), **how):
    context = session.context()
    last = outages_of(context.agency, False)[-1]
    return close_outage(context, Ledger(context), last, dict(heard_at), **how)


def statuses(session):
    ledger = Ledger(session.context())
    return [outage_status(one, ledger.of(one)) for one in outages_of(session.agency, False)]


def test_active_calls_come_first_and_then_closed_ones_in_order_of_receipt(session, run):
    run("@-5 NEW NOISE; c", "CLOSE LAST; GOA", "@-9 NEW NOISE; b", "CLOSE LAST; GOA", "NEW FALL; a")
    assert queue(session) == [("a", "waiting"), ("b", "waiting"), ("c", "waiting")]


def test_the_queue_has_open_calls_and_then_closed_ones_each_in_order_of_receipt(context, run):
    run("ON P1", "@-2 NEW FALL; c; p=1", "@-8 NEW NOISE; b", "D LAST P1")
    run("@-9 NEW PARKING; a; p=3", "HOLD LAST")
    run("@-1 NEW FALL; e; p=1", "CLOSE LAST; GOA", "@-20 NEW NOISE; d", "CLOSE LAST; GOA")
    places = [entry.summary.split()[-1] for entry in Ledger(context).queue()]
    assert places == list("abcde")


def test_a_duplicate_and_an_error_need_no_keying_and_a_drill_is_separate(session, context, run):
    duplicate = run("NEW NOISE; a", "NEW NOISE; b").call
    run("MERGE 2 1", "NEW NOISE; c", "UNDO")
    type_at(session, "NEW NOISE; drill", drill=True)
    assert queue(session) == [("a", "waiting")]
    run("CAD 1; 26-100")
    assert cad_number_of(context, context.call(duplicate.id)) == "26-100"


def test_a_cad_number_used_twice_is_caught_however_it_is_written(run):
    run("NEW NOISE; a", "NEW NOISE; b", "CAD 1; P26-0100")
    with refused("cad-number-taken", "already the CAD number of B-261221-001"):
        run("CAD 2; p26 0100")
    for ours in ("B261221002", "b-261221-001"):
        with refused("own-number"):
            run(f"CAD 2; {ours}")
    with refused("cad-number-taken"):
        run("REQUEUE 1", "CAD 1; 00123", "CAD 2; 123")


def test_a_duplicate_of_a_call_that_was_entered_in_error_is_still_owed(context, run):
    run("NEW NOISE; a", "NEW NOISE; b", "MERGE 2 1")
    ledger = Ledger(context)
    run("CLOSE 1; ENTERED IN ERROR")
    assert ledger.follow(context)
    assert [entry.number for entry in ledger.queue()] == ["B-261221-002"]


@pytest.mark.parametrize("correction", [["REQUEUE 1", "CAD 1; 26-101"], ["REQUEUE 1"], ["UNDO"]])
def test_a_wrong_number_is_freed_for_its_own_call(context, run, correction):
    run("NEW NOISE; a", "NEW NOISE; b", "CAD 1; 26-100", *correction)
    assert cad_number_of(context, run("CAD 2; 26-100").call) == "26-100"


def test_a_call_that_changes_after_hand_back_comes_back_with_just_the_change(session, context, run):
    call = run("ON P1", "NEW NOISE; a; name=Pat; note=loud", "D 1 P1", "CAD 1; 26-100").call
    run("OK P1", "CALLBACK 1")
    assert queue(session) == []
    run("LOC 1; b", "NOTE 1; now quiet")
    assert queue(session) == [("b", "changed")]
    location, note = fields_to_key(context, context.call(call.id))
    assert (location.text, location.remark) == ("b", "was a")
    assert ("now quiet" in note.text, "loud" in note.text) == (True, False)
    run("CAD 1; 26-100")
    assert queue(session) == []


def test_a_change_that_is_undone_is_no_change(session, run):
    run("NEW NOISE; a", "CAD 1; 26-100", "PRI 1 1", "UNDO")
    assert queue(session) == []


def test_a_change_made_while_the_call_was_being_keyed_is_not_taken_as_keyed(session, context, run):
    seen = run("NEW NOISE; a").call
    run("NOTE 1; he has a gun")
    with refused("call-changed"):
        record_in_cad(context, seen, "26-100", close=True)
    record_in_cad(context, seen, "26-100")
    assert queue(session) == [("a", "changed")]


def test_a_note_from_a_position_that_was_cut_off_brings_the_call_back(session, other, run):
    call = run("NEW NOISE; a").call
    exchange(session, other)
    type_at(other, f"NOTE {call.number}; second caller")
    run("CAD 1; 26-100")
    exchange(session, other)
    assert queue(session) == queue(other) == [("a", "changed")]


def test_an_open_call_that_cad_takes_over_leaves_the_board_and_the_queue(session, context, run):
    call = run("ON P1", "NEW NOISE; a", "D 1 P1", "CAD! 1; 26-100").call
    assert (call.disposition, context.unit("P1").call, queue(session)) == ("HANDED BACK", None, [])
    assert context.unit("P1").status == "unknown"
    run("UNDO")
    assert (context.unit("P1").status, queue(session)) == ("dispatched", [("a", "waiting")])


def test_a_ledger_that_follows_the_log_agrees_with_one_read_afresh(context, run):
    ledger = Ledger(context)
    for line in ("NEW NOISE; a", "NEW NOISE; b", "CAD 1; 7", "MERGE 2 1", "UNDO", "WAIVE 2; test"):
        run(line)
        assert ledger.follow(context)
        assert ledger.entries == Ledger(context).entries


def test_two_positions_share_the_queue_without_taking_the_same_call(session, other, run, clock):
    run("@-2 NEW NOISE; a", "@-1 NEW NOISE; b")
    exchange(session, other)
    assert claim_next(session) == "a"
    exchange(session, other)
    assert claim_next(other) == "b"
    run("CAD 1; 26-100")
    exchange(session, other)
    assert claim_next(session) is None
    clock.advance(minutes=20)
    assert claim_next(session) == "b"


def test_of_two_who_take_a_call_at_once_just_one_keeps_it(session, other, run):
    call = run("NEW NOISE; a").call
    exchange(session, other)
    assert claim_next(session) == claim_next(other) == "a"
    exchange(session, other)
    losers = [bool(catch_up.rival_claim(one.context(), call.id)) for one in (session, other)]
    assert sorted(losers) == [False, True]


@pytest.mark.parametrize(
    ("theirs", "kind"),
    [("2; 26-100", "cad-number-used-twice"), ("1; 26-200", "entered-twice")],
)
def test_numbers_recorded_concurrently_that_clash_are_a_conflict(session, other, run, theirs, kind):
    run("NEW NOISE; a", "NEW NOISE; b")
    exchange(session, other)
    run("CAD 1; 26-100")
    type_at(other, f"CAD {theirs}")
    exchange(session, other)
    (conflict,) = conflicts_of(other.context())
    assert conflict.kind == kind
    conflict.choices[0].carry_out(other.context())
    exchange(session, other)
    assert (conflicts_of(session.context()), len(queue(session))) == ([], 1)


def test_an_outage_closes_only_when_ended_with_every_call_accounted_for(session, context, run):
    run("NEW NOISE; a", "NEW NOISE; b", "CAD! 1; 26-100", "CLOSE 2; GOA")
    with refused("not-ready-to-close", r"not ended.*1 call not yet matched.*B-261221-002"):
        close(session, despite_warnings=True)
    end_outage(context)
    with refused("text-missing", "WAIVE call; reason"):
        run("WAIVE 2")
    run("WAIVE 2; a test of the phones")
    close(session)
    assert statuses(session) == ["closed"]


def test_closing_warns_of_a_position_not_heard_from_since_the_end(
    session, other, context, run, clock
):
    run("NEW NOISE; a", "CAD! 1; 26-100")
    key, before = other.log.identity.position.hex(), clock()
    clock.advance(minutes=1)
    end_outage(context)
    with refused("closing-warnings", "position C"):
        close(session, {key: before})
    with context.rehearsal():
        assert close(session, {key: clock()}).warning == ""
    with context.rehearsal():
        close(session, despite_warnings=True)
        assert "position C" in outages_of(context.agency, False)[0].closing.closed_despite[0]
    type_at(other, "ON P1")
    exchange(session, other)
    assert close(session).warning == ""


def test_closing_warns_of_an_open_conflict(session, other, context, run):
    call = run("NEW NOISE; a").call
    exchange(session, other)
    run("CLOSE 1; GOA", "CAD 1; 26-100")
    type_at(other, f"CLOSE {call.number}; UTL")
    exchange(session, other)
    run("CAD 1; 26-100")
    end_outage(context)
    with refused("closing-warnings", "1 conflict still open"):
        close(session)


def test_closing_warns_of_a_gap_in_the_paper_cards(session, context, run):
    start_run(context, Blank.CARD, 5)
    run("NEW FALL", "CAD! 1; 26-100", "@14:00 CARD B-C2; NOISE; as=GOA", "CAD LAST; 26-101")
    end_outage(context)
    with refused("closing-warnings", "lost calls: B-C0001"):
        close(session)


def test_a_call_that_arrives_after_the_closing_reopens_the_outage(
    session, other, context, run, clock
):
    run("NEW NOISE; a", "CAD! 1; 26-100")
    exchange(session, other)
    late = type_at(other, "NEW FALL; b").call
    clock.advance(hours=1)
    end_outage(context)
    close(session, despite_warnings=True)
    exchange(session, other)
    assert (statuses(session), queue(session)) == (["reopened"], [("b", "waiting")])
    run(f"CAD! {late.number}; 26-101")
    assert statuses(session) == ["reopened"]
    close(session, despite_warnings=True)
    assert statuses(session) == ["closed"]


def test_outages_that_overlap_are_one_and_every_call_is_in_just_one(
    session, other, context, run, clock
):
    type_at(other, "NEW NOISE; a")
    run("NEW NOISE; b")
    exchange(session, other)
    clock.advance(hours=1)
    end_outage(context)
    clock.advance(hours=5)
    run("@-120 NEW NOISE; c", "@2099-01-01T00:00 NEW NOISE; d", "@2001-01-01T00:00 NEW NOISE; e")
    ledger = Ledger(context)
    found = [{e.summary[-1] for e in ledger.of(one)} for one in outages_of(context.agency, False)]
    assert found == [{"a", "b", "e"}, {"c", "d"}]


def test_anyone_keys_a_supervisor_waives_and_an_administrator_closes(session, run):
    run("NEW NOISE; a", "NEW NOISE; b")
    session.agency.save(Operator("rlee", role=Role.CALL_TAKER))
    context = session.context_of("rlee", False)
    first, second = context.calls.every(False)
    record_in_cad(context, first, "26-100")
    with refused("role-needed", "supervisor"):
        waive(context, second, "no reason")
    with refused("role-needed"):
        close_outage(context, Ledger(context), outages_of(context.agency, False)[0], {})


def test_closing_warns_of_a_card_that_was_never_sent(session, context, run):
    run("NEW NOISE; a", "CAD! 1; 26-100")
    end_outage(context)
    save_draft(context, Draft("card", card=Card("9 Oak Ave")))
    with refused("closing-warnings", "9 Oak Ave"):
        close(session)


def test_an_outage_does_not_close_over_a_held_call(session, other, context, run):
    run("NEW NOISE; a", "CAD! 1; 26-100")
    exchange(session, other)
    revoke(session.agency, "C")
    type_at(other, "NOTE B-1; x", "NEW CARDIAC ARREST; b")
    session.log.accept(sealed(other))
    end_outage(context)
    assert "C-261221-001" in conflicts_of(context)[0].text
    with refused("not-ready-to-close", r"C-261221-001 \(held"):
        close(session, despite_warnings=True)


def test_a_refusal_among_many_calls_says_how_many_are_done(context, run, monkeypatch):
    monkeypatch.setattr(catch_up, "CALLS_IN_A_COMMAND", 2)
    monkeypatch.setattr(Store, "is_step_over", True)
    ids = [run(f"NEW NOISE; {number} Elm St").call.id for number in range(1, 5)]
    run("WAIVE 1; test", "WAIVE 2; test", "WAIVE 3; test")
    with refused("partly-done", "Only the first 2 are done"):
        catch_up.for_each_call(context, ids, return_to_queue)
    assert {entry.call_id for entry in Ledger(context).queue()} == {*ids} - {ids[2]}
