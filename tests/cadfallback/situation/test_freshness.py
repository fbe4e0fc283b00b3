"""When the situation says that it is out of date."""

import pytest

from cadfallback.agency.people import Role
from cadfallback.agency.positions import own_position
from cadfallback.dispatch.board.board import Board
from cadfallback.situation.freshness import INCOMPLETE, UNREADABLE, Contact, FreshnessWatch
from tests.support.getting_in import hire
from tests.support.positions import exchange, joined, sealed, type_at


@pytest.fixture
def others(session, tmp_path):
    with joined(session, tmp_path / "C", "C") as c, joined(session, tmp_path / "D", "D") as d:
        yield c, d


def heard(other, at, is_in_touch=False):
    return Contact(own_position(other.agency), is_in_touch, at)


def judge(context, *contacts):
    return FreshnessWatch(Board(context)).judge(contacts)


def test_it_is_true_as_of_when_the_dispatching_position_was_last_heard(session, others, clock):
    c, d = others
    type_at(c, "ON P1", "NEW NOISE; 1 Elm St", "D LAST P1")
    exchange(session, c, d)
    then = clock.now
    assert judge(session.context(), heard(c, then, True), heard(d, None)) == (then, ())
    clock.advance(minutes=5)
    found = judge(session.context(), heard(c, then), heard(d, clock.now, True))
    assert found == (then, ("Out of touch with position C",))


def test_spare_laptops_that_are_off_do_not_make_the_dispatchers_own_stale(
    context, run, others, clock
):
    assert judge(context, heard(others[0], None)).reasons == ()
    run("ON P1", "NEW NOISE; 1 Elm St", "D LAST P1")
    assert judge(context, heard(others[0], clock.now - 9000)).reasons == ()


def test_a_viewer_who_hears_nobody_is_not_shown_a_quiet_night(session, others):
    hire(session, "chief", Role.VIEWER)
    found = judge(session.context_of("chief", False), *(heard(one, None) for one in others))
    assert found == (None, ("Nothing has been heard from positions C and D",))


def test_missing_entries_make_it_stale(session, others):
    type_at(others[0], "NEW NOISE; 1 Elm St", "NEW FALL; 2 Elm St")
    session.log.accept(sealed(others[0])[-1:])
    assert INCOMPLETE in judge(session.context()).reasons


def test_a_fault_keeps_the_time_of_the_last_good_reading(context, clock):
    watch = FreshnessWatch(Board(context))
    then = watch.judge([]).as_of
    clock.advance(minutes=3)
    assert watch.judge([], [UNREADABLE]) == (then, (UNREADABLE,))
    assert watch.judge([]) == (clock.now, ())
