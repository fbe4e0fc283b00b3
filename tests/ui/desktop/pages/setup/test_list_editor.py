"""Editing several entries at once, search words, and an import that must be agreed to."""

import pytest
from msgspec.structs import replace
from PySide6.QtCore import Qt

from cadfallback.agency.editing import import_entries
from cadfallback.agency.entries import CallType, RosterUnit
from tests.ui.desktop.pages.setup.test_sections import bring, click_entry
from tests.ui.desktop.user import choose, click, click_button, press, type_text
from ui.desktop.pages.sections.row_search import row_test
from ui.desktop.pages.setup import list_editor
from ui.desktop.pages.setup.list_kinds import LISTS

SEVEN = ("ALARM", "ANIMAL", "BURGLARY", "FALL", "FRAUD", "NOISE", "PARKING")


def select(editor, *keys):
    click_entry(editor, keys[0])
    for key in keys[1:]:
        click_entry(editor, key, Qt.KeyboardModifier.ControlModifier)


def types(session):
    return {entry.key: entry for entry in session.agency.entries(CallType)}


def test_an_edit_reaches_all_seven_selected_types_and_only_the_changed_field(user, session):
    editor, before = user.open_section("Call types"), types(session)
    select(editor, *SEVEN)
    assert not editor.editors["key"].isEnabled()
    choose(editor.editors["priority"], "1 Urgent")
    click_button(editor, "Save all 7")
    assert types(session) == before | {key: replace(before[key], priority=1) for key in SEVEN}
    assert editor.message.text() == "✓ Saved 7 entries."


def test_a_discipline_added_to_several_leaves_each_its_own(user, session):
    editor = user.open_section("Call types")
    select(editor, "ANIMAL", "NOISE")
    click(editor.editors["disciplines"].buttons["ems"])
    click(editor.save_button)
    needs = [set(types(session)[key].disciplines) for key in ("ANIMAL", "NOISE")]
    assert needs == [{"other", "ems"}, {"police", "ems"}]


def test_a_selection_outlasts_a_change_made_elsewhere_and_does_not_undo_it(user, session):
    user.elsewhere("UNIT E1; zone=1", "UNIT E2; zone=2", "UNIT E3; zone=3")
    editor = user.open_section("Units")
    select(editor, "E1", "E2")
    click(editor.editors["station"])
    type_text("7")
    user.elsewhere("UNIT E1; crew=A. Example", "UNIT A1; zone=1")
    assert editor.grid.chosen_rows == [1, 2]
    press("Return")
    units = session.agency.entries(RosterUnit)[1:]
    assert [(u.station, u.zone, u.crew) for u in units] == [
        ("7", "1", "A. Example"),
        ("7", "2", ""),
        ("", "3", ""),
    ]


def test_an_entry_that_is_no_longer_selected_is_no_longer_edited(user):
    editor = user.open_section("Call types")
    select(editor, "NOISE", "NOISE")
    assert (editor.save_button.text(), editor.editors["key"].text()) == ("Add", "")


@pytest.mark.parametrize(
    ("title", "field", "names", "typed"),
    [
        ("Dispositions", "description", ("X1", "X2"), "Ours"),
        ("Stations", "location", ("1", "2"), "1 Elm St"),
        ("Wreckers", "remark", ("ACME", "BEST"), "Nights"),
        ("Premise hazards", "warning", ("1 Elm St", "2 Elm St"), "Dog"),
    ],
)
def test_the_other_lists_take_an_edit_of_several(user, session, title, field, names, typed):
    editor = user.open_section(title)
    kind = next(kind for kind in LISTS if kind.title == title)
    for name in names:
        editor.editors[kind.fields[0].name].setText(name)
        editor.editors[field].setText(f"Was {name}")
        click(editor.save_button)
    select(editor, *names)
    click(editor.editors[field])
    type_text(f"{typed}\n")
    assert [getattr(e, field) for e in session.agency.entries(kind.record)].count(typed) == 2


def test_a_search_word_added_in_set_up_reaches_the_card(user):
    editor = user.open_section("Call types")
    click_entry(editor, "OVERDOSE")
    click(editor.editors["search_words"])
    press("End")
    type_text(", Tranq\n")
    press("F2")
    type_text("\ntranq\n")
    assert (user.card.draft.card.type, user.card.draft.card.priority) == ("OVERDOSE", 1)


def test_a_type_given_another_code_keeps_its_words_and_response(user, session):
    editor = user.open_section("Call types")
    click_entry(editor, "ROBBERY")
    editor.editors["key"].setText("211")
    click(editor.save_button)
    assert "ROBBERY leaves the list" in user.workspace.question.prompt.text()
    press("Return")
    assert user.elsewhere("NEW mugging").card.type == "211"
    assert types(session)["211"].plan == "2 units"


def test_an_import_that_demotes_urgent_types_asks_first(user, session, tmp_path):
    importer = user.open_section("Call types").begin_import()
    bring(user, importer, tmp_path / "types.csv", "Code,Priority\nCARDIAC ARREST,3\nPARKING,1\n")
    assert importer.file.remarks.toPlainText().startswith("▲ Urgent types would stop")
    click(importer.go)
    user.finish_jobs()
    assert types(session)["CARDIAC ARREST"].priority == 1
    click_button(user.window, "Import anyway")
    user.finish_jobs()
    assert types(session)["CARDIAC ARREST"].priority == 3


def test_the_question_before_removing_a_hazard_names_its_warning(user):
    editor = user.open_section("Premise hazards")
    for warning in ("Dog", "Guns"):
        editor.editors["location"].setFocus()
        type_text(f"1 Elm St\t{warning}\n")
    editor.grid.selectRow(1)
    click_button(editor, "Remove selected…")
    assert f"“{editor.grid.rows[1][1]}” at 1 Elm St" in user.workspace.question.prompt.text()


def test_a_long_list_is_read_added_to_and_removed_as_jobs(user, session, monkeypatch):
    monkeypatch.setattr(list_editor, "_MOST_READ_AT_ONCE", 50)
    monkeypatch.setattr(list_editor, "_SORTED_AT_ONCE", 20)
    names = [f"K{number}" for number in range(1, 121)]
    import_entries(session.agency, list(map(RosterUnit, names)), [])
    editor = user.open_section("Units")
    user.finish_jobs()
    assert [row[0] for row in editor.grid.rows] == names
    editor.editors["key"].setFocus()
    type_text("K121\n")
    assert editor.message.text() == "✓ Saved K121."
    user.finish_jobs()
    assert editor.grid.rows[-1][0] == "K121"
    editor.grid.selectAll()
    click_button(editor, "Remove selected…")
    press("Return")
    user.finish_jobs()
    assert editor.message.text() == "✓ Removed 121 entries."
    assert (len(editor.grid.rows), session.agency.roster(False)) == (0, {})


@pytest.mark.parametrize(
    ("work", "end"),
    [("D 1 E3", "FREE E3"), ("STACK 1 E3", "UNSTACK 1"), ("POST E3; 7", "HOME E3")],
)
def test_a_unit_with_work_is_not_renamed_or_removed(user, session, work, end):
    user.elsewhere("ON E3", "NEW FIRE ALARM; 1 Elm St", work)
    editor = user.open_section("Units")

    def rename():
        select(editor, "E3")
        editor.editors["key"].setText("ENG3")
        click(editor.save_button)
        click_button(user.workspace.question, "Replace")

    rename()
    assert "cannot be renamed until" in editor.message.text()
    click_button(editor, "Remove selected…")
    click_button(user.workspace.question, "Remove")
    assert "cannot be removed until" in user.said
    assert list(session.agency.roster(drill=False)) == ["E3"]
    user.elsewhere(end)
    rename()
    assert list(session.agency.roster(drill=False)) == ["ENG3"]


def test_find_takes_a_station_however_it_is_written():
    fits = row_test("station=1", ["Unit", "Station"])
    stations = ["Station 1", "Sta. 01", "1", "Station 11", ""]
    assert [fits(["E1", station]) for station in stations] == [True, True, True, False, False]
