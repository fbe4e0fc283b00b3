"""The main window."""

from typing import Final

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication, QDialog, QMainWindow

from cadfallback.dispatch.board import News
from cadfallback.log.upkeep import Upkeep
from cadfallback.station import Station
from ui.desktop.console import Console, Question
from ui.desktop.jobs import JobBar, running_jobs
from ui.desktop.preferences import read_preferences
from ui.desktop.sound import Sounder
from ui.desktop.theme import dress
from ui.desktop.workspace import Workspace

_UNSAVED: Final = "A card is not saved, and would be lost. Print it or discard it first."


class MainWindow(QMainWindow):
    """It owns the station, and closes it."""

    closing = Signal()
    _rebuild_agreed = Signal(bool)

    def __init__(self, station: Station, drill: bool) -> None:
        super().__init__()
        self._station = station
        self._closed = False
        self._upkeep = Upkeep(station.store, station.keys.store_key)
        self.sounder = Sounder(self)
        # Queued, because the button that asks is about to be destroyed.
        self._rebuild_agreed.connect(self._rebuild, Qt.ConnectionType.QueuedConnection)
        # Without a minimum of its own, Qt would grow it past the screen to fit what it holds.
        self.setMinimumSize(640, 480)
        self.workspace = self._install(drill)
        dress(self)

    @property
    def console(self) -> Console:
        return self.workspace.console

    def show_on_screen(self) -> None:
        self.setGeometry(self.screen().availableGeometry())
        self.showMaximized()
        self.activateWindow()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._closed:
            return
        if not self._wind_down():
            event.ignore()
            return
        self._closed = True
        for dialog in self.findChildren(QDialog):
            dialog.hide()
        self.closing.emit()
        self.sounder.stop()
        self._upkeep.stop()
        self._station.close()

    def _install(self, drill: bool) -> Workspace:
        workspace = Workspace(self._station, drill)
        workspace.rebuild_wanted.connect(self._ask_to_rebuild)
        workspace.console.changed.connect(self._on_news)
        workspace.console.tone_wanted.connect(self.sounder.sound)
        self.setCentralWidget(workspace)
        if self.isVisible():
            workspace.show()
        self.setWindowTitle("CAD Fallback – DRILL" if drill else "CAD Fallback")
        workspace.dispatch.card.fields.edits["location"].setFocus()
        return workspace

    def _ask_to_rebuild(self, drill: bool) -> None:
        if jobs := running_jobs(self.workspace):
            prompt = f"Switching stops what is running: {jobs[0].message.text()}"
            self.console.asked.emit(
                Question(
                    prompt, "Stop and switch", lambda _: self._rebuild_agreed.emit(drill), None
                )
            )
        else:
            self._rebuild_agreed.emit(drill)

    def _rebuild(self, drill: bool) -> None:
        """For the other records, or at another text size. Open cards are in the store."""
        old = self.workspace
        if self._wind_down():
            self.workspace = self._install(drill)
            if drill == old.console.desk.drill:
                self.workspace.take_over_from(old)

    def _wind_down(self) -> bool:
        if not self.workspace.dispatch.card.save():
            self.console.complain(_UNSAVED)
            return False
        self.console.stop()
        self.workspace.watch.stop()
        for job in self.workspace.findChildren(JobBar):
            job.stop()
        return True

    def _on_news(self, news: News) -> None:
        if news.urgent and read_preferences(self._station.folder).sound:
            self.sounder.sound()
            QApplication.alert(self)
