"""This version of the program, an older one, and what a newer one might write."""

from typing import NamedTuple
from unittest.mock import patch

from cadfallback.dispatch.model.changes import CallHeld, NoteAdded, UnitChecked, UnitMoved
from cadfallback.features import CHANGES
from cadfallback.log.changes import TimeFixed
from cadfallback.log.event import EVENT_FORMAT
from cadfallback.session import session as session_module
from cadfallback.session.session import DERIVATION, Session
from tests.support.signing import RawWriter

_ADDED_SINCE = (CallHeld, NoteAdded, TimeFixed, UnitChecked, UnitMoved)


class Version(NamedTuple):
    changes: tuple
    derivation: int

    def open(self, *arguments, **options):
        with patch.object(session_module, "DERIVATION", self.derivation):
            return Session(*arguments, changes=self.changes, **options)


CURRENT = Version(tuple(CHANGES), DERIVATION)
OLDER = Version(tuple(kind for kind in CHANGES if kind not in _ADDED_SINCE), DERIVATION - 1)


def write_as_a_newer_version(session):
    """Writes one event of a kind that nobody here knows, and one in a format that nobody does."""
    log, writer = session.log, RawWriter(session.log)
    calls = session.context().calls.open(False)
    about = {"call": calls[0].id} if calls else {}
    events = [
        writer.event("drone-launched", {"height": 120}, about),
        writer.signed(log.random_bytes(40), {"format": EVENT_FORMAT + 1, "region": "north"}),
    ]
    log.accept(events, [log.identity.signer])
