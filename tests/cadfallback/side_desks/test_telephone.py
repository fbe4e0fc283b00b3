import pytest

from cadfallback.dispatch.board.board import Board
from cadfallback.side_desks.records import SideDeskRules, check_desk_rules
from cadfallback.side_desks.telephone import queue_of
from tests.support.positions import at, exchange, state_of, type_at
from tests.support.refusals import refused


@pytest.fixture
def call(run):
    return run("NEW LARCENY; 1 Elm St; name=Pat; phone=555-0101").call


def queued(context):
    return [call.short_number for call, _ in queue_of(context.calls.open(context.drill))]


def test_a_report_goes_to_the_telephone_queue_with_a_time_to_call_back(
    run, context, call, last_line
):
    held = run("TELE 1; 14:45").call
    assert (held.status, held.telephone.call_back_at) == ("held", at("14:45"))
    assert queued(context) == ["B-001"]
    assert last_line(call).endswith("all conditions met. Call back at 14:45, due by 15:00")


@pytest.mark.parametrize("flag", ["in progress", "injury", "weapon", "hazard"])
@pytest.mark.parametrize("verb", ["TELE", "TELE!"])
def test_nothing_in_progress_or_with_injury_or_danger_is_taken_by_telephone(run, call, flag, verb):
    with refused("not-for-telephone", flag):
        run(f"SET 1; safety={flag}", f"{verb} 1")


def test_an_urgent_call_is_not_taken_by_telephone(run, call):
    with refused("not-for-telephone", "priority 1"):
        run("PRI 1 1", "TELE! 1")


@pytest.mark.parametrize("kind", SideDeskRules("").telephone_types)
def test_each_listed_type_is_allowed(run, kind):
    assert run(f"NEW {kind.lower()}; 1 Elm St", "TELE 1").call.telephone.allowed_by == ""


@pytest.mark.parametrize("kind", ["STOLEN VEHICLE", "NOISE", ""])
def test_any_other_type_takes_a_supervisor(run, kind, last_line):
    with refused("type-not-eligible", "TELE! B-001"):
        run(f"NEW {kind}; 1 Elm St; p=2", "TELE 1")
    assert "allowed by Sgt Doe" in last_line(run("TELE! 1; by=Sgt Doe").call)
    assert run("TELE 1; +5").call.telephone.allowed_by == "Sgt Doe"


@pytest.mark.parametrize("kind", ["DOMESTIC", "old domestic, will not prosecute"])
def test_a_domestic_is_never_taken_by_telephone(run, kind):
    with refused("not-for-telephone", "never"):
        run(f"NEW {kind}; 1 Elm St; p=3", "TELE! 1")


def test_the_types_are_the_agencys_own(run, call, set_rules):
    set_rules(telephone_types=("noise",), barred_words=("theft",))
    assert run("NEW NOISE; 2 Elm St", "TELE 2").call.telephone
    with refused("not-for-telephone", "never"):
        run("TELE! 1")


@pytest.mark.parametrize(
    ("now", "call_back", "due"),
    [
        ("14:30", at("14:30"), at("15:00")),
        ("15:00", at("16:00"), at("23:00")),
        ("23:30", at("00:30", "2026-12-22"), at("07:00", "2026-12-22")),
    ],
)
def test_a_report_is_due_by_the_end_of_the_shift(run, clock, call, now, call_back, due):
    clock.now = at(now)
    report = run("TELE 1").call.telephone
    assert (report.call_back_at, report.due_at) == (call_back, due)


def test_a_callback_after_this_shift_is_due_in_the_next_with_a_warning(run, call, set_rules):
    set_rules(shift_changes=("0600", "18:00"))
    outcome = run("TELE 1; 19:15")
    assert outcome.call.telephone.due_at == at("06:00", "2026-12-22")
    assert "after this shift" in outcome.warning


def test_a_time_that_cannot_be_read_is_refused(run, call):
    with refused("not-a-time"):
        run("TELE 1; teatime")
    with refused("not-a-time", "25:00"):
        check_desk_rules(SideDeskRules("", shift_changes=("07:00", "25:00")))


def test_quiet_alerts_say_when_to_call_and_when_it_is_overdue(run, clock, call, alerts):
    run("TELE 1; +10")
    assert alerts() == []
    clock.advance(minutes=10)
    (alert,) = alerts()
    assert (alert.kind, alert.severity, "555-0101" in alert.text) == (
        "report-callback",
        "notice",
        True,
    )
    run("CALLBACK 1; No answer")
    assert alerts() == []
    assert run("TELE 1; +0") and [alert.kind for alert in alerts()] == ["report-callback"]
    clock.advance(minutes=20)
    assert [alert.kind for alert in alerts()] == ["report-overdue"]


def test_a_report_returns_to_dispatch_if_the_caller_or_the_report_taker_asks(
    run, context, clock, call
):
    run("TELE 1")
    clock.advance(minutes=20)
    back = run("RELEASE 1").call
    assert (back.status, back.received_at, queued(context)) == ("pending", call.received_at, [])


@pytest.mark.parametrize("change", ["PRI 1 1", "SET 1; safety=weapon", "SET 1; type=DOMESTIC; p=2"])
def test_a_report_that_turns_urgent_or_unsafe_returns_to_dispatch_and_stays(run, call, change):
    outcome = run("TELE 1", change)
    assert (outcome.call.status, "needs a unit" in outcome.warning) == ("pending", True)
    assert run("SET 1; safety=; type=LARCENY; p=2").call.status == "pending"
    assert run("TELE 1").call.status == "held"


def test_a_weapon_reported_in_a_partition_outweighs_the_queuing(session, context, call, second):
    type_at(session, "TELE 1")
    type_at(second, "SET 1; safety=weapon")
    exchange(session, second)
    assert context.call(call.id).status == "pending"
    assert state_of(session) == state_of(second)


def test_the_queue_is_the_same_at_another_position_and_is_finished_there(
    session, context, call, second
):
    type_at(session, "TELE 1; +20", "NEW FRAUD; 2 Elm St", "TELE 2; +5")
    exchange(session, second)
    assert queued(second.context()) == ["B-002", "B-001"]
    closed = type_at(second, "TAKEN 1; 26-77").call
    exchange(session, second)
    assert (closed.disposition, closed.card.report_number, queued(context)) == (
        "REPORT",
        "26-77",
        ["B-002"],
    )


def test_a_report_is_not_finished_without_a_number(run, context, call):
    with refused("no-report-numbers"):
        run("TELE 1", "TAKEN 1")
    assert run("BLOCK 100 199", "TAKEN 1").call.card.report_number == "100"
    assert Board(context).pending() == []


def test_undo_takes_a_call_out_of_the_queue(run, call):
    assert run("TELE 1", "UNDO").call.status == "pending"
