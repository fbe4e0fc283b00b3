"""Which attachments this position has and which it lacks, kept at hand for the sharing thread."""

from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.agency.attachments import Attachment, Attachments
from cadfallback.clock import MINUTE_MS
from cadfallback.log.event import encode
from cadfallback.log.hashing import digest

_FINGERPRINT_BYTES: Final = 8


class AttachmentInventory:
    def __init__(self, agency: Agency) -> None:
        self.attachments = Attachments(agency)
        self.usable: dict[str, Attachment] = {}
        self.missing: list[Attachment] = []
        self.fingerprint = b""
        """The same at positions that have the same files, and empty where there are none."""
        self._log = agency.log
        self._surveyed: object = None

    def survey(self, now: int) -> bool:
        """Lists the files again if they may have changed, and says whether it did.

        Other processes add and delete them too.
        """
        attachments, log = self.attachments, self._log
        inputs = (
            log.journal.last_arrival_about(Attachment.topic),
            log.membership,
            set(attachments.folder.glob("*")),
            now // MINUTE_MS,
        )
        if inputs == self._surveyed:
            return False
        attachments.prune()
        self.usable = {attachment.key: attachment for attachment in attachments.usable()}
        self.missing = attachments.missing()
        self.fingerprint = (
            digest(encode(sorted(self.usable)))[:_FINGERPRINT_BYTES] if self.usable else b""
        )
        self._surveyed = inputs
        return True
