import pytest

from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.card import Card
from tests.support.positions import at
from tests.support.refusals import refused

FIRST, SECOND = "B-261221-001", "B-261221-002"


@pytest.fixture
def call(run, context):
    """Two pending calls and three available units. Gives a call as it is now."""
    run("ON P1 P2 M1")
    ids = [run(line).call.id for line in ("NEW LARCENY; 88 Sample St", "NEW FIGHT; 9 Fable Ave")]
    return lambda counter=1: context.call(ids[counter - 1])


def test_new_fills_the_card_and_the_note_takes_the_rest_of_the_line(run):
    call = run("new larceny; 88 Sample St; P=1; name=Pat Peña; phone=555-0142; note=a; p=3").call
    assert (call.number, call.status, call.received_at) == (FIRST, "pending", at("14:30"))
    assert call.card == Card(
        "88 Sample St", "LARCENY", "Theft, suspect gone", 1, ("police",), "Pat Peña", "555-0142"
    )
    assert [(n.text, n.by, n.position) for n in call.notes] == [("a; p=3", "jdoe", "B")]


@pytest.mark.parametrize(
    ("typed", "code", "priority"),
    [
        ("parking", "PARKING", 3),
        ("chest  pain", "CHEST PAIN", 1),
        ("Trouble breathing", "BREATHING", 1),
        ("Goats on a roof", "Goats on a roof", 2),
    ],
)
def test_the_type_sets_the_priority_and_an_unlisted_one_is_accepted(run, typed, code, priority):
    card = run(f"NEW {typed}; 1 Sample St").call.card
    assert (card.type, card.priority) == (code, priority)


def test_a_location_or_a_type_is_enough(run):
    assert run("NEW NOISE").call.card.summary == "NOISE"
    assert run("NEW ; 1 Sample St").call.card.summary == "1 Sample St"
    with refused("empty-card"):
        run("NEW ; name=Pat")


@pytest.mark.parametrize("place", ["under the viaduct, <b>N</b> & 3rd", "=1+1", "mile=12", "???"])
def test_a_location_is_never_refused_or_replaced(run, place):
    assert run(f"NEW FALL; {place}").call.card.location == place


def test_a_unit_goes_through_a_call_and_each_step_keeps_its_time(run, context, clock, call):
    for line, status in [
        ("d 1 m1", "dispatched"),
        ("ER M1", "enroute"),
        ("AR M1", "on_scene"),
        ("IC M1", "in_custody"),
        ("TR M1; Example General", "transporting"),
        ("CL M1; transported", "available"),
    ]:
        clock.advance(minutes=1)
        run(line)
        assert (context.unit("M1").status, context.unit("M1").since) == (status, clock.now)
    (trip,) = call().assignments
    assert trip.times == {step: at(f"14:3{n}") for n, step in enumerate(Step, start=1)}
    assert trip.destination == "Example General"
    assert (call().status, call().disposition) == ("closed", "TRANSPORTED")
    assert call().closed_at == at("14:36")


def test_arriving_at_the_hospital_keeps_the_arrival_at_the_scene(run, context, clock, call):
    run("D 1 M1", "AR M1", "TR M1")
    clock.advance(minutes=9)
    run("AR M1")
    assert call().assignments[0].times[Step.ON_SCENE] == at("14:30")
    assert context.unit("M1").since == at("14:39")


def test_a_status_said_twice_does_not_restart_the_running_time(run, context, clock, call):
    run("D 1 P1", "AR P1")
    clock.advance(minutes=5)
    assert run("AR P1").warning == "P1 was already on scene."
    assert context.unit("P1").since == at("14:30")


def test_a_unit_whose_status_is_unknown_may_be_sent(run, context, call):
    run("ROLLCALL")
    assert context.unit("P1").status == "unknown"
    assert [a.unit for a in run("D 1 P1, P2 p1").call.assignments] == ["P1", "P2"]


def test_a_busy_unit_is_refused_naming_its_call_and_nobody_else_is_sent(run, context, call):
    run("D 1 P1")
    with refused("unit-not-free", f"P1 is on {FIRST}"):
        run("D 2 P2 P1")
    assert (call(2).status, context.unit("P2").status) == ("pending", "available")


def test_pulling_the_last_unit_returns_the_call_to_pending(run, context, call):
    run("D 1 P1 P2", "D! 2 P1")
    assert call().status == "active"
    assert run("D! 2 P2").warning == f"P2 leaves {FIRST}, which is pending again."
    assert (call().status, context.unit("P2").call.number) == ("pending", SECOND)


def test_freeing_a_unit_leaves_the_call_waiting_for_another(run, context, call):
    run("D 1 P1", "FREE P1; flat tire")
    assert (call().status, call().assignments[0].reason) == ("pending", "flat tire")
    assert context.unit("P1").status == "available"


def test_without_a_disposition_the_call_stays_on_the_board_and_asks(run, call):
    assert "until it has a disposition" in run("D 1 P1", "CL P1").warning
    assert (call().status, call().needs_disposition) == ("active", True)
    assert run("CLOSE 1; Gone on arrival").call.disposition == "GOA"


def test_a_units_reason_for_clearing_is_kept_apart_from_the_disposition(run, call):
    assert run("D 1 P1 P2", "CL P2; CANCELED").call.status == "active"
    run("CL P1; ARREST")
    assert [a.reason for a in call().assignments] == ["ARREST", "CANCELED"]
    assert call().disposition == "ARREST"


def test_one_clear_can_close_two_calls(run, call):
    run("D 1 P1", "D 2 P2", "CL P1 P2; GOA")
    assert [call(n).disposition for n in (1, 2)] == ["GOA", "GOA"]


def test_closing_needs_a_disposition_and_clears_the_units(run, context, call):
    with refused("disposition-needed"):
        run("D 1 P1 P2", "CLOSE 1")
    run("CLOSE 1; REPORT")
    assert {unit.status for unit in context.all_units()} == {"available"}
    with refused("call-closed", f"REOPEN {FIRST}"):
        run("D 1 P1")
    run("REOPEN 1")
    assert (call().status, call().disposition, call().closed_at) == ("pending", "", None)
    assert len(call().assignments) == 2


def test_note_pri_loc_and_set_change_the_call(run, call):
    run("NOTE 1; red; no plates", "PRI 1 1; knife", "LOC 1; 90 Sample St")
    run("SET 1; name=Lee; safety=weapon, in progress; via=walk; needs=ems police")
    card = call().card
    assert [note.text for note in call().notes] == ["red; no plates"]
    assert (card.priority, card.location, card.caller_name) == (1, "90 Sample St", "Lee")
    assert (card.safety, card.came_in_on) == (["In progress", "Weapon"], "Walk-in")
    assert card.disciplines == ("police", "ems")


def test_a_note_given_with_set_is_a_note(run, call):
    run("SET 1; note=door is open", "SET 1; name=Lee; note=dog inside")
    assert [note.text for note in call().notes] == ["door is open", "dog inside"]


def test_a_reason_that_is_not_recorded_says_so(run, call):
    assert "not recorded" in run("PRI 1 2; checked").warning


def test_a_new_type_can_raise_the_priority_and_never_lowers_it(run, call):
    assert run("SET 1; type=shooting").call.card.priority == 1
    card = run("SET 1; type=parking").call.card
    assert (card.type, card.priority, card.disciplines) == ("PARKING", 1, ("police", "ems"))


def test_a_held_call_waits_until_it_is_released_or_dispatched(run, call):
    run("HOLD 1; after shift change", "HOLD 2")
    assert (call().status, call().hold_reason) == ("held", "after shift change")
    assert run("RELEASE 1").call.status == "pending"
    assert run("D 2 P1", "FREE P1").call.status == "pending"


def test_on_off_and_out_set_a_units_status(run, context):
    assert run("ON p7 P8 P9").warning == "Adds P7, P8 and P9 to the roster."
    run("OFF P8", "OUT P9; fuel")
    assert [(u.name, u.status, u.reason) for u in context.all_units()] == [
        ("P7", "available", ""),
        ("P8", "off", ""),
        ("P9", "out", "fuel"),
    ]


def test_a_unit_that_is_out_goes_only_if_the_dispatcher_insists(run, context, call):
    with refused("unit-not-free", r"out of service \(fuel\). D! sends it anyway"):
        run("OUT P1; fuel", "D 1 P1")
    run("D! 1 P1")
    assert context.unit("P1").status == "dispatched"


def test_a_stop_is_a_call_with_the_unit_already_on_scene(run, context, call):
    stop = run("STOP P1; Fable Ave / Sample St; abc123").call
    assert (stop.card.location, stop.card.plate) == ("Fable Ave / Sample St", "ABC123")
    assert (stop.status, context.unit("P1").status) == ("active", "on_scene")
    with refused("unit-not-free", "STOP! pulls it"):
        run("STOP P1; elsewhere")
    assert run("STOP! P1; elsewhere").call.number == "B-261221-004"
    assert context.call(stop.id).status == "pending"


def test_a_status_check_changes_no_status(run, context, clock, call):
    run("D 1 P1", "AR P1")
    clock.advance(minutes=5)
    assert run("OK P1 P2").call.number == FIRST
    assert (context.unit("P1").status, context.unit("P1").since) == ("on_scene", at("14:30"))


@pytest.mark.parametrize(
    ("line", "code", "naming"),
    [
        ("OS P1", "ambiguous-verb", ""),
        ("FLY P1", "no-such-verb", "FLY is not a command"),
        ("D 2 X9", "not-on-roster", "X9 is not on the roster"),
        ("OFF X9", "not-on-roster", "X9 is not on the roster"),
        ("D 1 P1", "already-on-call", ""),
        ("D 77 P2", "no-such-call", "No call's number ends in 77"),
        ("D 2", "text-missing", "D call unit"),
        ("AR P2", "not-dispatched", "P2 is not on a call"),
        ("RELEASE 1; now", "extra-text", ""),
        ("OFF P1", "unit-on-a-call", ""),
        ("HOLD 1", "has-units", "P1 on it"),
        ("REOPEN 2", "already-open", ""),
        ("PRI 1 7", "no-such-priority", "no priority 7"),
        ("PRI 1 high", "not-a-priority", ""),
        ("RELEASE 1 he ran", "extra-argument", ""),
        ("NEW NOISE; here; nmae=Pat", "unknown-option", "'nmae=Pat' is not understood"),
        ("NEW NOISE; here; needs=navy", "no-such-discipline", "'navy' is not one of"),
        ("NEW NOISE; here; safety=dog", "no-such-flag", ""),
        ("@14:00 UNDO", "time-not-allowed", ""),
        ("@14:00 ROLLCALL", "time-not-allowed", ""),
        ("@14:00 MERGE 1 2", "time-not-allowed", ""),
        ("@14:00 STRIKE 1", "time-not-allowed", ""),
        ("@25:00 AR P1", "not-a-time", ""),
        ("D 2 P\ud800", "not-on-roster", ""),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(run, context, call, line, code, naming):
    run("D 1 P1")
    before = context.journal.last_arrival
    with refused(code, naming):
        run(line)
    assert context.journal.last_arrival == before


@pytest.mark.parametrize(
    ("start", "limit"),
    [
        ("NOTE 1; ", 20_000),
        ("NEW NOISE; here; note=", 20_000),
        ("NEW ", 500),
        ("NEW NOISE; ", 500),
        ("SET 1; name=", 500),
        ("HOLD 1; ", 500),
        ("CLOSE 1; ", 500),
        ("OUT P1; ", 500),
        ("ON ", 500),
    ],
)
def test_text_is_taken_up_to_its_limit_and_refused_past_it(run, call, start, limit):
    with refused("text-too-long", f"the limit is {limit:,}"):
        run(start + "é" * (limit + 1))
    run(start + "é" * limit)
