import pytest

from cadfallback.agency.entries import RosterUnit
from cadfallback.commands.interpreter import preview
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.dispatch.units.roll_call import answer_for
from cadfallback.dispatch.units.shifts import start_shift_with
from cadfallback.side_desks.shift_log import periods_of
from cadfallback.side_desks.shift_report import report_of
from tests.support.positions import exchange, type_at
from tests.support.refusals import refused

KINDS = {"P": "patrol", "E": "engine", "M": "medic"}
NAMES = ["E1", "E2", "M1", "M2", "P1", "P2"]


@pytest.fixture
def roster(run):
    run(*(f"UNIT {name}; kind={KINDS[name[0]]}" for name in NAMES), f"ON {' '.join(NAMES)}")


def off(context):
    return [unit.name for unit in context.all_units() if unit.status == "off"]


def in_charge(context):
    shifts = context.rulebook().shifts
    return [shifts.supervisor_for([name]) for name in ("police", "fire", "ems")]


@pytest.mark.usefixtures("roster")
@pytest.mark.parametrize(
    ("line", "going", "supervisors"),
    [
        ("SHIFT Doe; P1", ["P2"], ["Doe", "", ""]),
        ("SHIFT Doe; E1 M1", ["E2", "M2"], ["", "Doe", "Doe"]),
        ("SHIFT Doe; P1 M1; for=police", ["P2"], ["Doe", "", ""]),
        ("SHIFT Doe; P1; for=all", ["E1", "E2", "M1", "M2", "P2"], ["Doe"] * 3),
        ("SHIFT Doe; for=fire and EMS", [], ["", "Doe", "Doe"]),
        ("SHIFT Doe; fire", [], ["", "Doe", ""]),
        ("SHIFT Doe", [], ["Doe"] * 3),
        ("SHIFT Doe; P7", ["P1", "P2"], ["Doe", "", ""]),
        ("SHIFT Doe; A1 L2", [], ["Doe"] * 3),
    ],
)
def test_a_shift_covers_only_the_disciplines_that_it_names(context, run, line, going, supervisors):
    run(line)
    assert (off(context), in_charge(context)) == (going, supervisors)
    run("UNDO")
    assert (off(context), in_charge(context)) == ([], [""] * 3)
    assert [unit.name for unit in context.all_units()] == NAMES


def test_the_preview_says_who_goes_off_and_who_is_relieved(context, run, roster):
    run("SHIFT Sgt Doe; P1 P2")
    outcome = preview(context, "SHIFT Sgt Poe; P1")
    assert outcome.warnings == "P2 going off duty."
    assert outcome.in_full == (
        "P2 going off duty. Start the police shift with Sgt Poe in charge, relieving Sgt Doe: "
        "1 unit on duty. No change to fire and EMS."
    )


def test_one_stray_unit_among_many_does_not_end_its_disciplines_shift_unasked(context, run, roster):
    run("ON P3 P4 E3 E4")
    with refused("whose-shift", "E1 alone would put 3 fire units off duty"):
        run("SHIFT Doe; P1-P3 E1")
    assert off(context) == []
    run("SHIFT Doe; P1-P3 E1; for=police")
    assert off(context) == ["P4"]
    for line in ("SHIFT Doe; P1-P3 E1; for=police fire", "SHIFT Doe; P1 E1 M1"):
        assert "E2, E3" in preview(context, line).danger


def test_a_pattern_assumes_those_not_heard_from_and_a_stray_match_adds_no_discipline(
    context, run, roster
):
    run("UNIT EMS6; kind=medic", "OFF E2", "SHIFT Roe; E*")
    assert (off(context), in_charge(context)) == ([], ["", "Roe", ""])
    assert [unit.name for unit in context.all_units() if unit.is_assumed] == ["E2", "EMS6"]


def test_a_roster_file_covers_only_its_own_disciplines(context, roster):
    start_shift_with(context, "Doe", [RosterUnit("3A14", kind="Patrol")], ["kind"])
    assert off(context) == ["P1", "P2"]


def test_a_file_of_squads_does_not_end_the_fire_shift(context, run):
    run("UNIT E1; kind=engine", "UNIT E2; kind=engine", "ON E1 E2")
    start_shift_with(context, "Doe", [RosterUnit("3A14", kind="Squad")], ["kind"])
    assert (off(context), context.unit("3A14").roster.discipline) == ([], "")


@pytest.mark.parametrize(
    ("on", "named", "going"),
    [("P11 P12 E1 M1 B1", "P11", ["P12"]), ("101 102 A3", "101", ["102", "A3"])],
)
def test_without_disciplines_the_names_say_who_belongs_together(context, run, on, named, going):
    run(f"ON {on}", f"SHIFT Doe; {named}")
    assert off(context) == going


def test_what_the_shift_leaves_alone_is_named(context, run, roster):
    run("AID X1; Oakton; engine", "ON Z9", "POST E1; 7", "BUSY E2; Hydrants", "OUT P1; Tire")
    assert run("SHIFT Roe; E1").warning == (
        "Still covering a station: E1. Still busy: E2. Mutual aid stays on: X1. "
        "Left on, having no discipline: Z9."
    )
    assert (off(context), context.unit("E1").post) == ([], "7")


def test_a_visiting_medic_on_a_police_shift_does_not_end_the_ems_shift(context, run, roster):
    run("AID X1; Oakton; medic", "SHIFT Doe; P1 X1")
    assert off(context) == ["P2"]


def test_each_call_has_its_own_disciplines_supervisor(run, roster):
    run("SHIFT Sgt Doe; P1", "SHIFT Chief Roe; E1", "NEW LARCENY; 1 Elm St", "NEW STRUCTURE FIRE")
    assert run("CONSENT 1").text.endswith("Sgt Doe")
    assert run("TOLD 2").text.endswith("Chief Roe")
    assert "order of Sgt Doe" in run("HOLDALL LARCENY").text
    with refused("supervisor-needed"):
        run("HOLDALL P3")


def test_a_shift_that_names_nobody_relieves_the_only_supervisor_or_asks(context, run, roster):
    run("SHIFT Doe; P1", "SHIFT Poe")
    assert in_charge(context) == ["Poe", "", ""]
    run("SHIFT Roe; E1")
    with refused("whose-shift"):
        run("SHIFT Loe")
    run("SHIFT Loe; for=all")
    assert in_charge(context) == ["Loe"] * 3


def test_the_centers_supervisor_stays_until_every_discipline_has_its_own(context, run, roster):
    run("SHIFT Loe", "SHIFT Roe; E1 M1")
    assert in_charge(context) == ["Loe", "Roe", "Roe"]
    run("SHIFT Doe; P1")
    assert [shift.supervisor for shift in context.rulebook().shifts.all] == [
        "Roe (fire and EMS)",
        "Doe (police)",
    ]


def test_two_disciplines_change_shift_at_positions_that_are_apart(session, other, roster):
    exchange(session, other)
    type_at(session, "SHIFT Doe; P1")
    type_at(other, "SHIFT Roe; E1")
    exchange(session, other)
    for context in (session.context(), other.context()):
        assert (off(context), in_charge(context)) == (["E2", "P2"], ["Doe", "Roe", ""])
        assert [(p.supervisor, p.ended_at) for p in periods_of(context)[:2]] == [
            ("Doe", None),
            ("Roe", None),
        ]


def test_each_discipline_has_its_own_report_with_the_log_of_its_hours(context, run, roster, clock):
    for line in ("SHIFT Doe; P1", "LOG; a", "SHIFT Roe; E1", "LOG; b", "SHIFT Poe; P2", "LOG; c"):
        clock.advance(minutes=10)
        run(line)
    assert [
        (
            period.in_charge,
            period.ended_at is None,
            [entry.text for entry in period.entries],
            [line.unit for line in report_of(context, period).roster],
        )
        for period in periods_of(context)[:3]
    ] == [
        ("Poe (police)", True, ["c"], ["P2"]),
        ("Roe (fire)", True, ["b", "c"], ["E1"]),
        ("Doe (police)", False, ["a", "b"], ["P1"]),
    ]


@pytest.mark.parametrize("whose", ["parks", "fire parks"])
def test_a_discipline_that_is_not_understood_changes_nothing(context, run, roster, whose):
    with refused("no-such-discipline"):
        run(f"SHIFT Doe; P1; for={whose}")
    assert off(context) == []


@pytest.mark.parametrize("is_first", [True, False])
def test_a_roll_calls_group_answer_does_not_hide_what_was_heard_elsewhere(
    session, other, run, clock, is_first
):
    run("UNIT E1; kind=engine", "UNIT E2; kind=engine")
    exchange(session, other)
    steps = [
        lambda: answer_for(session.context(), ["E1", "E2"], UnitStatus.AVAILABLE),
        lambda: type_at(other, "OUT E2; Pump"),
    ]
    for step in steps if is_first else reversed(steps):
        clock.advance(minutes=1)
        step()
    exchange(session, other)
    assert [unit.status for unit in other.context().all_units()] == ["available", "out"]
