"""Whether what this position knows is the present, and if not, as of when it is true."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Final, NamedTuple

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.agency.people import Job, Position
from cadfallback.clock import HOUR_MS, Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.delivery.dispatchers import Dispatchers
from cadfallback.errors import Problem
from cadfallback.log.completeness import board_warning
from cadfallback.wording import listed

UNREADABLE: Final = "This laptop cannot read its records"
NOT_SAVING: Final = "This laptop cannot store new entries"
INCOMPLETE: Final = "Entries have not reached this laptop"
REVOKED: Final = "This position has been revoked"

# A position that has been silent for longer is a spare, and not one that was lost.
_SHIFT_MS: Final = 12 * HOUR_MS


class Contact(NamedTuple):
    """Another position, as this one hears it."""

    position: Position
    is_in_touch: bool
    heard_at: Instant | None


class Freshness(NamedTuple):
    as_of: Instant | None
    """None if a position that it depends on has never been heard."""
    reasons: tuple[str, ...] = ()
    """Why it is out of date. None of them quotes a file or a call."""


class FreshnessWatch:
    """Judges a board's freshness. Keep one, since it follows who has been dispatching."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._dispatchers: Dispatchers | None = None
        self._read_at: Instant | None = None
        self._is_alone_enough = False

    def judge(self, contacts: Sequence[Contact], faults: Sequence[str] = ()) -> Freshness:
        """Takes the faults that only the caller knows of, and adds what the store shows."""
        context, reasons = self._board.context, list(faults)
        now = context.now()
        try:
            self._dispatchers = self._dispatchers or Dispatchers(context)
            self._dispatchers.follow()
            self._is_alone_enough = self._board.may_dispatch
            reasons += [INCOMPLETE] * bool(board_warning(context.agency.log))
        except Problem:
            reasons.append(UNREADABLE)
        reasons += [NOT_SAVING] * bool(context.agency.log.store.disk_fault)
        if not reasons:
            self._read_at = now
        times = [self._read_at]
        if lost := self._lost(contacts, now):
            codes = listed(one.position.code for one in lost)
            heard = [one.heard_at for one in lost if one.heard_at is not None]
            why = "Out of touch with" if heard else "Nothing has been heard from"
            reasons.append(f"{why} position{'s' * bool(lost[1:])} {codes}")
            times.append(min(heard, default=None))
        known = [at for at in times if at is not None]
        return Freshness(min(known) if known == times else None, tuple(dict.fromkeys(reasons)))

    def _lost(self, contacts: Sequence[Contact], now: Instant) -> list[Contact]:
        """Lists the silent positions at which the board may be changing."""
        usual: set[str] = set()
        with suppress(Problem):
            usual = set(map(self._dispatchers.usual, DISCIPLINES)) if self._dispatchers else usual
        silent = [one for one in contacts if not one.is_in_touch]
        recent = [one for one in silent if one.heard_at and now - one.heard_at < _SHIFT_MS]
        lost = [
            one
            for one in silent
            if one.position.key in usual or (one in recent and one.position.job is Job.DISPATCH)
        ]
        is_cut_off = len(silent) == len(contacts) and self._board.position.key not in usual
        if lost or not is_cut_off:
            return lost
        return recent or ([] if self._is_alone_enough else silent)
