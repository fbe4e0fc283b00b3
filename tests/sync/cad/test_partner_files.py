import shutil
from itertools import count

import pytest

from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.calls.lifecycle import take_call
from cadfallback.dispatch.derived.call_table import CallTable
from cadfallback.dispatch.model.card import Card
from cadfallback.errors import Refused
from cadfallback.log.store import Store
from cadfallback.log.verify import verify
from cadfallback.outages.outage import outages_of
from cadfallback.partners.conflicts import duplicates_text
from cadfallback.partners.receiving import receive_calls
from cadfallback.partners.records import PartnerDuplicate
from cadfallback.session.session import Session
from cadfallback.tables import reader
from sync.cad.handback.ledger import Ledger
from sync.cad.partner_files import read_partner_file
from tests.conftest import StillClock
from tests.support.agency import OPERATOR
from tests.support.exports import AWKWARD_TEXT, export
from tests.support.partners import open_center, sign
from tests.support.positions import exchange, joined, state_of, type_at
from tests.support.refusals import refused
from tests.support.shell import cadfallback, failure

NEW = "NEW FALL; 9 Far Rd; phone=555-0101; name=Kim; safety=injury; for=PINE; note=Side door"

both_formats = pytest.mark.parametrize("name", ["csv", "eido"])


@pytest.fixture(scope="module")
def founded_there(tmp_path_factory):
    with open_center(path := tmp_path_factory.mktemp("pine"), StillClock()) as center:
        return path, center.keys


@pytest.fixture
def theirs(founded_there, tmp_path, clock, session):
    sign(session)
    path = shutil.copytree(founded_there[0], tmp_path / "pine")
    with Session(path / "store.db", founded_there[1], OPERATOR, clock=clock) as center:
        yield center


@pytest.fixture
def file(context, tmp_path):
    turns = count()
    return lambda name: export(context, name, tmp_path / f"{next(turns)}.{name}", partner="PINE")


def load(center, path, drill=False):
    return tuple(receive_calls(center.context(drill), read_partner_file(path).calls))


def calls_at(center):
    return list(center.context().calls.every(False))


def notes_of(call):
    return [f"{'~' * note.struck}{note.text}" for note in call.notes]


@both_formats
def test_the_partner_imports_the_file_as_its_own_real_calls(run, theirs, file, clock, name):
    ours = run(NEW).call
    clock.advance(minutes=2)
    run("RELAY 1; Lee")
    clock.advance(hours=20)
    assert load(theirs, file(name)) == (1, 0, 0)
    (call,) = calls_at(theirs)
    card = call.card
    assert (call.number, card.source_number, card.partner) == ("P-261221-001", ours.number, "")
    assert (card.summary, card.caller_name, card.safety) == ("FALL at 9 Far Rd", "Kim", ["Injury"])
    assert (call.received_at, call.closed_at) == (ours.received_at, ours.received_at + 120_000)
    assert (call.taken_by, call.disposition) == (f"{OPERATOR} at Exampleton 911", "PASSED ON")
    assert notes_of(call) == ["Side door", "Passed on by Radio MA-1: Lee"]
    (outage,) = outages_of(theirs.agency, False)
    assert [entry.state for entry in Ledger(theirs.context()).of(outage)] == ["waiting"]
    assert (outage.ended_at is not None, verify(theirs.log).findings) == (True, [])


@pytest.mark.parametrize("names", [("csv", "csv", "eido"), ("eido", "eido", "csv")])
def test_a_second_import_doubles_nothing_in_either_format(run, context, theirs, file, names):
    card = Card(AWKWARD_TEXT, "-odd: type", caller_name=AWKWARD_TEXT, partner="PINE")
    take_call(context, card, f"One\nTwo: three {AWKWARD_TEXT}")
    run("NOTE 1; Same", "NOTE 1; Same", "STRIKE 1", "NORELAY 1", "NORELAY 1; by=1")
    assert [load(theirs, file(name)) for name in names] == [(1, 0, 0), (0, 0, 1), (0, 0, 1)]
    (call,) = calls_at(theirs)
    assert (call.card.location, call.card.caller_name) == (AWKWARD_TEXT, AWKWARD_TEXT)
    assert notes_of(call)[:3] == [f"One\nTwo: three {AWKWARD_TEXT}", "Same", "~Same"]
    assert len(call.notes) == 5


@both_formats
def test_a_later_export_updates_and_an_earlier_one_undoes_nothing(run, theirs, file, clock, name):
    run(NEW)
    load(theirs, earlier := file(name))
    assert type_at(theirs, "SET 1; name=Kim Lee").call.status == "pending"
    clock.advance(minutes=5)
    run("STRIKE 1", "NOTE 1; Back door", "SET 1; name=Kym; p=1", "LOC 1; 19 Far Rd", "RELAY 1; Al")
    assert [load(theirs, file(name)), load(theirs, earlier)] == [(0, 1, 0), (0, 0, 1)]
    (call,) = calls_at(theirs)
    card = call.card
    assert (card.location, card.priority, card.caller_name) == ("19 Far Rd", 1, "Kim Lee")
    assert notes_of(call) == ["~Side door", "Back door", "Passed on by Radio MA-1: Al"]
    assert not call.is_open


def test_a_call_that_the_partner_is_working_is_not_closed_under_it(run, theirs, file):
    run(NEW)
    load(theirs, file("csv"))
    type_at(theirs, "ON M9", "D 1 M9")
    run("RELAY 1; Lee")
    load(theirs, file("csv"))
    assert calls_at(theirs)[0].status == "active"


@both_formats
def test_a_duplicate_stays_a_duplicate(run, theirs, file, name):
    run(NEW, NEW, "MERGE 1 2")
    load(theirs, file(name))
    assert sorted(e.state for e in Ledger(theirs.context()).of(None)) == ["needless", "waiting"]


def test_two_positions_that_import_one_file_out_of_contact_have_each_call_once(
    run, theirs, file, tmp_path
):
    run(NEW, "RELAY 1; Lee")
    with joined(theirs, tmp_path / "q", "Q") as second:
        for position in (theirs, second):
            load(position, file("csv"))
        exchange(theirs, second)
        assert state_of(theirs) == state_of(second)
        assert load(second, file("eido")) == (0, 0, 1)
    (call,) = calls_at(theirs)
    assert (len(call.notes), call.is_open, conflicts_of(theirs.context())) == (2, False, [])
    assert verify(theirs.log).findings == []


@both_formats
def test_a_drills_calls_never_become_real_nor_real_ones_a_drills(
    run, session, theirs, file, tmp_path, name
):
    type_at(session, NEW, drill=True)
    drilled = export(session.context(True), name, tmp_path / "drill", partner="PINE")
    with refused("wrong-records"):
        load(theirs, drilled)
    assert load(theirs, drilled, drill=True) == (1, 0, 0)
    run(NEW)
    with refused("wrong-records", "are real"):
        load(theirs, file(name), drill=True)


@both_formats
def test_a_file_that_is_not_for_us_is_refused(run, session, context, theirs, file, tmp_path, name):
    run(NEW)
    with refused("own-calls"):
        load(session, file(name))
    with refused("no-such-column" if name == "csv" else "not-for-a-partner", "export --partner"):
        load(theirs, export(context, name, tmp_path / "all"))
    with refused("only-a-manifest"):
        load(theirs, tmp_path / "all.manifest.json")


@pytest.mark.parametrize(
    ("was", "now", "code", "naming"),
    [
        (
            b"Rd,2026-12-21T14:30:00-06:00,",
            b"Rd,12/21 14:30,",
            "bad-row",
            "row 3: '12/21 14:30' is not a time",
        ),
        (b"pending,1,", b"pending,2E0,", "bad-row", "row 3: '2E0' is not a priority"),
        (b",caller_name,", b",who,", "no-such-column", "no column caller_name"),
    ],
)
def test_what_is_spoiled_is_named_and_nothing_is_imported(
    run, theirs, file, was, now, code, naming
):
    run(NEW, "@13:00 NEW NOISE; p=3; for=PINE")
    path = file("csv")
    path.write_bytes(path.read_bytes().replace(was, now))
    with refused(code, naming):
        load(theirs, path)
    assert calls_at(theirs) == []


@pytest.mark.parametrize("content", [b"", b"[]", b'{"notesComponent": 7}', b"\xff{", b"[" * 99_999])
def test_a_damaged_eido_is_named(tmp_path, content):
    (tmp_path / "x.json").write_bytes(content)
    with refused("not-an-eido", r"x\.json is not an EIDO"):
        read_partner_file(tmp_path / "x.json")


def test_a_folder_that_lacks_some_of_its_manifests_calls_says_so(run, theirs, file):
    run(NEW, NEW)
    next((folder := file("eido")).iterdir()).unlink()
    (folder / "._B-261221-001.json").write_bytes(b"\0")
    assert read_partner_file(folder).warnings == ["Its manifest lists 2 calls. Ask for it again."]


def test_it_takes_a_supervisor_to_import(run, theirs, file):
    run(NEW)
    calls = read_partner_file(file("csv")).calls
    with refused("role-needed", "supervisor role"):
        receive_calls(theirs.context_of("a telecommunicator", drill=False), calls)


def test_the_shell_exports_for_a_partner_and_imports_there(run, theirs, data, tmp_path):
    run(NEW, "NEW NOISE")
    path = tmp_path / "pine.csv"
    words = "export", "--format", "csv", "--out", path, "--partner"
    assert "Say which partner: PINE" in failure(cadfallback(data, *words, "OAK"))
    assert cadfallback(data, *words, "pine county").stdout.startswith("Wrote 1 call")
    assert cadfallback(tmp_path / "pine", "import-calls", path).stdout == (
        "pine.csv has 1 call that Exampleton 911 took for PINE (1 still open). "
        "1 added, 0 updated, 0 unchanged.\n"
    )


def doubles_at(center):
    return conflicts_of(center.context())


def settle(center, label):
    (conflict,) = doubles_at(center)
    (choice,) = (one for one in conflict.choices if one.label.startswith(label))
    choice.carry_out(center.context())


@both_formats
@pytest.mark.parametrize("card", ["FALL; 9 Far Road", "MEDICAL; the mill; phone=5550101"])
@pytest.mark.parametrize("is_passed_on", [False, True])
def test_a_call_that_both_centers_took_is_a_conflict_until_it_is_made_one(
    run, theirs, file, clock, name, card, is_passed_on
):
    run(NEW, *["RELAY 1; Lee"] * is_passed_on)
    clock.advance(minutes=5)
    type_at(theirs, f"NEW {card}")
    load(theirs, path := file(name))
    assert "1 call" in duplicates_text(theirs.context())
    settle(theirs, "One call: keep P-001")
    load(theirs, path)
    (kept,) = (call for call in calls_at(theirs) if not call.merged_into)
    assert (kept.short_number, kept.is_open, kept.card.injury) == ("P-001", True, True)
    assert "Side door" in " ".join(notes_of(kept)) and doubles_at(theirs) == []


def test_two_calls_that_only_look_alike_are_asked_about_once(run, theirs, file):
    run(NEW)
    type_at(theirs, "NEW NOISE; 9 Far Rd")
    load(theirs, path := file("csv"))
    settle(theirs, "Two different calls")
    load(theirs, path)
    assert (doubles_at(theirs), [call.is_open for call in calls_at(theirs)]) == ([], [True, True])


def test_an_open_call_of_ours_is_never_offered_up_to_a_closed_one(run, theirs, file):
    run(NEW, "RELAY 1; Lee")
    type_at(theirs, "NEW FALL; 9 Far Rd")
    load(theirs, file("csv"))
    labels = [choice.label for choice in doubles_at(theirs)[0].choices]
    assert labels == ["One call: keep P-001", "Two different calls"]


def test_another_place_or_another_day_is_no_conflict(run, theirs, file, clock):
    type_at(theirs, "NEW FALL; 9 Far Rd", "CLOSE 1; GOA")
    clock.advance(hours=3)
    type_at(theirs, "NEW FALL; 12 Near St")
    run(NEW, NEW)
    load(theirs, file("csv"))
    assert doubles_at(theirs) == []


@pytest.mark.parametrize(("location", "count"), [("9 Far Road", 1), ("12 Near St", 0)])
def test_a_paper_card_keyed_after_the_file_is_a_conflict_too(run, theirs, file, location, count):
    run(NEW, "RELAY 1; Lee")
    load(theirs, file("csv"))
    type_at(theirs, f"@-5 CARD 77; FALL; {location}; as=GOA")
    assert [conflict.kind for conflict in doubles_at(theirs)] == ["also-taken-here"] * count


@both_formats
@pytest.mark.parametrize(
    ("added", "stays"),
    [
        ("NOTE 1; second caller, she is worse", True),
        ("SET 1; safety=weapon", True),
        ("LOC 1; 11 Far Rd", True),
        ("SET 1; name=Kim Lee", False),
    ],
)
def test_a_later_file_closes_no_call_that_holds_what_the_partner_never_saw(
    run, theirs, file, clock, name, added, stays
):
    run(NEW)
    load(theirs, file(name))
    type_at(theirs, added)
    clock.advance(minutes=2)
    run("RELAY 1; Lee")
    load(theirs, file(name))
    assert [call.is_open for call in calls_at(theirs)] == [stays]


def test_a_preview_of_a_long_file_does_not_hold_its_start_against_the_manifest(
    theirs, run, file, monkeypatch
):
    monkeypatch.setattr(reader, "START_ROWS", 2)
    run(NEW, NEW, NEW)
    calls, (warning,), is_whole = read_partner_file(file("csv"), only_start=True)
    assert (len(calls), is_whole) == (2, False)
    assert warning.startswith("Only the start")


def test_our_open_calls_are_read_once_for_all_of_a_files(theirs, run, file, monkeypatch):
    monkeypatch.setattr(Store, "is_step_over", False)
    run(*[NEW] * 5)
    type_at(theirs, "NEW FALL; 9 Far Rd")
    path, readings, read = file("csv"), [], CallTable.open
    monkeypatch.setattr(CallTable, "open", lambda *given: readings.append(1) or read(*given))
    assert load(theirs, path) == (5, 0, 0)
    assert len(readings) == 1
    assert len(theirs.agency.records.all(PartnerDuplicate)) == 5


@both_formats
def test_people_and_vehicles_arrive_and_follow_their_corrections(run, theirs, file, clock, name):
    def there():
        load(theirs, file(name))
        (call,) = calls_at(theirs)
        return [one.words for one in call.involved]

    run(NEW, "ON M1", "D 1 M1", "PERSON M1; patient; girl, 9", "TR M1; Mercy")
    run("PERSON 1; caller; Bo; phone=555-0102", "VEHICLE 1; van; plate=Q1")
    run("SET 1; plate=A1", "SET 1; plate=B2")
    first = there()
    assert first == there()
    assert first[:3] == [
        "Patient 1: girl, 9, to Mercy",
        "Caller 2: Bo, 555-0102",
        "Vehicle 1: van, plate Q1",
    ]
    assert sorted(calls_at(theirs)[0].plates) == ["A1", "B2", "Q1"]
    clock.advance(minutes=1)
    run("CORRECT 1; patient 1; boy, 9", "STRIKE 1; caller 2", "STRIKE 1; A1")
    assert there() == [
        "Patient 1: boy, 9, to Mercy",
        "Vehicle 1: van, plate Q1",
        "Vehicle 2: plate B2",
    ]


@pytest.mark.parametrize(("old", "new"), [('""role""', '""rôle""'), ('""key""', '""lock""')])
def test_a_damaged_list_of_people_refuses_the_file(run, file, old, new):
    run(NEW, "PERSON 1; suspect; red cap")
    path = file("csv")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(Refused, match="people and vehicles is damaged"):
        read_partner_file(path)


def test_one_more_patient_in_a_later_file_alerts_for_the_units_sent_here(run, theirs, file, clock):
    run(NEW, "PERSON 1; patient; man")
    load(theirs, file("csv"))
    type_at(theirs, "ON M1", "D LAST M1")
    clock.advance(minutes=1)
    run("PERSON 1; patient; girl, 9")
    load(theirs, file("csv"))
    assert calls_at(theirs)[0].unacknowledged.units == ("M1",)
