import pytest

from tests.support.positions import exchange, type_at
from tests.support.refusals import refused
from tests.support.rules import alerts_at, kinds_at

pytestmark = pytest.mark.usefixtures("roster")


def test_an_emergency_needs_nothing_and_comes_first_at_every_position(session, other, run):
    run("NEW SHOOTING; 1 Elm St", "EMER")
    exchange(session, other)
    assert kinds_at(other) == ["officer-emergency", "urgent-waiting"]


def test_help_is_proposed_at_the_units_own_call_and_never_from_the_unit_itself(
    run, recommend, context
):
    stop = run("STOP P11; Oak Ave", "SET LAST; zone=1").call
    help_call = run("EMER P11").call
    assert (help_call.card.summary, help_call.card.priority) == ("OFFICER HELP at Oak Ave", 1)
    assert context.unit("P11").call.id == stop.id
    assert recommend("OFF P21 P31 S1", "NOTE LAST; shots").names == ["P12"]


def test_who_and_where_can_follow_and_make_one_emergency_with_one_call(session, context, run):
    run("EMER", "EMER", "EMER ; P21", "EMER P21 5th and Main", "EMER P21")
    assert alerts_at(session)[0].text == "OFFICER EMERGENCY: P21 at 5th and Main. Raised at B."
    assert (kinds_at(session).count("officer-emergency"), context.calls.count(False)) == (1, 1)


def test_a_place_alone_is_not_taken_for_a_unit(session, run):
    assert run("EMER 5th and Main").call.card.location == "5th and Main"
    assert alerts_at(session)[0].units == []


def test_it_lasts_until_someone_says_that_it_is_over(session, run):
    run("EMER P11; Oak Ave", "EMER P21; Elm St", "CLOSE 1; HANDLED", "CLOSE 2; HANDLED")
    with refused("which-emergency", "P11 and P21"):
        run("SAFE")
    assert run("SAFE P11; radio fell").call.notes[-1].text == "The emergency is over. radio fell"
    assert [alert.units for alert in alerts_at(session)] == [["P21"]]


def test_one_raised_on_both_sides_of_a_partition_ends_with_one_command(session, other, run):
    exchange(session, other)
    for position in (session, other):
        type_at(position, "EMER P11; Oak Ave")
    exchange(session, other)
    run("SAFE")
    exchange(session, other)
    assert "officer-emergency" not in kinds_at(other)


def test_an_emergency_that_is_renewed_while_it_is_ended_elsewhere_goes_on(session, other, run):
    run("EMER P11; Oak Ave")
    exchange(session, other)
    run("SAFE P11")
    type_at(other, "EMER P11; 500 Pine St")
    exchange(session, other)
    assert "P11 at 500 Pine St" in alerts_at(session)[0].text


def test_an_unnamed_one_among_several_is_ended_only_by_name(session, run):
    run("EMER P11; Oak Ave", "EMER")
    with refused("which-emergency"):
        run("SAFE")
    run("SAFE ?")
    assert alerts_at(session)[0].units == ["P11"]


def test_a_key_pressed_by_mistake_is_undone_and_the_command_before_it_stands(session, context, run):
    assert run("OUT P11; Fuel", "EMER", "UNDO").text == "Take back: an officer emergency"
    assert (kinds_at(session), context.unit("P11").status) == ([], "out")


def test_a_drill_hears_a_real_emergency_and_real_work_never_hears_a_drills(session):
    type_at(session, "EMER", drill=True)
    assert alerts_at(session) == []
    type_at(session, "EMER")
    assert sum(alert.text.startswith("REAL") for alert in alerts_at(session, drill=True)) == 1


@pytest.mark.parametrize(
    ("steps", "location"),
    [
        (["ER M2"], "On the way to 1 Elm St"),
        (["AR M2"], "1 Elm St"),
        (["AR M2", "TR M2; County General"], "On the way to County General"),
        (["AR M2", "TR M2; County General", "AR M2"], "County General"),
        (["AR M2", "TR M2", "AR M2"], ""),
    ],
)
def test_help_goes_to_where_the_unit_last_said_it_was(run, steps, location):
    outcome = run("NEW FALL; 1 Elm St", "D 1 M2", *steps, "EMER M2")
    assert outcome.call.card.location == location
    assert ("Say where" in outcome.warning) == (location not in ("1 Elm St", "County General"))
    assert outcome.call.card.disciplines == ("police", "ems")


@pytest.mark.parametrize("lines", [["EMER E1"], ["EMER Engine 1"], ["EMER ; 1 Elm St", "EMER e-1"]])
def test_a_fire_crews_emergency_is_a_mayday(session, run, lines):
    call = run("NEW STRUCTURE FIRE; 1 Elm St", "D 1 E1", "AR E1", *lines).call
    assert (call.card.type, call.card.disciplines) == ("MAYDAY", ("fire", "ems"))
    assert (call.card.location, call.card.priority) == ("1 Elm St", 1)
    assert alerts_at(session)[0].text.startswith("MAYDAY: E1 at 1 Elm St")


def test_the_call_for_help_has_the_scenes_dangers_and_its_later_news(session, context, run):
    run("NEW FIGHT; 1 Elm St; safety=weapon; note=shots fired", "D 1 P11", "AR P11")
    call = run("EMER P11").call
    assert (call.card.weapon, "shots fired" in call.notes[0].text) == (True, True)
    run("D 2 P21", "NOTE 1; shotgun at the upstairs window")
    assert "Tell P21: “On B-001: shotgun" in " ".join(a.text for a in alerts_at(session))


@pytest.mark.parametrize("before", [[], ["EMER E1"]])
@pytest.mark.parametrize(
    ("said", "location"),
    [("second floor", "900 Mill Rd (reports: second floor)"), ("12 Oak Ave", "12 Oak Ave")],
)
def test_a_floor_is_added_to_the_address_and_an_address_replaces_it(run, before, said, location):
    run("NEW STRUCTURE FIRE; 900 Mill Rd", "D 1 E1", "AR E1", *before)
    assert run(f"EMER E1; {said}").call.card.location == location


def test_a_unit_in_an_emergency_is_not_sent_elsewhere_by_a_slip(run):
    run("NEW NOISE; 1 Elm St", "NEW NOISE; 2 Elm St", "D 1 P11", "EMER P11")
    assert "emergency that is not over" in run("CL P11").warning
    with refused("unit-not-free", "SAFE P11"):
        run("D 2 P11")


def test_a_unit_is_where_it_arrived_although_its_call_has_moved(run):
    run("NEW DOMESTIC; 77 Miller Rd", "D 1 P11", "AR P11", "LOC 1; 101 Main St")
    assert run("EMER P11").call.card.location == "77 Miller Rd (its call is now at 101 Main St)"


def test_a_call_for_help_asks_for_no_more_units_once_it_is_over(session, run, clock):
    run("EMER P11; Oak Ave", "D 1 P21", "AR P21", "SAFE P11")
    clock.advance(minutes=1)
    assert alerts_at(session) == []


def test_a_bare_number_is_the_one_unit_that_has_it(run, context):
    help_call = run("ON P14 P41", "STOP P14; Hwy 9", "EMER 14").call
    assert help_call.card.location == "Hwy 9"
    assert [one.unit for one in context.rulebook().emergencies] == ["P14"]


def test_a_number_that_two_units_have_sounds_the_alarm_and_asks_which(run, context):
    assert "14 fits E14 and P14" in run("ON P14 E14", "STOP P14; Hwy 9", "EMER 14").warning
    assert [one.unit for one in context.rulebook().emergencies] == [""]
    assert run("EMER P14").call.card.location == "Hwy 9"
    assert {one.unit for one in context.rulebook().emergencies} == {"P14"}


@pytest.mark.parametrize("line", ["EMER 50", "EMER 50; Hwy 9"])
def test_a_unit_that_is_not_on_the_roster_is_said_to_be(run, line):
    assert run("ON P14", line).warning.startswith("50 is not on the roster.")


def test_an_emergency_whose_unit_is_named_afterward_is_reported_once(run, context, clock):
    began = context.now()
    run("ON P7", "EMER")
    clock.advance(seconds=5)
    run("EMER P7", "SAFE P7")
    assert [(e.unit, e.raised_at) for e in context.rulebook().past_emergencies()] == [("P7", began)]
