"""A call or a unit that is typed alone is shown."""

import pytest

from cadfallback.agency.people import Operator
from cadfallback.commands.interpreter import carry_out
from cadfallback.dispatch.language.showing import in_full
from tests.support.refusals import refused


@pytest.fixture(autouse=True)
def calls(run):
    run("ON P11 MEDIC2 2 52", "NEW NOISE; 1 Elm St", "NEW FALL; 2 Oak St", "D 1 P11", "AR P11")


@pytest.mark.parametrize(
    ("typed", "text", "unit"),
    [
        ("1", "B-261221-001, NOISE at 1 Elm St: priority 2, active. P11 on scene", ""),
        ("p11", "P11 is on scene since 14:30, on B-261221-001, NOISE at 1 Elm St", "P11"),
        ("Medic 2 ", "MEDIC2 is available since 14:30", "MEDIC2"),
        ("52", "52 is available since 14:30", "52"),
        ("2", "pending. For the unit, type 2 SHOW", ""),
        ("2 SHOW", "2 is available since 14:30", "2"),
        ("LAST", "pending", ""),
    ],
)
def test_it_answers_and_writes_nothing(run, context, typed, text, unit):
    before = context.journal.last_arrival
    outcome = in_full(context, run(typed))
    assert outcome.text.splitlines()[0].endswith(text)
    assert (outcome.is_answer, outcome.unit, context.journal.last_arrival) == (True, unit, before)


def test_a_script_gets_the_units_history_and_a_closed_call_is_audited(run, context):
    run("CL P11; GOA")
    lines = in_full(context, run("P11")).text.splitlines()
    assert lines[1:3] == ["14:30:00 P11 clear: GOA (B-001)", "14:30:00 P11 on scene (B-001)"]
    assert in_full(context, run("1")).text.endswith("closed as GOA")
    assert [e.change.action for e in context.journal.latest(2)] == ["view", "list"]


@pytest.mark.parametrize(
    ("typed", "code", "naming"),
    [
        ("77", "no-such-call", "ends in 77"),
        ("P99", "no-such-verb", "P99 is not a command"),
        ("P11 arived", "no-such-verb", "ARIVED is not a command"),
        ("P11; a remark", "no-verb", "P11 NOTE; text"),
    ],
)
def test_anything_else_is_refused(run, typed, code, naming):
    with refused(code, naming):
        run(typed)


@pytest.mark.parametrize("typed", ["1", "77", "P11", "SHOW P11"])
def test_someone_who_is_shut_out_is_shown_nothing(session, typed):
    session.agency.save(Operator("pat", disabled=True))
    with refused("shut-out", "cannot look at a call or a unit"):
        carry_out(session.context().on(drill=False, operator="pat"), typed)
