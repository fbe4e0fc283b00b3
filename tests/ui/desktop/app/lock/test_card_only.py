"""What is left of the window for an operator who is disabled, demoted or out of time."""

import pytest
from PySide6.QtWidgets import QAbstractItemView, QApplication, QDialog

from cadfallback.agency.operators import edit_operator, set_disabled
from cadfallback.agency.people import Role
from cadfallback.commands.interpreter import carry_out
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.getting_in import WORDS, hire
from tests.ui.desktop.user import focus, in_sight, press, type_text, words_in_sight


@pytest.fixture
def lees(session, open_window):
    """Opens a window at which an administrator named lee has signed in."""
    hire(session, "lee", Role.ADMINISTRATOR)

    def lees(drill=False):
        user = open_window(drill)
        press("Ctrl+Shift+O")
        type_text(f"lee\n{WORDS}\n")
        return user

    return lees


def disable(user, session, disabled=True):
    set_disabled(session, "lee", disabled)
    user.console.live.refresh()
    for _ in range(2):
        QApplication.processEvents()


def calls(session):
    return [(call.card.location, call.taken_by) for call in session.context().calls.open(False)]


@pytest.mark.parametrize(
    "page", ["Dispatch", "Map", "Desks", "Plans", "Records", "Hand-back", "Set-up"]
)
def test_a_disabled_operator_reads_no_call_on_any_page_or_by_any_key(lees, session, page):
    (user := lees()).open_page(page)
    disable(user, session)
    user.elsewhere("NEW ASSAULT; 12 Elm St; p=1; name=Pat Secret")
    press("Ctrl+F", "Ctrl+D", "Ctrl+L", "Ctrl+B", "Ctrl+,", "Ctrl+Shift+P", "F4", "F9", "F11")
    assert not user.workspace.isVisible()
    assert [w for w in in_sight() if w.isWindow()] == [user.window]
    assert not any(isinstance(w, QAbstractItemView) for w in in_sight())
    assert "1 call waiting (1 urgent)" in words_in_sight() and "Elm" not in words_in_sight()


def test_records_finds_nothing_for_a_disabled_operator(lees, session):
    records = (user := lees()).open_page("Records")
    set_disabled(session, "lee", True)
    user.elsewhere("NEW ASSAULT; 12 Elm St")
    assert not records.found.items


def test_the_card_in_hand_is_finished_and_sent_and_so_is_the_next(lees, session):
    user = lees()
    user.elsewhere("NEW ASSAULT; 12 Elm St")
    type_text("12 El")
    disable(user, session)
    type_text("m St")
    user.card.notices.refresh()
    assert "ASSAULT" not in words_in_sight()
    press("Ctrl+Return", "F2")
    type_text("40 Oak Ave")
    press("Ctrl+Return")
    assert {("12 Elm St", "lee"), ("40 Oak Ave", "lee")} <= set(calls(session))


def test_a_half_typed_command_is_finished_and_sent(lees, session):
    user = lees()
    press("F3")
    type_text("NEW FIRE; 40 Oak")
    disable(user, session)
    type_text(" Ave\n")
    assert calls(session) == [("40 Oak Ave", "lee")]


def test_the_map_and_previews_go_and_the_card_can_still_be_printed(lees, session):
    (user := lees()).open_page("Map").panel.window_button.click()
    user.activate()
    press("Ctrl+Shift+P")
    user.finish_jobs()
    disable(user, session)
    assert [w for w in in_sight() if w.isWindow()] == [user.window]
    user.activate()
    type_text("40 Oak Ave")
    press("Ctrl+P")
    user.finish_jobs()
    assert len([w for w in in_sight() if isinstance(w, QDialog)]) == 1


@pytest.mark.parametrize("how", ["enabled again", "relieved", "locked and relieved"])
def test_the_board_comes_back_with_the_card_as_it_was(lees, session, how):
    user = lees()
    widths = user.workspace.dispatch.sizes()
    type_text("12 Elm")
    disable(user, session)
    if how == "enabled again":
        disable(user, session, False)
    else:
        press("Ctrl+Shift+O" if how == "relieved" else "Ctrl+Shift+L")
        assert user.card.isVisible() is (how == "relieved")
        user.window.lock.screen.form.user.setText(OPERATOR)
        user.window.lock.screen.form.take_focus()
        type_text(f"{PASSWORD}\n")
    QApplication.processEvents()
    assert user.calls.isVisible() and user.workspace.dispatch.sizes() == widths
    assert (focus(), focus().text()) == (user.edits["location"], "12 Elm")
    assert user.card.isAncestorOf(user.card.notices)


def test_one_who_is_disabled_in_a_drill_gets_a_real_card(lees, session):
    disable(user := lees(drill=True), session)
    type_text("40 Oak Ave")
    press("Ctrl+Return")
    assert calls(session) == [("40 Oak Ave", "lee")] and not user.workspace.isVisible()


def test_a_demotion_closes_what_the_greater_role_had_open(lees, session):
    listed = (user := lees()).open_section("Operators").list
    listed.user.setText("kim")
    listed.add()
    user.finish_jobs()
    edit_operator(session, "lee", role=Role.DISPATCHER)
    user.console.live.refresh()
    assert user.workspace.page_name == "Dispatch"
    assert not user.open_section("Operators").passwords.passwords


def test_an_expired_password_opens_a_blank_card_and_no_board(session, open_window, clock):
    hire(session, "lee", Role.ADMINISTRATOR)
    clock.advance(hours=2 * 365 * 24)
    user = open_window()
    user.console.navigation.edit_requested.emit(
        carry_out(session.context(), "NEW THEFT; 12 Elm St").call.id
    )
    press("Ctrl+Shift+O")
    type_text(f"lee\n{WORDS}\n")
    assert "has expired" in words_in_sight() and "Elm" not in words_in_sight()
    type_text("40 Oak Ave")
    press("Ctrl+Return")
    assert ("40 Oak Ave", "lee (expired password)") in calls(session)
    assert not user.workspace.isVisible()
