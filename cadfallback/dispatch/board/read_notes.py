"""Which notes on the open calls have been on this position's screen."""

from collections.abc import Iterable
from typing import Final, NamedTuple

import msgspec

from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.model.call import Call, Note
from cadfallback.log.event import encode

_decode: Final = msgspec.msgpack.Decoder(dict[str, set[str]]).decode


class _Listing(NamedTuple):
    """Which of a call's notes were unread when it was last asked."""

    reader: tuple[str, str] = ("", "")
    notes: tuple[Note, ...] = ()
    unread: tuple[str, ...] = ()


class ReadNotes:
    """Remembers which notes have been read here. Other positions are not told."""

    def __init__(self, board: Board) -> None:
        self._board, self._context = board, board.context
        self._fact = "notes-read-in-drills" if board.context.drill else "notes-read"
        stored = self._context.agency.log.fact(self._fact)
        self._read: dict[str, set[str]] = _decode(stored) if stored else {}
        self._is_saved = True
        self._listings: dict[str, _Listing] = {}

    def unread(self, call: Call) -> list[str]:
        """Lists the ids of a colleague's notes that have not been on the screen."""
        context, notes = self._context, call.notes
        reader, known = (
            (context.agency.operator, context.position_code),
            self._listings.get(call.id),
        )
        if known and known.reader == reader and known.notes is notes:
            return list(known.unread)
        if not known or known.reader != reader or notes[: len(known.notes)] != known.notes:
            known = _Listing()
        read, added = self._read.get(call.id, ()), notes[len(known.notes) :]
        unread = [n.id for n in added if not (n.id in read or n.struck or context.is_own(n))]
        if call.id in self._board.calls:
            self._listings[call.id] = _Listing(reader, notes, (*known.unread, *unread))
        return [*known.unread, *unread]

    def mark(self, call: Call, note_ids: Iterable[str]) -> bool:
        """Records that these were on the screen, and says if any of them was unread."""
        fresh = set(self.unread(call)) & set(note_ids)
        if fresh:
            self._read.setdefault(call.id, set()).update(fresh)
            self._listings.pop(call.id, None)
            self._is_saved = False
        return bool(fresh)

    def save(self) -> None:
        """Stores the marks of the open calls. Any that are lost only make notes unread again."""
        for closed in self._listings.keys() - self._board.calls.keys():
            del self._listings[closed]
        if not self._is_saved:
            self._read = {key: ids for key, ids in self._read.items() if key in self._board.calls}
            self._context.agency.log.set_fact(self._fact, encode(self._read))
            self._is_saved = True
