"""The main window."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from typing import TYPE_CHECKING, Final, cast

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QMoveEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QDialog, QMainWindow

from cadfallback.access.records import access_rules
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.cards.drafts import save_draft
from cadfallback.dispatch.declarations.alert import Severity
from cadfallback.errors import Problem
from cadfallback.session.session import Session
from cadfallback.wording import counted, listed
from sync.positions.network import Network
from sync.services import Services
from ui.desktop.alerts.sound import Sounder
from ui.desktop.app.lock.controller import LockController
from ui.desktop.app.shortcuts import Shortcuts
from ui.desktop.app.window_place import MainPlace
from ui.desktop.app.workspace import Workspace
from ui.desktop.console.console import Console
from ui.desktop.console.idleness import Idleness
from ui.desktop.console.jobs import JobBar, running_jobs
from ui.desktop.console.navigation import BoardSwitch
from ui.desktop.console.preferences import read_preferences
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.theme import apply_stylesheet
from ui.shared.faults import report_bug

if TYPE_CHECKING:
    from cadfallback.drills.feed import Feeder

_UNSAVED: Final = "A card is not saved, and would be lost. Print it or discard it first."
_CLOSE_QUESTION: Final = "Close all the same?"
_CLOSE_AGAIN: Final = "This position is still at work. Close the window again to quit."
# For drafts, receipts and the like, which are tried again. A command waits for as long as it takes.
_WAIT_SECONDS: Final = 0.5


class MainWindow(QMainWindow):
    """Shows one workspace at a time. It owns the session and its services, and closes them."""

    closing = Signal()
    _rebuild_agreed = Signal(BoardSwitch)
    _arrived = Signal()

    def __init__(self, session: Session, drill: bool, network: Network | None = None) -> None:
        """Builds the window. With no `network`, it shares nothing."""
        super().__init__()
        self._session = session
        self._closed = False
        self._place = MainPlace(self, session.folder)
        self._while_open = ExitStack()
        self._while_open.enter_context(session.store.waiting(_WAIT_SECONDS))
        self.sounder = Sounder(self)
        self.services = Services(session, partial(report_bug, session.folder), network)
        self.sharing = self.services.sharing
        self._offer: tuple[str, Callable[[], object]] | None = None
        self._is_arrival_due = False
        self._feeder: Feeder | None = None
        # Queued, because the button that asks is about to be destroyed.
        self._rebuild_agreed.connect(self._rebuild, Qt.ConnectionType.QueuedConnection)
        # Without a minimum of its own, Qt would grow it past the screen to fit what it holds.
        self.setMinimumSize(640, 480)
        self.lock = LockController(session, self)
        self.closing.connect(self.lock.wall.close)
        self.workspace = self._install(drill)
        apply_stylesheet(self)
        self.services.give_way_by(Idleness(self).wait)
        if self.sharing:
            self._arrived.connect(self._on_arrival, Qt.ConnectionType.QueuedConnection)
            self.sharing.on_arrival = self._announce_arrival
            self._wake_sharing, session.log.on_append = session.log.on_append, self._share_soon
        self.services.start(slow_ones=False)

    @property
    def console(self) -> Console:
        return self.workspace.console

    def show_on_screen(self) -> None:
        self._place.show()
        self.activateWindow()

    def offer(self, text: str, action: Callable[[], object]) -> None:
        """Shows a button in the top bar, for as long as there is no other position."""
        self._offer = text, action
        self.workspace.top_bar.offer(text, action)

    def check_store(self) -> None:
        """Repairs a store that is damaged or gone, and saves the open cards in it again."""
        try:
            if self.services.store_monitor.check():
                for draft in self.workspace.dispatch.card.drafts:
                    save_draft(self.console.context, draft)
        except Problem as problem:
            self.console.prompts.complain(problem)
        self.console.backups.refresh()

    def moveEvent(self, event: QMoveEvent) -> None:
        self._place.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place.start()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._closed:
            return
        # Only when it is the operator who closes it, and not a signal or the answer below.
        if (event.spontaneous() and self._ask_before_closing()) or not self._stop_workspace():
            event.ignore()
            return
        self._closed = True
        self._place.save()
        if self._feeder:
            with suppress(Problem):
                self._feeder.stop()
        self.workspace.close_map()
        for dialog in self.findChildren(QDialog):
            dialog.hide()
        self._while_open.close()
        self.closing.emit()
        self.sounder.stop()
        self.services.stop()
        self._session.close()

    def _ask_before_closing(self) -> bool:
        """Asks if there is reason to, and says whether it did. Closing again is a yes."""
        is_shutdown = cast(QApplication, QApplication.instance()).isSavingSession()
        if is_shutdown or not (reasons := self._reasons_to_stay_open()):
            return False
        if (screen := self.lock.screen) is not None:
            is_new = screen.form.message.text() != _CLOSE_AGAIN
            screen.form.message.say(_CLOSE_AGAIN, "warning")
            return is_new
        question = self.workspace.question
        if question.is_asking() and question.prompt.text().endswith(_CLOSE_QUESTION):
            return False
        self.raise_()
        close = partial(QTimer.singleShot, 0, self.close)
        self.console.prompts.confirm(" ".join((*reasons, _CLOSE_QUESTION)), "Close", close)
        return True

    def _reasons_to_stay_open(self) -> list[str]:
        overdue = self.console.peers.overdue[:1]
        reasons = [f"{one.call.short_number} has reached no dispatcher." for one in overdue]
        with suppress(Problem):
            if (calls := self.console.board.calls) and not access_rules(
                self._session.agency
            ).is_demo:
                reasons.append(f"The board has {counted(len(calls), 'open call')}.")
        if self.console.board.helping:
            reasons.insert(0, "An officer emergency is not over.")
        unsaved = [name for one in self.workspace.findChildren(Section) for name in one.unsaved]
        # Nobody could see or answer the question behind the lock screen.
        if unsaved and not self.lock.is_locked:
            reasons.append(f"Your changes to {listed(unsaved)} are not saved.")
        if self.workspace.question.unsent and not self.lock.is_locked:
            reasons.append("An answer that you began has not been sent.")
        if (jobs := running_jobs(self.workspace)) and not self.lock.is_locked:
            reasons.append(f"Closing stops what is running: {jobs[0].message.text()}")
        return reasons

    def _install(self, drill: bool) -> Workspace:
        workspace = Workspace(self._session, drill, self.sharing)
        Shortcuts(workspace)
        if self._offer:
            workspace.top_bar.offer(*self._offer)
        workspace.console.peers.alarmed.connect(self._raise_alarm)
        workspace.alerts.sounded.connect(self._on_alert)
        workspace.rebuild_requested.connect(lambda drill: self._ask_to_rebuild(BoardSwitch(drill)))
        workspace.console.navigation.switch_requested.connect(self._ask_to_rebuild)
        workspace.console.navigation.feed_started.connect(self._take_feeder)
        workspace.console.live.ticked.connect(self._feed)
        workspace.console.live.changed.connect(self._on_update)
        workspace.console.navigation.tone_requested.connect(self.sounder.sound)
        workspace.console.live.ticked.connect(self.check_store)
        workspace.console.backups.service = self.services.backups
        workspace.console.backups.refresh()
        self.setCentralWidget(workspace)
        self.lock.watch(workspace)
        if self.isVisible() and not self.lock.is_locked:
            workspace.show()
        self._show_title(workspace.console)
        workspace.dispatch.first_focus().setFocus()
        return workspace

    def _ask_to_rebuild(self, switch: BoardSwitch) -> None:
        agree = partial(self._rebuild_agreed.emit, switch)
        if not switch.is_automatic and (jobs := running_jobs(self.workspace)):
            prompt = f"Switching stops what is running: {jobs[0].message.text()}"
            self.console.prompts.confirm(prompt, "Stop and switch", agree)
        else:
            agree()

    def _rebuild(self, switch: BoardSwitch) -> None:
        """Replaces the workspace, for the other records or another text size.

        Open cards come back from the store.
        """
        from ui.desktop.app.switching import CarriedInput, would_lose_work

        old = self.workspace
        is_staying = switch.drill == old.console.context.drill
        # Two signals may both have asked for the real board, and the first has brought it.
        if self._closed or (is_staying and switch != BoardSwitch(switch.drill)):
            return
        if (switch.is_automatic and would_lose_work(old)) or not self._stop_workspace():
            return
        carried = CarriedInput(old, switch)
        self.workspace = self._install(switch.drill)
        self.workspace.take_map_from(old)
        old.close_map()
        if is_staying:
            self.workspace.take_over_from(old)
        else:
            carried.restore_in(self.workspace)
        self.lock.cover()

    def _take_feeder(self, feeder: "Feeder") -> None:
        self._feeder = feeder

    def _feed(self) -> None:
        try:
            if self._feeder and not self._feeder.advance():
                self._feeder = None
        except Problem as problem:
            self.console.prompts.complain(f"A drill call could not be fed. {problem}")

    def _stop_workspace(self) -> bool:
        if not self.workspace.dispatch.card.save():
            self.console.prompts.complain(_UNSAVED)
            return False
        self.console.live.stop()
        for job in self.workspace.findChildren(JobBar):
            job.stop()
        return True

    def _show_title(self, console: Console) -> None:
        drill = " – DRILL" if console.context.drill else ""
        self.setWindowTitle(f"CAD Fallback – Position {console.board.position.code}{drill}")

    def _on_update(self, update: BoardUpdate) -> None:
        if update.lists:
            self._show_title(self.console)

    def _on_alert(self, severity: str) -> None:
        """Sounds an alert.

        An emergency, or real work in a drill, sounds even with the tones off.
        """
        is_real = any(alert.is_real for alert in self.workspace.alerts.alerts)
        if (
            severity == Severity.EMERGENCY
            or is_real
            or read_preferences(self._session.folder).sound
        ):
            self._raise_alarm(Severity(severity))

    def _raise_alarm(self, severity: Severity = Severity.URGENT) -> None:
        self.sounder.sound(severity)
        QApplication.alert(self)

    def _share_soon(self) -> None:
        """Wakes the sharing thread after the paint, which it would otherwise take turns with."""
        self.console.live.after_paint.add(self._wake_sharing)

    def _announce_arrival(self) -> None:
        """Signals from the sharing thread that events came: once, however many come meanwhile."""
        if not self._is_arrival_due:
            self._is_arrival_due = True
            self._arrived.emit()

    def _on_arrival(self) -> None:
        self._is_arrival_due = False
        if not self._closed:
            self.console.live.poll()
