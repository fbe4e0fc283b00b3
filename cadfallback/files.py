"""Opening the files that people name, and writing one whole or not at all."""

import errno
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Final

from cadfallback.errors import Problem, Refused
from cadfallback.limits import SETTINGS_BYTES

# Windows's numbers for access denied and for a sharing violation.
_HELD_OPEN: Final = (5, 32)
_RENAME_PAUSES_SECONDS: Final = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4)


@contextmanager
def opened_to_read(path: Path) -> Iterator[BinaryIO]:
    try:
        if path.exists() and not path.is_file():
            raise Refused("not-a-file", f"{path} is not a file. Choose a file to read.")
        with path.open("rb") as stream:
            yield stream
    except FileNotFoundError:
        raise Refused(
            "file-missing", f"There is no file {path}. Check its name and folder."
        ) from None
    except OSError as error:
        raise Refused(
            "file-unreadable",
            f"{path} cannot be read: {error.strerror}. Close any program that has it open, "
            "and check that you may read it.",
        ) from None


def read_small(path: Path, most_bytes: int = SETTINGS_BYTES) -> bytes:
    """Reads a file that the program wrote. One past the limit is not ours, and raises OSError."""
    with path.open("rb") as stream:
        if len(content := stream.read(most_bytes + 1)) > most_bytes:
            raise OSError(errno.EFBIG, f"it is over the limit of {most_bytes >> 20} MiB", str(path))
    return content


@contextmanager
def written_whole(path: Path) -> Iterator[BinaryIO]:
    """Gives a stream whose content takes the place of `path` once all of it is on disk."""
    # The finished file is renamed into place, which would replace a link, a device or a pipe.
    path = Path(os.path.realpath(path))
    if os.path.exists(path) and not os.path.isfile(path):  # noqa: PTH110, PTH113 (never raise)
        raise Refused("not-a-file", f"{path} is not an ordinary file. Name a file to write.")
    partial = _beside(path, "partial")
    try:
        with partial.open("xb") as stream:
            yield stream
            flush_file(stream)
        rename(partial, path)
        flush_folder(path.parent)
    except OSError as error:
        raise _not_written(path, error) from error
    finally:
        with suppress(OSError):
            partial.unlink()


@contextmanager
def folder_written_whole(path: Path) -> Iterator[Path]:
    """Gives a folder that replaces `path`, and all that is in it, once it is filled."""
    path = Path(os.path.realpath(path))
    partial, replaced = _beside(path, "partial"), _beside(path, "replaced")
    try:
        partial.mkdir()
        yield partial
        flush_folder(partial)
        if path.exists():
            rename(path, replaced)
        rename(partial, path)
        flush_folder(path.parent)
    except OSError as error:
        raise _not_written(path, error) from error
    finally:
        with suppress(OSError):
            if replaced.exists() and not path.exists():
                rename(replaced, path)
            shutil.rmtree(replaced)
        shutil.rmtree(partial, ignore_errors=True)


def rename(path: Path, to: Path) -> None:
    """Renames a file, over any that is there.

    It tries several times, since Windows refuses while a virus scanner or a reader has either open.
    """
    for pause in _RENAME_PAUSES_SECONDS:
        try:
            path.replace(to)
            return
        except OSError as error:
            if getattr(error, "winerror", None) not in _HELD_OPEN:
                raise
        time.sleep(pause)
    path.replace(to)


def _beside(path: Path, ending: str) -> Path:
    return path.parent / f".{path.name[:100]}.{os.urandom(4).hex()}.{ending}"


def _not_written(path: Path, error: OSError) -> Problem:
    return Problem(
        f"{path} could not be written: {error.strerror or error}. "
        "Check that its folder exists, has room and can be written to."
    )


def stored_bytes(path: Path) -> int:
    """Returns a file's size, or 0 if there is no such file."""
    try:
        return path.stat().st_size
    except OSError:
        return 0


def flush_file(stream: BinaryIO) -> None:
    stream.flush()
    os.fsync(stream.fileno())


def flush_folder(folder: Path) -> None:
    """Makes a rename durable, where the system can: Windows cannot open a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
