"""Who may change a priority, and an agency's own levels."""

import pytest

from cadfallback.agency.editing import remove_entries, save_entry
from cadfallback.agency.entries import Priority
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.lifecycle import take_call
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.calls.undo import take_back
from cadfallback.dispatch.model.card import Card
from cadfallback.paper.records import Blank
from cadfallback.paper.stock import start_run
from tests.support.refusals import refused
from tests.support.rules import alerts_at, kinds_at


def test_the_default_types_have_the_priorities_of_their_kind(run):
    kinds = ("SHOOTING", "BURGLARY NOW", "CRASH INJURY", "LARCENY", "PARKING", "TRANSPORT")
    assert [run(f"NEW {kind}").call.card.priority for kind in kinds] == [1, 1, 1, 2, 3, 3]


def test_a_telecommunicator_may_raise_a_priority_and_not_lower_it(as_dispatcher, context):
    call = as_dispatcher("NEW PARKING; 1 Elm St", "PRI LAST 1; blocking a hydrant").call
    assert timeline_of(context, call.id)[-1].text == "Priority: 3 → 1 – blocking a hydrant"
    for lowering in ("PRI LAST 2; gone", "SET LAST; p=3"):
        with refused("role-needed", "supervisor role to lower a priority"):
            as_dispatcher(lowering)
    assert as_dispatcher("UNDO").call.card.priority == 3


def test_a_supervisor_may_raise_or_lower_it_and_is_reminded_of_the_reason(run):
    assert run("NEW LARCENY", "PRI LAST 1", "PRI LAST 2; suspect has left").warning == ""
    assert run("PRI LAST 3").warning == "No reason for lowering it is on record."


def test_taking_back_someone_elses_raise_is_lowering_it(session, run, context, as_dispatcher):
    call = run("NEW PARKING; 1 Elm St", "PRI LAST 1").call
    with refused("role-needed", "lower a priority"):
        take_back(session.context_of("rlee", False), call.id, timeline_of(context, call.id)[-1].id)
    assert context.call(call.id).card.priority == 1


def test_there_can_be_nine_levels_and_no_more(session, run):
    for level in range(4, 10):
        save_entry(session.agency, Priority(str(level), name=f"Level {level}"))
    assert run("NEW PARKING; 1 Elm St; p=9").call.card.priority == 9
    with refused("level-gap"):
        save_entry(session.agency, Priority("10"))


def test_each_level_follows_the_rule_and_the_wait_that_it_is_given(session, run, clock):
    save_entry(session.agency, Priority("2", name="Prompt", rule="urgent"), "2")
    save_entry(session.agency, Priority("3", name="Report", rule="normal", wait_minutes=45), "3")
    run("NEW LARCENY", "NEW PARKING")
    clock.advance(minutes=44)
    assert kinds_at(session) == ["urgent-waiting"]
    clock.advance(minutes=1)
    assert kinds_at(session) == ["urgent-waiting", "overdue"]


def test_a_call_keeps_a_level_that_is_removed_and_can_still_be_changed(session, run):
    run("NEW PARKING; 1 Elm St")
    remove_entries(session.agency, Priority, ["3"])
    assert run("LOC LAST; 2 Elm St").call.card.priority == 3
    assert run("NEW PARKING").call.card.priority == 2


@pytest.mark.parametrize(
    "flags", ["weapon", "injury", "in progress", "weapon, injury, in progress"]
)
def test_a_danger_flag_makes_a_call_urgent(as_dispatcher, flags):
    assert as_dispatcher(f"NEW PARKING; 1 Elm St; safety={flags}").call.card.priority == 1
    assert as_dispatcher(f"NEW PARKING; 2 Elm St; p=3; safety={flags}").call.card.priority == 1
    later = as_dispatcher("NEW PARKING; 3 Elm St", f"SET LAST; safety={flags}")
    assert later.call.card.priority == 1


def test_a_flagged_call_that_a_supervisor_lowered_rises_only_for_another_flag(run):
    run("NEW NOISE; 1 Elm St; safety=in progress", "PRI 1 3; only a party")
    assert run("SET 1; name=Lee").call.card.priority == 3
    assert run("SET 1; safety=weapon").call.card.priority == 1


def test_marking_one_flag_leaves_the_others(run):
    run("NEW FIGHT; 1 Elm St; safety=weapon")
    assert run("SET 1; safety=injury").call.card.safety == ["Weapon", "Injury"]
    assert run("SET 1; safety=no weapon, hazard").call.card.safety == ["Injury", "Hazard"]
    assert run("SET 1; safety=").call.card.safety == []


@pytest.mark.parametrize("line", ["NEW ZXQV; 1 Elm St", "NEW ; 1 Elm St"])
def test_a_call_that_nobody_has_judged_alerts_at_once_and_sorts_with_the_urgent(
    session, run, clock, line
):
    run("NEW SHOOTING; 2 Elm St", "NEW LARCENY; 3 Elm St", "HOLDALL P2; Lt Roe")
    clock.advance(seconds=1)
    unknown = run(line).call
    clock.advance(seconds=1)
    run("NEW ROBBERY; 4 Elm St")
    order = [call.card.location for call in Board(session.context()).pending()]
    assert order == ["2 Elm St", "1 Elm St", "4 Elm St", "3 Elm St"]
    (alert,) = (alert for alert in alerts_at(session) if alert.kind == "priority-unset")
    assert (alert.calls, alert.severity) == ([unknown], "urgent")


@pytest.mark.parametrize(
    ("line", "level"),
    [
        *(("PRI 1 1", 1), ("PRI 1 2", 2), ("PRI 1 3", 3), ("SET 1; p=2", 2)),
        *(("SET 1; type=NOISE", 2), ("SET 1; safety=weapon", 1)),
    ],
)
def test_anyone_may_judge_such_a_call(session, as_dispatcher, line, level):
    call = as_dispatcher("NEW ZXQV; 1 Elm St", line).call
    assert (call.card.priority, call.priority_unset) == (level, False)
    assert "priority-unset" not in kinds_at(session)
    assert as_dispatcher("UNDO").call.priority_unset


def test_holding_or_adding_to_such_a_call_does_not_judge_it(session, run):
    run("NEW ZXQV; 1 Elm St", "NOTE 1; x", "LOC 1; 2 Elm St", "SET 1; type=QVZX", "HOLD 1")
    assert kinds_at(session) == ["priority-unset"]
    with refused("not-for-telephone", "how urgent"):
        run("TELE! 1")


def test_its_alert_rests_while_a_unit_is_on_it(session, run):
    run("ON P1", "NEW ZXQV; 1 Elm St", "D 1 P1")
    assert kinds_at(session) == []
    run("FREE P1")
    assert kinds_at(session) == ["priority-unset"]


def test_a_priority_that_was_chosen_is_not_in_doubt(session, run):
    assert not run("NEW ZXQV; 1 Elm St; p=2").call.priority_unset
    assert kinds_at(session) == []


def test_a_routine_call_that_gains_an_unknown_type_or_caller_is_in_doubt_again(run):
    assert run("NEW PARKING; 1 Elm St", "SET 1; type=ZXQV").call.priority_unset
    assert run("NEW PARKING; 2 Elm St", "NEW ZXQV; 2 Elm St", "MERGE 3 2").call.priority_unset
    assert not run("NEW SHOOTING; 2 Elm St", "MERGE 4 2").call.priority_unset


def test_replayed_and_paper_calls_keep_their_priority_and_raise_no_doubt(context, run):
    card = Card("1 Elm St", "ZXQV", weapon=True)
    replayed = take_call(context, card, is_history=True).call
    assert (replayed.card.priority, replayed.priority_unset) == (2, False)
    start_run(context, Blank.CARD, 3)
    assert not run("@-9 CARD! B-C1; ZXQV; 2 Elm St; as=GOA").call.priority_unset


@pytest.mark.parametrize("kind", ["PURSUIT", "ZXQV", "WEAPON"])
def test_a_stop_that_turns_into_something_else_keeps_its_status_check(session, run, clock, kind):
    run("ON P1", "STOP P1; Elm St", f"SET 1; type={kind}", "ACK 1", "ENOUGH 1")
    clock.advance(minutes=5)
    assert kinds_at(session) == ["status-check"]


def test_a_stop_that_turns_into_a_pursuit_is_urgent(run):
    assert run("ON P1", "STOP P1; Elm St", "SET 1; type=pursuit").call.card.priority == 1
