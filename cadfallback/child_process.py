"""Reading someone's file in a process of its own.

A library that crashes on it, or that fills the memory with what it unpacks to, then ends only
that process, and calls can still be taken.
"""

import multiprocessing
import os
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Final, NamedTuple, TypeVar, cast

import psutil

from cadfallback import limits
from cadfallback.errors import Problem, Refused
from cadfallback.progress import Progress, no_progress
from cadfallback.wording import mebibytes

if sys.platform == "win32":
    from multiprocessing.connection import PipeConnection as Connection
else:
    from multiprocessing.connection import Connection

T = TypeVar("T")

_POLL_SECONDS: Final = 0.05
_NICENESS: Final = 5
_STANDARD_ERROR: Final = 2


class ChildBug(Exception):
    """A bug in the child. It has the exception's kind and where it arose, but not its text."""

    def __init__(self, places: str) -> None:
        super().__init__(places)
        self.places = places


class _Done(NamedTuple):
    result: object


def read_in_child_process(
    name: str, work: Callable[[Progress], T], progress: Progress = no_progress, most_bytes: int = 0
) -> T:
    """Runs the work in a child process, and returns its result through a pipe.

    `most_bytes` lowers the usual limit on the child's memory.
    """
    if multiprocessing.current_process().daemon:
        return work(progress)
    most_bytes = min(most_bytes or limits.READER_BYTES, psutil.virtual_memory().total // 2)
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=_work, args=(theirs, work), daemon=True)
    with ours:
        with theirs:
            child.start()
        try:
            return cast(T, _awaited(ours, lambda: _memory_of(child.pid) > most_bytes, progress))
        except (EOFError, OSError, MemoryError):
            raise Refused(
                "reader-stopped",
                f"The reading of {name} stopped short: the file is damaged, or needs more memory "
                f"than this computer has free or than the limit of {mebibytes(most_bytes)}. "
                "Nothing was changed. Have it exported again, in another format or in parts.",
            ) from None
        finally:
            child.kill()
            child.join()


def _awaited(pipe: Connection, is_too_large: Callable[[], bool], progress: Progress) -> object:
    reached = 0, 1
    while not is_too_large():
        # Also while the child is silent, since this is where a cancel is noticed.
        progress(*reached)
        message = pipe.recv() if pipe.poll(_POLL_SECONDS) else reached
        if isinstance(message, Exception):
            raise message
        if isinstance(message, _Done):
            return message.result
        reached = message
    raise MemoryError


def _memory_of(pid: int | None) -> int:
    """Returns the memory that a process uses.

    On Windows it adds the children's, since a virtual environment's Python only starts the real
    one.
    """
    with suppress(psutil.Error):
        child = psutil.Process(pid)
        family = [child, *child.children()] if sys.platform == "win32" else [child]
        return sum(int(process.memory_info().rss) for process in family)
    return 0


def _work(pipe: Connection, work: Callable[[Progress], object]) -> None:
    # Ctrl+C reaches both processes, and it is the parent that tidies up.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(OSError):
        # A library's last words may quote the file, and so a caller.
        os.dup2(os.open(os.devnull, os.O_WRONLY), _STANDARD_ERROR)
    try:
        _lower_priority()
        pipe.send(_Done(work(lambda done, total: pipe.send((done, total)))))
    except (BrokenPipeError, MemoryError):
        pipe.close()
    except Problem as problem:
        pipe.send(Refused(problem.code, str(problem)))
    except Exception as error:
        places = traceback.format_tb(error.__traceback__)
        pipe.send(ChildBug("".join([*places, type(error).__name__])))


def _lower_priority() -> None:
    """Lowers this process's priority, so that calls can be taken on a laptop with few cores."""
    with suppress(psutil.Error):
        if sys.platform == "win32":
            psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            psutil.Process().nice(_NICENESS)
