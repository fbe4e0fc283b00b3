"""Two calls that were given one number."""

import pytest

from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.derived.numbering import suffixes_for
from cadfallback.dispatch.language.call_numbers import call_meant, shortest_name
from cadfallback.log.verify import verify
from tests.support.conflicts import choose, kinds_at
from tests.support.positions import empty_position, exchange, state_of, type_at
from tests.support.refusals import refused


@pytest.fixture
def clone(session, tmp_path):
    with empty_position(session, tmp_path / "clone", "B") as clone:
        exchange(session, clone)
        type_at(session, "NEW NOISE")
        type_at(clone, "NEW FALL")
        exchange(session, clone)
        yield clone


def numbers(session):
    return sorted(call.number for call in session.context().calls.every(False))


def test_both_calls_get_a_letter_at_once_and_the_same_everywhere(session, clone):
    assert numbers(session) == ["B-261221-001A", "B-261221-001B"]
    assert state_of(session) == state_of(clone)
    assert kinds_at(session) == ["number-used-twice"]


@pytest.mark.parametrize("typed", ["1b", "B-1B", "001B", "B-261221-001B"])
def test_a_call_is_typed_with_its_letter(clone, context, typed):
    call = call_meant(context, typed)
    assert call.short_number == "B-001B"
    assert call_meant(context, shortest_name(context, call)) == call
    assert context.calls.search(False, call.number, 9) == [call]


@pytest.mark.parametrize("typed", ["1", "B-261221-001"])
def test_the_bare_number_means_neither_even_once_one_is_closed(clone, run, typed):
    run("CLOSE 1A; GOA")
    with refused("ambiguous-letter", r"is the number of B-001A \(\w+\) and B-001B .* Add the"):
        run(f"NOTE {typed}; which?")


def test_a_renumbered_call_keeps_its_old_number_in_its_timeline_and_in_search(
    session, clone, context
):
    call = choose(clone, "Renumber B-001B").call
    exchange(session, clone)
    assert (numbers(session), kinds_at(session)) == (["B-261221-001", "B-261221-002"], [])
    assert timeline_of(context, call.id)[-1].text == "Renumbered from B-261221-001 to B-261221-002"
    assert call in context.calls.search(False, "B-261221-001", 9)
    assert verify(session.log).findings == []


def test_renumbering_does_not_reopen_a_call_closed_meanwhile(session, clone, context, run):
    closed = run("CLOSE 1B; GOA").call
    choose(clone, "Renumber B-001B")
    exchange(session, clone)
    assert (context.call(closed.id).status, kinds_at(session)) == ("closed", [])


def test_a_call_renumbered_here_does_not_become_the_last_made_here(session, clone, other):
    exchange(session, other)
    own = type_at(other, "NEW FIGHT").call
    exchange(session, other)
    assert choose(other, "Renumber B-001A").call.number == "C-261221-002"
    assert call_meant(other.context(), "LAST") == own


def test_a_number_that_both_calls_gave_up_is_not_given_again(session, clone, other, tmp_path):
    with empty_position(session, tmp_path / "d", "D") as third:
        exchange(session, other, third)
        choose(other, "Renumber B-001A")
        choose(third, "Renumber B-001B")
        exchange(session, other, third)
    assert (numbers(session), kinds_at(session)) == (["C-261221-001", "D-261221-001"], [])
    assert type_at(session, "NEW FIGHT").call.number == "B-261221-002"
    with refused("ambiguous-call", "fits C-261221-001 and D-261221-001"):
        call_meant(session.context(), "B-261221-001")


def test_the_other_call_is_named_as_changed_when_it_gains_or_loses_its_letter(
    clone, context, session
):
    first, second = (call_meant(context, typed).id for typed in ("1A", "1B"))
    assert first in context.calls.namesakes(False, [second])
    choose(session, "Renumber B-001B")
    assert first in context.calls.namesakes(False, [second])


def test_letters_never_run_out():
    letters = list(suffixes_for([f"{n:03d}" for n in range(60)]).values())
    assert (letters[25:28], len(set(letters))) == (["Z", "AA", "AB"], 60)


def test_the_board_follows_a_call_that_gains_or_loses_its_letter(session, context, run, tmp_path):
    with empty_position(session, tmp_path / "clone", "B") as clone:
        exchange(session, clone)
        run("NEW NOISE")
        board = Board(context)
        type_at(clone, "NEW FALL")
        exchange(session, clone)
    board.refresh()
    assert sorted(call.short_number for call in board.pending()) == ["B-001A", "B-001B"]
    choose(session, "Renumber B-001B")
    board.refresh()
    assert sorted(call.short_number for call in board.pending()) == ["B-001", "B-002"]
