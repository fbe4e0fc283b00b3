"""The real window, with commands typed while hazards are imported. It prints JSON."""

import sys
import time
from itertools import repeat, takewhile
from pathlib import Path

from tests.benchmarks import window as measuring
from tests.benchmarks.stores import FREE_UNITS
from tests.support.shell import start

TYPIST_SECONDS = 0.25
QUIET_COMMANDS = 16


def _typed(window, units, pauses):
    stall_timer = measuring.StallTimer()
    enter = list(measuring.typing(window, units, pauses))
    return {"enter": enter, "stalls": stall_timer.stalls()}


def _measured(window, begin):
    """`begin` starts the import, and gives a function that says whether it is still running."""
    measuring.idle(measuring.LULL_SECONDS)
    quiet = _typed(window, FREE_UNITS[::2], [TYPIST_SECONDS] * QUIET_COMMANDS)
    began, is_running = time.perf_counter(), begin()
    pauses = takewhile(lambda _: is_running(), repeat(TYPIST_SECONDS))
    busy = _typed(window, FREE_UNITS[1::2], pauses)
    return {"quiet": quiet, "busy": busy, "seconds": time.perf_counter() - began}


def _in_the_window(window, path):
    """Imports in Set-up, until the list there shows them. The command line is on every page."""
    window.workspace.show_page("Set-up")
    editor = window.workspace.page("Set-up").show_section("Premise hazards")
    importer = editor.begin_import()

    def is_running():
        if importer.isVisible() and not importer.file.job.busy:
            assert importer.file.result, importer.file.job.message.text()
            importer.go.click()
        return not editor.grid.rows

    def begin():
        importer.file.open(Path(path))
        return is_running

    return _measured(window, begin)


def _in_a_shell(window, path):
    def begin():
        shell = start(window.console.session.folder.path, "import", "hazards", path)

        def is_running():
            assert not shell.poll(), shell.stderr.read()
            return shell.returncode is None

        return is_running

    return _measured(window, begin)


if __name__ == "__main__":
    measuring.TASKS |= {"window": _in_the_window, "shell": _in_a_shell}
    measuring.product(*sys.argv[1:])
