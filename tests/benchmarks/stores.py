"""Stores of a given size, filled through the same commands that a dispatcher types."""

import itertools
import os
import random
import re
import shutil
import sys
from functools import partial

from cadfallback.agency.entries import CallType
from cadfallback.agency.positions import enroll
from cadfallback.clock import DAY_MS, system_clock
from cadfallback.commands.interpreter import carry_out
from cadfallback.log.rebuilding import finish_rebuilding
from cadfallback.log.schema import MIGRATIONS
from cadfallback.session.creating import set_up
from cadfallback.session.session import DERIVATION
from cadfallback.session.signing_in import sign_in
from tests.support.agency import OPERATOR, PASSWORD, ZONE
from tests.support.shell import ROOT

YEAR_OF_CALLS = 138_000
OPEN_CALLS = 200
# No initial here suggests a discipline. Units are sent at random, and a call would otherwise stay
# open for the discipline that it did not get.
UNITS = [f"{letter}{number}" for letter in "UVXZ" for number in range(1, 51)]
# The others are on the open calls.
FREE_UNITS = UNITS[::2]
# No side of the partition sends these, so a command that is typed while it heals is never refused.
SPARE_UNITS = FREE_UNITS[:10]
# About 50,000 events.
PARTITION_CALLS = 4200
_BETWEEN_CALLS_MS = 365 * DAY_MS // YEAR_OF_CALLS

KEPT = ROOT / ".benchmark-stores"

_SYLLABLES = re.findall("[A-Z][a-z]+", "BaKerMilTonAshFordLanDoViRoSaMarWenChelPaTriHoGanElMo")
_NAMES = ["".join(parts).title() for parts in itertools.product(_SYLLABLES, repeat=3)]
_WORDS = re.findall(
    "[a-z]+",
    "caller states male female vehicle door window heard saw left north south red blue white "
    "truck sedan yard porch alarm smoke pain breathing fell awake shouting dog child neighbor",
)


class Caller:
    """Makes up calls. Nothing in them is real."""

    def __init__(self, seed, types):
        self.chance, self._types = random.Random(seed), types

    def new_call(self):
        chance = self.chance
        street = f"{chance.choice(_NAMES[::7])} {chance.choice(('ST', 'AVE', 'RD'))}"
        return (
            f"NEW {chance.choice(self._types)}; {chance.randint(1, 9999)} {street}; "
            f"name={chance.choice(_NAMES[::31])} {chance.choice(_NAMES)}; "
            f"phone=(555) {chance.randint(200, 999)}-{chance.randrange(10000):04d}; "
            f"note={self.narrative()}"
        )

    def narrative(self):
        return " ".join(self.chance.choices(_WORDS, k=self.chance.randint(5, 25)))

    def whole_call(self, units):
        """Yields a whole call's commands, with one to three units reporting one at a time."""
        sent = self.chance.sample(units, self.chance.randint(1, 3))
        yield self.new_call()
        yield f"D LAST {' '.join(sent)}"
        yield from (f"ER {unit}" for unit in sent)
        yield f"NOTE LAST; {self.narrative()}"
        yield from (f"AR {unit}" for unit in sent)
        yield from (f"CL {unit}; REPORT" for unit in sent)


def caller_for(session, seed):
    return Caller(seed, [entry.key for entry in session.agency.records.all(CallType)])


def open_store(path):
    return sign_in(path, OPERATOR, PASSWORD)


def copy_of_store(calls, destination):
    """Copies a store with that many closed calls, 200 open ones and 200 units."""
    return _copy(_kept(calls, partial(_build, calls=calls)), destination)


def copy_of_partition(calls, destination):
    """Copies two positions that had those calls and then sent the same units out of contact.

    One sent them ten times as often. A copy takes its position code for a duplicate only if it
    hears of work that its original did after the copying.
    """
    kept = _kept(f"partition{calls}", partial(_build_partition, calls=calls))
    return [_copy(folder, destination / folder.name) for folder in sorted(kept.iterdir())]


def positions_from(store, count):
    """Returns the store and copies of it, each with the same events and a key of its own."""
    with open_store(store) as session:
        identities = [enroll(session.agency, f"P{number}") for number in range(2, count + 1)]
    folders = [store]
    for identity in identities:
        folders.append(_copy(store, store.with_name(f"{store.name}-{identity.code}")))
        with open_store(folders[-1]) as session:
            session.log.become(identity)
    return folders


def _kept(name, build):
    """Returns the folder of a store that is kept between runs, building it the first time."""
    kept = KEPT / f"{name}-format{len(MIGRATIONS)}-{DERIVATION}"
    if not kept.exists() and (older := sorted(KEPT.glob(f"{name}-format*-*[0-9]"))):
        build = partial(_rebuilt_copy, older[-1])
    if not kept.exists():
        building = kept.with_name(f"{kept.name}-building")
        shutil.rmtree(building, ignore_errors=True)
        build(building)
        building.rename(kept)
    return kept


def _rebuilt_copy(older, destination):
    """Copies a store of an earlier version and rebuilds it, which is quicker than a new one."""
    for store in shutil.copytree(older, destination).glob("**/store.db"):
        with open_store(store.parent) as session:
            finish_rebuilding(session.log)


def _copy(store, destination):
    shutil.copytree(store, destination)
    # Otherwise the first durable write would also pay for flushing the copy.
    with (destination / "store.db").open("r+b") as copied:
        os.fsync(copied.fileno())
    return destination


class _Clock:
    """A clock that starts far enough back for that many calls to have been taken by now."""

    def __init__(self, calls):
        self.now = system_clock() - (calls + 1) * _BETWEEN_CALLS_MS

    def __call__(self):
        return self.now


def new_store(path, clock):
    session = set_up(
        path,
        agency="Exampleton 911",
        position="A",
        timezone=ZONE,
        administrator=OPERATOR,
        password=PASSWORD,
        clock=clock,
    )
    carry_out(session.context(), f"ON {' '.join(UNITS)}")
    return session


def _close_calls(session, caller, calls, units, between_ms=_BETWEEN_CALLS_MS):
    context, clock = session.context(), session.log.clock
    for start in range(0, calls, 100):
        print(f"\rBuilding a store: {start:,} of {calls:,} calls", end="", file=sys.stderr)
        with session.log.transaction():
            for _ in range(min(100, calls - start)):
                began = clock.now
                for line in caller.whole_call(units):
                    clock.now += 15_000
                    carry_out(context, line)
                clock.now = began + between_ms
    print(file=sys.stderr)


def _open_calls(session, caller):
    for place in range(OPEN_CALLS):
        carry_out(session.context(), caller.new_call())
        if place % 2:
            carry_out(session.context(), f"D LAST {UNITS[place]}")


def _build(path, calls):
    with new_store(path, _Clock(calls)) as session:
        caller = caller_for(session, 1)
        _close_calls(session, caller, calls, UNITS)
        _open_calls(session, caller)
        assert len(list(session.context().calls.open(False))) == OPEN_CALLS


def _build_partition(path, calls):
    units = FREE_UNITS[len(SPARE_UNITS) :]
    for folder, share in zip(
        positions_from(copy_of_store(calls, path / "A"), 2), (1, 10), strict=True
    ):
        with open_store(folder) as session:
            session.log.clock = _Clock(PARTITION_CALLS)
            caller = caller_for(session, 4 + share)
            _close_calls(
                session, caller, PARTITION_CALLS // share, units, share * _BETWEEN_CALLS_MS
            )
