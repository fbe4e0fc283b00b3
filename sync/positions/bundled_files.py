"""The attachments in a bundle or a backup, which follow its events a piece to a part."""

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

from cadfallback.agency.attachments import Attachment, Attachments
from cadfallback.errors import StoreFault
from cadfallback.files import opened_to_read
from cadfallback.progress import Progress
from sync.positions.attachments.incoming_file import BadCopy, IncomingFile
from sync.positions.messages import PIECE_BYTES, Piece


class Unpacked(NamedTuple):
    taken: int
    troubles: tuple[str, ...]
    """Why each other file that this position lacks was not taken."""


def files_to_carry(
    attachments: Attachments, progress: Progress, carried: Container[str] = ()
) -> tuple[list[Attachment], tuple[str, ...]]:
    """Returns the sound files whose keys are not `carried`, and a sentence for each damaged one.

    Finding the damage at the other end would cost somebody a trip.
    """
    sound, troubles = [], []
    for file in attachments.usable():
        progress(0, 1)
        if file.key in carried:
            continue
        if _is_sound(attachments, file):
            sound.append(file)
        else:
            troubles.append(f"The {file.label} is damaged, and was left out. Run verify.")
    return sound, tuple(troubles)


def _is_sound(attachments: Attachments, attachment: Attachment) -> bool:
    with suppress(StoreFault):
        return not attachments.is_damaged(attachment)
    return False


def pieces_of(attachments: Attachments, attachment: Attachment) -> Iterator[Piece]:
    with opened_to_read(attachments.path(attachment)) as stream:
        for start in range(0, attachment.size, PIECE_BYTES):
            yield Piece(attachment.key, start, stream.read(PIECE_BYTES))


def unpack(attachments: Attachments, pieces: Iterable[Piece]) -> Unpacked:
    """Stores the files that are lacking here.

    The events that name them must be stored by the time that the first piece comes.
    """
    taken, troubles, lacked = 0, [], None
    for key, of_one in groupby(pieces, key=lambda piece: piece.key):
        if lacked is None:
            lacked = {attachment.key: attachment for attachment in attachments.lacked()}
        if attachment := lacked.pop(key, None):
            if trouble := _take(attachments, attachment, of_one):
                troubles.append(f"The {attachment.label} was not taken. {trouble}")
            else:
                taken += 1
    attachments.prune()
    return Unpacked(taken, tuple(troubles))


def _take(attachments: Attachments, attachment: Attachment, pieces: Iterable[Piece]) -> str:
    """Stores one file, and returns what went wrong or "".

    It is written under a name of its own, since another process may be fetching the same file.
    """
    with attachments.scratch() as path, suppress(BadCopy):
        file = IncomingFile(attachment, path)
        for piece in filter(file.is_next, pieces):
            try:
                file.require_room()
                file.append(piece)
                while file.needs_checking:
                    if file.check_some():
                        return ""
            except StoreFault as fault:
                return str(fault)
    return "It is damaged. Run verify where the bundle was written."
