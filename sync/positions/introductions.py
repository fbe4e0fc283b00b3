"""Letting a position that was enrolled since a revocation read what the revoked one sends.

A revoked laptop that has itself revoked another seals its messages for the positions that it knows,
and is told of no new ones. Its last calls could then reach nobody. So a position that it does not
know shows it the events that enrolled that position, which it checks and does not store.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Final

from cadfallback.errors import Refused
from cadfallback.log.changes import PositionEnrolled
from cadfallback.log.crypto import PublicKey
from cadfallback.log.event import Event, SignedEvent, event_id, log_order
from cadfallback.log.identity import Signer, position_id, position_of
from cadfallback.log.journal import StoredEvent
from cadfallback.log.log import Log, checked_header
from cadfallback.log.writer import EVENT_SIGNATURE
from sync.positions.feed import batch_of
from sync.positions.messages import MOST_NODES, Introduction

_LONGEST_CHAIN: Final = 32


def introduction_of(log: Log) -> Introduction:
    """Gathers the events that enrolled this position, whoever enrolled that one, and so on."""
    enrollments = {
        position_id(event.change.public_key): event
        for event in sorted(log.membership.events, key=log_order, reverse=True)
        if isinstance(event.change, PositionEnrolled)
    }
    chain: list[StoredEvent] = []
    position = log.identity.position
    while (event := enrollments.pop(position, None)) and len(chain) < _LONGEST_CHAIN:
        chain[:0] = log.journal.at([log.journal.arrival_of(event)])
        position = position_of(event.writer)
    return Introduction(batch_of(log, chain))


class Introduced:
    """Holds the enrollments that have been shown to this position, until it stops."""

    def __init__(self, log: Log, key_of: Callable[[Signer], PublicKey | None]) -> None:
        self._log = log
        self._key_of = key_of
        self._enrollments: dict[bytes, Event] = {}
        """By the public key that each enrolls."""

    def __len__(self) -> int:
        return len(self._enrollments)

    def readers(self) -> dict[bytes, bytes]:
        """Returns the public key of each member, and of each position that those have enrolled.

        Of an enrollment that is in the log, only the log decides.
        """
        log, membership = self._log, self._log.membership
        readers, stored = membership.members, {event.id for event in membership.events}
        for key, event in self._enrollments.items():
            is_sound = position_of(event.writer) in readers and event.id not in stored
            is_allowed = log.admission.permits(log.identity).allows(event)
            if is_sound and is_allowed and position_id(key) not in membership.revocations:
                readers[position_id(key)] = key
        return readers

    def hear(self, introduction: Introduction) -> None:
        batch = introduction.enrollments
        signers = {signer.position: signer for signer in batch.signers}
        for sealed in batch.events[:_LONGEST_CHAIN]:
            event = self._checked(sealed, signers)
            if event and isinstance(event.change, PositionEnrolled) and len(self) < MOST_NODES:
                self._enrollments.setdefault(event.change.public_key, event)

    def _checked(self, sealed: SignedEvent, signers: dict[bytes, Signer]) -> Event | None:
        """Returns the event, or None unless one of the readers signed it."""
        with suppress(Refused):
            position = position_of(checked_header(sealed).writer)
            signer = signers.get(position) if position in self.readers() else None
            key = self._key_of(signer) if signer else None
            if key and sealed.body and key.signed(EVENT_SIGNATURE, sealed.header, sealed.signature):
                vocabulary = self._log.journal.vocabulary
                return vocabulary.read(event_id(sealed.header), sealed.header, sealed.body)
        return None
