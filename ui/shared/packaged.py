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
    """A folder named `data` beside the program keeps the records there, as on a USB stick."""
    beside = Path(sys.executable).with_name(PORTABLE_FOLDER)
    return beside if is_packaged() and beside.is_dir() else None


def system_environment() -> dict[str, str]:
    """For starting one of the system's own programs, which must not load our libraries."""
    environment = dict(os.environ)
    if is_packaged():
        environment.pop("LD_LIBRARY_PATH", None)
        if before := environment.pop("LD_LIBRARY_PATH_ORIG", None):
            environment["LD_LIBRARY_PATH"] = before
    return environment


def begin() -> None:
    """Comes first, in place of PyInstaller's hooks for Qt and multiprocessing."""
    for variable in _OF_OTHER_SOFTWARE:
        os.environ.pop(variable, None)
    _turn_aside_if_child()


def _turn_aside_if_child() -> None:
    """With no Python to start, `multiprocessing` starts this program again, to end in here.

    PyInstaller's own hook for this slows every start, and executes text from the command line.
    """
    arguments = sys.argv[1:]
    if arguments[:1] == ["--multiprocessing-fork"]:
        from multiprocessing import spawn

        spawn.freeze_support()
    elif arguments[-2:-1] == ["-c"] and (tracker := re.fullmatch(_TRACKER, arguments[-1])):
        from multiprocessing import resource_tracker

        resource_tracker.main(int(tracker[1]))
        sys.exit()
