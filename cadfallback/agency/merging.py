"""Merges an edit with what a colleague saved while the editor was open."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import product
from typing import NamedTuple

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.errors import Refused
from cadfallback.log.event import Subject
from cadfallback.log.records import R, Record
from cadfallback.wording import listed


class ChangedMeanwhile(Refused):
    """Saving would erase what someone else has saved. `stored` is the record as they left it."""

    def __init__(self, message: str, stored: Record) -> None:
        super().__init__("changed-meanwhile", message)
        self.stored = stored


def merged_edit(agency: Agency, opened: R, edited: R, overruled: Record | None = None) -> R:
    """Returns the edit of `opened`, with the changes that have been saved to it since.

    It refuses if both changed one field, or one place in a list. If the stored record is the one
    that the operator has `overruled`, such a field takes the edit's value instead.
    """
    stored = agency.entry(type(opened), opened.key)
    if stored is None:
        return edited
    values, clashing = {}, []
    for field in opened.__struct_fields__[len(Record.__struct_fields__) :]:
        was, ours, theirs = (getattr(one, field) for one in (opened, edited, stored))
        if ours == was:
            values[field] = theirs
        elif theirs not in (was, ours):
            are_lists = all(isinstance(value, tuple) for value in (was, ours, theirs))
            if are_lists and (merged := _merged_list(was, ours, theirs)) is not None:
                values[field] = merged
            else:
                clashing.append(field)
    if clashing and stored != overruled:
        setters = agency.log.journal.history(Subject(False, stored.topic, stored.key)).setters()
        events = (event for field in clashing for event in setters.get(field, ()))
        who = sorted({f"{event.by} at {event.position}" for event in events}) or ["Someone"]
        what = listed([f"“{field.replace('_', ' ')}”" for field in clashing])
        raise ChangedMeanwhile(f"{listed(who)} changed {what} while you were editing.", stored)
    return replace(edited, **values)


class _Splice(NamedTuple):
    """Items that take the place of a list's items from `start` up to `stop`."""

    start: int
    stop: int
    items: Sequence[object]

    def clashes_with(self, other: "_Splice") -> bool:
        """Says whether they overlap, or one adds items right beside the other."""
        overlap = min(self.stop, other.stop) - max(self.start, other.start)
        is_adding = any(len(one.items) > one.stop - one.start for one in (self, other))
        return overlap > 0 or (overlap == 0 and is_adding)


def _merged_list(
    was: Sequence[object], ours: Sequence[object], theirs: Sequence[object]
) -> tuple[object, ...] | None:
    """Applies both sides' changes to a list, or returns None if they clash."""
    own, others = _splices(was, ours), _splices(was, theirs)
    if any(one.clashes_with(other) for one, other in product(own, others)):
        return None
    merged = list(was)
    for start, stop, items in sorted((*own, *others), key=lambda one: -one.start):
        merged[start:stop] = items
    return tuple(merged)


def _splices(was: Sequence[object], now: Sequence[object]) -> list[_Splice]:
    changes = SequenceMatcher(None, was, now, autojunk=False).get_opcodes()
    return [_Splice(a, b, now[c:d]) for tag, a, b, c, d in changes if tag != "equal"]
