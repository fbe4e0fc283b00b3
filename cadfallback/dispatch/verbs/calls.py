"""The verbs that take a call from first word to close."""

from typing import Final

from msgspec.structs import replace

from cadfallback.dispatch.calls import corrections, lifecycle, locating, merging
from cadfallback.dispatch.calls.acknowledging import acknowledge_changes
from cadfallback.dispatch.calls.agencies import agency_meant
from cadfallback.dispatch.calls.edits import edit_call, set_priority
from cadfallback.dispatch.calls.undo import take_back_last
from cadfallback.dispatch.context import Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.involved.reports import record_number
from cadfallback.dispatch.involved.typed import strike_named
from cadfallback.dispatch.language import card_options
from cadfallback.dispatch.language.call_numbers import call_meant
from cadfallback.dispatch.language.line import text_and_options
from cadfallback.dispatch.language.showing import show


def _new(o: Command) -> Outcome:
    card, note = card_options.new_card(o.line.head, o.line.tail or "")
    return lifecycle.take_call(o.context, card, note, o.at)


def _close(o: Command) -> Outcome:
    return lifecycle.close_call(o.context, o.call.id, o.line.text, o.at)


def _reopen(o: Command) -> Outcome:
    first, is_unit = o.line.words[0], o.line.starts_with_unit
    call = call_meant(o.context, first, closed_first=True, is_unit=is_unit)
    return lifecycle.reopen_call(o.context, call.id, o.at)


def _release(o: Command) -> Outcome:
    return lifecycle.reopen_call(o.context, lifecycle.open_call(o.context, o.call.id).id, o.at)


def _note(o: Command) -> Outcome:
    return lifecycle.add_note(o.context, o.call.id, o.line.text, o.at, unit=o.unit)


def _priority(o: Command) -> Outcome:
    level = card_options.priority_level(o.line.words[1])
    return set_priority(o.context, o.call.id, level, o.line.text, o.at)


def _acknowledge(o: Command) -> Outcome:
    return acknowledge_changes(o.context, o.call.id)


def _locate(o: Command) -> Outcome:
    return locating.relocate(
        o.context, lifecycle.surviving_call(o.context, o.call.id).id, o.line.text, o.at
    )


def _hazard(o: Command) -> Outcome:
    return locating.record_hazard(o.context, o.call.id, o.line.text)


def _set(o: Command) -> Outcome:
    call = lifecycle.surviving_call(o.context, o.call.id)
    parts, note = card_options.parts_and_note(o.line.text)
    others, whose = text_and_options(";".join(parts), ("agency",))
    agency = agency_meant(o.context, whose.get("agency", ""), o.unit)
    # With no priority to start from, `p=` counts as chosen even if the call has that level.
    seen = replace(call.card, priority=0)
    options = [part.strip() for part in others.split(";")]
    edited = card_options.with_options(seen, options)
    change = edit_call(o.context, call.id, seen, edited, at=o.at, agency=agency)
    number = card_options.with_options(replace(seen, report_number=""), options).report_number
    if agency and number and number == seen.report_number:
        owned = record_number(o.context, call.id, number, agency, o.at)
        change = owned if edited == seen else change.followed_by(owned, change.text)
    if not note:
        return change
    noted = lifecycle.add_note(o.context, call.id, note, o.at, unit=o.unit)
    return noted if edited == seen else change.followed_by(noted, f"{change.text}, and add a note")


def _hold(o: Command) -> Outcome:
    return lifecycle.hold_call(o.context, o.call.id, o.line.text, o.at)


def _merge(o: Command) -> Outcome:
    return merging.merge_calls(o.context, o.call.id, call_meant(o.context, o.line.words[1]).id)


def _strike(o: Command) -> Outcome:
    if o.line.text:
        return strike_named(o.context, o.call.id, o.line.text)
    return corrections.strike_last_note(o.context, o.call.id)


def _show(o: Command) -> Outcome:
    return show(o.context, o.line.words[0], is_unit=o.line.starts_with_unit)


def _undo(o: Command) -> Outcome:
    return take_back_last(o.context)


_CALL = (Argument.CALL,)
_NONE, _MAYBE, _NEEDED = Tail.NOTHING, Tail.OPTIONAL, Tail.NEEDED

# fmt: off
CALL_VERBS: Final = (
    Verb("NEW", "type; location[; p=1][; name=..][; phone=..][; note=..]", "Take a call",
         (Argument.TYPE,), _MAYBE, _new, opens_call=True),
    Verb("CLOSE", "call; disposition", "Close a call and clear its units",
         _CALL, Tail.DISPOSITION, _close),
    Verb("REOPEN", "call", "Return a closed call to pending", _CALL, _NONE, _reopen),
    Verb("NOTE", "call; text", "Add a note", _CALL, _NEEDED, _note),
    Verb("PRI", "call level[; reason]", "Change the priority, or confirm it",
         (Argument.CALL, Argument.LEVEL), _MAYBE, _priority),
    Verb("ACK", "call", "You have seen the change, and told the units", _CALL, _NONE,
         _acknowledge, takes_time=False),
    Verb("LOC", "call; location", "Change the location", _CALL, _NEEDED, _locate),
    Verb("HAZARD", "call; text", "Record a lasting hazard at the call's location",
         _CALL, _NEEDED, _hazard, takes_time=False),
    Verb("SET", "call; name=..[; phone=..][; type=..]", "Change other fields",
         _CALL, _NEEDED, _set),
    Verb("HOLD", "call[; reason]", "Hold a pending call", _CALL, _MAYBE, _hold),
    Verb("RELEASE", "call", "Return a held call to pending", _CALL, _NONE, _release),
    Verb("MERGE", "duplicate call", "Fold the first call into the second",
         (Argument.CALL, Argument.CALL), _NONE, _merge, takes_time=False),
    Verb("STRIKE", "call[; person, plate or number]", "Strike that, or your latest note",
         _CALL, _MAYBE, _strike, takes_time=False),
    Verb("SHOW", "call or unit", "Show it, or the unit's history. Its name alone does the same",
         _CALL, _NONE, _show, takes_time=False),
    Verb("UNDO", "", "Take back your last command", (), _NONE, _undo, takes_time=False),
)
# fmt: on
