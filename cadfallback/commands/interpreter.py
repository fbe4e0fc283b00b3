"""Carrying out a typed command, or saying what it would do."""

import re
from contextlib import suppress
from functools import partial
from typing import Final

from cadfallback.clock import DAY_MS, Instant
from cadfallback.commands.arguments import IncompleteCommand, read_arguments
from cadfallback.commands.own_words import expanded, verb_named
from cadfallback.dispatch.calls.acknowledging import acknowledge_as_seen
from cadfallback.dispatch.calls.disclosure import within_access
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.alert import Remedy
from cadfallback.dispatch.declarations.verb import Argument, Command, Verb
from cadfallback.dispatch.language.call_numbers import other_reading
from cadfallback.dispatch.language.line import CommandLine
from cadfallback.dispatch.language.showing import show
from cadfallback.dispatch.units.names import leading_unit
from cadfallback.errors import Refused, StoreFault
from cadfallback.features import VERBS
from cadfallback.limits import storable
from cadfallback.typed_times import UnusableTime, past_time

_A_YEAR_AGO: Final = range(365 - 31, 365 + 32)
_COMMONEST: Final = "NEW, GO, D, ER, AR, CL, NOTE and ON"
_SAID_ON_THE_RADIO: Final = {
    "MAYDAY": "For a mayday press F12, or type: EMER {}",
    "COVER": "To cover a station: POST {}; station",
    **dict.fromkeys(("RESPONDING", "ENROUTE", "EN"), "For en route: ER {}"),
    **dict.fromkeys(("ARRIVED", "ONSCENE"), "For on scene: AR {}"),
    **dict.fromkeys(("STAGED", "STAGING"), "Type: STAGE {}; where"),
    **dict.fromkeys(("TRANSPORT", "TRANSPORTING"), "Type: TR {}; destination"),
    **dict.fromkeys(("AVAILABLE", "QUARTERS"), "For available: ON {}"),
}


def carry_out(context: Context, typed: str) -> Outcome:
    """Runs a typed command. The change is durable when this returns."""
    try:
        return _run_typed(context, typed)
    except Exception:
        if _was_to_open_a_call(context, CommandLine.of(storable(typed))):
            context.note_call_made("")
        raise


def _run_typed(context: Context, typed: str, *, is_preview: bool = False) -> Outcome:
    with context.act():
        context.agency.refuse_if_viewer("use commands")
        line = expanded(context.agency, CommandLine.of(storable(typed)))
        verb = verb_named(context.agency, line.verb)
        run = partial(_run, context, verb, line, is_preview=is_preview)
        return within_access(context, verb.name if verb else "", run)


def _was_to_open_a_call(context: Context, line: CommandLine) -> bool:
    """Whether `LAST` would now be meant for the call that this refused line did not make."""
    meant = line
    with suppress(StoreFault):
        meant = expanded(context.agency, line)
    # `NWE ALARM; Elm St` is turned around as if NWE were a unit.
    if (verb := VERBS.get(meant.verb)) and (verb.opens_call or not meant.starts_with_unit):
        return verb.opens_call
    if line.tail is None:
        return False
    from rapidfuzz.distance import OSA  # Most launches never need it.

    return OSA.distance(line.verb, "NEW") <= 1


def carry_out_standard(context: Context, command: str) -> Outcome:
    """Runs a command that the program has written, whatever the agency's own words are."""
    line = CommandLine.of(storable(command))
    with context.act():
        return _run(context, VERBS.get(line.verb), line)


def carry_out_at(context: Context, command: str, time: str) -> Outcome:
    """Runs a standard command as of a typed time, which may have spaces in it."""
    line = CommandLine.of(storable(command))._replace(time=" ".join(storable(time).split()))
    with context.act():
        return _run(context, VERBS.get(line.verb), line)


def carry_out_remedy(context: Context, answer: str = "", *, remedy: Remedy) -> Outcome:
    """Runs an alert's remedy, with the answer to its question if it has one."""
    if remedy.acknowledges is not None:
        return acknowledge_as_seen(context, remedy.acknowledges)
    tail = f"; {answer}" if remedy.question else ""
    return carry_out_standard(context, remedy.command + tail)


def _run(
    context: Context, verb: Verb | None, line: CommandLine, *, is_preview: bool = False
) -> Outcome:
    if verb is None:
        return _show(context, line)
    _refuse_if_turned_by_a_slip(context, verb, line)
    line, choice = read_arguments(context, verb, line)
    at, doubt = (None, "") if line.time is None else _time_meant(context, verb, line.time)
    command = Command(context, line, at)
    outcome = choice.carry_out(verb, command, is_preview) if choice else verb.carry_out(command)
    if outcome.call and verb.words[:1] == (Argument.CALL,) and not line.starts_with_unit:
        rival = other_reading(context, line.words[0], outcome.call)
        outcome = outcome._replace(warning=f"{rival} {outcome.warning}".strip())
    if at is None:
        return outcome
    warning = f"{doubt} {outcome.warning}".strip()
    return outcome._replace(text=f"At {context.time_text(at)}: {outcome.text}", warning=warning)


def _refuse_if_turned_by_a_slip(context: Context, verb: Verb, line: CommandLine) -> None:
    """Refuses `NOET 14 go back` for its first word, and not as a GO."""
    if line.starts_with_unit and verb.words[0] is Argument.CALL:
        first = line.words[0] if line.words else ""
        if first.isalpha() and first != "LAST" and not leading_unit(context, line.head)[0]:
            raise _no_such_verb(context, line._replace(verb=first))


def _show(context: Context, line: CommandLine) -> Outcome:
    """Answers a line that has no command, if it is just a call or a unit."""
    if line.verb and line.time is None and line.tail is None:
        try:
            return show(context, line.verb + line.head.rstrip())
        except Refused as refusal:
            if refusal.code != "no-such-call" or (line.verb.isdecimal() and not line.words):
                raise
    raise _no_such_verb(context, line)


def preview(context: Context, typed: str) -> Outcome:
    """Finds what `carry_out` would do or refuse, by doing it and rolling back."""
    with context.rehearsal():
        return _run_typed(context, typed, is_preview=True)


def _no_such_verb(context: Context, line: CommandLine) -> Refused:
    if line.verb == "OS":
        return Refused(
            "ambiguous-verb",
            "OS is on scene in some centers and out of service in others. Use AR or OUT, "
            "or make OS an alias in Set-up.",
        )
    if line.verb == "MAYDAY":
        return Refused("no-such-verb", f"For a mayday press F12, or type: EMER{line.head[:40]}")
    begun = [name for name in VERBS if name.startswith(line.verb)]
    if line.verb and begun and not line.head and line.tail is None:
        return IncompleteCommand(
            "unfinished-verb", f"{line.verb} is not a command. It starts {', '.join(begun)}."
        )
    if not line.verb:
        return IncompleteCommand("no-verb", "Type a command, such as NEW, D, ER, AR or CL.")
    unit, rest = leading_unit(context, line.verb + line.head)
    if unit and not rest:
        return IncompleteCommand("no-verb", f"Add a command, as in {unit} AR or {unit} NOTE; text")
    while (further := leading_unit(context, rest))[0] and further[1] and unit:
        rest = further[1]
    word = rest.split()[0].upper() if unit else line.verb
    if meant := _SAID_ON_THE_RADIO.get(word):
        return Refused(
            "no-such-verb", f"{word} is no unit's command. {meant.format(unit or 'unit')}"
        )
    said = expanded(context.agency, CommandLine.of(f"{rest};{line.text}"))
    if unit and not said.starts_with_unit and verb_named(context.agency, said.verb):
        advice = "Type it first, without the unit."
        if said.verb == "NEW":
            kind, location = said.head.strip() or "type", said.text_and_rest[0] or "location"
            advice = f"For a call that it is at: SELF {unit}; {kind[:40]}; {location[:80]}"
        return Refused("no-such-verb", f"{word[:20]} cannot follow {unit}. {advice}")
    return Refused(
        "no-such-verb",
        f"{word[:20]} is not a command. The commonest are {_COMMONEST}. F1 has all.",
    )


def _time_meant(context: Context, verb: Verb, typed: str) -> tuple[Instant, str]:
    """Gives the time of the command, and what the operator should know about it."""
    try:
        at = past_time(typed, context.agency.zone, context.now())
    except UnusableTime as unusable:
        if not verb.opens_call:
            raise
        return context.now(), f"{unusable.situation}, so the call is dated now."
    # In January, people go on typing last year. A script that writes ISO 8601 does not.
    if (days := (context.now() - at) // DAY_MS) in _A_YEAR_AGO and not re.match(r"\d{4}-", typed):
        return at, f"That is {days:,} days ago. Check the date."
    return at, "That time is in the future by this laptop's clock." if at > context.now() else ""
