import pytest

from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.acknowledging import what_is_new
from cadfallback.dispatch.calls.locating import list_hazard
from cadfallback.dispatch.model.card import Card
from cadfallback.list_import import read_entries, save_entries
from cadfallback.places.gis.importing import import_street_file
from cadfallback.places.hazard_list import HAZARD_FIELDS, save_hazard
from cadfallback.places.hazards import Hazard, hazard_of
from cadfallback.progress import no_progress
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from tests.support.gis_files import request_for
from tests.support.positions import exchange, type_at
from tests.support.refusals import refused
from tests.support.town import add_town

DOG = "PREMISE HAZARD: Dog."


@pytest.fixture
def import_text(session, tmp_path):
    def import_text(text):
        (path := tmp_path / "hazards.csv").write_text(text)
        table = read_table(path, HAZARD_FIELDS)
        columns = map_columns(table, HAZARD_FIELDS, {})
        found = read_entries(session.context(), "hazards", table, columns, {})
        return save_entries(session.context(), "hazards", found), found.notes

    return import_text


def test_a_hazard_shows_however_the_address_is_written_with_no_street_file(run):
    run("NEW NOISE; 412 North Main Street Apt 2", "HAZARD LAST; Dog")
    same = ("412 n main", "412 MAIN ST", "Corner Store, 412 Main", "412 main st rear")
    others = ("414 n main", "412 s main", "412 n main ave", "412 maine st")
    assert {run(f"NEW FALL; {text}").danger for text in same} == {DOG}
    assert {run(f"NEW FALL; {text}").danger for text in others} == {""}


def test_a_hazard_on_a_street_with_no_type_shows_whatever_follows_its_name(run):
    run("NEW NOISE; 459 Broadway", "HAZARD LAST; Dog")
    assert {run(f"NEW FALL; 459 broadway {more}").danger for more in ("elmton", "rear")} == {DOG}


def test_an_imported_hazard_keeps_its_apartment_and_its_end(import_text, context):
    import_text("Address,Apt,Hazard,Expires\n1 Elm St,4,Dog,2020-01-01\n")
    assert context.hazards_at(Card("1 elm")) == ["Dog (unit 4, until 2020-01-01)"]


def test_a_hazard_at_a_corner_shows_with_its_streets_in_either_order(run):
    run("NEW CRASH; Main & Fourth", "HAZARD LAST; Dog")
    assert run("NEW CRASH; 4TH ST / MAIN ST").danger == DOG


@pytest.mark.parametrize(
    "names", [("town hall", "450 n main"), ("9050 old stage rd", "9050 US 12")]
)
def test_a_hazard_shows_under_the_other_name_of_its_place(town, run, names):
    for place, (recorded, typed) in enumerate((names, names[::-1])):
        run(f"NEW NOISE; {recorded}", f"HAZARD LAST; Dog {place}")
        assert f"Dog {place}" in run(f"NEW FALL; {typed}").danger


def test_undo_takes_a_hazard_back(run):
    run("NEW NOISE; 1 Elm St", "HAZARD LAST; Dog", "UNDO")
    assert run("NEW FALL; 1 Elm St").danger == ""


def test_a_hazard_needs_a_location(run):
    with refused("hazard-incomplete"):
        run("NEW NOISE", "HAZARD LAST; Dog")


def test_a_drill_sees_real_hazards_and_real_calls_never_see_a_drills(session):
    type_at(session, "NEW NOISE; 1 Elm St", "HAZARD LAST; Dog")
    type_at(session, "NEW NOISE; 1 Elm St", "HAZARD LAST; Pretend bomb", drill=True)
    assert session.context().hazards_at(Card("1 Elm")) == ["Dog"]
    assert session.context(True).hazards_at(Card("1 Elm")) == ["Dog", "Pretend bomb"]


def test_a_hazard_recorded_elsewhere_marks_the_calls_on_the_board(session, other, context, run):
    there, moved = run("NEW FALL; 1 Elm St").call, run("NEW FALL; 2 Elm St").call
    board = Board(context)
    exchange(session, other)
    type_at(other, f"HAZARD {there.number}; Dog")
    exchange(session, other)
    board.refresh()
    assert board.hazardous.keys() == {there.id}
    run(f"LOC {moved.number}; 1 Elm", f"CLOSE {there.number}; REPORT")
    board.refresh()
    assert board.hazardous.keys() == {moved.id}


@pytest.mark.parametrize(
    "text",
    [
        "Address,Hazard\n1 Elm St,Dog bites\n",
        "ID,HOUSE_NO,STREET_NAME,COMMENTS\n7,1,ELM ST,Dog bites\n",
        "Dog bites;1 Elm St\nOpen well;22 Oak Ave\nGuns in house;303 Ash Ct\n",
    ],
)
def test_a_list_of_hazards_is_read_by_its_headers_or_its_values(import_text, context, text):
    import_text(text)
    assert context.hazards_at(Card("1 elm")) == ["Dog bites"]


def test_an_import_names_the_rows_left_out_and_those_that_do_not_verify(town, import_text):
    count, notes = import_text("Address,Hazard\n412 n main,Dog\n1 Nowhere Rd,Well\n,Orphan\n")
    assert count.added == 2
    assert notes == (
        "Kept, although the street file does not verify it: row 3.",
        "Left out for having no location or no hazard: row 4.",
    )


def test_importing_again_doubles_nothing_even_after_a_street_file_has_come(session, import_text):
    text = "Address,Hazard\nTown Hall,Asbestos\n412 n main,Dog\n"
    import_text(text)
    add_town(session)
    assert import_text(text)[0].added == 0
    assert len(session.agency.records.all(Hazard)) == 2


def test_a_hazard_listed_before_the_street_file_shows_under_its_other_name(
    session, import_text, run, context, tmp_path
):
    import_text(text := "Address,Hazard\nTown Hall,Dog\n")
    waiting = run("NEW FALL; Town Hall").call
    (path := tmp_path / "places.csv").write_text("Name,Address\nTown Hall,450 N Main St\n")
    import_street_file(session.agency, request_for("places", path), "", no_progress)
    session.atlas.refresh()
    assert {run(f"NEW FALL; {typed}").danger for typed in ("450 N Main St", "town hall")} == {DOG}
    assert context.hazards_at(waiting.card) == ["Dog"]
    assert (import_text(text)[0].added, len(session.agency.records.all(Hazard))) == (0, 1)


@pytest.mark.parametrize("way", ["command", "list", "file"])
def test_a_new_hazard_alerts_the_call_that_has_units_there(session, context, run, import_text, way):
    run("ON P1 P2", "NEW NOISE; 1 Elm St", "D 1 P1", "NEW NOISE; 9 Oak Ave", "D 2 P2")
    add = {
        "command": lambda: run("NEW NOISE; 1 Elm", "HAZARD LAST; Dog", "CLOSE LAST; GOA"),
        "list": lambda: list_hazard(
            session.context(True), Hazard("", location="1 Elm", warning="Dog"), None
        ),
        "file": lambda: import_text("Address,Hazard\n1 Elm,Dog\n"),
    }

    def update():
        return {call.card.location: what_is_new(call) for call in context.calls.open(False)}

    add[way]()
    assert update() == {"1 Elm St": "“Premise hazard recorded: Dog”", "9 Oak Ave": ""}
    run("ACK 1")
    add["file"]()
    assert update() == {"1 Elm St": "", "9 Oak Ave": ""}


def test_changing_a_listed_hazard_replaces_it(session, context):
    def save(location, instead_of=None):
        typed = Hazard("", location=location, warning="Dog")
        return save_hazard(session.agency, session.atlas, typed, instead_of)

    save("2 Elm St", instead_of=save("1 Elm St"))
    assert [context.hazards_at(Card(f"{n} Elm St")) for n in (1, 2)] == [[], ["Dog"]]
    with refused("already-listed"):
        save("2 elm st")


def test_the_keys_that_hazards_are_stored_under_never_change():
    keys = [hazard_of(text, "Dog").key for text in ("412 N Main St", "Main / 4th", "Town Hall")]
    assert keys == [
        "322567E9B9AA-64ABC23B0474",
        "F17FC41061B9-502E47394AEC",
        "4FD06A86DBA2-03DA3FF6B137",
    ]
