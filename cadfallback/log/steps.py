"""Long work on the store, done in steps so that a call never waits for it."""

from collections.abc import Callable, Iterable, Sized
from typing import TypeVar

from cadfallback.log.log import Log
from cadfallback.progress import Progress, no_progress

T = TypeVar("T")


def in_steps(
    log: Log,
    items: Iterable[T],
    do: Callable[[T], object],
    progress: Progress = no_progress,
    total: int = 0,
) -> None:
    """Does each item, as many to a transaction as fit before it must end.

    A failure keeps the steps before it. `progress` is called between steps, since whatever it
    waits for, such as a terminal that is paused, would hold up every call.
    """
    total = total or (len(items) if isinstance(items, Sized) else 0)
    numbered = enumerate(items)
    for done, first in numbered:
        progress(done, max(total, done + 1))
        with log.step():
            do(first)
            while not log.store.is_step_over and (following := next(numbered, None)):
                do(following[1])
