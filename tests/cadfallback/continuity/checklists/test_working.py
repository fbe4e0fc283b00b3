"""The engine that works every checklist."""

import pytest
from msgspec.structs import replace

from cadfallback.continuity.checklists.library import checklist_meant, save_checklist
from cadfallback.continuity.checklists.runs import (
    countdowns_of,
    last_finished,
    running,
    runs_from,
    starts_of,
)
from cadfallback.continuity.checklists.worked import chain_of, worked_in
from cadfallback.continuity.checklists.working import script_of
from cadfallback.continuity.declaring import running_outage, situation_of
from cadfallback.continuity.directory.attempts import reach_for
from cadfallback.continuity.outages import outages_of
from cadfallback.dispatch.alerts.listing import alerts_of
from cadfallback.dispatch.board import Board
from cadfallback.errors import Refused
from sync.cad.handback.ledger import Ledger
from tests.support.partners import sign
from tests.support.positions import at, exchange, joined, type_at

TUESDAY = "2027-01-05T{}-06:00"
TO_THE_SIRENS = ("PLAN SIRENS", "DONE", "DONE; no", "DONE; both green", "DONE")


def standings(desk):
    return {run.start.checklist: run.standing for run in runs_from(desk, starts_of(desk))}


def alerts(desk, kind):
    return [one for one in alerts_of(Board(desk), desk.now()) if one.kind == kind]


def test_a_step_is_ticked_with_name_and_time_or_skipped_with_a_reason(desk, run):
    run("PLAN CAD", "@14:25 DONE", "SKIP; radio is down too")
    first, second, *_ = running(desk)[0].lines
    assert (first.ticks[0].who, first.ticks[0].at) == ("jdoe at B", at("14:25"))
    assert second.result(second.ticks[0]) == "Skipped: radio is down too"
    assert "Next: Call the roll" in alerts(desk, "checklist")[0].text


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("SKIP 2;", "semicolon|reason"),
        ("DONE 5", "Ticket number"),
        ("DONE 1", "was ticked at 14:30 by jdoe"),
        ("DONE 7", "steps 1 to 6"),
        ("PLAN CAD", "already running"),
        ("UNTICK 2", "not ticked"),
        ("@2026-12-21T15:00 DONE", "yet to come"),
        ("@12/20T15:00 DONE", "long before"),
    ],
)
def test_what_cannot_be_done_is_refused_and_changes_nothing(desk, run, line, why):
    run("PLAN CAD", "DONE")
    with pytest.raises(Refused, match=why):
        run(line)
    assert standings(desk) == {"CAD": "1 of 6"}


def test_a_list_with_a_cause_declares_the_outage_and_its_steps_record_authority_and_move(desk, run):
    run("PLAN MOVE", "DONE; Director Sample", "DONE 10; Fire station 4")
    found = situation_of(desk, running_outage(desk))
    assert (found.cause, found.authority) == ("Move to the backup center", "Director Sample")
    script = script_of(desk, running(desk)[0].line(11).step)
    assert script.startswith("Exampleton 911 is now working from Fire station 4.")


def test_an_answer_switches_lists_and_taking_it_back_switches_back(desk, run):
    run("PLAN MOVE", "DONE 2; no")
    assert standings(desk) == {"MOVE": "Switched at step 2", "STAY": "0 of 7"}
    run("UNTICK MOVE 2")
    assert standings(desk) == {"MOVE": "0 of 13"}
    run("DONE 2; no", "UNDO", "DONE 2; yes")
    assert standings(desk) == {"MOVE": "1 of 13"}


def test_two_lists_can_switch_to_each_other_and_back(desk, run, clock):
    for line in ("PLAN MOVE", "DONE 2; no", "DONE 2; yes"):
        clock.advance(minutes=1)
        run(line)
    _, middle, _ = runs_from(desk, starts_of(desk))
    assert [one.standing for one in running(desk)] == ["0 of 13"]
    chain = chain_of(desk, middle)
    assert [one.run.start.checklist for one in chain] == ["MOVE", "STAY", "MOVE"]


def test_a_step_can_start_another_list_beside_its_own(desk, run):
    run("PLAN EVACUATE", "DONE 9")
    assert {one.start.checklist for one in running(desk)} == {"EVACUATE", "MOVE"}
    with pytest.raises(Refused, match="Say which list"):
        run("DONE")


def test_the_batteries_count_down_from_when_the_power_failed(desk, run, clock):
    run("PLAN POWER", "DONE; no", "@14:10 DONE")
    (begun,) = alerts(desk, "countdown")
    assert begun.text == "Batteries: 1 h 40 min left."
    clock.advance(minutes=70)
    (low,) = alerts(desk, "countdown")
    clock.advance(minutes=30)
    (out,) = alerts(desk, "countdown")
    assert out.text == "Batteries: time is up."
    assert len({begun.key, low.key, out.key}) == 3
    run("ENDCOUNT")
    assert alerts(desk, "countdown") == []


def test_a_countdown_outlasts_its_list_but_not_its_outage(desk, run):
    run("PLAN POWER", "DONE; no", "DONE", "ENDPLAN; moving")
    assert len(countdowns_of(desk)) == 1
    run("ENDOUTAGE")
    assert countdowns_of(desk) == []


def test_a_second_list_adds_its_cause(desk, run):
    run("PLAN POWER", "PLAN PHONES", "DONE PHONES 3")
    assert situation_of(desk, running_outage(desk)).cause == "Power failure; Telephone failure"


def test_a_test_with_a_step_skipped_has_not_been_passed(desk, run):
    run("PLAN GENERATOR", "SKIP; would not start", "DONE; full", "DONE")
    assert last_finished(desk, "GENERATOR") is None


def test_a_step_that_asks_for_a_partner_finds_the_one_with_an_agreement(station, desk):
    sign(station)
    assert reach_for(desk, "Partner center").next.office == "555-0150"


def test_the_wait_for_management_ends_with_the_next_step(desk, run):
    run("PLAN POWER", "DONE; no", "DONE", "DONE")
    assert [one.name for one in countdowns_of(desk)] == ["Waiting for management", "Batteries"]
    run("DONE; Director Sample")
    assert [one.name for one in countdowns_of(desk)] == ["Batteries"]


@pytest.mark.parametrize(
    ("time", "why"), [("10:59:59", "Not yet"), ("11:02:00", "do not do step 5")]
)
def test_the_sirens_are_not_sounded_outside_their_two_minutes(run, clock, time, why):
    clock.set(TUESDAY.format("10:45"))
    run(*TO_THE_SIRENS)
    clock.set(TUESDAY.format(time))
    with pytest.raises(Refused, match=why):
        run("DONE")


def test_a_siren_test_has_an_incident_that_starts_no_outage_and_is_not_owed_to_cad(
    desk, run, clock
):
    clock.set(TUESDAY.format("10:45"))
    run(*TO_THE_SIRENS)
    assert alerts(desk, "step-due") == []
    clock.set(TUESDAY.format("11:00"))
    assert len(alerts(desk, "step-due")) == 1
    clock.set(TUESDAY.format("11:05"))
    run("@11:01 DONE", "DONE; 11 of 12 sounded", "DONE; Number 7 is silent", "DONE; Lt. Sample")
    (call,) = desk.calls.every(False)
    assert (call.card.type, call.disposition) == ("SIREN TEST", "LOGGED")
    assert "Faults: Number 7 is silent" in " ".join(note.text for note in call.notes)
    assert (outages_of(desk.agency, False), Ledger(desk).queue()) == ([], [])
    assert last_finished(desk, "SIRENS") == desk.now()


def test_threatening_weather_calls_the_siren_test_off(desk, run):
    run("PLAN SIRENS", "DONE", "DONE; yes")
    assert standings(desk) == {"SIRENS": "Switched at step 2", "SIRENS-MISSED": "0 of 2"}
    assert last_finished(desk, "SIRENS") is None


def test_a_running_list_keeps_the_steps_that_it_started_with(desk, run):
    run("PLAN HEAT")
    heat = checklist_meant(desk.agency, "server room")
    save_checklist(desk.agency, replace(heat, steps=heat.steps[:1]))
    assert standings(desk) == {"HEAT": "0 of 5"}


def test_an_unfinished_list_does_not_greet_the_next_outage(desk, run, clock):
    run("PLAN CAD", "DONE", "ENDOUTAGE")
    assert standings(desk) == {"CAD": "Left unfinished at 1 of 6"}
    clock.advance(minutes=5)
    run("PLAN CAD")
    assert [one.standing for one in running(desk)] == ["0 of 6"]


def test_an_outage_has_the_lists_that_led_into_it_or_wrapped_it_up_and_no_others(desk, run, clock):
    for lines in (
        ("PLAN GENERATOR", "ENDPLAN; rain"),
        ("PLAN RADIO",),
        ("NEW NOISE; 1 Elm St", "DONE RADIO", "ENDOUTAGE"),
        ("PLAN NORMAL", "PLAN HEAT"),
    ):
        run(*lines)
        clock.advance(minutes=10)
    (outage,) = outages_of(desk.agency, False)
    assert [one.run.start.checklist for one in worked_in(desk, outage)] == ["RADIO", "NORMAL"]


def test_positions_that_were_apart_have_worked_one_list_and_lose_no_tick(station, tmp_path):
    with joined(station, tmp_path / "c", "C") as other:
        type_at(station, "PLAN CAD", "SKIP 1; later", "DONE 5; IT-1")
        type_at(other, "PLAN CAD", "DONE 1", "DONE 2")
        exchange(station, other)
        (ours,), (theirs,) = running(station.desk()), running(other.desk())
    assert ours == theirs
    assert [line.number for line in ours.left] == [3, 4, 6]
    assert [(t.how, t.position) for t in ours.line(1).ticks] == [("done", "C"), ("skipped", "B")]


def test_of_opposite_answers_given_apart_the_switch_stands(station, tmp_path):
    type_at(station, "PLAN MOVE")
    with joined(station, tmp_path / "c", "C") as other:
        type_at(station, "DONE 2; yes")
        type_at(other, "DONE 2; no")
        exchange(station, other)
    assert standings(station.desk()) == {"MOVE": "Switched at step 2", "STAY": "0 of 7"}


def authorities(desk):
    return [(one.what, one.authority) for one in situation_of(desk, running_outage(desk)).decisions]


def test_each_list_credits_its_authority_to_its_own_cause(desk, run):
    run("PLAN CAD", "PLAN MOVE", "DONE MOVE 1; Director Sample", "DONE CAD 6; Lt Roe")
    run("DONE MOVE 10; Annex")
    assert authorities(desk) == [
        ("Declared: CAD failure", "Lt Roe"),
        ("Declared: Move to the backup center", "Director Sample"),
        ("Moved to Annex", "Director Sample"),
    ]
    summary = situation_of(desk, running_outage(desk)).authority
    assert summary == "CAD failure: Lt Roe; Move to the backup center: Director Sample"


def test_a_move_is_not_credited_to_whoever_authorized_something_else(desk, run):
    run("OUTAGE CAD failure; by=Lt Roe", "PLAN STAY", "DONE 3; Sample County")
    assert authorities(desk)[-1] == ("Moved to Sample County", "jdoe, on duty")


def test_a_lists_incident_is_given_no_address(desk, run):
    run("PLAN WARNING")
    run(f"DONE {next(line.number for line in running(desk)[0].lines if line.step.incident)}")
    assert [(c.card.type, c.card.location) for c in desk.calls.open(False)] == [
        ("SIREN WARNING", "")
    ]
