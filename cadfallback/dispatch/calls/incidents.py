"""Running a large incident: its alarm level, who has command, and its benchmarks."""

import re
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.edits import edit_call
from cadfallback.dispatch.calls.marking import mark_call
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call, CallStatus, Mark
from cadfallback.dispatch.model.card import Card, changed_fields, checked_card, field_change_text
from cadfallback.dispatch.model.changes import CallMarked
from cadfallback.dispatch.model.incident import HIGHEST_ALARM, alarm_text
from cadfallback.dispatch.model.slots import Responses, more_text
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS
from cadfallback.wording import listed, shortened

NO_COMMAND: Final = ("none", "end", "ended", "terminate", "terminated")
"""Typed for who has command, each of these ends it."""

_LEVEL_WORDS: Final = ("first", "second", "third", "fourth", "fifth")


def alarm_level_meant(typed: str) -> int:
    """Reads `2`, `2nd` or `second`."""
    if (word := typed.lower()) in _LEVEL_WORDS:
        return _LEVEL_WORDS.index(word) + 1
    if not re.fullmatch(rf"[1-{HIGHEST_ALARM}](?:st|nd|rd|th)?", word):
        raise Refused(
            "not-an-alarm-level",
            f"'{typed[:20]}' is not an alarm level. Give its number, from 1 to {HIGHEST_ALARM}.",
        )
    return int(word[0])


def set_alarm(context: Context, call_id: str, level: int, at: Instant | None = None) -> Outcome:
    """Raises or lowers the alarm level. It sends nobody, and sends nobody back."""
    context.agency.require(Role.CALL_TAKER, "change the alarm level")
    with context.act():
        call = lifecycle.surviving_call(context, call_id)
        was, words = call.card.alarm_level, alarm_text(level)
        if level == was:
            return Outcome(f"{call.number} is already at the {words}", call, _owed(context, call))
        if level < was and _is_late(context, call, "alarm_level", at):
            return _as_history(context, call, words, at)
        if level < was:
            context.agency.require(Role.DISPATCHER, "lower the alarm level")
            lowered = _edit(context, call, replace(call.card, alarm_level=level), at)
            text = f"Lower {lifecycle.describe(call)}, to the {words}"
            return Outcome(text, lowered, "The units that were sent stay on it." * call.has_units)
        if at is None:
            lifecycle.open_call(context, call.id)
        raised = _raise(context, call, level, at)
        skipped = [alarm_text(one) for one in range(max(was, 1) + 1, level)]
        with_them = f", with the {listed(skipped)}" if skipped else ""
        text = f"{words} on {lifecycle.describe(call)}{with_them}"
        return Outcome(text, raised, _owed(context, raised))


def _raise(context: Context, call: Call, level: int, at: Instant | None) -> Call:
    """Writes the level, and puts the call before the dispatchers of the units that it adds."""
    rulebook, needs = context.rulebook(), call.card.disciplines
    if call.is_open:
        responses = Responses(rulebook)
        slots = (slot for one in range(2, level + 1) for slot in responses.further(one))
        needs = tuple(dict.fromkeys((*needs, *(slot.discipline or "fire" for slot in slots))))
    raised = _edit(context, call, replace(call.card, alarm_level=level, disciplines=needs), at)
    is_held = rulebook.as_shown(raised).status is CallStatus.HELD
    if level > 1 and (is_held or raised.needs_disposition):
        lifecycle.return_to_pending(context, call.id, at)
    return context.call(call.id)


def _owed(context: Context, call: Call) -> str:
    if call.card.alarm_level < 2 or not call.is_open or call.card.partner:
        return ""
    responses = Responses(context.rulebook())
    if slots := responses.lacking(call):
        return f"It needs {more_text(slots)}: GO {call.short_number}"
    if any(map(responses.is_on_roster, responses.further(call.card.alarm_level))):
        return ""
    return "The roster has no further response for it. Ask for mutual aid, and add it with AID."


def set_command(
    context: Context, call_id: str, who: str, channel: str | None = None, at: Instant | None = None
) -> Outcome:
    """Establishes, transfers or ends command, and sets the channel. A blank `who` leaves it."""
    context.agency.require(Role.CALL_TAKER, "record who has command")
    with context.act():
        call = lifecycle.surviving_call(context, call_id)
        was = call.card
        command = "" if who.strip().lower() in NO_COMMAND else who.strip() or was.command
        channel = was.channel if channel is None else channel
        card = checked_card(replace(was, command=command, channel=channel))
        if not (fields := changed_fields(was, card)):
            return Outcome(f"No change to {call.number}", call)
        if any(_is_late(context, call, field, at) for field in fields):
            return _as_history(context, call, field_change_text(Card(), card, fields), at)
        text = f"Record on {lifecycle.describe(call)}. {field_change_text(was, card, fields)}"
        doubt = _doubt_of_command(context, call, card.command) if "command" in fields else ""
        return Outcome(text, _edit(context, call, card, at), doubt)


def _doubt_of_command(context: Context, call: Call, command: str) -> str:
    unit = context.find_unit(command.partition(" ")[0]) if command and call.is_open else None
    if unit is None or unit.name in call.unit_names:
        return ""
    return f"{unit.name} is not on this call. To send it: D {call.short_number} {unit.name}"


def mark_benchmark(context: Context, call_id: str, text: str, at: Instant | None = None) -> Outcome:
    """Records a benchmark. Any text is one, and a usual one is spelled as the list has it."""
    if not text.strip():
        raise Refused("benchmark-needed", "Say what was reached, such as: water on the fire")
    usual = {one.casefold(): one for one in context.rulebook().rules.benchmarks}
    spelled = usual.get(" ".join(text.casefold().split()), text)
    return mark_call(context, call_id, Mark.BENCHMARK, spelled, at)


def carry_incident(context: Context, duplicate: Call, survivor_id: str) -> None:
    """Gives the call that stays its duplicate's higher alarm, command, benchmarks and PARs.

    Each keeps its time, so a merge neither asks for units that were sent nor restarts the timer.
    """
    history, theirs = context.call_history(duplicate.id), duplicate.card
    setters = history.setters()
    for field in ("alarm_level", "command", "channel"):
        call, value = context.call(survivor_id), getattr(theirs, field)
        own = getattr(call.card, field)
        if value > own if field == "alarm_level" else value and not own:
            at = history.time_of(setters[field][-1])
            _edit(context, call, replace(call.card, **{field: value}), at)
    there = set(context.call(survivor_id).marks)
    for one in duplicate.marks:
        if one.mark in (Mark.BENCHMARK, Mark.PAR) and one not in there:
            copy = CallMarked(one.mark, one.text, one.about, one.units)
            context.write(copy, call=survivor_id, at=one.at)


def _edit(context: Context, call: Call, card: Card, at: Instant | None) -> Call:
    """Writes the change in words too, as its reason, which is all that an older version shows."""
    fields = [field for field in changed_fields(call.card, card) if field != "disciplines"]
    reason = shortened(field_change_text(call.card, card, fields), FIELD_CHARACTERS)
    edit_call(context, call.id, call.card, card, reason, at)
    return context.call(call.id)


def _is_late(context: Context, call: Call, field: str, at: Instant | None) -> bool:
    """Whether the entry is dated before the field got its present value."""
    if at is None:
        return False
    history = context.call_history(call.id)
    setters = history.setters().get(field, ())
    return any(at < min(history.time_of(event), context.now()) for event in setters)


def _as_history(context: Context, call: Call, words: str, at: Instant | None) -> Outcome:
    outcome = mark_call(context, call.id, Mark.BENCHMARK, words, at)
    return outcome._replace(warning="Recorded as history: what was entered since then stands.")
