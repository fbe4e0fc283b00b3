import pytest
from PySide6.QtWidgets import QApplication

from cadfallback.agency.rules import ReadinessRules
from cadfallback.paper.stock import unused_blanks
from tests.support.pdfs import pages_of
from tests.ui.desktop.user import click_button, focus, press, type_text
from ui.desktop.console.printing import PrintWindow


def open_readiness(user):
    section = user.open_page("Plans").show_section("Readiness")
    settle(user)
    return section


def settle(user):
    user.console.live.refresh()
    user.finish_jobs()
    QApplication.processEvents()


def row_of(section, key):
    return section.checks.rows[key, ""]


def state_of(section, key):
    return row_of(section, key).check.state


def test_it_verifies_the_store_and_puts_a_button_beside_each_failure(user):
    section = open_readiness(user)
    rows = list(section.checks.rows.values())
    failing = [row for row in rows if row.check.state == "fail"]
    assert section.summary.text().startswith("Not ready: 7 failures")
    assert failing == rows[:7] and state_of(section, "store") == "pass"
    assert all(any(button.isVisible() for button in row.buttons) for row in failing)


def test_in_an_outage_the_store_is_verified_only_on_request(user):
    user.elsewhere("NEW NOISE; 1 Sample St")
    section = open_readiness(user)
    assert state_of(section, "store") == "unknown"
    click_button(row_of(section, "store"), "Verify")
    settle(user)
    assert state_of(section, "store") == "pass"


@pytest.mark.parametrize(
    ("key", "label", "page", "place"),
    [
        ("roster", "Go to Units", "Set-up", "Units"),
        ("contacts", "Go to Directory", "Plans", "Directory"),
        ("full-load", "Go to Drills", "Plans", "Drills"),
        ("generator", "Start its checklist", "Plans", "Checklists"),
    ],
)
def test_a_remedy_goes_where_the_work_is(user, key, label, page, place):
    click_button(row_of(open_readiness(user), key), label)
    assert (user.workspace.page_name, user.workspace.page(page).section) == (page, place)


def test_a_test_is_recorded_with_its_day_and_can_be_taken_back(user):
    section = open_readiness(user)
    click_button(row_of(section, "generator"), "Record…")
    type_text("12/1/2026\n\nRan well\n")
    settle(user)
    assert [row[:2] for row in section.done.grid.rows] == [("12/01/2026", "Generator test")]
    assert state_of(section, "generator") == "fail"
    section.done.grid.selectRow(0)
    click_button(section.done, "Take back…")
    press("Return")
    settle(user)
    assert state_of(section, "generator") == "advice"


def test_every_limit_is_edited_in_the_window(user):
    section = open_readiness(user)
    click_button(section, "Schedule and limits")
    assert set(section.limits.editors) == set(ReadinessRules.__struct_fields__[2:])
    section.limits.editors["least_cards"].setText("0")
    click_button(section.limits, "Save")
    settle(user)
    assert state_of(section, "blanks") == "pass"


def test_a_refresh_leaves_the_focus_on_its_button(user):
    section = open_readiness(user)
    (button,) = row_of(section, "backup").buttons
    button.setFocus()
    user.elsewhere("UNIT P1; kind=Patrol")
    settle(user)
    assert state_of(section, "roster") == "pass" and focus() is button


def test_the_row_of_the_backup_leads_to_where_one_is_made(user):
    section = open_readiness(user)
    click_button(row_of(section, "backup"), "Go to Backup")
    assert user.workspace.page("Set-up").section == "Backup"


def test_the_go_kit_counts_once_it_is_saved_and_is_real_even_in_a_drill(
    open_window, context, tmp_path
):
    user = open_window(drill=True)
    section = open_readiness(user)
    click_button(section, "Print the go-kit…")
    type_text("2\n")
    settle(user)
    assert state_of(section, "go-kit") == "fail"
    (preview,) = user.window.findChildren(PrintWindow)
    preview.save(tmp_path / "kit.pdf")
    preview.close()
    settle(user)
    assert (state_of(section, "go-kit"), unused_blanks(context)) == ("pass", 2)
    assert "B-C0001 to B-C0002" in pages_of(tmp_path / "kit.pdf")[0]


def test_cards_that_were_only_previewed_are_not_cards_in_hand(user, context):
    section = open_readiness(user)
    click_button(row_of(section, "blanks"), "Print cards…")
    type_text("25\n")
    settle(user)
    click_button(user.window.findChild(PrintWindow), "Close")
    settle(user)
    assert (state_of(section, "blanks"), unused_blanks(context)) == ("fail", 0)
