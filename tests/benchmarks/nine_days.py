"""Nine days of an outage in the real window, on a clock that is moved by hand.

`work_nine_days` runs in the window's process, and `nine_day_rows` starts it and reads its figures.
"""

import gc
import sys
import time
from collections import deque
from statistics import median

from PySide6.QtCore import QObject, Qt
from PySide6.QtTest import QTest

from cadfallback.clock import DAY_MS, system_clock
from tests.benchmarks.rows import percentile
from tests.benchmarks.stores import UNITS, caller_for, new_store
from tests.benchmarks.window import LULL_SECONDS, PaintCounter, idle, memory_mib, press_enter
from tests.benchmarks.window_runner import in_a_window
from tests.ui.desktop.user import focus, press, type_text
from ui.desktop.console.jobs import running_jobs

DAYS = 9
CALLS_A_DAY = 1000
OPEN_AT_ONCE = 12
CALLS_TO_A_CARD = 10
CALLS_TO_A_LOOK = 10
CALLS_TO_A_TAB = 50
CALLS_TO_A_LULL = 500
TABS = ("Desks", "Records", "Plans", "Hand-back", "Set-up", "Guide")
# The first day opens each tab for the first time, so the second is the one to compare with.
MOST_MEMORY_GROWTH = 1.05
MOST_SLOWING = 1.2


class Clock:
    def __init__(self):
        self.now = system_clock()

    def __call__(self):
        return self.now


class Dispatcher:
    """Takes a call, sends units, and clears the oldest call, with a look round now and then."""

    def __init__(self, window, calls_a_day):
        self.window, self.workspace = window, window.workspace
        self.line = self.workspace.command.line
        self.clock = window.console.session.log.clock = Clock()
        self.caller = caller_for(window.console.session, 9)
        self.free, self.busy = deque(UNITS), deque()
        self.painted, self.call_ms = PaintCounter(self.line), DAY_MS // calls_a_day
        self.wall, self.processor, self.ticks, self.loops = [], [], [], []

    def work(self, number):
        # The other keys go straight to their widgets, and would not put off the idle lock.
        QTest.keyClick(self.window.windowHandle(), Qt.Key.Key_Shift)
        began, chance = self.clock.now, self.caller.chance
        if number % CALLS_TO_A_CARD:
            self.enter(self.caller.new_call())
        else:
            self.fill_in_a_card()
        sent = [self.free.popleft() for _ in range(chance.choice((1, 1, 2)))]
        self.busy.append(sent)
        for verb in ("D LAST", "ER"):
            self.enter(f"{verb} {' '.join(sent)}")
        if number % 4 == 0:
            self.enter(f"NOTE LAST; {self.caller.narrative()}")
        if len(self.busy) >= OPEN_AT_ONCE // 2:
            self.enter(f"AR {' '.join(self.busy[-(OPEN_AT_ONCE // 2)])}")
        if len(self.busy) > OPEN_AT_ONCE:
            self.free += (done := self.busy.popleft())
            self.enter(f"CL {' '.join(done)}; REPORT")
        if number % CALLS_TO_A_LOOK == 5:
            self.press("F4", "Down", "F6", "Down", "Shift+F9", "Esc")
        if number % CALLS_TO_A_TAB == 0:
            self.visit(TABS[number // CALLS_TO_A_TAB % len(TABS)])
        if number % CALLS_TO_A_LULL == 0:
            idle(LULL_SECONDS)
        self.loops.append(_fixed_loop_ms())
        self.clock.now = began + self.call_ms

    def enter(self, text):
        self.clock.now += self.call_ms // 8
        began = time.thread_time()
        self.window.console.live.refresh()
        self.ticks.append(1000 * (time.thread_time() - began))
        self.line.setFocus()
        self.line.setText(text)
        idle(0)
        began = time.thread_time()
        self.wall.append(press_enter(self.line, self.painted))
        self.processor.append(1000 * (time.thread_time() - began))

    def fill_in_a_card(self):
        kind, location, name, *_ = self.caller.new_call().removeprefix("NEW ").split("; ")
        card = self.workspace.dispatch.card
        card.new_card()
        for field, text in {"location": location, "type": kind, "caller_name": name[5:]}.items():
            card.fields.edits[field].setFocus()
            type_text(text)
            assert card.save()
        card.fields.narrative.setFocus()
        type_text(self.caller.narrative()[:30])
        card.send()
        assert card.draft.call_id, card.message.text()

    def press(self, *keys):
        for key in keys:
            if focus() is not None:
                press(key)
            idle(0)

    def visit(self, tab):
        self.workspace.show_page(tab)
        if tab == "Records":
            self.workspace.page(tab).query.setText(self.caller.narrative().split()[0])
        idle(0.05)
        while running_jobs(self.window):
            idle(0.02)
        self.workspace.show_page("Dispatch")

    def end_the_day(self):
        figures = {
            "memory": memory_mib(),
            "median": median(self.wall),
            "p99": percentile(self.wall, 99),
            "processor": median(self.processor),
            "processor_p99": percentile(self.processor, 99),
            "tick": median(self.ticks),
            "loop": median(self.loops),
            "commands": len(self.wall),
            "python_objects": len(gc.get_objects()),
            "qt_objects": len(self.window.findChildren(QObject)),
        }
        self.wall, self.processor, self.ticks, self.loops = [], [], [], []
        return figures


def _fixed_loop_ms():
    """Times a fixed loop, since a shared processor is twice as slow at some times as at others."""
    began = time.thread_time()
    sum(n * n for n in range(30_000))
    return 1000 * (time.thread_time() - began)


def work_nine_days(window, calls_a_day):
    dispatcher, days = Dispatcher(window, int(calls_a_day)), []
    for day in range(1, DAYS + 1):
        for number in range(int(calls_a_day)):
            dispatcher.work(number)
        days.append(dispatcher.end_the_day())
        print(f"Day {day}:", *(f"{k} {v or 0:.5g}" for k, v in days[-1].items()), file=sys.stderr)
    return {"days": days}


def nine_day_rows(scratch, calls_a_day):
    new_store(scratch / "nine-days", system_clock).close()
    days = in_a_window(scratch / "nine-days", "nine-days", calls_a_day or CALLS_A_DAY)["days"]
    for number, day in enumerate(days, start=1):
        note = (
            f"p99 {day['p99']:.0f}; processor {day['processor']:.1f}, "
            f"p99 {day['processor_p99']:.0f}; {day['memory'] or 0:.1f} MiB"
        )
        yield f"Day {number}: Enter to repaint, median", day["median"], None, "ms", note
    second, last = days[1], days[-1]
    before, after = (day["processor"] / day["loop"] for day in (second, last))
    yield (
        "Its processor time on the last day",
        after,
        MOST_SLOWING * before,
        "loops",
        "against day 2",
    )
    if last["memory"] is not None:
        most = MOST_MEMORY_GROWTH * second["memory"]
        yield "Memory on the last day", last["memory"], most, "MiB", "against day 2"
