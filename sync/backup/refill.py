"""Bringing events back from backups and from stores that were set aside.

They come in as another position's do, so each is checked, and erasures apply to them.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from os import fsdecode
from pathlib import Path
from typing import Final

from cadfallback.agency.attachments import Attachments
from cadfallback.errors import Problem, StoreFault
from cadfallback.files import stored_bytes
from cadfallback.log.changes import WriterStarted
from cadfallback.log.event import event_id
from cadfallback.log.identity import position_of
from cadfallback.log.journal import StoredEvent
from cadfallback.log.process_lock import process_lock
from cadfallback.progress import Progress, no_progress
from cadfallback.session.recovery.damaged_store import DamagedStoreReader
from cadfallback.session.recovery.loss import StoreLoss, change_loss, loss_of, loss_report
from cadfallback.session.recovery.replacing import damaged_stores_in
from cadfallback.session.session import Session
from sync.backup.archive import Archive, PartSpan, opened_archive
from sync.backup.series import series_in
from sync.backup.series_reader import SeriesReader
from sync.backup.settings import backup_folder
from sync.positions.board_arrival import BoardArrival
from sync.positions.board_first import open_calls
from sync.positions.bundled_files import unpack
from sync.positions.envelope import Envelopes
from sync.positions.intake import Intake
from sync.positions.messages import PIECE_BYTES, Batch, Piece

_PAGES_AT_ONCE: Final = 1000
_NEWEST_PAGES: Final = 4000
_NEWEST_PARTS: Final = 30
_EVENTS_AT_ONCE: Final = 500
# In a batch as short as this, every signature is checked whoever it is from.
_ERASED_AT_ONCE: Final = 50


class Refill:
    """Stores the events and files found in backups and in damaged stores, the board's first."""

    def __init__(
        self, session: Session, progress: Progress = no_progress, *, is_own_past: bool = True
    ) -> None:
        self._session, self._progress, self._is_own_past = session, progress, is_own_past
        self._intake = Intake(session, Envelopes(session.log), is_own_past=is_own_past)
        self._signers = {session.log.identity.signer}
        self.files = 0

    def settle(self) -> None:
        self._intake.settle()

    def from_backups(self, paths: Sequence[Path], store_key: bytes) -> int:
        """Takes whatever is sound, and returns how many events were new."""
        new = self.board_from(paths, store_key)
        return (new or 0) + self.rest_from(paths, store_key, has_board=new is not None)

    def board_from(self, paths: Sequence[Path], store_key: bytes) -> int | None:
        """Takes what the board needs from a series, and returns how many events were new.

        It returns None for a series that is short, or that was not written with the board first.
        """
        series = SeriesReader(paths, store_key, self._progress)
        if (outline := series.outline()) is None:
            return None
        session, board = self._session, BoardArrival(self._session)
        new = self._store([series.accounts()])
        board.follow(Batch(outline=outline))
        if not self._is_own_past:
            new += self._store(series.about(set(open_calls(session)) - set(outline.calls)))
        new += self._store(series.board(outline), board)
        # A call that was reopened since the full backup has its start among that one's past.
        new += self._store(series.about(set(outline.calls) - set(open_calls(session))), board)
        board.is_spoiled |= series.has_lost_some
        board.follow(Batch(ends_board=True))
        return new

    def rest_from(self, paths: Sequence[Path], store_key: bytes, *, has_board: bool) -> int:
        """Takes all that is left. Going from the newest file back, no call shows half arrived."""
        new = 0
        is_long = sum(map(stored_bytes, paths)) > _NEWEST_PARTS * PIECE_BYTES
        for path in paths[::-1] if has_board else (*(paths[1:] if is_long else ()), *paths):
            with opened_archive(path, store_key) as archive:
                new += self._from_archive(archive, newest_first=not has_board)
        return new

    def newest_from_damaged_store(self, path: Path) -> int:
        """Takes the store's last events, backward, so that no call shows half arrived."""
        with DamagedStoreReader(path, self._session.keys.store_key) as reader:
            events = reader.events_in(reader.pages[-_NEWEST_PAGES:], with_log=True)
        whole = [stored for stored in events if stored.body is not None]
        self._learn_signers(whole)
        starts = reversed(range(0, len(whole), _EVENTS_AT_ONCE))
        return sum(
            self._take(whole[s : s + _EVENTS_AT_ONCE], 0, 1, are_erased=False) for s in starts
        )

    def from_damaged_store(self, path: Path) -> int:
        with DamagedStoreReader(path, self._session.keys.store_key) as reader:
            pages, with_erased = reader.pages, []
            new = self.newest_from_damaged_store(path) if len(pages) > _NEWEST_PAGES else 0
            starts = range(0, len(pages) or 1, _PAGES_AT_ONCE)
            stretches = [pages[start : start + _PAGES_AT_ONCE] for start in starts]
            for done, stretch in enumerate(stretches):
                events = reader.events_in(stretch, with_log=stretch.stop >= pages.stop)
                whole = [stored for stored in events if stored.body is not None]
                new += self._take(whole, done, len(stretches), are_erased=False)
                with_erased += [stretch] if len(whole) < len(events) else []
            # By now the erasures that vouch for them are here.
            for done, stretch in enumerate(with_erased):
                events = reader.events_in(stretch, with_log=stretch.stop >= pages.stop)
                erased = [stored for stored in events if stored.body is None]
                new += self._take(erased, done, len(with_erased), are_erased=True)
        return new

    def _take(self, events: list[StoredEvent], done: int, total: int, *, are_erased: bool) -> int:
        self._progress(done, total)
        self._learn_signers(events)
        new, at_once = 0, _ERASED_AT_ONCE if are_erased else _EVENTS_AT_ONCE
        for start in range(0, len(events), at_once):
            self._progress(done, total)
            batch = Batch(list(self._signers), [e.signed for e in events[start : start + at_once]])
            taken = self._intake.take(batch, from_member=are_erased)
            new += len(taken.new.events)
        return new

    def _learn_signers(self, events: list[StoredEvent]) -> None:
        """Collects the events' signers.

        The intake ignores any that the agency does not vouch for.
        """
        journal = self._session.log.journal
        positions = {position_of(stored.writer) for stored in events}
        self._signers.update(filter(None, map(journal.signer, positions)))
        for stored in events:
            if stored.seq == 1 and stored.body:
                first = journal.vocabulary.read(event_id(stored.header), stored.header, stored.body)
                if first and isinstance(first.change, WriterStarted):
                    self._signers.add(first.change.signer)

    def _store(self, batches: Iterable[Batch], board: BoardArrival | None = None) -> int:
        new = 0
        for batch in batches:
            taken = self._intake.take(batch, from_member=True)
            new += len(taken.new.events)
            if board:
                board.is_spoiled |= bool(taken.refused)
        return new

    def _from_archive(self, archive: Archive, *, newest_first: bool) -> int:
        """Takes a file. In one without the board first, the newest events are the next best."""
        spans, new = list(archive.spans()), 0
        is_long = newest_first and len(spans) > _NEWEST_PARTS
        newest = self._newest_batches(archive, spans) if is_long else []

        def pieces_after_events() -> Iterator[Piece]:
            nonlocal new
            for done, span in enumerate((*newest, *spans)):
                self._progress(done, len(newest) + len(spans))
                if (part := archive.part_at(span)) and part.batch:
                    new += self._store([part.batch])
                if part and part.piece:
                    yield part.piece

        self.files += unpack(Attachments(self._session.agency), pieces_after_events()).taken
        return new

    def _newest_batches(self, archive: Archive, spans: list[PartSpan]) -> list[PartSpan]:
        """Returns the spans of the last parts that hold events. Pieces of files come after them."""
        found = (at for at in reversed(spans) if (part := archive.part_at(at)) and part.batch)
        return sorted(islice(found, _NEWEST_PARTS))


def is_refill_due(session: Session, loss: StoreLoss) -> bool:
    return not loss.is_refilled or (loss.awaits_folder and _reachable_folder(session) is not None)


def refill(session: Session, progress: Progress = no_progress) -> None:
    """Refills a fresh store from each source not yet read. Other positions send theirs unasked."""
    if (loss := loss_of(session)) is None:
        return
    work = Refill(session, progress)
    if not loss.is_refilled:
        _refill_from_own_folder(session, loss, work)
    if loss.awaits_folder and (folder := _reachable_folder(session)):
        _refill_from(folder, session, work)
        change_loss(session, awaits_folder=not folder.is_dir())
    work.settle()
    change_loss(session, is_refilled=True)


def refill_and_report(
    session: Session, loss: StoreLoss, progress: Progress, *, is_checking: bool = False
) -> str:
    """Does any refill that is due, unless another process is, and says what is still missing.

    For a caller that `is_checking` the store this is a fault: the store to be checked is gone.
    """
    if not is_refill_due(session, loss):
        return ""
    try:
        with process_lock(session.folder.backup_lock) as is_ours:
            if is_ours:
                refill(session, progress)
        if is_ours:
            report = loss_report(session, loss_of(session) or loss)
        else:
            report = f"{loss.cause} It is still being refilled, and is not complete."
    except Problem as problem:
        report = f"{loss.cause} The refill has stopped, and it is not complete. {problem}"
    if is_checking and not loss.is_refilled:
        raise StoreFault(report)
    return report


def _refill_from_own_folder(session: Session, loss: StoreLoss, work: Refill) -> None:
    """Reads the backup that is being restored, the second copy and the damaged stores.

    A damaged store has the last entries. Its past is read last if a backup has the board first,
    since that is much quicker and keeps each call whole.
    """
    damaged, key = damaged_stores_in(session.folder), session.keys.store_key
    sources = (
        [([Path(fsdecode(path)) for path in loss.backups], loss.backup_key)] if loss.backups else []
    )
    every = series_in(session.folder.second_copy, key)
    sources += (([kept.path for kept in series.files], key) for series in every)
    salvaged = 0
    if sources and (board := work.board_from(*sources[0])) is not None:
        salvaged = sum(map(work.newest_from_damaged_store, damaged))
        _count_restored(session, board + work.rest_from(*sources.pop(0), has_board=True))
    salvaged += sum(map(work.from_damaged_store, damaged))
    change_loss(session, salvaged=loss.salvaged + salvaged)
    for source in sources:
        _count_restored(session, work.from_backups(*source))


def _refill_from(folder: Path, session: Session, work: Refill) -> None:
    for series in series_in(folder, session.keys.store_key):
        paths = [kept.path for kept in series.files]
        _count_restored(session, work.from_backups(paths, session.keys.store_key))


def _count_restored(session: Session, new: int) -> None:
    if loss := loss_of(session):
        change_loss(session, restored=loss.restored + new)


def _reachable_folder(session: Session) -> Path | None:
    folder = backup_folder(session.folder)
    return folder if folder and folder.is_dir() else None
