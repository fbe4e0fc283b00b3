"""Moving a real call, or a card, from the drill records to the real ones."""

from typing import Final

from msgspec.structs import replace

from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.kept_details import PLATE, restate
from cadfallback.dispatch.calls.undo import ENTERED_IN_ERROR
from cadfallback.dispatch.calls.unfinished import MADE_REAL, close_unfinished
from cadfallback.dispatch.cards import drafts
from cadfallback.dispatch.cards.drafts import Draft
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.assignment import STEP_WORDS
from cadfallback.dispatch.model.call import Call, Mark, Marked
from cadfallback.dispatch.model.card import FIELD_LABELS, Card, changed_fields, value_text
from cadfallback.dispatch.model.changes import CallMarked, NoteAdded
from cadfallback.dispatch.model.involved import bare
from cadfallback.dispatch.model.reported import entries_to_copy, marks_of, note_about
from cadfallback.drills.doubts import is_fed
from cadfallback.drills.records import MadeReal
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS, NOTE_CHARACTERS
from cadfallback.log.records import stored_values
from cadfallback.wording import shortened

_MOVED: Final = "This was a real call. On the real board it is"
_DRILLS_OWN: Final = ("report_number", "paper_number")


def make_call_real(context: Context, call_id: str) -> Outcome:
    """Moves a drill's call to the real board. It can be asked from either board."""
    drill = context.on(drill=True)
    real = _made_real(drill, call_id)
    text = f"Move {drill.call(call_id).number} to the REAL board, as {lifecycle.describe(real)}"
    warning = "It waits there for a unit." if real.is_open and not real.assignments else ""
    return Outcome(text, None if context.drill else real, warning)


def real_call_of(context: Context, call_id: str) -> Call | None:
    made = context.agency.entry(MadeReal, call_id, drill=True)
    return context.calls.get(False, made.call) if made else None


def make_card_real(context: Context, draft: Draft) -> Draft:
    """Moves a card to the real records, where it keeps the time of its first keystroke."""
    with context.act():
        if draft.call_id and is_fed(context.call(draft.call_id)):
            draft = _as_new_call(draft) if draft.has_unsent_text else Draft(draft.id)
        if draft.call_id:
            call = _made_real(context, draft.call_id)
            edits = stored_values(draft.card, changed_fields(draft.sent, draft.card))
            card, narrative = replace(call.card, **edits), draft.narrative
            draft = replace(drafts.draft_of(call, draft.id), card=card, narrative=narrative)
        drafts.save_draft(context.on(drill=False), draft)
    return draft


def carry_cards_over(context: Context) -> None:
    """Moves every unsent card to the real records, marked since nobody has said it is real."""
    with context.act():
        for draft in drafts.saved_drafts(context):
            marked = replace(_as_new_call(draft), is_from_drill=True)
            drafts.save_draft(context.on(drill=False), marked)


def _made_real(context: Context, call_id: str) -> Call:
    """Makes a real call of a drill's. Done again, it brings over what has been added since."""
    real = context.on(drill=False)
    with context.act():
        call, made = context.call(call_id), real_call_of(context, call_id)
        if is_fed(call):
            raise Refused(
                "fed-call", f"{call.number} was fed to the drill. No real caller made it."
            )
        if made is None or made.disposition == ENTERED_IN_ERROR:
            made = _take_again(context, call)
        elif differences := _differences(call.card, made.card):
            _add_once(
                real, made.id, NoteAdded(f"The drill's card now differs. {differences}"), None
            )
        _bring_entries(real, call, made.id)
        if call.is_open:
            close_unfinished(context, context.call(call_id), MADE_REAL)
        elif call.disposition != MADE_REAL:
            lifecycle.record_closing(context, call_id, MADE_REAL, None)
        context.save(MadeReal(call_id, call=made.id, heads=context.call(call_id).heads))
        return real.call(made.id)


def _take_again(context: Context, call: Call) -> Call:
    """Takes the call on the real board, as pending: a unit sent in a drill may not be going."""
    real = context.on(drill=False)
    card = _for_real(context, call.card)
    made = lifecycle.take_call(real, card, "", call.received_at, untimed=call.untimed).call
    assert made is not None
    lifecycle.add_note(real, made.id, _history_text(context, call))
    lifecycle.add_note(context, call.id, f"{_MOVED} {made.number}.")
    return made


def _bring_entries(real: Context, call: Call, real_id: str) -> None:
    """Gives the real call the notes, people, vehicles, benchmarks and PARs that it lacks."""
    entries = entries_to_copy(call)
    for note in call.notes:
        if not (note.struck or note.text.startswith(_MOVED)):
            _add_once(real, real_id, note_about(note.text, entries.get(note.id)), note.at)
    made = lifecycle.surviving_call(real, real_id)
    known = set(map(bare, made.plates))
    if plates := [plate for plate in call.plates if bare(plate) not in known]:
        restate(real, made.id, PLATE, dict.fromkeys(plates, ""))
    for one in marks_of(call, Mark.BENCHMARK, Mark.PAR):
        # A drill's PAR is kept in words, and accounts for no real unit.
        text = one.text if one.mark == Mark.BENCHMARK else f"In the drill, PAR: {one.text}"
        if (
            copy := Marked(Mark.BENCHMARK, shortened(text, FIELD_CHARACTERS), one.at)
        ) not in made.marks:
            real.write(CallMarked(copy.mark, copy.text), call=made.id, at=one.at)


def _add_once(context: Context, call_id: str, note: NoteAdded, at: Instant | None) -> None:
    if all(other.text != note.text for other in context.call(call_id).notes):
        lifecycle.write_note(context, call_id, note, at, "")


def _differences(in_drill: Card, real: Card) -> str:
    """Words how the two cards differ. Either may be the later, so nothing is applied."""
    fields = (name for name in changed_fields(real, in_drill) if name not in _DRILLS_OWN)
    texts = {FIELD_LABELS[name]: value_text(getattr(in_drill, name)) for name in fields}
    return "; ".join(f"{label}: {text}" for label, text in texts.items() if text)


def _history_text(context: Context, call: Call) -> str:
    said = [f"Taken in a drill as {call.number}, by {call.taken_by} at {call.position}."]
    for trip in call.assignments:
        steps = (
            f"{STEP_WORDS[step]} {context.time_text(at)}" for step, at in trip.all_times.items()
        )
        said.append(f"In the drill, {trip.unit} was {', '.join(steps) or 'sent'}.")
        said += [f"It was at {'; '.join(places)}."] if (places := trip.places) else []
    said += ["Check who is really going."] * bool(call.assignments)
    said += [f"In the drill it was closed as {call.disposition}."] * bool(call.disposition)
    return shortened(" ".join(said), NOTE_CHARACTERS)


def _for_real(context: Context, card: Card) -> Card:
    priority = card.priority if card.priority in context.agency.priorities else 0
    return replace(card, priority=priority, **stored_values(Card(), _DRILLS_OWN))


def _as_new_call(draft: Draft) -> Draft:
    return replace(draft, call_id="", sent=Card())
