"""The engine that works every checklist."""

import pytest
from msgspec.structs import replace

from cadfallback.alerts import alerts_of
from cadfallback.checklists.library import checklist_meant, save_checklist
from cadfallback.checklists.runs import (
    chain_of,
    countdowns_of,
    last_finished,
    running,
    runs_from,
    starts_of,
    worked_in,
)
from cadfallback.checklists.working import script_of
from cadfallback.directory.attempts import contact_progress
from cadfallback.dispatch.board.board import Board
from cadfallback.outages.declaring import running_outage, situation_of
from cadfallback.outages.outage import outages_of
from sync.cad.handback.ledger import Ledger
from tests.support.partners import sign
from tests.support.positions import at, exchange, joined, type_at
from tests.support.refusals import refused

TUESDAY = "2027-01-05T{}-06:00"
TO_THE_SIRENS = ("PLAN SIRENS", "DONE", "DONE; no", "DONE; both green", "DONE")


def standings(context):
    return {
        run.start.checklist: run.progress_text for run in runs_from(context, starts_of(context))
    }


def alerts(context, kind):
    return [one for one in alerts_of(Board(context), context.now()) if one.kind == kind]


def test_a_step_is_ticked_with_name_and_time_or_skipped_with_a_reason(context, run):
    run("PLAN CAD", "@14:25 DONE", "SKIP; radio is down too")
    first, second, *_ = running(context)[0].lines
    assert (first.ticks[0].who, first.ticks[0].at) == ("jdoe at B", at("14:25"))
    assert second.result(second.ticks[0]) == "Skipped: radio is down too"
    assert "Next: Call the roll" in alerts(context, "checklist")[0].text


@pytest.mark.parametrize(
    ("line", "code", "naming"),
    [
        ("SKIP 2;", "text-missing", ""),
        ("DONE 5", "value-needed", "Ticket number"),
        ("DONE 1", "already-ticked", "was ticked at 14:30 by jdoe"),
        ("DONE 7", "no-such-step", "steps 1 to 6"),
        ("PLAN CAD", "checklist-running", ""),
        ("UNTICK 2", "not-ticked", ""),
        ("@2026-12-21T15:00 DONE", "time-ahead", ""),
        ("@12/20T15:00 DONE", "time-too-early", ""),
    ],
)
def test_what_cannot_be_done_is_refused_and_changes_nothing(context, run, line, code, naming):
    run("PLAN CAD", "DONE")
    with refused(code, naming):
        run(line)
    assert standings(context) == {"CAD": "1 of 6"}


def test_a_list_with_a_cause_declares_the_outage_and_its_steps_record_authority_and_move(
    context, run
):
    run("PLAN MOVE", "DONE; Director Sample", "DONE 10; Fire station 4")
    found = situation_of(context, running_outage(context))
    assert (found.cause, found.authority) == ("Move to the backup center", "Director Sample")
    script = script_of(context, running(context)[0].line(11).step)
    assert script.startswith("Exampleton 911 is now working from Fire station 4.")


def test_an_answer_switches_lists_and_taking_it_back_switches_back(context, run):
    run("PLAN MOVE", "DONE 2; no")
    assert standings(context) == {"MOVE": "Switched at step 2", "STAY": "0 of 7"}
    run("UNTICK MOVE 2")
    assert standings(context) == {"MOVE": "0 of 13"}
    run("DONE 2; no", "UNDO", "DONE 2; yes")
    assert standings(context) == {"MOVE": "1 of 13"}


def test_two_lists_can_switch_to_each_other_and_back(context, run, clock):
    for line in ("PLAN MOVE", "DONE 2; no", "DONE 2; yes"):
        clock.advance(minutes=1)
        run(line)
    _, middle, _ = runs_from(context, starts_of(context))
    assert [one.progress_text for one in running(context)] == ["0 of 13"]
    chain = chain_of(context, middle)
    assert [one.run.start.checklist for one in chain] == ["MOVE", "STAY", "MOVE"]


def test_a_step_can_start_another_list_beside_its_own(context, run):
    run("PLAN EVACUATE", "DONE 9")
    assert {one.start.checklist for one in running(context)} == {"EVACUATE", "MOVE"}
    with refused("which-checklist"):
        run("DONE")


def test_the_batteries_count_down_from_when_the_power_failed(context, run, clock):
    run("PLAN POWER", "DONE; no", "@14:10 DONE")
    (begun,) = alerts(context, "countdown")
    assert begun.text == "Batteries: 1 h 40 min left."
    clock.advance(minutes=70)
    (low,) = alerts(context, "countdown")
    clock.advance(minutes=30)
    (out,) = alerts(context, "countdown")
    assert out.text == "Batteries: time is up."
    assert len({begun.key, low.key, out.key}) == 3
    run("ENDCOUNT")
    assert alerts(context, "countdown") == []


def test_a_countdown_outlasts_its_list_but_not_its_outage(context, run):
    run("PLAN POWER", "DONE; no", "DONE", "ENDPLAN; moving")
    assert len(countdowns_of(context)) == 1
    run("ENDOUTAGE")
    assert countdowns_of(context) == []


def test_a_second_list_adds_its_cause(context, run):
    run("PLAN POWER", "PLAN PHONES", "DONE PHONES 3")
    assert (
        situation_of(context, running_outage(context)).cause == "Power failure; Telephone failure"
    )


def test_a_test_with_a_step_skipped_has_not_been_passed(context, run):
    run("PLAN GENERATOR", "SKIP; would not start", "DONE; full", "DONE")
    assert last_finished(context, "GENERATOR") is None


def test_a_step_that_asks_for_a_partner_finds_the_one_with_an_agreement(session, context):
    sign(session)
    assert contact_progress(context, "Partner center").next.office == "555-0150"


def test_the_wait_for_management_ends_with_the_next_step(context, run):
    run("PLAN POWER", "DONE; no", "DONE", "DONE")
    assert [one.name for one in countdowns_of(context)] == ["Waiting for management", "Batteries"]
    run("DONE; Director Sample")
    assert [one.name for one in countdowns_of(context)] == ["Batteries"]


@pytest.mark.parametrize(
    ("time", "code", "naming"),
    [("10:59:59", "step-too-early", ""), ("11:02:00", "step-too-late", "do not do step 5")],
)
def test_the_sirens_are_not_sounded_outside_their_two_minutes(run, clock, time, code, naming):
    clock.set(TUESDAY.format("10:45"))
    run(*TO_THE_SIRENS)
    clock.set(TUESDAY.format(time))
    with refused(code, naming):
        run("DONE")


def test_a_siren_test_has_an_incident_that_starts_no_outage_and_is_not_owed_to_cad(
    context, run, clock
):
    clock.set(TUESDAY.format("10:45"))
    run(*TO_THE_SIRENS)
    assert alerts(context, "step-due") == []
    clock.set(TUESDAY.format("11:00"))
    assert len(alerts(context, "step-due")) == 1
    clock.set(TUESDAY.format("11:05"))
    run("@11:01 DONE", "DONE; 11 of 12 sounded", "DONE; Number 7 is silent", "DONE; Lt. Sample")
    (call,) = context.calls.every(False)
    assert (call.card.type, call.disposition) == ("SIREN TEST", "LOGGED")
    assert "Faults: Number 7 is silent" in " ".join(note.text for note in call.notes)
    assert (outages_of(context.agency, False), Ledger(context).queue()) == ([], [])
    assert last_finished(context, "SIRENS") == context.now()


def test_threatening_weather_calls_the_siren_test_off(context, run):
    run("PLAN SIRENS", "DONE", "DONE; yes")
    assert standings(context) == {"SIRENS": "Switched at step 2", "SIRENS-MISSED": "0 of 2"}
    assert last_finished(context, "SIRENS") is None


def test_a_running_list_keeps_the_steps_that_it_started_with(context, run):
    run("PLAN HEAT")
    heat = checklist_meant(context.agency, "server room")
    save_checklist(context.agency, replace(heat, steps=heat.steps[:1]))
    assert standings(context) == {"HEAT": "0 of 5"}


def test_an_unfinished_list_does_not_greet_the_next_outage(context, run, clock):
    run("PLAN CAD", "DONE", "ENDOUTAGE")
    assert standings(context) == {"CAD": "Left unfinished at 1 of 6"}
    clock.advance(minutes=5)
    run("PLAN CAD")
    assert [one.progress_text for one in running(context)] == ["0 of 6"]


def test_an_outage_has_the_lists_that_led_into_it_or_wrapped_it_up_and_no_others(
    context, run, clock
):
    for lines in (
        ("PLAN GENERATOR", "ENDPLAN; rain"),
        ("PLAN RADIO",),
        ("NEW NOISE; 1 Elm St", "DONE RADIO", "ENDOUTAGE"),
        ("PLAN NORMAL", "PLAN HEAT"),
    ):
        run(*lines)
        clock.advance(minutes=10)
    (outage,) = outages_of(context.agency, False)
    assert [one.run.start.checklist for one in worked_in(context, outage)] == ["RADIO", "NORMAL"]


def test_positions_out_of_contact_have_worked_one_list_and_lose_no_tick(session, tmp_path):
    with joined(session, tmp_path / "c", "C") as other:
        type_at(session, "PLAN CAD", "SKIP 1; later", "DONE 5; IT-1")
        type_at(other, "PLAN CAD", "DONE 1", "DONE 2")
        exchange(session, other)
        (ours,), (theirs,) = running(session.context()), running(other.context())
    assert ours == theirs
    assert [line.number for line in ours.left] == [3, 4, 6]
    assert [(t.how, t.position) for t in ours.line(1).ticks] == [("done", "C"), ("skipped", "B")]


def test_of_opposite_answers_given_concurrently_the_switch_counts(session, tmp_path):
    type_at(session, "PLAN MOVE")
    with joined(session, tmp_path / "c", "C") as other:
        type_at(session, "DONE 2; yes")
        type_at(other, "DONE 2; no")
        exchange(session, other)
    assert standings(session.context()) == {"MOVE": "Switched at step 2", "STAY": "0 of 7"}


def authorities(context):
    return [
        (one.what, one.authority)
        for one in situation_of(context, running_outage(context)).decisions
    ]


def test_each_list_credits_its_authority_to_its_own_cause(context, run):
    run("PLAN CAD", "PLAN MOVE", "DONE MOVE 1; Director Sample", "DONE CAD 6; Lt Roe")
    run("DONE MOVE 10; Annex")
    assert authorities(context) == [
        ("Declared: CAD failure", "Lt Roe"),
        ("Declared: Move to the backup center", "Director Sample"),
        ("Moved to Annex", "Director Sample"),
    ]
    summary = situation_of(context, running_outage(context)).authority
    assert summary == "CAD failure: Lt Roe; Move to the backup center: Director Sample"


def test_a_move_is_not_credited_to_whoever_authorized_something_else(context, run):
    run("OUTAGE CAD failure; by=Lt Roe", "PLAN STAY", "DONE 3; Sample County")
    assert authorities(context)[-1] == ("Moved to Sample County", "jdoe, on duty")


def test_a_lists_incident_is_given_no_address(context, run):
    run("PLAN WARNING")
    run(f"DONE {next(line.number for line in running(context)[0].lines if line.step.incident)}")
    assert [(c.card.type, c.card.location) for c in context.calls.open(False)] == [
        ("SIREN WARNING", "")
    ]
