"""A call that has a CAD number gets another only from someone who means to correct it."""

import pytest
from msgspec.structs import replace

from cadfallback.handback.handover import cad_number_of, handover_of, record_in_cad
from tests.support.refusals import refused


@pytest.fixture
def call(run):
    return run("NEW NOISE; 1 Elm St", "CAD 1; 26-100").call


@pytest.mark.parametrize("verb", ["CAD", "CAD!"])
def test_a_second_number_is_refused_and_changes_nothing(run, context, call, verb):
    with refused("already-in-cad", "26-100"):
        run(f"{verb} 1; 26-101")
    assert (cad_number_of(context, call), context.call(call.id).is_open) == ("26-100", True)


def test_the_refusal_names_the_command_that_lets_the_number_be_corrected(run, context, call):
    with refused("already-in-cad", "CAD B-001; number; was=26-100"):
        run("CAD 1; 26-101")
    run("CAD B-001; 26-101; was=26-100")
    assert cad_number_of(context, call) == "26-101"


def test_a_changed_call_is_recorded_again_under_its_own_number(run, context, call):
    changed = run("NOTE 1; louder", "CAD 1; 26 100").call
    assert handover_of(context, call.id).heads == changed.heads != call.heads


def test_a_doubted_number_is_replaced_at_once(run, context, call):
    context.save(replace(handover_of(context, call.id), doubt="CAD has no such number"))
    assert run("CAD 1; 26-101").warning == "It was 26-100."


def test_a_number_is_corrected_by_someone_who_was_shown_it(context, call):
    shown = handover_of(context, call.id)
    assert record_in_cad(context, call, "26-101", shown=shown).warning == "It was 26-100."
    for number in ("26-101", "26-102"):
        with refused("already-in-cad", "26-101"):
            record_in_cad(context, call, number, shown=shown)


def test_a_correction_must_name_the_present_number(run, context, call):
    with refused("not-its-number", "26-100"):
        run("CAD 1; 26-101; was=26-999")
    assert cad_number_of(context, call) == "26-100"


@pytest.mark.parametrize("pasted", ["88  cedar ct", "555-0142", "NOISE"])
def test_a_text_of_the_card_is_no_cad_number(run, pasted):
    run("NEW NOISE; 88 Cedar Ct; phone=555-0142")
    with refused("not-a-cad-number"):
        run(f"CAD 1; {pasted}")


def test_correcting_the_number_leaves_a_later_change_owed(run, context, call):
    changed = run("NOTE 1; has a handgun", "CAD 1; 26-101; was=26-100").call
    done = handover_of(context, call.id)
    assert (done.cad_number, done.heads) == ("26-101", call.heads) and changed.heads != call.heads
