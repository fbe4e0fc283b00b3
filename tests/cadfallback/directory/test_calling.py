"""Attempts to reach someone, and the staff recall."""

import pytest

from cadfallback.demo.directory import add_demo_directory
from cadfallback.directory.attempts import ON_DUTY_DECIDES, attempts_of, recent_attempts
from cadfallback.directory.recall import recall_now, recall_of
from cadfallback.outages.declaring import running_outage
from cadfallback.outages.outage import outages_of
from tests.support.positions import at, exchange, joined, state_of, type_at
from tests.support.refusals import refused


@pytest.fixture(autouse=True)
def contacts(session, clock):
    clock.set("2026-12-21T14:00:00-06:00")
    add_demo_directory(session.agency)


def recall_states(context):
    people = recall_now(context).people.values()
    return {one.deciding.name.split()[0]: (one.status, one.site) for one in people}


def test_no_answer_offers_the_next_in_the_chain_and_then_the_person_on_duty_decides(run):
    assert "Next: Casey Placeholder (Deputy Director), office" in run("TRIED chain; na").text
    assert "Next: Jordan Notreal" in run("TRIED deputy; voicemail").text
    assert run("TRIED chain; no answer").warning == ON_DUTY_DECIDES
    assert run("TRIED 911 director; reached").warning == ""


def test_every_attempt_is_on_record_with_the_outage_that_it_led_to(run, context, clock):
    run("TRIED Morgan; no answer", "TRIED Casey; reached; Go ahead; tell me later")
    assert running_outage(context) is None
    clock.advance(minutes=5)
    run("OUTAGE Evacuation; by=Casey", "TRIED the mayor; message")
    made = attempts_of(context, running_outage(context))
    assert [(one.name, one.result, one.remark) for one in made] == [
        ("Morgan Example", "no-answer", ""),
        ("Casey Placeholder", "reached", "Go ahead; tell me later"),
        ("the mayor", "message", ""),
    ]
    clock.advance(hours=9)
    run("ENDOUTAGE", "TRIED Sample County; reached")
    assert [one.name for one in recent_attempts(context)[2:]] == ["the mayor", "Sample County 911"]


@pytest.mark.parametrize(
    ("line", "code", "naming"),
    [
        ("TRIED Morgan; maybe", "result-needed", "one of: reached, no answer, message"),
        ("TRIED telecommunicator; reached", "ambiguous-contact", ""),
        ("RECALL ; coming", "contact-needed", ""),
        ("RECALL Avery; coming; eta=soon", "not-a-time", ""),
        ("RECALL Avery; no answer; site=Backup", "bad-recall-detail", ""),
    ],
)
def test_what_is_unclear_is_refused_and_nothing_is_recorded(run, context, line, code, naming):
    with refused(code, naming):
        run(line)
    assert (recent_attempts(context), recall_states(context)) == ([], {})


def test_a_staff_recall_has_who_was_called_who_answered_and_where_each_was_sent(
    run, context, clock
):
    said = run("OUTAGE Flood", "RECALL Avery; coming; site=backup; eta=+20").text
    assert said.startswith("Coming: Avery Sample, to Backup center, by 14:20. Next: Blake Madeup")
    run("RECALL Blake; no answer", "RECALL Drew; cannot come", "RECALL Emery; yes; site=EOC")
    run("RECALL Finley; coming; site=BACKUP CENTER; eta=14:10")
    clock.advance(minutes=15)
    run("@-2 RECALL Avery; arrived")
    recall = recall_now(context)
    assert recall.summary == (
        "5 called, 4 answered. Backup center: 1 there, 1 coming. EOC: 0 there, 1 coming"
    )
    assert recall.people["AVERY SAMPLE"][2:] == ("Backup center", at("14:20"), at("14:13"))
    assert [k for k, one in recall.people.items() if one.is_late(clock())] == ["FINLEY INVENTED"]


def test_one_who_has_arrived_can_be_sent_on_and_released(run, context):
    run("RECALL Avery; arrived; site=Site 12", "RECALL Avery; coming; site=Site 1")
    assert recall_states(context) == {"Avery": ("coming", "Site 1")}
    run("RECALL Avery; arrived", "RECALL Avery; released")
    assert recall_now(context).summary == "1 called, 1 answered"


def test_a_position_that_has_not_heard_undoes_neither_an_answer_nor_an_arrival(session, tmp_path):
    type_at(session, "OUTAGE Flood")
    with joined(session, tmp_path / "c", "C") as other:
        type_at(session, "RECALL Avery; coming; site=EOC", "RECALL Blake; arrived; site=EOC")
        type_at(other, "RECALL Drew; na", "RECALL Emery; na", "RECALL Avery; na")
        type_at(other, "RECALL Blake; coming")
        exchange(session, other)
        assert state_of(session) == state_of(other)
        found = recall_states(other.context())
    assert (found["Avery"], found["Blake"]) == (("coming", "EOC"), ("arrived", "EOC"))


def test_each_outage_and_the_drill_have_a_recall_of_their_own(session, run, context, clock):
    run("OUTAGE Flood", "RECALL Avery; coming")
    type_at(session, "RECALL Blake; coming", "TRIED Morgan; reached", drill=True)
    clock.advance(hours=1)
    run("ENDOUTAGE")
    clock.advance(hours=1)
    run("OUTAGE Fire")
    first, second = outages_of(context.agency, False)
    assert [list(recall_of(context, one).people) for one in (first, second)] == [
        ["AVERY SAMPLE"],
        [],
    ]
    assert recent_attempts(context) == []


def test_undo_takes_back_an_entry_and_an_attempt_and_passes_over_the_contacts(
    session, run, context
):
    run("ON P1", "TRIED Morgan; reached", "RECALL Avery; coming", "RECALL Avery; cannot come")
    assert run("UNDO").text == "Take back: an entry in the staff recall"
    assert recall_states(context) == {"Avery": ("coming", "")}
    assert run("UNDO", "UNDO").text == "Take back: an attempt to reach someone"
    assert "P1" in run("UNDO").text
    with refused("nothing-to-undo"):
        run("UNDO")
