"""Events that a position's key has signed, holding what this version would never write."""

from cadfallback.log.event import EVENT_FORMAT, ID_BYTES, SignedEvent, encode
from cadfallback.log.hashing import digest
from cadfallback.log.identity import START_BYTES
from cadfallback.log.writer import EVENT_SIGNATURE
from tests.support.agency import OPERATOR

OMITTED = object()
"""In place of a field's value, it leaves the field out."""


class RawWriter:
    """Signs a chain of its own at a position. Nothing is stored until someone stores it."""

    def __init__(self, log):
        self._log = log
        self._writer = log.identity.position + log.instance + log.random_bytes(START_BYTES)
        self._seq, self._previous = 0, b""

    def event(self, kind, change, about, *, header=None, body=None):
        """Signs an event. The fields in `header` and `body` take the place of the usual ones."""
        log = self._log
        usual = {
            "salt": log.random_bytes(ID_BYTES),
            "kind": kind,
            "change": change,
            "about": about,
            "by": OPERATOR,
            "position": log.identity.code,
            "at": log.clock(),
            "entered_at": log.clock(),
            "offset_minutes": 0,
            "act": self._seq + 1,
        }
        return self.signed(_encoded(usual, body), header)

    def signed(self, body, header=None):
        self._seq += 1
        usual = {
            "format": EVENT_FORMAT,
            "writer": self._writer,
            "seq": self._seq,
            "previous": self._previous,
            "depth": self._log.journal.deepest + self._seq,
            "body_hash": digest(body),
        }
        encoded = _encoded(usual, header)
        self._previous = digest(encoded)
        return SignedEvent(encoded, self._log.signing_key.sign(EVENT_SIGNATURE, encoded), body)


def _encoded(usual, instead):
    fields = usual | (instead or {})
    return encode({name: value for name, value in fields.items() if value is not OMITTED})
