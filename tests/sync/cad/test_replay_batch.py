"""A call that is replayed as one batch is the call that its commands make one at a time."""

import random
import re
from collections import Counter

import pytest

from cadfallback.clock import MINUTE_MS
from cadfallback.dispatch.derived.call_rows import CallRows
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.card import Card
from cadfallback.log.verify import verify
from sync.cad import replay
from sync.cad.sources.calls import Source, SourceCall, SourceUnit
from tests.support.positions import at, type_at


def disorderly_calls(seed):
    """Makes calls that share a few units, with times missing, out of order and in the future."""
    dice, calls = random.Random(seed), []
    for turn in range(30):
        began = at(f"{dice.randrange(8, 17):02}:00") + turn

        def some_time(began=began):
            return began + dice.randrange(-5, 90) * MINUTE_MS

        units = tuple(
            SourceUnit(
                dice.choice(("E1", "E2", "M1", "")),
                "",
                "",
                {step: some_time() for step in Step if dice.random() < 0.6},
            )
            for _ in range(dice.randrange(5))
        )
        closed_at = dice.choice((None, some_time()))
        status = dice.choice(("", "", "closed", "active", "pending", "held"))
        notes = ("Plate ABC123",) * dice.randrange(3)
        card = Card(f"{turn} Elm St", "FALL", source_number=str(turn))
        calls.append(SourceCall(str(turn), turn, card, began, closed_at, "X", status, notes, units))
    return Source(tuple(calls), (), ())


def entries_made(drill, source):
    """Replays and rolls back, and gives each call's events with their ids numbered in order."""
    ids = {}
    with drill.rehearsal():
        replay.replay_at_once(drill, source, {})
        said = [
            repr((event.id, event.change, event.at, event.follows))
            for call in drill.calls.every(True)
            for event in drill.call_history(call.id).events
        ]
    return [re.sub("[0-9a-f]{32}", lambda m: str(ids.setdefault(m[0], len(ids))), s) for s in said]


@pytest.mark.parametrize("seed", range(4))
def test_a_batch_writes_the_events_that_single_commands_do(session, monkeypatch, seed):
    type_at(session, "ON E1 M1", "OUT M1; fuel", drill=True)
    drill, source = session.context(True), disorderly_calls(seed)
    batched = entries_made(drill, source)
    monkeypatch.setattr(replay, "_needs_whole_call", lambda _: True)
    assert batched == entries_made(drill, source)
    assert all(any(f"late={late}" in entry for entry in batched) for late in (True, False))


def test_each_replayed_call_is_derived_once(session, monkeypatch):
    derived, update = Counter(), CallRows.update

    def counted(rows, subject, added):
        derived[subject.key] += 1
        update(rows, subject, added)

    monkeypatch.setattr(CallRows, "update", counted)
    calls = tuple(call for call in disorderly_calls(0).calls if call.status != "held")
    replay.replay_at_once(session.context(True), Source(calls, (), ()), {})
    assert list(derived.values()) == [1] * len(calls)
    assert verify(session.log).findings == []
