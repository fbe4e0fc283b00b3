"""What could come next on the command line."""

from collections.abc import Iterator
from itertools import islice
from typing import Final, NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import Disposition
from cadfallback.agency.type_matching import is_part_of, meaning_of, types_offered
from cadfallback.commands.own_words import expanded, own_words, verb_named
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.declarations.verb import Argument, Tail, Verb
from cadfallback.dispatch.language.call_numbers import names_starting
from cadfallback.dispatch.language.line import CommandLine
from cadfallback.dispatch.model.unit import Unit, UnitStatus
from cadfallback.features import VERBS

MOST_COMPLETIONS: Final = 8

_Choices = Iterator[tuple[str, str]]
_FOR_UNITS_WITHOUT_A_CALL: Final = {"D", "ON", "OFF", "OUT", "STOP"}


class Completion(NamedTuple):
    word: str
    detail: str
    line: str
    """The whole line with the word filled in."""


def completions(agency: Agency, board: Board, typed: str) -> list[Completion]:
    line = CommandLine.of(typed)
    meant = expanded(agency, line._replace(head=""))
    verb = verb_named(agency, meant.verb)
    if not line.head and line.tail is None:
        begun, after = line.verb, " "
        words = [*((v.name, v.meaning) for v in VERBS.values()), *own_words(agency)]
        choices = iter(sorted(words, key=lambda pair: pair[0] != begun) if begun else [])
    elif (
        verb is None or Argument.TEXT in verb.words or (Argument.TYPE in verb.words and meant.words)
    ):
        return []
    elif line.tail is not None:
        begun, after = line.tail.lstrip(), ""
        choices = _dispositions(agency) if verb.tail is Tail.DISPOSITION else iter(())
    elif Argument.TYPE in verb.words:
        return _types(agency, typed, line.head.lstrip())
    else:
        begun = "" if line.head[-1] in " ," or not line.words else line.words[-1]
        earlier = line.words[: -1 if begun else None]
        after, choices = " ", _words(agency, board, verb, earlier, begun.upper())
    stem = typed[: len(typed) - len(begun)]
    fitting = (
        Completion(word, detail, f"{stem}{word}{after}")
        for word, detail in choices
        if word.startswith(begun.upper())
    )
    return list(islice(fitting, MOST_COMPLETIONS))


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


def _dispositions(agency: Agency) -> _Choices:
    for entry in agency.records.all(Disposition):
        yield entry.key, entry.description


def _words(agency: Agency, board: Board, verb: Verb, earlier: list[str], begun: str) -> _Choices:
    kinds = verb.words[len(earlier) :] or [w for w in verb.words if w is Argument.UNITS]
    if not kinds:
        return
    if kinds[0] is Argument.CALL:
        pending, active = board.pending(), board.active()
        calls = active + pending if verb.name == "CLOSE" else pending + active
        for call, name in names_starting(board.context, calls, begun):
            yield name, call.card.summary
    elif kinds[0] is Argument.LEVEL:
        yield from ((str(level), name) for level, name in agency.priorities.items())
    else:
        named = {word.upper() for word in earlier[verb.words.index(kinds[0]) :]}
        for unit in sorted(board.units.values(), key=lambda u: _unlikeliness(verb, u)):
            if unit.name not in named:
                on = f" on {unit.call.short_number}" if unit.call else ""
                yield unit.name, f"{unit.status_words}{on}"


def _unlikeliness(verb: Verb, unit: Unit) -> tuple[bool, bool]:
    """Offers first the units that the verb makes sense for."""
    if verb.name not in _FOR_UNITS_WITHOUT_A_CALL:
        return not unit.trips, False
    return bool(unit.trips), (unit.status is UnitStatus.AVAILABLE) == (verb.name == "ON")
