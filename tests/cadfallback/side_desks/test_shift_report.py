import pytest

from cadfallback.agency.entries import RosterUnit
from cadfallback.dispatch.units.shifts import start_shift_with
from cadfallback.side_desks.shift_log import periods_of
from cadfallback.side_desks.shift_report import report_of
from tests.support.positions import at, exchange, type_at
from tests.support.refusals import refused


def report(context, back=0):
    return report_of(context, periods_of(context)[back])


def logs(context):
    return [(p.supervisor, [entry.text for entry in p.entries]) for p in periods_of(context)]


def test_the_log_holds_faults_alarms_and_actions_with_repair_tickets(run, context):
    run("LOG FAULT; Radio 2 dead; ticket=R-7", "LOG alarm; Heat", "LOG; Called IT", "TICKET 2; H-1")
    assert [(e.number, e.kind, e.text, e.ticket) for e in report(context).period.entries] == [
        ("B.1", "fault", "Radio 2 dead", "R-7"),
        ("B.2", "alarm", "Heat", "H-1"),
        ("B.3", "action", "Called IT", ""),
    ]


def test_a_wireless_call_with_no_location_is_logged_with_its_time_and_number(run, context):
    run("@14:05 WIRELESS (555) 555-0142")
    (entry,) = report(context).period.entries
    assert (entry.kind, entry.at, entry.phone) == ("wireless", at("14:05"), "(555) 555-0142")


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("LOG radio dead; again", "semicolon-missing"),
        ("LOG; ticket=1", "empty-entry"),
        ("WIRELESS", "callback-needed"),
        ("TICKET 9; R-1", "no-such-entry"),
    ],
)
def test_an_entry_that_says_nothing_or_names_nothing_is_refused(run, line, code):
    with refused(code):
        run(line)


def test_each_shift_has_its_own_log_whatever_the_clock_says(run, session, context, clock):
    run("LOG; a", "SHIFT Doe", "LOG; b")
    clock.advance(hours=-5)
    run("SHIFT Roe", "LOG; c", "LOG; wrong", "UNDO")
    assert logs(context) == [("Roe", ["c"]), ("Doe", ["b"]), ("", ["a"])]
    assert logs(session.context(drill=True)) == [("", [])]


def test_a_shift_started_and_logged_on_both_sides_of_a_partition_is_one_report(
    session, context, second
):
    type_at(session, "SHIFT Doe", "LOG; here")
    type_at(second, "SHIFT Doe", "LOG; there")
    exchange(session, second)
    type_at(session, "TICKET C.1; R-7")
    exchange(session, second)
    assert periods_of(context) == periods_of(second.context())
    assert [(name, sorted(texts)) for name, texts in logs(context)] == [
        ("Doe", ["here", "there"]),
        ("", []),
    ]


def test_time_out_of_service_is_on_record_in_the_shift_that_it_fell_in(run, context, clock):
    for minutes, line in (
        *((0, "SHIFT Doe; P1 P2"), (10, "OUT P1; Fuel"), (15, "ON P1"), (0, "OUT P1; Wrong")),
        *((0, "UNDO"), (5, "OUT P2; Tire"), (30, "SHIFT Roe"), (7, "STOP! P2; Elm St")),
    ):
        clock.advance(minutes=minutes)
        run(line)
    clock.advance(minutes=60)
    assert [(s.subject, s.remark, s.minutes) for s in report(context, 1).out_of_service] == [
        ("P1", "Fuel", 15),
        ("P2", "Tire", 30),
    ]
    assert [(line.unit, line.minutes_out) for line in report(context).roster] == [
        ("P1", 0),
        ("P2", 7),
    ]


def test_an_earlier_shift_keeps_the_roster_that_it_had(run, context, clock):
    def start(supervisor, **crews):
        units = [RosterUnit(name, crew=crew, zone="1") for name, crew in crews.items()]
        start_shift_with(context, supervisor, units, ["crew", "zone"])
        clock.advance(hours=8)

    start("Doe", P1="Ames", P2="Bell")
    run("UNIT P2; crew=Cole; zone=2")
    start("Roe", P1="Dunn")
    assert [(r.unit, r.crew, r.zone) for r in report(context, 1).roster] == [
        ("P1", "Ames", "1"),
        ("P2", "Bell, then Cole", "1, then 2"),
    ]
    assert [(r.unit, r.crew) for r in report(context).roster] == [("P1", "Dunn")]


def test_holds_and_officer_emergencies_are_in_the_report(run, context, clock):
    run("SHIFT Doe; P1", "HOLDALL P3; Lt Roe", "EMER P1; Elm St")
    clock.advance(minutes=12)
    run("ENDHOLD", "SAFE P1; Unhurt")
    clock.advance(minutes=1)
    run("SHIFT Roe")
    earlier = report(context, 1)
    assert [(s.subject, s.remark, s.minutes) for s in (*earlier.holds, *earlier.emergencies)] == [
        ("priority 3", "Lt Roe", 12),
        ("P1", "Unhurt", 12),
    ]
    assert report(context).holds == report(context).emergencies == []
