"""Working a checklist in the window."""

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPoint
from PySide6.QtGui import QCloseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cadfallback.checklists.library import checklist_meant, save_checklist
from cadfallback.checklists.records import DECLARE, MOVE, TOOLS, Checklist, ChecklistStep
from tests.ui.desktop.pages.plans.supervisor import Supervisor
from tests.ui.desktop.user import (
    LEFT,
    PLAIN,
    choose,
    click,
    click_button,
    click_row,
    focus,
    middle_of,
    press,
    type_text,
)
from ui.desktop.console.printing import PrintWindow


@pytest.fixture
def lead(user):
    return Supervisor(user)


def test_a_list_is_started_and_ticked_without_the_mouse(lead):
    press("Ctrl+L", "Tab", "Down", "Return", "Return")
    assert lead.lists.lead.text() == "0 of 10 · Started 14:30 by jdoe"
    press("Return", "Return")
    assert lead.step.text.text() == "2. Forward the seven-digit lines."


def test_a_click_on_its_box_ticks_a_step_unless_it_asks_for_something(lead):
    lead.start("CAD")
    steps = lead.lists.steps
    for number in "25":
        QTest.mouseClick(steps.viewport(), LEFT, PLAIN, QPoint(10, middle_of(steps, number).y()))
    assert [line.number for line in steps.items.values() if line.ticks] == [2]
    assert (focus(), focus().placeholderText()) == (lead.step.value, "Ticket number")


def test_a_tick_made_elsewhere_moves_nothing_and_loses_no_typing(lead):
    lead.start("CAD")
    click_row(lead.lists.steps, "5")
    type_text("\nIT-44")
    lead.user.elsewhere("DONE 5; IT-9", "PLAN HEAT")
    assert (focus(), focus().text()) == (lead.step.value, "IT-44")
    assert lead.step.state.text() == "Ticket number: IT-9 – jdoe at B, 14:30"
    click_button(lead.step, "Untick")
    click_row(lead.lists.steps, "1")
    assert lead.step.value.text() == ""
    click_row(lead.lists.steps, "5")
    assert lead.step.value.text() == "IT-44"


def test_a_refused_time_stays_to_be_corrected_and_a_countdown_runs_from_it(lead, clock):
    lead.start("POWER")
    lead.answer("no")
    type_text("\n\t14:45\n")
    assert "has not come yet" in lead.user.said
    press("Backspace", "Backspace")
    type_text("10\n")
    clock.advance(minutes=5)
    lead.user.console.live.refresh()
    assert lead.lists.countdown.text() == "Batteries: 1 h 35 min left"
    click_button(lead.lists, "Stop the countdown…")
    press("Return")
    assert not lead.lists.countdown.isVisible()


def test_a_list_that_was_stopped_is_among_the_earlier_ones(lead, clock):
    lead.start("HEAT")
    click_button(lead.lists, "Stop…")
    type_text("False alarm\n")
    clock.advance(hours=48)
    click(lead.lists.earlier)
    assert lead.lists.lead.text().startswith("Stopped at 0 of 5: False alarm")
    assert not lead.step.done.isVisible()


@pytest.mark.parametrize("tool", [tool for tool in TOOLS if tool not in (DECLARE, MOVE)])
def test_each_tool_leads_somewhere(lead, session, tool):
    save_checklist(
        session.agency, Checklist("X", title="X", steps=(ChecklistStep("x", tool=tool),))
    )
    lead.user.elsewhere("ON P1", "OUTAGE CAD failure", "PLAN X")
    lists, workspace = lead.lists, lead.user.workspace
    click_button(lists, TOOLS[tool])
    lead.user.finish_jobs()
    is_asked = workspace.question.isVisible() or workspace.findChild(PrintWindow)
    assert is_asked or not lists.isVisible()


def test_a_new_list_is_written_in_the_window_and_a_refusal_keeps_it(lead):
    editor = lead.section("Edit checklists")
    choose(editor.choice, "A new checklist")
    lead.user.activate()
    editor.editors["title"].setFocus()
    type_text("Flood\tflood")
    editor.step_form.editors["text"].setFocus()
    type_text("Start the pump")
    click_button(editor, "Add")
    click_button(editor, "Save")
    assert editor.message.text() == "Step 2 of FLOOD: Say what to do."
    type_text("Is it dry?")
    choose(editor.step_form.editors["switch_on"], "On a no")
    choose(editor.step_form.editors["switch_to"], "Evacuation")
    click_button(editor, "Up")
    click_button(editor, "Save")
    lead.start("FLOOD")
    lead.answer("no")
    assert lead.lists.title.text() == "Evacuation"


def test_edits_survive_a_look_at_another_list_and_the_template_can_be_put_back(lead):
    editor = lead.section("Edit checklists")
    click_button(editor, "Delete")
    for title in ("Evacuation", "CAD failure"):
        choose(editor.choice, title)
    assert (len(editor.steps.keys), editor.message.text()) == (5, "Not saved yet.")
    click_button(editor, "Save")
    click_button(editor, "Back to the template")
    click_button(editor, "Save")
    assert len(lead.lists.steps.keys) == 6


def test_the_lists_go_to_a_file_and_come_back_after_a_look_at_what_would_change(lead, tmp_path):
    editor, path = lead.section("Edit checklists"), tmp_path / "lists.json"
    click_button(editor, "Export all…")
    lead.user.name_file(path)
    path.write_bytes(path.read_bytes().replace(b'"title": "CAD failure"', b'"title": "CAD down"'))
    click_button(editor, "Import…")
    lead.user.name_file(path)
    question = lead.user.workspace.question
    assert "1 updated" in question.prompt.text()
    assert editor.editors["title"].text() == "CAD failure"
    click(question.yes)
    assert editor.editors["title"].text() == "CAD down"


def reword_elsewhere(session, place):
    stored = checklist_meant(session.agency, "CAD")
    steps = (*stored.steps[:place], ChecklistStep("Theirs"), *stored.steps[place + 1 :])
    save_checklist(session.agency, replace(stored, steps=steps))


def step_texts(session):
    return [step.text for step in checklist_meant(session.agency, "CAD").steps]


@pytest.fixture
def editing(lead):
    """The editor, with the first step of CAD failure reworded and not saved."""
    editor = lead.section("Edit checklists")
    editor.step_form.editors["text"].setFocus()
    press("Ctrl+A")
    type_text("Mine")
    return editor


def test_saving_keeps_a_colleagues_change_to_another_step(lead, editing, session):
    reword_elsewhere(session, 4)
    lead.user.console.live.refresh()
    click_button(editing, "Save")
    assert (step_texts(session)[0], step_texts(session)[4]) == ("Mine", "Theirs")


def test_a_colleagues_change_to_the_same_step_is_erased_only_when_asked(lead, editing, session):
    reword_elsewhere(session, 0)
    click_button(editing, "Save")
    assert "jdoe at B" in lead.user.workspace.question.prompt.text()
    assert (step_texts(session)[0], editing.steps.items["0"]) == ("Theirs", "1. Mine")
    click_button(lead.user.window, "Save mine")
    assert step_texts(session)[0] == "Mine"


def test_closing_the_window_asks_about_an_unsaved_list(lead, editing):
    window = lead.user.open_page("Dispatch").window()
    QApplication.sendEvent(window.windowHandle(), QCloseEvent())
    assert window.isVisible()
    assert "“CAD failure” are not saved" in lead.user.workspace.question.prompt.text()
