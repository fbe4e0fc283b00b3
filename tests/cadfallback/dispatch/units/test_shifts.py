import pytest

from cadfallback.agency.entries import RosterUnit
from cadfallback.dispatch.units.shifts import start_shift_with
from tests.support.positions import exchange, type_at
from tests.support.refusals import refused


def statuses(context):
    return {unit.name: unit.status for unit in context.all_units()}


def test_each_shift_starts_with_a_roster_and_the_supervisor_in_charge(context, run):
    run("ON P1 P2 P3", "STOP P3; Oak Ave", "UNIT P4; crew=A. Example; zone=2; kind=patrol")
    run("SHIFT Sgt Doe; P2 P4")
    assert statuses(context) == {
        "P1": "off",
        "P2": "available",
        "P3": "on_scene",
        "P4": "available",
    }
    assert context.rulebook().supervisor == "Sgt Doe"
    expected = RosterUnit("P4", discipline="police", kind="patrol", zone="2", crew="A. Example")
    assert context.unit("P4").roster == expected


def test_a_new_shift_does_not_put_a_broken_unit_back_in_service(context, run):
    outcome = run("ON E1 E2", "OUT E2; pump", "SHIFT Sgt Doe; E1 E2")
    assert (statuses(context)["E2"], outcome.warning) == ("out", "Still out of service: E2.")


def test_a_roster_file_replaces_the_last_shifts_crews_and_keeps_the_rest(context, run):
    run("UNIT P1; crew=Days; zone=1; kind=Patrol", "UNIT P2; crew=Days")
    start_shift_with(context, "Sgt Doe", [RosterUnit("P1", zone="3")], ["crew", "zone", "kind"])
    unit = context.unit("P1").roster
    assert (unit.crew, unit.zone, unit.kind) == ("", "3", "Patrol")
    assert statuses(context) == {"P1": "available", "P2": "off"}


def test_the_board_shows_where_each_unit_is_and_since_when(context, run, clock):
    call = run("ON P1", "STOP P1; Oak Ave").call
    began = clock()
    clock.advance(minutes=4)
    run("OK P1")
    assert (context.unit("P1").call.id, context.unit("P1").since) == (call.id, began)


def test_the_later_shift_is_in_charge_whatever_the_clocks_say(session, other, run, clock):
    run("SHIFT Days")
    exchange(session, other)
    clock.advance(hours=-9)
    type_at(other, "SHIFT Nights")
    exchange(session, other)
    assert session.context().rulebook().supervisor == "Nights"


def test_a_drill_changes_its_own_roster_and_never_the_real_one(session, run):
    run("UNIT P1; zone=1; crew=Real")
    type_at(session, "UNIT P1; zone=2", "AID X1; Oakton", "SHIFT Pretend", drill=True)
    assert [session.context(drill).unit("P1").roster.zone for drill in (False, True)] == ["1", "2"]
    assert (list(statuses(session.context())), session.context().rulebook().supervisor) == (
        ["P1"],
        "",
    )


def test_undo_takes_back_a_change_to_the_roster(context, run):
    run("ON P1", "UNIT P1; zone=2", "UNDO")
    assert (context.unit("P1").roster.zone, context.unit("P1").status) == ("", "available")


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("SHIFT", "supervisor-needed"),
        ("UNIT P1; zoen=2", "unknown-option"),
        ("UNIT P1; discipline=x", "no-such-discipline"),
    ],
)
def test_a_slip_changes_nothing(context, run, command, code):
    with refused(code):
        run(command)
    assert context.all_units() == []
