"""Carrying out a typed command, or saying what it would do."""

import re
from contextlib import suppress
from typing import Final

from cadfallback.agency.entries import Disposition
from cadfallback.clock import DAY_MS, Instant
from cadfallback.commands.own_words import expanded, verb_named
from cadfallback.dispatch.calls.acknowledging import acknowledge_as_seen
from cadfallback.dispatch.calls.disclosure import within_access
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.alert import Remedy
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language.line import CommandLine
from cadfallback.dispatch.units.names import leading_unit, units_meant
from cadfallback.errors import Refused, StoreFault
from cadfallback.features import VERBS
from cadfallback.limits import storable
from cadfallback.typed_times import UnusableTime, past_time

_A_YEAR_AGO: Final = range(365 - 31, 365 + 32)
_COMMONEST: Final = "NEW, GO, D, ER, AR, CL, NOTE and ON"


class IncompleteCommand(Refused):
    """The command lacks a part. While it is being typed, that is a hint rather than an error."""


def carry_out(context: Context, typed: str) -> Outcome:
    """Runs a typed command. The change is durable when this returns."""
    try:
        return _run_typed(context, typed)
    except Exception:
        if _was_to_open_a_call(context, CommandLine.of(storable(typed))):
            context.note_call_made("")
        raise


def _run_typed(context: Context, typed: str) -> Outcome:
    with context.act():
        line = expanded(context.agency, CommandLine.of(storable(typed)))
        verb = verb_named(context.agency, line.verb)
        return within_access(context, verb.name if verb else "", lambda: _run(context, verb, line))


def _was_to_open_a_call(context: Context, line: CommandLine) -> bool:
    """Whether `LAST` would now be meant for the call that this refused line did not make."""
    with suppress(StoreFault):
        line = expanded(context.agency, line)
    if verb := VERBS.get(line.verb):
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


def _run(context: Context, verb: Verb | None, line: CommandLine) -> Outcome:
    if verb is None:
        raise _no_such_verb(line)
    line = with_units_meant(context, verb, _with_units_for_calls(context, verb, line))
    _check_shape(verb, line)
    if line.time is None:
        return verb.carry_out(Command(context, line, None))
    at, doubt = _time_meant(context, verb, line.time)
    outcome = verb.carry_out(Command(context, line, at))
    warning = f"{doubt} {outcome.warning}".strip()
    return outcome._replace(text=f"At {context.time_text(at)}: {outcome.text}", warning=warning)


def preview(context: Context, typed: str) -> Outcome:
    """Finds what `carry_out` would do or refuse, by doing it and rolling back."""
    with context.rehearsal():
        return _run_typed(context, typed)


def _no_such_verb(line: CommandLine) -> Refused:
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
    return Refused(
        "no-such-verb",
        f"{line.verb[:20]} is not a command. The commonest are {_COMMONEST}. F1 has all.",
    )


def _check_shape(verb: Verb, line: CommandLine) -> None:
    usage, count = f"{verb.meaning}: {verb.name} {verb.usage}".strip(), len(line.words)
    if line.time is not None and not verb.takes_time:
        raise Refused(
            "time-not-allowed", f"{verb.name} always happens now. Leave out the @ and the time."
        )
    if Argument.TYPE in verb.words:
        if not count and not line.text:
            raise IncompleteCommand("argument-missing", usage)
        return
    is_free = Argument.TEXT in verb.words or Argument.MAYBE_UNIT in verb.words
    if count > len(verb.words) and Argument.UNITS not in verb.words and not is_free:
        advice = (
            "Too many words" if verb.tail is Tail.NOTHING else "Put a semicolon before the text"
        )
        raise Refused("extra-argument", f"{advice}: {verb.name} {verb.usage}")
    if line.text and verb.tail is Tail.NOTHING:
        raise Refused(
            "extra-text", f"Nothing goes after a semicolon here: {verb.name} {verb.usage}"
        )
    lacks_words = count < (verb.words.count(Argument.CALL) if is_free else len(verb.words))
    if lacks_words or (verb.tail is Tail.NEEDED and not line.text):
        raise IncompleteCommand("text-missing", usage)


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


def _with_units_for_calls(context: Context, verb: Verb, line: CommandLine) -> CommandLine:
    """Gives the line with one word for each unit that stands for its call, as in `NOTE Medic 2`."""
    for place in range(verb.words.count(Argument.CALL)):
        words = line.words[place:]
        if words[1:] and not words[0].isdecimal():
            name, rest = leading_unit(context, " ".join(words))
            if name and len(rest.split()) < len(words) - 1:
                line = line._replace(head=" ".join(["", *line.words[:place], name, rest]))
    return line


def with_units_meant(context: Context, verb: Verb, line: CommandLine) -> CommandLine:
    """Gives the line with one word for each unit, as the roster has it."""
    place = len(verb.words) - 1
    if verb.words[-1:] not in ((Argument.UNIT,), (Argument.UNITS,)) or len(line.words) <= place:
        return line
    if line.time is None and (late := next((w for w in line.words if w[0] == "@"), "")):
        raise Refused("time-misplaced", f"A time goes first: {late[:30]} {verb.name} {verb.usage}")
    head = line.head.strip(" ,")
    *before, typed = re.split(r"[\s,]+", head, maxsplit=place) if place else [head]
    names = units_meant(context, typed)
    if verb.words[-1] is Argument.UNITS and (text := _text_after_units(context, typed, names)):
        units = typed.removesuffix(text).strip(" ,")
        if (
            verb.tail is not Tail.DISPOSITION
            or line.text
            or not context.agency.listed(Disposition, text)
        ):
            raise _not_a_unit(verb, " ".join([line.verb, *before, units]), text)
        names, line = units_meant(context, units), line._replace(tail=text)
    return line._replace(head=" ".join(["", *before, *names]))


def _text_after_units(context: Context, typed: str, names: list[str]) -> str:
    """Gives the rest of the line from a plain word that follows a unit, and is none itself."""
    word = next((name for name in names[1:] if name.isalpha() and not context.find_unit(name)), "")
    if not word or context.find_unit(names[0]) is None:
        return ""
    found = re.search(rf"(?<![^\s,]){re.escape(word)}(?![^\s,])", typed, re.IGNORECASE)
    return typed[found.start() :] if found else ""


def _not_a_unit(verb: Verb, start: str, text: str) -> Refused:
    if verb.tail is not Tail.NOTHING:
        return Refused(
            "semicolon-missing", f"Put a semicolon before the text: {start}; {text[:60]}"
        )
    word = text.split()[0].upper()[:20]
    adding = f" To add a unit of that name, type ON {word} by itself." * (verb.name == "ON")
    return Refused("not-a-unit", f"{word} is not a unit, and {verb.name} takes only units.{adding}")
