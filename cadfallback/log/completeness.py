"""Whether this store lacks events that it knows of, and the words that say so.

It knows of them from gaps in the chains, and from the outline that comes before a long catch-up, a
bundle, a join file or a backup. Both are stored, so it still knows after a restart.
"""

import math
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.clock import DAY_MS, SECOND_MS
from cadfallback.log.event import decode_header
from cadfallback.log.log import Log
from cadfallback.log.outline import (
    NOTHING_AWAITED,
    Awaited,
    Outline,
    Reach,
    awaited_in,
    furthest,
    keep_awaited,
)

_REMEDY: Final = "If they are not on their way, connect to another position or read its bundle."
BOARD_INCOMPLETE: Final = (
    "This board is not complete: entries have not reached this position, so calls and hazards may "
    f"be missing and units wrong. {_REMEDY}"
)
HISTORY_INCOMPLETE: Final = (
    "Some older entries have not reached this position, so search, reports and exports lack them."
)
_REBUILDING: Final = (
    "Older calls are still being indexed after an update or a repair ({}% done), so search and "
    "reports may miss some."
)

# The next beacon shows a lost push, and it is then asked for.
_LOST_PUSH_MS: Final = 10 * SECOND_MS
# So few, missing for so long, went with a laptop. The floor has worked round them since.
_FEW_ENTRIES: Final = 1000
_LONG_MISSING_MS: Final = DAY_MS

_SHORT: Final = """SELECT writer, whole_to, max(coalesce(named_seq, 0),
    coalesce((SELECT max(seq) FROM events WHERE writer = shortfalls.writer), 0))
    FROM shortfalls LEFT JOIN writers USING (writer)"""


class Shortage(NamedTuple):
    text: str
    is_of_board: bool
    """Open calls or units may be missing or wrong. Otherwise only the past is incomplete."""
    is_rebuilding: bool = False
    """The events are all here, and some wait to be indexed."""


class _Gap(NamedTuple):
    whole_to: int
    last: int


def shortage_of(log: Log) -> Shortage | None:
    """Says what this position lacks, if anything. It costs two small reads when nothing is."""
    with log.store.reading():
        awaited, now = awaited_in(log.store), log.clock()
        ages = {
            writer: (gap, now - awaited.since[writer] if writer in awaited.since else 0)
            for writer, gap in _gaps(log, awaited).items()
        }
        due = {w: (gap, age) for w, (gap, age) in ages.items() if not -_LOST_PUSH_MS <= age < 0}
        for writer, (gap, age) in due.items():
            is_past = age > _LONG_MISSING_MS and awaited.is_few
            if not is_past and _reaches_the_board(log, writer, gap, awaited.board.get(writer)):
                return Shortage(BOARD_INCOMPLETE, is_of_board=True)
    if due:
        return Shortage(HISTORY_INCOMPLETE, is_of_board=False)
    if left := log.journal.rebuilding_up_to:
        done = 100 - math.ceil(100 * left / max(left, log.journal.last_arrival))
        return Shortage(_REBUILDING.format(done), is_of_board=False, is_rebuilding=True)
    return None


def board_warning(log: Log) -> str:
    """Gives the warning for whatever shows the open calls or the units, or "" if none is due."""
    shortage = shortage_of(log)
    return shortage.text if shortage and shortage.is_of_board else ""


def records_warning(log: Log) -> str:
    """Gives the warning for a search, a report or an export, or "" if none is due."""
    shortage = shortage_of(log)
    if shortage and shortage.is_of_board:
        return f"Entries have not reached this position, so calls may be missing. {_REMEDY}"
    return shortage.text if shortage else ""


def lacks_entries(log: Log) -> bool:
    shortage = shortage_of(log)
    return shortage is not None and not shortage.is_rebuilding


def entries_lacking(log: Log) -> int:
    """Counts the events that are known to exist and are not here."""
    if not (gaps := _gaps(log, awaited_in(log.store))):
        return 0
    # Counting the stored events of each chain would read all of a year's index.
    return max(len(gaps), sum(known_heads(log).values()) - log.journal.last_arrival)


def known_heads(log: Log) -> dict[bytes, int]:
    """Returns the last seq that each writer is known to have reached, whether or not it is here."""
    gaps = _gaps(log, awaited_in(log.store))
    return log.holdings.heads() | {writer: gap.last for writer, gap in gaps.items()}


def board_reach(log: Log) -> dict[bytes, Reach]:
    """Returns how much of each chain this position's board takes into account."""
    sql, whole = "SELECT header FROM events WHERE writer = ? AND seq = ?", {}
    for writer, seq, _ in log.holdings.complete_ends():
        whole[writer] = Reach(seq, decode_header(log.store.value(sql, writer, seq)).depth)
    return furthest(whole, awaited_in(log.store).board)


def expect(log: Log, outline: Outline) -> None:
    """Records what a sender says that it has, before any of it is stored."""
    with log.step():
        awaited = awaited_in(log.store)
        keep_awaited(log.store, replace(awaited, outline=awaited.outline.together_with(outline)))
        review_gaps(log)


def note_board_arrived(log: Log, outline: Outline) -> None:
    """Records that all that was sent for the outline's board is stored.

    That counts for nothing if the sender left out events that this position turns out to lack.
    """
    with log.step():
        reach = board_reach(log) if outline.assumes else {}
        if all(w in reach and reach[w].seq >= seq for w, seq in outline.assumes.items()):
            awaited = awaited_in(log.store)
            keep_awaited(log.store, replace(awaited, board=furthest(awaited.board, outline.reach)))
            review_gaps(log)


def review_gaps(log: Log, *, is_push: bool = False) -> None:
    """Dates the gaps that have opened, and forgets those that have closed.

    After a push, call it in the transaction that stores that, so that no gap is seen undated.
    """
    if _reviewed(log, is_push) != awaited_in(log.store):
        with log.transaction():
            keep_awaited(log.store, _reviewed(log, is_push))


def _reviewed(log: Log, is_push: bool) -> Awaited:
    awaited = awaited_in(log.store)
    if not (gaps := _gaps(log, awaited)):
        return NOTHING_AWAITED
    start = log.clock() + (_LOST_PUSH_MS if is_push else 0)
    since = {writer: awaited.since.get(writer, start) for writer in gaps}
    is_few = awaited.is_few if is_push else entries_lacking(log) < _FEW_ENTRIES
    return replace(awaited, since=since, is_few=is_few)


def _gaps(log: Log, awaited: Awaited) -> dict[bytes, _Gap]:
    gaps = {writer: _Gap(whole_to, last) for writer, whole_to, last in log.store.rows(_SHORT)}
    if told := awaited.outline.heads:
        heads = log.holdings.heads()
        for writer, last in told.items():
            head = heads.get(writer, 0)
            if last > (gap := gaps.get(writer) or _Gap(head, head)).last:
                gaps[writer] = _Gap(gap.whole_to, last)
    return gaps


def _reaches_the_board(log: Log, writer: bytes, gap: _Gap, board: Reach | None) -> bool:
    """Says whether any of the writer's events is lacking beyond those that the board can spare."""
    if board is None or gap.whole_to >= board.seq:
        return True
    sql = "SELECT count(*) FROM events WHERE writer = ? AND seq > ?"
    return bool(log.store.value(sql, writer, board.seq) < gap.last - board.seq)
