import pytest

from cadfallback.dispatch.calls.corrections import fix_time
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.model.assignment import Step
from tests.support.positions import at
from tests.support.refusals import refused


@pytest.fixture(autouse=True)
def _earlier(run):
    run("@13:00 ON P1", "@13:30 NEW NOISE; 1 Sample St", "@13:40 NEW FALL; 2 Sample St")


def present(context):
    unit = context.unit("P1")
    return unit.status, unit.since, unit.call and unit.call.short_number


def test_a_card_keyed_in_afterwards_in_order_moves_the_unit(run, context):
    run("@14:00 D 1 P1", "@14:02 ER P1", "@14:09 AR P1")
    assert present(context) == ("on_scene", at("14:09"), "B-001")
    assert run("@14:20 CL P1; GOA").call.closed_at == at("14:20")


def test_an_entry_keeps_both_when_it_happened_and_when_it_was_entered(run, context):
    entry = timeline_of(context, run("@14:05 NOTE 1; from paper").call.id)[-1]
    assert (entry.text, entry.at, entry.entered_at) == ("from paper", at("14:05"), at("14:30"))


def test_a_missed_step_fills_the_record_and_leaves_the_present_alone(run, context):
    outcome = run("@14:00 D 1 P1", "@14:09 AR P1", "@14:02 ER P1")
    assert outcome.call.assignments[0].times[Step.ENROUTE] == at("14:02")
    assert outcome.warning == "Recorded as history: P1 stays on scene since 14:09:00."
    assert present(context) == ("on_scene", at("14:09"), "B-001")


def test_a_whole_earlier_trip_can_be_entered_while_the_unit_is_on_another(run, context):
    call = run("D 2 P1", "@13:45 D 1 P1", "@13:50 AR P1", "@14:00 CL P1; GOA").call
    assert (call.short_number, call.status, call.closed_at) == ("B-001", "closed", at("14:00"))
    assert present(context) == ("dispatched", at("14:30"), "B-002")


def test_an_unfinished_earlier_trip_does_not_capture_reports_about_the_present_one(run, context):
    run("@14:20 D 2 P1", "@13:45 D 1 P1")
    assert run("@14:25 AR P1").call.short_number == "B-002"
    assert present(context) == ("on_scene", at("14:25"), "B-002")


@pytest.mark.parametrize("line", ["CLOSE 1; GOA", "FREE P1", "MERGE 1 2"])
def test_ending_a_trip_that_was_only_history_leaves_a_unit_out_of_service(run, context, line):
    run("OUT P1; fuel", "@13:45 D 1 P1", line)
    assert present(context) == ("out", at("14:30"), None)


@pytest.mark.parametrize("line", ["@14:05 OUT P1", "@14:05 OFF P1", "@14:05 CL P1; GOA"])
def test_a_late_report_does_not_take_a_unit_off_its_call(run, context, line):
    assert "Recorded as history" in run("@14:00 D 1 P1", "@14:09 AR P1", line).warning
    assert present(context) == ("on_scene", at("14:09"), "B-001")


def test_a_step_given_again_with_a_time_corrects_it(run):
    outcome = run("@14:00 D 1 P1", "AR P1", "@14:09 AR P1")
    assert outcome.warning == "This corrects P1's on scene time, which was 14:30:00."
    assert outcome.call.assignments[0].times[Step.ON_SCENE] == at("14:09")


def test_an_entry_dated_2099_warns_and_poisons_nothing(run, context):
    assert "in the future" in run("@2099-01-01T00:00 OUT P1").warning
    run("@14:10 ON P1")
    assert present(context) == ("available", at("14:10"), None)
    run("@2099-01-01T00:00 D 1 P1", "@14:20 AR P1")
    assert present(context) == ("on_scene", at("14:20"), "B-001")
    assert run("@2099-01-01T00:00 PRI 1 1", "PRI 1 3").call.card.priority == 3
    assert run("@2099-01-01T00:00 NEW NOISE", "NEW NOISE").call.number == "B-261221-003"


def test_a_clock_that_is_set_back_blocks_nothing(run, context, clock):
    run("D 1 P1")
    clock.set("2001-01-01T00:00:00-06:00")
    assert run("AR P1", "CL P1; GOA").call.status == "closed"
    assert present(context) == ("available", clock.now, None)


def test_a_step_in_the_minute_of_the_dispatch_follows_it(run, context):
    call = run("@14:05:20 D 1 P1", "@1405 ER P1").call
    assert present(context) == ("enroute", at("14:05:20"), "B-001")
    assert call.assignments[0].times[Step.ENROUTE] == at("14:05:20")
    assert run("@1405 CL P1; GOA").call.closed_at == at("14:05:20")


def test_an_earlier_step_in_that_minute_leaves_a_later_one_showing(run, context):
    call = run("@14:05:20 D 1 P1", "@14:05:50 AR P1", "@1405 ER P1").call
    assert present(context) == ("on_scene", at("14:05:50"), "B-001")
    assert call.assignments[0].times[Step.ENROUTE] == at("14:05:20")


def test_a_time_just_before_the_present_dispatch_replaces_none_on_the_last_call(run, context):
    last = run("@13:45 D 1 P1", "@13:50 AR P1", "@14:20 CL P1; GOA").call
    run("@14:21 D 2 P1")
    with refused("which-trip", "B-002"):
        run("@14:19 AR P1")
    assert context.call(last.id) == last
    assert run("@13:52 AR P1").call.assignments[0].times[Step.ON_SCENE] == at("13:52")


def test_last_years_date_is_taken_with_a_warning(run):
    assert "365 days ago" in run("@12/21/25 14:00 NEW FALL; 9 Elm St").warning


def test_fixing_a_time_to_what_it_is_is_refused(run, context):
    call = run("@14:05 NOTE 1; from paper").call
    with refused("same-time"):
        fix_time(context, call.id, call.notes[0].id, at("14:05"))


def test_a_time_typed_after_the_units_is_not_taken_for_one(run):
    with refused("time-misplaced"):
        run("ON P2 @1405")


def test_an_arrival_is_not_corrected_to_before_the_dispatch(run, context):
    call = run("@14:00 D 1 P1", "@14:08 AR P1").call
    with refused("step-out-of-order", "14:00"):
        run("@13:50 AR P1")
    assert context.call(call.id) == call
