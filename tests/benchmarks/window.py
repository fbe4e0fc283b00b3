"""The real window, measured in a process of its own. It prints its figures as JSON."""

import cmath
import itertools
import json
import sys
import time
from pathlib import Path
from pkgutil import resolve_name

from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from tests.support.agency import OPERATOR, PASSWORD

# This is far quicker than anyone types, and long enough for the preview to have been painted.
PAUSE_SECONDS = 0.02
# It comes after every 100 commands, so that the write-ahead log is moved as it is in use.
LULL_SECONDS = 2.5
# Typing any quicker than this while catching up would be a good part of the work.
TYPIST_SECONDS = 1
# This is long enough for the map to have caught up with each command.
MAP_PAUSE_SECONDS = 0.08
MAP_COMMANDS = 100
MAP_FRAMES = 200
STALL_TIMER_MS = 5
WATCH_MS = 100
DEADLINE_SECONDS = 300
LAPTOP = 1366, 728

_MORE_TASKS = "tests.benchmarks.window_tasks"


class PaintCounter(QObject):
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


class StallTimer(QTimer):
    def __init__(self):
        super().__init__(interval=STALL_TIMER_MS, timerType=Qt.TimerType.PreciseTimer)
        self._fired_at = [time.perf_counter()]
        self.timeout.connect(lambda: self._fired_at.append(time.perf_counter()))
        self.start()

    def stalls(self):
        """Returns how late the timer fired each time, which is how long a key would have waited."""
        self.stop()
        return [
            max(0, 1000 * (b - a) - STALL_TIMER_MS) for a, b in itertools.pairwise(self._fired_at)
        ]


def memory_mib(kind="VmRSS"):
    """Returns the resident memory on Linux. Elsewhere that would take another library."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if kind in line), None)


def empty_window():
    application, window = QApplication([]), QWidget()
    painted = PaintCounter(window)
    window.show()
    painted.wait()
    print(json.dumps({"shown_at": time.time(), "memory": memory_mib()}))
    application.quit()


def product(folder, task=None, *arguments):
    """Runs the shell command itself, with this in place of its event loop."""
    from ui.shell.main import cli

    def drive(*_):
        sign_in_window = next(w for w in QApplication.topLevelWidgets() if w.isVisible())
        PaintCounter(sign_in_window).wait()
        figures = {"shown_at": time.time()}
        figures["sign_in"], window = _sign_in(sign_in_window)
        window.sounder.sound = lambda *_: None
        if task:
            if window.width() < LAPTOP[0]:
                # The offscreen display is too small for the layouts.
                window.showNormal()
                window.resize(*LAPTOP)
            figures |= (TASKS.get(task) or resolve_name(f"{_MORE_TASKS}:{task}"))(
                window, *arguments
            )
        memory, files = memory_mib(), memory_mib("RssFile")
        print(json.dumps(figures | {"memory": memory, "own memory": memory and memory - files}))
        window.close()
        return 0

    QApplication.exec = drive
    cli(["--data", folder])


def idle(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def _sign_in(sign_in_window):
    """Times signing in, a second after the window shows, as if a password had been typed."""
    idle(1)
    sign_in_window.user.setText(OPERATOR)
    sign_in_window.password.setText(PASSWORD)
    began = time.perf_counter()
    sign_in_window.submit()
    window = next(w for w in QApplication.topLevelWidgets() if hasattr(w, "workspace"))
    PaintCounter(window.workspace.dispatch.first_focus()).wait()
    return 1000 * (time.perf_counter() - began), window


def typing(window, units, pauses, whole=None):
    """Enters one command after each pause, and gives the time from Enter to the repaint."""
    from tests.benchmarks.stores import caller_for

    line, caller = window.workspace.command.line, caller_for(window.console.session, 4)
    painted, texts = (
        PaintCounter(line),
        (t for _ in itertools.count() for t in caller.whole_call(units)),
    )
    line.setFocus()
    for pause, text in zip(pauses, texts, strict=False):
        line.setText(text)
        idle(pause)
        yield press_enter(line, painted, whole)


class Stamp(QObject):
    """Notes when Qt has painted what is now out of date, and put it on the screen."""

    def __init__(self):
        super().__init__()
        self.at = None
        QApplication.postEvent(
            self, QEvent(QEvent.Type.User), Qt.EventPriority.LowEventPriority.value
        )

    def customEvent(self, event):
        self.at = time.perf_counter()

    def wait(self):
        while self.at is None:
            QApplication.processEvents()
        return self.at


def press(widget, key, letter=""):
    """Gives the times from a key to its paint, and to the paint of all that waited for that."""
    from PySide6.QtGui import QKeyEvent

    began = time.perf_counter()
    QApplication.sendEvent(
        widget, QKeyEvent(QEvent.Type.KeyPress, key, Qt.KeyboardModifier(0), letter)
    )
    return [1000 * (Stamp().wait() - began) for _ in range(2)]


def press_enter(line, painted, whole=None):
    """Gives the time to the repainted lists, units and receipt.

    To `whole` it adds the time until the selected call and its recommendation are painted too.
    """
    paints, (board, rest) = painted.count, press(line, Qt.Key.Key_Return)
    # A command that is refused stays in the line.
    assert not line.text(), line.text()
    assert painted.count > paints
    if whole is not None:
        whole.append(rest)
    return board


def _connect(window, address):
    from msgspec.structs import replace

    window.sharing.network = replace(window.sharing.network, connect=(address,))


def _work(window, commands):
    from tests.benchmarks.stores import FREE_UNITS

    pauses = (PAUSE_SECONDS if n % 100 else LULL_SECONDS for n in range(int(commands)))
    whole, stall_timer = [], StallTimer()
    enter = list(typing(window, FREE_UNITS, pauses, whole))
    return {"enter": enter, "whole": whole, "stalls": stall_timer.stalls()}


def _shared_work(window, address, commands):
    _connect(window, address)
    figures = _work(window, commands)
    # The peer may yet have to pull the last of them.
    idle(LULL_SECONDS)
    return figures


def _catch_up(window, address, events):
    from tests.benchmarks.stores import SPARE_UNITS

    log = window.console.session.log

    def from_others():
        # The others' chains reach their ends early, since the board's events come first.
        with log.journal.reading():
            own = log.holdings.heads(log.identity.position)
            return log.journal.last_arrival - sum(own.values())

    def note_the_end():
        if not ended and from_others() >= whole:
            ended.append(time.perf_counter())

    def pauses():
        while not ended:
            assert time.perf_counter() - began < DEADLINE_SECONDS, "It never caught up."
            yield TYPIST_SECONDS

    idle(LULL_SECONDS)
    stall_timer, ended, watch = StallTimer(), [], QTimer(interval=WATCH_MS)
    watch.timeout.connect(note_the_end)
    watch.start()
    whole, began = from_others() + int(events), time.perf_counter()
    _connect(window, address)
    enter = list(typing(window, SPARE_UNITS, pauses()))
    seconds = ended[0] - began
    # Showing the last of them counts too.
    idle(1)
    return {"seconds": seconds, "enter": enter, "stalls": stall_timer.stalls()}


def _map(window):
    from tests.benchmarks.stores import FREE_UNITS

    # A turn may end with a call half done, so each has units of its own.
    unit_groups = (FREE_UNITS[turn::3] for turn in range(3))

    def enter():
        return list(typing(window, next(unit_groups), [MAP_PAUSE_SECONDS] * MAP_COMMANDS))

    window.showNormal()
    window.resize(*LAPTOP)
    entered = {"never opened": enter()}
    before, stall_timer, began = memory_mib(), StallTimer(), time.perf_counter()
    window.workspace.show_page("Map")
    canvas = window.workspace.map.panel.canvas
    _until_sharp(canvas)
    figures = {"open": 1000 * (time.perf_counter() - began), "stalls": stall_timer.stalls()}
    moves, whole = {}, canvas.view
    for name, meters in {"county": whole.meters_per_pixel, "town": 6, "street": 0.7}.items():
        view = whole.zoomed(whole.meters_per_pixel / meters, whole.size / 2)
        turns = [cmath.rect(1, frame / 25) for frame in range(MAP_FRAMES)]
        moves[f"pan {name}"] = _frames(canvas, [view.panned(300 * turn) for turn in turns])
        zooms = [view.zoomed(2**turn.imag, view.size / 3) for turn in turns]
        moves[f"zoom {name}"] = _frames(canvas, zooms)
    canvas.fit()
    window.workspace.map.panel.window_button.click()
    _until_sharp(canvas)
    entered["in its window"] = enter()
    window.workspace.map.panel.window().close()
    entered["hidden"] = enter()
    return figures | {"before": before, "moves": moves, "enter": entered}


def _until_sharp(canvas):
    while not canvas.backdrop.picture or canvas.backdrop.picture.request.visible != canvas.view:
        idle(0.005)


def _frames(canvas, views):
    """Times each frame from when its move was due, at 60 a second, until it is on the screen."""
    painted, loop, times, due = PaintCounter(canvas), QEventLoop(), [], time.perf_counter()
    timer = QTimer(singleShot=True, timerType=Qt.TimerType.PreciseTimer)

    def move():
        paints, began = painted.count, min(due, time.perf_counter())
        canvas.look_at(views[len(times)])
        QApplication.sendPostedEvents()
        painted.wait(paints)
        times.append(1000 * (time.perf_counter() - began))
        loop.quit()

    timer.timeout.connect(move)
    for _ in views:
        due = max(due + 1 / 60, time.perf_counter())
        timer.start(max(0, int(1000 * (due - time.perf_counter()))))
        loop.exec()
    stopped = time.perf_counter()
    _until_sharp(canvas)
    return times, 1000 * (time.perf_counter() - stopped)


def _nine_days(window, calls_a_day):
    from tests.benchmarks.nine_days import work_nine_days

    return work_nine_days(window, calls_a_day)


TASKS = {
    "map": _map,
    "work": _work,
    "shared-work": _shared_work,
    "catch-up": _catch_up,
    "nine-days": _nine_days,
}

if __name__ == "__main__":
    product(*sys.argv[1:]) if sys.argv[1:] else empty_window()
