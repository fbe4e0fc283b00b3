"""Whom the board proposes, and why."""

import pytest

from cadfallback.agency.editing import remove_entries, save_entry, save_rules
from cadfallback.agency.entries import CallType, Firehouse, RosterUnit, RunOrder
from cadfallback.agency.response_plans import planned_units
from cadfallback.agency.rules import Rules
from cadfallback.dispatch.recommendations.recommending import send_picks
from cadfallback.places.street_files.features import Area
from tests.support.refusals import refused
from tests.support.town import add_file, point

pytestmark = pytest.mark.usefixtures("roster")


def test_the_zones_unit_is_proposed_with_a_second_one_and_the_reason(recommend):
    found = recommend("NEW LARCENY; 1 Elm St; zone=1")
    assert found.text == "Send P11 (in Zone 1). Backup if wanted: P12"


def test_the_zone_comes_from_the_street_file(town, recommend):
    assert recommend("NEW LARCENY; 412 n main").names == ["P21"]


def test_of_two_in_the_zone_the_one_free_the_longest_goes(recommend, clock):
    clock.advance(minutes=1)
    assert recommend("OFF P11", "ON P11", "NEW LARCENY; 1 Elm St; zone=1").names == ["P12"]


def test_a_priority_1_gets_the_nearest_unit_when_its_zones_are_busy(session, recommend):
    def square(name, west):
        corners = ((west, 0), (west + 1000, 0), (west + 1000, 1000), (west, 1000))
        return Area(name, "police", [[point(*corner) for corner in corners]])

    add_file(session, "zones", [square("1", 0), square("3", 1000), square("2", 5000)])
    found = recommend("OUT P11 P12", f"NEW MENTAL HEALTH; {point(500, 500)}; needs=police")
    assert found.headline == "Send P31 (nearest: Zone 3, about 0.6 mi; none is free in Zone 1)"


@pytest.mark.parametrize("kind", ["LARCENY", "PARKING"], ids=["priority 2", "priority 3"])
def test_a_lesser_call_waits_until_a_unit_of_its_zone_is_free(recommend, run, kind):
    found = recommend("OUT P21", f"NEW {kind}; 1 Elm St; zone=2")
    assert (found.names, found.wants_consent) == ([], True)
    assert found.text == "No police unit is free in Zone 2. With a supervisor's consent: P11"
    assert recommend("ON P21", "NOTE LAST; still there").names == ["P21"]


def test_with_a_supervisors_consent_another_zones_unit_is_proposed(recommend):
    found = recommend("OUT P21", "NEW LARCENY; 1 Elm St; zone=2", "CONSENT LAST; Sgt Doe")
    assert found.headline == "Send P11 (free the longest; a supervisor allows it)"


def test_a_zone_that_no_unit_is_assigned_to_binds_nobody(recommend):
    assert recommend("NEW LARCENY; 1 Elm St; zone=Northern").names == ["P11"]


def test_the_zone_rule_can_be_turned_off(session, recommend):
    save_rules(session.agency, Rules("", zoned=()), ["zoned"])
    assert recommend("OUT P21", "NEW LARCENY; 1 Elm St; zone=2").names == ["P11"]


@pytest.mark.parametrize(
    "typed",
    [
        *("OFFICER HELP", "BURGLARY NOW", "DOMESTIC", "ALARM", "WEAPON", "FIGHT", "DISTURBANCE"),
        *("LARCENY; ; safety=in progress", "SUSPICIOUS; ; safety=weapon"),
    ],
)
def test_two_units_go_to_the_calls_that_need_two(recommend, typed):
    found = recommend(f"NEW {typed}", "SET LAST; zone=1")
    assert found.headline == "Send P11 (in Zone 1) and P12 (backup required; in Zone 1)"


def test_a_supervisor_backs_up_a_unit_and_is_not_sent_alone_to_a_report(recommend):
    assert recommend("NEW ALARM; 1 Elm St; zone=2").names == ["P21", "S1"]
    assert recommend("OUT P21", "NEW LARCENY; 1 Elm St; zone=2").names == []


def test_a_call_that_has_one_of_its_two_is_offered_the_other(recommend):
    assert recommend("NEW FIGHT; 1 Elm St; zone=1", "D LAST P12").names == ["P11"]
    assert recommend("D LAST P11").text == ""


def test_a_response_plan_is_filled_from_the_first_due_station_and_then_in_order(recommend):
    found = recommend("NEW STRUCTURE FIRE; 1 Elm St; zone=Station 3")
    assert found.names == ["E3", "E1", "L1", "M2"]
    assert [pick.reason for pick in found.picks[:2]] == [
        "Station 3, first due",
        "Station 1, by number: distance unknown",
    ]


def test_a_response_plan_follows_the_zones_run_order(session, recommend):
    save_entry(session.agency, RunOrder("North", stations="3, 2, 1"))
    assert recommend("OUT E3", "NEW STRUCTURE FIRE; ; zone=north").names == ["E2", "E1", "L1", "M2"]


def test_a_response_plan_is_filled_by_distance_where_places_are_known(town, session, recommend):
    for name, location in (("1", "9050 hwy 12"), ("2", "150 haight"), ("3", "town hall")):
        save_entry(session.agency, Firehouse(name, location=location))
    found = recommend("NEW STRUCTURE FIRE; 412 n main")
    assert found.names == ["E3", "E2", "L1", "M2"]
    assert found.picks[0].reason == "nearest: Station 3, about 120 ft"


def test_an_agencys_own_plan_is_filled_and_what_is_lacking_is_said(session, recommend):
    entry = CallType("HIGH RISE", priority=1, disciplines=("fire",), plan="1 engine + 2 trucks")
    save_entry(session.agency, entry)
    found = recommend("NEW HIGH RISE; 1 Elm St; zone=1")
    assert (found.names, found.remarks) == (["E1", "L1"], ["No other ladder is free"])


@pytest.mark.parametrize(
    ("plan", "units"),
    [
        ("2", ["", ""]),
        ("2 Engines and an ambulance", ["engine", "engine", "medic"]),
        ("two police units; 1x brush truck", ["police", "police", "brush ladder"]),
        ("EMS, bus", ["ems", "bus"]),
    ],
)
def test_a_plan_is_read_as_people_write_it(plan, units):
    assert planned_units(plan) == units


def test_a_medic_engine_is_not_proposed_as_the_medic(recommend):
    found = recommend("UNIT E3; kind=Medic engine", "OUT M2", "NEW STRUCTURE FIRE; ; zone=1")
    assert (found.names, found.remarks[0]) == (["E1", "E2", "L1"], "No medic is free")


def test_a_unit_that_has_not_been_heard_from_is_named_and_never_proposed(recommend):
    found = recommend("ROLLCALL", "NEW CHEST PAIN; 1 Elm St")
    assert (found.names, found.text) == ([], "No EMS unit is free. Not heard from: M2")


def test_a_priority_1_with_nobody_free_pulls_from_the_least_urgent_call(
    recommend, run, context, clock
):
    run("OFF P21 P31 S1", "NEW LARCENY; 1 Elm St", "D LAST P11")
    parking = run("NEW PARKING; 2 Elm St", "D LAST P12").call
    clock.advance(minutes=9)
    found = recommend("NEW MENTAL HEALTH; 3 Elm St; needs=police")
    assert found.headline == "Send P12 (none is free: pull it from B-002, priority 3 PARKING)"
    assert [a.unit for a in run("GO LAST").call.assignments] == ["P12"]
    waiting = context.call(parking.id)
    assert (waiting.status, waiting.received_at) == ("pending", parking.received_at)


def test_nobody_is_pulled_from_a_patient_or_an_urgent_call_or_for_a_lesser_one(recommend, run):
    run("NEW FALL; 1 Elm St", "D LAST M2")
    assert recommend("NEW FALL; 2 Elm St").names == []
    assert recommend("NEW CHEST PAIN; 3 Elm St").names == ["M2"]
    assert recommend("TR M2", "NOTE 3; waiting").names == []
    assert recommend("CL M2", "GO 3", "NEW STROKE; 4 Elm St").names == []


def test_a_lesser_call_is_told_that_a_more_urgent_one_needs_the_same_unit(recommend):
    found = recommend("NEW CHEST PAIN; 1 Elm St", "NEW FALL; 2 Elm St")
    assert found.remarks == ["▲ B-001 comes first, and needs M2 too"]


def test_so_is_a_later_call_for_which_the_same_unit_would_be_pulled(recommend, run):
    run("NEW FALL; 1 Elm St", "D LAST M2", "NEW CHEST PAIN; 2 Elm St")
    assert recommend("NEW STROKE; 3 Elm St").remarks[0] == "▲ B-002 comes first, and needs M2 too"


def test_an_officers_emergency_comes_before_an_older_urgent_call_when_units_are_short(
    recommend, run
):
    run("NEW FIGHT; 1 Elm St; zone=1", "EMER P31; Oak Ave")
    assert recommend("NOTE 1; two men").is_whole
    remarks = recommend("OFF P21", "NOTE 1; three").remarks
    assert remarks == ["▲ B-002 comes first, and needs P11 and P12 too"]


def test_nobody_is_pulled_from_a_dangerous_scene_and_a_partner_left_alone_is_named(recommend, run):
    run("OFF P21 P31 S1", "NEW ALARM; 1 Elm St", "D 1 P11 P12", "AR P11 P12")
    assert "leaving P12 alone" in recommend("NEW MENTAL HEALTH; 2 Elm St; needs=police").headline
    assert recommend("SET 1; safety=weapon", "NOTE 2; waiting").names == []


def test_a_unit_of_another_kind_never_stands_in_for_a_discipline_that_is_lacking(recommend):
    found = recommend("UNIT AM2; kind=Private", "ON AM2", "NEW ANIMAL; 1 Elm St")
    assert (found.names, found.text) == ([], "No “Other” unit is on the roster")


def test_units_of_which_nothing_is_known_are_proposed_by_their_initials_with_a_doubt(
    session, recommend
):
    remove_entries(session.agency, RosterUnit, list(session.agency.roster(False)))
    found = recommend("ON E1 M1 P1 P2", "AID E9; Oakton; engine", "NEW DOMESTIC; 1 Elm St")
    assert (found.names, found.is_whole) == (["P1", "P2"], False)
    assert found.remarks == ["The roster gives no discipline for P1 and P2: check"]
    assert set(recommend("NEW STRUCTURE FIRE; 2 Elm St").names) == {"E1", "E9", "M1"}


def test_an_engine_district_is_its_stations_zone(recommend):
    assert recommend("NEW VEHICLE FIRE; 1 Elm St; zone=ENGINE 3").names == ["E3"]


def test_units_that_have_moved_since_they_were_proposed_are_not_sent(recommend, run, context):
    call, found = run("NEW FIGHT; 1 Elm St; zone=1").call, recommend("NOTE LAST; two men")
    run("STOP P12; Oak Ave")
    with refused("recommendation-stale", "P12 is now on scene"):
        send_picks(context, call.id, found.picks)
    assert context.call(call.id).assignments == ()


def test_the_dispatcher_can_always_do_otherwise(as_dispatcher):
    call = as_dispatcher("NEW FIGHT; 1 Elm St; zone=1", "D LAST L1").call
    assert [assignment.unit for assignment in call.assignments] == ["L1"]


def test_a_mutual_aid_unit_is_added_in_one_command_and_proposed(recommend, run, context):
    assert recommend("OUT M2", "AID m9; Oakton EMS; medic", "NEW STROKE; 1 Elm St").names == ["M9"]
    assert context.unit("M9").roster.agency == "Oakton EMS"
    with refused("own-unit"):
        run("AID E1; Oakton")


def test_an_engine_chosen_by_its_number_is_a_guess_and_says_why(town, session, recommend):
    assert recommend("NEW VEHICLE FIRE; nowhere at all").remarks == [
        "E1 may not be the nearest: the call is not on the map"
    ]
    for name, location in (("1", "9050 hwy 12"), ("2", "150 haight")):
        save_entry(session.agency, Firehouse(name, location=location))
    found = recommend("CLOSE 1; GOA", "NEW VEHICLE FIRE; 412 n main")
    assert (found.names, found.is_routine) == (["E2"], False)
    assert found.remarks == ["E2 may not be the nearest: Set-up does not say where Station 3 is"]
    save_entry(session.agency, Firehouse("3", location="town hall"))
    assert recommend("NOTE 2; smoking").is_routine


def test_a_patrol_unit_for_a_call_with_no_zone_is_a_guess_unless_there_is_no_choice(recommend):
    assert not recommend("NEW LARCENY; 1 Elm St").is_routine
    assert recommend("OFF P21 P31", "NOTE 1; waiting").is_routine


def test_an_engine_chosen_among_those_with_no_station_is_a_guess(session, recommend):
    for name in ("E1", "E2", "E3"):
        session.agency.save(RosterUnit(name), ["station"])
    assert not recommend("NEW VEHICLE FIRE; 1 Elm St").is_routine


def test_the_only_free_engine_or_the_first_due_one_is_no_guess(recommend):
    assert recommend("NEW VEHICLE FIRE; 1 Elm St; zone=2").is_routine
    assert recommend("CLOSE 1; GOA", "OUT E1 E2", "NEW VEHICLE FIRE; 1 Elm St").is_routine


@pytest.mark.parametrize("typed", ["lumbago", "OTHER", "", "lumbago; ; safety=weapon"])
def test_nobody_is_proposed_until_someone_says_who_is_needed(recommend, run, typed):
    found = recommend(f"NEW {typed}; zone=1" if ";" in typed else f"NEW {typed}; 1 Elm St")
    assert (found.names, found.is_routine) == ([], False)
    with refused("nothing-recommended", "Nobody has said who is needed"):
        run("GO 1")
    assert recommend("SET 1; needs=ems").names == ["M2"]


def test_the_response_to_a_type_that_is_not_listed_is_a_guess(recommend):
    found = recommend("NEW lumbago; 1 Elm St; needs=ems; p=2")
    assert (found.names, found.is_routine) == (["M2"], False)
    assert found.remarks == ["What the call needs is a guess: its type is not listed"]


def test_a_center_of_one_discipline_is_still_proposed_a_unit_as_a_guess(session, recommend):
    remove_entries(session.agency, RosterUnit, ["E1", "E2", "E3", "L1", "M2"])
    found = recommend("NEW lumbago; 1 Elm St; zone=2")
    assert (found.names, found.is_routine) == (["P21"], False)


def test_a_medic_at_the_hospital_is_not_pulled_from_its_patient(roster, recommend):
    at_hospital = "NEW FALL; 1 Elm St", "D 1 M2", "TR M2; County General", "AR M2"
    assert recommend(*at_hospital, "NEW CHEST PAIN; 2 Elm St").names == []


def test_no_response_is_known_to_be_right_until_the_priority_is(session, recommend):
    save_entry(session.agency, CallType("Z9", disciplines=("ems",)))
    assert recommend("NEW Z9; 1 Elm St").remarks == ["Nobody has said how urgent it is"]
    assert recommend("PRI 1 2").is_routine
