"""Checking plates against the broadcasts in force. Spacing, dashes, O/0 and I/1 do not count."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import Final, NamedTuple

from cadfallback.dispatch.model.call import Call, Mark, Note
from cadfallback.dispatch.model.records import Broadcast
from cadfallback.dispatch.model.search_words import words_of
from cadfallback.places.addresses.remarks import STATES
from cadfallback.wording import shortened

_LOOKALIKES: Final = str.maketrans("oi", "01")
_STATE: Final = "|".join(sorted(STATES))
_STATE_BESIDE: Final = re.compile(rf"^\W*(?:{_STATE})\b|\b(?:{_STATE})\W*$", re.IGNORECASE)
# Anything shorter would be found in every other sentence.
_SHORTEST_IN_PROSE: Final = 4
_TEXTS_REMEMBERED: Final = 4096
_NOBODYS: Final = {
    word.translate(_LOOKALIKES)
    for word in ("none", "unknown", "unkn", "noplate", "noplates", "notag", "paper", "temp")
}
_MOST_PAIRED: Final = 5
_MANY_NOTES: Final = 20
_LONG_CALLS_REMEMBERED: Final = 64
_QUOTED_CHARACTERS: Final = 160


@lru_cache(_TEXTS_REMEMBERED)
def plate_keys(typed: str) -> frozenset[str]:
    """Gives the keys of each plate in a field, with its state and without."""
    keys = set()
    for plate in re.split("[,;/]", typed):
        bare = "".join(_words(_STATE_BESIDE.sub("", plate)))
        if bare:
            keys |= {"".join(_words(plate)), *([bare] if len(bare) >= _SHORTEST_IN_PROSE else [])}
    return frozenset(keys)


class PlateMatcher:
    """Finds the broadcasts that a call's plates or notes match.

    It remembers its answers, since the same open calls are checked every second.
    """

    def __init__(self, broadcasts: Sequence[Broadcast]) -> None:
        self.broadcasts = broadcasts
        self._keys = [(broadcast, plate_keys(broadcast.plate)) for broadcast in broadcasts]
        self.for_plate = lru_cache(_TEXTS_REMEMBERED)(self._for_plate)
        self._for_note = lru_cache(_TEXTS_REMEMBERED)(self._in_note)
        self._long_calls: dict[str, tuple[tuple[Note, ...], tuple[Broadcast, ...]]] = {}
        """By the call's id, the notes that have been checked and what they matched."""

    def hits(self, call: Call) -> list[Broadcast]:
        """Lists the matching broadcasts that nobody has acknowledged on this call."""
        if not self.broadcasts:
            return []
        found = self.for_plate(call.card.plate) + self._in_notes(call)
        for vehicle in call.vehicles:
            found += self.for_plate(vehicle.plate)
        if not found:
            return []
        known = {marked.about for marked in call.marks if marked.mark == Mark.PLATE_HIT}
        return [b for b in dict.fromkeys(found) if b.key not in known and b.call != call.id]

    def _in_notes(self, call: Call) -> tuple[Broadcast, ...]:
        """Checks a long call's notes once. The last is not remembered: it may be a preview's."""
        notes = call.notes
        if len(notes) <= _MANY_NOTES:
            return self._in_these(notes)
        checked, found = self._long_calls.get(call.id, ((), ()))
        if notes[: len(checked)] != checked:
            checked, found = (), ()
        found += self._in_these(notes[len(checked) : -1])
        if len(self._long_calls) >= _LONG_CALLS_REMEMBERED:
            self._long_calls.clear()
        self._long_calls[call.id] = notes[: max(len(checked), len(notes) - 1)], found
        return found + self._in_these(notes[-1:])

    def _in_these(self, notes: Sequence[Note]) -> tuple[Broadcast, ...]:
        found: tuple[Broadcast, ...] = ()
        for note in notes:
            found += () if note.struck else self._for_note(note.text)
        return found

    def _for_plate(self, plate: str) -> tuple[Broadcast, ...]:
        """Lists the broadcasts that have the plate.

        A sender in a hurry may have put the plate in the broadcast's text.
        """
        if not (keys := plate_keys(plate)):
            return ()
        in_field = self._in_note(plate)
        return tuple(
            broadcast
            for broadcast, its_keys in self._keys
            if keys & its_keys or broadcast in in_field or any(_found(keys, _words(broadcast.text)))
        )

    def _in_note(self, text: str) -> tuple[Broadcast, ...]:
        words = _words(text)
        letters = "".join(words)
        likely = ((b, keys) for b, keys in self._keys for key in keys if key in letters)
        return tuple(broadcast for broadcast, keys in likely if any(_found(keys, words)))


@lru_cache(2)
def matcher_for(broadcasts: tuple[Broadcast, ...]) -> PlateMatcher:
    """Gives the same matcher while the broadcasts are the same, so that it keeps its answers."""
    return PlateMatcher(broadcasts)


def hits_text(hits: Sequence[Broadcast]) -> str:
    said = (shortened(hit.summary, _QUOTED_CHARACTERS).rstrip(".") for hit in hits)
    return f"PLATE HIT on broadcast {'; and '.join(said)}." if hits else ""


class SharedPlate(NamedTuple):
    plate: str
    earlier: Call
    later: Call

    def other_than(self, call: Call) -> Call:
        return self.later if call.id == self.earlier.id else self.earlier


def keys_of(call: Call) -> set[str]:
    return {key for plate in call.plates for key in plate_keys(plate)}


def shared_plates(calls: Iterable[Call]) -> list[SharedPlate]:
    """Lists the pairs of calls that have one plate, unless that is acknowledged on either."""
    having: dict[str, dict[str, tuple[str, Call]]] = {}
    for call in calls:
        for vehicle in call.vehicles:
            for key in plate_keys(vehicle.plate):
                if len(key) >= _SHORTEST_IN_PROSE and key not in _NOBODYS:
                    having.setdefault(key, {})[call.id] = vehicle.plate, call
    pairs = {}
    for some in (some for some in having.values() if len(some) > 1):
        in_order = sorted(some.values(), key=lambda one: (one[1].received_at, one[1].number))
        for (_, earlier), (plate, later) in combinations(in_order[-_MOST_PAIRED:], 2):
            if not (_knows_of(earlier, later) or _knows_of(later, earlier)):
                pairs[earlier.id, later.id] = SharedPlate(plate, earlier, later)
    return list(pairs.values())


def _knows_of(call: Call, other: Call) -> bool:
    return any(one.mark == Mark.PLATE_HIT and one.about == other.id for one in call.marks)


def also_on_text(plate: str, others: Iterable[Call]) -> str:
    said = (f"{c.short_number}, {shortened(c.card.summary, _QUOTED_CHARACTERS)}" for c in others)
    return f"PLATE {plate} is on open call {'; and '.join(said)}."


def is_outdated(broadcast: Broadcast, call: Call) -> bool:
    """Whether the broadcast has a plate that its call has since corrected or struck."""
    return broadcast.has_calls_plate and keys_of(call).isdisjoint(plate_keys(broadcast.plate))


def outdated_text(broadcast: Broadcast, call: Call) -> str:
    now = f"now has {' and '.join(call.plates)}" if call.plates else "no longer has it"
    return f"Broadcast {broadcast.number} still says {broadcast.plate}. {call.short_number} {now}."


def _words(text: str) -> list[str]:
    return " ".join(words_of(text)).translate(_LOOKALIKES).split()


def _found(keys: frozenset[str], words: list[str]) -> Iterator[bool]:
    """Whether each key is a word, or several words in a row."""
    letters, spaced = "".join(words), f" {' '.join(words)} "
    for key in keys:
        if len(key) >= _SHORTEST_IN_PROSE and key in letters:
            yield re.search(f" {' ?'.join(map(re.escape, key))} ", spaced) is not None
