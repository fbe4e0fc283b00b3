"""Enrolling and revoking, and what becomes of the entries of a position that is shut out."""

import random
from contextlib import ExitStack

import pytest
from msgspec.structs import replace

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.people import Job, Operator, Role
from cadfallback.agency.positions import (
    active_positions,
    choose_job,
    enroll,
    own_position,
    reconsider_rejected,
    revoke,
)
from cadfallback.dispatch.board import MINE, Board
from cadfallback.dispatch.conflicts.listing import conflicts_of
from cadfallback.dispatch.drafts import draft_of, save_draft, saved_drafts
from cadfallback.errors import Refused
from cadfallback.log.log import checked_header
from cadfallback.log.verify import verify
from tests.support.positions import (
    empty_position,
    exchange,
    joined,
    locations,
    sealed,
    state_of,
    type_at,
)


@pytest.fixture
def add(station, tmp_path):
    with ExitStack() as stack:
        yield lambda code, at=station: stack.enter_context(joined(at, tmp_path / code, code))


def codes(station):
    return [position.code for position in active_positions(station.agency)]


def take_in_without_keeping(station, events):
    """As from a backup, or as the last release did."""
    station.log.accept_checked({e: checked_header(e) for e in events}, (), is_own_past=True)


def choose(station, label, about):
    (conflict,) = (c for c in conflicts_of(station.desk()) if about in c.text)
    next(c for c in conflict.choices if c.label.startswith(label)).carry_out(station.desk())


def test_any_position_can_enroll_the_next(station, add):
    third = add("D", at=add("C"))
    type_at(third, "NEW FALL; from D")
    exchange(third, station)
    assert (codes(station), locations(station)) == (["B", "C", "D"], ["from D"])


def test_a_code_in_use_is_refused_until_it_is_revoked(station, add):
    add("C")
    with pytest.raises(Refused, match="There is a position C already"):
        enroll(station.agency, "c")
    revoke(station.agency, "c")
    enroll(station.agency, "C")
    assert codes(station) == ["B", "C"]


@pytest.mark.parametrize(("code", "cause"), [("B", "another position"), ("Z", "are B, C")])
def test_only_another_position_that_exists_can_be_revoked(station, add, code, cause):
    add("C")
    with pytest.raises(Refused, match=cause):
        revoke(station.agency, code)


def test_only_an_administrator_enrolls_revokes_or_rules(station, add):
    other = add("C")
    station.agency.save(Operator("lee", role=Role.SUPERVISOR))
    revoke(station.agency, "C")
    type_at(other, "NEW FALL; late")
    exchange(station, other)
    desk = station.desk_of("lee", False)
    for act in (
        lambda: enroll(desk.agency, "D"),
        lambda: revoke(desk.agency, "C"),
        lambda: conflicts_of(desk)[0].choices[0].carry_out(desk),
    ):
        with pytest.raises(Refused, match="administrator role"):
            act()


def test_what_a_position_wrote_before_its_revocation_stays_and_the_rest_is_held(station, add):
    other = add("C")
    type_at(other, "NEW FALL; before")
    exchange(station, other)
    revoke(station.agency, "C")
    type_at(other, "NEW FIGHT; after", "CLOSE 1; GOA")
    exchange(station, other)
    assert locations(station) == ["before"]
    assert station.desk().calls.open(False) != []
    first, second = conflicts_of(station.desk())
    assert "Held from revoked position C: C-261221-002 (priority 1, FIGHT at after)" in first.text
    assert (first.bears_on_board, second.bears_on_board) == (True, False)
    assert verify(station.log).findings == []


def test_text_typed_onto_a_call_that_is_then_held_becomes_a_card_of_its_own(station, add):
    stolen, third = add("C"), add("D")
    revoke(station.agency, "C")
    call = type_at(stolen, "NEW FALL; after").call
    exchange(stolen, third)
    save_draft(third.desk(), replace(draft_of(call, "d"), narrative="not breathing"))
    take_in_without_keeping(third, sealed(station))
    (draft,) = saved_drafts(third.desk())
    assert (draft.call_id, draft.card.location, draft.narrative) == ("", "after", "not breathing")


def test_a_ruling_holds_everywhere_and_rejected_entries_are_kept(station, add):
    stolen, third = add("C"), add("D")
    revoke(station.agency, "C")
    type_at(stolen, "NEW FALL; real", "NEW FALL; hoax")
    exchange(station, stolen, third)
    choose(station, "Accept", "real")
    choose(third, "Reject", "hoax")
    exchange(station, third)
    for position in (station, third):
        position.log.rebuild()
        assert (locations(position), conflicts_of(position.desk())) == (["real"], [])
        assert set(sealed(stolen)) <= set(sealed(position))


def test_a_rejection_is_not_undone_by_accident_and_can_be_looked_at_again(station, add):
    stolen = add("C")
    type_at(station, "NEW FALL; ours")
    revoke(station.agency, "C")
    type_at(stolen, "NEW FALL; real")
    exchange(station, stolen)
    choose(station, "Reject", "real")
    with pytest.raises(Refused, match="use Set-up, Positions"):
        type_at(station, "UNDO")
    reconsider_rejected(station.agency)
    choose(station, "Accept", "real")
    assert locations(station) == ["ours", "real"]


def test_accepted_here_and_rejected_there_a_call_is_kept(station, add):
    stolen, third = add("C"), add("D")
    revoke(station.agency, "C")
    type_at(stolen, "NEW FALL; real")
    exchange(station, stolen, third)
    choose(station, "Reject", "real")
    choose(third, "Accept", "real")
    exchange(station, third)
    assert locations(station) == locations(third) == ["real"]


def test_a_revoked_position_cannot_let_itself_back_in_or_shut_others_out(station, add):
    stolen = add("C")
    revoke(station.agency, "C")
    minted = add("Z", at=stolen)
    type_at(minted, "NEW FALL; one", "NEW FALL; two")
    revoke(stolen.agency, "B")
    station.log.accept([*sealed(stolen), *sealed(minted)])
    assert (codes(station), locations(station)) == (["B"], [])
    choose(station, "Accept all", "at one")
    assert (codes(station), locations(station)) == (["B"], ["one", "two"])
    texts = " ".join(conflict.text for conflict in conflicts_of(station.desk()))
    assert "could then read everything" in texts and "the revoking of position B" in texts


def test_a_revoked_position_cannot_backdate_an_entry_by_forking_its_chain(station, add):
    stolen = add("C")
    type_at(stolen, "NEW FALL; first")
    fork_here = stolen.log._tip
    type_at(stolen, "NEW FALL; second", "NEW FALL; third")
    exchange(station, stolen)
    revoke(station.agency, "C")
    stolen.log._tip = fork_here
    stolen.log._leave_chain_if_overtaken = lambda: None
    type_at(stolen, "NEW FALL; backdated")
    exchange(station, stolen)
    assert station.log.holdings.forks()
    assert locations(station) == ["first", "second", "third"]
    choose(station, "Accept", "backdated")
    assert "backdated" in locations(station)


def test_of_two_that_revoked_each_other_the_one_heard_first_stays(station, add):
    stolen, third = add("C"), add("D")
    revoke(station.agency, "C")
    revoke(stolen.agency, "B")
    third.log.accept(sealed(station))
    third.log.accept(sealed(stolen))
    assert codes(third) == ["B", "D"]


@pytest.mark.parametrize("seed", range(3))
def test_who_counts_does_not_depend_on_the_order_of_arrival(station, add, tmp_path, seed):
    stolen, third = add("C"), add("D")
    type_at(stolen, "NEW FALL; before")
    exchange(station, stolen)
    revoke(station.agency, "C")
    type_at(add("Z", at=stolen), "NEW FALL; minted")
    type_at(stolen, "NEW FALL; accepted", "NEW FALL; held")
    type_at(add("E", at=third), "NEW FALL; enrolled apart")
    exchange(station, stolen, third)
    choose(station, "Accept", "at accepted")
    with empty_position(station, tmp_path / "x", "X") as fresh:
        events = sealed(station)
        random.Random(seed).shuffle(events)
        for event in events:
            take_in_without_keeping(fresh, [event])
        assert (state_of(fresh), codes(fresh)) == (state_of(station), codes(station))
        assert locations(fresh) == ["accepted", "before"]
        assert verify(fresh.log).findings == []


def test_a_job_limits_what_is_mine_and_hides_nothing_that_nobody_has_placed(station, desk):
    for name, discipline, zone in (
        ("E1", "fire", "North"),
        ("E2", "fire", "South"),
        ("P1", "police", ""),
        ("X1", "", ""),
    ):
        station.agency.save(RosterUnit(name, discipline=discipline, zone=zone))
    type_at(station, "NEW NOISE; police", "NEW STRUCTURE FIRE; fire", "NEW ODDITY; anyone")
    choose_job(station.agency, Job.DISPATCH, ["fire"], [" north", ""])
    board = Board(desk)
    assert own_position(station.agency).job_text == "Dispatch: Fire, north"
    assert {call.card.location for call in board.pending(MINE)} == {"fire", "anyone"}
    assert [unit.name for unit in board.units_for(MINE)] == ["E1", "X1"]
