"""Logs a bug for whoever will fix it, without anything that a caller said."""

import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Final

from cadfallback import __version__
from cadfallback.log.folder import DataFolder

_LARGEST_LOG_BYTES: Final = 1 << 20
# A bug in a paint or a timer comes many times a second, and would push all others out of the log.
_REPEAT_AFTER: Final = timedelta(minutes=10)

_logged_at: dict[tuple[Path, str], datetime] = {}


def report_bug(folder: DataFolder, error: BaseException) -> str:
    """Logs where it happened, and returns what to tell the operator.

    The exception's own text is left out, because it may quote a caller.
    """
    kind, log = type(error).__name__, folder.fault_log
    places = "".join(traceback.format_tb(error.__traceback__))
    # An error from a child process carries that process's traceback.
    places += getattr(error, "places", "")
    now, entry = datetime.now(UTC), f"{__version__} {kind}\n{places}\n"
    with suppress(OSError):
        if (log, entry) not in _logged_at or abs(now - _logged_at[log, entry]) > _REPEAT_AFTER:
            full = log.exists() and log.stat().st_size > _LARGEST_LOG_BYTES
            with log.open("w" if full else "a", encoding="utf-8") as stream:
                stream.write(f"{now.isoformat()} {entry}")
            _logged_at[log, entry] = now
    return (
        f"That failed because of a fault in CAD Fallback ({kind}). What was saved before is safe. "
        f"Try again, and send {log} to whoever supports you."
    )


@contextmanager
def uncaught_bugs_reported(folder: DataFolder) -> Iterator[None]:
    """Reports the bugs that nothing catches, on any thread. Python would print their own text."""

    def report(error: BaseException | None) -> None:
        if error is not None and not isinstance(error, SystemExit):
            text = report_bug(folder, error)
            # A packaged window has no standard error.
            with suppress(AttributeError, OSError, ValueError):
                sys.stderr.write(f"{text}\n")

    before = sys.excepthook, sys.unraisablehook, threading.excepthook
    sys.excepthook = lambda _, error, __: report(error)
    sys.unraisablehook = lambda uncaught: report(uncaught.exc_value)
    threading.excepthook = lambda uncaught: report(uncaught.exc_value)
    try:
        yield
    finally:
        sys.excepthook, sys.unraisablehook, threading.excepthook = before
