"""The real window, with commands typed while hazards are imported. It prints JSON."""

import sys
import time
from itertools import repeat, takewhile
from pathlib import Path

from tests.benchmarks.stores import FREE_UNITS, SPARE_UNITS
from tests.benchmarks.window import LULL_SECONDS, TASKS, StallTimer, idle, product, typing
from tests.benchmarks.window_tasks import beside

TYPIST_SECONDS = 0.25
QUIET_COMMANDS = 16


def _typed(window, units, pauses):
    stall_timer = StallTimer()
    enter = list(typing(window, units, pauses))
    return {"enter": enter, "stalls": stall_timer.stalls()}


def _quiet_then(window, busy):
    idle(LULL_SECONDS)
    quiet = _typed(window, FREE_UNITS[len(SPARE_UNITS) :], [TYPIST_SECONDS] * QUIET_COMMANDS)
    began = time.perf_counter()
    return {"quiet": quiet, "busy": busy(), "seconds": time.perf_counter() - began}


def _in_the_window(window, path):
    """Imports in Set-up, until the list there shows them. The command line is on every page."""
    window.workspace.show_page("Set-up")
    editor = window.workspace.page("Set-up").show_section("Premise hazards")
    importer = editor.begin_import()

    def is_running(_):
        if importer.isVisible() and not importer.file.job.busy:
            assert importer.file.result, importer.file.job.message.text()
            importer.go.click()
        return not editor.grid.rows

    def busy():
        importer.file.open(Path(path))
        return _typed(window, SPARE_UNITS, takewhile(is_running, repeat(TYPIST_SECONDS)))

    return _quiet_then(window, busy)


def _in_a_shell(window, path):
    folder = window.console.session.folder.path
    return _quiet_then(window, lambda: beside(window, folder, "import", "hazards", path))


if __name__ == "__main__":
    TASKS.update(window=_in_the_window, shell=_in_a_shell)
    product(*sys.argv[1:])
