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

STRIKES: Final = 5
"""So many wrong passwords in a row, at one position, lock the account."""
LAPSE_MINUTES: Final = 5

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
    """The last failure of a run before this one, whose lock the store has yet to hear of."""

    @property
    def lock(self) -> FailedSignIn | None:
        """The failure that locked the account, if one has."""
        return self.last if self.length >= STRIKES else self.earlier_lock


class FailedSignIns(msgspec.Struct, frozen=True):
    waiting: tuple[FailedSignIn, ...] = ()
    """Not yet in the audit, oldest first."""
    dropped: int = 0
    """How many more there were before those."""
    runs: dict[str, FailureStreak] = {}

    def is_struck_out(self, user: str) -> bool:
        return user in self.runs and self.runs[user].length >= STRIKES


_unsaved: dict[Path, FailedSignIns] = {}
"""What could not be written still holds until the program ends."""


def read_tally(folder: DataFolder) -> FailedSignIns:
    if folder.path in _unsaved:
        return _unsaved[folder.path]
    try:
        with folder.failed_sign_ins.open("rb") as stream:
            return msgspec.json.decode(stream.read(_MOST_BYTES), type=FailedSignIns)
    except (OSError, ValueError, RecursionError, msgspec.MsgspecError):
        return FailedSignIns()


def count_failure(folder: DataFolder, who: str, at: Instant, *, is_account: bool) -> FailedSignIns:
    tally, failure = read_tally(folder), FailedSignIn(os.urandom(8).hex(), who, at)
    waiting, runs = (*tally.waiting, failure), dict(tally.runs)
    if is_account:
        runs[who] = _continued(runs.get(who), failure)
    dropped = tally.dropped + len(waiting[:-_MOST_KEPT])
    _write(folder, tally := FailedSignIns(waiting[-_MOST_KEPT:], dropped, runs))
    return tally


def has_lapsed(locked_at: Instant, now: Instant) -> bool:
    """Whether a lock's time is up. One that is dated far ahead is of a wrong clock."""
    return abs(now - locked_at) >= LAPSE_MINUTES * MINUTE_MS


def _continued(run: FailureStreak | None, failure: FailedSignIn) -> FailureStreak:
    """Tries during a lock do not lengthen it, and after it there are five more."""
    if run is None:
        return FailureStreak(1, failure)
    if run.length < STRIKES:
        return FailureStreak(run.length + 1, failure, run.earlier_lock)
    return FailureStreak(1, failure, run.last) if has_lapsed(run.last.at, failure.at) else run


def strike_off(folder: DataFolder, audited: tuple[FailedSignIn, ...]) -> None:
    """It reads the file again, since another process may have failed meanwhile."""
    tally = read_tally(folder)
    _write(
        folder,
        FailedSignIns(tuple(one for one in tally.waiting if one not in audited), 0, tally.runs),
    )


def end_run(folder: DataFolder, user: str) -> None:
    if user in (tally := read_tally(folder)).runs:
        runs = {name: run for name, run in tally.runs.items() if name != user}
        _write(folder, replace(tally, runs=runs))


def _write(folder: DataFolder, tally: FailedSignIns) -> None:
    """A full or read-only disk must keep nobody from signing in."""
    try:
        if tally == FailedSignIns():
            # This works on a full disk, where writing an empty tally would not.
            folder.failed_sign_ins.unlink(missing_ok=True)
        else:
            with written_whole(folder.failed_sign_ins) as stream:
                stream.write(msgspec.json.encode(tally))
        _unsaved.pop(folder.path, None)
    except (Problem, OSError):
        _unsaved[folder.path] = tally
