"""Times commands and searches, without a window."""

import os
import random

import sqlcipher3

from cadfallback.commands.interpreter import carry_out
from tests.benchmarks.rows import timed_ms
from tests.benchmarks.stores import FREE_UNITS, caller_for, open_store
from ui.desktop.pages.records import MOST_FOUND


def _bare_database(path):
    connection = sqlcipher3.connect(str(path), isolation_level=None)
    connection.execute(f"PRAGMA key = \"x'{os.urandom(32).hex()}'\"")
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("CREATE TABLE rows (id INTEGER PRIMARY KEY, body BLOB)")
    return connection


def command_times(small, year, scratch, calls=500):
    """Times bare inserts and commands on each store in turn, so a slow moment hits all alike."""
    bare, insert = _bare_database(scratch / "bare.db"), "INSERT INTO rows (body) VALUES (?)"
    times = {"bare": [], "small": [], "year": []}
    with open_store(small) as one, open_store(year) as other:
        contexts, caller = {"small": one.context(), "year": other.context()}, caller_for(one, 2)
        for _ in range(calls):
            lines = list(caller.whole_call(FREE_UNITS))
            times["bare"] += [timed_ms(bare.execute, insert, (os.urandom(400),)) for _ in lines]
            for name, context in contexts.items():
                times[name] += [timed_ms(carry_out, context, line) for line in lines]
    bare.close()
    return times


def search_times(year, samples=60):
    """Times every keystroke of searches by number, address, phone, name, unit and text."""
    chance, times = random.Random(3), []
    with open_store(year) as session:
        context = session.context()
        share = samples / context.calls.count(False)
        calls = [c for c in context.calls.every(False) if chance.random() < share and c.assignments]
        for call in calls:
            card, words = call.card, " ".join(call.notes[0].text.split()[:3])
            unit = call.assignments[0].unit
            for text in (
                call.number,
                card.location,
                card.caller_phone,
                card.caller_name,
                unit,
                words,
            ):
                for typed in range(1, len(text) + 1):
                    times.append(timed_ms(context.calls.search, False, text[:typed], MOST_FOUND))
            assert call in context.calls.search(False, call.number, MOST_FOUND)
    return times
