"""The timers, on a clock that the test moves."""

import pytest

from cadfallback.agency.editing import save_rules
from cadfallback.agency.people import Job
from cadfallback.agency.positions import choose_job
from cadfallback.agency.rules import Rules
from cadfallback.alerts import concerns_here
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.log.rebuilding import rebuild
from tests.support.positions import exchange, type_at
from tests.support.rules import alerts_at, kinds_at

pytestmark = pytest.mark.usefixtures("roster")


@pytest.fixture
def after(session, clock):
    """The kinds of alert a second before that much time has passed, and then once it has."""

    def after(**time):
        clock.advance(**time)
        clock.advance(seconds=-1)
        before = kinds_at(session)
        clock.advance(seconds=1)
        return before, kinds_at(session)

    return after


def test_a_priority_1_is_raised_at_once_and_until_it_is_dispatched(session, run):
    run("NEW CHEST PAIN; 1 Elm St")
    assert kinds_at(session) == ["urgent-waiting"]
    run("GO LAST")
    assert kinds_at(session) == []


def test_a_priority_2_at_30_minutes_asks_for_the_callback_and_the_supervisor(
    session, run, after, context
):
    call = run("SHIFT Sgt Doe", "NEW LARCENY; 1 Elm St; phone=555-0142").call
    assert after(minutes=30) == ([], ["overdue"])
    waited = "B-001 has waited 30 min."
    assert (
        alerts_at(session)[0].text == f"{waited} Call the caller back on 555-0142 and tell Sgt Doe."
    )
    run("CALLBACK LAST; will wait")
    assert alerts_at(session)[0].text == f"{waited} Tell Sgt Doe."
    run("TOLD LAST")
    assert kinds_at(session) == []
    assert [entry.text for entry in timeline_of(context, call.id)[1:]] == [
        "Called the caller back: will wait",
        "Told the supervisor of the wait: Sgt Doe",
    ]


def test_a_callback_in_the_first_minutes_is_not_the_one_about_the_wait(run, after):
    run("NEW LARCENY; 1 Elm St", "CALLBACK LAST; got the plate", "TOLD LAST")
    assert after(minutes=30) == ([], ["overdue"])


def test_a_call_that_loses_its_unit_waits_from_when_it_was_first_received(run, after, clock):
    run("NEW LARCENY; 1 Elm St")
    clock.advance(minutes=20)
    run("D LAST P11", "FREE P11")
    assert after(minutes=10) == ([], ["overdue"])


def test_a_priority_3_has_no_timer(run, after):
    run("NEW PARKING; 1 Elm St")
    assert after(hours=5) == ([], [])


def test_a_caller_who_goes_on_waiting_is_called_again_even_if_held(run, after):
    run("NEW LARCENY; 2 Elm St", "HOLD LAST; shift change")
    for _ in range(2):
        assert after(minutes=30) == ([], ["overdue"])
        run("CALLBACK LAST", "TOLD LAST")


def test_a_held_call_that_becomes_urgent_is_released(session, run):
    outcome = run("NEW LARCENY; 1 Elm St", "HOLD LAST", "SET LAST; type=SHOOTING")
    assert (outcome.call.status, kinds_at(session)) == ("pending", ["urgent-waiting"])


def test_an_urgent_call_that_is_held_at_one_position_and_raised_at_another_alerts(
    session, other, run
):
    call = run("NEW LARCENY; 1 Elm St").call
    exchange(session, other)
    run("HOLD LAST")
    type_at(other, f"PRI {call.number} 1")
    exchange(session, other)
    assert kinds_at(session) == kinds_at(other) == ["urgent-unattended"]


def test_a_unit_that_clears_without_arriving_has_not_served(session, run, clock):
    run("NEW OVERDOSE; 1 Elm St", "D LAST P11 M2", "ER P11", "CL M2")
    clock.advance(minutes=1)
    assert kinds_at(session) == ["needs-backup"]
    run("CL P11")
    assert kinds_at(session) == ["urgent-unattended"]


def test_enough_units_for_an_alarm_are_not_enough_for_a_shooting(session, run, clock):
    run("NEW ALARM; 1 Elm St", "D LAST P11", "AR P11", "ENOUGH LAST", "NOTE LAST; owner here")
    clock.advance(minutes=1)
    assert kinds_at(session) == []
    run("SET LAST; type=SHOOTING", "ACK LAST")
    assert kinds_at(session) == ["needs-backup"]


@pytest.mark.parametrize("answer", ["ER P11", "OK P11", "FREE P11; no answer|ON P11"])
def test_a_unit_that_does_not_answer_a_dispatch_is_raised(session, run, after, answer):
    run("NEW PARKING; 1 Elm St", "D LAST P11")
    assert after(seconds=90) == ([], ["no-answer"])
    run(*answer.split("|"))
    assert kinds_at(session) == []


def test_dispatchers_check_on_units_that_are_out_on_a_call(session, run, after):
    run("NEW PARKING; 1 Elm St", "D LAST P11", "AR P11")
    assert after(minutes=10) == ([], ["status-check"])
    run("OK P11")
    assert after(minutes=10) == ([], ["status-check"])
    run("CL P11; GOA")
    assert after(hours=1) == ([], [])


def test_a_stop_is_checked_sooner_and_an_engine_later(run, after):
    run("STOP P11; Oak Ave", "NEW BRUSH FIRE", "D LAST E1", "AR E1")
    assert after(minutes=5) == ([], ["status-check"])
    run("CL P11; WARNING")
    assert after(minutes=15) == ([], ["status-check"])


def test_a_late_entry_does_not_stop_a_welfare_timer(session, run, clock):
    run("NEW PARKING; 1 Elm St", "D LAST P11")
    clock.advance(minutes=5)
    run("AR P11")
    clock.advance(minutes=10)
    run("@-13 ER P11", "@-12 OK P11", "NOTE LAST; quiet")
    assert kinds_at(session) == ["status-check"]


def test_a_status_dated_2099_does_not_silence_its_timer(session, run, after):
    run("NEW PARKING; 1 Elm St", "D LAST P11", "@2099-01-01T00:00 AR P11")
    assert "an unknown time" in alerts_at(session)[0].text
    run("OK P11")
    assert after(minutes=10) == ([], ["status-check"])


@pytest.mark.parametrize("answer", ["GO LAST", "D LAST P31", "ENOUGH LAST; parties have left"])
def test_a_two_unit_call_with_one_unit_is_raised(session, run, after, answer):
    run("NEW DOMESTIC; 1 Elm St", "D LAST P11", "ER P11")
    assert after(seconds=30) == ([], ["needs-backup"])
    run(answer)
    assert kinds_at(session) == []


def test_a_backup_that_clears_has_done_its_part_and_one_that_is_pulled_has_not(run, after):
    run("NEW ALARM; 1 Elm St", "D LAST P11 P12", "AR P11 P12", "CL P12")
    assert after(minutes=1) == ([], [])
    run("UNDO", "FREE P12")
    assert after(minutes=1)[1] == ["needs-backup"]


def test_a_call_that_has_its_police_and_not_its_medic_is_raised(session, run, clock):
    run("NEW OVERDOSE; 1 Elm St", "D LAST P11", "ER P11")
    clock.advance(minutes=1)
    assert alerts_at(session)[0].text.startswith("B-001 needs 1 more EMS unit")


def test_every_timer_can_be_changed_or_turned_off(session, run, after):
    rules = Rules("", answer_seconds=0, backup_seconds=0, police_check_minutes=2)
    save_rules(session.agency, rules, ["answer_seconds", "backup_seconds", "police_check_minutes"])
    run("NEW ALARM; 1 Elm St", "D LAST P11")
    assert after(minutes=2) == ([], ["status-check"])


def test_200_waiting_calls_do_not_bury_the_urgent_one(session, run, clock):
    with session.log.transaction():
        run(*(f"NEW LARCENY; {number} Elm St" for number in range(200)), "STOP P11; Oak Ave")
    clock.advance(hours=1)
    run("NEW SHOOTING; 1 Oak Ave")
    assert kinds_at(session) == ["urgent-waiting", "status-check", *["overdue"] * 200]


def test_alerts_survive_a_restart_and_a_rebuild(session, run, clock):
    run("NEW LARCENY; 1 Elm St", "STOP P11; Oak Ave")
    clock.advance(minutes=31)
    run("CALLBACK 1")
    with session.new_connection() as restarted:
        rebuild(restarted.log)
        assert alerts_at(restarted) == alerts_at(session) != []


def test_an_alert_that_is_handled_anywhere_clears_everywhere(session, other, run, clock):
    call = run("STOP P11; Oak Ave", "NEW LARCENY; 1 Elm St").call
    exchange(session, other)
    clock.advance(minutes=30)
    assert kinds_at(other) == kinds_at(session) == ["status-check", "overdue"]
    run("CALLBACK LAST")
    type_at(other, f"TOLD {call.number}; Sgt Doe", "OK P11")
    assert (kinds_at(session), kinds_at(other)) == (["status-check", "overdue"], ["overdue"])
    exchange(session, other)
    assert kinds_at(other) == kinds_at(session) == []


@pytest.mark.parametrize(
    ("job", "disciplines", "kinds"),
    [
        (Job.DISPATCH, ["police"], ["urgent-waiting", "status-check", "overdue"]),
        (Job.DISPATCH, ["fire"], ["urgent-waiting"]),
        (Job.CALL_TAKING, [], ["urgent-waiting", "overdue"]),
    ],
)
def test_a_position_has_every_urgent_call_and_the_timers_of_its_job(
    session, context, run, clock, job, disciplines, kinds
):
    choose_job(session.agency, job, disciplines)
    run("STOP P11; Oak Ave", "NEW LARCENY; 1 Elm St", "NEW FIGHT; 2 Elm St")
    clock.advance(minutes=30)
    assert [
        alert.kind for alert in alerts_at(session) if concerns_here(Board(context), alert)
    ] == kinds
