"""Failed sign-ins. They happen before the store is open, and wait beside the key file."""

import os
from pathlib import Path
from typing import Final

import msgspec
from msgspec.structs import replace

from cadfallback.clock import MINUTE_MS, Instant
from cadfallback.errors import Problem
from cadfallback.files import written_whole
from cadfallback.log.folder import DataFolder

FAILURES_TO_LOCK: Final = 5
"""This many wrong passwords in a row, at one position, lock the account."""
LOCK_MINUTES: Final = 5

_MOST_KEPT: Final = 200
_MOST_BYTES: Final = 1 << 20


class FailedSignIn(msgspec.Struct, frozen=True):
    id: str
    who: str
    """Only ever a name from the key file or from the program: what was typed may be a password."""
    at: Instant


class FailureStreak(msgspec.Struct, frozen=True):
    """One account's wrong passwords in a row."""

    length: int
    last: FailedSignIn
    earlier_lock: FailedSignIn | None = None
    """The last failure of the streak before this one, whose lock is not yet in the store."""

    @property
    def lock(self) -> FailedSignIn | None:
        """Returns the failure that locked the account, if one has."""
        return self.last if self.length >= FAILURES_TO_LOCK else self.earlier_lock


class FailedSignIns(msgspec.Struct, frozen=True):
    """The content of the file of failed sign-ins."""

    waiting: tuple[FailedSignIn, ...] = ()
    """Not yet in the audit, oldest first."""
    dropped: int = 0
    """How many more there were before those."""
    runs: dict[str, FailureStreak] = {}

    def is_locked_out(self, user: str) -> bool:
        return user in self.runs and self.runs[user].length >= FAILURES_TO_LOCK


_unsaved: dict[Path, FailedSignIns] = {}
"""What could not be written still holds until the program ends."""


def read_failures(folder: DataFolder) -> FailedSignIns:
    if folder.path in _unsaved:
        return _unsaved[folder.path]
    try:
        with folder.failed_sign_ins.open("rb") as stream:
            return msgspec.json.decode(stream.read(_MOST_BYTES), type=FailedSignIns)
    except (OSError, ValueError, RecursionError, msgspec.MsgspecError):
        return FailedSignIns()


def count_failure(folder: DataFolder, who: str, at: Instant, *, is_account: bool) -> FailedSignIns:
    failures, failure = read_failures(folder), FailedSignIn(os.urandom(8).hex(), who, at)
    waiting, runs = (*failures.waiting, failure), dict(failures.runs)
    if is_account:
        runs[who] = _continued(runs.get(who), failure)
    dropped = failures.dropped + len(waiting[:-_MOST_KEPT])
    _write(folder, failures := FailedSignIns(waiting[-_MOST_KEPT:], dropped, runs))
    return failures


def has_lapsed(locked_at: Instant, now: Instant) -> bool:
    """Says whether a lock's time is up. One that is dated far ahead is from a wrong clock."""
    return abs(now - locked_at) >= LOCK_MINUTES * MINUTE_MS


def _continued(streak: FailureStreak | None, failure: FailedSignIn) -> FailureStreak:
    """Adds a failure to a streak. Tries during a lock do not count, and then five more do."""
    if streak is None:
        return FailureStreak(1, failure)
    if streak.length < FAILURES_TO_LOCK:
        return FailureStreak(streak.length + 1, failure, streak.earlier_lock)
    return (
        FailureStreak(1, failure, streak.last) if has_lapsed(streak.last.at, failure.at) else streak
    )


def remove_audited(folder: DataFolder, audited: tuple[FailedSignIn, ...]) -> None:
    """Removes failures that have been audited. Another process may have added more meanwhile."""
    failures = read_failures(folder)
    _write(
        folder,
        FailedSignIns(
            tuple(one for one in failures.waiting if one not in audited), 0, failures.runs
        ),
    )


def end_streak(folder: DataFolder, user: str) -> None:
    if user in (failures := read_failures(folder)).runs:
        runs = {name: streak for name, streak in failures.runs.items() if name != user}
        _write(folder, replace(failures, runs=runs))


def _write(folder: DataFolder, failures: FailedSignIns) -> None:
    """Writes the file, or keeps it in memory: a failing disk must keep nobody from signing in."""
    try:
        if failures == FailedSignIns():
            # This works on a full disk, where writing an empty file would not.
            folder.failed_sign_ins.unlink(missing_ok=True)
        else:
            with written_whole(folder.failed_sign_ins) as stream:
                stream.write(msgspec.json.encode(failures))
        _unsaved.pop(folder.path, None)
    except (Problem, OSError):
        _unsaved[folder.path] = failures
