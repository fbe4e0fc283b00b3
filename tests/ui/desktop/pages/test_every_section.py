"""Set-up, Plans and Hand-back, walked by keyboard on a laptop's screen at the largest text."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from cadfallback.demo.directory import add_demo_directory
from tests.ui.desktop.pages.flaws import flaws_of
from tests.ui.desktop.user import click_button, focus, press
from ui.desktop.widgets.controls import Label, button
from ui.desktop.widgets.tabs import Tabs
from ui.desktop.widgets.theme import apply_theme, text_percents


@pytest.mark.parametrize("key", ["Ctrl+,", "Ctrl+L", "Ctrl+B"])
def test_nothing_is_cut_off_unnamed_or_beyond_tab(open_window, session, run, qapp, key):
    apply_theme(qapp, "light", max(text_percents()))
    add_demo_directory(session.agency)
    run("ON P1", "PLAN CAD", "NEW FIGHT; 1 Elm St; p=1")
    user = open_window()
    press(key)
    page = user.workspace.page(user.workspace.page_name)

    page.show_section(page.titles[0])

    def is_flawless():
        """It is asked again until late rows have been laid out."""
        assert flaws_of(page) == [], page.section

    for name in page.titles:
        user.finish_jobs()
        assert (page.section, focus()) == (name, page.names)
        user.qtbot.waitUntil(is_flawless)
        for tabs in page.stack.currentWidget().findChildren(Tabs):
            for tab in tabs.buttons:
                tabs.turn_to(tab)
                user.qtbot.waitUntil(is_flawless)
            page.names.setFocus()
        press("Down")
    assert page.names.sizeHintForColumn(0) <= page.names.viewport().width()


def test_the_walk_sees_each_kind_of_flaw(qtbot):
    qtbot.addWidget(page := QWidget())
    page.resize(200, 200)
    wide, unreached = Label("far too wide " * 5), button("Mouse only")
    unreached.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    for widget in (wide, QLineEdit(), unreached):
        widget.setParent(page)
    page.show()
    assert [flaw.partition(":")[0] for flaw in flaws_of(page)] == [
        "cut off",
        "no name",
        "beyond Tab",
    ]


def test_set_up_leads_to_what_is_left_to_do(user):
    click_button(user.open_page("Set-up"), "What is left to set up?")
    assert user.workspace.page("Plans").section == "Readiness"


def test_an_import_starts_on_its_button_and_the_next_dialog_in_the_same_folder(user, tmp_path):
    (roster := tmp_path / "roster.csv").write_text("Unit,Zone\nP1,1\n")
    importer = user.open_section("Units").begin_import()
    press("Return")
    user.name_file(roster)
    importer.file.choose()
    user.name_file(roster.name)
    assert importer.go.isEnabled()
