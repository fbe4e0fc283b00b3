"""Finding what the board needs in a full backup and its additions.

Each file starts with what the board needed, of its own events, when it was written.
"""

from collections.abc import Iterator, Sequence, Set
from itertools import pairwise
from pathlib import Path
from typing import Final

from cadfallback.log.outline import Outline
from cadfallback.progress import Progress
from sync.backup.archive import head_of, opened_archive
from sync.positions.board_arrival import CallFinder
from sync.positions.board_first import call_opened_by
from sync.positions.feed import BATCH_EVENTS
from sync.positions.messages import Batch

_PARTS_BEFORE_EVENTS: Final = 2


class SeriesReader:
    def __init__(self, paths: Sequence[Path], store_key: bytes, progress: Progress) -> None:
        self._paths, self._key, self._progress = paths, store_key, progress
        self._heads = [head for path in paths if (head := head_of(path, store_key))]
        spans = [(head.after, head.upto) for head in self._heads]
        self.has_lost_some = len(spans) < len(paths) or any(
            after > upto for (_, upto), (after, _) in pairwise([(0, 0), *spans])
        )
        """A file is missing, or a part that has been read so far is damaged."""

    def outline(self) -> Outline | None:
        """Gives the newest file's outline, unless the series is short or any file has none."""
        is_long = any(head.upto > BATCH_EVENTS for head in self._heads)
        if not (is_long and all(head.is_outlined for head in self._heads)):
            return None
        return next((one.outline for one in self._batches(self._paths[-1]) if one.outline), None)

    def accounts(self) -> Batch:
        """Gives every revocation, with the accounts and the main lists, from the newest file."""
        with opened_archive(self._paths[-1], self._key) as archive:
            start = archive.backup_start()
        return Batch(start.startup.signers, start.startup.events) if start else Batch()

    def board(self, outline: Outline) -> Iterator[Batch]:
        """Yields the start of each file, newest first, but opens no call that was closed later."""
        still_open = {"", *outline.calls}
        for path in reversed(self._paths):
            for batch in self._batches(path):
                events = [one for one in batch.events if call_opened_by(one) in still_open]
                yield batch if path == self._paths[-1] else Batch(batch.signers, events)
                if batch.ends_board:
                    break
            else:
                self.has_lost_some = True

    def about(self, call_ids: Set[str]) -> Iterator[Batch]:
        """Yields these calls' events. If there are any to find, it reads the whole series."""
        finder = CallFinder(call_ids)
        for path in self._paths if call_ids else ():
            for batch in self._batches(path):
                finder.look_through(batch)
        return finder.batches()

    def _batches(self, path: Path) -> Iterator[Batch]:
        with opened_archive(path, self._key) as archive:
            expected = 0
            for part in filter(None, map(archive.part_at, archive.spans())):
                self._progress(0, 1)
                self.has_lost_some |= part.index > max(expected, _PARTS_BEFORE_EVENTS)
                expected = part.index + 1
                if part.batch:
                    yield part.batch
