"""Getting the attachments that this position lacks from its peers, one piece at a time.

Only one piece is ever on its way here, so an event waits behind one at most. Progress is the
partial file itself, and any peer can go on from where another left off.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from cadfallback.clock import SECOND_MS
from cadfallback.errors import StoreFault
from sync.positions.attachments.incoming_file import BadCopy, IncomingFile
from sync.positions.attachments.inventory import AttachmentInventory
from sync.positions.attachments.sources import FileSources, Name
from sync.positions.catch_up import Peer
from sync.positions.messages import PIECE_BYTES, FileRequest, NoFile, Piece

_SMALLEST_BYTES: Final = 16 << 10
# A push shares the link with the piece, so pieces shrink until one takes about this long.
_AIM_MS: Final = 100
# Python runs one thread at a time. Between pieces, the window has the processor to itself.
_PAUSE_MS: Final = 10
_IDLE_MS: Final = 250
_FAULT_REST_MS: Final = 10 * SECOND_MS
_UNDER_WAY_MS: Final = 10 * SECOND_MS


@dataclass
class _Fetch:
    file: IncomingFile
    given: dict[Name, int] = field(default_factory=dict)
    """How many bytes of this copy each peer gave."""
    trouble: str = ""
    damaged_at: str = ""
    resting_until: int | None = None

    def is_resting(self, now: int) -> bool:
        return self.resting_until is not None and now < self.resting_until


class _Asked(NamedTuple):
    name: Name
    key: str
    at: int


class FileFetcher:
    def __init__(
        self,
        shelf: AttachmentInventory,
        address: bytes,
        ask: Callable[[bytes, FileRequest], None],
        code_of: Callable[[bytes], str],
    ) -> None:
        self._shelf, self._address = shelf, address
        self._ask, self._code_of = ask, code_of
        self._lenders = FileSources()
        self._fetches: dict[str, _Fetch] = {}
        self._asked: _Asked | None = None
        self._next_step = 0
        self._size = _SMALLEST_BYTES
        self._latest = "", 0

    @property
    def trouble(self) -> str:
        return next((fetch.trouble for fetch in self._fetches.values() if fetch.trouble), "")

    @property
    def damaged_at(self) -> str:
        """The code of a position that gave a bad copy of a file that is still lacking."""
        return next((fetch.damaged_at for fetch in self._fetches.values() if fetch.damaged_at), "")

    def under_way(self, now: int) -> IncomingFile | None:
        """The file of which a piece has come lately."""
        key, at = self._latest
        fetch = self._fetches.get(key)
        return fetch.file if fetch and fetch.file.stored and now - at < _UNDER_WAY_MS else None

    def follow_shelf(self) -> None:
        """The smallest come first, so that the most are of use soonest."""
        before, self._fetches = self._fetches, {}
        for attachment in sorted(self._shelf.missing, key=lambda attachment: attachment.size):
            fetch = before.get(attachment.key)
            if fetch is None or fetch.file.attachment != attachment:
                fetch = _Fetch(IncomingFile(attachment, self._shelf.attachments.part(attachment)))
            self._fetches[attachment.key] = fetch
        if not self._fetches:
            self._lenders, self._asked = FileSources(), None

    def proceed(self, peers: Mapping[Name, Peer], now: int) -> None:
        """One short step: it checks a slice of what is stored, or asks for a piece."""
        if not self._fetches:
            return
        self._lenders.follow(peers)
        if now < self._next_step or self._is_awaiting(peers, now):
            return
        ready = {key: fetch for key, fetch in self._fetches.items() if not fetch.is_resting(now)}
        if unchecked := next((f for f in ready.values() if f.file.needs_checking), None):
            self._next_step = now + _PAUSE_MS
            with self._outcome_noted(unchecked, now):
                self._check(unchecked)
        elif choice := self._lenders.choose(self._worth_asking(peers), list(ready), now):
            self._ask_for_piece(*choice, now)
        else:
            self._next_step = now + _IDLE_MS

    def supplied(self, name: Name, piece: Piece, now: int) -> None:
        """A piece that comes late is as good as any, if it is still the next."""
        fetch = self._fetches.get(piece.key)
        if fetch is None or not fetch.file.is_next(piece):
            return
        if self._asked and self._asked.key == piece.key:
            fitting = self._size * _AIM_MS // max(now - self._asked.at, 1)
            self._size = max(_SMALLEST_BYTES, min(fitting, 2 * self._size, PIECE_BYTES))
            self._asked = None
        self._lenders.supplied(name)
        self._next_step, self._latest = now + _PAUSE_MS, (piece.key, now)
        with self._outcome_noted(fetch, now):
            fetch.file.append(piece)
            fetch.given[name] = len(piece.content) + fetch.given.get(name, 0)
            fetch.trouble = ""
            self._check(fetch)

    def declined(self, name: Name, answer: NoFile, now: int) -> None:
        if self._asked and (self._asked.name, self._asked.key) == (name, answer.key):
            self._asked, self._next_step = None, now + _PAUSE_MS
            self._lenders.declined(name, answer.key, now, is_busy=answer.is_busy)

    def _is_awaiting(self, peers: Mapping[Name, Peer], now: int) -> bool:
        if asked := self._asked:
            if asked.name in peers and now - asked.at <= self._lenders.patience_ms(asked.name):
                return True
            self._lenders.was_silent(asked.name)
            self._asked, self._size = None, _SMALLEST_BYTES
        return False

    def _worth_asking(self, peers: Mapping[Name, Peer]) -> list[Name]:
        return [
            name
            for name, peer in peers.items()
            if peer.is_member and self._address in peer.beacon.hears
            if peer.beacon.files not in (b"", self._shelf.sign)
        ]

    def _ask_for_piece(self, name: Name, key: str, now: int) -> None:
        fetch, (_, address) = self._fetches[key], name
        with self._outcome_noted(fetch, now):
            fetch.file.require_room()
            self._asked = _Asked(name, key, now)
            self._ask(address, FileRequest(self._address, key, fetch.file.stored, self._size))

    def _check(self, fetch: _Fetch) -> None:
        if fetch.file.check_some():
            del self._fetches[fetch.file.attachment.key]

    @contextmanager
    def _outcome_noted(self, fetch: _Fetch, now: int) -> Iterator[None]:
        try:
            yield
        except StoreFault as fault:
            fetch.trouble, fetch.resting_until = str(fault), now + _FAULT_REST_MS
        except BadCopy:
            attachment = fetch.file.attachment
            for name, given in fetch.given.items():
                is_certain = given == attachment.size
                self._lenders.blame(name, attachment.key, now, is_certain=is_certain)
                if is_certain:
                    fetch.damaged_at = self._code_of(name[0])
        if not fetch.file.stored:
            fetch.given.clear()
