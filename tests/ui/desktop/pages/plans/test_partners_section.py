from datetime import date

import pytest
from msgspec.structs import replace

from cadfallback.agency.agreements import (
    Agreement,
    RelayMethod,
    agreement_with,
    agreements_of,
    save_agreement,
)
from cadfallback.agency.editing import remove_entries
from tests.support.exports import export, rows_of
from tests.support.partners import PINE, open_center, sign
from tests.support.positions import type_at
from tests.ui.desktop.user import click, click_button, pick, press, type_text


@pytest.fixture
def section(user):
    return user.open_page("Plans").show_section("Partners")


def test_an_agreement_is_written_in_the_window_and_bad_input_loses_nothing(section, session):
    assert section.partners.empty.isVisible()
    click_button(section, "New agreement")
    editor = section.editor
    type_text("pine\nPine County 911\n4\n")
    click(editor.editors["disciplines"].buttons["fire"])
    click(editor.editors["lines"].rows[0].buttons["911 text"])
    for place, cells in enumerate([("Radio", "MA-1"), ("Telephone", "555-0150")]):
        for column, text in enumerate(cells):
            editor.editors["ways"].item(place, column).setText(text)
    editor.editors["ways"].setCurrentCell(1, 0)
    click_button(editor, "Move up")
    editor.editors["signed_on"].setText("soon")
    click_button(editor, "Save")
    assert "“soon” is not a date" in editor.message.text()
    editor.editors["signed_on"].setText("12/01/2026")
    click_button(editor, "Save")
    (saved,) = agreements_of(session.agency)
    assert saved.ways == (RelayMethod("Telephone", "555-0150"), RelayMethod("Radio", "MA-1"))
    assert (saved.hours, saved.lines, saved.signed_on) == (4, ("911 text",), date(2026, 12, 1))
    assert "Training is due 12/31/2026" in section.partners.grid.rows[0][-1]


def test_saving_keeps_what_another_position_changed_meanwhile(section, user, session):
    section.edit(sign(session))
    save_agreement(session.agency, replace(PINE, hours=8), is_new=False)
    section.editor.editors["name"].setText("Pine 911")
    click_button(section, "Save")
    assert agreements_of(session.agency) == [replace(PINE, hours=8, name="Pine 911")]


def test_saving_a_removed_agreement_puts_it_back(section, session):
    sign(session)
    remove_entries(session.agency, Agreement, [PINE.key])
    section.edit(agreement_with(session.agency, PINE.key))
    click_button(section, "Save")
    assert agreements_of(session.agency) == [PINE]


def test_covering_is_started_and_brought_back_to_normal_with_the_mouse(user, session, clock):
    sign(session)
    partners = user.open_page("Plans").show_section("Partners").partners
    click_button(partners, "Cover for it")
    pick("Diversion")
    user.activate()
    clock.advance(hours=6)
    user.console.live.refresh()
    assert partners.grid.rows[0][2] == "Diversion, 6 h 00 min ▲ past 4 h"
    click_button(partners, "Record that")
    pick("I told it")
    user.activate()
    type_text("Lee")
    press("Return")
    assert partners.grid.rows[0][2] == "Not covering"
    assert partners.dealings.rows[0][2] == "Told of the return to normal: Lee"


def test_a_partners_records_are_exported_from_its_row(user, session, tmp_path):
    sign(session)
    user.elsewhere("NEW NOISE; 1 Elm St", "NEW FALL; 9 Far Rd; for=PINE")
    partners = user.open_page("Plans").show_section("Partners").partners
    click_button(partners, "Send it its records")
    pick("CSV")
    user.name_file(tmp_path / "pine.csv")
    assert [row["location"] for row in rows_of(tmp_path / "pine.csv")] == ["9 Far Rd"]
    assert partners.dealings.rows[0][2] == "Exported 1 call as CSV: pine.csv"


def test_our_calls_are_imported_once_the_operator_has_seen_whose_they_are(
    section, user, context, clock, tmp_path
):
    with open_center(tmp_path / "pine", clock) as pine:
        type_at(pine, "NEW FALL; 1 Elm St; for=EXAMPLETON", "RELAY 1; Lee")
        path = export(pine.context(), "csv", tmp_path / "ours.csv", partner="EXAMPLETON")
    files = section.partners.files
    click_button(section, "Import our calls")
    pick("A CSV")
    user.name_file(path)
    assert files.message.text() == "The file has 1 call that Pine County 911 took for EXAMPLETON."
    assert context.calls.count(False) == 0
    click(files.confirm)
    user.finish_jobs()
    assert [call.card.location for call in context.calls.every(False)] == ["1 Elm St"]


def test_saving_an_agreement_keeps_a_colleagues_change_to_another_way(section, session):
    ways = RelayMethod("Radio", "MA-1"), RelayMethod("Telephone", "555-0150")
    opened = save_agreement(session.agency, Agreement("ELM", name="Elm", ways=ways), is_new=True)
    click_button(section, "New agreement")
    section.editor.open(opened)
    section.editor.editors["ways"].item(0, 1).setText("MA-2")
    theirs = replace(opened, ways=(ways[0], RelayMethod("Telephone", "555-0199")))
    save_agreement(session.agency, theirs, is_new=False)
    click_button(section.editor, "Save")
    saved = agreement_with(session.agency, "ELM")
    assert [way.address for way in saved.ways] == ["MA-2", "555-0199"]
