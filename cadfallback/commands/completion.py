"""What could come next on the command line."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, takewhile
from typing import Final, NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import CommandAlias
from cadfallback.agency.type_matching import is_part_of, meaning_of, types_offered
from cadfallback.commands.choosing import suits
from cadfallback.commands.own_words import (
    can_follow_a_unit,
    expanded,
    own_words,
    verb_first,
    verb_named,
)
from cadfallback.commands.usual_texts import Choices, usual_texts
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.declarations.verb import Argument, Verb
from cadfallback.dispatch.language.call_numbers import names_starting
from cadfallback.dispatch.language.line import CommandLine
from cadfallback.dispatch.model.incident import alarm_text
from cadfallback.dispatch.model.unit import Unit, UnitStatus
from cadfallback.features import VERBS

MOST_COMPLETIONS: Final = 8

_FOR_UNITS_WITHOUT_A_CALL: Final = {"D", "ON", "OFF", "OUT", "BUSY", "STOP", "SELF", "POST"}
_AFTER_A_UNIT_ON_A_CALL: Final = ("ER", "AR", "CL", "NOTE", "TR", "STAGE", "PT", "AT", "OK", "D")
_AFTER_ANY_OTHER_UNIT: Final = ("ON", "STOP", "SELF", "AT", "BUSY", "OUT", "OFF", "POST", "HOME")
_FURTHER_ALARMS: Final = range(2, 6)


class Completion(NamedTuple):
    word: str
    detail: str
    line: str
    """The whole line with the word filled in."""


def completions(agency: Agency, board: Board, typed: str) -> list[Completion]:
    return list(islice(_completions(agency, board, typed), MOST_COMPLETIONS))


def _completions(agency: Agency, board: Board, typed: str) -> Iterable[Completion]:
    line = CommandLine.of(typed)
    if not line.head and line.tail is None:
        return _words(typed, line.verb, _starts(agency, board, line.verb))
    begun = "" if line.tail is not None or line.head[-1] in " ," else "".join(line.words[-1:])
    unit = board.units.get(line.verb)
    if unit and line.tail is None and len(line.words) == bool(begun):
        return _words(typed, begun, _after_a_unit(agency, unit, begun.upper()))
    line = verb_first(agency, line._replace(head=line.head.removesuffix(begun)))
    meant = expanded(agency, line._replace(head=""))
    verb = verb_named(agency, meant.verb)
    if verb is None or Argument.TEXT in verb.words:
        return ()
    if Argument.TYPE in verb.words:
        is_over = meant.words or line.tail is not None
        return () if is_over else _types(agency, typed, (line.head + begun).lstrip())
    if line.tail is not None and verb.standard in ("SELF", "SELF!"):
        return () if ";" in line.tail else _types(agency, typed, line.tail.lstrip())
    if line.tail is not None:
        text = line.tail.lstrip()
        return _texts(board, verb, typed.removesuffix(text), text)
    words = _words(typed, begun, _arguments(agency, board, verb, line.words, begun.upper()))
    texts = _without_semicolon(board, verb, line, typed, begun)
    return chain(texts, words) if verb.standard in ("TR", "AT") else chain(words, texts)


def _words(typed: str, begun: str, choices: Choices) -> Iterator[Completion]:
    stem, start = typed[: len(typed) - len(begun)], begun.upper()
    for word, detail in choices:
        if word.startswith(start):
            yield Completion(word, detail, f"{stem}{word} ")


def _texts(board: Board, verb: Verb, stem: str, begun: str) -> Iterator[Completion]:
    after = "; " if verb.standard == "PERSON" else ""
    for text, detail in usual_texts(board, verb):
        if text.upper().startswith(begun.upper()):
            yield Completion(text, detail, f"{stem}{text}{after}")


def _without_semicolon(
    board: Board, verb: Verb, line: CommandLine, typed: str, begun: str
) -> Iterator[Completion]:
    """Offers the text once the call or a unit has been named, and puts its semicolon in."""
    count = len(verb.words)
    if verb.words == (Argument.UNITS,):
        count = len(list(takewhile(lambda word: word.upper() in board.units, line.words)))
    if 0 < count <= len(line.words):
        text = (line.around_word(count - 1)[1] + begun).lstrip(" ,")
        yield from _texts(board, verb, f"{typed.removesuffix(text).rstrip(' ,')}; ", text)


def _commands(agency: Agency, begun: str) -> list[tuple[str, str]]:
    """Lists the words that start so. Another CAD's spelling is offered only once it is whole."""
    words = dict([*((v.name, v.meaning) for v in VERBS.values()), *own_words(agency, stored=True)])
    if alias := agency.entry(CommandAlias, begun):
        words[begun] = alias.meaning or alias.command
    return [pair for pair in words.items() if pair[0].startswith(begun)]


def _starts(agency: Agency, board: Board, begun: str) -> Choices:
    if not begun:
        return ()
    units = () if begun.isdecimal() else _units(_starting(board, begun))
    return sorted([*_commands(agency, begun), *units], key=lambda pair: pair[0] != begun)


def _after_a_unit(agency: Agency, unit: Unit, begun: str) -> Choices:
    """Offers the commands that can follow a unit, the likeliest for it first."""
    usual = _AFTER_A_UNIT_ON_A_CALL if unit.trips else _AFTER_ANY_OTHER_UNIT
    likely = [name for name in usual if name == "D" or suits(VERBS[name], unit) is not False]
    rank = {name: place for place, name in enumerate(dict.fromkeys([begun, *likely]))}
    commands = [pair for pair in _commands(agency, begun) if begun or pair[0] in rank]
    commands.sort(key=lambda pair: rank.get(pair[0], len(rank)))
    return (pair for pair in commands if can_follow_a_unit(agency, pair[0]))


def _types(agency: Agency, typed: str, begun: str) -> list[Completion]:
    """Offers call types.

    The caller's words stay on the line if they mean the type: the call is to keep them.
    """
    stem, meant = typed.removesuffix(begun), meaning_of(agency, begun).entry
    found = []
    for entry in types_offered(agency, begun)[:MOST_COMPLETIONS]:
        keeps_words = entry == meant and not is_part_of(entry, begun)
        text = begun.rstrip() if keeps_words else entry.key
        found.append(Completion(entry.key, entry.description, f"{stem}{text}; "))
    return found


def _arguments(
    agency: Agency, board: Board, verb: Verb, earlier: list[str], begun: str
) -> Iterator[tuple[str, str]]:
    kinds = verb.words[len(earlier) :] or verb.words[-1:] * verb.takes_units
    if not kinds:
        return
    if kinds[0] is Argument.CALL:
        pending, active = board.pending(), board.active()
        calls = active + pending if verb.name == "CLOSE" else pending + active
        for call, name in names_starting(board.context, calls, begun):
            yield name, call.card.summary
        if begun and not begun.isdecimal():
            yield from _units(u for u in _starting(board, begun) if u.trips or verb.name == "SHOW")
    elif kinds[0] is Argument.LEVEL and verb.name == "ALARM":
        yield from ((str(level), alarm_text(level)) for level in _FURTHER_ALARMS)
    elif kinds[0] is Argument.LEVEL:
        yield from ((str(level), name) for level, name in agency.priorities.items())
    else:
        named = {word.upper() for word in earlier if not word.isdecimal() or verb.words[1:] == ()}
        others = (unit for unit in _starting(board, begun) if unit.name not in named)
        yield from _units(sorted(others, key=lambda unit: _unlikeliness(verb, unit)))
        if begun and verb.standard == "ON" and not earlier and "ALL" not in board.units:
            yield "ALL", "every unit whose status is unknown"


def _starting(board: Board, begun: str) -> Iterator[Unit]:
    return (unit for name, unit in board.units.items() if name.startswith(begun))


def _units(units: Iterable[Unit]) -> Iterator[tuple[str, str]]:
    for unit in units:
        on = f" on {unit.call.short_number}" if unit.call else ""
        yield unit.name, f"{unit.status_words}{on}"


def _unlikeliness(verb: Verb, unit: Unit) -> tuple[bool, ...]:
    """Offers first the units that the verb makes sense for."""
    is_unsuited = suits(verb, unit) is False
    if verb.standard not in _FOR_UNITS_WITHOUT_A_CALL:
        return not unit.trips, is_unsuited
    return bool(unit.trips), (unit.status is UnitStatus.AVAILABLE) == (verb.standard == "ON")
