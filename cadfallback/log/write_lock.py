"""Taking turns at the store's one write lock, with commands ahead of long work."""

import gc
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Final

from cadfallback.errors import StoreFault
from cadfallback.log.process_lock import process_lock

# SQLite's own waiting backs off to 100 ms, and would miss the moment that a step ends.
RETRY_SECONDS: Final = 0.0005

_STEP_SECONDS: Final = 0.05
_LOOK_SECONDS: Final = 0.004
# After this long, a step asks for its turn as a command does, or one job could shut out another.
_STEP_PATIENCE_SECONDS: Final = 0.1


class WriteLock:
    """Waits for the write lock, and tells a step of long work when to give it up.

    Whoever waits holds a second lock, on a file beside the store, which every process can see.
    """

    def __init__(self, store_path: Path) -> None:
        self._waiting_path = store_path.with_suffix(".waiting")
        self._step_ends_at = self._next_look = 0.0

    def take(self, try_to_take: Callable[[], bool], *, is_step: bool) -> None:
        """Calls `try_to_take` until it succeeds or raises."""
        asks_at = time.monotonic() + _STEP_PATIENCE_SECONDS
        while is_step and time.monotonic() < asks_at:
            if not self._is_wanted() and try_to_take():
                break
            time.sleep(RETRY_SECONDS)
        else:
            if not try_to_take():
                self._wait_in_view(try_to_take)
        now = time.monotonic()
        self._step_ends_at, self._next_look = now + _STEP_SECONDS, now + _LOOK_SECONDS

    @property
    def is_step_over(self) -> bool:
        if (now := time.monotonic()) >= self._next_look:
            self._next_look = now + _LOOK_SECONDS
            if self._is_wanted():
                self._step_ends_at = now
        return now >= self._step_ends_at

    def _wait_in_view(self, try_to_take: Callable[[], bool]) -> None:
        while True:
            with ExitStack() as stack:
                is_in_view = self._enter_waiting(stack)
                while True:
                    time.sleep(RETRY_SECONDS)
                    if try_to_take():
                        return
                    if not is_in_view:
                        break

    def _is_wanted(self) -> bool:
        if not self._waiting_path.exists():
            return False
        with ExitStack() as stack:
            return not self._enter_waiting(stack)

    def _enter_waiting(self, stack: ExitStack) -> bool:
        """Takes the second lock unless another has it. Without the file, steps end by time."""
        with suppress(StoreFault):
            return stack.enter_context(process_lock(self._waiting_path))
        return True


@contextmanager
def without_pauses() -> Iterator[None]:
    """Puts off, until the block ends, what would stop a step while it has the lock.

    That is Ctrl+Z, and Python's collector, which can take 80 ms among a large job's objects.
    """
    with ExitStack() as afterward:
        if sys.platform != "win32":
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTSTP])
            afterward.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        if gc.isenabled():
            gc.disable()
            afterward.callback(gc.enable)
        yield
