from datetime import date

import pytest

from cadfallback.agency.agreements import Agreement
from cadfallback.agency.people import Role
from cadfallback.checklists.library import templates
from cadfallback.directory.documents import DocumentContent, add_document, set_review
from cadfallback.directory.records import STAFF, Contact
from cadfallback.dispatch.calls.disclosure import calls_for_export
from cadfallback.progress import no_progress
from cadfallback.readiness.routines import record_done, routines_done, take_back
from tests.support.agency import OPERATOR
from tests.support.positions import demote, exchange, joined, type_at
from tests.support.readiness import check_at, checks_at, set_limits
from tests.support.refusals import refused


def finish(session, key, drill=False):
    steps = [f"DONE {key}; fine"] * len(templates()[key].steps)
    type_at(session, f"PLAN {key}", *steps, drill=drill)


def hold_drill(session, words, *during):
    type_at(session, f"DRILL {words}", "ATTEND Someone Else", *during, drill=True)
    session.log.clock.advance(hours=1)
    type_at(session, "ENDDRILL", drill=True)


def test_a_drill_that_nobody_attended_counts_for_nothing(session, after):
    type_at(session, "DRILL quick; full", "ENDDRILL", drill=True)
    assert after(0, "full-activation") == "advice"


def test_the_backup_center_is_tested_monthly(session, after):
    finish(session, "BACKUP-TEST")
    assert [after(days, "center-test") for days in (23, 1, 7, 1)] == [
        *("pass", "advice", "advice", "fail")
    ]
    assert "It was due by 01/21/2027" in check_at(session, "center-test").text
    hold_drill(session, "Annex; backup")
    assert after(0, "center-test") == "pass"


def test_it_runs_at_full_load_every_second_month(session, after):
    hold_drill(session, "Annex; load; shift=Day")
    assert (after(47, "full-load"), after(16, "full-load")) == ("pass", "fail")
    hold_drill(session, "Annex; backup")
    assert after(0, "full-load") == "fail"


def test_full_loads_fall_on_varied_days(session):
    record_done(session.agency, "full-load", "8/4/2026", "Day")
    record_done(session.agency, "full-load", "10/6/2026", "Evening")
    check = check_at(session, "rotation")
    assert (check.state, check.text) == ("advice", "The last two were both on a Tuesday.")
    assert check.remedy == "Give the next to Night, on a day other than Tuesday."


def test_every_shift_takes_part_in_a_full_load(session):
    for day, shift in (("4/1/2026", "nights"), ("6/2/2026", "Day"), ("8/5/2026", "Evening shift")):
        record_done(session.agency, "full-load", day, shift)
    assert check_at(session, "rotation").state == "pass"
    record_done(session.agency, "full-load", "10/8/2026", "day")
    assert check_at(session, "rotation").text == "The last 3 left out: Night."
    set_limits(session, shifts=("Day", "Evening"))
    assert check_at(session, "rotation").text.startswith("Give the next to Evening,")


def test_a_full_load_that_is_both_drilled_and_recorded_is_one_turn(session):
    hold_drill(session, "Annex; load")
    record_done(session.agency, "full-load", shift="Day")
    assert check_at(session, "rotation").text.startswith("Give the next to Evening,")


def test_it_is_fully_activated_yearly_which_stands_for_the_lesser_tests(session, after):
    hold_drill(session, "Annex; full")
    assert {after(0, key) for key in ("full-activation", "full-load", "center-test")} == {"pass"}
    assert (after(350, "full-activation"), after(16, "full-activation")) == ("pass", "fail")


def test_generators_are_tested_weekly_and_not_in_make_believe(session, after):
    finish(session, "GENERATOR")
    assert [after(days, "generator") for days in (5, 2, 1)] == ["pass", "advice", "fail"]
    finish(session, "GENERATOR", drill=True)
    assert after(0, "generator") == "fail"


def test_the_plan_is_reviewed_after_every_real_activation(session, run, clock, after):
    finish(session, "REVIEW")
    clock.advance(hours=1)
    run("NEW NOISE; 1 Sample St")
    assert checks_at(session, "review-after") == []
    run("CLOSE LAST; GOA", "ENDOUTAGE")
    assert (after(0, "review-after"), after(15, "review-after")) == ("advice", "fail")
    record_done(session.agency, "review", "12/20/2026")
    assert after(0, "review-after") == "fail"
    record_done(session.agency, "review", "12/21/2026")
    assert after(0, "review-after") == "pass"


def test_the_plan_is_reviewed_after_every_drill(session, clock, after):
    type_at(session, "NEW NOISE; Only trying it out", "NOTREAL", "ENDOUTAGE", drill=True)
    assert checks_at(session, "review-after") == []
    clock.advance(hours=1)
    hold_drill(session, "Tabletop")
    assert "A drill ended today" in check_at(session, "review-after").text
    finish(session, "REVIEW", drill=True)
    assert after(0, "review-after") == "pass"


def test_the_plan_is_reviewed_yearly(session, after):
    finish(session, "REVIEW")
    assert (after(350, "review"), after(16, "review")) == ("pass", "fail")


def test_recordings_are_kept_a_year():
    assert any("recordings are kept for a year" in s.text for s in templates()["REVIEW"].steps)


def test_access_to_records_is_for_official_business(session, context):
    assert any("only on official business" in s.text for s in templates()["REVIEW"].steps)
    with calls_for_export(context, "for the audit", no_progress):
        (event,) = session.log.journal.latest(1)
    assert (event.by, event.change.action) == (OPERATOR, "export")
    demote(session.agency, Role.DISPATCHER)
    with refused("role-needed"), calls_for_export(context, "out of curiosity", no_progress):
        pass


def test_a_test_never_done_is_advice_until_its_first_interval_is_over(after):
    assert [after(days, "generator") for days in (0, 7, 1)] == ["advice", "advice", "fail"]


def test_an_interval_can_be_changed_or_turned_off(session, after):
    record_done(session.agency, "generator")
    set_limits(session, generator_days=30, center_days=0, siren_days=35, review_days=999_999)
    assert (after(20, "generator"), after(20, "sirens")) == ("pass", "fail")
    assert checks_at(session, "center-test") == []


@pytest.mark.parametrize(
    ("day", "code"),
    [
        ("12/22/2026", "impossible-date"),
        ("1/1/1926", "impossible-date"),
        ("yesterday", "not-a-date"),
        ("13/45/2026", "not-a-date"),
        ("7", "not-a-date"),
    ],
)
def test_a_day_that_cannot_be_right_is_refused(session, day, code):
    with refused(code):
        record_done(session.agency, "generator", day)
    assert routines_done(session.context()) == []


def test_only_a_supervisor_records_a_test(session):
    demote(session.agency, Role.DISPATCHER)
    with refused("role-needed", "supervisor"):
        record_done(session.agency, "generator")


def test_tests_recorded_and_taken_back_concurrently_come_to_the_same_at_both(session, tmp_path):
    record_done(session.agency, "generator")
    with joined(session, tmp_path / "c", "C") as other:
        take_back(session.agency, routines_done(session.context())[0])
        record_done(session.agency, "generator", "12/1/2026")
        record_done(other.agency, "generator", "12/19/2026")
        exchange(session, other)
        assert check_at(session, "generator") == check_at(other, "generator")
        assert check_at(other, "generator").due_on == date(2026, 12, 26)


def test_a_test_dated_by_a_clock_far_ahead_does_not_count(session, clock, after):
    clock.set("2099-01-01T00:00:00-06:00")
    record_done(session.agency, "generator")
    clock.set("2026-12-21T15:00:00-06:00")
    assert after(8, "generator") == "fail"


def test_an_agreement_is_advice_as_it_comes_due_and_fails_once_overdue(session, after):
    assert checks_at(session, "agreement") == []
    dates = dict.fromkeys(("signed_on", "trained_on"), date(2026, 12, 1))
    session.agency.save(Agreement("PINE", review_on=date(2027, 3, 1), **dates))
    assert [after(days, "agreement") for days in (0, 50, 21)] == ["pass", "advice", "fail"]
    assert check_at(session, "agreement").text == "PINE: review was due 03/01/2027."


def test_a_plan_document_comes_due_for_review(session, after):
    add_document(session.agency, "Flood plan", DocumentContent(b"Go uphill.", is_pdf=False))
    assert [after(days, "document") for days in (0, 360, 6)] == ["pass", "advice", "fail"]
    set_review(session.agency, "Flood plan")
    assert after(0, "document") == "pass"


def test_it_names_who_has_not_drilled_this_year(session, after):
    for name in ("Example, Pat", "Lee Sample"):
        session.agency.save(Contact(name, name=name, kind=STAFF))
    hold_drill(session, "Tabletop", "ATTEND pat example")
    assert check_at(session, "drilled").text == "Not drilled in 2026, 1 of 2: Lee Sample."
    hold_drill(session, "Tabletop", "ATTEND Lee Sample")
    assert (after(0, "drilled"), after(11, "drilled")) == ("pass", "advice")
