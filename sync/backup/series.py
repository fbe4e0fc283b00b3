"""The automatic backups in a folder: each full one, with the additions that follow it."""

from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sync.backup.archive import SUFFIX, BackupHeader, head_of


class BackupFile(NamedTuple):
    path: Path
    head: BackupHeader


class Series(NamedTuple):
    files: list[BackupFile]
    """The full backup, if it is there, and then its additions in order."""

    @property
    def turn(self) -> int:
        return self.files[0].head.turn

    @property
    def chain(self) -> list[BackupFile]:
        """Returns the fewest files that lead from the full backup to as far as can be followed."""
        chain = [kept for kept in self.files[:1] if kept.head.is_full]
        while chain:
            end = chain[-1].head.upto
            following = [kept for kept in self.files if kept.head.after == end < kept.head.upto]
            if not following:
                break
            chain.append(following[-1])
        return chain

    @property
    def is_whole(self) -> bool:
        return any(kept.head.upto == self.files[-1].head.upto for kept in self.chain[-1:])


def series_in(folder: Path, store_key: bytes) -> list[Series]:
    """Lists the series that this key opens, newest first by turn number and not by any clock.

    The key leaves out other laptops' backups.
    """
    found = defaultdict(list)
    with suppress(OSError):
        for path in folder.glob(f"*{SUFFIX}"):
            if (head := head_of(path, store_key)) and head.turn:
                found[head.base].append(BackupFile(path, head))
    every = (
        Series(sorted(files, key=lambda kept: (not kept.head.is_full, kept.head.upto)))
        for files in found.values()
    )
    return sorted(every, key=lambda series: -series.turn)
