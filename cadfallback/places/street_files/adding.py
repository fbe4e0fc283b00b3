"""Making a street file the agency's."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.agency.attachments import Attachment, Attachments
from cadfallback.agency.people import Role
from cadfallback.errors import Refused, StoreFault
from cadfallback.log.crypto import new_key
from cadfallback.places.street_files.layer import Layer
from cadfallback.places.street_files.layer_writer import WrittenLayer
from cadfallback.wording import listed


class NameTaken(Refused):
    """A refusal because the name belongs to a file of which this does not seem to be an edition."""

    def __init__(self, cause: str) -> None:
        remedy = "To use both, give this one a --name. To drop the old one, add --replace."
        super().__init__("name-taken", f"{cause} {remedy}")
        self.cause = cause


class AddedLayer(NamedTuple):
    file: Attachment
    before: Attachment | None
    """The edition that had this name. It is the same as `file` if nothing was new."""


def add_layer(
    agency: Agency,
    kind: str,
    name: str,
    write: Callable[[Path, bytes], WrittenLayer],
    replace: bool = True,
) -> AddedLayer:
    """Adds a street file to the agency, either whole or not at all.

    `write` makes the file under a key, and the store is free meanwhile. Without `replace`, it takes
    the place of a file with its name only as that file's next edition.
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
            return AddedLayer(before, before)
        if (
            before
            and not replace
            and before.content_hash != content_hash
            and (lost := _loss_by_replacing(attachments, before, path, secret))
        ):
            raise NameTaken(f"The {before.label} {lost}. Nothing was changed.")
        described = Attachment(
            "", kind=kind, name=name, secret=secret, content_hash=content_hash, summary=summary
        )
        return AddedLayer(attachments.add(path, described), before)


def _loss_by_replacing(attachments: Attachments, old: Attachment, path: Path, secret: bytes) -> str:
    """Says what the agency would lose, or returns blank if the new file has most of the old."""
    if not attachments.is_here(old):
        return "has not reached this position, so the two cannot be compared"
    try:
        with closing(Layer(attachments.path(old), old.secret)) as layer:
            before = layer.coverage()
    except (StoreFault, IndexError):
        # A damaged file is mended by importing it again.
        return ""
    with closing(Layer(path, secret)) as layer:
        after = layer.coverage()
    towns = sorted(before.towns - after.towns)
    if after.towns and towns and 2 * len(towns) >= len(before.towns):
        return f"has {listed(town.title() for town in towns[:5])}, which this one lacks"
    if 2 * len(before.squares - after.squares) > len(before.squares):
        return "covers an area that this one mostly does not"
    if 2 * len(before.names - after.names) > len(before.names):
        return f"has {old.summary}, most of which this one lacks"
    return ""
