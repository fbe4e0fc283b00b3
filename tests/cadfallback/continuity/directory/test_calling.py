"""Attempts to reach someone, and the staff recall."""

import subprocess
import sys

import pytest

from cadfallback.continuity.declaring import running_outage
from cadfallback.continuity.demo.directory import add_demo_directory
from cadfallback.continuity.directory.attempts import ON_DUTY_DECIDES, attempts_of, recent_attempts
from cadfallback.continuity.directory.recall import recall_now, recall_of
from cadfallback.continuity.outages import outages_of
from cadfallback.errors import Refused
from tests.support.positions import at, exchange, joined, state_of, type_at
from tests.support.shell import ROOT


@pytest.fixture(autouse=True)
def contacts(station, clock):
    clock.set("2026-12-21T14:00:00-06:00")
    add_demo_directory(station.agency)


def standing(desk):
    people = recall_now(desk).people.values()
    return {one.deciding.name.split()[0]: (one.status, one.site) for one in people}


def test_no_answer_offers_the_next_in_the_chain_and_then_the_person_on_duty_decides(run):
    assert "Next: Casey Placeholder (Deputy Director), office" in run("TRIED chain; na").text
    assert "Next: Jordan Notreal" in run("TRIED deputy; voicemail").text
    assert run("TRIED chain; no answer").warning == ON_DUTY_DECIDES
    assert run("TRIED 911 director; reached").warning == ""


def test_every_attempt_is_on_record_with_the_outage_that_it_led_to(run, desk, clock):
    run("TRIED Morgan; no answer", "TRIED Casey; reached; Go ahead; tell me later")
    assert running_outage(desk) is None
    clock.advance(minutes=5)
    run("OUTAGE Evacuation; by=Casey", "TRIED the mayor; message")
    made = attempts_of(desk, running_outage(desk))
    assert [(one.name, one.result, one.remark) for one in made] == [
        ("Morgan Example", "no-answer", ""),
        ("Casey Placeholder", "reached", "Go ahead; tell me later"),
        ("the mayor", "message", ""),
    ]
    clock.advance(hours=9)
    run("ENDOUTAGE", "TRIED Sample County; reached")
    assert [one.name for one in recent_attempts(desk)[2:]] == ["the mayor", "Sample County 911"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("TRIED Morgan; maybe", "one of: reached, no answer, message"),
        ("TRIED telecommunicator; reached", "Type more of the name"),
        ("RECALL ; coming", "Say who"),
        ("RECALL Avery; coming; eta=soon", "not a time"),
        ("RECALL Avery; no answer; site=Backup", "A site goes with"),
    ],
)
def test_what_is_unclear_is_refused_and_nothing_is_recorded(run, desk, line, cause):
    with pytest.raises(Refused, match=cause):
        run(line)
    assert (recent_attempts(desk), standing(desk)) == ([], {})


def test_a_staff_recall_has_who_was_called_who_answered_and_where_each_was_sent(run, desk, clock):
    said = run("OUTAGE Flood", "RECALL Avery; coming; site=backup; eta=+20").text
    assert said.startswith("Coming: Avery Sample, to Backup center, by 14:20. Next: Blake Madeup")
    run("RECALL Blake; no answer", "RECALL Drew; cannot come", "RECALL Emery; yes; site=EOC")
    run("RECALL Finley; coming; site=BACKUP CENTER; eta=14:10")
    clock.advance(minutes=15)
    run("@-2 RECALL Avery; arrived")
    recall = recall_now(desk)
    assert recall.summary == (
        "5 called, 4 answered. Backup center: 1 there, 1 coming. EOC: 0 there, 1 coming"
    )
    assert recall.people["AVERY SAMPLE"][2:] == ("Backup center", at("14:20"), at("14:13"))
    assert [k for k, one in recall.people.items() if one.is_late(clock())] == ["FINLEY INVENTED"]


def test_one_who_has_arrived_can_be_sent_on_and_released(run, desk):
    run("RECALL Avery; arrived; site=Site 12", "RECALL Avery; coming; site=Site 1")
    assert standing(desk) == {"Avery": ("coming", "Site 1")}
    run("RECALL Avery; arrived", "RECALL Avery; released")
    assert recall_now(desk).summary == "1 called, 1 answered"


def test_a_position_that_has_not_heard_undoes_neither_an_answer_nor_an_arrival(station, tmp_path):
    type_at(station, "OUTAGE Flood")
    with joined(station, tmp_path / "c", "C") as other:
        type_at(station, "RECALL Avery; coming; site=EOC", "RECALL Blake; arrived; site=EOC")
        type_at(other, "RECALL Drew; na", "RECALL Emery; na", "RECALL Avery; na")
        type_at(other, "RECALL Blake; coming")
        exchange(station, other)
        assert state_of(station) == state_of(other)
        found = standing(other.desk())
    assert (found["Avery"], found["Blake"]) == (("coming", "EOC"), ("arrived", "EOC"))


def test_each_outage_and_the_drill_have_a_recall_of_their_own(station, run, desk, clock):
    run("OUTAGE Flood", "RECALL Avery; coming")
    type_at(station, "RECALL Blake; coming", "TRIED Morgan; reached", drill=True)
    clock.advance(hours=1)
    run("ENDOUTAGE")
    clock.advance(hours=1)
    run("OUTAGE Fire")
    first, second = outages_of(desk.agency, False)
    assert [list(recall_of(desk, one).people) for one in (first, second)] == [["AVERY SAMPLE"], []]
    assert recent_attempts(desk) == []


def test_undo_takes_back_an_entry_and_an_attempt_and_passes_over_the_contacts(station, run, desk):
    run("ON P1", "TRIED Morgan; reached", "RECALL Avery; coming", "RECALL Avery; cannot come")
    assert run("UNDO").text == "Take back: an entry in the staff recall"
    assert standing(desk) == {"Avery": ("coming", "")}
    assert run("UNDO", "UNDO").text == "Take back: an attempt to reach someone"
    assert "P1" in run("UNDO").text
    with pytest.raises(Refused, match="no command of yours"):
        run("UNDO")


def test_undo_knows_these_records_in_a_process_that_has_not_made_one():
    script = (
        "import cadfallback.dispatch.language.interpreter\n"
        "from cadfallback.dispatch.desk_records import DeskRecord\n"
        "print(*(kind.topic for kind in DeskRecord.__subclasses__()))"
    )
    topics = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert {"contact-attempt", "staff-recall"} <= {*topics.split()}
