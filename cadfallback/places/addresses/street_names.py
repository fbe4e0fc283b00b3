"""A street's name, however it is spelled, shortened or spaced.

Street files store the keys that are made here. See docs/developers/formats.md before changing one.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from enum import IntFlag
from functools import lru_cache
from itertools import product
from typing import Final, NamedTuple

from cadfallback.places.addresses.street_types import OTHER_MEANINGS, STREET_TYPES

_COMPASS: Final = {"N": "NORTH", "S": "SOUTH", "E": "EAST", "W": "WEST"}
_SHORT: Final = _COMPASS | {a + b: _COMPASS[a] + _COMPASS[b] for a in "NS" for b in "EW"}
DIRECTIONS: Final = _SHORT | {word: word for word in _SHORT.values()}

_ORDINALS: Final = """FIRST SECOND THIRD FOURTH FIFTH SIXTH SEVENTH EIGHTH NINTH TENTH ELEVENTH
    TWELFTH THIRTEENTH FOURTEENTH FIFTEENTH SIXTEENTH SEVENTEENTH EIGHTEENTH NINETEENTH"""
_CARDINALS: Final = "ONE TWO THREE FOUR FIVE SIX SEVEN EIGHT NINE TEN ELEVEN TWELVE"
_TENS: Final = "TWENT THIRT FORT FIFT SIXT SEVENT EIGHT NINET"


def _ordinal_words() -> dict[str, str]:
    words = dict(enumerate(_ORDINALS.split(), 1))
    for tens, stem in enumerate(_TENS.split(), 2):
        words[tens * 10] = f"{stem}IETH"
        words |= {tens * 10 + ones: f"{stem}Y{words[ones]}" for ones in range(1, 10)}
    return {word: str(number) for number, word in words.items()}


ORDINAL_WORDS: Final = _ordinal_words()
ORDINALS_IN_WORDS: Final = {number: word for word, number in ORDINAL_WORDS.items()}
# ST is Saint as well as Street, so both are made one word. Likewise DR.
TITLES: Final = {"SAINT": "STREET", "DOCTOR": "DRIVE"}
_IN_FULL: Final = {
    **STREET_TYPES,
    **DIRECTIONS,
    **ORDINAL_WORDS,
    **TITLES,
    **{word: str(number) for number, word in enumerate(_CARDINALS.split(), 1)},
    **{f"{letter}B": f"{word}BOUND" for letter, word in _COMPASS.items()},
    "MLK": "MARTINLUTHERKING",
    "JFK": "JOHNFKENNEDY",
    "JR": "",
    "JUNIOR": "",
    "THE": "",
}

_IGNORED_MARKS: Final = re.compile("['’`.\u0300-\u036f]")
_WORD: Final = re.compile(r"[^\W_]+")
_NUMBERED: Final = re.compile(r"0*([0-9]{1,9})(ST|ND|RD|TH)?")
_HIGHWAY: Final = "(?:HIGHWAY|HWY|HY|ROUTE|RTE|RT)"
_ROUTES: Final = {
    f"(?:INTERSTATE|IH|I)(?: {_HIGHWAY})?": "INTERSTATE",
    f"U ?S(?: {_HIGHWAY})?": "US HIGHWAY",
    f"STATE (?:{_HIGHWAY}|ROAD|RD)|SR|SH": "STATE HIGHWAY",
    f"(?:COUNTY|CNTY|CO) (?:{_HIGHWAY}|ROAD|RD)|CR": "COUNTY ROAD",
    _HIGHWAY: "HIGHWAY",
}
_ROUTE: Final = re.compile(rf"\b(?:{'|'.join(f'({route})' for route in _ROUTES)}) ?(?=[0-9])")
_ROUTE_OWNER: Final = re.compile("^(?:US|STATE)(?=HIGHWAY[0-9])")
_SPLIT_ORDINAL: Final = re.compile(
    rf"\b((?:{'|'.join(_TENS.split())})Y) (?={'|'.join(_ORDINALS.split()[:9])})"
    r"|([0-9]) (?=(?:TH|ND)\b)"
)


class Omitted(IntFlag):
    """What a way of naming a street leaves out."""

    NOTHING = 0
    TYPE = 1
    DIRECTION = 2


def in_capitals(text: str) -> str:
    """Puts text in capitals, without accents, apostrophes or periods."""
    letters = text if text.isascii() else unicodedata.normalize("NFKD", text)
    return _IGNORED_MARKS.sub("", letters).upper()


def words_of(text: str) -> list[str]:
    """Splits text into words, with one spelling for each kind of numbered route."""
    spaced = _SPLIT_ORDINAL.sub(r"\1\2", " ".join(_WORD.findall(in_capitals(text))))
    routes = list(_ROUTES.values())
    return _ROUTE.sub(lambda found: f"{routes[(found.lastindex or 1) - 1]} ", spaced).split()


def ordinal_ending(number: int) -> str:
    return "TH" if 10 < number % 100 < 14 else {1: "ST", 2: "ND", 3: "RD"}.get(number % 10, "TH")


def in_full(word: str) -> str:
    if (found := _NUMBERED.fullmatch(word)) and found[2] in (None, ordinal_ending(int(found[1]))):
        return found[1]
    return _IN_FULL.get(word, word)


def key_of(words: Sequence[str]) -> str:
    """Joins the words in full as one key. Spaces do not count, except that `1 2` is not `12`."""
    key = ""
    for word in map(in_full, words):
        key += f" {word}" if key[-1:].isdigit() and word[:1].isdigit() else word
    return key or "".join(words)


class StreetName(NamedTuple):
    before: str
    """A direction in full, or blank. Likewise `after`."""
    words: tuple[str, ...]
    """The bare name, as it was spelled."""
    type: str
    """The street type, as it was spelled."""
    after: str

    @property
    def core(self) -> str:
        """Returns the key of the bare name, without its type or directions."""
        # E Street is not East Street.
        is_letter = len(self.words) == 1 and self.words[0] in _COMPASS
        return self.words[0] if is_letter else key_of(self.words)

    @property
    def key(self) -> str:
        return self.before + self.core + STREET_TYPES.get(self.type, "") + self.after

    @property
    def types(self) -> tuple[str, ...]:
        """Returns all that its type may stand for.

        A name without a type has one, which is blank.
        """
        return STREET_TYPES.get(self.type, ""), *OTHER_MEANINGS.get(self.type, ())

    @property
    def whole_keys(self) -> list[str]:
        return [self.before + self.core + kind + self.after for kind in self.types]

    @property
    def has_direction(self) -> bool:
        return bool(self.before or self.after)

    @property
    def without_route_owner(self) -> "StreetName":
        """Drops whose route it is, to give `HIGHWAY 12` for `US HIGHWAY 12`."""
        return self._replace(words=self.words[1:]) if _ROUTE_OWNER.match(self.core) else self

    def partial_keys(self) -> Iterator[tuple[str, Omitted]]:
        """Yields each way to name the street and say nothing wrong, the fullest first."""
        whole_core = self.core
        cores = dict.fromkeys((whole_core, self.without_route_owner.core))
        parts = ((self.before, ""), cores, (*self.types, ""), (self.after, ""))
        for before, core, kind, after in product(*parts):
            omitted = Omitted.NOTHING
            if (self.type and not kind) or core != whole_core:
                omitted |= Omitted.TYPE
            if (before, after) != (self.before, self.after):
                omitted |= Omitted.DIRECTION
            yield before + core + kind + after, omitted

    def could_be(self, other: "StreetName") -> bool:
        """Tells whether neither name says anything that the other contradicts."""
        mine, theirs = dict(self.partial_keys()), dict(other.partial_keys())
        if theirs.keys() & self.whole_keys or mine.keys() & other.whole_keys:
            return True
        sides = zip((self.before, self.after), (other.before, other.after), strict=True)
        return (
            self.core == other.core
            and all(not (one and two) or one == two for one, two in sides)
            and (not (self.type and other.type) or bool({*self.types} & {*other.types}))
        )


def name_from(words: Sequence[str]) -> StreetName:
    words, before, kind, after = list(words), "", "", ""
    # The E of Avenue E is its name.
    if words[1:] and words[-1] in DIRECTIONS and not (len(words) == 2 and _is_lettered(*words)):
        after = DIRECTIONS[words.pop()]
    if words[1:] and words[-1] in STREET_TYPES:
        kind = words.pop()
    if words[1:] and words[0] in DIRECTIONS:
        before = DIRECTIONS[words.pop(0)]
    return StreetName(before, tuple(words), kind, after)


def _is_lettered(kind: str, letter: str) -> bool:
    return len(letter) == 1 and STREET_TYPES.get(kind) in ("AVENUE", "STREET", "ROAD", "HIGHWAY")


@lru_cache(maxsize=1024)
def street_name(label: str) -> StreetName:
    return name_from(words_of(label))
