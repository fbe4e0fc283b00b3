"""Locks the main window, by a key or when idle, and hands it to whoever unlocks it."""

import sys
import time
from contextlib import suppress
from typing import TYPE_CHECKING, Final, cast

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut, QWindow
from PySide6.QtWidgets import QMainWindow, QWidget
from shiboken6 import isValid

from cadfallback.access.idle_lock import idle_minutes
from cadfallback.access.notice import read_notice
from cadfallback.access.records import CodeKind, access_rules
from cadfallback.access.signed_in import account_name, restriction_text
from cadfallback.agency.people import Role
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.errors import Problem
from cadfallback.session.screen_lock import ScreenLock
from cadfallback.session.session import Session
from ui.desktop.app.lock.reminder import Reminder
from ui.desktop.app.lock.wall import CHANGE_KEY, LOCK_KEY, WALL_KEY, Wall, other_screen
from ui.desktop.app.lock.window_hider import WindowHider
from ui.desktop.app.page_names import SETUP
from ui.desktop.app.shortcuts import bind_keys
from ui.desktop.app.workspace import Workspace
from ui.desktop.console.navigation import BoardSwitch
from ui.desktop.console.preferences import change_preferences
from ui.desktop.widgets.menus import Menu, pop_up

if TYPE_CHECKING:
    from ui.desktop.app.lock.card_only import CardOnly
    from ui.desktop.app.lock.screen import LockScreen
    from ui.desktop.pages.setup.page import SetupPage
    from ui.desktop.pages.setup.sign_in_section import SignInSection

_TICKS_BETWEEN_CATCH_UPS: Final = 10
_SIGN_IN_SECTION: Final = "Getting in"
_TOUCHES: Final = frozenset(
    {
        *(QEvent.Type.KeyPress, QEvent.Type.KeyRelease, QEvent.Type.TouchBegin),
        *(QEvent.Type.MouseButtonPress, QEvent.Type.MouseMove, QEvent.Type.Wheel),
    }
)


class LockController(QObject):
    """Locks by hiding the workspace, which goes on syncing and sounding, and keeps all typing.

    For an operator who may only take calls it is hidden likewise, and the lock screen has the card.
    For a viewer it is locked outright, with the wall display over it.
    """

    def __init__(self, session: Session, window: QMainWindow) -> None:
        super().__init__(window)
        self._session, self._agency, self._window = session, session.agency, window
        self._lock = ScreenLock(session)
        self.wall = Wall(window)
        self.wall.closed.connect(self._sign_viewer_out)
        self.wall.change_requested.connect(self._leave_wall)
        self._activity, self._hider = Activity(self), WindowHider(window, self.wall.holds)
        self._workspace: Workspace
        self.reminder: Reminder
        self.screen: LockScreen | None = None
        self.card_only: CardOnly | None = None
        self._is_attended = True
        """Whether the operator is here: the screen has not been locked since they came in."""
        self._focus_was: QWidget | None = None
        self._role_was = self._role()
        self._last_why, self._was_viewer = "", False
        self._minutes: int | None = None
        self._is_demo = False
        self._ticks = 0

    @property
    def is_locked(self) -> bool:
        return self.screen is not None

    def watch(self, workspace: Workspace) -> None:
        """Follows a workspace. The window calls it for each new one, even while it is locked."""
        self._workspace, console = workspace, workspace.console
        self.reminder = Reminder(self._agency, self._change_password, self._make_sheet)
        workspace.add_footer(self.reminder)
        console.live.ticked.connect(self._on_tick)
        console.live.changed.connect(self._on_update)
        console.live.stopped.connect(self._close_card_only)
        workspace.alerts.changed.connect(self._show_waiting)
        workspace.top_bar.who.clicked.connect(self._pop_up_menu)
        workspace.top_bar.wall_requested.connect(self.open_wall)
        workspace.top_bar.situation_requested.connect(lambda: self.wall.print_report(workspace))
        self.wall.follow(console)
        if self._is_viewer():
            # The window is shown before `greet`, and must not paint a call even once.
            workspace.hide()
        keys = {LOCK_KEY: self.lock, CHANGE_KEY: self.change_operator, WALL_KEY: self.open_wall}
        for key, action in keys.items():
            shortcut = QShortcut(QKeySequence(key), workspace, autoRepeat=False)
            shortcut.setContext(Qt.ShortcutContext.ApplicationShortcut)
            shortcut.activated.connect(action)
        self._read_rules()

    def greet(self) -> None:
        """Shows what the account allows and its reminders, at the start or after an unlock."""
        self._follow_account()
        with suppress(Problem):
            self.reminder.greet()
        if user := account_name(self._agency):
            change_preferences(self._session.folder, last_user=user)

    def lock(self) -> None:
        self._lock_for(account_name(self._agency), "by the operator")

    def change_operator(self) -> None:
        self._lock_for("", "to change operator")

    def open_wall(self) -> None:
        """Opens the wall display. Over this window it locks it, or closing it would show calls."""
        if self._is_demo or other_screen(self._window):
            self.wall.open()
        else:
            prompt = "With one monitor, the wall display covers this window and locks it."
            self._workspace.console.prompts.confirm(prompt, "Show it", self._lock_under_wall)

    def _lock_under_wall(self) -> None:
        self._lock_for(account_name(self._agency), "to show the wall display")
        self.wall.open()

    def cover(self) -> None:
        """Covers the workspace if the window is locked, so that none of it shows or takes a key."""
        if self.screen is not None:
            self._workspace.hide()
            self._workspace.console.peers.is_locked = True
            self.screen.setGeometry(self._window.rect())
            self.screen.follow(self._workspace)
            self.screen.show()
            self.screen.raise_()
            if self._is_attended and self.card_only is None:
                self._show_card_only(self.screen)
            if not self.screen.isAncestorOf(self._window.focusWidget() or self._window):
                self.screen.form.take_focus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.cover()
        return False

    def _lock_for(self, user: str, why: str) -> None:
        if self._is_demo:
            self._workspace.console.prompts.say("The demo has no password, and never locks.", "")
        elif self._is_attended:
            self._hide_workspace(user)
            self._lock.lock(why)

    def _hide_workspace(self, user: str) -> None:
        self._is_attended = False
        self._close_card_only()
        self._hider.hide_all()
        self._show_screen(user)

    def _sign_viewer_out(self) -> None:
        if self.wall.is_viewers:
            self.wall.set_viewer(False)
            self._lock.lock("at the wall display")

    def _leave_wall(self) -> None:
        """Turns to the lock screen. A wall display on another monitor stays up."""
        self._sign_viewer_out()
        if self.wall.covers_main_window:
            self.wall.close()
        self._window.activateWindow()

    def _show_screen(self, user: str) -> None:
        from ui.desktop.app.lock.screen import LockScreen

        if self.screen is None:
            self._focus_was = self._window.focusWidget()
            self.screen = LockScreen(self._lock, self._on_unlocked, self._window)
            self._window.installEventFilter(self)
        self.screen.begin(user, read_notice(self._session.folder))
        self.cover()

    def _on_unlocked(self) -> None:
        self._is_attended = True
        self._activity.touch()
        self._close_card_only()
        self.wall.set_viewer(False)
        if self._is_viewer():
            self._focus_was = None
        elif not self._why_restricted():
            self._close_screen()
            self._workspace.console.prompts.say(f"✓ {self._agency.operator} is signed in", "good")
        else:
            # The last operator's sent card is not for them.
            self._workspace.dispatch.card.new_card()
            self._focus_was = None
        self.greet()

    def _close_screen(self) -> None:
        if (screen := self.screen) is None:
            return
        self.screen, workspace = None, self._workspace
        self._window.removeEventFilter(self)
        self._close_card_only()
        self._hider.show_all()
        self._follow_role()
        workspace.console.peers.is_locked = False
        workspace.show()
        screen.hide()
        screen.deleteLater()
        back = self._focus_was
        if back is None or not isValid(back) or not back.isVisible():
            back = workspace.dispatch.card.fields.edits["location"]
        back.setFocus()
        workspace.top_bar.show_operator()

    def _follow_account(self) -> None:
        """Shows as much as the account allows. It may be changed at any position, at any time."""
        if self.wall.is_viewers and self._why_restricted():
            self.wall.close()
        elif self.wall.is_viewers and not self._is_viewer():
            self._sign_viewer_out()
        if not self._is_attended:
            return
        if self.wall.covers_main_window and not self._is_demo:
            # Its own monitor has been unplugged, or someone has unlocked the window under it.
            self.wall.close()
        if self._is_viewer():
            self._hide_workspace("")
            if not self._why_restricted():
                self.wall.set_viewer(True)
                self.wall.open()
        elif not self._why_restricted():
            self._close_screen()
            self._follow_role()
        elif self.card_only is None:
            self._hider.hide_all(lets_new_ones_open=True)
            self._show_screen("")

    def _follow_role(self) -> None:
        """Closes what was open for a greater role, once the operator has a lesser one."""
        with suppress(Problem):
            was, self._role_was = self._role_was, self._agency.role_of(self._agency.operator)
            if was and not (self._role_was and self._role_was.covers(was)):
                self._workspace.close_restricted_pages()

    def _show_card_only(self, screen: "LockScreen") -> None:
        from ui.desktop.app.lock.card_only import CardOnly

        console, was = self._workspace.console, self._focus_was
        self.card_only = CardOnly(self._workspace)
        bind_keys(self.card_only, {LOCK_KEY: self.lock, CHANGE_KEY: screen.form.take_focus})
        screen.show_beside(self.card_only, self._why_restricted())
        self.card_only.take_focus(was if was is not None and isValid(was) else None)
        if console.context.drill:
            # The next call may be real, and the way to the real board is hidden.
            console.navigation.switch_requested.emit(
                BoardSwitch(False, "This account cannot work the drill")
            )

    def _close_card_only(self) -> None:
        card_only, self.card_only = self.card_only, None
        if card_only is not None:
            if card_only.isAncestorOf(self._window.focusWidget() or self._window):
                self._focus_was = self._window.focusWidget()
            card_only.return_card()

    def _why_restricted(self) -> str:
        """Says why the operator may only take calls.

        While the store cannot be read, it gives the last answer.
        """
        with suppress(Problem):
            self._last_why = restriction_text(self._agency)
        return self._last_why

    def _is_viewer(self) -> bool:
        """While the store cannot be read, it gives the last answer."""
        with suppress(Problem):
            self._was_viewer = self._agency.is_viewer
        return self._was_viewer

    def _role(self) -> Role | None:
        with suppress(Problem):
            return self._agency.role_of(self._agency.operator)
        return None

    def _on_tick(self) -> None:
        self._ticks += 1
        if self._ticks % _TICKS_BETWEEN_CATCH_UPS == 0:
            self._lock.catch_up()
        self._follow_account()
        self._show_waiting()
        if self._minutes and self._activity.idle_seconds >= 60 * self._minutes:
            self._lock_for(account_name(self._agency), f"after {self._minutes} idle min")

    def _on_update(self, update: BoardUpdate) -> None:
        if update.lists:
            self._read_rules()
            self._follow_account()
        self._show_waiting()

    def _read_rules(self) -> None:
        with suppress(Problem):
            self._is_demo = access_rules(self._agency).is_demo
            self._minutes = idle_minutes(self._agency)
            self.reminder.refresh()

    def _show_waiting(self) -> None:
        if self.screen is not None:
            self.screen.follow(self._workspace)

    def _pop_up_menu(self) -> None:
        who = self._workspace.top_bar.who
        pop_up(who, who.mapToGlobal(who.rect().bottomLeft()), self._build_menu)

    def _build_menu(self, menu: Menu) -> None:
        menu.remark(", ".join(filter(None, (self._agency.operator, self._role()))))
        if self._is_demo:
            menu.remark("The demo never locks")
        else:
            menu.item("Lock the screen", self.lock, LOCK_KEY)
            menu.item("Change operator…", self.change_operator, CHANGE_KEY)
            if account_name(self._agency):
                menu.item("Change my password…", self._change_password)
        menu.item("Sealed codes and locked accounts…", self._show_sign_in_section)

    def _change_password(self) -> None:
        self._workspace.console.navigation.setup_requested.emit("My password")

    def _make_sheet(self, kind: CodeKind) -> None:
        self._show_sign_in_section()
        page = cast("SetupPage", self._workspace.page(SETUP))
        cast("SignInSection", page.show_section(_SIGN_IN_SECTION)).make(kind)

    def _show_sign_in_section(self) -> None:
        self._workspace.console.navigation.setup_requested.emit(_SIGN_IN_SECTION)


def uptime_seconds() -> float:
    """Reads a clock that nobody can set, and that runs while the lid is closed."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()


class Activity(QObject):
    """Times how long the keyboard and the mouse have been idle.

    It watches each window that gets the focus: watching every widget would slow painting.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._touched_at = uptime_seconds()
        application = cast(QGuiApplication, QGuiApplication.instance())
        application.focusWindowChanged.connect(self._watch)

    @property
    def idle_seconds(self) -> float:
        return uptime_seconds() - self._touched_at

    def touch(self) -> None:
        self._touched_at = uptime_seconds()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _TOUCHES:
            self.touch()
        return False

    def _watch(self, window: QWindow | None) -> None:
        if window is not None:
            window.installEventFilter(self)
