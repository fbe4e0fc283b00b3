"""What a fresh store needs before its first call, kept in a small file beside the store."""

from contextlib import suppress
from typing import Final

import msgspec

from cadfallback.clock import DAY_MS, Instant, local
from cadfallback.dispatch.derived.numbering import number_text
from cadfallback.errors import Problem
from cadfallback.features import RECORDS
from cadfallback.files import written_whole
from cadfallback.log import crypto
from cadfallback.log.event import UNDECODABLE, SignedEvent, encode
from cadfallback.log.folder import DataFolder
from cadfallback.log.identity import Signer
from cadfallback.session.session import Session

STARTUP_FILE_FORMAT: Final = 1

_PURPOSE: Final = b"cadfallback essentials"
_TOPICS: Final = RECORDS.topics(lambda policy: policy.needed_at_start)
_ARRIVALS: Final = f"""SELECT arrival FROM trust UNION SELECT arrival FROM subjects
    WHERE drill = 0 AND topic IN ({", ".join("?" * len(_TOPICS))})"""
_NEWEST_EVENTS: Final = 2000

DraftRow = tuple[str, int, bytes]


class StoreProgress(msgspec.Struct, frozen=True):
    """How far a store had come, from which to tell what is missing and where to go on."""

    at: Instant = 0
    numbers: list[str] = []
    """The numbers of this position's real calls of that day and the one before."""
    highest_counter: int = 0
    deepest: int = 0
    tips: dict[bytes, int] = {}
    """The last seq of the writers of its newest events."""


class StartupData(msgspec.Struct, frozen=True):
    progress: StoreProgress = msgspec.field(default_factory=StoreProgress, name="tally")
    signers: list[Signer] = []
    events: list[SignedEvent] = []
    """The events about accounts, positions, lists and rules."""


def startup_data_of(session: Session) -> StartupData:
    store = session.store
    with store.reading():
        sql = f"SELECT header, signature, body FROM events WHERE arrival IN ({_ARRIVALS})"
        events = list(map(SignedEvent._make, store.rows(f"{sql} ORDER BY arrival", *_TOPICS)))
        positions = store.rows("SELECT position FROM signers")
        signers = (session.log.journal.signer(position) for (position,) in positions)
        return StartupData(_progress_of(session), list(filter(None, signers)), events)


def keep_startup_file(session: Session) -> None:
    """Writes the file if it is behind. A disk that fails here is reported by the next command."""
    with suppress(Problem, OSError):
        content = _read_content(session.folder, session.keys.store_key)
        version = _version_of(session)
        if content is None or content.version != version:
            plain = encode(_FileContent(version, msgspec.Raw(encode(startup_data_of(session)))))
            with written_whole(session.folder.startup_file) as stream:
                stream.write(bytes([STARTUP_FILE_FORMAT]))
                stream.write(crypto.encrypt(_key(session.keys.store_key), _PURPOSE, plain))


def read_startup_file(folder: DataFolder, store_key: bytes) -> StartupData:
    """Reads the startup file. The result is empty if the file is missing or damaged."""
    with suppress(*UNDECODABLE):
        if content := _read_content(folder, store_key):
            return msgspec.msgpack.decode(content.startup, type=StartupData)
    return StartupData()


class _FileContent(msgspec.Struct, frozen=True):
    version: tuple[int, ...] = msgspec.field(name="standing")
    """The version of the store that it was written from."""
    startup: msgspec.Raw = msgspec.field(name="essentials")
    """The encoded `StartupData`."""


def _read_content(folder: DataFolder, store_key: bytes) -> _FileContent | None:
    with suppress(OSError, crypto.WrongKey, *UNDECODABLE):
        content = folder.startup_file.read_bytes()
        if content[:1] == bytes([STARTUP_FILE_FORMAT]):
            plain = crypto.decrypt(_key(store_key), _PURPOSE, content[1:])
            return msgspec.msgpack.decode(plain, type=_FileContent)
    return None


def _key(store_key: bytes) -> bytes:
    return crypto.derived_key(store_key, _PURPOSE)


def _version_of(session: Session) -> tuple[int, ...]:
    """Returns a value that changes with the lists, and with each call that is taken here."""
    newest = session.store.value(f"SELECT max(arrival) FROM ({_ARRIVALS})", *_TOPICS)
    return newest or 0, *_counters(session)


def _counters(session: Session) -> list[int]:
    calls = session.context().calls
    return [calls.last_counter(drill, one) for one in _series(session) for drill in (False, True)]


def _series(session: Session) -> list[str]:
    log, zone = session.log, session.agency.zone
    return [f"{log.identity.code}-{local(log.now() - ago, zone):%y%m%d}" for ago in (DAY_MS, 0)]


def _progress_of(session: Session) -> StoreProgress:
    log, sql = session.log, "SELECT series, counter FROM calls WHERE drill = 0 AND series IN (?, ?)"
    tips = log.holdings.tips_after(log.journal.last_arrival - _NEWEST_EVENTS)
    return StoreProgress(
        at=log.now(),
        numbers=[number_text(*row) for row in session.store.rows(sql, *_series(session))],
        highest_counter=max(_counters(session)),
        deepest=log.journal.deepest,
        tips={point.writer: point.seq for point in tips},
    )
