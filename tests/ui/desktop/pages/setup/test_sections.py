from PySide6.QtTest import QTest

from cadfallback.agency.entries import CallType, RosterUnit
from tests.ui.desktop.user import LEFT, PLAIN, choose, click, click_button, press, type_text
from ui.desktop.console.preferences import read_preferences
from ui.desktop.widgets.theme import PALETTES, theme

CALLS = "Call Number,Received,Call Type,Address\n7001,2016-12-31 23:50:00,FIGHT,1 Elm St\n"


def click_entry(editor, key, modifier=PLAIN):
    grid = editor.grid
    index = grid.model().index([row[0] for row in grid.rows].index(key), 0)
    grid.scrollTo(index)
    QTest.mouseClick(grid.viewport(), LEFT, modifier, grid.visualRect(index).center())


def bring(user, section, path, text):
    path.write_text(text, encoding="utf-8")
    click_button(section, "Choose a file…")
    user.name_file(path)


def test_a_unit_is_added_changed_and_removed_by_hand(user, session):
    editor = user.open_section("Units")
    click(editor.editors["key"])
    type_text("e1\n")
    assert user.units.units.keys == ["E1"]

    click_entry(editor, "E1")
    click(editor.editors["zone"])
    type_text("North\n")
    assert [unit.zone for unit in session.agency.records.all(RosterUnit)] == ["North"]

    click_entry(editor, "E1")
    click_button(editor, "Remove selected…")
    press("Return")
    assert not user.units.units.keys


def test_a_changed_call_type_reaches_the_card_at_once(user):
    editor = user.open_section("Call types")
    click_entry(editor, "NOISE")
    choose(editor.editors["priority"], "3 Routine")
    click(editor.save_button)
    user.activate()
    press("F2")
    type_text("\nnoise\n")
    assert user.card.draft.card.priority == 3


def test_an_entry_with_no_code_is_refused_and_stays_typed(user):
    editor = user.open_section("Dispositions")
    before = list(editor.grid.rows)
    click(editor.editors["description"])
    type_text("Gone\n")
    assert editor.message.text()
    assert ([*editor.grid.rows], editor.editors["description"].text()) == (before, "Gone")


def test_an_import_uses_the_column_that_was_corrected(user, session, tmp_path):
    editor = user.open_section("Call types")
    click_button(editor, "Import from a file…")
    importer = editor.importer
    bring(user, importer, tmp_path / "types.csv", "Code,Description,Spare\nZ1,old,Loose cow\n")
    assert importer.file.preview.rows == [["Z1", "old"]]

    choose(importer.file.choices["description"], "Spare")
    user.finish_jobs()
    assert importer.file.preview.rows == [["Z1", "Loose cow"]]
    assert "Z1" not in [entry.key for entry in session.agency.records.all(CallType)]

    click(importer.go)
    user.finish_jobs()
    assert ["Z1", "Loose cow"] in [row[:2] for row in editor.grid.rows]


def test_a_file_that_cannot_be_read_cannot_be_imported(user, tmp_path):
    importer = user.open_section("Units").begin_import()
    bring(user, importer, tmp_path / "empty.csv", "")
    assert importer.file.job.message.text()
    assert not importer.go.isEnabled()


def test_a_replay_makes_drill_records_only(user, session, tmp_path):
    section = user.open_section("Replay a CAD export")
    bring(user, section, tmp_path / "calls.csv", CALLS)
    click(section.go)
    user.finish_jobs()
    calls = session.context().calls
    assert (calls.count(True), calls.count(False)) == (1, 0)


def test_the_agency_is_renamed_and_its_store_verified(user, session):
    section = user.open_section("Agency and store")
    click(section.editors["name"])
    press("Ctrl+A")
    type_text("Peña County")
    click_button(section, "Save")
    assert user.console.context.agency.settings.name == "Peña County"

    click_button(section, "Verify every record")
    user.finish_jobs()
    assert section.job.message.property("tone") == "good"


def test_another_text_size_keeps_the_card_the_command_and_the_selection(user):
    type_text("2 Oak Ave")
    user.select(call := user.elsewhere("NEW NOISE; 1 Elm St"))
    press("F3")
    type_text("NOTE 1; Dog")
    before = user.workspace
    choose(user.open_section("Display and sound").choices["text_percent"], "125%")

    assert user.workspace is not before
    assert (user.edits["location"].text(), user.line.text()) == ("2 Oak Ave", "NOTE 1; Dog")
    assert (user.console.selection.call_id, theme().scale) == (call.id, 1.25)


def test_preferences_that_cannot_be_saved_still_hold_and_say_so(user, session):
    session.folder.preferences.mkdir()
    section = user.open_section("Display and sound")
    choose(section.choices["sound"], "Off")
    choose(section.choices["theme"], "Light")
    assert theme().colors == PALETTES["light"]
    assert not read_preferences(session.folder).sound
    assert "could not be saved" in section.message.text()


def test_typing_another_name_over_an_entry_asks_before_removing_it(user):
    user.elsewhere("ON P11")
    editor = user.open_section("Units")
    click_entry(editor, "P11")
    click(editor.editors["key"])
    editor.editors["key"].selectAll()
    type_text("P13\n")
    assert "P11 leaves the list" in user.workspace.question.prompt.text()
    assert user.units.units.keys == ["P11"]
    press("Return")
    assert user.units.units.keys == ["P13"]
