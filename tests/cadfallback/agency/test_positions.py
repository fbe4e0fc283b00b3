"""Enrolling and revoking, and what becomes of the entries of a position that is revoked."""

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
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.board.board import MINE, Board
from cadfallback.dispatch.cards.drafts import draft_of, save_draft, saved_drafts
from cadfallback.log.log import checked_header
from cadfallback.log.rebuilding import rebuild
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
from tests.support.refusals import refused


@pytest.fixture
def add(session, tmp_path):
    with ExitStack() as stack:
        yield lambda code, at=session: stack.enter_context(joined(at, tmp_path / code, code))


def codes(session):
    return [position.code for position in active_positions(session.agency)]


def take_in_without_keeping(session, events):
    """As from a backup, or as the last release did."""
    session.log.accept_checked({e: checked_header(e) for e in events}, (), is_own_past=True)


def choose(session, label, about):
    (conflict,) = (c for c in conflicts_of(session.context()) if about in c.text)
    next(c for c in conflict.choices if c.label.startswith(label)).carry_out(session.context())


def test_any_position_can_enroll_the_next(session, add):
    third = add("D", at=add("C"))
    type_at(third, "NEW FALL; from D")
    exchange(third, session)
    assert (codes(session), locations(session)) == (["B", "C", "D"], ["from D"])


def test_a_code_in_use_is_refused_until_it_is_revoked(session, add):
    add("C")
    with refused("position-exists", "There is a position C already"):
        enroll(session.agency, "c")
    revoke(session.agency, "c")
    enroll(session.agency, "C")
    assert codes(session) == ["B", "C"]


@pytest.mark.parametrize(
    ("code", "cause", "naming"), [("B", "own-position", "B"), ("Z", "no-such-position", "B, C")]
)
def test_only_another_position_that_exists_can_be_revoked(session, add, code, cause, naming):
    add("C")
    with refused(cause, naming):
        revoke(session.agency, code)


def test_only_an_administrator_enrolls_revokes_or_rules(session, add):
    other = add("C")
    session.agency.save(Operator("lee", role=Role.SUPERVISOR))
    revoke(session.agency, "C")
    type_at(other, "NEW FALL; late")
    exchange(session, other)
    context = session.context_of("lee", False)
    for act in (
        lambda: enroll(context.agency, "D"),
        lambda: revoke(context.agency, "C"),
        lambda: conflicts_of(context)[0].choices[0].carry_out(context),
    ):
        with refused("role-needed", "administrator role"):
            act()


def test_what_a_position_wrote_before_its_revocation_stays_and_the_rest_is_held(session, add):
    other = add("C")
    type_at(other, "NEW FALL; before")
    exchange(session, other)
    revoke(session.agency, "C")
    type_at(other, "NEW FIGHT; after", "CLOSE 1; GOA")
    exchange(session, other)
    assert locations(session) == ["before"]
    assert session.context().calls.open(False) != []
    first, second = conflicts_of(session.context())
    assert "Held from revoked position C: C-261221-002 (priority 1, FIGHT at after)" in first.text
    assert (first.bears_on_board, second.bears_on_board) == (True, False)
    assert verify(session.log).findings == []


def test_text_typed_onto_a_call_that_is_then_held_becomes_a_card_of_its_own(session, add):
    stolen, third = add("C"), add("D")
    revoke(session.agency, "C")
    call = type_at(stolen, "NEW FALL; after").call
    exchange(stolen, third)
    save_draft(third.context(), replace(draft_of(call, "d"), narrative="not breathing"))
    take_in_without_keeping(third, sealed(session))
    (draft,) = saved_drafts(third.context())
    assert (draft.call_id, draft.card.location, draft.narrative) == ("", "after", "not breathing")


def test_a_ruling_holds_everywhere_and_rejected_entries_are_kept(session, add):
    stolen, third = add("C"), add("D")
    revoke(session.agency, "C")
    type_at(stolen, "NEW FALL; real", "NEW FALL; hoax")
    exchange(session, stolen, third)
    choose(session, "Accept", "real")
    choose(third, "Reject", "hoax")
    exchange(session, third)
    for position in (session, third):
        rebuild(position.log)
        assert (locations(position), conflicts_of(position.context())) == (["real"], [])
        assert set(sealed(stolen)) <= set(sealed(position))


def test_a_rejection_is_not_undone_by_accident_and_can_be_looked_at_again(session, add):
    stolen = add("C")
    type_at(session, "NEW FALL; ours")
    revoke(session.agency, "C")
    type_at(stolen, "NEW FALL; real")
    exchange(session, stolen)
    choose(session, "Reject", "real")
    with refused("undo-of-ruling"):
        type_at(session, "UNDO")
    reconsider_rejected(session.agency)
    choose(session, "Accept", "real")
    assert locations(session) == ["ours", "real"]


def test_accepted_here_and_rejected_there_a_call_is_kept(session, add):
    stolen, third = add("C"), add("D")
    revoke(session.agency, "C")
    type_at(stolen, "NEW FALL; real")
    exchange(session, stolen, third)
    choose(session, "Reject", "real")
    choose(third, "Accept", "real")
    exchange(session, third)
    assert locations(session) == locations(third) == ["real"]


def test_a_revoked_position_cannot_let_itself_back_in_or_shut_others_out(session, add):
    stolen = add("C")
    revoke(session.agency, "C")
    minted = add("Z", at=stolen)
    type_at(minted, "NEW FALL; one", "NEW FALL; two")
    revoke(stolen.agency, "B")
    session.log.accept([*sealed(stolen), *sealed(minted)])
    assert (codes(session), locations(session)) == (["B"], [])
    choose(session, "Accept all", "at one")
    assert (codes(session), locations(session)) == (["B"], ["one", "two"])
    texts = " ".join(conflict.text for conflict in conflicts_of(session.context()))
    assert "could then read everything" in texts and "the revoking of position B" in texts


def test_a_revoked_position_cannot_backdate_an_entry_by_forking_its_chain(session, add):
    stolen = add("C")
    type_at(stolen, "NEW FALL; first")
    fork_here = stolen.log._tip
    type_at(stolen, "NEW FALL; second", "NEW FALL; third")
    exchange(session, stolen)
    revoke(session.agency, "C")
    stolen.log._tip = fork_here
    stolen.log._leave_chain_if_overtaken = lambda: None
    type_at(stolen, "NEW FALL; backdated")
    exchange(session, stolen)
    assert session.log.holdings.forks()
    assert locations(session) == ["first", "second", "third"]
    choose(session, "Accept", "backdated")
    assert "backdated" in locations(session)


def test_of_two_that_revoked_each_other_the_one_heard_first_stays(session, add):
    stolen, third = add("C"), add("D")
    revoke(session.agency, "C")
    revoke(stolen.agency, "B")
    third.log.accept(sealed(session))
    third.log.accept(sealed(stolen))
    assert codes(third) == ["B", "D"]


@pytest.mark.parametrize("seed", range(3))
def test_who_counts_does_not_depend_on_the_order_of_arrival(session, add, tmp_path, seed):
    stolen, third = add("C"), add("D")
    type_at(stolen, "NEW FALL; before")
    exchange(session, stolen)
    revoke(session.agency, "C")
    type_at(add("Z", at=stolen), "NEW FALL; minted")
    type_at(stolen, "NEW FALL; accepted", "NEW FALL; held")
    type_at(add("E", at=third), "NEW FALL; enrolled out of contact")
    exchange(session, stolen, third)
    choose(session, "Accept", "at accepted")
    with empty_position(session, tmp_path / "x", "X") as fresh:
        events = sealed(session)
        random.Random(seed).shuffle(events)
        for event in events:
            take_in_without_keeping(fresh, [event])
        assert (state_of(fresh), codes(fresh)) == (state_of(session), codes(session))
        assert locations(fresh) == ["accepted", "before"]
        assert verify(fresh.log).findings == []


def test_a_job_limits_what_is_mine_and_hides_nothing_that_nobody_has_placed(session, context):
    for name, discipline, zone in (
        ("E1", "fire", "North"),
        ("E2", "fire", "South"),
        ("P1", "police", ""),
        ("X1", "", ""),
    ):
        session.agency.save(RosterUnit(name, discipline=discipline, zone=zone))
    type_at(session, "NEW NOISE; police", "NEW STRUCTURE FIRE; fire", "NEW ODDITY; anyone")
    choose_job(session.agency, Job.DISPATCH, ["fire"], [" north", ""])
    board = Board(context)
    assert own_position(session.agency).job_text == "Dispatch: Fire, north"
    assert {call.card.location for call in board.pending(MINE)} == {"fire", "anyone"}
    assert [unit.name for unit in board.units_for(MINE)] == ["E1", "X1"]
