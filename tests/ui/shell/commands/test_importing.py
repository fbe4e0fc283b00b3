import csv
import json
import os

import pytest

from cadfallback.agency.entries import CallType, Disposition, RosterUnit
from tests.support.positions import sealed
from tests.support.shell import answers, cadfallback, failure

FILES = {
    "units.csv": "Unit,Discipline,Station\nE1,fire,01\nP1,police,\n",
    "types.csv": "Code,Description,Priority\nGOAT,Loose goat,3\nBEES,Swarm of bees,Hot\n",
    "other-way.csv": "Code,Priority\nCARDIAC ARREST,3\nPARKING,1\n",
    "other-discipline.csv": "Unit,Discipline\nE1,police\n",
    "endings.csv": "Code,Description\nPENNED,Animal put back\n",
    "calls.csv": "Received,Type,Address\n2026-07-04 10:00:00,Fall,1 Sample St\n",
    "bad-time.csv": "Received,Type\n" + "2026-07-04 10:00,Fall\n" * 9 + "soon,Fall\n",
    "long.csv": "Received,Type,Address\n"
    + "".join(f"2026-07-04 10:0{n},Fall,{'x' * 60 * n}\n" for n in range(10)),
    "empty.csv": "",
    "junk.xlsx": "PK\x03\x04 not a workbook",
}


@pytest.fixture
def shell(shell_among):
    return shell_among(FILES)


def test_an_import_says_what_it_chose_on_stderr_and_what_it_did_on_stdout(session, data, tmp_path):
    (path := tmp_path / "units.csv").write_text(FILES["units.csv"], encoding="utf-16")
    result = cadfallback(data, "import", "units", path)
    assert result.stdout.strip() == "Imported units: 2 added, 0 updated, 0 unchanged."
    assert "unit: Unit" in result.stderr
    assert session.agency.roster(False)["E1"] == RosterUnit("E1", discipline="fire", station="01")
    assert "0 added, 0 updated, 2 unchanged" in cadfallback(data, "import", "units", path).stdout


def test_call_types_and_dispositions_are_imported(session, shell):
    assert shell("import call-types types.csv --priority hot=1").exit_code == 0
    assert shell("import dispositions endings.csv").exit_code == 0
    assert session.agency.listed(CallType, "bees").priority == 1
    assert session.agency.listed(Disposition, "animal put back").key == "PENNED"


@pytest.mark.parametrize(
    ("line", "shown"), [("import units units.csv", "police"), ("replay calls.csv", "1 Sample St")]
)
def test_a_preview_changes_nothing(session, shell, line, shown):
    before = sealed(session)
    assert shown in shell(f"{line} --preview").stdout
    assert sealed(session) == before


def test_a_live_replay_dates_its_calls_today(session, shell):
    assert "Replayed 1 call with" in shell("replay calls.csv --speed 60 --from 09:00").stdout
    (call,) = session.context(True).calls.every(True)
    assert (call.status, call.number.startswith("B-260704")) == ("pending", False)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fly", "No such command"),
        ("run absent.txt", "absent.txt"),
        ("import boats units.csv", "boats"),
        ("import units absent.csv", "absent.csv"),
        ("import units data", "not a file"),
        ("import units empty.csv", "empty"),
        ("import units junk.xlsx", "junk.xlsx"),
        ("import units units.csv --map unit", "FIELD=COLUMN"),
        ("import units units.csv --map unit=Radio", "Radio"),
        ("import units units.csv --map color=Unit", "color"),
        ("import units units.csv --encoding klingon", "klingon"),
        ("import units units.csv --encoding hex", "hex"),
        ("import call-types types.csv", "Hot"),
        ("import call-types types.csv --priority hot=8", "8"),
        ("replay units.csv", "--map"),
        ("replay bad-time.csv", "row 11"),
        ("replay long.csv", "500"),
        ("replay calls.csv --priority E=urgent", "not a priority"),
        ("replay calls.csv --speed 0", "more than 0"),
        ("replay calls.csv --speed nan", "more than 0"),
        ("replay calls.csv --from 10:00", "Add --speed"),
        ("replay calls.csv --speed 9 --from noon", "not a time"),
        ("export --format doc --out a.doc", "doc"),
        ("export --format csv --out data", "directory"),
        ("export --format csv --out data/store.db", "store's own files"),
        ("export --format csv --out data/keys.json", "store's own files"),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(session, data, shell, line, cause):
    before = sealed(session)
    result = shell(line)
    assert (result.exit_code != 0, result.stdout) == (True, "")
    assert cause in result.stderr.partition("Error: ")[2]
    assert (sealed(session), (data / "faults.log").exists()) == (before, False)


def test_an_export_that_cannot_be_written_says_where(shell):
    result = shell("export --format pdf --out absent/cards.pdf")
    assert (result.exit_code, "cards.pdf could not be written" in result.stderr) == (1, True)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="There are no named pipes in a folder here")
def test_an_export_replaces_neither_a_pipe_nor_a_link(shell, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "not an ordinary file" in shell("export --format csv --out pipe").stderr
    (tmp_path / "link").symlink_to("target.csv")
    assert shell("export --format csv --out link").exit_code == 0
    assert (tmp_path / "target.csv").read_text("utf-8-sig").startswith("number,")


def test_a_list_that_counts_the_other_way_takes_a_flag(session, shell):
    refused = shell("import call-types other-way.csv")
    assert (refused.exit_code, "CARDIAC ARREST (priority 1 → 3)" in refused.stderr) == (1, True)
    assert session.agency.entry(CallType, "CARDIAC ARREST").priority == 1
    assert "2 updated" in shell("import call-types other-way.csv --replace").stdout
    assert session.agency.entry(CallType, "CARDIAC ARREST").priority == 3


def test_a_shifts_roster_changes_no_discipline_unasked(session, shell):
    shell("import units units.csv")
    assert "E1 (Fire → Police)" in shell("import units other-discipline.csv --shift Doe").stderr
    assert session.agency.entry(RosterUnit, "E1").discipline == "fire"
    assert shell("import units other-discipline.csv --shift Doe --replace").exit_code == 0
    assert session.agency.entry(RosterUnit, "E1").discipline == "police"


def test_imported_hazards_warn_and_the_place_is_listed_and_exported(town, data, tmp_path):
    (hazards := tmp_path / "hazards.csv").write_text("Address,Caution\n412 N Main St,Dog\n")
    assert "1 added" in cadfallback(data, "import", "hazards", hazards).stdout
    (answer,) = answers(cadfallback(data, "run", typed="NEW NOISE; 412 n main\n").stdout)
    assert answer["warning"] == "PREMISE HAZARD: Dog."
    (call,) = json.loads(cadfallback(data, "calls", "--json").stdout)
    assert (call["location"], call["location_status"], call["zone"]) == (
        "412 n main",
        "verified",
        "2",
    )
    cadfallback(data, "export", "--format", "csv", "--out", tmp_path / "calls.csv")
    with (tmp_path / "calls.csv").open(encoding="utf-8-sig") as stream:
        (row,) = csv.DictReader(stream)
    assert (row["zone"], float(row["lon"])) == ("2", round(call["lon"], 6))


def test_a_shift_is_imported_and_calls_carry_their_recommendations(data, tmp_path):
    roster = tmp_path / "nights.csv"
    roster.write_text("Radio ID,Officer,Beat,Type\nP11,Example,1,Patrol\nP21,Sample,2,Patrol\n")
    assert (
        "2 units on duty" in cadfallback(data, "import", "units", roster, "--shift", "Doe").stdout
    )
    cadfallback(data, "run", typed="NEW FIGHT; ; zone=2\nNEW NOISE\nHOLDALL NOISE\n")
    fight, noise = json.loads(cadfallback(data, "calls", "--json").stdout)
    assert (fight["recommended"], noise["recommended"]) == (["P21", "P11"], [])
    assert (fight["zone"], noise["status"]) == ("2", "held")
    units = json.loads(cadfallback(data, "units", "--json").stdout)
    assert [unit["crew"] for unit in units] == ["Example", "Sample"]
    assert "is for units" in failure(cadfallback(data, "import", "hazards", roster, "--shift", "x"))


@pytest.mark.parametrize("command", ["replay", "reconcile", "import hazards"])
def test_a_preview_of_a_long_file_gives_no_total(shell, tmp_path, command):
    rows = "".join(f"2026-07-04 10:00,Fall,{n} Elm St,Dog\n" for n in range(1, 1500))
    (tmp_path / "many.csv").write_text("Received,Type,Address,Hazard\n" + rows)
    result = shell(f"{command} --preview", tmp_path / "many.csv")
    assert (result.exit_code, "1 Elm St" in result.stdout) == (0, True)
    assert result.stderr.startswith("Only the start of many.csv was read, to row 1,001.")
    assert "1,000 rows read, and the file has more" in result.stderr


def test_a_shifts_preview_says_who_would_go_off_and_changes_nothing(shell, tmp_path, run, context):
    run("UNIT P9; kind=patrol", "UNIT E1; kind=engine", "ON P9 E1")
    (path := tmp_path / "nights.csv").write_text("Unit,Type\nP11,Patrol\n")
    result = shell("import units --preview --shift Doe", path)
    assert "P9 going off duty." in result.stderr and "No change to fire" in result.stderr
    assert [unit.status for unit in context.all_units()] == ["available", "available"]


def test_spellings_of_one_name_in_a_file_are_reported_and_none_is_lost(shell, tmp_path, context):
    (path := tmp_path / "units.csv").write_text("Unit,Kind\nE-1,Engine\nE01,Engine\nE1,Engine\n")
    assert "differ only in spelling, and count as 3 units" in shell("import units", path).output
    assert len(context.all_units()) == 3
