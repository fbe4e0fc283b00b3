"""Opens the store, or a fresh one if it turns out to be damaged."""

from functools import partial
from typing import Final, NoReturn

from cadfallback.clock import Clock
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.cards.drafts import saved_drafts
from cadfallback.errors import StoreFault
from cadfallback.files import stored_bytes
from cadfallback.log.folder import DataFolder
from cadfallback.log.keyring import Keys
from cadfallback.session.recovery.startup_file import keep_startup_file
from cadfallback.session.recovery.write_ahead import has_damaged_log
from cadfallback.session.session import Session

# Reading more would delay the first call. Of a larger store, only what the board needs is read.
_CHECKED_WHOLE_BYTES: Final = 8 << 20


def open_store(folder: DataFolder, keys: Keys, operator: str, clock: Clock) -> Session:
    """Opens the store, and replaces it first if it is damaged or missing.

    One that is only locked, read-only, out of room or too new is left as it is.
    """
    try:
        session = _opened_if_sound(folder, keys, operator, clock)
    except StoreFault:
        if not folder.has_lost_store:
            raise
        session = None
    if session is None:
        from cadfallback.session.recovery.replacing import replace_store

        replace_store(folder, keys, operator, clock)
        session = Session(folder.store, keys, operator, clock=clock)
        keep_startup_file(session)
    elif not folder.startup_file.exists():
        keep_startup_file(session)
    session.on_close = partial(keep_startup_file, session)
    return session


def _opened_if_sound(folder: DataFolder, keys: Keys, operator: str, clock: Clock) -> Session | None:
    if folder.has_lost_store:
        return None
    if has_damaged_log(folder.store):
        _raise_damaged(folder)
    session = Session(folder.store, keys, operator, clock=clock)
    try:
        if stored_bytes(folder.store) > _CHECKED_WHOLE_BYTES:
            Board(session.context())
            saved_drafts(session.context())
        elif session.store.value("PRAGMA quick_check(1)") != "ok":
            _raise_damaged(folder)
    except StoreFault:
        session.store.close_untouched()
        session.close()
        raise
    return session


def _raise_damaged(folder: DataFolder) -> NoReturn:
    """Marks the store as damaged and raises. The message is shown only if the mark failed."""
    folder.mark_damage()
    raise StoreFault(
        f"{folder.store} is damaged, and cannot be set aside. "
        "Check that its folder has room and can be written to."
    )
