"""Which attachments this position has and which it lacks, kept at hand for the sharing thread."""

from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.agency.attachments import Attachment, Attachments
from cadfallback.clock import MINUTE_MS
from cadfallback.log.event import encode
from cadfallback.log.hashing import digest

_SIGN_BYTES: Final = 8


class AttachmentInventory:
    def __init__(self, agency: Agency) -> None:
        self.attachments = Attachments(agency)
        self.usable: dict[str, Attachment] = {}
        self.missing: list[Attachment] = []
        self.sign = b""
        """The same at positions that have the same files, and empty where there are none."""
        self._log = agency.log
        self._surveyed: object = None

    def survey(self, now: int) -> bool:
        """Says whether it went through the files. Other processes add and delete them too."""
        attachments, log = self.attachments, self._log
        bearings = (
            log.journal.last_arrival_about(Attachment.topic),
            log.membership,
            set(attachments.folder.glob("*")),
            now // MINUTE_MS,
        )
        if bearings == self._surveyed:
            return False
        attachments.prune()
        self.usable = {attachment.key: attachment for attachment in attachments.usable()}
        self.missing = attachments.missing()
        self.sign = digest(encode(sorted(self.usable)))[:_SIGN_BYTES] if self.usable else b""
        self._surveyed = bearings
        return True
