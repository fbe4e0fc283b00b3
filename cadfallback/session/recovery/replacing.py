"""Setting a damaged store aside, and putting a fresh one in its place."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Final

from cadfallback.clock import Clock
from cadfallback.errors import StoreFault
from cadfallback.files import flush_folder, rename, stored_bytes
from cadfallback.log.folder import DataFolder
from cadfallback.log.keyring import Keys
from cadfallback.log.process_lock import process_lock
from cadfallback.log.store import LOCK_WAIT_SECONDS
from cadfallback.session.recovery.damaged_store import DamagedStoreReader
from cadfallback.session.recovery.loss import StoreLoss, start_after
from cadfallback.session.recovery.startup_file import keep_startup_file, read_startup_file
from cadfallback.session.recovery.write_ahead import index_of, log_of
from cadfallback.session.session import Session

_RETRY_SECONDS: Final = 0.02
_UNNUMBERED: Final = "new"
_DAMAGED: Final = "The store was damaged, and is set aside."
_MISSING: Final = "The store was missing, and is replaced."


def damaged_stores_in(folder: DataFolder) -> list[Path]:
    """Returns the stores that were set aside, the latest first. Some have only their log."""
    numbered = (path for path in folder.set_aside.glob("*") if path.name.isdecimal())
    by_age = sorted(numbered, key=lambda path: int(path.name), reverse=True)
    return [DataFolder(path).store for path in by_age]


def replace_store(
    folder: DataFolder,
    keys: Keys,
    operator: str,
    clock: Clock,
    released: Callable[[], AbstractContextManager[None]] = nullcontext,
) -> None:
    """Sets the damaged store aside, and puts a fresh one in its place.

    The fresh one is made first, so nothing is moved on a disk that has no room for it. The mark of
    damage is removed last, and whoever comes after a crash starts again.
    """
    with _holding_lock(folder):
        if folder.has_lost_store:
            _make_fresh(folder, keys, operator, clock)
            with released():
                _set_aside(folder)
                rename(folder.fresh_store, folder.store)
            folder.damage_mark.unlink(missing_ok=True)
            flush_folder(folder.path)


def replace_open_store(session: Session) -> None:
    """Replaces the store in mid-shift. Stop this process's other uses of it first."""
    folder, keys = session.folder, session.keys
    if not folder.store.exists():
        # The open connection is then the only way to what the file held.
        with suppress(StoreFault, OSError):
            (unnumbered := folder.set_aside / _UNNUMBERED).mkdir(parents=True, exist_ok=True)
            if not (copy := DataFolder(unnumbered).store).exists():
                session.store.copy_to(copy)
    replace_store(folder, keys, session.agency.operator, session.log.clock, session.store.released)
    keep_startup_file(session)


@contextmanager
def _holding_lock(folder: DataFolder) -> Iterator[None]:
    """Waits for the lock on replacing: the window and a command may find the damage together."""
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    try:
        while time.monotonic() < deadline:
            with process_lock(folder.replacing_lock) as is_ours:
                if is_ours:
                    yield
                    return
            time.sleep(_RETRY_SECONDS)
        why = "Another program is replacing it. Try again."
    except OSError as error:
        why = (
            f"{error.strerror}. Close any other program that has it open, and check that "
            "its folder has room and can be written to."
        )
    except StoreFault as fault:
        why = str(fault)
    raise StoreFault(f"The store is damaged or missing, and a fresh one could not be made. {why}")


def _make_fresh(folder: DataFolder, keys: Keys, operator: str, clock: Clock) -> None:
    for leftover in folder.path.glob(f"{folder.fresh_store.name}*"):
        leftover.unlink()
    cause = _DAMAGED if stored_bytes(folder.store) else _MISSING
    startup = read_startup_file(folder, keys.store_key)
    copied = DataFolder(folder.set_aside / _UNNUMBERED).store
    with (
        DamagedStoreReader(copied if copied.exists() else folder.store, keys.store_key) as damaged,
        Session(folder.fresh_store, keys, operator, clock=clock) as session,
    ):
        start_after(session, StoreLoss(clock(), cause, startup.progress), startup, damaged.drafts())
    if stored_bytes(log_of(folder.fresh_store)):
        raise StoreFault("Check that the disk is connected and has room, and try again.")


def _set_aside(folder: DataFolder) -> None:
    """Moves the store and its log into a numbered folder.

    The store goes first: where it is held open, it is the one that will not move.
    """
    unnumbered = folder.set_aside / _UNNUMBERED
    folder.damage_mark.touch()
    for file in (folder.store, log_of(folder.store), index_of(folder.store)):
        if file.exists():
            unnumbered.mkdir(parents=True, exist_ok=True)
            if (unnumbered / file.name).exists():
                _number(unnumbered)
                unnumbered.mkdir()
            rename(file, unnumbered / file.name)
    if unnumbered.exists():
        _number(unnumbered)
    flush_folder(folder.path)


def _number(unnumbered: Path) -> None:
    flush_folder(unnumbered)
    taken = {path.name for path in unnumbered.parent.iterdir()}
    last = max((int(name) for name in taken if name.isdecimal()), default=0)
    rename(unnumbered, unnumbered.with_name(str(last + 1)))
    flush_folder(unnumbered.parent)
