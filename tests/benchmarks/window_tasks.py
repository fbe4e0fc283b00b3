"""More that `window.py` can do in the window: keystrokes, a long call, the pages, and a flood."""

import time
from subprocess import DEVNULL

from PySide6.QtCore import Qt

from tests.benchmarks.stores import SPARE_UNITS, caller_for
from tests.benchmarks.window import (
    PAUSE_SECONDS,
    PaintCounter,
    StallTimer,
    Stamp,
    idle,
    press,
    press_enter,
    typing,
)
from tests.support.agency import OPERATOR
from tests.support.shell import start
from ui.desktop.console.jobs import running_jobs
from ui.desktop.pages.sections.page import SectionPage
from ui.desktop.pages.sections.section import Section

ENTRIES = 150
TYPED_CALLS = 4


def _keys(widget, text):
    widget.setFocus()
    for letter in text:
        idle(PAUSE_SECONDS)
        yield press(widget, Qt.Key.Key_unknown, letter)[-1]


def _commands_typed(line, texts):
    painted = PaintCounter(line)
    for text in texts:
        yield from _keys(line, text)
        press_enter(line, painted)


def _card_typed(card, caller):
    card.new_card()
    kind, location, name, phone, note = caller.new_call().removeprefix("NEW ").split("; ")
    typed = {"location": location, "type": kind, "caller_name": name, "caller_phone": phone}
    for field, text in typed.items():
        yield from _keys(card.fields.edits[field], text.rpartition("=")[2])
    yield from _keys(card.fields.narrative, note.removeprefix("note="))
    assert card.send()


def keystrokes(window):
    line, card = window.workspace.command.line, window.workspace.dispatch.card
    caller = caller_for(window.console.session, 5)
    texts = (text for _ in range(TYPED_CALLS) for text in caller.whole_call(SPARE_UNITS))
    return {
        "line": list(_commands_typed(line, texts)),
        "card": [ms for _ in range(TYPED_CALLS) for ms in _card_typed(card, caller)],
    }


def long_call(window, call_id):
    """Times entries on the long call and on new ones by turns, and then keys that name it."""
    console, line, card = (
        window.console,
        window.workspace.command.line,
        window.workspace.dispatch.card,
    )
    call, caller = console.board.calls[call_id], caller_for(console.session, 6)
    painted, figures = (
        PaintCounter(line),
        {"long": [], "new": [], "long whole": [], "new whole": []},
    )
    figures["select"] = _painted_ms(console.selection.select, call_id)

    def enter(text, whole=None):
        line.setText(text)
        idle(PAUSE_SECONDS)
        return press_enter(line, painted, whole)

    line.setFocus()
    for _ in range(ENTRIES // 10):
        enter(caller.new_call())
        for name, number in (("new", "LAST"), ("long", call.number)):
            enter(f"NOTE {number}; selects it")
            for _ in range(10):
                text = f"NOTE {number}; {caller.narrative()}"
                figures[name].append(enter(text, figures[f"{name} whole"]))
    texts = [f"NOTE {call.number}; {caller.narrative()}", *(f"AR {u}" for u in call.unit_names[:9])]
    figures["line"] = list(_commands_typed(line, texts))
    card.edit_call(call_id)
    figures["card"] = list(_keys(card.fields.narrative, f"{caller.narrative()} " * 2))
    return figures


def _painted_ms(action, *arguments):
    began = time.perf_counter()
    action(*arguments)
    return [1000 * (Stamp().wait() - began) for _ in range(2)][-1]


def pages(window):
    """Times the first opening of each page and section, and its refresh, until it is painted."""
    workspace, opened, refreshed = window.workspace, {}, {}

    def refresh(part):
        for section in (part, *part.findChildren(Section)):
            if isinstance(section, Section):
                section.refresh()

    for name in workspace.top_bar.tabs:
        opened[name] = _painted_ms(workspace.show_page, name)
        page = workspace.page(name)
        for title in page.titles if isinstance(page, SectionPage) else ():
            opened[f"{name}: {title}"] = _painted_ms(page.show_section, title)
            while running_jobs(window):
                idle(PAUSE_SECONDS)
            refreshed[f"{name}: {title}"] = _painted_ms(refresh, page.stack.currentWidget())
    return {"opened": opened, "refreshed": refreshed}


def beside(window, folder, *command):
    """Types commands while a shell command writes to the same store."""
    with start(folder, "--user", OPERATOR, *command, stdout=DEVNULL, stderr=None) as other:
        stall_timer = StallTimer()
        pauses = iter(lambda: 0.25 if other.poll() is None else None, None)
        enter = list(typing(window, SPARE_UNITS, pauses))
        idle(1)
    assert other.returncode == 0
    return {"enter": enter, "stalls": stall_timer.stalls()}
