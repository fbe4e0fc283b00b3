"""Checking events from elsewhere, and storing those that pass."""

import sys
from collections import defaultdict
from typing import Final, NamedTuple

from cadfallback.access.records import IN_THE_KEY_FILE
from cadfallback.agency.duplicate_codes import (
    duplicate_instances,
    notice_duplicate,
    resolve_duplicate_code,
    seniority,
)
from cadfallback.agency.people import Operator, Position
from cadfallback.errors import Refused
from cadfallback.log.completeness import review_gaps
from cadfallback.log.crypto import PublicKey
from cadfallback.log.event import Header, SignedEvent, event_id
from cadfallback.log.hashing import digest
from cadfallback.log.holdings import ChainPoint
from cadfallback.log.identity import WRITER_BYTES, instance_of, position_of
from cadfallback.log.log import checked_header
from cadfallback.log.steps import in_steps
from cadfallback.log.writer import EVENT_SIGNATURE
from cadfallback.retention.erasing import erase_next, purge_erased_copies
from cadfallback.session.session import Session
from sync.positions.board_first import call_of
from sync.positions.envelope import Envelopes
from sync.positions.messages import Batch

EVENT_BYTES: Final = 4 << 20

# A command at this position waits for about this many to be stored.
_EVENTS_AT_ONCE: Final = 125
_LONG_BATCH: Final = 100
# Each new event is deeper than all that are stored, so one at the limit would end call entry.
_LONGEST_LEAP_IN_DEPTH: Final = 2**32


class IntakeResult(NamedTuple):
    new: Batch
    refused: int
    """How many were altered, oversized, or not signed by the position that they name."""


class Intake:
    """Checks and stores the events that come by network, bundle or backup."""

    def __init__(
        self, session: Session, envelopes: Envelopes, *, is_own_past: bool = False
    ) -> None:
        """With `is_own_past`, what this position wrote on another laptop shows no duplicate."""
        self._is_own_past = is_own_past
        self._session = session
        self._log = session.log
        self._envelopes = envelopes
        self._settled: object = None
        self._reviewed_to = 0

    def take(
        self, batch: Batch, *, from_member: bool = False, is_push: bool = False
    ) -> IntakeResult:
        """Stores the batch's sound events. If it fails midway, what was stored stays stored.

        In a long batch from a member, one signature and the hash chain prove a whole run of events.
        Checking each signature would take longer than storing them. A long batch gives way to
        commands, and a short one, which is as a rule a command from elsewhere, does not.
        """
        log, is_long = self._log, len(batch.events) >= _LONG_BATCH
        keys = {s: key for s in batch.signers if (key := self._envelopes.key_of(s))}
        by_position = {signer.position: key for signer, key in keys.items()}
        new, refused = Batch(list(keys), []), 0

        def store(events: dict[SignedEvent, Header]) -> None:
            log.accept_checked(events, new.signers, self._is_own_past)
            if is_push:
                review_gaps(log, is_push=True)

        # The erased go last, since the erasure that vouches for them may be among the rest.
        for is_erased in sorted({sealed.body is None for sealed in batch.events}):
            alike = [sealed for sealed in batch.events if (sealed.body is None) == is_erased]
            sound, bad = self._checked(alike, by_position, is_long, from_member)
            refused += bad
            self._look_for_duplicates({header.writer for header in sound.values()})
            if is_long:
                in_steps(log, _pieces(sound), store)
            elif sound:
                with log.transaction():
                    store(sound)
            new.events.extend(sound)
        return IntakeResult(new, refused)

    def settle(self, most_erasures: int = sys.maxsize) -> None:
        """Acts on what has arrived about this position's code, who may sign in, and retention."""
        log = self._log
        if self._settled != self._settling_inputs():
            resolve_duplicate_code(self._session.agency)
            inputs = self._settling_inputs()
            self._session.update_key_file()
            self._settled = inputs
        if self._reviewed_to != (last := log.journal.last_arrival):
            review_gaps(log)
            self._reviewed_to = last
        context, done = self._session.context(), 0
        while done < most_erasures and log.journal.erasures.next_to_do() is not None:
            with log.step():
                erase_next(context)
            done += 1
        if done and log.journal.erasures.next_to_do() is None:
            purge_erased_copies(context)

    def _settling_inputs(self) -> object:
        """Returns a value that changes whenever the position's code or key file may need to."""
        kinds = Operator, Position, *IN_THE_KEY_FILE
        arrivals = [self._log.journal.last_arrival_about(kind.topic) for kind in kinds]
        duplicates = [seniority(self._log, instance) for instance in duplicate_instances(self._log)]
        return arrivals, self._log.membership, duplicates

    def _checked(
        self,
        events: list[SignedEvent],
        keys: dict[bytes, PublicKey],
        is_long: bool,
        from_member: bool,
    ) -> tuple[dict[SignedEvent, Header], int]:
        """Returns the events that are new and sound, and how many are not sound."""
        readable = [(sealed, header) for sealed in events if (header := _header_of(sealed))]
        with self._log.journal.reading():
            new, deepest = self._log.journal.lacking(dict(readable)), self._log.journal.deepest
        whole = {
            s: h
            for s, h in new.items()
            if s.body is not None or (from_member and self._is_named_by_erasure(s, h))
        }
        genuine, sound = _genuine(whole, keys, is_long and from_member), {}
        for sealed, header in new.items():
            if sealed.header in genuine and header.depth <= deepest + _LONGEST_LEAP_IN_DEPTH:
                sound[sealed], deepest = header, max(deepest, header.depth)
        return sound, len(events) - len(readable) + len(new) - len(sound)

    def _is_named_by_erasure(self, sealed: SignedEvent, header: Header) -> bool:
        """Says whether an erasure names this event, which has come without its body.

        Accepted without one, the event would be lost here for good.
        """
        mark = ChainPoint(header.writer, header.seq, event_id(sealed.header))
        return bool(self._log.journal.erasures.naming(mark))

    def _look_for_duplicates(self, writers: set[bytes]) -> None:
        for writer in sorted(writers):
            is_ours = position_of(writer) == self._log.identity.position
            if is_ours and instance_of(writer) != self._log.instance and not self._is_own_past:
                notice_duplicate(self._log, instance_of(writer))


def _pieces(events: dict[SignedEvent, Header]) -> list[dict[SignedEvent, Header]]:
    """Splits events so that a command can come between. Each call goes whole with its last."""
    calls = [call_of(sealed) for sealed in events]
    last = {call: place for place, call in enumerate(calls) if call}
    pieces: dict[int, dict[SignedEvent, Header]] = defaultdict(dict)
    for place, (sealed, header) in enumerate(events.items()):
        pieces[last.get(calls[place], place) // _EVENTS_AT_ONCE][sealed] = header
    return [pieces[number] for number in sorted(pieces)]


def _header_of(sealed: SignedEvent) -> Header | None:
    try:
        return checked_header(sealed) if sealed.size <= EVENT_BYTES else None
    except Refused:
        return None


def _genuine(
    events: dict[SignedEvent, Header], keys: dict[bytes, PublicKey], by_chain: bool
) -> set[bytes]:
    """Returns the headers that their positions signed, or that such a header names as previous."""
    genuine, named = set(), set()
    for sealed, header in sorted(events.items(), key=lambda pair: pair[1].seq, reverse=True):
        is_named = by_chain and (header.writer, digest(sealed.header)) in named
        if is_named or _is_signed(sealed, header, keys):
            genuine.add(sealed.header)
            named.add((header.writer, header.previous))
    return genuine


def _is_signed(sealed: SignedEvent, header: Header, keys: dict[bytes, PublicKey]) -> bool:
    key = keys.get(position_of(header.writer)) if len(header.writer) == WRITER_BYTES else None
    return key is not None and key.signed(EVENT_SIGNATURE, sealed.header, sealed.signature)
