"""Three positions on real stores, and what each one's screen shows."""

import random
from datetime import datetime
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from cadfallback.agency.agency import Settings
from cadfallback.agency.defaults import default_entries
from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.people import Operator, Position, Role
from cadfallback.agency.positions import enroll
from cadfallback.alerts import alerts_of
from cadfallback.clock import instant_of
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.log.identity import INSTANCE_ID_BYTES, Identity
from cadfallback.log.keyring import Keys
from cadfallback.session.session import Session
from tests.board_rules.model import NEEDS, ON_DUTY, UNITS
from tests.simulator.conditions import repeatable_signatures
from tests.simulator.disk import STORE, STORE_KEY, blank_image, image_of, put_image
from tests.support.agency import START, ZONE
from tests.support.positions import exchange, type_at

CODES = "ABC"
ROLES = {"ann": Role.ADMINISTRATOR, "dee": Role.DISPATCHER, "cy": Role.CALL_TAKER}
FOUNDED_AT = instant_of(datetime.fromisoformat(START))


class View(NamedTuple):
    """Holds what a screen shows, which is all that the checks may look at."""

    board: dict
    """The calls in Pending and Active, by id."""
    calls: dict
    """Those and the closed ones, as Records shows them."""
    timelines: dict
    units: dict
    alerts: list
    conflicts: list
    lines: dict
    """Of all the timelines, by id."""


class Laptop:
    """Runs one position, with a board that follows its log as the window's does."""

    def __init__(self, code, folder, clock):
        identity, image = _founded()[code]
        put_image(folder, image)
        self.session = _opened(folder, identity, clock, f"{code} at work")
        self.contexts = {operator: self.session.context_of(operator, False) for operator in ROLES}
        self._board = Board(self.session.context())
        self._sent = dict.fromkeys(CODES, self.last_arrival)
        self._code = code
        self.view = View({}, {}, {}, {}, [], [], {})
        self.look()

    @property
    def last_arrival(self):
        return self.session.log.journal.last_arrival

    def send_to(self, other):
        """Gives the other position all that has come here since it was last given anything."""
        stored = list(self.session.log.journal.after(self._sent[other._code], 10**6))
        self._sent[other._code] = self.last_arrival
        return other.session.log.accept([one.signed for one in stored])

    def look(self):
        board, context, before = self._board, self._board.context, self.view
        board.refresh()
        calls = {call.id: call for call in context.calls.every(False)}
        timelines = {
            key: before.timelines[key]
            if before.calls.get(key) == call
            else timeline_of(context, key)
            for key, call in calls.items()
        }
        self.view = View(
            board={call.id: call for call in (*board.pending(), *board.active())},
            calls=calls,
            timelines=timelines,
            units=dict(board.units),
            alerts=alerts_of(board, context.now()),
            conflicts=conflicts_of(context),
            lines={line.id: line for timeline in timelines.values() for line in timeline},
        )
        return self.view


def _opened(folder, identity, clock, seed):
    """Opens a session whose ids come from a seed. Ids break ties, so a run then replays exactly."""
    return Session(
        *(folder / STORE, Keys(STORE_KEY, identity), "ann"),
        clock=clock,
        random_bytes=random.Random(seed).randbytes,
        instance=identity.position[:INSTANCE_ID_BYTES],
    )


@cache
def _founded():
    """Returns each position's keys and its store's files, as they are at the start of every run."""
    with TemporaryDirectory() as name, repeatable_signatures():

        def opened(identity):
            put_image(folder := Path(name) / identity.code, blank_image())
            return _opened(folder, identity, lambda: FOUNDED_AT, identity.code)

        first = opened(Identity.founding(CODES[0], random.Random(0).randbytes))
        _set_up(first)
        sessions = [first, *(opened(enroll(first.agency, code)) for code in CODES[1:])]
        exchange(*sessions)
        for session in sessions:
            session.close()
        identities = [session.log.identity for session in sessions]
        return {one.code: (one, image_of(Path(name) / one.code)) for one in identities}


def _set_up(session):
    identity = session.log.identity
    for record in (
        Settings("", name="Exampleton 911", timezone=ZONE),
        Position(identity.position.hex(), code=identity.code),
        *(Operator(name, role=role) for name, role in ROLES.items()),
        *(e for e in default_entries() if e.topic != "call-type" or e.key in NEEDS),
        *(RosterUnit(name, discipline=discipline) for name, discipline in UNITS.items()),
    ):
        session.agency.save(record)
    type_at(session, f"ON {' '.join(ON_DUTY)}")
