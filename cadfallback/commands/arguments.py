"""Reading what follows a verb, until each word is one call or unit and the text stands apart."""

from cadfallback.commands import missing_semicolon
from cadfallback.commands.choosing import Choice, choose, on_call
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language.line import CommandLine
from cadfallback.dispatch.units.names import RosterNames
from cadfallback.errors import Refused


class IncompleteCommand(Refused):
    """The command lacks a part. While it is being typed, that is a hint rather than an error."""


def read_arguments(
    context: Context, verb: Verb, line: CommandLine
) -> tuple[CommandLine, Choice | None]:
    """Gives the line in its verb's shape, and apart from it the units that any pattern chose."""
    roster = RosterNames(context)
    for place in range(verb.words.count(Argument.CALL)):
        line = _with_call_in_one_word(roster, line, place)
    if verb.words[-1:] in ((Argument.CALL,), (Argument.LEVEL,)):
        line = missing_semicolon.split_after_call(roster, verb, line)
    elif (verb.words[-1:] == (Argument.UNIT,) or verb.takes_units) and _units_part(verb, line):
        return _with_units(context, roster, verb, line)
    _check_shape(verb, line)
    return line, None


def _with_call_in_one_word(roster: RosterNames, line: CommandLine, place: int) -> CommandLine:
    """Joins the words of a unit that stands for its call, as in `NOTE Medic 2`."""
    words = line.words[place:]
    if not words[1:] or words[0].upper() == "LAST":
        return line
    if words[0].isdecimal() and (place or not line.starts_with_unit):
        return line
    before = line.around_word(place)[0]
    unit = next(roster.readings(line.head[len(before) :], with_patterns=False))
    if not unit.name or " " not in unit.text:
        return line
    if line.tail is None and missing_semicolon.runs_on(roster, unit):
        raise Refused(
            "ambiguous-unit",
            f"{unit.text} could start with {words[0].upper()} or {unit.name}. "
            "Type the name as one word, with a semicolon before any text.",
        )
    after = line.around_word(place + len(unit.text.split()) - 1)[1]
    is_unit = line.starts_with_unit or not place
    return line._replace(head=f"{before}{unit.name}{after}", starts_with_unit=is_unit)


def _units_part(verb: Verb, line: CommandLine) -> str:
    place = len(verb.words) - 1
    return line.head[len(line.around_word(place)[0]) :] if line.words[place:] else ""


def _with_units(
    context: Context, roster: RosterNames, verb: Verb, line: CommandLine
) -> tuple[CommandLine, Choice | None]:
    """Gives the line with one word for each unit, as the roster has it."""
    before, call = line.words[: len(verb.words) - 1], None
    if verb.words[-1] is Argument.UNIT:
        line = missing_semicolon.split_after_unit(roster, verb, line, _units_part(verb, line))
    else:
        line, call = on_call(context, roster, line, _units_part(verb, line))
        line = missing_semicolon.split_after_units(roster, verb, line, _units_part(verb, line))
    units = roster.unit_list(_units_part(verb, line))
    line = line._replace(head=" ".join(["", *before, *units.named]))
    if not units.patterns:
        _refuse_if_the_call_is_last(roster, verb, line)
        _check_shape(verb, line)
        return line, None
    if verb.words[-1] is Argument.MAYBE_UNIT:
        call = Command(context, line, None).call
    choice = choose(context, verb, units, call)
    _check_shape(verb, line._replace(head=f"{line.head} {units.patterns[0].text}"))
    return line, choice


def _refuse_if_the_call_is_last(roster: RosterNames, verb: Verb, line: CommandLine) -> None:
    """Refuses `D P11 14`, which is the order of some CADs."""
    first, *others = line.words or [""]
    if verb.words[0] is not Argument.CALL or not (others and others[-1].isdecimal()):
        return
    if not first.isdecimal() and roster.whole(first) and not roster.whole(others[-1]):
        turned = " ".join([verb.name, others[-1], first.upper(), *others[:-1]])
        raise Refused(
            "call-goes-first",
            f"{others[-1][:20]} is not a unit. If it is the call, it goes first: {turned[:80]}",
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
        raise Refused("extra-argument", f"Too many words: {verb.name} {verb.usage}")
    if line.text and verb.tail is Tail.NOTHING:
        raise Refused(
            "extra-text", f"Nothing goes after a semicolon here: {verb.name} {verb.usage}"
        )
    lacks_words = count < (verb.words.count(Argument.CALL) if is_free else len(verb.words))
    if lacks_words or (verb.tail is Tail.NEEDED and not line.text):
        raise IncompleteCommand("text-missing", usage)
