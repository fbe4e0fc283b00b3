"""Writing a file whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from cadfallback.errors import Problem


@contextmanager
def written_whole(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` once all of it is on disk."""
    partial = path.parent / f".{path.name[:100]}.{secrets.token_hex(4)}.partial"
    try:
        with partial.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
        flush_folder(path.parent)
    except OSError as error:
        raise Problem(
            f"{path} could not be written: {error.strerror or error}. "
            "Check that its folder exists, has room and can be written to."
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink()


def flush_folder(folder: Path) -> None:
    """Makes a rename durable, where the system can: Windows cannot open a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
