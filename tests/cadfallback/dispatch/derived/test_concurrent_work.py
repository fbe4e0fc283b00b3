"""What two positions show once they hear what each did without the other."""

import shutil

import pytest

from cadfallback.agency.editing import remove_entries
from cadfallback.agency.entries import RosterUnit
from cadfallback.log.verify import verify
from cadfallback.session.session import Session
from tests.support.agency import OPERATOR
from tests.support.conflicts import as_listed
from tests.support.positions import exchange, joined, sealed, type_at
from tests.support.refusals import refused


def test_the_more_urgent_priority_shows_until_a_person_settles_it(out_of_contact, run):
    assert out_of_contact("PRI 1 1", "PRI 1 3").card.priority == 1
    assert run("PRI 1 3").call.card.priority == 3


def test_a_safety_flag_stays_set(out_of_contact):
    assert out_of_contact("SET 1; safety=weapon", "SET 1; safety=weapon|SET 1; safety=").card.weapon


def test_everyone_who_was_asked_for_is_needed(out_of_contact):
    assert out_of_contact("SET 1; needs=fire", "SET 1; needs=ems").card.disciplines == (
        "ems",
        "fire",
    )


def test_of_two_locations_both_positions_show_the_same(out_of_contact):
    assert out_of_contact("LOC 1; east", "LOC 1; west").card.location in ("east", "west")


def test_edits_to_different_fields_both_count(out_of_contact):
    card = out_of_contact("LOC 1; 2 Sample St", "SET 1; name=Lee").card
    assert (card.location, card.caller_name) == ("2 Sample St", "Lee")


@pytest.mark.parametrize(
    ("unheard", "status"),
    [("NOTE 1; he is back", "pending"), ("D 1 P1", "active"), ("HOLD 1", "held")],
)
def test_a_call_stays_open_if_whoever_closed_it_had_not_heard_everything(
    out_of_contact, run, unheard, status
):
    assert out_of_contact("CLOSE 1; GOA", unheard).status == status
    assert run("CLOSE 1; GOA").call.status == "closed"


def test_a_call_closed_at_both_is_closed(out_of_contact):
    assert out_of_contact("CL P1; GOA", "CL P1; GOA", before="D 1 P1").status == "closed"


def test_a_call_reopened_at_one_and_finished_at_the_other_is_pending(out_of_contact):
    assert out_of_contact("CL P1|REOPEN 1", "CL P1; GOA", before="D 1 P1").status == "pending"


def test_calls_merged_into_each_other_both_stay_open(out_of_contact, context):
    out_of_contact("MERGE 1 2", "MERGE 2 1")
    assert len(context.calls.open(False)) == 2


@pytest.mark.parametrize(
    ("first", "second", "status"),
    [("D 1 P1", "OFF P1", "dispatched"), ("ON P1", "OUT P1", "out"), ("ON P1", "OFF P1", "off")],
)
def test_a_unit_shows_the_status_that_least_invites_sending_it(
    out_of_contact, context, first, second, status
):
    out_of_contact(first, second)
    assert context.unit("P1").status == status


def test_a_unit_cleared_here_and_transporting_there_stays_busy(out_of_contact, context, run):
    assert out_of_contact("CL P1; GOA", "TR P1", before="D 1 P1").status == "active"
    assert context.unit("P1").status == "transporting"
    assert run("CL P1; ARREST").call.disposition == "ARREST"
    assert context.unit("P1").status == "available"


def test_a_unit_sent_to_two_calls_shows_both(out_of_contact, context):
    out_of_contact("D 1 P1", "D 2 P1")
    assert sorted(trip.call.short_number for trip in context.unit("P1").trips) == ["B-001", "B-002"]


def test_two_removals_do_not_undo_each_other(out_of_contact):
    assert out_of_contact("FREE P1", "FREE P2", before="D 1 P1 P2").open_assignments == []


def test_a_unit_removed_here_and_put_back_there_stays(session, other):
    type_at(session, "ON P1")
    exchange(session, other)
    for position in (session, other):
        remove_entries(position.agency, RosterUnit, ["P1"])
    type_at(other, "ON P1")
    exchange(session, other)
    assert list(session.agency.roster(False)) == ["P1"]


def test_an_update_may_arrive_before_its_call(session, other):
    type_at(session, "ON P1", "NEW NOISE")
    earlier = sealed(session)
    call = type_at(session, "PRI 1 1", "NOTE 1; x", "D 1 P1").call
    assert other.log.accept(sealed(session)[len(earlier) :]) == 3
    assert other.context().calls.count(False) == 0
    assert other.log.accept(sealed(session)) == len(earlier)
    assert other.context().call(call.id) == call


def test_a_cloned_disk_forks_no_chain_and_calls_with_one_number_both_survive(
    session, data, clock, tmp_path
):
    clone = shutil.copytree(data, tmp_path / "clone")
    with Session(clone / "store.db", session.keys, OPERATOR, clock=clock) as copy:
        type_at(session, "NEW NOISE")
        type_at(copy, "NEW FALL")
        exchange(session, copy)
    calls = sorted((c.bare_number, c.card.type) for c in session.context().calls.every(False))
    assert calls == [("B-261221-001", "FALL"), ("B-261221-001", "NOISE")]
    assert verify(session.log).findings == []


def test_a_second_assignment_is_refused_here_and_flagged_if_it_was_made_out_of_contact(
    session, run, tmp_path
):
    first = run("ON P1", "NEW NOISE").call.number
    second = run("NEW FALL").call.number
    with joined(session, tmp_path / "c", "C") as other:
        run("D 1 P1")
        with refused("unit-not-free", f"P1 is on {first}"):
            run("D 2 P1")
        type_at(other, "D 2 P1")
        exchange(session, other)
        for position in (session, other):
            assert [conflict.kind for conflict in as_listed(position)] == ["unit-on-two-calls"]
            trips = position.context().unit("P1").trips
            assert sorted(trip.call.number for trip in trips) == [first, second]


def test_closing_a_call_can_be_undone_when_both_sides_sent_one_unit(out_of_contact, run, context):
    call = out_of_contact("D 1 P1", "D 1 P1")
    run("CLOSE 1; UTL", "UNDO")
    assert context.unit("P1").call.id == call.id


def test_closing_a_call_does_not_free_a_unit_that_went_out_unheard(out_of_contact, run, context):
    out_of_contact("D 1 P1 P2", "OUT P1; flat tire")
    run("CLOSE 1; UTL")
    assert (context.unit("P1").status, context.unit("P2").status) == ("out", "available")
