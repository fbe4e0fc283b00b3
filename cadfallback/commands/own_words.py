"""The agency's own statuses, ten-codes and aliases."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.editing import save_entry
from cadfallback.agency.entries import CommandAlias, OwnStatus
from cadfallback.clock import Instant
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language.line import CommandLine
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.dispatch.model.unit import AWAY, Unit, UnitStatus
from cadfallback.dispatch.units import clearing, duty
from cadfallback.dispatch.units.steps import report_step
from cadfallback.errors import Refused
from cadfallback.features import VERBS

OWN_STATUS_BASES: Final = tuple(
    status for status in UnitStatus if status not in (UnitStatus.UNKNOWN, UnitStatus.DISPATCHED)
)
_MAY_COME_FIRST: Final = {Argument.UNITS, Argument.UNIT, Argument.MAYBE_UNIT, Argument.CALL}


def verb_named(agency: Agency, name: str) -> Verb | None:
    """Finds a verb.

    The agency's own come first: a later version may give a standard verb the same name.
    """
    status = agency.entry(OwnStatus, name)
    if status is None or status.counts_as not in OWN_STATUS_BASES:
        return VERBS.get(name)
    tail = Tail.DISPOSITION if status.counts_as == UnitStatus.AVAILABLE else Tail.OPTIONAL
    return Verb(
        name, "unit...[; text]", status.label, (Argument.UNITS,), tail, partial(_report, status)
    )


def own_words(agency: Agency) -> list[tuple[str, str]]:
    """Lists the agency's statuses and aliases, each with what it means."""
    aliases = agency.records.all(CommandAlias)
    return [
        *((status.key, status.label) for status in agency.records.all(OwnStatus)),
        *((alias.key, alias.meaning or alias.command) for alias in aliases),
    ]


def expanded(agency: Agency, line: CommandLine) -> CommandLine:
    """Expands an alias, and turns around `P11 10-8`, as it is said on the radio."""
    # A unit's name may be typed as several words.
    for place, word in enumerate([] if _is_a_word(agency, line.verb) else line.words[:3]):
        if _is_a_word(agency, word.upper()):
            before, after = line.around_word(place)
            turned = line._replace(verb=word.upper(), head=f" {line.verb}{before}{after}")
            verb = verb_named(agency, (turned := _spelled_out(agency, turned)).verb)
            can_turn = verb and not _MAY_COME_FIRST.isdisjoint(verb.words[:1])
            return turned._replace(starts_with_unit=True) if can_turn else line
    return _spelled_out(agency, line)


def _is_a_word(agency: Agency, name: str) -> bool:
    return bool(name in VERBS or agency.entry(CommandAlias, name) or agency.entry(OwnStatus, name))


def _spelled_out(agency: Agency, line: CommandLine) -> CommandLine:
    if (alias := agency.entry(CommandAlias, line.verb)) is None:
        return line
    model = CommandLine.of(alias.command)
    if model.verb == "NEW" and model.words:
        # The alias gives the type, so what is typed starts with the location.
        location, _, more = f"{line.head};{line.text}".lstrip("; ").partition(";")
        return CommandLine(line.time, model.verb, model.head, f"{location};{model.text};{more}")
    tail = line.tail if line.text or model.tail is None else model.tail
    return CommandLine(line.time, model.verb, line.head + model.head, tail)


def _report(status: OwnStatus, o: Command) -> Outcome:
    return report_own_status(o.context, status, o.line.words, o.line.text, o.at)


def own_statuses_for(rulebook: Rulebook, unit: Unit) -> list[OwnStatus]:
    """Lists those that a unit can report now: a call's steps on a call, or else ways to be away."""
    is_on_a_call = unit.call is not None
    return [
        status
        for status in rulebook.listed(OwnStatus)
        if status.counts_as == UnitStatus.AVAILABLE or (status.counts_as in AWAY) != is_on_a_call
    ]


def report_own_status(
    context: Context,
    status: OwnStatus,
    names: Sequence[str],
    text: str = "",
    at: Instant | None = None,
) -> Outcome:
    """Records one of the agency's own statuses.

    The text is a destination, a reason or a disposition, as for the standard status.
    """
    base, label = UnitStatus(status.counts_as), status.label
    if base in AWAY:
        return duty.report_duty(context, names, base, text, at, label)
    if base is not UnitStatus.AVAILABLE:
        return report_step(context, names, Step(base), at, text, label)
    with context.act():
        busy = [name for name in names if (unit := context.find_unit(name)) and unit.trips]
        cleared = clearing.clear_units(context, busy, text, at) if busy else None
        reported = duty.report_duty(context, names, base, "" if busy else text, at, label)
    return cleared._replace(text=f"{cleared.text}. {reported.text}") if cleared else reported


def save_own_word(agency: Agency, entry: OwnStatus | CommandAlias, instead_of: str | None) -> str:
    word = entry.key.strip().upper()
    if not re.fullmatch(r"[^\s;,@][^\s;,]{0,19}", word):
        raise Refused(
            "bad-own-word", "What is typed is one word of up to 20 characters, such as 10-8 or STG."
        )
    rival = agency.entry(OwnStatus, word) or agency.entry(CommandAlias, word)
    if word != instead_of and (word in VERBS or rival):
        raise Refused("word-taken", f"{word} is already a command. Choose another word.")
    if isinstance(entry, OwnStatus):
        return save_entry(agency, replace(entry, label=entry.label.strip() or word), instead_of)
    model = CommandLine.of(entry.command)
    if model.time is not None or verb_named(agency, model.verb) is None:
        raise Refused(
            "bad-alias",
            "An alias stands for a standard command or one of your statuses, with any words "
            "that it always has: AR, or CL; GOA, or NEW CRASH.",
        )
    return save_entry(agency, entry, instead_of)
