"""The selected call's panel: its units, its incident, its PAR roll and its notes."""

import pytest
from PySide6.QtWidgets import QPushButton

from cadfallback.agency.entries import RosterUnit
from tests.support.positions import exchange, type_at
from tests.ui.desktop.user import (
    click,
    click_button,
    click_row,
    focus,
    hold_unit_over,
    pick,
    press,
    settle,
)
from ui.desktop.widgets.row_pen import RowPen, shaped
from ui.desktop.widgets.theme import apply_theme


@pytest.fixture
def fire(user, session):
    """A selected structure fire with three units on scene, and three more that are free."""
    for name in ("E1", "E2", "E3", "E4", "T1", "B1"):
        kind = {"E": "Engine", "T": "Truck", "B": "Chief"}[name[0]]
        session.agency.save(RosterUnit(name, discipline="fire", kind=kind))
    call = user.elsewhere(
        "ON E1 E2 E3 E4 T1 B1", "NEW STRUCTURE FIRE; 1 Mill St", "D 1 E1 E2 B1", "AR E1 E2 B1"
    )
    user.select(call)
    return call


@pytest.fixture
def detail(user):
    return user.calls.detail


@pytest.fixture
def at_c(user, session, add_position):
    other = add_position("C")

    def at_c(*lines):
        exchange(session, other)
        type_at(other, *lines)
        exchange(session, other)
        user.console.live.refresh()
        settle()

    return at_c


def rows(listed):
    return [listed.describe(item) for item in listed.items.values()]


def texts(timeline):
    return [entry.text for entry in timeline.items.values()]


def pass_time(user, clock, **time):
    clock.advance(**time)
    user.console.live.refresh()
    settle()


def test_the_table_gives_each_units_status_place_and_time_with_command_first(
    user, detail, fire, clock
):
    user.elsewhere("D 1 E3", "STAGE E3; 3rd / Myth", "AT E1; second floor", "COMMAND B1", "CL E2")
    pass_time(user, clock, seconds=65)
    assert rows(detail.units) == [
        "B1, Command, on scene, 1:05",
        "E1, Second floor, on scene, 1:05",
        "E3, Staged, 3rd / Myth, 1:05",
    ]
    assert detail.incident.text() == "Command B1 · PAR due in 18:55 · On scene 1:05"


def test_a_click_on_a_unit_opens_its_menu(user, detail, fire):
    click_row(detail.units, "E2")
    pick("At the incident", "Takes command")
    assert user.stored(fire).card.command == "E2"


def test_an_ordinary_call_shows_nothing_of_incidents(user, detail):
    user.select(user.elsewhere("ON P1", "NEW NOISE; 1 Elm St", "D 1 P1", "NOTE 1; loud"))
    buttons = [one.text() for one in detail.findChildren(QPushButton) if one.isVisible()]
    assert not (detail.incident.isVisible() or detail.roll.isVisible() or "Incident ▾" in buttons)


def test_a_second_alarm_command_and_a_benchmark_by_mouse(user, detail, fire):
    click_button(detail, "More")
    pick("Incident", "Alarm level", "2nd")
    for path in (("Command", "B1"), ("Benchmark", "Water on the fire")):
        click_button(detail, "Incident")
        pick(*path)
    user.qtbot.waitUntil(lambda: detail.proposal.is_seen)
    click(detail.proposal.go)
    call = user.stored(fire)
    assert sorted(call.unit_names[3:]) == ["E3", "E4", "T1"]
    assert (call.card.command, call.marks[-1].text) == ("B1", "Water on the fire")


def test_the_roll_goes_unit_by_unit_by_keyboard_and_gives_the_focus_back(user, detail, fire):
    press("F3", "Shift+F7")
    press("Y", "N")
    assert [row.split(", ")[1] for row in rows(detail.units)] == ["✓", "NO ANSWER", "?"]
    press("R")
    assert detail.incident.text().startswith("PAR: NO ANSWER from E2")
    press("Y")
    assert detail.incident.text().startswith("PAR due in 20:00")
    assert (focus(), detail.roll.isVisible()) == (user.line, False)


def test_the_roll_shows_when_it_is_due_without_taking_the_focus(user, detail, fire, clock):
    user.elsewhere("COMMAND B1")
    press("F3")
    pass_time(user, clock, minutes=20)
    assert (detail.roll.isVisible(), focus()) == (True, user.line)
    click_button(detail.roll, "Y Accounted for")
    click_button(detail.roll, "R All the rest")
    assert [one.units for one in user.stored(fire).marks] == [("B1",), ("E1", "E2")]
    assert not detail.roll.isVisible()


def test_an_answer_is_for_the_unit_that_was_asked(user, detail, fire):
    press("Shift+F7")
    user.elsewhere("PAR 1 E1")
    press("N")
    assert list(user.stored(fire).incident.unanswered_at) == ["E1"]


def test_notes_can_be_read_alone_and_newest_first_and_that_is_remembered(
    user, open_window, detail, fire
):
    user.elsewhere("NOTE 1; smoke showing", "ALARM 1 2")
    for choice in ("Notes", "Newest first"):
        click(detail.view.button)
        pick(choice)
    user.elsewhere("OK E1", "AR E2; roof")
    expected = ["E2: roof", "2nd alarm", "smoke showing", "Call received, priority 1"]
    assert texts(detail.timeline) == expected
    later = open_window()
    later.select(fire)
    assert texts(later.calls.detail.timeline) == texts(detail.timeline)


def test_newest_first_leaves_the_reader_in_place_and_unseen_notes_unread(user, detail, fire, at_c):
    click(detail.view.button)
    pick("Newest first")
    at_c(*(f"NOTE B-1; radio {number}" for number in range(60)))
    timeline, notes = detail.timeline, user.console.live.read_notes
    assert timeline.in_view(timeline.keys[:1])
    timeline.verticalScrollBar().setValue(300)
    reading = timeline.in_view(timeline.keys)
    at_c("NOTE B-1; one more")
    assert timeline.in_view(timeline.keys) == reading
    unread = len(notes.unread(detail.call))
    assert unread > 40 and detail.view.button.text() == f"{unread} unread ▾"
    click(detail.view.button)
    pick("Mark")
    assert notes.unread(detail.call) == []


def test_a_call_is_stacked_and_unstacked_from_its_menu(user, detail, fire):
    call = user.elsewhere("NEW BRUSH FIRE; 9 Oak St")
    user.select(call)
    click_button(detail, "Dispatch")
    pick("Stack on", "E2")
    assert user.stored(call).stacked == ("E2",)
    click_button(detail, "Dispatch")
    pick("Unstack from E2")
    assert user.stored(call).stacked == ()


def test_dropping_a_busy_unit_offers_to_stack_the_call(user, fire):
    call = user.elsewhere("NEW BRUSH FIRE; 9 Oak St")
    hold_unit_over(user.calls.pending, call.id, "E2")()
    settle()
    click_button(user.workspace.question, "Stack it for next")
    assert (user.stored(call).stacked, user.status("E2")) == (("E2",), "on_scene")


@pytest.mark.parametrize("name", ["50", "BATTALION12"])
def test_large_text_cuts_neither_who_is_asked_nor_where_a_crew_in_trouble_is(
    qapp, open_window, monkeypatch, name
):
    apply_theme(qapp, "light", 125)
    user = open_window()
    user.window.resize(1366, 740)
    units = f"{name} E1 E2 E3 E4 E5 E6 E7"
    call = user.elsewhere(f"ON {units}", "NEW STRUCTURE FIRE; 1 Mill St", f"D 1 {units}")
    user.elsewhere(f"AR {units}", "AT E1; floor 31 stairwell B", "EMER E1")
    user.select(call)
    press("Shift+F7")
    settle()
    detail, found = user.calls.detail, []
    asking = detail.roll.question
    assert asking.text().startswith(f"PAR: {name}?")
    assert asking.fontMetrics().horizontalAdvance(asking.text()) <= asking.width()

    def text(_, cell, text, font, *__, **___):
        found.append(shaped(text, font, cell.width()).text.text())

    monkeypatch.setattr(RowPen, "text", text)
    detail.units.redraw()
    detail.units.grab()
    assert any(one.startswith("Floor 31") for one in found), found
