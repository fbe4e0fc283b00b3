"""Finding the roster's units in what was typed: `Medic 2` is MEDIC2, and `E-1` is E1."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Final, NamedTuple

from cadfallback.agency.entries import RosterUnit, name_parts, unit_name
from cadfallback.agency.response_plans import kind_words
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.unit import Unit
from cadfallback.dispatch.units.patterns import Pattern, Reach, pattern_of_signs, pattern_of_words
from cadfallback.errors import Refused
from cadfallback.wording import listed

_KINDS: Final = (
    "ENGINE|ENG|MEDIC|MED|AMBULANCE|AMB|LADDER|TRUCK|TOWER|RESCUE|SQUAD|TANKER|TENDER|BRUSH"
    "|BATTALION|CAR|UNIT|PATROL"
)
_LIKE_A_CALL: Final = re.compile(r"LAST|(?:[A-Z0-9]+-\d{6}-)?(?!911$)\d{1,4}|[A-Z0-9]+-0\d\d+")

_MOST_WORDS: Final = 4
_NUMBERED: Final = re.compile(r"#?[0-9]+(?:-?[A-Z])?")
_PART: Final = re.compile(r"[^,;]+")
_WORD: Final = re.compile(r"[^\s,;]+")
_PUNCTUATION: Final = re.compile(r"[^\w\s*]+(?:\s+|$)")
_EXCEPT: Final = ("EXCEPT", "BUT")

_SHORTEST_WITH_A_SLIP: Final = 5
_DIGITS_LOOKING_ALIKE: Final = str.maketrans("ILO", "110")
_ORDINAL: Final = re.compile(r"[0-9]+(?:ST|ND|RD|TH)\W*")
# 2-story, 40yom, I-35, Main/4th, zone=1.
_NO_UNIT: Final = re.compile(
    r"[0-9]+(?:-[A-Z]{3,}|YO[MF]?)\W*|(?:I|US|SR|HWY|RT)-?[0-9]+(?:[NSEW]B?)?\W*|.*[=/&].*"
)


class Reading(NamedTuple):
    """A word of a list of units, or the few words that name one."""

    text: str
    start: int
    name: str = ""
    """The roster's unit, if it is one."""
    pattern: Pattern | None = None
    is_except: bool = False
    is_guess: bool = False
    """Only its initial ties it to the unit, as `Pier 12` to a P12 of no kind."""

    @property
    def is_known(self) -> bool:
        return bool(self.name or self.pattern or self.is_except)

    @property
    def is_like_text(self) -> bool:
        """Whether a unit's name could as well be part of a remark: `55`, `RESCUE`, `Pier 12`."""
        return bool(self.name) and (self.is_guess or self.text.isdecimal() or self.text.isalpha())


class UnitList(NamedTuple):
    named: list[str]
    """As the roster has them, or else as typed."""
    patterns: list[Pattern]
    excepted: list[Pattern]

    def fitting(self, units: Iterable[Unit]) -> list[Unit]:
        """Keeps the units that only a pattern chooses. One that fits none is refused."""
        units = list(units)
        for pattern in (*self.patterns, *self.excepted):
            if not any(map(pattern.fits, units)):
                raise Refused("no-unit-fits", f"No unit on the roster fits {pattern.text}.")
        return [
            unit
            for unit in units
            if unit.name not in self.named and any(one.fits(unit) for one in self.patterns)
            if not any(one.fits(unit) for one in self.excepted)
        ]


def units_meant(context: Context, typed: str) -> list[str]:
    """Gives the name of each unit in the text, and of every unit that a pattern in it fits."""
    units = read_units(context, typed)
    fitting = units.fitting(context.all_units()) if units.patterns else []
    return [*units.named, *(unit.name for unit in fitting)]


def read_units(context: Context, typed: str) -> UnitList:
    return RosterNames(context).unit_list(typed)


def leading_unit(context: Context, typed: str) -> tuple[str, str]:
    """Gives the roster's unit that the text starts with, if any, and the rest of the text."""
    readings = RosterNames(context).readings(typed, with_patterns=False)
    try:
        first = next(readings, None)
    except Refused:
        first = Reading(word := unit_name(typed.split()[0]), 0, word)
    if first is None or context.find_unit(first.name) is None:
        return "", typed.strip()
    last = next(islice(_WORD.finditer(typed), len(first.text.split()) - 1, None))
    rest = typed[last.end() :].strip(" ,")
    return first.name, rest[joint.end() :] if (joint := _PUNCTUATION.match(rest)) else rest


def units_numbered(context: Context, typed: str) -> list[str]:
    """Lists the roster's units that a bare number could be: P14 and E14 for `14`."""
    roster = context.agency.roster(context.drill) if typed.isdecimal() else ()
    return sorted(name for name in roster if name_parts(name)[1:] == name_parts(typed))


def name_reader(context: Context) -> Callable[[str], str]:
    """Gives a function that finds the roster's unit for a text that is one name, or else ""."""
    return RosterNames(context).whole


class RosterNames:
    """Reads names against the roster, and remembers what it has looked up for one command."""

    def __init__(self, context: Context) -> None:
        self._context, self.agency = context, context.agency
        self._is_listed: dict[str, bool] = {}

    def unit_list(self, typed: str) -> UnitList:
        found, is_excepting = UnitList([], [], []), False
        for reading in self.readings(typed):
            if reading.is_except:
                is_excepting = True
            elif is_excepting:
                found.excepted.append(reading.pattern or _exactly(reading.name or reading.text))
            elif reading.pattern:
                found.patterns.append(reading.pattern)
            else:
                found.named.append(reading.name or self._new_name(reading.text))
        if is_excepting and not found.excepted:
            raise Refused("unit-needed", "Name the units to leave out, as in ALL EXCEPT E5")
        return found

    def readings(self, typed: str, *, with_patterns: bool = True) -> Iterator[Reading]:
        """Reads the text one name at a time, so that a remark after the units costs nothing."""
        has_pattern, has_name = False, False
        for part in _PART.finditer(typed):
            found, place = list(_WORD.finditer(part[0])), 0
            while words := [word[0].upper() for word in found[place : place + _MOST_WORDS]]:
                start = part.start() + found[place].start()
                if (has_name or has_pattern) and _PUNCTUATION.fullmatch(words[0]):
                    place += 1
                    continue
                if has_pattern and words[0] in _EXCEPT:
                    reading, has_name = Reading(words[0], start, is_except=True), False
                elif with_patterns and (pattern := self._pattern(words, not has_name)):
                    reading = Reading(" ".join(words[: pattern.length]), start, pattern=pattern)
                    has_pattern, has_name = True, pattern.reach is Reach.RANGE or "*" in words[0]
                else:
                    reading, has_name = self._first_in(words, start), True
                yield reading
                place += len(reading.text.split())

    def may_be_unit(self, reading: Reading, *, is_last: bool = False) -> bool:
        """Whether words that name no unit look like a slip for one, or the start of one."""
        from rapidfuzz.distance import OSA  # Most launches never need it.

        word, *number = reading.text.split()
        names = list(self._by_parts)
        starts = {parts[0] for parts in names if parts and parts[0].isalpha()}
        if word.isalpha():
            whole = {parts[0] for parts in names if len(parts) == 1}
            near = {*starts, *_KINDS.split("|")} if number else starts if is_last else whole
            slips = int(len(word) >= _SHORTEST_WITH_A_SLIP)
            is_near = any(OSA.distance(word, other) <= slips for other in near)
            return is_near or self._has(word[0] + word[1:].translate(_DIGITS_LOOKING_ALIKE))
        if _shape(name_parts(word)) in map(_shape, names) and not _ORDINAL.fullmatch(word):
            return True
        has_both = any(map(str.isdigit, word)) and any(map(str.isalpha, word))
        return has_both and not (_ORDINAL.fullmatch(word) or _NO_UNIT.fullmatch(word))

    def _pattern(self, words: Sequence[str], is_first: bool) -> Pattern | None:
        if self._has(words[0]):
            return None
        pattern = pattern_of_signs(words, self._named)
        if pattern is None and is_first:
            return pattern_of_words(self._context, words, self._named)
        return pattern

    def _first_in(self, words: Sequence[str], start: int) -> Reading:
        """Reads the name that the words start with, whether or not the roster has it."""
        # Punctuation is no part of a name's ends, and a star belongs to a pattern.
        for length in range(len(words), 1, -1):
            is_name = name_parts(words[0]) and name_parts(words[length - 1])
            some = words[:length]
            if is_name and "*" not in "".join(some) and (name := self._spelled_apart(some)):
                return Reading(" ".join(some), start, name)
        if (name := self._named(words[0])) or not _is_numbered(words):
            return Reading(words[0], start, name)
        name = self._of_kind(*words[:2])
        unit = self.agency.roster_unit(name, self._context.drill) if name else None
        is_guess = bool(unit and not unit.kind and not re.fullmatch(_KINDS, words[0]))
        return Reading(" ".join(words[:2]), start, name, is_guess=is_guess)

    def whole(self, text: str) -> str:
        words = text.upper().split()
        if "*" in text and not self._has(text.upper()):
            return ""
        found = self._named(" ".join(words))
        return found or (self._of_kind(*words) if _is_numbered(words) and not words[2:] else "")

    def _has(self, name: str) -> bool:
        if name not in self._is_listed:
            unit = self._context.agency.roster_unit(name, self._context.drill)
            self._is_listed[name] = unit is not None
        return self._is_listed[name]

    def _spelled_apart(self, words: Sequence[str]) -> str:
        """Gives the one unit that these words name together, if they do."""
        if not all(map(self._has, words)):
            return self._named(" ".join(words))
        name = "".join(words)
        if self._has(name) and name_parts(name) == name_parts(" ".join(words)):
            raise Refused(
                "ambiguous-unit",
                f"The roster has {listed((*words, name))}. Type {name} for the one unit, "
                f"or {', '.join(words)} with commas for the others.",
            )
        return ""

    def _named(self, text: str) -> str:
        """Gives the unit with this name, whatever its spaces, punctuation and leading zeros."""
        if " " not in text and (self._has(text) or self._context.open_trips(text)):
            return text
        alike = self._by_parts.get(name_parts(text), []) if name_parts(text) else []
        return _only(text, list(filter(self._has, alike)) or self._with_initial(text))

    def _with_initial(self, text: str) -> list[str]:
        """Lists the units that `M52` could be, where the roster has a medic named just 52."""
        if " " in text or len(parts := name_parts(text)) != 2 or len(parts[0]) != 1:
            return []
        names, drill = self._by_parts.get(parts[1:], []), self._context.drill
        units = filter(None, (self.agency.roster_unit(name, drill) for name in names))
        return [
            unit.key
            for unit in units
            if any(word[:1].upper() == parts[0] for word in (unit.kind, *kind_words(unit.kind)[:1]))
        ]

    def _of_kind(self, word: str, number: str) -> str:
        """Gives the unit for `Engine 1`: the engine that has that number, if there is one."""
        kind, roster = set(kind_words(word)), self._context.agency.roster(self._context.drill)
        fitting = [
            name
            for name, unit in roster.items()
            if name_parts(number) in (name_parts(name)[1:], name_parts(name))
            if kind <= set(kind_words(unit.kind)) or (not unit.kind and word.startswith(name[0]))
        ]
        return _only(f"{word} {number}", fitting)

    def _new_name(self, text: str) -> str:
        """Gives the name for words that name no unit on the roster."""
        if "*" in text:
            raise Refused("bad-pattern", "A star follows the start of a name, as in E*")
        word, _, number = text.partition(" ")
        name = unit_name(word + number.lstrip("#"))
        if number and self._has(number):
            raise Refused(
                "number-is-a-unit",
                f"{number} is a unit, and {word} is not. For a new unit type {name}, "
                f"or {word}, {number} with a comma for two.",
            )
        return name

    @cached_property
    def _by_parts(self) -> dict[tuple[str, ...], list[str]]:
        """Files the name of every unit, even one that was removed. No entry is decoded."""
        return self.agency.records.remembered(("unit names", self._context.drill), self._file_names)

    def _file_names(self) -> dict[tuple[str, ...], list[str]]:
        names: dict[tuple[str, ...], list[str]] = {}
        keys, drills = self._context.agency.records.keys, {False, self._context.drill}
        for name in {name for drill in drills for name in keys(RosterUnit, drill)}:
            names.setdefault(name_parts(name), []).append(name)
        return names


def _exactly(name: str) -> Pattern:
    return Pattern(name[:40], lambda unit: unit.name == name)


def _shape(parts: Sequence[str]) -> list[str | int]:
    """Gives what P11 and P99 have in common."""
    return [len(part) if part.isdigit() else part for part in parts]


def _is_numbered(words: Sequence[str]) -> bool:
    """Whether the words start as `Engine 1` does."""
    return bool(words[1:] and words[0].isalpha() and _NUMBERED.fullmatch(words[1]))


def _only(typed: str, fitting: Sequence[str]) -> str:
    if fitting[1:]:
        raise Refused(
            "ambiguous-unit",
            f"{typed[:40]} fits {listed(sorted(fitting)[:5])}. Type the one you mean.",
        )
    return fitting[0] if fitting else ""


# E31, 3A14, MEDIC2. Not E911, which is a cause or a place.
_LIKE_A_UNIT: Final = re.compile(rf"(?!E911$)(?:\d{{0,2}}[A-Z]{{1,2}}|{_KINDS})\d{{1,4}}[A-Z]?")


def unit_named(context: Context, typed: str, *, or_shaped: bool = True) -> str:
    """Gives the name if the text is a unit on the roster, or is shaped like one. Else a blank."""
    for name in (unit_name(typed), bare := unit_name(typed.replace("-", ""))):
        if name and (unit := context.find_unit(name)):
            return unit.name
    is_shaped = _LIKE_A_UNIT.fullmatch(bare) and not _LIKE_A_CALL.fullmatch(unit_name(typed))
    # Only after the shape is known: by its first letter alone, `Station 1` would be unit S1.
    return (leading_unit(context, typed)[0] or bare) if or_shaped and is_shaped else ""


def refuse_unit_or_call(
    context: Context,
    typed: str,
    wanted: str,
    example: str,
    *,
    for_unit: str = "",
    for_call: str = "",
) -> None:
    """Refuses text that names a unit or a call, and not the `wanted` thing.

    `for_unit` and `for_call` say what was more likely meant, with `{}` for the name.
    """
    if is_call := bool(_LIKE_A_CALL.fullmatch(number := typed.strip().upper())):
        is_call = context.find_unit(number) is None
    name = number if is_call else unit_named(context, typed)
    if name:
        what, advice = ("a call", for_call) if is_call else ("a unit", for_unit)
        said = f"{name} reads as {what}, not {wanted}.", advice.format(name), example
        raise Refused("mistaken-name", " ".join(filter(None, said)))
