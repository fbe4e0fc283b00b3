"""What differs in the packaged program, which brings its own Python and libraries."""

import os
import re
import sys
from pathlib import Path
from typing import Final

PORTABLE_FOLDER: Final = "data"
# These would load another Qt's plugins, or another PROJ's database.
_OF_OTHER_SOFTWARE: Final = (
    "QT_PLUGIN_PATH",
    "QT_QPA_PLATFORM_PLUGIN_PATH",
    "PROJ_DATA",
    "PROJ_LIB",
)
_TRACKER: Final = r"from multiprocessing\.resource_tracker import main;main\((\d+)\)"


def is_packaged() -> bool:
    return hasattr(sys, "frozen")


def portable_folder() -> Path | None:
    """Returns the folder `data` beside the program, if any. It holds the records on a USB stick."""
    beside = Path(sys.executable).with_name(PORTABLE_FOLDER)
    return beside if is_packaged() and beside.is_dir() else None


def system_environment() -> dict[str, str]:
    """Returns the environment for a system program, which must not load our libraries."""
    environment = dict(os.environ)
    if is_packaged():
        environment.pop("LD_LIBRARY_PATH", None)
        if before := environment.pop("LD_LIBRARY_PATH_ORIG", None):
            environment["LD_LIBRARY_PATH"] = before
    return environment


def begin() -> None:
    """Prepares the process first, in place of PyInstaller's hooks for Qt and multiprocessing."""
    for variable in _OF_OTHER_SOFTWARE:
        os.environ.pop(variable, None)
    _run_if_child_process()


def _run_if_child_process() -> None:
    """Does a child process's work and exits, if `multiprocessing` has started this process.

    With no Python to start, it starts this program again. PyInstaller's own hook for that slows
    every start, and executes text from the command line.
    """
    arguments = sys.argv[1:]
    if arguments[:1] == ["--multiprocessing-fork"]:
        from multiprocessing import spawn

        spawn.freeze_support()
    elif arguments[-2:-1] == ["-c"] and (tracker := re.fullmatch(_TRACKER, arguments[-1])):
        from multiprocessing import resource_tracker

        resource_tracker.main(int(tracker[1]))
        sys.exit()
