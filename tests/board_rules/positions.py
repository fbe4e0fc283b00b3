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
from cadfallback.clock import instant_of
from cadfallback.dispatch.alerts.listing import alerts_of
from cadfallback.dispatch.board import Board
from cadfallback.dispatch.conflicts.listing import conflicts_of
from cadfallback.dispatch.timeline import timeline_of
from cadfallback.log.identity import SEAT_BYTES, Identity
from cadfallback.log.keyring import Keys
from cadfallback.station import Station
from tests.board_rules.model import NEEDS, ON_DUTY, UNITS
from tests.simulator.conditions import repeatable_signatures
from tests.simulator.disk import STORE, STORE_KEY, blank_image, image_of, put_image
from tests.support.agency import START, ZONE
from tests.support.positions import exchange, type_at

CODES = "ABC"
ROLES = {"ann": Role.ADMINISTRATOR, "dee": Role.DISPATCHER, "cy": Role.CALL_TAKER}
FOUNDED_AT = instant_of(datetime.fromisoformat(START))


class View(NamedTuple):
    """All that the checks may look at."""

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
    """One position, with a board that follows its log as the window's does."""

    def __init__(self, code, folder, clock):
        identity, image = _founded()[code]
        put_image(folder, image)
        self.station = _opened(folder, identity, clock, f"{code} at work")
        self.desks = {operator: self.station.desk_of(operator, False) for operator in ROLES}
        self._board = Board(self.station.desk())
        self._sent = dict.fromkeys(CODES, self.last_arrival)
        self._code = code
        self.view = View({}, {}, {}, {}, [], [], {})
        self.look()

    @property
    def last_arrival(self):
        return self.station.log.journal.last_arrival

    def send_to(self, other):
        """Gives the other position all that has come here since it was last given anything."""
        stored = list(self.station.log.journal.after(self._sent[other._code], 10**6))
        self._sent[other._code] = self.last_arrival
        return other.station.log.accept([one.sealed for one in stored])

    def look(self):
        board, desk, before = self._board, self._board.desk, self.view
        board.refresh()
        calls = {call.id: call for call in desk.calls.every(False)}
        timelines = {
            key: before.timelines[key] if before.calls.get(key) == call else timeline_of(desk, key)
            for key, call in calls.items()
        }
        self.view = View(
            board={call.id: call for call in (*board.pending(), *board.active())},
            calls=calls,
            timelines=timelines,
            units=dict(board.units),
            alerts=alerts_of(board, desk.now()),
            conflicts=conflicts_of(desk),
            lines={line.id: line for timeline in timelines.values() for line in timeline},
        )
        return self.view


def _opened(folder, identity, clock, seed):
    """Ids break ties, so they come from a seed, and a run then replays exactly."""
    return Station(
        *(folder / STORE, Keys(STORE_KEY, identity), "ann"),
        clock=clock,
        random_bytes=random.Random(seed).randbytes,
        seat=identity.position[:SEAT_BYTES],
    )


@cache
def _founded():
    """For each position, its keys and its store's files at the start of every run."""
    with TemporaryDirectory() as name, repeatable_signatures():

        def opened(identity):
            put_image(folder := Path(name) / identity.code, blank_image())
            return _opened(folder, identity, lambda: FOUNDED_AT, identity.code)

        first = opened(Identity.founding(CODES[0], random.Random(0).randbytes))
        _set_up(first)
        stations = [first, *(opened(enroll(first.agency, code)) for code in CODES[1:])]
        exchange(*stations)
        for station in stations:
            station.close()
        identities = [station.log.identity for station in stations]
        return {one.code: (one, image_of(Path(name) / one.code)) for one in identities}


def _set_up(station):
    identity = station.log.identity
    for record in (
        Settings("", name="Exampleton 911", timezone=ZONE),
        Position(identity.position.hex(), code=identity.code),
        *(Operator(name, role=role) for name, role in ROLES.items()),
        *(e for e in default_entries() if e.topic != "call-type" or e.key in NEEDS),
        *(RosterUnit(name, discipline=discipline) for name, discipline in UNITS.items()),
    ):
        station.agency.save(record)
    type_at(station, f"ON {' '.join(ON_DUTY)}")
