"""The join file and its code, which between them make a spare laptop into a position."""

import os
from itertools import chain
from pathlib import Path
from typing import Final

import msgspec

from cadfallback.access.expiry import name_to_work_under
from cadfallback.agency.people import Job, Position, operator_key
from cadfallback.agency.positions import choose_job, enroll
from cadfallback.clock import Clock, system_clock
from cadfallback.errors import Problem, Refused
from cadfallback.files import opened_to_read
from cadfallback.log import crypto
from cadfallback.log.event import ID_BYTES, UNDECODABLE, encode
from cadfallback.log.hashing import digest
from cadfallback.log.identity import Identity
from cadfallback.log.keyring import NO_MATCH, Credential
from cadfallback.log.printed_codes import code_letters, new_code
from cadfallback.outputs.output import Output
from cadfallback.session.creating import create, refuse_if_set_up
from cadfallback.session.session import Session
from sync.positions.board_arrival import BoardArrival
from sync.positions.board_first import board_events, call_opened_by, outline_of, trust_events
from sync.positions.feed import batch_of
from sync.positions.messages import Batch

SUFFIX: Final = ".cfjoin"
JOIN_FORMAT: Final = 1
JOIN_FILE_BYTES: Final = 256 << 20

_MAGIC: Final = b"CAD Fallback join file\n"
_PURPOSE: Final = b"cadfallback join file"
_DIGEST_BYTES: Final = 32
# Enough for a few days of calls, and stored in seconds. The rest follows by network or bundle.
_NEWEST_EVENTS: Final = 20_000


class _JoinFile(msgspec.Struct, frozen=True):
    identity: Identity
    operators: dict[str, Credential]
    batch: Batch

    def __post_init__(self) -> None:
        """Checks that the keys fit together. On decoding, a ValueError here counts as damage."""
        identity = self.identity
        key = identity.signer.key(identity.authority)
        is_ours = key is not None and key.point == identity.signing_key.public.point
        if not (is_ours and all(one.is_sound for one in self.operators.values())):
            raise ValueError("its keys do not fit together")


def write_join_file(session: Session, position: str, path: Path, *, replace: bool = False) -> str:
    """Enrolls a position, writes its join file and returns the code.

    If the file cannot be written, the position is not left enrolled.
    """
    own = session.log.identity.position
    output = Output(session.folder, own, path, "join file", replace, is_noted=False)
    code = new_code()
    identity = None
    try:
        # Opened first, so that a wrong path is found before anything is enrolled.
        with output.stream() as stream:
            identity = enroll(session.agency, position)
            session.agency.audit(
                "join-file", f"{path.name}, for position {identity.code}", drill=False
            )
            box = crypto.encrypt(_key(code), _PURPOSE, encode(_contents(session, identity)))
            stream.write(_MAGIC + bytes([JOIN_FORMAT]) + digest(box) + box)
    except Problem:
        if identity is not None:
            # Its key never left this process, so there is nothing to revoke.
            session.agency.remove(Position, identity.position.hex())
        raise
    return code


def _contents(session: Session, identity: Identity) -> _JoinFile:
    with session.store.reading():
        return _JoinFile(
            identity, session.agency.credentials(), joining_batch(session, _NEWEST_EVENTS)
        )


def joining_batch(session: Session, newest: int) -> Batch:
    """Gathers what the board needs, and the newest events with the rest of any call they open."""
    journal = session.log.journal
    latest = list(journal.after(max(0, journal.last_arrival - newest), newest))
    places = trust_events(session)
    if len(latest) < journal.last_arrival:
        opened = filter(None, (call_opened_by(stored.signed) for stored in latest))
        places += chain.from_iterable(board_events(session, 0, opened))
    older = {place.arrival for place in places} - {stored.arrival for stored in latest}
    batch = batch_of(session.log, journal.at(sorted(older)) + latest)
    return msgspec.structs.replace(batch, outline=outline_of(session), ends_board=True)


def join(
    path: Path,
    file: Path,
    *,
    code: str,
    user: str,
    password: str,
    job: Job = Job.BOTH,
    clock: Clock = system_clock,
) -> Session:
    """Makes a position in the data folder at `path`, and signs one of the agency's operators in."""
    refuse_if_set_up(path)
    contents, user = _read(file, code), operator_key(user)
    try:
        contents.operators[user].unlock(password)
    except (KeyError, crypto.WrongKey):
        raise Refused(
            "wrong-password", f"{NO_MATCH} Use an account that the agency already has."
        ) from None

    def fill(session: Session) -> None:
        session.log.accept(contents.batch.events, contents.batch.signers)
        BoardArrival(session).follow(contents.batch)
        if user not in session.agency.credentials():
            raise _damaged(file)
        # Should the file be used twice, this is what shows which laptop was first.
        session.agency.audit("joined", "", drill=False)
        # A viewer takes no calls, and may change nothing.
        if not session.agency.is_viewer:
            choose_job(session.agency, job)

    identity = msgspec.structs.replace(contents.identity, install=os.urandom(ID_BYTES))
    session = create(path, identity, user, fill, clock)
    session.agency.switch_operator(name_to_work_under(session.agency, user))
    return session


def _read(file: Path, code: str) -> _JoinFile:
    with opened_to_read(file) as stream:
        if stream.read(len(_MAGIC)) != _MAGIC:
            raise Refused(
                "not-a-join-file",
                f"{file} is not a join file. An administrator makes one at any position.",
            )
        version, checksum = stream.read(1), stream.read(_DIGEST_BYTES)
        if (size := file.stat().st_size) > JOIN_FILE_BYTES:
            raise Refused(
                "file-too-large", f"{file} is larger than the limit of {JOIN_FILE_BYTES >> 20} MiB."
            )
        box = stream.read(size)
    if version > bytes([JOIN_FORMAT]):
        raise Refused(
            "newer-format", f"{file} is from a newer CAD Fallback. Update this one to use it."
        )
    if version != bytes([JOIN_FORMAT]) or digest(box) != checksum:
        raise _damaged(file)
    try:
        return msgspec.msgpack.decode(crypto.decrypt(_key(code), _PURPOSE, box), type=_JoinFile)
    except crypto.WrongKey:
        raise Refused(
            "wrong-code",
            f"That code does not open {file}. Check it letter by letter, "
            "and that it was made with this file.",
        ) from None
    except UNDECODABLE:
        raise _damaged(file) from None


def _damaged(file: Path) -> Refused:
    return Refused(
        "damaged-join-file",
        f"{file} is cut short or damaged. Copy it again, or enroll another code.",
    )


def _key(code: str) -> bytes:
    letters = code_letters(code, "A join code", "It was shown when the join file was made.")
    return crypto.derived_key(letters.encode(), _PURPOSE)
