import pytest

from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.partners.relay import attempts_on, owed_on, queue_of
from cadfallback.partners.script import script_for
from tests.support.partners import alerts, sign
from tests.support.positions import at
from tests.support.refusals import refused

pytestmark = pytest.mark.usefixtures("pine")

NEW = "NEW FALL; 9 Far Rd; phone=555-0101; name=Kim; safety=injury; for=PINE; note=Side door"


def read_out(context, call):
    return [f"{'NEW ' * one.is_new}{one.label}: {one.text}" for one in script_for(context, call)]


def test_the_ways_to_pass_a_call_back_are_tried_in_order_and_then_again(run):
    run(NEW)
    assert [run("NORELAY 1").warning for _ in range(3)] == [
        "Try Administrative line 555-0150.",
        "Try Talk group REG 4.",
        "Try Radio MA-1.",
    ]


def test_each_attempt_is_recorded_with_how_when_and_to_whom(run, context):
    call = run(NEW, "@14:20 NORELAY 1; busy", "@14:21 RELAY 1; Lee; by=talk").call
    assert [(one.about, one.at, one.text) for one in attempts_on(call)] == [
        ("Radio MA-1", at("14:20"), "busy"),
        ("Talk group REG 4", at("14:21"), "Lee"),
    ]
    assert "Passed on by Talk group REG 4: Lee" in [e.text for e in timeline_of(context, call.id)]


def test_a_way_that_the_agreement_lacks_is_recorded_as_typed(run):
    assert attempts_on(run(NEW, "RELAY 1; Lee; by=cell phone").call)[0].about == "cell phone"


def test_a_call_stays_open_until_it_is_passed_on(run, context):
    run(NEW, "NORELAY 1")
    with refused("owed-to-partner", "stays open until PINE has it"):
        run("CLOSE 1; GOA")
    assert run("RELAY 1; Lee").call.disposition == "PASSED ON"
    assert alerts(context, "relay") == []
    assert owed_on(run("UNDO").call) == ["pass on"]


def test_a_unit_of_ours_that_clears_does_not_close_what_the_partner_has_not_heard(run):
    outcome = run("ON M1", NEW, "D 1 M1", "AR M1", "CL M1; REPORT")
    assert outcome.call.is_open
    assert "until PINE has it" in outcome.warning
    assert run("RELAY 1; Lee").call.disposition == "REPORT"


def test_passing_a_call_on_clears_no_unit_of_ours(run, context):
    assert "with M1 on it" in run("ON M1", NEW, "D 1 M1", "RELAY 1; Lee").warning
    assert queue_of(context.calls.open(False)) == []
    assert not run("CL M1; REPORT").call.is_open


def test_a_transfer_of_the_caller_passes_the_call_on(run):
    call = run(NEW, "XFER 1; Pine County").call
    assert call.relay.is_passed
    assert not call.is_open


def test_a_call_with_nothing_to_pass_on_closes_with_the_reason(run):
    call = run(NEW, "ENDRELAY 1; Test call from the carrier").call
    assert (call.disposition, call.relay.is_passed) == ("NOT PASSED ON", False)


def test_the_script_has_the_four_least_facts_first(run, context):
    assert read_out(context, run(NEW).call) == [
        "Say: Pine County 911, this is Exampleton 911 with a call for you.",
        "Location: 9 Far Rd",
        "Nature: Fall or lift assist",
        "Safety: Injury",
        "Callback: 555-0101, Kim",
        "Priority: our 1, where 1 is the most urgent",
        "Note: Side door",
        "Our number: B-001, received at 14:30. Who is taking it?",
    ]


def test_what_is_added_after_passing_on_brings_the_call_back_as_an_update(run, context):
    outcome = run(NEW, "RELAY 1; Lee", "SET 1; safety=injury, weapon", "NOTE 1; He has a knife")
    assert "PINE has not heard this" in outcome.warning
    assert (owed_on(outcome.call), conflicts_of(context)) == (["pass on the update"], [])
    assert [line for line in read_out(context, outcome.call) if "NEW" in line] == [
        "NEW Safety: Weapon, Injury",
        "NEW Note: He has a knife",
    ]
    assert not run("RELAY 1; Lee").call.is_open
    assert run("NOTE 1; They thanked us", "ENDRELAY 1; Not news").call.disposition == "PASSED ON"


def test_a_call_that_changes_hands_after_it_was_passed_on_is_open_again(run, session):
    sign(session, key="OAK", name="")
    assert owed_on(run(NEW, "RELAY 1; Lee", "SET 1; for=OAK").call) == ["pass on"]
    assert run("RELAY 1; Sam", "SET 1; for=us").call.status == "pending"


def test_an_abandoned_call_with_a_valid_number_stays_queued_until_it_is_called_back(run, context):
    assert owed_on(run("HANGUP; 555-0101").call) == ["call back", "pass on"]
    assert len(alerts(context, "abandoned")) == 1
    assert owed_on(run("RELAY 1; Lee").call) == ["call back"]
    with refused("owed-to-partner", "called back"):
        run("CLOSE 1; GOA")
    with refused("outcome-needed"):
        run("CALLBACK 1")
    call = run("CALLBACK 1; Child playing with the phone").call
    assert "NEW We called: Child playing with the phone" in read_out(context, call)
    assert not run("RELAY 1; Lee").call.is_open


@pytest.mark.parametrize("number", ["", "unknown", "000-000-0000", "911-555-0101", "5501"])
def test_an_abandoned_call_with_no_valid_number_is_only_passed_on(run, number):
    assert owed_on(run(f"HANGUP PINE; {number}").call) == ["pass on"]


def test_an_abandoned_vehicle_is_not_an_abandoned_call(run):
    assert owed_on(run("NEW ABANDONED VEHICLE; phone=555-0101; for=PINE").call) == ["pass on"]


def test_one_of_our_own_calls_is_not_passed_on(run):
    with refused("not-a-partners-call"):
        run("NEW FALL", "RELAY 1; Lee")


@pytest.mark.parametrize("other_side", ["RELAY 1; Sam", "NORELAY 1"])
def test_attempts_made_concurrently_all_count_and_one_success_closes_the_call(
    out_of_contact, context, other_side
):
    call = out_of_contact("RELAY 1; Lee", other_side, before="SET 1; for=PINE")
    assert (call.is_open, len(attempts_on(call)), conflicts_of(context)) == (False, 2, [])


def test_a_note_added_concurrently_with_the_passing_on_is_still_passed_on(
    out_of_contact, context, run
):
    call = out_of_contact("RELAY 1; Lee", "NOTE 1; Shots heard", before="SET 1; for=PINE")
    assert owed_on(call) == ["pass on the update"]
    assert not run("RELAY 1; Lee").call.is_open
    assert conflicts_of(context) == []


def test_a_call_closed_as_ours_and_marked_as_a_partners_concurrently_is_queued(out_of_contact):
    assert owed_on(out_of_contact("CLOSE 1; GOA", "SET 1; for=PINE")) == ["pass on"]


def test_the_script_has_each_person_and_vehicle_once_as_it_stands(run, context):
    run(NEW, "PERSON 1; suspect; red cap", "VEHICLE 1; van; plate=Q1", "RELAY 1; Lee")
    script = read_out(context, run("PERSON 1; suspect 1; has a bat").call)
    assert script[-4:-1] == [
        "NEW Suspect 1: red cap; has a bat",
        "Vehicle 1: van, plate Q1",
        "Note: Side door",
    ]
