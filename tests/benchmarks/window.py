"""The real window, measured in a process of its own. It prints its figures as JSON."""

import itertools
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
# While catching up. Any quicker, and the typing would be a good part of the work.
TYPIST_SECONDS = 1
PULSE_MS = 5
DEADLINE_SECONDS = 300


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


def product(folder, task=None, *arguments):
    """Runs the shell command itself, with this in place of its event loop."""
    from ui.shell.main import cli

    def drive(*_):
        entrance = next(w for w in QApplication.topLevelWidgets() if w.isVisible())
        Painted(entrance).wait()
        figures = {"shown_at": time.time()}
        figures["sign_in"], window = _sign_in(entrance)
        window.sounder.sound = lambda: None
        if task:
            figures |= TASKS[task](window, *arguments)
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


def _typing(window, units, pauses):
    """Enters one command after each pause, and gives the time from Enter to the repaint."""
    from PySide6.QtGui import QKeyEvent

    from tests.benchmarks.stores import caller_for

    line, caller = window.workspace.command.line, caller_for(window.console.station, 4)
    painted, texts = Painted(line), (t for _ in itertools.count() for t in caller.whole_call(units))
    line.setFocus()
    for pause, text in zip(pauses, texts, strict=False):
        line.setText(text)
        _idle(pause)
        paints, began = painted.count, time.perf_counter()
        enter = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Return, Qt.KeyboardModifier(0))
        QApplication.sendEvent(line, enter)
        # A command that is refused stays in the line.
        assert not line.text(), text
        # Qt paints all that is out of date in one pass, the emptied line with the board.
        painted.wait(paints)
        yield 1000 * (time.perf_counter() - began)


def _dial(window, address):
    from msgspec.structs import replace

    window.sharing.network = replace(window.sharing.network, connect=(address,))


def _work(window, commands):
    from tests.benchmarks.stores import FREE_UNITS

    pauses = (PAUSE_SECONDS if n % 100 else LULL_SECONDS for n in range(int(commands)))
    return {"enter": list(_typing(window, FREE_UNITS, pauses))}


def _shared_work(window, address, commands):
    _dial(window, address)
    figures = _work(window, commands)
    # The peer may yet have to pull the last of them.
    _idle(LULL_SECONDS)
    return figures


def _catch_up(window, address, events):
    """A stall is how late a timer fires: how long a key press would have waited."""
    from tests.benchmarks.stores import SPARE_UNITS

    log, pulses = window.console.station.log, []

    def from_others():
        heads = log.holdings.heads().items()
        return sum(seq for writer, seq in heads if not writer.startswith(log.identity.position))

    def pauses():
        while from_others() < whole:
            assert time.perf_counter() - began < DEADLINE_SECONDS, "It never caught up."
            yield TYPIST_SECONDS

    _idle(LULL_SECONDS)
    timer = QTimer(interval=PULSE_MS, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: pulses.append(1000 * time.perf_counter()))
    timer.start()
    whole, began = from_others() + int(events), time.perf_counter()
    _dial(window, address)
    enter = list(_typing(window, SPARE_UNITS, pauses()))
    seconds = time.perf_counter() - began
    # Showing the last of them counts too.
    _idle(1)
    timer.stop()
    stalls = [max(0, b - a - PULSE_MS) for a, b in itertools.pairwise(pulses)]
    return {"seconds": seconds, "enter": enter, "stalls": stalls}


TASKS = {"work": _work, "shared-work": _shared_work, "catch-up": _catch_up}

if __name__ == "__main__":
    product(*sys.argv[1:]) if sys.argv[1:] else empty_window()
