"""How a long job reports its progress, and is told to stop."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from typing import TypeAlias, TypeVar

from cadfallback.errors import Problem

T = TypeVar("T")

Progress: TypeAlias = Callable[[int, int], None]
"""Called with how much is done and how much there is. It may raise Canceled."""


class Canceled(Problem):
    def __init__(self) -> None:
        super().__init__("Canceled.")


def no_progress(done: int, total: int) -> None:
    """Ignores the progress of work that nobody is waiting on."""


def with_progress(items: Collection[T], progress: Progress) -> Iterator[T]:
    for done, item in enumerate(items):
        progress(done, len(items))
        yield item


def past_canceling(progress: Progress) -> Progress:
    """Gives the progress for the part of a job that must be finished once it has begun."""

    def report(done: int, total: int) -> None:
        with suppress(Canceled):
            progress(done, total)

    return report
