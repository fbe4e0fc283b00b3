"""Attachments of random bytes, which is what encrypted ones look like."""

import random

from cadfallback.agency.attachments import Attachment, Attachments
from cadfallback.log.crypto import KEY_BYTES


def files_of(session):
    return Attachments(session.agency)


def attach(session, name="County", size=100_000):
    """Attaches new random bytes. A simulated session makes the same ones in each run."""
    files, secret = files_of(session), session.log.random_bytes(KEY_BYTES)
    with files.scratch() as path:
        path.write_bytes(random.Random(secret).randbytes(size))
        return files.add(path, Attachment("", kind="streets", name=name, secret=secret))


def spoil(session, attachment):
    """Flips one bit in the middle, so that the file's size is still right."""
    content = bytearray(files_of(session).path(attachment).read_bytes())
    content[len(content) // 2] ^= 1
    files_of(session).path(attachment).write_bytes(content)


def has_sound(session, attachment):
    files = files_of(session)
    return files.is_here(attachment) and not files.is_damaged(attachment)


def stored_names(session):
    return {path.name for path in files_of(session).folder.glob("*")}
