"""Finding where the free text starts when no semicolon says so, if only one reading fits.

A mistyped unit must not be swallowed as text, nor a word of the text be taken for a unit.
"""

import re
from collections.abc import Sequence
from itertools import chain, islice
from string import digits
from typing import Final

from cadfallback.agency.entries import Disposition
from cadfallback.dispatch.declarations.verb import Argument, Tail, Verb
from cadfallback.dispatch.language.line import CommandLine
from cadfallback.dispatch.units.names import Reading, RosterNames
from cadfallback.errors import Refused
from cadfallback.features import VERBS
from cadfallback.wording import shortened

_TAKING_A_PLACE: Final = {"AT", "STAGE", "TR", "STOP", "STOP!", "POST"}
_BEFORE_A_PLACE: Final = re.compile(r"^(?:at|to)\s+", re.IGNORECASE)
_TAKING_PROSE: Final = {"NOTE", "LOC", "HAZARD", "PERSON", "VEHICLE", "MARK", "COMMAND", "CORRECT"}
"""Their text may well start with a number or a unit."""
_ABOUT_THE_LAST_UNIT: Final = re.compile(
    r"(?:IS|WAS|HAS|HAD|WILL|CAN|TO|NOT|STILL|STAYS?|STAYING|TAKES|TAKING|HANDLING)\b", re.I
)
_A_TIME: Final = re.compile(r"@-?[0-9][0-9:/T-]*|[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?")
_LIKE_A_CALL: Final = re.compile(r"LAST|(?:[A-Z0-9]+-(?:[0-9]{6}-)?)?[0-9]{1,3}")
_MOST_WORDS_CHECKED: Final = 12


def split_after_call(roster: RosterNames, verb: Verb, line: CommandLine) -> CommandLine:
    """Gives the line with whatever follows its call, and any level, as its text."""
    count = len(verb.words)
    if len(line.words) <= count or verb.tail is Tail.NOTHING:
        return line
    text = line.head[len(line.around_word(count)[0]) :].rstrip()
    if text.startswith("@"):
        _refuse_if_a_time(verb, text)
    first = next(roster.readings(text, with_patterns=False))
    is_another = bool(first.name or _LIKE_A_CALL.fullmatch(first.text))
    is_all = first.text == text.upper()
    if is_another and (verb.name not in _TAKING_PROSE or (is_all and line.text)):
        raise _semicolon_missing(verb, line, text, "another call")
    return _with_text(verb, line, text)


def split_after_unit(roster: RosterNames, verb: Verb, line: CommandLine, typed: str) -> CommandLine:
    """Gives the line with whatever follows its one unit as its text. `typed` starts at the unit."""
    unit, after = islice(chain(roster.readings(typed, with_patterns=False), [None]), 2)
    if unit is None or after is None or verb.tail is Tail.NOTHING:
        return line
    text = typed[after.start :].rstrip()
    _refuse_if_a_time(verb, text)
    if after.text.isdecimal() or after.is_like_text:
        is_another = bool(after.name and line.text) and after.text == text.upper()
    else:
        is_another = bool(after.name) or roster.may_be_unit(after)
    # A new unit's name may be several words, as `Air One` is.
    if is_another or runs_on(roster, unit) or (unit.text.isalpha() and not unit.name):
        raise _semicolon_missing(verb, line, text)
    return _with_text(verb, line, text)


def split_after_units(
    roster: RosterNames, verb: Verb, line: CommandLine, typed: str
) -> CommandLine:
    """Gives the line with whatever follows its units as its text. `typed` starts at the first."""
    units: list[Reading] = []
    for stranger in roster.readings(typed):
        # ON adds a unit that the roster lacks, unless its name is a plain word.
        is_new = bool(units) and verb.standard == "ON" and not stranger.text.isalpha()
        is_doubted = bool(units) and stranger.is_guess and line.tail is None
        if not (stranger.is_known or is_new) or is_doubted or stranger.text.startswith("@"):
            break
        units.append(stranger)
    else:
        return line
    text = typed[stranger.start :].rstrip()
    _refuse_if_a_time(verb, text)
    if not units and "@" in text:
        _refuse_if_a_time(verb, text[text.index("@") :])
    if verb.words[-1] is Argument.MAYBE_UNIT and not units and f"; {text.lower()}]" in verb.usage:
        return line if line.text else _with_text(verb, line, text)
    may_be_unit = _may_be_unit(roster, units, stranger, text)
    is_doubted = is_doubted and verb.tail is not Tail.NOTHING
    if not units or (may_be_unit and not is_doubted and _are_all_names(roster, text)):
        return line
    if verb.tail is Tail.NOTHING:
        word = stranger.text[:20]
        raise Refused("not-a-unit", f"{word} is not a unit, and {verb.name} takes only units.")
    if verb.standard == "ON" and stranger.text == "SCENE":
        raise Refused("ambiguous-verb", f"ON means available. For on scene: AR {units[0].text}")
    if verb.tail is Tail.DISPOSITION:
        is_plain = roster.agency.listed(Disposition, text) is not None
    else:
        is_plain = not may_be_unit and _is_plain(roster, verb, units, text)
    if line.text or not is_plain:
        raise _semicolon_missing(verb, line, text)
    return _with_text(verb, line, text)


def _may_be_unit(roster: RosterNames, units: Sequence[Reading], word: Reading, text: str) -> bool:
    """Whether the first word that is no unit may have been meant as one: `P99`, or `P11 12`."""
    if units and word.text.isdecimal():
        in_full = units[-1].name.rstrip(digits) + word.text
        if word.text == text or roster.whole(in_full):
            return True
    return bool(word.name) or roster.may_be_unit(word, is_last=word.text == text.upper())


def _are_all_names(roster: RosterNames, text: str) -> bool:
    first_few = islice(roster.readings(text), _MOST_WORDS_CHECKED)
    return all(one.is_known or not one.text.isalpha() for one in first_few)


def _is_plain(roster: RosterNames, verb: Verb, units: Sequence[Reading], text: str) -> bool:
    """Whether the text after the units can be nothing else."""
    if verb.standard == "ON" or any(one.pattern for one in units) or runs_on(roster, units[-1]):
        return False
    takes_place, (first, *others) = verb.standard in _TAKING_A_PLACE, text.upper().split()
    is_about_one = not takes_place and _ABOUT_THE_LAST_UNIT.match(text)
    if first == "AND" or (units[1:] and (units[-1].is_like_text or is_about_one)):
        return False
    later = islice(roster.readings(text, with_patterns=False), _MOST_WORDS_CHECKED)
    if any(one.name and not one.is_like_text for one in later):
        return False
    if takes_place:
        return True
    is_pattern = (lead := next(roster.readings(text))).pattern and lead.text == text.upper()
    return not (is_pattern or (first in VERBS and not others))


def runs_on(roster: RosterNames, unit: Reading) -> bool:
    """Whether the unit's first word is a unit too, as in `P1 1 Elm St` beside unit P1-1."""
    first, *others = unit.text.split()
    return bool(others) and roster.whole(first) not in ("", unit.name)


def _with_text(verb: Verb, line: CommandLine, text: str) -> CommandLine:
    """Moves the text from the head to the tail, and parts it from its options."""
    head = line.head.rstrip().removesuffix(text)
    text = re.sub(r"^[-–:]\s+", "", text)
    if verb.standard in _TAKING_A_PLACE:
        text = _BEFORE_A_PLACE.sub("", text)
    for option in re.findall(r"(\w+)=", verb.usage):
        text = re.sub(rf"\s(?={option}=)", "; ", text, flags=re.IGNORECASE)
    return line._replace(head=head, tail=text if line.tail is None else f"{text};{line.tail}")


def _refuse_if_a_time(verb: Verb, text: str) -> None:
    if time := _A_TIME.fullmatch(text.split()[0]):
        example = f"@{time[0].lstrip('@')[:30]} {verb.name} {verb.usage}"
        raise Refused("time-misplaced", f"A time goes first: {example}")


def _semicolon_missing(verb: Verb, line: CommandLine, text: str, rival: str = "a unit") -> Refused:
    start = f"{line.verb} {line.head.rstrip().removesuffix(text).strip(' ,')}"
    word = text.split()[0].upper()[:20]
    adding = f" To add a unit of that name, type ON {word} by itself." * (verb.name == "ON")
    if verb.tail is Tail.DISPOSITION and verb.takes_units and not line.text:
        rival += ", and is no listed disposition"
    return Refused(
        "semicolon-missing",
        f"That could name {rival}. Put a semicolon before any text: "
        f"{shortened(start, 60)}; {shortened(text, 60)}{'.' * bool(adding)}{adding}",
    )
