"""The real window, measured in a process of its own. It prints its figures as JSON."""

import json
import sys
import time
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from tests.agency import OPERATOR, PASSWORD

# Far quicker than anyone types, and long enough for the preview to have been painted.
PAUSE_SECONDS = 0.02
# After every 100 commands, so that the write-ahead log is moved as it is in use.
LULL_SECONDS = 2.5


class Painted(QObject):
    """Counts the times that a widget is painted."""

    def __init__(self, widget):
        super().__init__(widget)
        self.count = 0
        widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        self.count += event.type() == QEvent.Type.Paint
        return False

    def wait(self, since=0):
        while self.count <= since:
            QApplication.processEvents()


def memory_mib():
    """Resident now. Only Linux says so without another library."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if "VmRSS" in line), None)


def empty_window():
    application, window = QApplication([]), QWidget()
    painted = Painted(window)
    window.show()
    painted.wait()
    print(json.dumps({"shown_at": time.time(), "memory": memory_mib()}))
    application.quit()


def product(folder, commands):
    """Runs the shell command itself, with this in place of its event loop."""
    from ui.shell.main import cli

    def drive(*_):
        entrance = next(w for w in QApplication.topLevelWidgets() if w.isVisible())
        Painted(entrance).wait()
        figures = {"shown_at": time.time()}
        figures["sign_in"], window = _sign_in(entrance)
        if commands:
            figures["enter"] = _enter_commands(window, commands)
        print(json.dumps(figures | {"memory": memory_mib()}))
        window.close()
        return 0

    QApplication.exec = drive
    cli(["--data", folder])


def _idle(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def _sign_in(entrance):
    """The clock starts a second after the window shows, as if a password had been typed."""
    _idle(1)
    entrance.user.setText(OPERATOR)
    entrance.password.setText(PASSWORD)
    began = time.perf_counter()
    entrance.submit()
    window = next(w for w in QApplication.topLevelWidgets() if hasattr(w, "workspace"))
    Painted(window.workspace.dispatch.card.fields.edits["location"]).wait()
    return 1000 * (time.perf_counter() - began), window


def _enter_commands(window, commands):
    from PySide6.QtGui import QKeyEvent

    from tests.benchmarks.stores import FREE_UNITS, caller_for

    window.sounder.sound = lambda: None
    line, caller = window.workspace.command.line, caller_for(window.console.station, 4)
    journal, painted, times = window.console.desk.log.journal, Painted(line), []
    line.setFocus()
    while len(times) < commands:
        for text in caller.whole_call(FREE_UNITS):
            line.setText(text)
            _idle(LULL_SECONDS if len(times) % 100 == 0 else PAUSE_SECONDS)
            arrival, paints, began = journal.last_arrival, painted.count, time.perf_counter()
            enter = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Return, Qt.KeyboardModifier(0))
            QApplication.sendEvent(line, enter)
            # Qt paints all that is out of date in one pass, the emptied line with the board.
            painted.wait(paints)
            times.append(1000 * (time.perf_counter() - began))
            assert journal.last_arrival > arrival, text
    return times


if __name__ == "__main__":
    product(sys.argv[1], int(sys.argv[2])) if sys.argv[1:] else empty_window()
