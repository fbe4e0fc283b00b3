"""Finding the roster's units in what was typed: `Medic 2` is MEDIC2, and `E-1` is E1."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Final

from cadfallback.agency.entries import RosterUnit, unit_name
from cadfallback.agency.response_plans import kind_words
from cadfallback.dispatch.context import Context
from cadfallback.errors import Refused
from cadfallback.wording import listed

_KINDS: Final = (
    "ENGINE|ENG|MEDIC|MED|AMBULANCE|AMB|LADDER|TRUCK|TOWER|RESCUE|SQUAD|TANKER|TENDER|BRUSH"
    "|BATTALION|CAR|UNIT|PATROL"
)
_LIKE_A_CALL: Final = re.compile(r"LAST|(?:[A-Z0-9]+-\d{6}-)?(?!911$)\d{1,4}|[A-Z0-9]+-0\d\d+")

_MOST_WORDS: Final = 4
_RUNS: Final = re.compile(r"[0-9]+|(?:[^\W\d_][\W_]*)+")
_NUMBERED: Final = re.compile(r"#?[0-9]+(?:-?[A-Z])?")


def units_meant(context: Context, typed: str) -> list[str]:
    """Gives the name of each unit in the text: the roster's, or else as typed, for a new one."""
    roster, names = _Roster(context), []
    for part in re.split("[,;]", typed.upper()):
        words = part.split()
        while words:
            name, length = roster.first_in(words)
            names.append(name)
            words = words[length:]
    return names


def leading_unit(context: Context, typed: str) -> tuple[str, str]:
    """Gives the roster's unit that the text starts with, if any, and the rest of the text."""
    words = typed.split()
    try:
        name, length = _Roster(context).first_in([word.upper() for word in words] or [""])
    except Refused:
        name, length = unit_name(words[0]), 1
    return (name, " ".join(words[length:])) if context.find_unit(name) else ("", typed.strip())


def units_numbered(context: Context, typed: str) -> list[str]:
    """Lists the roster's units that a bare number could be: P14 and E14 for `14`."""
    roster = context.agency.roster(context.drill) if typed.isdecimal() else ()
    return sorted(name for name in roster if _parts(name)[1:] == _parts(typed))


def name_reader(context: Context) -> Callable[[str], str]:
    """Gives a function that finds the roster's unit for a text that is one name, or else ""."""
    return _Roster(context).whole


@lru_cache(maxsize=8192)
def _parts(name: str) -> tuple[str, ...]:
    """Gives the runs of letters and of digits, which are the same for `E1`, `E-1` and `E 01`."""
    runs = ("".join(filter(str.isalnum, run)) for run in _RUNS.findall(name))
    return tuple(run.lstrip("0") or "0" for run in runs)


class _Roster:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._is_listed: dict[str, bool] = {}

    def first_in(self, words: Sequence[str]) -> tuple[str, int]:
        """Gives the unit that the words start with, and how many of them name it."""
        for length in range(min(len(words), _MOST_WORDS), 1, -1):
            if name := self._spelled_apart(words[:length]):
                return name, length
        if name := self._named(words[0]):
            return name, 1
        if _is_numbered(words):
            return self._numbered(words[0], words[1]), 2
        return unit_name(words[0]), 1

    def whole(self, text: str) -> str:
        words = text.upper().split()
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
        if self._has(name) and _parts(name) == _parts(" ".join(words)):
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
        alike = self._by_parts.get(_parts(text), []) if _parts(text) else []
        return _only(text, list(filter(self._has, alike)))

    def _of_kind(self, word: str, number: str) -> str:
        """Gives the unit for `Engine 1`: the engine that has that number, if there is one."""
        kind, roster = set(kind_words(word)), self._context.agency.roster(self._context.drill)
        fitting = [
            name
            for name, unit in roster.items()
            if kind <= set(kind_words(unit.kind)) or (not unit.kind and word.startswith(name[0]))
            if _parts(name)[1:] == _parts(number)
        ]
        return _only(f"{word} {number}", fitting)

    def _numbered(self, word: str, number: str) -> str:
        """Gives the roster's unit of that kind and number, or else a new one."""
        if found := self._of_kind(word, number):
            return found
        name = word + number.lstrip("#")
        if self._has(number):
            raise Refused(
                "number-is-a-unit",
                f"{number} is a unit, and {word} is not. For a new unit type {name}, "
                f"or {word}, {number} with a comma for two.",
            )
        return name

    @cached_property
    def _by_parts(self) -> dict[tuple[str, ...], list[str]]:
        """Files the name of every unit, even one that was removed. No entry is decoded."""
        names: dict[tuple[str, ...], list[str]] = {}
        keys, drills = self._context.agency.records.keys, {False, self._context.drill}
        for name in {name for drill in drills for name in keys(RosterUnit, drill)}:
            names.setdefault(_parts(name), []).append(name)
        return names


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
