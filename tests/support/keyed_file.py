"""A CAD export as people would key it from our calls, and how a reconciliation of it scores."""

import csv
import random
import re
from collections import Counter
from typing import NamedTuple
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from cadfallback.agency.profiles import Profile
from cadfallback.clock import MINUTE_MS, SECOND_MS, local
from cadfallback.dispatch.model.assignment import Assignment, Step
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from sync.cad.reconcile.export import CadExport, name_of
from sync.cad.reconcile.findings import Group
from sync.cad.reconcile.reconciliation import ExpectedCall, reconcile_calls
from sync.cad.sources.fields import SOURCE_FIELDS

ZONE = ZoneInfo("America/Los_Angeles")
_IN_FULL = {"ST": "Street", "AVE": "Avenue", "AV": "Ave", "BLVD": "Boulevard", "DR": "Drive"}
_IN_FULL |= {"RD": "Road", "CT": "Court", "LN": "Lane", "W": "West", "N": "North"}
_ORDINALS = {"01ST": "First", "03RD": "3rd", "04TH": "Fourth", "06TH": "6th", "16TH": "16"}


class Habits(NamedTuple):
    units: str = "rows"
    """`rows`, `cell`, `first`, or empty for a file with none."""
    offset_minutes: float = 0
    has_seconds: bool = True
    own_codes: bool = False
    slips: float = 0.15
    """The share of locations with a letter wrong."""
    near_copies: bool = False
    """Each call that is left out, and as many others, has another beside it in time or place."""
    keyed_later: bool = False
    """The time received is that of the keying, and another column has the true one."""


class Score(NamedTuple):
    pairs: int
    right: int
    wrong: int
    """Left-out calls that were matched are among these."""
    left_out: int
    left_out_missing: int

    @property
    def share(self):
        return self.right / self.pairs


def read_export(path, **mapped):
    table = read_table(path, SOURCE_FIELDS)
    return CadExport(table, map_columns(table, SOURCE_FIELDS, mapped), ZONE)


def as_ours(source_calls):
    """Returns what a replay would store, without the time that storing takes."""
    calls, counters = [], Counter()
    for one in source_calls:
        day = f"B-{local(one.received_at, ZONE):%y%m%d}"
        counters[day] += 1
        number = f"{day}-{counters[day]:03d}"
        trips = tuple(Assignment("", unit.unit, unit.times, ended=True) for unit in one.units)
        call = Call(number, number, CallStatus.CLOSED, one.card, one.received_at, "pat", "B")
        calls.append(replace(call, assignments=trips, closed_at=one.closed_at))
    return calls


def write_keyed(path, calls, seed, habits):
    """Returns CAD's number for each of ours that is in the file."""
    dice = random.Random(seed)
    left_out = {call.id for call in dice.sample(calls, len(calls) // 20)}
    keyed = [(call, _keyed(call, dice, habits)) for call in calls if call.id not in left_out]
    for call in calls:
        if call.id in left_out:
            others = [_unrelated(calls, dice)]
            if habits.near_copies:
                others += [_near(one, calls, dice, habits) for one in (call, dice.choice(calls))]
            keyed += [(None, _keyed(other, dice, habits)) for other in others]
    dice.shuffle(keyed)
    numbers = [f"F{number}" for number in dice.sample(range(10**6, 10**7), len(keyed))]
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, ["Incident No", *keyed[0][1][0]])
        writer.writeheader()
        for number, (_, rows) in zip(numbers, keyed, strict=True):
            writer.writerows({"Incident No": number, **row} for row in rows)
    return {call.number: n for n, (call, _) in zip(numbers, keyed, strict=True) if call}


def score(matched, missing, numbers, truth):
    """Scores a reconciliation. `matched` is CAD's number for each of ours."""
    right = sum(truth.get(ours) == theirs for ours, theirs in matched.items())
    left_out = set(numbers) - truth.keys()
    return Score(len(truth), right, len(matched) - right, len(left_out), len(left_out & {*missing}))


def trial(path, calls, seed, habits):
    truth = write_keyed(path, calls, seed, habits)
    found = reconcile_calls([ExpectedCall(call) for call in calls], read_export(path), Profile(""))
    matched = {one.call.number: name_of(one.candidates[0].row) for one in found.of(Group.MATCHED)}
    missing = [one.call.number for one in found.of(Group.MISSING)]
    return score(matched, missing, [call.number for call in calls], truth)


def _unrelated(calls, dice):
    when, where, what = (dice.choice(calls) for _ in range(3))
    moved = _later(what, when.received_at - what.received_at + dice.randint(10, 90) * MINUTE_MS)
    return replace(moved, card=replace(what.card, location=where.card.location))


def _near(call, calls, dice, habits):
    """Makes another call that differs in one way only, and has other units."""
    other = dice.choice(
        [one for one in dice.sample(calls, 20) if _units(one) != _units(call)] or calls
    )
    trips = _later(other, call.received_at - other.received_at).assignments
    call = replace(call, assignments=tuple(t for t in trips if t.unit not in _units(call)))
    way, card = dice.randrange(3), call.card
    if way == 0 and (house := re.match(r"\d+(?= |X)", card.location)):
        next_block = f"{int(house[0]) + 100}{card.location[house.end() :]}"
        return replace(call, card=replace(card, location=next_block))
    if way == 1 and habits.units and call.assignments:
        return call
    return _later(call, dice.choice((-1, 1)) * dice.randint(8, 40) * MINUTE_MS)


def _units(call):
    return {trip.unit for trip in call.assignments}


def _later(call, ms):
    trips = (replace(t, times={s: at + ms for s, at in t.times.items()}) for t in call.assignments)
    closed_at = call.closed_at and call.closed_at + ms
    return replace(
        call, received_at=call.received_at + ms, assignments=tuple(trips), closed_at=closed_at
    )


def _keyed(call, dice, habits):
    def time(at):
        at += round(habits.offset_minutes * MINUTE_MS) + dice.randint(-180, 180) * SECOND_MS
        return f"{local(at, ZONE):%m/%d/%Y %H:%M{':%S' * habits.has_seconds}}"

    def coded(text):
        return f"X{random.Random(text).randrange(10**5)}" if habits.own_codes else text

    row = {
        "Received": time(call.received_at),
        "Nature": coded(call.card.type),
        "Address": _respelled(call.card.location, dice, habits.slips),
    }
    if habits.keyed_later:
        keyed_at = call.received_at + dice.randint(60, 1200) * MINUTE_MS
        row |= {"Received": time(keyed_at), "Actual": row["Received"]}
    trips = [trip for trip in call.assignments if trip.unit]
    if habits.units != "rows":
        names = [coded(trip.unit) for trip in trips[: 1 if habits.units == "first" else None]]
        return [row | ({"Units": ", ".join(names)} if habits.units else {})]
    steps = {"Dispatched": Step.DISPATCHED, "Cleared": Step.CLEARED}
    return [
        row
        | {"Unit": coded(trip.unit)}
        | {name: time(trip.times[s]) if s in trip.times else "" for name, s in steps.items()}
        for trip in trips
    ] or [row | dict.fromkeys(("Unit", *steps), "")]


def _respelled(location, dice, slips):
    streets = re.split(r"\s*[/&]\s*", location)
    dice.shuffle(streets)
    text = dice.choice(("/", " & ", " and ", " @ ", " / ")).join(streets)
    if block := re.match(r"(\d+) block (?:of )?|(\d+)XX ", text, re.IGNORECASE):
        start = int(block[1]) if block[1] else int(block[2]) * 100
        leads = f"{start} BLK ", f"{start + dice.randint(1, 99)} ", f"{start} ", f"{start}-Block "
        text = dice.choice((block[0], *leads)) + text[block.end() :]
    words = text.split()
    if dice.random() < 0.5:
        words = [(_IN_FULL | _ORDINALS).get(word, word) for word in words]
    elif dice.random() < 0.3:
        words = [word for word in words if word not in ("ST", "AVE")]
    long = [place for place, word in enumerate(words) if len(word) > 3 and word.isalpha()]
    if long and dice.random() < slips:
        place = dice.choice(long)
        words[place] = _slip(words[place], dice)
    text = " ".join(words) + dice.choice(("", "", "", "", ", Exampleton", " APT 2", "."))
    return dice.choice((str.upper, str.title, str.lower))(text)


def _slip(word, dice):
    at = dice.randrange(len(word) - 1)
    start, one, two, end = word[:at], word[at], word[at + 1], word[at + 2 :]
    return start + dice.choice((two + one, two, one + one + two, dice.choice("AERST") + two)) + end
