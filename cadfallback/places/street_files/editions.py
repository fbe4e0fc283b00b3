"""Telling the next edition of a street file from another file that only has its name."""

from contextlib import closing
from pathlib import Path

from cadfallback.agency.attachments import Attachment, Attachments
from cadfallback.errors import StoreFault
from cadfallback.places.street_files.layer import Layer
from cadfallback.wording import listed


def loss_by_replacing(attachments: Attachments, old: Attachment, path: Path, secret: bytes) -> str:
    """What the agency would be left without, or nothing if the new file has most of the old."""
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
