"""What to read out when passing a call on: the essential facts first, in words for the radio."""

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from cadfallback.agency.agreements import agreement_with
from cadfallback.dispatch.calls.partner_cards import awaits_callback, can_be_called, is_abandoned
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.model.card import SAFETY_FLAGS, SHARED_DETAILS
from cadfallback.dispatch.model.involved import Person, Vehicle
from cadfallback.dispatch.model.reported import notes_by_entry, without_repeats

_CALLED: Final = "We called"


class Phrase(NamedTuple):
    label: str
    text: str
    is_new: bool = False
    """It has come, or changed, since the partner was last told."""


def script_for(context: Context, call: Call) -> list[Phrase]:
    us, them = context.agency.settings.name, agreement_with(context.agency, call.card.partner).title
    unheard = set(call.relay.unheard if call.relay else ())
    what = "an update on a call that we passed you" if unheard else "a call for you"
    drill = "This is a drill. " if call.drill else ""
    when = "" if call.untimed else f", received at {context.minute_text(call.received_at)}"
    ours = f"{call.short_number}{when}"
    notes = (note for note in call.notes if not (note.struck or note.person or note.vehicle))
    return [
        Phrase("Say", f"{drill}{them}, this is {us} with {what}."),
        *_facts(call, unheard),
        *_involved(call, unheard),
        *(Phrase("Note", note.text, note.id in unheard) for note in notes),
        Phrase("Our number", f"{ours}. Who is taking it?"),
    ]


def added_since(before: Sequence[Phrase], now: Sequence[Phrase]) -> list[Phrase]:
    """Lists the phrases that others have added or changed. The callback is the reader's own."""
    known = {(one.label, one.text) for one in before}
    return [p for p in now[1:] if (p.label, p.text) not in known and p.label != _CALLED]


def _facts(call: Call, unheard: set[str]) -> Iterator[Phrase]:
    def phrase(label: str, parts: dict[str, str], if_blank: str = "not known") -> Phrase:
        text = ", ".join(filter(None, parts.values())) or if_blank
        return Phrase(label, text, not unheard.isdisjoint(parts))

    card = call.card
    yield phrase("Location", {"location": card.location})
    details = {field: card.detail_text(field) for field in SHARED_DETAILS}
    yield phrase("Nature", {"type": card.type_description or card.type, **details})
    flags = {flag: label if getattr(card, flag) else "" for flag, label in SAFETY_FLAGS.items()}
    yield phrase("Safety", flags, "nothing known")
    caller = {field: getattr(card, field) for field in ("caller_name", "caller_address")}
    yield phrase("Callback", {"caller_phone": card.caller_phone or "no number", **caller})
    yield phrase(
        "Priority",
        {
            "priority": "not set"
            if call.priority_unset
            else f"our {card.priority}, where 1 is the most urgent"
        },
    )
    if said := _of_calling_back(call):
        yield phrase(_CALLED, {Mark.CALLBACK: said})
    if units := call.unit_names:
        yield Phrase("We sent", ", ".join(units))


def _involved(call: Call, unheard: set[str]) -> Iterator[Phrase]:
    """Yields each person and vehicle as it now stands, in place of the notes that add up to it."""
    notes, further = notes_by_entry(call), without_repeats(call)
    entries: list[Person | Vehicle] = [*further.people, *further.vehicles]
    for entry in entries:
        sources = [note.id for note in notes.get(entry.key, ())] or ["plate"]
        yield Phrase(entry.label, entry.details, not unheard.isdisjoint(sources))


def _of_calling_back(call: Call) -> str:
    if outcomes := [one.text or "yes" for one in call.marks if one.mark == Mark.CALLBACK]:
        return "; then ".join(outcomes)
    if awaits_callback(call):
        return "not yet"
    is_uncallable = is_abandoned(call.card) and not can_be_called(call.card)
    return "no: it has no valid number" if is_uncallable else ""
