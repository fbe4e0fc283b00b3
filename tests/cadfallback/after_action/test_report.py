import pytest

from cadfallback.after_action.timings import Spread
from cadfallback.agency.people import Operator, Role
from cadfallback.clock import iso
from cadfallback.commands.interpreter import carry_out
from cadfallback.dispatch.cards.in_progress import FromCad, TypedUnits, enter_in_progress
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.units.duty import end_outage
from cadfallback.outages.outage import outages_of
from sync.cad.handback.reports import report_on
from tests.support.rules import ROSTER


@pytest.fixture
def play(session, context, run, clock):
    """Carries out commands, with the minutes that pass between them, and gives the last report."""
    for unit in ROSTER:
        session.agency.save(unit)
    run(f"ON {' '.join(unit.key for unit in ROSTER)}")

    def play(*steps):
        for step in steps:
            run(step) if isinstance(step, str) else clock.advance(minutes=step)
        return report_on(context, outages_of(context.agency, False)[-1])

    return play


def breaches(report, kind):
    found = (one for one in report.breaches if one.kind == kind)
    return [(one.call[-1], one.lasted_ms and one.lasted_ms / 60_000, one.detail) for one in found]


@pytest.mark.parametrize(
    ("seconds", "median", "p90"),
    [
        ([7], 7, 7),
        ([1, 2], 1.5, 2),
        (range(1, 11), 5.5, 9),
        (range(1, 12), 6, 10),
        ([], None, None),
    ],
)
def test_the_90th_percentile_is_by_nearest_rank(seconds, median, p90):
    assert Spread.of(1000 * s for s in seconds)[1:3] == (median, p90)


def test_every_call_is_timed_or_left_out_for_a_reason(context, play):
    enter_in_progress(context, Card("1 Elm"), "", FromCad("", (TypedUnits("E1"),)), None)
    enter_in_progress(context, Card("2 Elm"), "", FromCad("1400", (TypedUnits("E2"),)), None)
    report = play(
        *("NEW NOISE; p=3", 2, "D LAST P11", 5, "AR P11", "NEW NOISE; p=3", "MERGE LAST 3"),
        *("NEW FALL", "UNDO", "STOP P12; 3 Elm", "NEW NOISE"),
        "@14:20 CARD! 77; NOISE; unit=P21 d=1415 ar=1426; as=GOA",
    )
    assert (report.records, report.calls, report.from_paper) == (8, 6, 1)
    assert report.to_dispatch.overall == report.to_dispatch.by_priority[3] == (1, 120, 120, 120)
    assert report.to_arrive.overall == (2, 390, 420, 420)
    assert report.to_dispatch.left_out == {
        **dict.fromkeys(("duplicate", "entered_in_error", "self_initiated", "no_unit"), 1),
        "untimed": 2,
        "negative": 1,
    }


def test_an_urgent_call_waits_from_when_it_became_urgent_or_lost_its_unit(play):
    report = play(
        *("NEW FALL; p=1", 0.5, "D 1 P11", "NEW FALL; p=1", 3, "D 2 P12"),
        *("NEW NOISE", 20, "PRI 3 1", 2, "D! 3 P11", 4, "D 1 P21"),
    )
    assert [found[:2] for found in breaches(report, "urgent-waiting")] == [
        ("2", 3),
        ("3", 2),
        ("1", 4),
    ]


def test_an_overdue_call_says_whether_the_callback_and_the_notice_were_recorded(play):
    report = play(
        *("NEW NOISE", "NEW NOISE", "NEW NOISE", "NEW NOISE; p=3", "CALLBACK 2", 29, "D 3 P11", 3),
        *("CALLBACK 1", "TOLD 1; Doe", 8, "D 1 P12", 5, "CLOSE 2; GOA"),
    )
    assert breaches(report, "overdue") == [
        ("1", 40, "Called back; supervisor told"),
        ("2", 45, "No callback; supervisor not told"),
    ]


def test_a_call_is_not_overdue_while_it_is_held(play):
    held = "NEW NOISE", "NEW LARCENY", "HOLD 2", "HOLDALL NOISE", 60, "D 1 P11", "CLOSE 2; GOA"
    assert breaches(play(*held), "overdue") == []


def test_each_silence_of_a_unit_is_a_breach(play):
    report = play("NEW NOISE", "D 1 P11", 2, "ER P11", 4, "AR P11", 9, "OK P11", 12, "CL P11", 60)
    assert breaches(report, "no-answer") == [("1", 2, "Then en route")]
    assert breaches(report, "status-check") == [
        ("1", 12, "Was on scene; a check is due every 10 min")
    ]


def test_a_paper_card_has_no_late_status_checks(play):
    report = play("NEW NOISE", "@13:00 CARD 7; NOISE; unit=P11 d=1301 ar=1310 cl=1400; as=GOA")
    assert report.breaches == []


def test_a_backup_is_missing_if_it_was_not_sent_in_time(play):
    report = play(
        *("NEW FIGHT", "D 1 P11 P12", "NEW FIGHT", "D 2 P21", 3, "D 2 P31", "CLOSE 1; GOA"),
        *("NEW FIGHT", "D 3 P11", "ENOUGH 3", "NEW FIGHT", "D 4 P12", 5, "CLOSE 4; GOA"),
    )
    assert breaches(report, "needs-backup") == [
        ("2", 3, "Lacked police unit: sent late"),
        ("4", 5, "Lacked police unit: never sent"),
    ]


def test_a_need_that_was_added_later_is_missing_only_from_then(play):
    added = "SET LAST; needs=police fire"
    report = play(
        *("NEW NOISE", "D 1 P11", 20, added, "D 1 E1", 5, "CLOSE 1; GOA"),
        *("NEW NOISE", "D 2 P11", 20, added, 3, "D 2 E1", 5, "CLOSE 2; GOA"),
        *("NEW FIGHT", "D 3 P11", 20, added, 4, "CLOSE 3; GOA"),
    )
    assert sorted(breaches(report, "needs-backup")) == [
        ("2", 3, "Lacked fire unit: sent late"),
        ("3", 4, "Lacked fire unit: never sent"),
        ("3", 24, "Lacked police unit: never sent"),
    ]


def test_leaving_a_zone_is_listed_with_its_exception(session, play):
    session.agency.save(Operator("rlee", role=Role.DISPATCHER))
    play("NEW NOISE; zone=1", "NEW NOISE; zone=1", "D 1 P21")
    carry_out(session.context_of("rlee", drill=False), "D 2 P31")
    assert [one.is_answered for one in play().breaches] == [True, False]


def test_the_timeline_is_of_its_own_outage(context, play):
    play("SHIFT Early", "NEW NOISE", "CAD! 1; 1", 5)
    end_outage(context)
    play(60, "NEW NOISE", 1, "SHIFT Doe", 1, "HOLDALL P3", 1, "EMER P11", 9, "SAFE", "CAD! 2; 2", 1)
    end_outage(context)
    assert play().timeline[-1].kind == "end"
    assert [one.kind for one in play(1, "CAD! 3; 3").timeline] == [
        *("start", "first-call", "shift", "hold", "last-call", "emergency", "end", "handed-back")
    ]


def test_the_hour_that_comes_twice_is_two_hours(context, play, clock):
    clock.set("2027-11-07T00:30:00-05:00")
    report = play("NEW NOISE", 60, "NEW NOISE", 60, "NEW NOISE", "NEW NOISE")
    hours = {iso(hour, context.agency.zone)[11:]: count for hour, count in report.by_hour.items()}
    assert hours == {"00:00:00-05:00": 1, "01:00:00-05:00": 1, "01:00:00-06:00": 2}


def test_staging_is_no_arrival_and_a_backups_is_not_that_of_a_medic_with_the_patient(play):
    report = play(
        *("NEW FALL; 1 Elm", "D 1 M2 E1", "ER E1", 4, "PT M2", 3, "AR E1"),
        *("NEW FALL; 2 Elm", "D 2 E2", 3, "STAGE E2", 6, "AR E2"),
    )
    assert (report.to_arrive.overall, report.to_arrive.left_out["untimed"]) == (
        (1, 540, 540, 540),
        1,
    )
    assert breaches(report, "no-answer") == [("1", 4, "Then with patient"), ("2", 3, "Then staged")]


def test_a_later_alarms_units_are_not_missing_from_the_first_response(play):
    report = play("NEW STRUCTURE FIRE; 1 Elm", "D 1 E1 E2 L1 M2", 10, "ALARM 1 2", "D 1 E3", 10)
    assert breaches(report, "needs-backup") == []
