"""Making a street file the agency's."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.agency.attachments import Attachment, Attachments
from cadfallback.agency.people import Role
from cadfallback.errors import Refused
from cadfallback.log.crypto import new_key
from cadfallback.places.street_files.editions import loss_by_replacing
from cadfallback.places.street_files.layer_writer import WrittenLayer


class NameTaken(Refused):
    """By a file of which this one does not seem to be an edition."""

    def __init__(self, cause: str) -> None:
        remedy = "To use both, give this one a --name. To drop the old one, add --replace."
        super().__init__("name-taken", f"{cause} {remedy}")
        self.cause = cause


class Added(NamedTuple):
    file: Attachment
    before: Attachment | None
    """The edition that had this name. It is the same as `file` if nothing was new."""


def add_layer(
    agency: Agency,
    kind: str,
    name: str,
    write: Callable[[Path, bytes], WrittenLayer],
    replace: bool = True,
) -> Added:
    """All of it or none. `write` makes the file under a key, and the store is free meanwhile.

    Without `replace`, it takes the place of a file with its name only as that file's next edition.
    """
    agency.require(Role.ADMINISTRATOR, "import a street file")
    attachments, secret = Attachments(agency), new_key()
    with attachments.scratch() as path:
        summary, content_hash = write(path, secret)
        if not summary:
            raise Refused(
                "no-usable-row",
                f"{name} has nothing that can be used as {kind}. Nothing was changed.",
            )
        before = attachments.named(kind, name)
        if before and before.content_hash == content_hash and attachments.is_here(before):
            return Added(before, before)
        if (
            before
            and not replace
            and before.content_hash != content_hash
            and (lost := loss_by_replacing(attachments, before, path, secret))
        ):
            raise NameTaken(f"The {before.label} {lost}. Nothing was changed.")
        described = Attachment(
            "", kind=kind, name=name, secret=secret, content_hash=content_hash, summary=summary
        )
        return Added(attachments.add(path, described), before)
