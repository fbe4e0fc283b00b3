"""The reader's side of sending the board first."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from cadfallback.log.completeness import expect, note_board_arrived
from cadfallback.log.event import SignedEvent
from cadfallback.log.identity import Signer
from cadfallback.log.outline import Outline
from cadfallback.session.session import Session
from sync.positions.board_first import call_of
from sync.positions.feed import BATCH_EVENTS
from sync.positions.messages import Batch


class BoardArrival:
    """Follows the batches of one catch-up or file, to record what is to come and what has."""

    def __init__(self, session: Session) -> None:
        self._log, self._calls = session.log, session.context().calls
        self._outline: Outline | None = None
        self.is_spoiled = False
        """Something was refused or lost, so the board is not known to be whole."""

    def follow(self, batch: Batch, refused: int = 0) -> None:
        """Takes note of a member's batch that has been stored, after all those before it."""
        self.is_spoiled |= bool(refused)
        if batch.outline:
            self._outline = batch.outline
            with self._log.step():
                expect(self._log, batch.outline)
                self._calls.expect_old_calls()
        if batch.ends_board and self._outline and not self.is_spoiled:
            note_board_arrived(self._log, self._outline)


class CallFinder:
    """Picks some calls' events out of a file's batches, so that they can be stored early.

    Whoever wrote the file could not know which calls are open where it is read.
    """

    def __init__(self, call_ids: Iterable[str]) -> None:
        self._wanted = set(call_ids)
        self._found: dict[str, list[SignedEvent]] = defaultdict(list)
        self._signers: set[Signer] = set()

    def look_through(self, batch: Batch) -> None:
        if self._wanted:
            self._signers.update(batch.signers)
            for event in batch.events:
                if (call_id := call_of(event)) in self._wanted:
                    self._found[call_id].append(event)

    def batches(self) -> Iterator[Batch]:
        """Yields the events that were found, with no call in two batches."""
        signers = list(self._signers)
        some: list[SignedEvent] = []
        for events in self._found.values():
            if some and len(some) + len(events) > BATCH_EVENTS:
                yield Batch(signers, some)
                some = []
            some += events
        yield Batch(signers, some)
