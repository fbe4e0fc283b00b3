import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from cadfallback.access.idle_lock import set_access
from cadfallback.access.records import AccessRules, CodeKind, sheets_of
from cadfallback.agency.people import Role
from cadfallback.commands.interpreter import carry_out
from sync.positions.network import Network
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.getting_in import (
    WORDS,
    enter,
    hire,
    sealed_code,
    strike_out,
    trail,
)
from tests.support.pdfs import pages_of
from tests.ui.desktop.user import (
    click,
    click_button,
    focus,
    in_sight,
    pick,
    press,
    type_text,
    words_in_sight,
)
from ui.desktop.alerts import sound
from ui.desktop.app.application import Launch
from ui.desktop.app.lock import controller
from ui.desktop.console.navigation import BoardSwitch
from ui.desktop.console.printing import PrintWindow


@pytest.fixture
def idle(monkeypatch, clock):
    now = [0]
    monkeypatch.setattr(controller, "uptime_seconds", lambda: now[0])

    def idle(user, minutes):
        now[0] += 60 * minutes
        clock.advance(seconds=1)
        user.console.live.refresh()
        return user.window.lock.is_locked

    return idle


@pytest.fixture
def launch(qtbot, session):
    def launch():
        made = Launch(session.folder, None, False, Network("127.0.0.1:7447", (), discovery=False))
        made.start_window.activateWindow()
        qtbot.waitUntil(made.start_window.isActiveWindow)
        return made

    return launch


def test_changing_operator_loses_no_draft_and_no_half_typed_command(user, session):
    hire(session, "lee", Role.DISPATCHER)
    type_text("12 Elm St")
    press("F3")
    type_text("NEW THEFT; 40 Oak")
    click(user.workspace.top_bar.who)
    pick("Change operator")
    user.activate()
    type_text(f"lee\n{WORDS}\n")
    assert (user.edits["location"].text(), focus()) == ("12 Elm St", user.line)
    assert "lee" in user.workspace.top_bar.who.text()
    type_text(" Ave\n")
    (call,) = user.console.board.pending()
    assert call.card.location == "40 Oak Ave"
    assert session.context().call_history(call.id).events[0].by == "lee"
    assert trail(session, "screen") == [
        "jdoe: Locked the screen: to change operator",
        "lee: Signed in: at the lock screen",
    ]


def test_a_locked_screen_hides_callers_data_in_every_window(user):
    user.select(user.elsewhere("NEW THEFT; 12 Elm St"))
    user.open_page("Map").panel.window_button.click()
    user.activate()
    press("Ctrl+P")
    user.finish_jobs()
    user.activate()
    QApplication.clipboard().setText("12 Elm St")
    windows = [w for w in in_sight() if w.isWindow()]
    assert len(windows) == 3
    press("Ctrl+Shift+L")
    press("F2", "F11", "Ctrl+F", "Ctrl+P", "Shift+F9", "Ctrl+V")
    (late := QWidget(user.window, Qt.WindowType.Window)).show()
    QApplication.processEvents()
    user.activate()
    screen = user.window.lock.screen
    assert {w for w in in_sight() if not screen.isAncestorOf(w)} == {user.window}
    assert "Elm" not in words_in_sight() and "1 call waiting" in words_in_sight()
    assert focus().text() == ""
    type_text(f"{PASSWORD}\n")
    assert all(window.isVisible() for window in (*windows, late))


def test_a_locked_screen_keeps_following_the_store_and_sounding_alerts(user, monkeypatch, qtbot):
    played = []
    monkeypatch.setattr(sound, "_play", lambda tone: not played.append(tone))
    press("Ctrl+Shift+L")
    user.elsewhere("NEW FIGHT; 12 Elm St; p=1")
    qtbot.waitUntil(lambda: bool(played))
    assert "1 call waiting (1 urgent)" in words_in_sight() and "Elm" not in words_in_sight()


def test_it_stays_locked_when_a_real_outage_takes_it_off_the_drill_board(open_window, session):
    user = open_window(drill=True)
    press("Ctrl+Shift+L")
    carry_out(session.context(), "NEW THEFT; 12 Elm St")
    user.console.navigation.switch_requested.emit(
        BoardSwitch(False, "A real outage", is_automatic=True)
    )
    for _ in range(2):
        QApplication.processEvents()
    assert not user.console.context.drill and not user.workspace.isVisible()
    type_text(f"{PASSWORD}\n")
    assert user.workspace.isVisible()


def test_the_idle_lock_waits_for_the_minutes_set_since_the_last_key(
    idle, open_window, session, clock
):
    set_access(session, minutes=10)
    user = open_window()
    assert not idle(user, 9)
    QTest.keyClick(user.window.windowHandle(), Qt.Key.Key_A)
    clock.advance(hours=100)
    assert not idle(user, 9)
    assert idle(user, 1)
    type_text(f"{PASSWORD}\n")
    assert not idle(user, 9)


def test_set_up_turns_the_idle_lock_off_and_sets_the_notice(idle, open_window):
    section = (user := open_window()).open_section("Getting in")
    click(section.editors["secure_room"])
    section.editors["notice"].setPlainText("Authorized use only.")
    click_button(section, "Save")
    assert not idle(user, 1000)
    press("Ctrl+Shift+L")
    assert "Authorized use only." in words_in_sight()


def test_the_demo_never_locks(idle, open_window, session):
    session.agency.save(AccessRules("", is_demo=True))
    user = open_window()
    press("Ctrl+Shift+L")
    assert not idle(user, 1000) and "never locks" in user.said


def test_the_emergency_code_opens_a_screen_whose_operator_is_locked_out(user, session):
    code = sealed_code(session, CodeKind.EMERGENCY)
    user.open_section("Getting in")
    press("Ctrl+Shift+L")
    type_text("a wrong guess\n" * 5)
    assert "account is locked" in words_in_sight()
    click_button(user.window.lock.screen, "Use the emergency code")
    type_text(f"Pat Example\n{code}\n")
    assert user.console.context.agency.operator == "Pat Example (emergency code)"
    assert (user.workspace.page_name, focus()) == ("Dispatch", user.edits["location"])


def test_the_emergency_code_does_not_change_the_network(user):
    user.console.context.agency.switch_operator("Pat Example (emergency code)")
    section = user.open_section("Network")
    section.save()
    assert "emergency code does not" in section.message.text()


def test_a_supervisor_releases_an_account_in_set_up(user, session):
    hire(session, "lee", Role.DISPATCHER)
    strike_out(session, "lee")
    user.window.lock.change_operator()
    type_text(f"{OPERATOR}\n{PASSWORD}\n")
    click_button(user.open_section("Getting in"), "Release")
    pick("lee")
    enter(session, "lee").close()


def test_set_up_keeps_locks_until_released_only_with_an_emergency_code(user, session):
    section = user.open_section("Getting in")
    click(section.editors["lock_until_released"])
    click_button(section, "Save")
    assert "emergency code first" in section.message.text() and "5 minutes" in section.locked.text()
    sealed_code(session, CodeKind.EMERGENCY)
    click_button(section, "Save")
    assert "until a supervisor releases it" in section.locked.text()


def test_first_use_leads_to_the_sheets_which_take_effect_when_printed(user, session, tmp_path):
    lock = user.window.lock
    lock.greet()
    assert "the emergency code and the recovery key" in lock.reminder.text.text()
    assert focus() is user.edits["location"]
    assert user.open_page("Set-up").section == "Getting in"
    for kind in CodeKind:
        click_button(lock.reminder, f"Print the {kind.words}…")
        user.finish_jobs()
        (preview,) = (w for w in in_sight() if isinstance(w, PrintWindow))
        assert sheets_of(session.agency, kind) == []
        preview.save(tmp_path / "sheet.pdf", replace=True)
        preview.close()
        (sheet,) = sheets_of(session.agency, kind)
        assert re.search(
            rf"Sheet {sheet.number}.* (\w{{5}}-){{4}}", pages_of(tmp_path / "sheet.pdf")[0]
        )
    assert not lock.reminder.isVisible()


def test_a_password_that_someone_else_set_is_asked_about_without_blocking_a_call(launch, session):
    hire(session, "lee", Role.DISPATCHER)
    set_access(session, notice="Authorized use only.")
    started = launch()
    assert "Authorized use only." in words_in_sight()
    type_text(f"lee\n{WORDS}\n")
    window = started.window
    assert "Choose your own" in window.lock.reminder.text.text()
    assert window.focusWidget() is window.workspace.dispatch.card.fields.edits["location"]
    assert trail(session, "Signed in") == ["lee: Signed in: in the window"]


def test_an_expired_password_starts_the_window_at_the_card_alone(launch, session, clock, qtbot):
    clock.set("2020-01-01T00:00:00+00:00")
    hire(session, "lee", Role.ADMINISTRATOR)
    started = launch()
    type_text(f"lee\n{WORDS}\n")
    workspace = started.window.workspace
    assert "has expired" in words_in_sight() and not workspace.isVisible()
    qtbot.waitUntil(lambda: focus() is workspace.dispatch.card.fields.edits["location"])


def test_the_sign_in_window_takes_the_recovery_key(launch, session):
    key = sealed_code(session, CodeKind.RECOVERY)
    started = launch()
    click_button(started.start_window, "Use the recovery key")
    type_text(f"{key}\n{OPERATOR}\n{WORDS}\nnot the same\n")
    assert "differ" in words_in_sight()
    type_text(f"{WORDS}\n{WORDS}\n")
    assert started.window.console.context.agency.operator == OPERATOR
    assert "a new recovery key" in started.window.lock.reminder.text.text()
