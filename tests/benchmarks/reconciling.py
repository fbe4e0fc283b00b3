"""Times the real `reconcile`, and counts how many of the public samples' calls it matches."""

import json
import random
import time
from itertools import cycle

from cadfallback.clock import MINUTE_MS
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.card import Card
from sync.cad.replay import replay_at_once
from sync.cad.sources.calls import Source, SourceCall, SourceUnit
from tests.benchmarks.rows import Row
from tests.benchmarks.stores import copy_of_store, open_store
from tests.support.keyed_file import Habits, as_ours, read_export, score, trial, write_keyed
from tests.support.shared_files import SHARED
from tests.support.shell import cadfallback

_SIZES = (2500, 5000, 10_000)
_MOST_SECONDS = 10
_SEEDS = 10
_START = 1_790_000_000_000
_KINDS = ("MEDICAL",) * 12 + ("ALARM", "ALARM", "FIRE", "CRASH", "ASSIST", "GAS")
_HABITS = {
    "with units": Habits(),
    "no units": Habits(units=""),
    "harsh": Habits("first", -61.5, False, True, 0.5, near_copies=True),
    "harsh, no units": Habits("", 7, False, True, 0.5, near_copies=True),
}


def reconcile_rows(scratch):
    data, path = copy_of_store(1000, scratch / "reconcile"), scratch / "cad.csv"
    source = list(_made_up_calls(max(_SIZES)))
    for size in _SIZES:
        with open_store(data) as session:
            replay_at_once(session.context(True), Source(tuple(source[:size]), (), ()), {})
            calls = list(session.context(True).calls.every(True))
        truth = write_keyed(path, calls, size, Habits())
        seconds, found = _timed(data, path)
        matched = {one["number"]: one["cad_number"] for one in found["matched"]}
        result = score(matched, found["missing"], [call.number for call in calls], truth)
        note = f"{result.share:.1%} matched, {result.wrong} wrong"
        yield Row(f"Reconcile {size:,} calls", seconds, _MOST_SECONDS, "s", note)
    seconds, found = _timed(data, path, "--apply")
    yield Row("The same with --apply", seconds, None, "s", f"{found['applied']:,} recorded")
    seconds, found = _timed(data, path, "--apply")
    yield Row("And again", seconds, None, "s", f"{found['applied']:,} recorded")
    for sample in sorted(SHARED.glob("data/cad/*.csv")):
        yield from _accuracy_rows(sample, path)


def _timed(data, path, *flags):
    began = time.perf_counter()
    result = cadfallback(data, "--drill", "reconcile", path, "--json", *flags)
    assert result.returncode == 0, result.stderr
    return time.perf_counter() - began, json.loads(result.stdout)


def _made_up_calls(count):
    """Yields a call a minute on 600 streets, with two units on average."""
    dice, units = random.Random(0), cycle(f"{kind}{n}" for n in range(60) for kind in "EMT")
    syllables = ["AL", "BER", "COT", "DEN", "FOR", "GIL", "HAM", "LIN", "MOR", "TON", "WICK"]
    streets = [f"{''.join(dice.sample(syllables, 3))} {kind}" for kind in ("ST", "AVE") * 300]
    for turn in range(count):
        at = _START + turn * MINUTE_MS + dice.randrange(60) * 1000
        block = f"{dice.randrange(30) * 100} Block of {dice.choice(streets)}"
        location = block if dice.random() < 0.75 else "/".join(dice.sample(streets, 2))
        times = {Step.DISPATCHED: at + MINUTE_MS, Step.CLEARED: at + 20 * MINUTE_MS}
        sent = tuple(SourceUnit(next(units), "", "", times) for _ in range(dice.randint(1, 3)))
        card = Card(location, dice.choice(_KINDS))
        yield SourceCall(str(turn), turn, card, at, None, "DONE", "", (), sent)


def _accuracy_rows(sample, path):
    calls = as_ours(read_export(sample).calls)
    has_units = any(trip.unit for call in calls for trip in call.assignments)
    for name, habits in _HABITS.items():
        if has_units or not habits.units:
            scores = [trial(path, calls, seed, habits) for seed in range(_SEEDS)]
            shares = [100 * one.share for one in scores]
            note = f"best {max(shares):.1f}%, of {_SEEDS} seeds"
            label = f"{sample.stem.partition('_')[0]}, {name}"
            yield Row(f"{label}: worst", min(shares), None, "%", note)
            note = f"of {sum(one.right + one.wrong for one in scores):,} matches"
            yield Row("  Wrong", sum(one.wrong for one in scores), 0, "", note)
