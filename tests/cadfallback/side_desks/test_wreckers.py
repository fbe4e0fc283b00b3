import pytest

from cadfallback.agency.editing import save_entry
from cadfallback.side_desks.records import Wrecker
from cadfallback.side_desks.wreckers import Rotation
from tests.support.positions import exchange, type_at
from tests.support.refusals import refused


@pytest.fixture
def call(run, context):
    for name in ("Ace Tow", "Best", "Best Two"):
        save_entry(context.agency, Wrecker(name, phone="555-0161"))
    return run("NEW CRASH; 2 Oak Ave", "NEW CRASH; 1 Elm St").call


def order(context):
    return [turn.wrecker.key for turn in Rotation(context).turns]


def test_wreckers_are_called_in_rotation_whatever_the_clock_says(run, clock, call, last_line):
    assert last_line(run("TOW 2").call) == "Wrecker called: ACE TOW, 555-0161, in turn"
    called = []
    for _ in range(3):
        clock.advance(hours=-1)
        called.append(run("TOW 1").text.partition(",")[0])
    assert called == ["Call BEST", "Call BEST TWO", "Call ACE TOW"]


def test_going_out_of_turn_needs_a_reason_and_uses_up_no_turn(run, context, call, last_line):
    with refused("out-of-turn", "ACE TOW's turn"):
        run("TOW 2; best")
    run("TOW 2; best; Owner's request")
    assert last_line(call).endswith("BEST, 555-0161, out of turn: Owner's request")
    assert order(context) == ["ACE TOW", "BEST", "BEST TWO"]


def test_the_company_in_turn_can_be_named_by_the_start_of_its_name(run, context, call):
    run("TOW 2; ace")
    assert order(context)[-1] == "ACE TOW"
    with refused("ambiguous-company"):
        run("TOW 1; bes; On scene")


def test_an_owner_may_ask_for_a_company_that_is_not_listed(run):
    with refused("no-wrecker-available"):
        run("NEW CRASH; 1 Elm St", "TOW 1")
    assert "AUTO CLUB, out of turn" in run("TOW 1; Auto Club; Owner's request").text


def test_a_company_that_fails_is_recorded_and_passed_over(run, context, call):
    assert "Pass over ACE TOW. Call BEST," in run("TOW 2", "NOTOW 2").text
    assert "No wrecker" in run("NOTOW 2; Declined", "NOTOW 2").warning
    assert [tow.failure for tow in Rotation(context).tows] == ["No answer", "Declined", "No answer"]
    with refused("no-wrecker-available"):
        run("TOW 2")


def test_undo_gives_a_company_its_turn_back(run, context, call):
    run("TOW 2", "NOTOW 2", "UNDO")
    assert (order(context)[0], Rotation(context).coming_to(call.id).company) == ("BEST", "ACE TOW")
    run("UNDO")
    assert order(context)[0] == "ACE TOW"


def test_positions_agree_on_the_rotation_after_a_partition(session, context, call, second):
    type_at(session, "TOW 1", "TOW 1")
    type_at(second, "TOW 2")
    exchange(session, second)
    assert order(context) == order(second.context()) == ["BEST TWO", "ACE TOW", "BEST"]


def test_a_drill_uses_up_no_real_turn(session, context, call):
    type_at(session, "NEW CRASH; 3 Elm St", "TOW 1", drill=True)
    assert (order(context)[0], order(session.context(drill=True))[0]) == ("ACE TOW", "BEST")


def test_cabs_called_are_noted(run, call, last_line):
    assert last_line(run("CAB 2; Pretend Cab").call) == "Cab called: Pretend Cab"
