"""The catch-up queue, CAD numbers, and closing an outage."""

import pytest

from cadfallback.agency.people import Operator, Role
from cadfallback.agency.positions import revoke
from cadfallback.continuity.outages import outages_of
from cadfallback.dispatch.card import Card
from cadfallback.dispatch.conflicts.listing import conflicts_of
from cadfallback.dispatch.drafts import Draft, save_draft
from cadfallback.dispatch.handover import cad_number_of, record_in_cad, waive
from cadfallback.dispatch.paper.records import Blank
from cadfallback.dispatch.paper.stock import start_run
from cadfallback.dispatch.units.duty import end_outage
from cadfallback.errors import Refused
from sync.cad.handback import catch_up
from sync.cad.handback.closing import NotClear, close_outage
from sync.cad.handback.keying import fields_to_key
from sync.cad.handback.ledger import Ledger, standing_of
from tests.support.positions import exchange, joined, sealed, type_at


@pytest.fixture
def other(station, tmp_path):
    with joined(station, tmp_path / "c", "C") as other:
        yield other


def queue(station):
    return [(e.summary.split()[-1], e.state) for e in Ledger(station.desk()).queue()]


def take_next(station):
    desk = station.desk()
    call = catch_up.take_next(desk, Ledger(desk))
    return call and call.card.location


def close(station, heard_at=(), **how):
    desk = station.desk()
    last = outages_of(desk.agency, False)[-1]
    return close_outage(desk, Ledger(desk), last, dict(heard_at), **how)


def standings(station):
    ledger = Ledger(station.desk())
    return [standing_of(one, ledger.of(one)) for one in outages_of(station.agency, False)]


def test_active_calls_come_first_and_then_closed_ones_in_order_of_receipt(station, run):
    run("@-5 NEW NOISE; c", "CLOSE LAST; GOA", "@-9 NEW NOISE; b", "CLOSE LAST; GOA", "NEW FALL; a")
    assert queue(station) == [("a", "waiting"), ("b", "waiting"), ("c", "waiting")]


def test_a_duplicate_and_a_slip_need_no_keying_and_a_drill_is_apart(station, desk, run):
    duplicate = run("NEW NOISE; a", "NEW NOISE; b").call
    run("MERGE 2 1", "NEW NOISE; c", "UNDO")
    type_at(station, "NEW NOISE; drill", drill=True)
    assert queue(station) == [("a", "waiting")]
    run("CAD 1; 26-100")
    assert cad_number_of(desk, desk.call(duplicate.id)) == "26-100"


def test_a_cad_number_used_twice_is_caught_however_it_is_written(run):
    run("NEW NOISE; a", "NEW NOISE; b", "CAD 1; P26-0100")
    with pytest.raises(Refused, match="already the CAD number of B-261221-001"):
        run("CAD 2; p26 0100")
    for ours in ("B261221002", "b-261221-001"):
        with pytest.raises(Refused, match="our own number"):
            run(f"CAD 2; {ours}")
    with pytest.raises(Refused, match="already the CAD number"):
        run("CAD 1; 00123", "CAD 2; 123")


def test_a_duplicate_of_a_call_that_was_entered_in_error_is_still_owed(desk, run):
    run("NEW NOISE; a", "NEW NOISE; b", "MERGE 2 1")
    ledger = Ledger(desk)
    run("CLOSE 1; ENTERED IN ERROR")
    assert ledger.follow(desk)
    assert [entry.number for entry in ledger.queue()] == ["B-261221-002"]


@pytest.mark.parametrize("correction", ["CAD 1; 26-101", "REQUEUE 1", "UNDO"])
def test_a_wrong_number_is_freed_for_its_own_call(desk, run, correction):
    run("NEW NOISE; a", "NEW NOISE; b", "CAD 1; 26-100", correction)
    assert cad_number_of(desk, run("CAD 2; 26-100").call) == "26-100"


def test_a_call_that_changes_after_hand_back_comes_back_with_just_the_change(station, desk, run):
    call = run("ON P1", "NEW NOISE; a; name=Pat; note=loud", "D 1 P1", "CAD 1; 26-100").call
    run("OK P1", "CALLBACK 1")
    assert queue(station) == []
    run("LOC 1; b", "NOTE 1; now quiet")
    assert queue(station) == [("b", "changed")]
    location, note = fields_to_key(desk, desk.call(call.id))
    assert (location.text, location.remark) == ("b", "was a")
    assert ("now quiet" in note.text, "loud" in note.text) == (True, False)
    run("CAD 1; 26-100")
    assert queue(station) == []


def test_a_change_that_is_undone_is_no_change(station, run):
    run("NEW NOISE; a", "CAD 1; 26-100", "PRI 1 1", "UNDO")
    assert queue(station) == []


def test_a_change_made_while_the_call_was_being_keyed_is_not_taken_as_keyed(station, desk, run):
    seen = run("NEW NOISE; a").call
    run("NOTE 1; he has a gun")
    with pytest.raises(Refused, match="has just changed"):
        record_in_cad(desk, seen, "26-100", close=True)
    record_in_cad(desk, seen, "26-100")
    assert queue(station) == [("a", "changed")]


def test_a_note_from_a_position_that_was_cut_off_brings_the_call_back(station, other, run):
    call = run("NEW NOISE; a").call
    exchange(station, other)
    type_at(other, f"NOTE {call.number}; second caller")
    run("CAD 1; 26-100")
    exchange(station, other)
    assert queue(station) == queue(other) == [("a", "changed")]


def test_an_open_call_that_cad_takes_over_leaves_the_board_and_the_queue(station, desk, run):
    call = run("ON P1", "NEW NOISE; a", "D 1 P1", "CAD! 1; 26-100").call
    assert (call.disposition, desk.unit("P1").call, queue(station)) == ("HANDED BACK", None, [])
    assert desk.unit("P1").status == "unknown"
    run("UNDO")
    assert (desk.unit("P1").status, queue(station)) == ("dispatched", [("a", "waiting")])


def test_a_ledger_that_follows_the_log_agrees_with_one_read_afresh(desk, run):
    ledger = Ledger(desk)
    for line in ("NEW NOISE; a", "NEW NOISE; b", "CAD 1; 7", "MERGE 2 1", "UNDO", "WAIVE 2; test"):
        run(line)
        assert ledger.follow(desk)
        assert ledger.entries == Ledger(desk).entries


def test_two_positions_share_the_queue_without_taking_the_same_call(station, other, run, clock):
    run("@-2 NEW NOISE; a", "@-1 NEW NOISE; b")
    exchange(station, other)
    assert take_next(station) == "a"
    exchange(station, other)
    assert take_next(other) == "b"
    run("CAD 1; 26-100")
    exchange(station, other)
    assert take_next(station) is None
    clock.advance(minutes=20)
    assert take_next(station) == "b"


def test_of_two_who_take_a_call_at_once_just_one_keeps_it(station, other, run):
    call = run("NEW NOISE; a").call
    exchange(station, other)
    assert take_next(station) == take_next(other) == "a"
    exchange(station, other)
    losers = [bool(catch_up.rival_claim(one.desk(), call.id)) for one in (station, other)]
    assert sorted(losers) == [False, True]


@pytest.mark.parametrize(
    ("theirs", "kind"),
    [("2; 26-100", "cad-number-used-twice"), ("1; 26-200", "entered-twice")],
)
def test_numbers_recorded_apart_that_clash_are_a_conflict(station, other, run, theirs, kind):
    run("NEW NOISE; a", "NEW NOISE; b")
    exchange(station, other)
    run("CAD 1; 26-100")
    type_at(other, f"CAD {theirs}")
    exchange(station, other)
    (conflict,) = conflicts_of(other.desk())
    assert conflict.kind == kind
    conflict.choices[0].carry_out(other.desk())
    exchange(station, other)
    assert (conflicts_of(station.desk()), len(queue(station))) == ([], 1)


def test_an_outage_closes_only_when_ended_with_every_call_accounted_for(station, desk, run):
    run("NEW NOISE; a", "NEW NOISE; b", "CAD! 1; 26-100", "CLOSE 2; GOA")
    with pytest.raises(Refused, match=r"not ended.*1 call not yet matched.*B-261221-002"):
        close(station, despite_warnings=True)
    end_outage(desk)
    with pytest.raises(Refused, match="WAIVE call; reason"):
        run("WAIVE 2")
    run("WAIVE 2; a test of the phones")
    close(station)
    assert standings(station) == ["closed"]


def test_closing_warns_of_a_position_not_heard_from_since_the_end(station, other, desk, run, clock):
    run("NEW NOISE; a", "CAD! 1; 26-100")
    key, before = other.log.identity.position.hex(), clock()
    clock.advance(minutes=1)
    end_outage(desk)
    with pytest.raises(NotClear, match="position C"):
        close(station, {key: before})
    with desk.log.rehearsal():
        assert close(station, {key: clock()}).warning == ""
    with desk.log.rehearsal():
        close(station, despite_warnings=True)
        assert "position C" in outages_of(desk.agency, False)[0].closing.closed_despite[0]
    type_at(other, "ON P1")
    exchange(station, other)
    assert close(station).warning == ""


def test_closing_warns_of_an_open_conflict(station, other, desk, run):
    call = run("NEW NOISE; a").call
    exchange(station, other)
    run("CLOSE 1; GOA", "CAD 1; 26-100")
    type_at(other, f"CLOSE {call.number}; UTL")
    exchange(station, other)
    run("CAD 1; 26-100")
    end_outage(desk)
    with pytest.raises(NotClear, match="1 conflict still open"):
        close(station)


def test_closing_warns_of_a_gap_in_the_paper_cards(station, desk, run):
    start_run(desk, Blank.CARD, 5)
    run("NEW FALL", "CAD! 1; 26-100", "@14:00 CARD B-C2; NOISE; as=GOA", "CAD LAST; 26-101")
    end_outage(desk)
    with pytest.raises(NotClear, match="lost calls: B-C0001"):
        close(station)


def test_a_call_that_arrives_after_the_closing_reopens_the_outage(station, other, desk, run, clock):
    run("NEW NOISE; a", "CAD! 1; 26-100")
    exchange(station, other)
    late = type_at(other, "NEW FALL; b").call
    clock.advance(hours=1)
    end_outage(desk)
    close(station, despite_warnings=True)
    exchange(station, other)
    assert (standings(station), queue(station)) == (["reopened"], [("b", "waiting")])
    run(f"CAD! {late.number}; 26-101")
    assert standings(station) == ["reopened"]
    close(station, despite_warnings=True)
    assert standings(station) == ["closed"]


def test_outages_that_overlap_are_one_and_every_call_is_in_just_one(
    station, other, desk, run, clock
):
    type_at(other, "NEW NOISE; a")
    run("NEW NOISE; b")
    exchange(station, other)
    clock.advance(hours=1)
    end_outage(desk)
    clock.advance(hours=5)
    run("@-120 NEW NOISE; c", "@2099-01-01T00:00 NEW NOISE; d", "@2001-01-01T00:00 NEW NOISE; e")
    ledger = Ledger(desk)
    found = [{e.summary[-1] for e in ledger.of(one)} for one in outages_of(desk.agency, False)]
    assert found == [{"a", "b", "e"}, {"c", "d"}]


def test_anyone_keys_a_supervisor_waives_and_an_administrator_closes(station, run):
    run("NEW NOISE; a", "NEW NOISE; b")
    station.agency.save(Operator("rlee", role=Role.CALL_TAKER))
    desk = station.desk_of("rlee", False)
    first, second = desk.calls.every(False)
    record_in_cad(desk, first, "26-100")
    with pytest.raises(Refused, match="supervisor"):
        waive(desk, second, "no reason")
    with pytest.raises(Refused, match="administrator"):
        close_outage(desk, Ledger(desk), outages_of(desk.agency, False)[0], {})


def test_closing_warns_of_a_card_that_was_never_sent(station, desk, run):
    run("NEW NOISE; a", "CAD! 1; 26-100")
    end_outage(desk)
    save_draft(desk, Draft("card", card=Card("9 Oak Ave")))
    with pytest.raises(NotClear, match="9 Oak Ave"):
        close(station)


def test_an_outage_does_not_close_over_a_held_call(station, other, desk, run):
    run("NEW NOISE; a", "CAD! 1; 26-100")
    exchange(station, other)
    revoke(station.agency, "C")
    type_at(other, "NOTE B-1; x", "NEW CARDIAC ARREST; b")
    station.log.accept(sealed(other))
    end_outage(desk)
    assert "C-261221-001" in conflicts_of(desk)[0].text
    with pytest.raises(Refused, match=r"C-261221-001 \(held"):
        close(station, despite_warnings=True)
