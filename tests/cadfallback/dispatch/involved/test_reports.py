"""Each agency's own report number and disposition."""

import pytest
from msgspec.structs import replace

from cadfallback.agency.positions import own_position
from cadfallback.log.changes import FieldsSet
from tests.support.refusals import refused


def reports(outcome):
    return [(one.agency, one.number, one.disposition) for one in outcome.call.all_reports]


@pytest.fixture
def crash(roster, run):
    return run("NEW CRASH; 70 Figment Dr; needs=police", "D 1 P11 P12 E1", "AR P11 E1").call


def dispatch_only(session, discipline):
    session.agency.save(replace(own_position(session.agency), disciplines=(discipline,)))


def test_a_second_number_leaves_the_first_and_nobody_guesses_whose(crash, run):
    outcome = run("SET 1; report=P-1", "SET 1; report=F-2")
    assert outcome.call.card.report_number == "F-2"
    assert reports(outcome) == [("", "P-1", ""), ("", "F-2", "")]
    assert reports(run("UNDO")) == [("", "P-1", "")]


def test_numbers_set_apart_both_stay(out_of_contact):
    call = out_of_contact("SET 1; report=P-1", "SET 1; report=F-2")
    assert sorted(report.number for report in call.reports) == ["F-2", "P-1"]
    assert call.disputes == ()


def test_a_number_is_for_the_agency_named_or_the_positions_one_discipline(crash, run, session):
    dispatch_only(session, "police")
    outcome = run(
        "SET 1; report=P-1", "REPNO E1; F-2", "REPNO 1; State Patrol; 77", "REPNO 1; EMS 9"
    )
    assert [report.words for report in outcome.call.reports] == [
        "Police: report P-1",
        "Fire: report F-2",
        "State Patrol: report 77",
        "EMS: report 9",
    ]


def test_a_number_for_a_named_agency_corrects_its_own(crash, run):
    outcome = run("REPNO P11; P-1", "REPNO E1; F-2", "REPNO 1; fire; F-3")
    assert reports(outcome) == [("police", "P-1", ""), ("fire", "F-3", "")]
    assert "F-2 is struck" in outcome.text


def test_a_number_can_be_corrected_and_given_its_agency_later(crash, run):
    run("SET 1; report=P-1", "SET 1; report=F-2", "REPNO P11; P-1")
    outcome = run("CORRECT 1; F-2; F-3; agency=fire")
    assert reports(outcome) == [("police", "P-1", ""), ("fire", "F-3", "")]
    assert outcome.call.card.report_number == "F-3"
    assert reports(run("CORRECT 1; police; P-7"))[1] == ("police", "P-7", "")


def test_each_agency_gets_one_number_from_the_block(crash, run):
    run("BLOCK 100 199", "REPNO P11")
    for again in ("REPNO 1", "REPNO P12"):
        with refused("has-report-number", "100"):
            run(again)
    with refused("no-such-agency"):
        run("REPNO 1; fier")
    assert reports(run("REPNO 1; fire")) == [("police", "100", ""), ("fire", "101", "")]


def test_a_telephone_report_does_not_take_the_fire_departments_number(run, session):
    run("BLOCK 100 199", "NEW FRAUD; 1 Sample St", "REPNO 1; fire; F-2")
    dispatch_only(session, "police")
    outcome = run("TAKEN 1")
    assert [(one.agency, one.number) for one in outcome.call.reports] == [
        ("fire", "F-2"),
        ("police", "100"),
    ]


def test_a_merge_brings_the_duplicates_numbers_with_their_agencies(crash, run):
    run("SET 1; report=P-1", "NEW CRASH; 70 Figment Dr", "REPNO 2; fire; F-2")
    outcome = run("MERGE 2 1")
    assert reports(outcome) == [("", "P-1", ""), ("fire", "F-2", "")]
    assert outcome.call.card.report_number == "P-1"


def test_a_number_that_an_earlier_version_wrote_over_is_still_there(crash, context):
    for number in ("P-1", "typo", "", "F-2"):
        replaces = context.call_history(crash.id).replacing(["report_number"])
        with context.act():
            context.write(FieldsSet({"report_number": number}, replaces=replaces), call=crash.id)
    assert [report.words for report in context.call(crash.id).reports] == [
        "Report: P-1",
        "Report: F-2",
    ]


def test_set_takes_the_agency_from_a_unit_or_a_word(crash, run):
    outcome = run("SET E1; report=F-2", "SET 1; report=P-1; agency=PD")
    assert reports(outcome) == [("fire", "F-2", ""), ("police", "P-1", "")]
    outcome = run("STRIKE 1; P-1")
    assert (reports(outcome), outcome.call.card.report_number) == ([("fire", "F-2", "")], "F-2")


def test_each_agency_has_its_last_units_disposition_whatever_the_roster_says_later(crash, run):
    run("AID X1; Oakton Fire", "D 1 X1", "AR X1", "SET E1; report=F-2", "CL E1; ASSIST")
    assert reports(run("CL P12; CANCELED")) == [("fire", "F-2", "ASSIST")]
    run("CL X1; WASHDOWN", "UNIT E1; discipline=police")
    outcome = run("CL P11; ARREST")
    assert outcome.call.disposition == "ARREST"
    assert sorted(reports(outcome)) == [
        ("Oakton Fire", "", "WASHDOWN"),
        ("fire", "F-2", "ASSIST"),
        ("police", "", "ARREST"),
    ]
    assert len(reports(run("UNDO"))) == 2


def test_a_canceled_backup_does_not_give_its_agency_a_disposition(crash, run):
    assert reports(run("CL P12; CANCELED", "CL P11")) == []


def test_close_is_the_disposition_of_those_that_it_clears(crash, run):
    assert reports(run("CL E1; ASSIST", "CLOSE 1; REPORT")) == [
        ("fire", "", "ASSIST"),
        ("police", "", "REPORT"),
    ]


def test_an_agency_that_is_sent_back_has_no_disposition_yet(crash, run):
    assert reports(run("CL E1; ASSIST", "D 1 E2")) == []


def test_a_call_of_one_agency_says_nothing_twice(roster, run):
    call = run("NEW NOISE; 1 Sample St", "D 1 P11", "SET 1; report=7", "CL P11; REPORT").call
    assert (call.reports, [entry.words for entry in call.involved]) == ((), ["Report: 7"])


@pytest.mark.parametrize("typed", ["REPNO E1; P-1", "SET E1; report=P-1"])
def test_one_agencys_number_is_not_handed_to_another_unasked(crash, run, typed):
    run("REPNO P11; P-1", "SET 1; report=7")
    with refused("anothers-number", "Police"):
        run(typed)
