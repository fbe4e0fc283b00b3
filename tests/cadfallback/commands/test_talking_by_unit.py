"""A unit's name stands for the call that it is on."""

import pytest

from cadfallback.agency.entries import RosterUnit
from cadfallback.commands.interpreter import carry_out
from cadfallback.dispatch.language.call_numbers import shortest_name
from tests.support.positions import exchange
from tests.support.refusals import refused

FIRST, SECOND = "B-261221-001", "B-261221-002"


@pytest.fixture(autouse=True)
def calls(session, run):
    session.agency.save(RosterUnit("E01", kind="Engine"))
    run("ON P11 P12 P13 MEDIC2 E01", "NEW NOISE; 1 Elm St", "NEW FALL; 2 Oak St")
    run("D 1 P11", "D 2 MEDIC2 E01")


@pytest.mark.parametrize(
    ("line", "number", "text"),
    [
        ("NOTE P11; rear window open", FIRST, "P11: rear window open"),
        ("p11 note; rear window open", FIRST, "P11: rear window open"),
        ("NOTE Medic 2; one patient", SECOND, "MEDIC2: one patient"),
        ("Engine 1 NOTE; no fire", SECOND, "E01: no fire"),
        ("NOTE E1; no fire", SECOND, "E01: no fire"),
        ("SET P11; note=quiet now", FIRST, "P11: quiet now"),
        ("2 NOTE; from the caller", SECOND, "from the caller"),
    ],
)
def test_a_note_by_unit_goes_on_its_call_under_its_name(run, line, number, text):
    call = run(line).call
    assert (call.number, call.notes[-1].text) == (number, text)


@pytest.mark.parametrize("line", ["D P11 P12", "P11 D P12", "D P 11 P 12"])
def test_dispatching_to_a_unit_backs_it_up(run, line):
    assert run(line).call.unit_names == ["P11", "P12"]


def test_other_verbs_and_options_take_a_unit_too(run, context):
    assert run("PRI Medic 2 1").call.number == SECOND
    assert run("STACK P11 E1").call.number == FIRST
    run("SET P11; plate=AB123", "BOLO STOLEN; red van; call=P11")
    assert "AB123" in run("PLATE AB123").warnings
    assert run("MERGE P11 Medic 2").call.number == SECOND
    assert run("NOTE P11; moved with the call").call.number == SECOND


def test_a_bare_number_is_a_call_so_a_numeric_call_sign_goes_first(run):
    run("ON 2 52", "D 1 2 52")
    assert run("NOTE 2; x").call.number == SECOND
    assert run("2 NOTE; x").call.number == FIRST
    with refused("no-such-call", "52 NOTE; text"):
        run("NOTE 52; x")


def test_a_name_that_fits_a_call_and_a_unit_on_another_call_asks(run, context):
    run("ON B2")
    second = run("NOTE B-2; the unit has no call").call
    run("D 1 B2")
    with refused("call-or-unit", f"unit B2 and call {SECOND}"):
        run("NOTE B-2; x")
    lines = ("NOTE B2; x", "B-2 NOTE; x", "NOTE B-002; x", f"NOTE {SECOND}; x")
    assert [run(line).call.number for line in lines] == [FIRST, FIRST, SECOND, SECOND]
    assert run(f"NOTE {shortest_name(context, second)}; x").call.number == SECOND


def test_a_call_sign_is_not_taken_for_the_end_of_a_calls_number(run):
    assert run("ON 1-2", "D 1 1-2", "NOTE 1-2; x").call.number == FIRST


def test_a_unit_that_was_sent_to_two_calls_apart_asks(session, other, run):
    exchange(session, other)
    run("D 1 P12")
    carry_out(other.context(), "D 2 P12")
    exchange(session, other)
    with refused("ambiguous-call", "P12 is on B-001 .* and B-002"):
        run("NOTE P12; x")


def test_a_unit_without_a_call_is_refused_and_the_call_that_it_left_is_named(run):
    with refused("unit-has-no-call", "P13 is not on a call. Type the call's number"):
        run("NOTE P13; x")
    with refused("unit-has-no-call", r"It left B-001 \(NOISE at 1 Elm St\) at 14:30"):
        run("CL P11; GOA", "NOTE P11; x")
    with refused("no-such-call", "P99 is not a call's number, or a unit"):
        run("NOTE P99; x")
