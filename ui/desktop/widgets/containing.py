"""Keeping a bug in one part of the window from the parts around it."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from PySide6.QtCore import QTimer


@contextmanager
def contained() -> Iterator[None]:
    """Lets the code after the block run, and raises the block's exception later.

    The window's exception hook then reports it.
    """
    try:
        yield
    except Exception as error:
        QTimer.singleShot(0, partial(_raise, error))


def _raise(error: Exception) -> None:
    raise error
