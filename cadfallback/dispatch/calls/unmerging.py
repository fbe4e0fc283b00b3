"""Parting two calls that were wrongly merged, when the duplicate is reopened."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Final

from cadfallback.clock import Instant
from cadfallback.dispatch.calls import trips
from cadfallback.dispatch.calls.kept_details import restate
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.involved_state import kept_values, key_of_entry
from cadfallback.dispatch.model.call import Call, Note
from cadfallback.dispatch.model.card import FIELD_LABELS
from cadfallback.dispatch.model.changes import CALL, KEPT, CallClosed, NoteAdded, UnitSent
from cadfallback.limits import NOTE_CHARACTERS
from cadfallback.log.changes import FieldsSet, NoteStruck
from cadfallback.log.event import Event
from cadfallback.wording import counted, listed, shortened

_QUOTED_CHARACTERS: Final = 60
_MOST_NOTES_COPIED: Final = 20


def unmerge(context: Context, duplicate: Call, survivor: Call) -> str:
    """Strikes the notes, people and numbers that the merge brought, and says so on both calls.

    The survivor's flags, priority and units stay, since a dispatcher may have acted on them. It
    returns what was struck and what stays, in words.
    """
    merge = context.call_history(duplicate.id).of_kind(CallClosed)[-1]
    history = context.call_history(duplicate.merged_into)
    brought = [
        event
        for event in context.journal.same_act(merge)
        if event.about.get(CALL) == duplicate.merged_into and event.id not in history.withdrawn
    ]
    ids = {event.id for event in brought}
    keys = {
        key
        for key in filter(None, map(key_of_entry, brought))
        if history.having(key_of_entry, key)[0].id in ids
    }
    # Their times and words find the copies too, where the survivor has itself been merged.
    words: dict[Instant, tuple[str, ...]] = defaultdict(tuple)
    for event in brought:
        if isinstance(event.change, NoteAdded):
            words[history.time_of(event)] += (event.change.text,)
    now = context.call_history(survivor.id)
    standing = [(n, now.get(n.id)) for n in survivor.notes if not n.struck]
    theirs = {
        note.id
        for note, event in standing
        if key_of_entry(event) in keys or getattr(event.change, "text", "").endswith(words[note.at])
    }
    since = [
        note
        for note, event in standing
        if brought and note.id not in ids and not note.is_bookkeeping
        if now.find(brought[-1].id) and now.knew(event, brought[-1])
    ]
    with trips.together(context, theirs):
        for note_id in sorted(theirs):
            context.write(NoteStruck(note_id), call=survivor.id)
    _strike_details(context, survivor, brought)
    left = context.call(survivor.id).involved
    gone = [entry.words for entry in survivor.involved if entry not in left]
    struck = [f"“{shortened(text, _QUOTED_CHARACTERS)}”" for text in gone]
    struck += [f"its {counted(len(theirs), 'note')}"] if theirs else []
    said = f"Struck from {survivor.short_number}: {listed(struck)}. " if struck else ""
    said = (said + _what_stays(survivor, brought)).strip()
    parted = f"{duplicate.number} is not the same incident, and is its own call again. {said}"
    _remark(context, survivor, parted, alarming=bool(gone))
    _remark(context, duplicate, f"No longer merged into {survivor.number}. {_copying(since)}")
    for note in since[-_MOST_NOTES_COPIED:]:
        text = f"While merged, on {survivor.short_number} ({note.by}): {note.text}"
        context.write(NoteAdded(shortened(text, NOTE_CHARACTERS)), call=duplicate.id, at=note.at)
    return said


def _strike_details(context: Context, survivor: Call, brought: Sequence[Event]) -> None:
    edits = [event.change.values for event in brought if isinstance(event.change, FieldsSet)]
    history = context.call_history(survivor.id)
    for field, kept in KEPT.items():
        added = {text for one in edits if isinstance(said := one.get(kept), dict) for text in said}
        if theirs := [text for text in kept_values(history, field) if text in added]:
            restate(context, survivor.id, field, dict.fromkeys(theirs))


def _what_stays(survivor: Call, brought: Sequence[Event]) -> str:
    changes = [event.change for event in brought]
    fields = {field for one in changes if isinstance(one, FieldsSet) for field in one.values}
    staying = [FIELD_LABELS[f].lower() for f in FIELD_LABELS if f in fields and f not in KEPT]
    staying += [
        c.unit for c in changes if isinstance(c, UnitSent) and c.unit in survivor.unit_names
    ]
    if not staying:
        return ""
    return f"Check what {survivor.short_number} keeps from the merge: {listed(staying)}."


def _copying(notes: Sequence[Note]) -> str:
    if not notes:
        return ""
    which = f"The last {_MOST_NOTES_COPIED} notes" if notes[_MOST_NOTES_COPIED:] else "The notes"
    return f"{which} added there meanwhile are copied here, and may be about either call."


def _remark(context: Context, call: Call, text: str, *, alarming: bool = False) -> None:
    text = shortened(text.strip(), NOTE_CHARACTERS)
    context.write(NoteAdded(text, alarming=alarming, is_bookkeeping=True), call=call.id)
