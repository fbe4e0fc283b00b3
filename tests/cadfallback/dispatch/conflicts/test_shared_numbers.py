"""Two calls that were given one number."""

import pytest

from cadfallback.dispatch.board import Board
from cadfallback.dispatch.derived.numbering import twin_letters
from cadfallback.dispatch.language.numbers import call_meant, shortest_name
from cadfallback.dispatch.timeline import timeline_of
from cadfallback.errors import Refused
from cadfallback.log.verify import verify
from tests.support.conflicts import choose, kinds_at
from tests.support.positions import empty_position, exchange, state_of, type_at


@pytest.fixture
def clone(station, tmp_path):
    with empty_position(station, tmp_path / "clone", "B") as clone:
        exchange(station, clone)
        type_at(station, "NEW NOISE")
        type_at(clone, "NEW FALL")
        exchange(station, clone)
        yield clone


def numbers(station):
    return sorted(call.number for call in station.desk().calls.every(False))


def test_both_calls_get_a_letter_at_once_and_the_same_everywhere(station, clone):
    assert numbers(station) == ["B-261221-001A", "B-261221-001B"]
    assert state_of(station) == state_of(clone)
    assert kinds_at(station) == ["number-used-twice"]


@pytest.mark.parametrize("typed", ["1b", "B-1B", "001B", "B-261221-001B"])
def test_a_call_is_typed_with_its_letter(clone, desk, typed):
    call = call_meant(desk, typed)
    assert call.short_number == "B-001B"
    assert call_meant(desk, shortest_name(desk, call)) == call
    assert desk.calls.search(False, call.number, 9) == [call]


@pytest.mark.parametrize("typed", ["1", "B-261221-001"])
def test_the_bare_number_means_neither_even_once_one_is_closed(clone, run, typed):
    run("CLOSE 1A; GOA")
    with pytest.raises(Refused, match=r"is the number of B-001A \(\w+\) and B-001B .* Add the"):
        run(f"NOTE {typed}; which?")


def test_a_renumbered_call_keeps_its_old_number_in_its_timeline_and_in_search(station, clone, desk):
    call = choose(clone, "Renumber B-001B").call
    exchange(station, clone)
    assert (numbers(station), kinds_at(station)) == (["B-261221-001", "B-261221-002"], [])
    assert timeline_of(desk, call.id)[-1].text == "Renumbered from B-261221-001 to B-261221-002"
    assert call in desk.calls.search(False, "B-261221-001", 9)
    assert verify(station.log).findings == []


def test_renumbering_does_not_reopen_a_call_closed_meanwhile(station, clone, desk, run):
    closed = run("CLOSE 1B; GOA").call
    choose(clone, "Renumber B-001B")
    exchange(station, clone)
    assert (desk.call(closed.id).status, kinds_at(station)) == ("closed", [])


def test_a_call_renumbered_here_does_not_become_the_last_made_here(station, clone, other):
    exchange(station, other)
    own = type_at(other, "NEW FIGHT").call
    exchange(station, other)
    assert choose(other, "Renumber B-001A").call.number == "C-261221-002"
    assert call_meant(other.desk(), "LAST") == own


def test_a_number_that_both_calls_gave_up_is_not_given_again(station, clone, other, tmp_path):
    with empty_position(station, tmp_path / "d", "D") as third:
        exchange(station, other, third)
        choose(other, "Renumber B-001A")
        choose(third, "Renumber B-001B")
        exchange(station, other, third)
    assert (numbers(station), kinds_at(station)) == (["C-261221-001", "D-261221-001"], [])
    assert type_at(station, "NEW FIGHT").call.number == "B-261221-002"
    with pytest.raises(Refused, match="fits C-261221-001 and D-261221-001"):
        call_meant(station.desk(), "B-261221-001")


def test_the_other_call_is_named_as_changed_when_it_gains_or_loses_its_letter(clone, desk, station):
    first, second = (call_meant(desk, typed).id for typed in ("1A", "1B"))
    assert first in desk.calls.namesakes(False, [second])
    choose(station, "Renumber B-001B")
    assert first in desk.calls.namesakes(False, [second])


def test_letters_never_run_out():
    letters = list(twin_letters([f"{n:03d}" for n in range(60)]).values())
    assert (letters[25:28], len(set(letters))) == (["Z", "AA", "AB"], 60)


def test_the_board_follows_a_call_that_gains_or_loses_its_letter(station, desk, run, tmp_path):
    with empty_position(station, tmp_path / "clone", "B") as clone:
        exchange(station, clone)
        run("NEW NOISE")
        board = Board(desk)
        type_at(clone, "NEW FALL")
        exchange(station, clone)
    board.refresh()
    assert sorted(call.short_number for call in board.pending()) == ["B-001A", "B-001B"]
    choose(station, "Renumber B-001B")
    board.refresh()
    assert sorted(call.short_number for call in board.pending()) == ["B-001", "B-002"]
