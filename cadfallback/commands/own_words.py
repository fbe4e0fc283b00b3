"""The agency's own statuses, ten-codes and aliases."""

import re
from collections.abc import Collection, Sequence
from functools import partial
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.editing import remove_entries, save_entry
from cadfallback.agency.entries import CommandAlias, Disposition, OwnStatus, name_parts, unit_name
from cadfallback.clock import Instant
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language.line import CommandLine
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.dispatch.model.unit import AWAY, Unit, UnitStatus
from cadfallback.dispatch.units import clearing, duty
from cadfallback.dispatch.units.dispatching import joined
from cadfallback.dispatch.units.steps import report_step
from cadfallback.errors import Refused
from cadfallback.features import VERBS

_STANDARD_VERBS: Final = {
    UnitStatus.AVAILABLE: "ON",
    UnitStatus.ENROUTE: "ER",
    UnitStatus.ON_SCENE: "AR",
    UnitStatus.TRANSPORTING: "TR",
    UnitStatus.IN_CUSTODY: "IC",
    UnitStatus.OUT: "OUT",
    UnitStatus.OFF: "OFF",
}
OWN_STATUS_BASES: Final = tuple(_STANDARD_VERBS)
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
        *(name, "unit...[; text]", status.label, (Argument.UNITS,), tail, partial(_report, status)),
        counts_as=_STANDARD_VERBS[UnitStatus(status.counts_as)],
    )


def own_words(agency: Agency, *, stored: bool = False) -> list[tuple[str, str]]:
    """Lists the agency's statuses and aliases, each with what it means.

    Those that are `stored` leave out the standard aliases that nobody has changed.
    """
    aliases = agency.records.all(CommandAlias) if stored else agency.entries(CommandAlias)
    return [
        *((status.key, status.label) for status in agency.records.all(OwnStatus)),
        *((alias.key, alias.meaning or alias.command) for alias in aliases),
    ]


def expanded(agency: Agency, line: CommandLine) -> CommandLine:
    """Puts the command first, and expands it if it is an alias."""
    return _spelled_out(agency, verb_first(agency, line))


def verb_first(agency: Agency, line: CommandLine) -> CommandLine:
    """Turns around `P11 10-8`, as it is said on the radio."""
    # A unit's name may be typed as several words.
    words = [] if _is_a_word(agency, line.verb) else line.words[:4]
    for place, word in enumerate(word.upper() for word in words[:3]):
        # The C of `3 C 12` is part of a call sign.
        spelled = unit_name(" ".join([line.verb, *words[: place + 2]]))
        if _is_a_word(agency, word) and not agency.roster_unit(spelled, drill=True):
            head = " " + line.verb + "".join(line.around_word(place))
            turned = line._replace(verb=word, head=head, starts_with_unit=True, is_turned=True)
            return turned if can_follow_a_unit(agency, word) else line
    return line


def can_follow_a_unit(agency: Agency, word: str) -> bool:
    """Whether the command takes a unit or a call as its first word."""
    verb = verb_named(agency, _spelled_out(agency, CommandLine.of(word)).verb)
    return verb is not None and not _MAY_COME_FIRST.isdisjoint(verb.words[:1])


def _is_a_word(agency: Agency, name: str) -> bool:
    return bool(name in VERBS or agency.entry(CommandAlias, name) or agency.entry(OwnStatus, name))


def _is_standard_alias(agency: Agency, name: str) -> bool:
    """Whether the word is an alias only because the product brings it."""
    is_stored = agency.records.get(CommandAlias, name) is not None
    return not is_stored and agency.entry(CommandAlias, name) is not None


def _spelled_out(agency: Agency, line: CommandLine) -> CommandLine:
    if (alias := agency.entry(CommandAlias, line.verb)) is None:
        return line
    model = CommandLine.of(alias.command)
    if model.verb == "NEW" and model.words:
        # The alias gives the type, so what is typed starts with the location.
        location, _, more = f"{line.head};{line.text}".lstrip("; ").partition(";")
        return CommandLine(line.time, model.verb, model.head, f"{location};{model.text};{more}")
    tail = line.tail if line.text or model.tail is None else model.tail
    return line._replace(verb=model.verb, head=line.head + model.head, tail=tail)


def _report(status: OwnStatus, o: Command) -> Outcome:
    return report_own_status(o.context, status, o.line.words, o.line.text, o.at, o.chosen)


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
    assumed: Collection[str] = (),
) -> Outcome:
    """Records one of the agency's own statuses.

    The text is as for the standard status: a remark, a reason, or a destination or disposition
    with any remark after it.
    """
    base, label = UnitStatus(status.counts_as), status.label
    if base in AWAY:
        return duty.report_duty(context, names, base, text, at, label, assumed=assumed)
    first, _, remark = (part.strip() for part in text.partition(";"))
    if base is UnitStatus.TRANSPORTING:
        return report_step(context, names, Step(base), at, first, label, remark=remark)
    if base is not UnitStatus.AVAILABLE:
        return report_step(context, names, Step(base), at, label=label, remark=text)
    with context.act():
        busy = [name for name in names if (unit := context.find_unit(name)) and unit.trips]
        waiting = clearing.calls_left_open(context, names, at)
        # From a unit that is already clear, other words are only a remark.
        if first and context.agency.listed(Disposition, first):
            busy, waiting = [*busy, *waiting], {}
        cleared = clearing.clear_units(context, busy, first, at, remark) if busy else None
        reason = "" if busy else text
        reported = duty.report_duty(context, names, base, reason, at, label, assumed=assumed)
    done = cleared._replace(text=f"{cleared.text}. {reported.text}") if cleared else reported
    owed = (
        f"{c.short_number} still needs a disposition: CLOSE {c.short_number}; ..."
        for c in waiting.values()
    )
    return done._replace(warning=joined([done.warning, *owed]))


def save_own_word(agency: Agency, entry: OwnStatus | CommandAlias, instead_of: str | None) -> str:
    word = entry.key.strip().upper()
    if not re.fullmatch(r"[^\s;,@][^\s;,]{0,19}", word):
        raise Refused(
            "bad-own-word", "What is typed is one word of up to 20 characters, such as 10-8 or STG."
        )
    is_standard = _is_standard_alias(agency, word)
    if word != instead_of:
        _refuse_if_taken(agency, word, type(entry))
    if isinstance(entry, OwnStatus):
        return save_entry(agency, replace(entry, label=entry.label.strip() or word), instead_of)
    model = CommandLine.of(entry.command)
    if model.time is not None or verb_named(agency, model.verb) is None:
        raise Refused(
            "bad-alias",
            "An alias stands for a standard command or one of your statuses, with any words "
            "that it always has: AR, or CL; GOA, or NEW CRASH.",
        )
    with agency.log.act():
        if is_standard and instead_of not in (None, word):
            remove_entries(agency, CommandAlias, [instead_of])
        return save_entry(agency, entry, word if is_standard else instead_of)


def _refuse_if_taken(agency: Agency, word: str, kind: type[OwnStatus | CommandAlias]) -> None:
    alias = None if _is_standard_alias(agency, word) else agency.entry(CommandAlias, word)
    if rival := agency.entry(OwnStatus, word) or alias:
        other = "Statuses" if isinstance(rival, OwnStatus) else "Ten-codes and aliases"
        where = "on this list" if isinstance(rival, kind) else f"under {other}"
        raise Refused("word-taken", f"{word} is already a command. Select it {where} to change it.")
    if word in VERBS:
        raise Refused("word-taken", f"{word} is already a command. Choose another word.")
    if unit := unit_spelled_as(agency, word):
        raise Refused(
            "word-taken",
            f"{unit} is a unit, and a line can start with its name. Choose another word.",
        )


def unit_spelled_as(agency: Agency, word: str) -> str:
    parts = name_parts(word)
    return next((n for n in agency.roster(drill=True) if parts and name_parts(n) == parts), "")
