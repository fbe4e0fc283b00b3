"""Aliases and the starter ten-codes in Set-up."""

from cadfallback.agency.entries import CommandAlias
from tests.ui.desktop.pages.setup.test_sections import click_entry
from tests.ui.desktop.user import click, click_button, press


def test_a_standard_spelling_is_listed_and_can_be_changed(user, session):
    editor = user.open_section("Ten-codes and aliases")
    click_entry(editor, "C")
    editor.editors["command"].setText("IC")
    click(editor.save_button)
    assert session.agency.entry(CommandAlias, "C") == CommandAlias("C", False, "IC", "Clear")


def test_the_starter_set_is_shown_first_and_then_added_whole_or_in_part(user, session):
    session.agency.save(CommandAlias("10-50", command="NEW FIRE"))
    editor = user.open_section("Ten-codes and aliases")
    click_button(editor, "Starter ten-codes…")
    assert [row[0] for row in editor.starter.rows if row[-1]] == ["10-50"]
    assert session.agency.entry(CommandAlias, "10-6") is None
    press("Down")
    click_button(editor, "Add 1 code")
    click_button(editor, "Starter ten-codes…")
    click_button(editor, "Add 13 codes")
    assert {"10-6", "10-76"} <= {row[0] for row in editor.grid.rows}
    assert session.agency.entry(CommandAlias, "10-50").command == "NEW FIRE"
