"""Large files that the whole agency holds. They lie beside the log, which names each by hash."""

import errno
import os
import re
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.people import Role
from cadfallback.errors import Refused, StoreFault
from cadfallback.files import flush_folder, rename, stored_bytes
from cadfallback.limits import ATTACHMENT_BYTES, checked_text
from cadfallback.log.crypto import KEY_BYTES
from cadfallback.log.event import StoredInstant
from cadfallback.log.hashing import file_hash
from cadfallback.log.policy import Audit, set_up_by_administrator
from cadfallback.log.records import Record

_HASH: Final = re.compile("[0-9a-f]{64}")
_PART: Final = ".part"
# A scratch file that is this old was left by a crash, and not by an import that is still running.
_ABANDONED_SECONDS: Final = 24 * 3600


class Attachment(Record, frozen=True):
    """One edition of a file. Its key is the SHA-256 of the bytes, which are encrypted.

    A new edition is another record, so two that were made concurrently never mix their fields.
    """

    topic = "attachment"
    policy = set_up_by_administrator(
        Audit("file", named_by="name", shown=("kind", "edition", "summary")),
        conflict=None,
        needed_at_start=True,
    )

    kind: str = ""
    name: str = ""
    edition: int = 0
    size: int = 0
    secret: bytes = b""
    """The key that the file is encrypted under."""
    content_hash: str = ""
    """The hash of what it holds, to tell that a repeated import brings nothing new."""
    summary: str = ""
    added_at: StoredInstant = 0
    added_by: str = ""

    @property
    def label(self) -> str:
        return f"{self.kind} file {self.name}"

    @property
    def is_sound(self) -> bool:
        """Says whether it is safe to use. Another position wrote it, and its key names a file."""
        fits = 0 < self.size <= ATTACHMENT_BYTES and len(self.secret) == KEY_BYTES
        return fits and bool(_HASH.fullmatch(self.key))


class Attachments:
    """Finds, adds and deletes the attached files in this position's data folder."""

    def __init__(self, agency: Agency) -> None:
        self._agency = agency
        self.folder = agency.log.folder.attachments

    def path(self, attachment: Attachment) -> Path:
        return self.folder / attachment.key

    def part(self, attachment: Attachment) -> Path:
        """Returns the path at which the file grows while it is being fetched."""
        return self.path(attachment).with_suffix(_PART)

    def is_here(self, attachment: Attachment) -> bool:
        return 0 < stored_bytes(self.path(attachment)) == attachment.size

    def arrived_bytes(self, attachment: Attachment) -> int:
        """Returns how much of the file is here, whichever process is fetching it."""
        fetched = min(stored_bytes(self.part(attachment)), attachment.size)
        return attachment.size if self.is_here(attachment) else fetched

    def is_damaged(self, attachment: Attachment) -> bool:
        """Reads the whole file, and says whether it is damaged. One that has not arrived is not."""
        try:
            return file_hash(self.path(attachment)) != attachment.key
        except (FileNotFoundError, NotADirectoryError):
            return False
        except OSError as error:
            if error.errno == errno.EIO:
                return True
            raise StoreFault(
                f"The {attachment.label} cannot be read: {error.strerror}. "
                f"Check that you may read {self.path(attachment)}."
            ) from error

    def discard_if_damaged(self, attachment: Attachment) -> bool:
        """Deletes a damaged file so that it is fetched again, and says whether it did.

        Close the file first. This does not use the store, so any thread may call it. The window's
        should not: it is slow.
        """
        with suppress(StoreFault, OSError):
            if self.is_damaged(attachment):
                self.path(attachment).unlink()
                return True
        return False

    def listed(self) -> list[Attachment]:
        """Returns the newest edition of each file, whether or not it has arrived."""
        return [editions[0] for editions in self._editions().values()]

    def named(self, kind: str, name: str) -> Attachment | None:
        return next(iter(self._editions().get((kind, name.casefold()), ())), None)

    def missing(self) -> list[Attachment]:
        return [attachment for attachment in self.listed() if not self.is_here(attachment)]

    def lacked(self) -> list[Attachment]:
        """Returns every edition that is newer than the one here, and so worth having."""
        groups = self._editions().values()
        return [one for each in groups for one in takewhile(lambda a: not self.is_here(a), each)]

    def usable(self) -> list[Attachment]:
        """Returns the newest edition here of each, so the old serves until the new has arrived."""
        newest = (next(filter(self.is_here, each), None) for each in self._editions().values())
        return [attachment for attachment in newest if attachment]

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """Gives a path at which to write a file for `add`. Whatever is left there is deleted."""
        path = self.folder / f"{os.urandom(8).hex()}.new"
        try:
            self.folder.mkdir(exist_ok=True)
            yield path
        except OSError as error:
            raise StoreFault(
                f"{self.folder} could not be written: {error.strerror or error}. "
                "Check that its disk has room and can be written to."
            ) from error
        finally:
            with suppress(OSError):
                path.unlink()

    def add(self, written: Path, described: Attachment) -> Attachment:
        """Takes a file that is whole and on disk, as the next edition of its kind and name."""
        agency = self._agency
        agency.require(Role.ADMINISTRATOR, "import a file")
        name, size = checked_text("name", described.name), written.stat().st_size
        if size > ATTACHMENT_BYTES:
            raise Refused(
                "file-too-large",
                f"{name} comes to more than {ATTACHMENT_BYTES >> 20:,} MiB. Split it.",
            )
        described = replace(described, key=file_hash(written), name=name, size=size)
        with agency.log.act():
            before = self.named(described.kind, name)
            edition, now = before.edition + 1 if before else 1, agency.log.now()
            added = replace(described, edition=edition, added_at=now, added_by=agency.operator)
            agency.save(added)
            rename(written, self.path(added))
            flush_folder(self.folder)
        self.prune()
        return added

    def remove(self, kind: str, name: str) -> None:
        self._agency.require(Role.ADMINISTRATOR, "remove a file")
        with self._agency.log.act():
            editions = self._editions().get((kind, name.casefold()))
            if not editions:
                raise Refused("no-such-file", f"There is no {kind} file named {name}.")
            for edition in editions:
                self._agency.remove(Attachment, edition.key)
        self.prune()

    def prune(self) -> None:
        """Deletes what was removed, replaced or abandoned. A file in use waits its turn."""
        # In this order and in one view, so that what another process adds meanwhile is spared.
        paths = list(self.folder.glob("*"))
        with self._agency.log.journal.reading():
            kept = {*map(self.path, self.usable()), *map(self.part, self.missing())}
            unneeded = [path for path in paths if path not in kept and self._is_unneeded(path)]
        for path in unneeded:
            with suppress(OSError):
                path.unlink()

    def _is_unneeded(self, path: Path) -> bool:
        if path.suffix.startswith(".new"):
            with suppress(OSError):
                return time.time() - path.stat().st_mtime > _ABANDONED_SECONDS
        if not _HASH.fullmatch(path.name.removesuffix(_PART)):
            return False
        # A file of which no record is known may be ahead of its event, or its event may be held.
        return path.suffix == _PART or bool(self._agency.records.get(Attachment, path.name))

    def _editions(self) -> dict[tuple[str, str], list[Attachment]]:
        """Returns the editions of each kind and name, the newest first."""
        found = defaultdict(list)
        for one in sorted(self._agency.records.all(Attachment), key=lambda a: -a.edition):
            if one.is_sound:
                found[one.kind, one.name.casefold()].append(one)
        return dict(sorted(found.items()))
