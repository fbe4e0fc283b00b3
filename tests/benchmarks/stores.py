"""Stores of a given size, filled through the same commands that a dispatcher types."""

import itertools
import random
import re
import shutil
import sys
from pathlib import Path

from cadfallback.agency.entries import CallType
from cadfallback.clock import DAY_MS, system_clock
from cadfallback.dispatch.language.interpreter import carry_out
from cadfallback.log.schema import MIGRATIONS
from cadfallback.station import DERIVATION, set_up, sign_in
from tests.agency import OPERATOR, PASSWORD, ZONE

YEAR_OF_CALLS = 138_000
OPEN_CALLS = 200
UNITS = [f"{letter}{number}" for letter in "PEMS" for number in range(1, 51)]
# The others are on the open calls.
FREE_UNITS = UNITS[::2]

KEPT = Path(__file__).resolve().parents[2] / ".benchmark-stores"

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
        """From first word to disposition, with one to three units reporting one at a time."""
        sent = self.chance.sample(units, self.chance.randint(1, 3))
        yield self.new_call()
        yield f"D LAST {' '.join(sent)}"
        yield from (f"ER {unit}" for unit in sent)
        yield f"NOTE LAST; {self.narrative()}"
        yield from (f"AR {unit}" for unit in sent)
        yield from (f"CL {unit}; REPORT" for unit in sent)


def caller_for(station, seed):
    return Caller(seed, [entry.key for entry in station.agency.records.all(CallType)])


def open_store(path):
    return sign_in(path, OPERATOR, PASSWORD)


def copy_of_store(calls, destination):
    """A store with that many closed calls, 200 open ones and 200 units. Each is built once."""
    kept = KEPT / f"{calls}-format{len(MIGRATIONS)}-{DERIVATION}"
    if not kept.exists():
        building = kept.with_name(f"{kept.name}-building")
        shutil.rmtree(building, ignore_errors=True)
        _build(building, calls)
        building.rename(kept)
    return shutil.copytree(kept, destination)


def _build(path, calls):
    between_calls = 365 * DAY_MS // YEAR_OF_CALLS
    now = system_clock() - (calls + 1) * between_calls
    with set_up(
        path,
        agency="Exampleton 911",
        position="A",
        timezone=ZONE,
        administrator=OPERATOR,
        password=PASSWORD,
        clock=lambda: now,
    ) as station:
        desk, caller = station.desk(), caller_for(station, 1)
        carry_out(desk, f"ON {' '.join(UNITS)}")
        for start in range(0, calls, 100):
            print(f"\rBuilding a store: {start:,} of {calls:,} calls", end="", file=sys.stderr)
            with station.log.transaction():
                for _ in range(min(100, calls - start)):
                    began = now
                    for line in caller.whole_call(UNITS):
                        now += 15_000
                        carry_out(desk, line)
                    now = began + between_calls
        print(file=sys.stderr)
        for place in range(OPEN_CALLS):
            carry_out(desk, caller.new_call())
            if place % 2:
                carry_out(desk, f"D LAST {UNITS[place]}")
