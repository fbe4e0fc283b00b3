import json

import pytest

from cadfallback.agency.defaults import default_entries
from cadfallback.agency.entries import CallType, Disposition, RosterUnit
from cadfallback.agency.profiles import ExportSettings
from cadfallback.dispatch.calls.merging import merge_calls
from cadfallback.places.place import Place
from sync.cad.exports.eido.codes import CODE_TABLES, save_eido_settings
from sync.cad.exports.eido.locations import PidfWriter
from tests.support.eido import civic_of, faults_in, registry
from tests.support.exports import AWKWARD_TEXT, add_awkward_calls, documents_in, export
from tests.support.refusals import refused


@pytest.fixture
def exported(context, tmp_path):
    return lambda: documents_in(export(context, "eido", tmp_path / "eido"))


def notes_of(document):
    return [note["notesActionComments"] for note in document["notesComponent"]]


def test_awkward_calls_make_sound_documents(context, clock, exported):
    add_awkward_calls(context, clock)
    documents = exported()
    assert [faults_in(document) for document in documents] == [[]] * 8
    assert documents[0]["locationComponent"][0]["locationDescriptionText"] == AWKWARD_TEXT
    assert "One<br>Two: three" in notes_of(documents[0])
    assert notes_of(documents[0])[-1].startswith("(struck) <s>&lt;r&gt;")


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"eidoVersion": "1.0"', '"eidoVersion": "2"', "schema"),
        ('-06:00", "callState', '", "callState', "schema"),
        ('"value": "Ana"', '"value": 7', "schema"),
        ('"internalIncidentId"', '"ourNumber"', "unknown key"),
        ('"$id": "unit.P11', '"$id": "unit.P12', "dangling"),
        ('RegistryText": "FIGHT"', 'RegistryText": "BRAWL"', "registry"),
        ('Number": 9', 'Number": 999', "priority"),
        ("</presence>", "", "location"),
        ("Two men", "<script>", "markup"),
        ("incidentid:", "incidentid:-", "id"),
    ],
)
def test_each_check_can_fail(run, exported, old, new, fault):
    run("ON P11", "NEW fight; 1 Elm St; name=Ana; note=Two men", "D LAST P11")
    text = json.dumps(exported()[0])
    assert (old in text, faults_in(json.loads(text))) == (True, [])
    faults = faults_in(json.loads(text.replace(old, new)))
    assert {found.partition(":")[0] for found in faults} == {fault}


def test_a_document_holds_the_call_its_caller_and_each_units_times(context, run, exported):
    context.save(RosterUnit("E9", discipline="fire", kind="Engine", agency="Sample Township"))
    run("ON P11 E9", "NEW crash injury; 1 Elm St; name=Ana; phone=(555) 555-0142", "D LAST P11 E9")
    run("AR E9", "CL P11")
    (document,) = exported()
    incident, (ours, theirs) = document["incidentComponent"], document["agencyComponent"]
    assert faults_in(document) == []
    assert incident["incidentTypeCommonRegistryText"] == "MVAINJY"
    assert incident["incidentStatusCommonRegistryText"][-1] == "ResourcesOnscene"
    assert document["callbackComponent"][0]["callBackInformationUri"] == ["tel:+15555550142"]
    assert (ours["incidentOwningAgencyIndicator"], theirs["agencyType"]) == (True, ["fire"])
    assert {
        unit["emergencyResourceName"]: unit["secondaryUnitStatusRegistryText"]
        for unit in document["emergencyResourceComponent"]
    } == {"P11": ["Cleared"], "E9": ["OnScene"]}
    assert any(n.startswith("Unit: E9. Dispatched: 2026-12-21T") for n in notes_of(document))


def test_a_duplicate_names_the_incident_that_it_was_merged_into(context, run, exported):
    first, second = run("NEW fight; 1 Elm St").call, run("NEW noise; 1 Elm St").call
    merge_calls(context, second.id, first.id)
    survivor, duplicate = exported()
    assert faults_in(duplicate) == []
    assert duplicate["linkComponent"][0]["incidentTrackingIdentifier"] == survivor["$id"]


def test_the_agencys_own_codes_and_domain_are_used(context, run, exported):
    run("NEW 10-99; 1 Elm St", "CLOSE LAST; zz")

    def codes():
        incident = (document := exported()[0])["incidentComponent"]
        disposition = incident["dispositionComponent"][0]["dispositionCommonRegistryCode"]
        return incident["incidentTypeCommonRegistryText"], disposition, document["$id"][-8:]

    assert codes() == ("NCRNONE", "13", ".invalid")
    chosen = {"common_types": (("10-99", "hlp1"),), "common_dispositions": (("zz", "7"),)}
    save_eido_settings(context.agency, ExportSettings("", domain=" 911.Town.example", **chosen))
    assert codes() == ("HLP1", "07", ".example")


@pytest.mark.parametrize(
    ("wrong", "code"),
    [
        ({"domain": "our town"}, "bad-domain"),
        ({"state": "Illinois"}, "bad-country-or-state"),
        ({"common_types": (("A", "BRAWL"),)}, "not-in-registry"),
    ],
)
def test_settings_that_would_spoil_a_document_are_refused(context, wrong, code):
    with refused(code):
        save_eido_settings(context.agency, ExportSettings("", **wrong))


@pytest.mark.parametrize(
    ("table", "name"),
    [*zip(CODE_TABLES.values(), ("incident_type", "disposition", "resource_type"), strict=True)],
)
def test_every_code_that_is_shipped_is_in_the_registry(table, name):
    guessed = {line.split()[0] for line in table.rules.strip().splitlines()}
    assert guessed | set(table.built_in.values()) <= set(table.registry) == registry(name)


def test_every_built_in_type_and_disposition_has_a_default():
    tables = {CallType: "common_types", Disposition: "common_dispositions"}
    entries = [entry for entry in default_entries() if type(entry) in tables]
    defaults = {
        e.key: CODE_TABLES[tables[type(e)]].suggested(e.key, e.description) for e in entries
    }
    assert [code for code, default in defaults.items() if not default] == []
    assert [defaults[code] for code in ("CO ALARM", "STRUCTURE FIRE", "GOA")] == [
        "ALRCO",
        "FSTRU",
        "14",
    ]


@pytest.mark.parametrize(
    ("typed", "parts"),
    [
        ("418 n Larkspur Ave apt 2", "PRD=NORTH RD=LARKSPUR STS=AVENUE HNO=418 UNIT=APT 2"),
        ("12B Elm St / 4th Ave", "RD=ELM STS=STREET HNO=12 HNS=B"),
        ("400 block of Elm St", "RD=ELM STS=STREET"),
        ("Oak St & 4th Ave", "RD=OAK STS=STREET"),
        ("2 men behind the bank", ""),
    ],
)
def test_a_location_is_split_only_where_it_reads_as_an_address(typed, parts):
    civic = civic_of(PidfWriter("a@b.example", {}).locate(typed, Place()).pidf)
    assert civic.pop("LOC") == typed
    assert " ".join(f"{tag}={text}" for tag, text in civic.items()) == parts


def test_a_verified_place_has_its_point(town, run, exported):
    place = run("NEW fight; 412 n main").call.card.place
    (document,) = exported()
    assert faults_in(document) == []
    assert (
        f"<pos>{place.lat:.6f} {place.lon:.6f}<"
        in document["locationComponent"][0]["locationByValue"]
    )
