import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton

from cadfallback.errors import StoreFault
from tests.support.conflicts import choose, kinds_at
from tests.support.positions import empty_position, exchange, type_at
from tests.ui.desktop.user import (
    LEFT,
    click,
    click_button,
    click_row,
    focus,
    pick,
    press,
    type_text,
)
from ui.desktop.console import conflict_watch


@pytest.fixture
def disagree(user, session, tmp_path):
    """Does some commands here and at another position, and lets the window hear of both."""

    def work(here, there):
        with empty_position(session, tmp_path / "c", "C") as other:
            exchange(session, other)
            type_at(session, *here.split("|"))
            type_at(other, *there.split("|"))
            exchange(session, other)
        listed(user, len(kinds_at(session)))

    user.elsewhere("ON P1 P2", "NEW NOISE; 1 Sample St; p=2", "NEW FALL; 2 Sample St; p=2")
    return work


def listed(user, count):
    user.console.live.refresh()
    user.qtbot.waitUntil(lambda: len(user.workspace.conflicts.conflicts) == count)


def buttons(user):
    found = user.calls.conflicts.findChildren(QPushButton)
    return [button for button in found if button.isVisible() and not button.property("look")]


def test_a_conflict_shows_everywhere_in_words_and_moves_no_focus(user, disagree):
    type_text("12 Elm")
    disagree("D 1 P1", "D 2 P1")
    assert (focus(), focus().text()) == (user.edits["location"], "12 Elm")
    assert user.workspace.strip.text.text().startswith("▲ Conflict: P1 is on two calls")
    assert user.calls.conflicts_link.text() == "▲ 1 conflict"
    active, units = user.calls.active, user.units.units
    assert ["conflict" in active.describe(call) for call in active.items.values()] == [True, True]
    assert ["conflict" in units.describe(unit) for unit in units.items.values()] == [True, False]
    user.select(next(iter(active.items.values())))
    assert user.calls.detail.notices.conflict.isVisible()


def test_it_is_resolved_by_keyboard_and_escape_returns_to_the_card(user, disagree):
    disagree("D 1 P1", "D 2 P1")
    press("F9", "Tab", "Tab", "Return")
    assert user.said.startswith("✓ Keep P1 on B-261221-002")
    assert (user.calls.conflicts.list.keys, user.calls.active.in_conflict) == ([], set())
    assert user.workspace.strip.text.text() == "No alerts."
    press("Esc")
    assert (focus(), user.calls.detail.isVisible()) == (user.edits["location"], True)


def test_it_is_resolved_by_mouse_without_leaving_the_card(user, disagree):
    disagree("D 1 P1", "D 1 P2")
    click(user.calls.conflicts_link)
    click_button(user.calls.conflicts, "Keep only P2")
    assert (user.status("P1"), focus()) == ("available", user.edits["location"])


def test_enter_offers_the_choices_and_the_call(user, disagree):
    disagree("LOC 2; east", "LOC 2; west")
    press("F10", "Return")
    pick("Show B-002")
    user.activate()
    assert (user.calls.detail.isVisible(), user.calls.detail.call.card.type) == (True, "FALL")
    click_button(user.calls.detail, "Resolve")
    press("F10", "Return")
    pick("Location: west")
    assert user.calls.detail.call.card.location == "west"


def test_a_double_click_answers_only_one_conflict(user, disagree, session):
    disagree("LOC 1; east|LOC 2; east", "LOC 1; west|LOC 2; west")
    press("F9")
    click(buttons(user)[0])
    QTest.mouseDClick(buttons(user)[0], LEFT)
    assert len(kinds_at(session)) == 1
    assert "B-002" in user.calls.conflicts.text.text()


def test_one_resolved_elsewhere_leaves_no_button_to_press_for_another(user, disagree, session):
    disagree("D 1 P1|SET 2; name=Lee", "D 2 P1|SET 2; name=Pat")
    press("F9", "Tab")
    choose(session, "Keep P1 on B-002")
    listed(user, 1)
    panel = user.calls.conflicts
    assert (buttons(user), focus()) == ([], panel.list)
    click_row(panel.list, panel.list.keys[0])
    assert len(buttons(user)) == 2


def test_a_stale_choice_says_so(user, disagree, session):
    disagree("D 1 P1", "D 2 P1")
    press("F9")
    choose(session, "Keep P1 on B-002")
    buttons(user)[0].click()
    assert user.said.startswith("✗ That conflict has been resolved")


def test_long_choices_do_not_widen_the_board_or_hide_the_chosen_row(user, disagree):
    user.elsewhere(*["NEW NOISE; p=2"] * 8)
    east, west = (
        "|".join(f"LOC {n}; {w * (70 if n == 10 else 1)}" for n in range(1, 11))
        for w in ("east ", "west ")
    )
    disagree(east, west)
    width = user.calls.width()
    press("F9", "End")
    QApplication.processEvents()
    rows = user.calls.conflicts.list
    assert user.calls.width() == width
    assert rows.viewport().rect().contains(rows.visualRect(rows.currentIndex()).center())


def test_a_conflict_that_only_the_record_waits_on_does_not_mask_the_roll_call(user, disagree):
    disagree("CLOSE 1; GOA|ROLLCALL", "CLOSE 1; UTL")
    strip = user.workspace.strip
    assert (strip.more.text(), strip.handle.text()) == ("1 more ▾", "F9 roll call")


def test_the_list_opens_with_no_conflicts(user):
    press("F10")
    assert (user.calls.conflicts.list.isVisible(), buttons(user)) == (True, [])


def test_a_list_that_cannot_be_read_says_so(user, monkeypatch):
    def fail(context):
        raise StoreFault("The disk is gone.")

    monkeypatch.setattr(conflict_watch, "conflicts_of", fail)
    press("F10")
    assert "not up to date. The disk is gone." in user.workspace.strip.text.text()


def test_the_conflicts_never_hide_a_recommendation_silently(user):
    user.select(user.elsewhere("ON P11 P12", "STOP P11; 1 Elm St", "NEW NOISE; 2 Elm St"))
    press("F10", "F5")
    assert ("Nobody was sent" in user.said, user.status("P12")) == (True, "available")
    press("F10", "F12")
    assert user.calls.detail.isVisible()
