from collections import Counter

import pytest

from cadfallback.agency.editing import change_rules
from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.rules import Rules, check_rules
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.model.incident_status import incident_clock, incident_line
from cadfallback.log.changes import FieldsSet
from tests.support.positions import exchange, joined, state_of, type_at
from tests.support.refusals import refused
from tests.support.rules import alert_texts, alerts_at, kinds_at

KINDS = {"E": "Engine", "T": "Truck", "B": "Battalion chief", "M": "Medic"}
FURTHER = {"E": 2, "T": 1}


def staff(session, **counts):
    names = [f"{letter}{n}" for letter, count in counts.items() for n in range(1, count + 1)]
    for name in names:
        discipline = "ems" if name[0] == "M" else "fire"
        session.agency.save(RosterUnit(name, discipline=discipline, kind=KINDS[name[0]]))
    type_at(session, f"ON {' '.join(names)}")


@pytest.fixture
def fire(session, run, context):
    """A pending structure fire and a full roster. Gives the call as it is now."""
    staff(session, E=12, T=5, B=2, M=2)
    call_id = run("NEW STRUCTURE FIRE; 1250 Myth St").call.id
    return lambda: context.call(call_id)


@pytest.fixture
def go(run, context):
    """Runs the commands and then GO, and counts the units that GO sent, by initial."""

    def sent(*lines, call="1"):
        if lines:
            run(*lines)
        before = {unit.name for unit in context.all_units() if unit.call}
        return Counter(n[0] for n in run(f"GO {call}").call.unit_names if n not in before)

    return sent


@pytest.fixture
def other(session, tmp_path, fire):
    with joined(session, tmp_path / "C", "C") as other:
        yield other


@pytest.fixture
def line(context, fire):
    return lambda: incident_line(fire(), context.rulebook(), context.now())


@pytest.fixture
def working(run, fire):
    run("D 1 E1 E2 B1", "AR E1 E2 B1", "ENOUGH 1", "COMMAND 1; b 1; channel=Tac 3")


def test_the_first_alarm_has_a_ladder_and_a_chief(fire, go):
    assert go() == {"E": 2, "T": 1, "B": 1, "M": 1}


def test_a_chief_of_police_or_ems_is_not_the_fires_chief(session, run, fire):
    for name, discipline in (("A1", "ems"), ("A2", "police")):
        session.agency.save(RosterUnit(name, discipline=discipline, kind="Chief"))
    assert {"A1", "A2"}.isdisjoint(run("ON A1 A2", "OFF B1 B2", "GO 1").call.unit_names)


@pytest.mark.parametrize(
    "first",
    [
        ["GO 1"],
        ["D 1 E1"],
        ["D 1 E1 E2 E3 E4 T1 T2"],
        ["D 1 E1", "ENOUGH 1"],
        ["GO 1", "AR E1", "CL E1"],
    ],
)
def test_go_sends_exactly_the_further_response_however_the_first_was_filled(fire, go, first):
    assert go(*first, "ALARM 1 2") == FURTHER
    assert fire().card.alarm_level == 2


def test_a_filled_alarm_wants_no_more_even_when_its_units_clear(session, run, fire, go):
    go("GO 1", "ALARM 1 second")
    last = fire().unit_names[-1]
    run(f"AR {last}", f"CL {last}")
    with refused("nothing-recommended"):
        run("GO 1")


def test_a_unit_that_is_pulled_from_an_alarm_is_wanted_again(fire, go):
    assert go("GO 1", "ALARM 1 2", "D 1 E11 E12 T5", "FREE T5; broken down") == {"T": 1}


def test_a_new_type_gets_what_its_first_alarm_lacks_after_a_second(run, fire, go):
    run("NEW fire; 9 Fable Ave", "GO 2", "ALARM 2 2", "GO 2")
    assert go("SET 2; type=STRUCTURE FIRE", call="2") == {"T": 1, "B": 1}
    with refused("nothing-recommended"):
        run("GO 2")


def test_an_alarms_units_do_not_count_for_the_first_alarm_too(fire, go):
    assert go("D 1 E1 M1", "ALARM 1 2", "GO 1") == {"E": 1, "T": 1, "B": 1}


def test_a_chief_sent_to_a_second_alarm_is_no_engine(fire, go):
    assert go("GO 1", "ALARM 1 2", "D 1 B2") == FURTHER


def test_extra_units_on_one_alarm_do_not_count_toward_the_next(fire, go):
    assert go("GO 1", "ALARM 1 2", "GO 1", "D 1 E12 T5", "ALARM 1 3rd") == FURTHER


def test_skipping_to_the_third_alarm_sends_the_second_too(fire, go):
    assert go("GO 1", "ALARM 1 3") == {"E": 4, "T": 2}


def test_an_alarm_that_was_called_off_is_not_sent_with_the_next(fire, go):
    assert go("GO 1", "ALARM 1 2", "ENOUGH 1", "ALARM 1 3") == FURTHER


def test_an_alarm_before_anyone_has_gone_adds_to_the_first(fire, go):
    assert go("ALARM 1 2", "D 1 E1 E2 T1 B1 M1") == FURTHER


def test_a_pending_second_alarm_is_sent_whole(fire, go):
    assert go("ALARM 1 2") == {"E": 4, "T": 2, "B": 1, "M": 1}


def test_a_first_alarm_unit_keyed_in_late_is_no_part_of_the_second(run, clock, fire, go):
    run("GO 1")
    clock.advance(minutes=10)
    assert go("ALARM 1 2", "@-9 D 1 E12") == FURTHER


def test_an_alarm_keyed_in_late_counts_the_units_sent_since(run, clock, fire, go):
    run("GO 1")
    clock.advance(minutes=10)
    assert go("D 1 E11 E12", "@-2 ALARM 1 2") == {"T": 1}


@pytest.mark.parametrize("back", ["ALARM 1 1", "UNDO"])
def test_lowering_or_undoing_an_alarm_calls_off_its_response(session, run, fire, back):
    run("GO 1", "ALARM 1 2", back)
    assert "alarm-raised" not in kinds_at(session)
    with refused("nothing-recommended"):
        run("GO 1")


def test_an_alarm_brings_back_a_call_whose_units_have_left(run, fire):
    run("D 1 E1 M1", "AR E1 M1", "CL E1 M1", "ALARM 1 2")
    assert fire().status == "pending"


def test_an_alarm_on_a_police_call_asks_for_fire(run, fire, go):
    assert go("ON P1", "NEW NOISE; 9 Fable Ave", "D 2 P1", "ALARM 2 2", call="2") == FURTHER
    assert run("ACK 2").call.card.disciplines == ("police", "fire")
    with refused("nothing-recommended"):
        run("GO 2")


def test_with_no_ladder_or_chief_the_first_alarm_is_two_engines_and_the_second_three(session, go):
    staff(session, E=6, M=1)
    assert go("NEW STRUCTURE FIRE; 1250 Myth St") == {"E": 2, "M": 1}
    assert go("ALARM 1 2") == {"E": 3}


def test_each_level_has_its_own_response_and_an_unusable_one_is_refused(session, fire, go):
    change_rules(session.agency, Rules, {"third_alarm": "an engine and a chief"}, check_rules)
    assert go("GO 1", "ALARM 1 2", "GO 1", "ALARM 1 3") == {"E": 1, "B": 1}
    with refused("bad-response-plan"):
        change_rules(session.agency, Rules, {"second_alarm": "21 engines"}, check_rules)


@pytest.mark.parametrize("level", ["0", "10", "P2", "lots"])
def test_what_is_not_a_level_is_refused(run, fire, level):
    with refused("not-an-alarm-level"):
        run(f"ALARM 1 {level}")


def test_an_alarm_is_urgent_elsewhere_until_a_unit_is_sent_for_it(session, other, run, clock):
    def severities(position):
        return [a.severity for a in alerts_at(position) if a.kind == "alarm-raised"]

    run("GO 1", "ALARM 1 2")
    exchange(session, other)
    assert (severities(session), severities(other)) == (["notice"], ["urgent"])
    clock.advance(seconds=30)
    assert severities(session) == ["urgent"]
    type_at(other, "D 1 E12")
    assert severities(other) == []
    assert "1 more engine and 1 more ladder" in alert_texts(other, "needs-backup")[0]


def test_the_higher_of_two_concurrent_levels_shows(session, other, run, fire, go):
    run("GO 1")
    exchange(session, other)
    run("ALARM 1 3")
    type_at(other, "NOTE 1; x", "NOTE 1; y", "ALARM 1 2", "ENOUGH 1")
    exchange(session, other)
    assert (fire().card.alarm_level, state_of(session)) == (3, state_of(other))
    assert go() == {"E": 4, "T": 2}


def test_two_concurrent_commands_are_a_conflict(session, other, run, context):
    run("COMMAND 1; B1")
    type_at(other, "COMMAND 1; B2")
    exchange(session, other)
    assert [one.kind for one in conflicts_of(context)] == ["field-changed-twice"]


def test_each_change_is_its_own_reason_which_an_older_version_shows(run, context, fire, working):
    run("ALARM 1 2", "COMMAND E1", "COMMAND 1; ended", "ALARM 1 1")
    edits = context.call_history(fire().id).of_kind(FieldsSet)[1:]
    assert [edit.change.reason for edit in edits] == [
        "Command: B1; Channel: Tac 3",
        "2nd alarm",
        "Command: B1 → E1",
        "Command ended, from E1",
        "Lowered to 1st alarm",
    ]


def test_a_command_keyed_in_late_leaves_the_present_one(run, clock, fire):
    clock.advance(minutes=10)
    assert "history" in run("COMMAND 1; B1", "@-5 COMMAND 1; E1").warning
    assert (fire().card.command, fire().marks[-1].text) == ("B1", "Command: E1")


def test_command_alerts_when_its_unit_leaves_others_there(session, run, line, working):
    run("CL B1")
    assert "command-left" in kinds_at(session)
    assert line().startswith("Command B1 (has left)")
    run("COMMAND 1; E1")
    assert "command-left" not in kinds_at(session)


def test_a_benchmark_is_any_text_and_a_usual_one_is_spelled_as_listed(run, context, fire):
    run("MARK 1; water on  the fire", "MARK 1; cat found")
    texts = [entry.text for entry in timeline_of(context, fire().id)[-2:]]
    assert texts == ["Benchmark: Water on the fire", "Benchmark: cat found"]


def test_an_ordinary_fire_has_no_line_and_no_timer(session, run, clock, line):
    run("D 1 E1", "AR E1")
    clock.advance(minutes=40)
    assert (line(), "par-due" in kinds_at(session)) == ("", False)


def test_the_timer_runs_from_command_and_again_from_each_par(
    session, run, clock, fire, line, working
):
    run("ALARM 1 2")
    clock.advance(minutes=15, seconds=50)
    assert line() == "2nd alarm · Command B1 · Tac 3 · PAR due in 4:10"
    assert incident_clock(fire(), clock.now) == "On scene 15:50"
    clock.advance(minutes=5)
    assert line().endswith("PAR OVERDUE 0:50") and "par-due" in kinds_at(session)
    assert run("PAR 1").text.endswith("all 3 units accounted for")
    assert line().endswith("PAR due in 20:00") and "par-due" not in kinds_at(session)
    run("UNDO")
    assert "par-due" in kinds_at(session)


@pytest.mark.parametrize("stop", ["PAR 1; off", "COMMAND 1; terminated", "CL E1 E2 B1"])
def test_the_timer_stops(session, run, clock, working, stop):
    run("PAR 1", stop)
    clock.advance(minutes=30)
    assert "par-due" not in kinds_at(session)


def test_the_timer_waits_for_the_first_arrival(run, clock, line):
    run("D 1 E1", "ALARM 1 2")
    clock.advance(minutes=25)
    assert line() == "2nd alarm"
    run("AR E1")
    assert line() == "2nd alarm · PAR due in 20:00"


def test_a_roll_is_due_until_its_last_unit_answers(session, run, clock, line, working):
    clock.advance(minutes=20)
    assert run("PAR 1 E1").warning == "Still to answer: E2 and B1."
    assert line().endswith("PAR: 2 to answer")
    assert "account for E2 and B1" in alert_texts(session, "par-due")[0]
    with refused("par-of-whom"):
        run("PAR E2")
    run("PAR 1 E2, B1")
    assert line().endswith("PAR due in 20:00")


def test_an_old_answer_does_not_count_in_the_next_roll(run, clock, working):
    run("PAR 1 E1")
    clock.advance(minutes=15)
    assert run("PAR 1 E2").warning == "Still to answer: E1 and B1."


def test_no_answer_is_urgent_and_offers_a_mayday_until_the_unit_is_found(session, run, working):
    run("PAR 1 E2; no answer")
    (alert,) = (alert for alert in alerts_at(session) if alert.kind == "par-no-answer")
    assert (alert.severity, alert.remedies[-1].command) == ("urgent", "EMER E2")
    assert run("PAR 1").warning == "That includes E2, which had not answered."
    assert "par-no-answer" not in kinds_at(session)


def test_a_par_counts_as_a_status_check(session, run, clock, working):
    clock.advance(minutes=20)
    assert "status-check" in kinds_at(session)
    run("PAR 1")
    assert "status-check" not in kinds_at(session)


def test_a_unit_that_cleared_and_is_sent_again_is_no_longer_missing(session, run, working):
    run("PAR 1 E2; no answer", "CL E2", "D 1 E2")
    assert "par-no-answer" not in kinds_at(session)


def test_words_of_doubt_never_account_for_anyone(run, working):
    with refused("par-in-doubt"):
        run("PAR 1; all but E2")
    with refused("not-on-call"):
        run("PAR 1 E9")


def test_a_par_covers_nothing_that_its_writer_did_not_know(session, other, run, clock, working):
    exchange(session, other)
    type_at(other, "D 1 E3", "AR E3")
    clock.advance(minutes=20)
    type_at(other, "PAR 1 E1; no answer")
    run(*["NOTE 1; x"] * 4, "PAR 1")
    exchange(session, other)
    assert "account for E3." in alert_texts(session, "par-due")[0]
    assert alert_texts(session, "par-no-answer")[0].startswith("E1 has not answered")
    assert state_of(session) == state_of(other)


def test_two_positions_apart_call_one_roll(session, other, run, clock, line, working):
    exchange(session, other)
    clock.advance(minutes=20)
    run("PAR 1 E1")
    type_at(other, "PAR 1 E2 B1")
    exchange(session, other)
    assert line().endswith("PAR due in 20:00")


def test_a_par_keyed_in_late_leaves_the_timer_and_a_later_no_answer(run, clock, line, working):
    clock.advance(minutes=10)
    run("PAR 1", "@-5 PAR 1")
    assert line().endswith("PAR due in 20:00")
    run("PAR 1 E1; no answer", "@-3 PAR 1")
    assert line().endswith("NO ANSWER from E1")


def test_a_merge_keeps_the_incident_its_timer_and_what_its_alarm_lacks(
    run, context, clock, working, go
):
    clock.advance(minutes=1)
    run("ALARM 1 2", "MARK 1; fire out")
    clock.advance(minutes=4)
    run("PAR 1")
    clock.advance(minutes=1)
    run("D 1 T1")
    clock.advance(minutes=4)
    kept = run("NEW STRUCTURE FIRE; 1250 Myth St", "MERGE 1 2").call
    assert incident_line(kept, context.rulebook(), clock.now) == (
        "2nd alarm · Command B1 · Tac 3 · PAR due in 15:00"
    )
    assert kept.marked("benchmark").text == "Fire out"
    assert go(call="2")["E"] == 2
