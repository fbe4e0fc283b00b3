"""A large incident's facts in the exports, the hand-back and a replay."""

import pytest
from python_calamine import CalamineWorkbook

from cadfallback.agency.profiles import Profile, ProfileColumn
from cadfallback.handback.handover import record_in_cad
from sync.cad.exports.profiles import keyed_fields
from sync.cad.handback.catch_up import fields_to_key
from sync.cad.handback.ledger import Ledger
from tests.support.bad_night import CRASH, FIRE, PURSUIT, STACKED, play
from tests.support.eido import civic_of, faults_in
from tests.support.exports import AWKWARD_TEXT, documents_in, export, rows_of
from tests.support.partners import sign
from tests.support.refusals import refused
from tests.support.replays import replay

OF_THE_CALL = """number status priority type type_description location received_at closed_at
    disposition caller_name caller_phone caller_address came_in_on no_ani_ali safety disciplines
    report_number plate taken_by position source_number source_priority drill notes"""
OF_THE_UNIT = """unit dispatched_at enroute_at arrived_at custody_at transport_at cleared_at
    destination unit_reason"""
SUMMARY = "units first_dispatched_at first_arrived_at"
LAST = "location_status verified_as zone lat lon cad_number paper_number partner condition"
OF_A_PARTNER = "taken_at_center incident_id duplicate_of updated_at"


@pytest.fixture
def night(context, clock):
    return lambda *scripts: play(context, clock, *scripts)


def listed(document, kind, references):
    by_id = {one["$id"]: one for one in document[kind]}
    return [by_id[reference["$ref"]] for reference in references]


@pytest.mark.parametrize(
    ("name", "selected", "columns"),
    [
        ("csv", {}, f"{OF_THE_CALL} {SUMMARY} {LAST}"),
        ("unit-csv", {}, f"{OF_THE_CALL} {OF_THE_UNIT} {LAST}"),
        ("csv", {"partner": "PINE"}, f"{OF_THE_CALL} {SUMMARY} {LAST} {OF_A_PARTNER}"),
    ],
)
def test_the_first_releases_columns_keep_their_places(
    session, context, run, tmp_path, name, selected, columns
):
    sign(session)
    run("NEW FALL; 9 Far Rd; for=PINE")
    (row,) = rows_of(export(context, name, tmp_path / "out.csv", **selected))
    assert list(row)[: len(columns.split())] == columns.split()


def test_the_tables_have_every_new_fact(context, night, tmp_path):
    night(CRASH, FIRE, PURSUIT, STACKED)
    crash, fire, _, stacked = rows_of(export(context, "csv", tmp_path / "calls.csv"))
    assert crash["people"].splitlines()[::5] == [
        "Caller 2: Bo Example, (555) 555-0102",
        "Patient 2: girl, 9, broken arm, with M2, to Mercy Children's",
    ]
    assert crash["vehicles"].splitlines()[1] == "Vehicle 2: gray pickup, plate ZZT909"
    assert crash["reports"].splitlines()[1] == "Fire: report F26-0871, ASSISTED"
    assert (fire["alarm_level"], fire["command"], fire["channel"]) == ("2", "B1", "Tac 3")
    assert fire["benchmarks"] == "2026-12-21T14:52:00-06:00 Water on the fire"
    assert "all 6 units" in fire["pars"]
    assert (stacked["stacked_on"], stacked["alarm_level"]) == ("P13", "")
    units = {row["unit"]: row for row in rows_of(export(context, "unit-csv", tmp_path / "u.csv"))}
    assert (units["E4"]["enroute_at"], units["M2"]["arrived_at"]) == ("", "")
    assert (units["E4"]["staged_at"][11:19], units["E4"]["unit_places"]) == (
        "14:51:20",
        "Quillon school lot",
    )
    assert units["M2"]["patient_at"] < units["M2"]["at_destination_at"]
    assert units["M1"]["unit_remarks"].endswith("jdoe: M1: mileage 48211")
    assert units["M2"]["unit_remarks"] == ""


def test_an_agencys_export_has_its_own_report_number_and_disposition(context, night, tmp_path):
    night(CRASH, "NEW CRASH; 1 Elm St | D LAST P11 E1 | REPNO P11; P-2 | CL E1 | CL P11; REPORT")

    def endings(agency):
        rows = rows_of(export(context, "csv", tmp_path / f"{agency}.csv", agency=agency))
        return [(row["report_number"], row["disposition"]) for row in rows]

    assert endings("fire") == [("F26-0871", "ASSISTED"), ("", "REPORT")]
    assert endings("police") == [("P26-4410", "REPORT"), ("P-2", "REPORT")]


def test_a_keyed_field_that_is_pasted_back_is_no_cad_number(context, night):
    (call,) = night(f"{FIRE} | VEHICLE LAST; van | VEHICLE LAST; bus")
    fields = dict(keyed_fields(context, call))
    for label in ("Channel", "Vehicles"):
        with refused("not-a-cad-number"):
            record_in_cad(context, call, fields[label])


def test_what_was_typed_stays_text_and_takes_one_line(context, night, run, tmp_path):
    night("NEW FIGHT; 1 Elm St | D LAST P11")
    run("AT P11; =1+1", "COMMAND 1; @SUM(A1)", f"PERSON 1; suspect; {AWKWARD_TEXT}\nPatient 1: no")
    (row,) = rows_of(export(context, "unit-csv", tmp_path / "out.csv"))
    assert (row["unit_places"], row["command"]) == ("'=1+1", "'@SUM(A1)")
    assert row["people"].count("\n") == 0 and "<b>" in row["people"]
    book = CalamineWorkbook.from_path(export(context, "xlsx", tmp_path / "out.xlsx"))
    heads, cells = book.get_sheet_by_name("Units").to_python()
    assert cells[heads.index("unit_places")] == "=1+1"
    assert faults_in(*documents_in(export(context, "eido", tmp_path / "eido"))) == []


def test_a_replay_has_the_finer_times_and_invents_no_other(session, context, night, tmp_path):
    calls = night(CRASH, FIRE)
    replay(session.context(True), export(context, "unit-csv", tmp_path / "out.csv"))

    def facts(call):
        trips = [(trip.unit, trip.all_times, trip.progress) for trip in call.assignments]
        return call.card.alarm_level, call.card.command, call.card.channel, trips

    assert list(map(facts, session.context(True).calls.every(True))) == list(map(facts, calls))


def test_an_eido_has_components_for_people_vehicles_and_each_agency(context, night, tmp_path):
    night(CRASH)
    (document,) = documents_in(export(context, "eido", tmp_path / "eido"))
    incident = document["incidentComponent"]
    assert faults_in(document) == []
    people = listed(document, "personComponent", incident["personReference"])
    roles = [role for person in people for role in person["personIncidentRoleRegistryText"]]
    assert roles == ["Caller"] * 5 + ["Patient"] * 2
    (callback,) = listed(document, "callbackComponent", [people[2]["callBackReference"]])
    assert callback["callBackInformationUri"] == ["tel:+15555550103"]
    medic = document["emergencyResourceComponent"][-1]
    (patient,) = listed(document, "personComponent", medic["personReference"])
    (hospital,) = listed(document, "locationComponent", patient["locationReference"])
    assert patient["ncPersonComponent"] == {"description": [{"value": "girl, 9, broken arm"}]}
    assert civic_of(hospital["locationByValue"])["LOC"] == "Mercy Children's"
    _, pickup = listed(document, "vehicleComponent", incident["vehicleReference"])
    (plate,) = pickup["ncVehicleComponent"]["otherIdentification"]
    assert plate["identificationId"] == [{"value": "ZZT909"}]
    assert incident["documentIdentification"] == ["P26-4410", "F26-0871", "E26-2209"]
    primary, _, fire, _ = incident["dispositionComponent"]
    (whose,) = listed(document, "notesComponent", fire["notesReference"])
    assert (primary["dispositionPrimaryIndicator"], fire["dispositionCategoryText"]) == (
        True,
        "ASSISTED",
    )
    assert whose["notesActionComments"] == "Fire: report F26-0871, ASSISTED"


def test_an_eido_has_each_units_finer_state_and_place(context, night, run, tmp_path):
    night(FIRE)
    run("D 1 M1 M2", "PT M1", "TR M2; Mercy", "AR M2", "MARK 1; under control")
    (document,) = documents_in(export(context, "eido", tmp_path / "eido"))
    assert faults_in(document) == []
    units = {unit["emergencyResourceName"]: unit for unit in document["emergencyResourceComponent"]}
    assert [units[name]["secondaryUnitStatusRegistryText"] for name in ("E4", "M1", "M2")] == [
        ["Staging"],
        ["OnScene", "PatientContact"],
        ["Arrived", "Location"],
    ]
    references = [units[name]["unitLocationReference"] for name in ("E4", "M2")]
    assert [
        (one["locationTypeDescriptionRegistryText"], one["locationDescriptionText"])
        for one in listed(document, "locationComponent", references)
    ] == [("Staging", "Quillon school lot"), ("UnitLocation", "Mercy")]
    assert "FireUnderControl" in document["incidentComponent"]["incidentStatusCommonRegistryText"]
    notes = " ".join(note["notesActionComments"] for note in document["notesComponent"])
    for fact in ("Alarm level: 2. Command: B1. Channel: Tac 3", "Water on the fire", "all 6 units"):
        assert fact in notes


def test_each_change_after_keying_is_owed_to_cad_and_to_the_next_export(
    context, night, run, clock, tmp_path
):
    (call,) = night(f"{FIRE} | D LAST M1 | SET LAST; report=1 | SET LAST; report=2")
    changes = {
        "STAGE E2": ("E2: Staged", "14:"),
        "AT E1; rear alley": ("E1: Places it gave", "rear alley"),
        "PT M1": ("M1: With patient", "14:"),
        "PERSON 1; victim; boy, 6": ("People", "boy, 6"),
        "VEHICLE 1; van; plate=Q1": ("Vehicles", "Q1"),
        "STRIKE 1; report 1": ("Each agency's report", ""),
        "ALARM 1 3": ("Alarm level", "3"),
        "COMMAND 1; E1": ("Command", "E1"),
        "MARK 1; roof vented": ("Benchmarks", "roof vented"),
        "PAR 1": ("PARs", "all 7 units"),
        "STACK 1 E5": ("Stacked on", "E5"),
    }
    export(context, "csv", tmp_path / "first.csv")
    for turn, (line, (label, text)) in enumerate(changes.items()):
        record_in_cad(context, context.call(call.id), "26-1")
        assert Ledger(context).queue() == []
        clock.advance(seconds=10)
        run(line)
        assert [entry.state for entry in Ledger(context).queue()] == ["changed"], line
        fields = {one.label: one.text for one in fields_to_key(context, context.call(call.id))}
        assert text in fields[label], line
        assert len(rows_of(export(context, "csv", tmp_path / f"{turn}.csv", not_sent=True))) == 1


def test_an_ordinary_stop_keys_its_plate_and_number_once(context, night):
    (call,) = night("STOP P11; 1 Oak St; 9ZZ001 | REPNO P11; P-7 | CL P11; WARNING")
    texts = " ".join(text for _, text in keyed_fields(context, call))
    assert (texts.count("9ZZ001"), texts.count("P-7")) == (1, 1)


def test_a_profile_from_before_the_new_fields_hides_none_but_one_that_has_any_decides(
    context, night
):
    (call,) = night(FIRE)

    def labels(*fields):
        profile = Profile("ours", columns=tuple(map(ProfileColumn, fields)))
        return [label for label, _ in keyed_fields(context, call, profile) if ":" not in label]

    assert labels("location") == [
        "Location",
        "Benchmarks",
        "PARs",
        "Alarm level",
        "Command",
        "Channel",
    ]
    assert labels("location", "command") == ["Location", "Command"]
