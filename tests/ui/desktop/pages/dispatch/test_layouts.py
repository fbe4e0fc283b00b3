"""The three layouts, and the panel that each folds away."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from cadfallback.agency.people import Job
from cadfallback.agency.positions import choose_job
from tests.ui.desktop.user import (
    LEFT,
    PLAIN,
    click,
    click_button,
    enter_commands,
    focus,
    pick,
    press,
    settle,
    take_call,
    type_text,
)


@pytest.fixture
def radio(session, open_window):
    choose_job(session.agency, Job.DISPATCH)
    return open_window()


def showing(user):
    return user.card.isVisible(), user.units.isVisible()


def next_second(user, clock):
    clock.advance(seconds=1)
    user.console.live.refresh()
    settle()


def drag(handle, by):
    start = handle.rect().center()
    QTest.mousePress(handle, LEFT, PLAIN, start)
    QTest.mouseMove(handle, start + by)
    QTest.mouseRelease(handle, LEFT, PLAIN, start)
    settle()


@pytest.mark.parametrize(
    ("job", "panels"),
    [(Job.BOTH, (True, True)), (Job.DISPATCH, (False, True)), (Job.CALL_TAKING, (True, False))],
)
def test_the_job_chooses_the_layout_and_typing_starts_in_view(session, open_window, job, panels):
    choose_job(session.agency, job)
    user = open_window()
    assert showing(user) == panels
    assert focus() is (user.edits["location"] if panels[0] else user.line)


def test_one_key_goes_round_the_layouts(user):
    seen = []
    for _ in range(3):
        press("Ctrl+T")
        seen.append((user.workspace.top_bar.layouts.text(), showing(user)))
        assert focus().isVisible()
    assert seen == [
        ("Layout: Radio ▾", (False, True)),
        ("Layout: Call-taking ▾", (True, False)),
        ("Layout: Both ▾", (True, True)),
    ]


def test_a_chosen_layout_is_remembered_until_the_job_changes(user, session, open_window):
    user.choose_layout("Radio")
    user.window.close()
    user = open_window()
    assert showing(user) == (False, True)
    choose_job(session.agency, Job.CALL_TAKING)
    user.console.live.refresh()
    settle()
    assert showing(user) == (True, False) and focus() is user.line


def test_a_new_job_does_not_fold_the_card_from_under_the_cursor(user, session):
    choose_job(session.agency, Job.DISPATCH)
    user.console.live.refresh()
    settle()
    assert user.card.isVisible() and focus() is user.edits["location"]


@pytest.mark.parametrize("key", ["F2", "F8", "Ctrl+Tab", "Ctrl+Return"])
def test_a_key_of_the_cards_brings_it_and_escape_goes_back(radio, key):
    radio.elsewhere("NEW NOISE; 1 Elm St")
    press("F4", key)
    assert radio.card.isVisible() and focus() is radio.edits["location"]
    press("Escape")
    assert not radio.card.isVisible() and focus() is radio.calls.pending
    assert len(radio.console.board.calls) == 1


def test_the_mouse_brings_the_card_and_folds_it(radio):
    click_button(radio.calls, "F2 opens a card")
    assert radio.card.isVisible() and focus() is radio.edits["location"]
    click_button(radio.calls, "Esc folds the card")
    assert not radio.card.isVisible() and focus() is radio.line


def test_a_sent_card_stays_for_more_and_folds_once_the_operator_moves_on(radio, clock):
    call = take_call(radio, "1 Elm St")
    next_second(radio, clock)
    assert radio.card.isVisible() and focus() is radio.card.fields.narrative
    press("F3")
    assert not radio.card.isVisible()
    radio.console.navigation.edit_requested.emit(call.id)
    assert radio.card.isVisible() and radio.card.draft.call_id == call.id


def test_a_card_with_unsent_text_never_folds(radio, clock, open_window):
    press("F2")
    type_text("12 Elm")
    press("Escape")
    assert radio.card.isVisible() and "until it is sent" in radio.said
    press("F2", "F3")
    next_second(radio, clock)
    assert radio.card.isVisible()
    radio.window.close()
    again = open_window()
    assert again.card.isVisible() and again.edits["location"].text() == "12 Elm"


def test_changing_to_radio_keeps_a_half_typed_card_and_the_cursor(user):
    type_text("12 Elm")
    press("Ctrl+T")
    type_text(" St")
    assert user.card.isVisible() and user.edits["location"].text() == "12 Elm St"


def test_a_click_outside_the_card_folds_it_only_after_the_click(radio, clock):
    call = radio.elsewhere("NEW NOISE; 1 Elm St")
    press("F2")
    rows = radio.calls.pending.viewport()
    at = rows.mapTo(radio.window, QPoint(40, 8))
    QTest.mousePress(radio.window.windowHandle(), LEFT, PLAIN, at)
    assert radio.card.isVisible() and radio.console.selection.call_id == call.id
    QTest.mouseRelease(radio.window.windowHandle(), LEFT, PLAIN, at)
    next_second(radio, clock)
    assert not radio.card.isVisible()


def test_coming_back_from_another_page_does_not_bring_the_card(radio):
    press("F2", "F3", "Ctrl+D", "Ctrl+D")
    assert not radio.card.isVisible() and focus() is radio.line


def test_a_call_taker_gets_the_units_by_key_or_by_name(user):
    user.elsewhere("ON P11")
    user.choose_layout("Call-taking")
    press("F6")
    assert user.units.isVisible() and focus() is user.units.units
    press("F2")
    assert not user.units.isVisible()
    enter_commands("P11")
    assert user.units.isVisible() and focus() is user.line
    press("Escape")
    assert not user.units.isVisible()


def test_each_layout_remembers_its_dragged_dividers_until_they_are_reset(radio, open_window):
    page, usual = radio.workspace.dispatch, (radio.units.width(), radio.calls.height())
    drag(page.handle(2), QPoint(100, 0))
    drag(page.widget(1).handle(1), QPoint(0, -60))
    dragged = radio.units.width(), radio.calls.height()
    assert dragged == (usual[0] - 100, usual[1] - 60)
    press("F2", "Escape")
    radio.window.close()
    user = open_window()
    assert (user.units.width(), user.calls.height()) == dragged
    user.choose_layout("Both")
    assert user.units.width() < dragged[0]
    user.choose_layout("Radio")
    click(user.workspace.top_bar.layouts)
    pick("Reset")
    assert (user.units.width(), user.calls.height()) == usual


def test_a_call_asked_for_by_number_is_shown_whatever_hides_it(radio):
    call = radio.elsewhere("NEW NOISE; 1 Elm St", "NEW FALL; 2 Elm St")
    click(radio.calls.filters["police"])

    press("Ctrl+D")
    enter_commands("2")
    assert call.id in radio.calls.pending.items and radio.calls.detail.call.id == call.id
    assert radio.calls.isVisible() and focus() is radio.line


@pytest.mark.parametrize("layout", ["Both", "Radio", "Call-taking"])
def test_the_first_call_selected_shows_its_location(user, layout):
    if layout != "Both":
        user.choose_layout(layout)
    user.select(user.elsewhere("ON P11", "NEW CRASH; Myth St / 2nd Ave", "D 1 P11"))
    location = user.calls.detail.facts.location
    assert location.visibleRegion().boundingRect().height() >= location.fontMetrics().height()
