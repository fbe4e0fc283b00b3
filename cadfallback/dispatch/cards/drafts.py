"""Cards being written. They are saved as typed, in the encrypted store, and are not events."""

import json
from collections.abc import Collection
from typing import Final

import msgspec
from msgspec.structs import replace

from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle, merging
from cadfallback.dispatch.calls.edits import edit_call
from cadfallback.dispatch.calls.kept_details import PLATE, restate
from cadfallback.dispatch.calls.merged_entries import adds_nothing, caller_of
from cadfallback.dispatch.cards.in_progress import FromCad, enter_in_progress
from cadfallback.dispatch.cards.next_caller import (
    another_caller,
    is_plate_put_right,
    is_typed_over,
    moved_card,
    next_callers_card,
)
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.assignment import STEP_WORDS, Step
from cadfallback.dispatch.model.call import Call, CallStatus, Note
from cadfallback.dispatch.model.card import (
    CALLER_FIELDS,
    Card,
    changed_fields,
    checked_card,
    with_companions,
)
from cadfallback.dispatch.model.changes import NoteAdded
from cadfallback.dispatch.model.involved import CALLER, Person
from cadfallback.errors import Refused
from cadfallback.limits import NOTE_CHARACTERS, checked_text, storable
from cadfallback.log.event import encode
from cadfallback.log.records import stored_values


class PaperUnits(msgspec.Struct, frozen=True, omit_defaults=True):
    """A line of the card's units, as typed."""

    names: str = ""
    times: dict[Step, str] = {}
    destination: str = ""


class PaperCard(msgspec.Struct, frozen=True, omit_defaults=True):
    """What a paper card has beyond the card on the screen, as typed."""

    number: str = ""
    date: str = ""
    received: str = ""
    written_by: str = ""
    units: tuple[PaperUnits, ...] = ()
    disposition: str = ""
    closed: str = ""
    is_open: bool = False
    last_at: Instant | None = None
    """When the card before it was received, for its date."""

    @property
    def is_begun(self) -> bool:
        """Whether anything has been typed. The number and the call-taker are only carried over."""
        return self != PaperCard(self.number, written_by=self.written_by, last_at=self.last_at)


class Draft(msgspec.Struct, frozen=True, omit_defaults=True):
    id: str
    started_at: Instant | None = None
    """The first keystroke, which becomes the time that the call was received."""
    card: Card = Card()
    narrative: str = ""
    call_id: str = ""
    """Set once the card has been sent. What is typed after that is added to this call."""
    sent: Card = Card()
    """The call as the operator last saw it, against which their edits are found."""
    from_cad: FromCad | None = None
    paper: PaperCard | None = msgspec.field(default=None, name="penned")
    """For a card that is being keyed in from paper."""
    is_from_drill: bool = False
    """It was being typed when a drill was left, and nobody has said yet that it is real."""
    typed_at: Instant | None = None
    """The last keystroke."""
    added_at: Instant | None = None
    """The first keystroke since the card was sent."""
    is_set_aside: bool = False
    """Another card has been opened over it."""
    retyped: tuple[str, ...] = ()
    """The fields typed in since the card was sent, even if they read as they did."""
    typed_over: str = ""
    """For a new call's card that began as another's sent one, the id of that call."""
    speaker: str = ""
    """For a further caller's card, the label that goes before what they say."""

    @property
    def is_typed_over(self) -> bool:
        """Whether it was sent, and now has another location. It would go as a new call."""
        return bool(self.call_id) and is_typed_over(self.sent, self.card)

    @property
    def is_for_new_call(self) -> bool:
        return not self.call_id or self.is_typed_over

    @property
    def unsent_since(self) -> Instant | None:
        return self.added_at if self.call_id else self.started_at

    def typed(self, now: Instant) -> "Draft":
        """Gives the draft with the times of its first and last keystrokes."""
        since = (self.unsent_since or now) if self.has_unsent_text else None
        times = {"added_at" if self.call_id else "started_at": since, "typed_at": now}
        return replace(self, **times, typed_over=self.typed_over if since else "")

    def as_sent(self) -> "Draft":
        """Gives the draft as sending takes it: if typed over, as the next caller's own card."""
        if not self.is_typed_over:
            return self
        card = next_callers_card(self.sent, self.card, self.retyped)
        draft = Draft(self.id, self.added_at, card, self.narrative)
        return replace(draft, typed_at=self.typed_at, typed_over=self.call_id)

    @property
    def has_unsent_text(self) -> bool:
        earlier = self.from_cad not in (None, FromCad()) or (self.paper and self.paper.is_begun)
        return bool(self.narrative.strip() or changed_fields(self.sent, self.card) or earlier)

    def caught_up(self, call: Call, being_typed: Collection[str] = ()) -> "Draft":
        """Takes in others' changes to the call, in the fields that this operator has left alone."""
        mine = {*with_companions(changed_fields(self.sent, self.card)), *being_typed}
        card = _card_to_edit(call)
        theirs = stored_values(card, set(changed_fields(self.sent, card)) - mine)
        return replace(self, card=replace(self.card, **theirs), sent=replace(self.sent, **theirs))


def draft_of(call: Call, draft_id: str) -> Draft:
    """Makes a card for adding to a call that has been sent."""
    card = _card_to_edit(call)
    return Draft(draft_id, call.received_at, card, call_id=call.id, sent=card)


def draft_after(sent: Draft, call: Call) -> Draft:
    """Makes the card that follows a sending, which knows if it is a further caller's."""
    typed = sent.as_sent().card
    is_same_call = sent.call_id == call.id
    if is_same_call and typed.caller == sent.sent.caller:
        return replace(draft_of(call, sent.id), speaker=sent.speaker)
    caller = _another_caller(call, sent.sent, typed) if is_same_call else caller_of(typed)
    known = _known_as(call, caller) if caller and typed.caller != call.card.caller else None
    return replace(draft_of(call, sent.id), speaker=known.label if known else "")


def _another_caller(call: Call, seen: Card, card: Card) -> Person | None:
    return another_caller(seen, card, has_several=any(p.role == CALLER for p in call.people))


def _known_as(call: Call, caller: Person) -> Person | None:
    callers = (one for one in call.people if one.role == CALLER)
    return next((one for one in callers if caller.details and adds_nothing(caller, one)), None)


def _card_to_edit(call: Call) -> Card:
    """Leaves out a priority that nobody chose, so that choosing that very level is an edit."""
    return replace(call.card, priority=0) if call.priority_unset else call.card


def with_call_checked(context: Context, draft: Draft) -> Draft:
    """Detaches the draft from a call that has left the records, as a revoked position's can."""
    if not draft.call_id or context.find_call(draft.call_id) is not None:
        return draft
    return replace(draft, call_id="", sent=Card()) if draft.has_unsent_text else Draft(draft.id)


def as_written(context: Context, draft: Draft) -> Call:
    """Gives the card as a call, for paper. With anything unsent on it, it has no number."""
    draft = draft.as_sent()
    sent = context.call(draft.call_id) if draft.call_id else None
    if sent and not draft.has_unsent_text:
        return sent
    return as_typed(context, replace(draft, card=lifecycle.placed(context, draft.card)), sent)


def as_typed(context: Context, draft: Draft, sent: Call | None) -> Call:
    """Gives the card as a call with no number, reading nothing from the store."""
    at, by, position = (
        draft.started_at or context.now(),
        context.agency.operator,
        context.position_code,
    )
    lines = [f"Adds to {sent.number}."] if sent else []
    if draft.from_cad is not None:
        lines.append(f"From CAD, received {draft.from_cad.received or 'earlier'}.")
        lines += [
            f"{u.names} sent {u.dispatched or '?'}, {STEP_WORDS[u.step]} since {u.since or '?'}."
            for u in draft.from_cad.units
        ]
    text = "\n".join([*lines, draft.narrative]).strip()
    notes = (*(sent.notes if sent else ()), *([Note("", text, at, by, position)] if text else ()))
    call = Call(
        "", "", CallStatus.PENDING, draft.card, at, by, position, context.drill, notes=notes
    )
    return replace(call, untimed=draft.from_cad is not None)


_decode: Final = msgspec.msgpack.Decoder(Draft).decode


def saved_drafts(context: Context, *, paper: bool = False) -> list[Draft]:
    saved = (
        with_call_checked(context, _decode(draft)) for draft in context.drafts.all(context.drill)
    )
    wanted = (draft for draft in saved if (draft.paper is not None) == paper)
    return sorted(wanted, key=lambda draft: draft.started_at or 0)


def save_draft(context: Context, draft: Draft) -> None:
    """Saves a draft, however long: text that is too long to send must still survive a crash."""
    if draft.has_unsent_text:
        context.drafts.save(draft.id, context.drill, _encoded(draft))
    else:
        discard_draft(context, draft)


def _encoded(draft: Draft) -> bytes:
    try:
        return encode(draft)
    except UnicodeEncodeError:
        # Half of a surrogate pair, from a broken paste, must not cost the rest of the card.
        text = json.dumps(msgspec.to_builtins(draft), ensure_ascii=False)
        return encode(msgspec.json.decode(storable(text), type=Draft))


def discard_draft(context: Context, draft: Draft) -> None:
    context.drafts.delete(draft.id)


def send_draft(context: Context, draft: Draft) -> Outcome:
    """Sends a card, and deletes its draft in the same transaction, so that a crash leaves one."""
    assert draft.paper is None, "A paper card is keyed, with its own number and times."
    with context.act():
        discard_draft(context, draft)
        draft = draft.as_sent()
        if draft.from_cad is not None:
            typed = draft.from_cad
            return enter_in_progress(context, draft.card, draft.narrative, typed, draft.started_at)
        if not draft.call_id:
            return _take_call(context, draft)
        if not draft.has_unsent_text:
            raise Refused(
                "nothing-new", "There is nothing new on this card. F2 starts the next call."
            )
        call = lifecycle.surviving_call(context, draft.call_id)
        return _add_to(context, call, draft.sent, draft.card, draft.narrative, draft.speaker)


def _take_call(context: Context, draft: Draft) -> Outcome:
    """Makes a new call from a draft.

    With no type of its own, a card that was typed over may be a missed change of address.
    """
    outcome = lifecycle.take_call(context, draft.card, draft.narrative, draft.started_at)
    earlier = context.find_call(draft.typed_over) if draft.typed_over else None
    if earlier is None or outcome.call is None or outcome.call.card.type:
        return outcome
    doubt = f"Typed over the card of {lifecycle.describe(earlier)}. Ask if it is the same call."
    context.write(NoteAdded(doubt, is_bookkeeping=True), call=outcome.call.id)
    return outcome._replace(call=context.call(outcome.call.id))


def move_call(context: Context, draft: Draft) -> Outcome:
    """Sends a card that was typed over as a change to its call, which is at the new location."""
    with context.act():
        discard_draft(context, draft)
        draft = draft.as_sent()
        call = lifecycle.surviving_call(context, draft.typed_over)
        seen = _card_to_edit(call)
        return _add_to(context, call, seen, moved_card(seen, draft.card), draft.narrative)


def _add_to(
    context: Context, call: Call, seen: Card, card: Card, narrative: str, speaker: str = ""
) -> Outcome:
    kept = ""
    if caller := _another_caller(call, seen, checked_card(card)):
        card = replace(card, **stored_values(seen, CALLER_FIELDS))
        speaker = (_known_as(call, caller) or _add_caller(context, call, caller)).label
        kept = f"{caller.details} is {speaker.lower()}, and {', '.join(seen.caller)} stays."
    if speaker and narrative.strip() and len(said := f"{speaker}: {narrative}") <= NOTE_CHARACTERS:
        narrative = said
    if seen.plate == call.card.plate and is_plate_put_right(seen.plate, card.plate):
        restate(context, call.id, PLATE, {seen.plate: None, checked_text("plate", card.plate): ""})
    edit = edit_call(context, call.id, seen, card)
    note = lifecycle.add_note(context, call.id, narrative) if narrative.strip() else edit
    added = edit.followed_by(note, f"Add to {lifecycle.describe(context.call(call.id))}")
    return added._replace(warning=f"{kept} {added.warning}".strip())


def _add_caller(context: Context, call: Call, caller: Person) -> Person:
    caller = replace(caller, key=context.new_id(), number=call.next_number(CALLER))
    lifecycle.write_note(context, call.id, NoteAdded(caller.words, person=caller), None, "")
    return caller


def join_call(context: Context, draft: Draft, survivor_id: str) -> Outcome:
    """Adds this caller to a call that is open. Their own card keeps its number and its record."""
    with context.act():
        survivor = lifecycle.open_call(context, lifecycle.surviving_call(context, survivor_id).id)
        draft = draft.as_sent()
        duplicate_id = draft.call_id
        if not duplicate_id:
            draft = replace(draft, card=_with_blanks_from(survivor.card, draft.card))
        if draft.has_unsent_text:
            sent = send_draft(context, draft).call
            assert sent is not None
            duplicate_id = sent.id
        return merging.merge_calls(context, duplicate_id, survivor.id)


def _with_blanks_from(known: Card, card: Card) -> Card:
    """Fills the card's blanks from the call that it joins.

    A blank must not count as the default priority, or as a call for every discipline.
    """
    if not card.location.strip():
        card = replace(card, location=known.location, place=known.place)
    return replace(
        card,
        type=card.type.strip() or known.type,
        priority=card.priority or known.priority,
        disciplines=card.disciplines or known.disciplines,
        partner=card.partner or known.partner,
    )
