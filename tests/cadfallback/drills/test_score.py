import io

import pytest

from cadfallback.drills.feed import answer_caller
from tests.support.drills import MADE_UP, feeder_of, in_drill, last_score
from tests.support.pdfs import pages_of
from tests.support.positions import exchange
from ui.shared import printouts


@pytest.fixture(autouse=True)
def drill(session, run, clock):
    run("DRILL Nights; backup; shift=C shift")
    clock.advance(minutes=1)
    return session.context(drill=True)


@pytest.fixture
def worked(session, other, clock):
    """A call done well, an urgent one left waiting, one with no disposition, two still going."""
    types = "LARCENY", "CHEST PAIN", "PARKING", "VANDALISM"
    in_drill(session, "ON P1 P2", *(f"NEW {kind}; {kind} St; {MADE_UP}" for kind in types))
    exchange(session, other)
    clock.advance(seconds=20)
    in_drill(other, "D 1 P1", "AR P1", "D 3 P2", "AR P2")
    clock.advance(minutes=3)
    in_drill(other, "CL P1; REPORT", "CL P2", f"NEW NOISE; x; {MADE_UP}", "D LAST P1", "ER P1")
    exchange(session, other)
    clock.advance(minutes=1)
    in_drill(session, "ATTEND Pat Example, Lee Sample", "ENDDRILL")
    return last_score(session)


def rule_scores(score):
    return {rule.key: (rule.met, rule.of, *rule.missed) for rule in score.rules}


def test_each_mark_counts_the_times_its_rule_applied_and_names_the_misses(worked):
    assert rule_scores(worked) == {
        "urgent-waiting": (0, 1, "B-002"),
        **dict.fromkeys(("overdue", "needs-backup", "no-answer"), (3, 3)),
        **dict.fromkeys(("status-check", "out-of-zone"), (3, 3)),
        "disposition": (1, 2, "B-003"),
    }
    assert (worked.percent, worked.never_sent) == (88, 2)
    assert worked.report.to_dispatch.overall.median == 20
    assert [one[:4] for one in worked.activity] == [("B", "jdoe", 4, 0), ("C", "jdoe", 1, 3)]


def test_starting_the_next_drill_changes_no_earlier_score(session, worked, clock):
    clock.advance(hours=24 * 7)
    in_drill(session, "DRILL Days", f"NEW FALL; {MADE_UP}")
    again = last_score(session, "1")
    assert (rule_scores(again), again.never_sent, again.activity) == (
        rule_scores(worked),
        2,
        worked.activity,
    )
    assert [one.lasted_ms for one in again.report.breaches] == [
        one.lasted_ms for one in worked.report.breaches
    ]


def test_doing_nothing_earns_nothing(session):
    feeder_of(session, 1).advance()
    in_drill(session, "ENDDRILL")
    assert last_score(session).percent is None


def test_callers_are_scored_on_the_answer_and_on_what_was_keyed(session, drill, clock):
    feeder = feeder_of(session, 4, "callers", seconds=0)
    for seconds, card in (
        (5, "1 Sample St; phone=5550101"),
        (20, "Wrong St; phone=5550102"),
        (5, ""),
    ):
        feeder.advance()
        clock.advance(seconds=seconds)
        answer_caller(drill)
        in_drill(session, f"NEW NOISE; {card}" if card else "ON P1")
    feeder.advance()
    assert rule_scores(last_score(session))["keyed"] == (2, 2)
    clock.advance(minutes=3)
    in_drill(session, "ENDDRILL")
    assert rule_scores(last_score(session)) == {
        "answered": (2, 4, "Pat", "Pat"),
        "keyed": (2, 3, "Pat"),
        "location": (1, 2, "B-002"),
        "phone": (2, 2),
    }


def test_a_checklists_steps_are_scored(session):
    in_drill(session, "PLAN CAD", "DONE 1", "SKIP 2; no radio here", "ENDDRILL")
    met, of, *missed = rule_scores(last_score(session))["checklist"]
    assert (met, missed[0], len(missed)) == (2, "CAD 3", of - 2)


def test_a_real_call_and_a_call_of_years_ago_are_not_scored(session, clock):
    in_drill(session, "NEW CHEST PAIN; real", f"@2016-12-31T23:00 NEW FIGHT; old; {MADE_UP}")
    clock.advance(minutes=5)
    in_drill(session, "REAL B-261221-001", "ENDDRILL")
    score = last_score(session)
    assert (score.rules, score.made_real) == ([], ["B-261221-001"])


def test_every_page_of_the_score_sheet_says_drill(context, worked):
    printouts.score_sheet(context, worked).write(pdf := io.BytesIO())
    pages = pages_of(pdf.getvalue())
    assert all(page.startswith("DRILL • NOT A REAL OUTAGE") for page in pages)
    assert "After-action report" in pages[1]
    for words in ("88%", "C shift", "Lee Sample and Pat Example", "0 of 1 0% B-002"):
        assert words in pages[0]
