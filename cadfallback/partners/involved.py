"""A call's people and vehicles as one text, which a partner's import reads back.

Their notes already say it all in words. The text says which notes those are, and has the fields.
"""

from typing import Final

import msgspec

from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.involved import Person, Vehicle
from cadfallback.dispatch.model.reported import entries_to_copy
from cadfallback.dispatch.model.search_words import words_of
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS, NOTE_CHARACTERS
from cadfallback.log.hashing import digest

_HIGHEST_NUMBER: Final = 9999


class TakenInvolved(msgspec.Struct, frozen=True, omit_defaults=True):
    people: dict[str, Person] = {}
    """By a hash of the words of each note about one, as are the vehicles."""
    vehicles: dict[str, Vehicle] = {}
    plates: tuple[str, ...] = ()
    """Those that no note describes, the card's among them."""

    def entry_of(self, note_text: str) -> Person | Vehicle | None:
        key = _note_key(note_text) if self.people or self.vehicles else ""
        return self.people.get(key) or self.vehicles.get(key)


def involved_text(call: Call) -> str:
    if not (call.people or call.vehicles):
        return ""
    entries = entries_to_copy(call)
    keyed = {_note_key(n.text): entries[n.id] for n in call.notes if n.id in entries}
    involved = TakenInvolved(
        {key: entry for key, entry in keyed.items() if isinstance(entry, Person)},
        {key: entry for key, entry in keyed.items() if isinstance(entry, Vehicle)},
        tuple(vehicle.plate for vehicle in call.vehicles if not vehicle.key),
    )
    return msgspec.json.encode(involved).decode()


def involved_in(text: str) -> TakenInvolved | None:
    """Reads the text. A call with nobody on it has none, nor has any from an older version."""
    if not text:
        return None
    try:
        involved = msgspec.json.decode(text, type=TakenInvolved)
    except (msgspec.MsgspecError, RecursionError, UnicodeError):
        involved = None
    if involved is None or not _is_within_limits(involved):
        raise Refused("bad-involved", "Its list of people and vehicles is damaged.")
    return involved


def _is_within_limits(involved: TakenInvolved) -> bool:
    entries: list[Person | Vehicle] = [*involved.people.values(), *involved.vehicles.values()]
    fields = (getattr(e, name) for e in entries for name in e.__struct_fields__ if name != "text")
    return (
        all(len(str(value)) <= FIELD_CHARACTERS for value in (*fields, *involved.plates))
        and all(e.key and 0 < e.number <= _HIGHEST_NUMBER for e in entries)
        and all(len(entry.text) <= NOTE_CHARACTERS for entry in entries)
        and not any(person.unit or person.run for person in involved.people.values())
    )


def _note_key(text: str) -> str:
    """The formats space a note differently, so only its words count."""
    return digest(" ".join(words_of(text)).encode()).hex()[:12]
