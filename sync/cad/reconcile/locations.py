"""How alike two locations are, when different people typed them.

`cadfallback.places.addresses` reads each. Only what is particular to comparing two is here.
"""

import re
from collections.abc import Iterable
from enum import IntEnum
from functools import cached_property, lru_cache
from itertools import product, starmap
from typing import Final

from rapidfuzz.distance import OSA, LCSseq

from cadfallback.places.addresses.parsing import apartment_in, parse_location, standard_forms
from cadfallback.places.addresses.street_names import (
    DIRECTIONS,
    ORDINALS_IN_WORDS,
    StreetName,
    in_full,
    street_name,
    words_of,
)
from cadfallback.places.addresses.street_types import COMMON_TYPES
from cadfallback.places.spots import Spot, spots_of, spots_on

_PLAIN_WORDS: Final = COMMON_TYPES | DIRECTIONS.keys()
_FIGURES: Final = re.compile("[0-9]+")
_VOWELS: Final = re.compile("(?<=.)[AEIOU]")
_FILLERS: Final = frozenset({"", "BLOCK", "BLK", "OF", "AND", "AT"})
_NOT_DIGITS: Final = re.compile("[^0-9]")
_FEWEST_TO_JUDGE: Final = 10


class LocationLikeness(IntEnum):
    OTHER = 0
    UNKNOWN = 1
    """One is blank."""
    NEAR = 2
    """They share a street, or the name of one."""
    PARTLY = 3
    """One has no house number, or has it with a typo."""
    RESPELLED = 4
    SAME = 5


class Location:
    """A location with what it is compared and looked up by."""

    def __init__(self, texts: Iterable[str], is_rounded: bool = False) -> None:
        """Reads each text as one way to say it. Where it `is_rounded`, 600 means the 600 block."""
        said = [text for text in dict.fromkeys(texts) if any(map(str.isalnum, text))]
        self.text = " ".join(said[0].upper().split()) if said else ""
        spots = (spot for text in said for spot in _spots(text))
        self.spots = tuple(map(_as_block, spots) if is_rounded else spots)
        self.block = " ".join(_block_and_streets(self.spots[0])) if self.spots else ""
        """It is the same for most ways to write any address of one block, or one corner."""

    @cached_property
    def search_keys(self) -> set[str]:
        """Returns keys of which two spellings of one place share at least one."""
        parts = {part for spot in self.spots for part in _block_and_streets(spot)}
        return {key for part in parts for key in (f"{part[:3]}<", f">{part[-3:]}")}

    @cached_property
    def words(self) -> dict[str, str]:
        """Maps each word in full to how it is spelled here."""
        text = self.text.replace(self._unit, " ") if self._unit else self.text
        return {meant: word for word in words_of(text) if (meant := in_full(word)) not in _FILLERS}

    @cached_property
    def trailing_words(self) -> set[str]:
        _, comma, last = self.text.rpartition(",")
        return set(map(in_full, words_of(last))) if comma else set()

    @property
    def apartment(self) -> str:
        return digits_of(self._unit) or self._unit[-1:]

    @cached_property
    def _unit(self) -> str:
        return apartment_in(self.text)


def locations_of(said: Iterable[tuple[str, ...]]) -> list[Location]:
    """Reads the locations of one side, noticing if it rounds house numbers down to the hundred."""
    said = list(said)
    numbers = [first for texts in said if (first := texts[0].partition(" ")[0]).isdecimal()]
    rounded = sum(number.endswith("00") or number == "0" for number in numbers)
    is_rounded = len(numbers) >= _FEWEST_TO_JUDGE and rounded >= 0.9 * len(numbers)
    read = {texts: Location(texts, is_rounded) for texts in set(said)}
    return [read[texts] for texts in said]


def compare_locations(one: Location, other: Location) -> LocationLikeness:
    if not (one.spots and other.spots):
        return LocationLikeness.UNKNOWN
    if one.spots == other.spots:
        best = LocationLikeness.SAME
    else:
        # Two shops of one chain share a name, so it counts only against a name alone.
        has_name = not (_is_on_a_street(one.spots[0]) and _is_on_a_street(other.spots[0]))
        mine, theirs = (
            [s for s in x.spots if has_name or _is_on_a_street(s)] for x in (one, other)
        )
        pairs = ((a, b) for a in mine for b in theirs if not (a.is_guess and b.is_guess))
        best = max(_of_spots(*pair) for pair in pairs)
    if best < LocationLikeness.RESPELLED:
        is_a_typo = _differ_by_a_typo(one.text, other.text)
        return LocationLikeness.RESPELLED if is_a_typo else max(best, _of_words(one, other))
    is_other_apartment = one.apartment and other.apartment not in ("", one.apartment)
    return LocationLikeness.NEAR if is_other_apartment else best


def are_blocks_apart(one: Location, other: Location) -> bool:
    """Tells quickly whether the house numbers alone make them at best NEAR."""
    pairs = product(one.spots, other.spots)
    return all(_of_numbers(a.numbers, b.numbers) is LocationLikeness.NEAR for a, b in pairs)


def is_misspelling(one: str, other: str) -> bool:
    """Tells whether one word is the other with a typo, cut short, or without its vowels.

    A long word may have two typos.
    """
    short, long = (one, other) if len(one) <= len(other) else (other, one)
    if len(long) < 3 or digits_of(one) != digits_of(other):
        return one == other
    if len(long) == len(short) == 3:
        return sorted(one) == sorted(other)
    typos = 2 if len(short) >= 8 else 1
    return (
        OSA.distance(one, other, score_cutoff=typos) <= typos
        or (len(short) >= 5 and long.startswith(short))
        or (len(short) >= 3 and short[0] == long[0] and short == _VOWELS.sub("", long))
    )


@lru_cache(maxsize=4096)
def digits_of(text: str) -> str:
    return _NOT_DIGITS.sub("", text).lstrip("0")


def _spots(text: str) -> list[Spot]:
    """Returns the spots of each form of a location, with a place's name taken as a street's.

    Names are then compared as streets are, allowing for the same typos.
    """
    spots: list[Spot] = []
    for form in standard_forms(text):
        found = spots_of(form)
        if any(spot.streets for spot in found):
            spots += [spot if spot.streets else _named(spot.lead) for spot in found]
        # In `CALL BOX: MAIN LIBRARY` it takes both halves to say where.
        elif ":" not in form and (words := parse_location(form).main):
            spots += spots_on(words)
        else:
            spots.append(_named(form))
    return spots


def _named(name: str) -> Spot:
    return Spot("", (street_name(name),))


def _as_block(spot: Spot) -> Spot:
    if spot.numbers is None or len(spot.numbers) > 1 or spot.numbers.start % 100:
        return spot
    return spot._replace(numbers=range(spot.numbers.start, spot.numbers.start + 100))


def _block_and_streets(spot: Spot) -> list[str]:
    block = [] if spot.numbers is None else [str(spot.numbers.start // 100)]
    return [*block, *map(_core_of, spot.streets)]


@lru_cache(maxsize=16384)
def _core_of(street: StreetName) -> str:
    return street.core


def _is_on_a_street(spot: Spot) -> bool:
    return spot.numbers is not None or len(spot.streets) > 1


def _of_spots(one: Spot, other: Spot) -> LocationLikeness:
    if len(one.streets) == len(other.streets) == 2:
        orders = (other.streets, other.streets[::-1])
        sides = [sorted(map(_of_streets, one.streets, order)) for order in orders]
        return max(max(worse, min(better, LocationLikeness.NEAR)) for worse, better in sides)
    street = max(_of_streets(mine, theirs) for mine in one.streets for theirs in other.streets)
    if len(one.streets) != len(other.streets):
        return min(street, LocationLikeness.NEAR)
    return min(street, _of_numbers(one.numbers, other.numbers))


def _of_numbers(one: range | None, other: range | None) -> LocationLikeness:
    if one is None or other is None:
        return LocationLikeness.SAME if one is other else LocationLikeness.PARTLY
    if one.start in other or other.start in one:
        return LocationLikeness.SAME
    mine, theirs = str(one.start), str(other.start)
    is_transposed = sorted(mine) == sorted(theirs) and OSA.distance(mine, theirs) == 1
    is_rounded = min(one.start, other.start) == max(one.start, other.start) // 100 * 100
    return LocationLikeness.PARTLY if is_transposed or is_rounded else LocationLikeness.NEAR


@lru_cache(maxsize=16384)
def _of_streets(one: StreetName, other: StreetName) -> LocationLikeness:
    if one == other:
        return LocationLikeness.SAME
    cores = _core_of(one), _core_of(other)
    if cores[0] == cores[1]:
        return LocationLikeness.SAME if one.could_be(other) else LocationLikeness.NEAR
    if all(map(str.isdecimal, cores)):
        return LocationLikeness.OTHER
    # Most names are far from most others, and this is many times quicker to find.
    if "".join(cores).isalpha() and LCSseq.similarity(*cores) < 0.66 * min(map(len, cores)):
        return LocationLikeness.OTHER
    spellings = (_spellings(name, one.types[0] != other.types[0]) for name in (one, other))
    if not any(starmap(is_misspelling, product(*spellings))):
        is_alias = cores[0][-1:].isdigit() and one.could_be(other)
        return LocationLikeness.SAME if is_alias else LocationLikeness.OTHER
    # In `MISSION TS` the name has been taken for the type, or the other way around.
    kinds = [name.type if name.types[0] in COMMON_TYPES else "" for name in (one, other)]
    agrees = one._replace(type=kinds[0]).could_be(other._replace(words=one.words, type=kinds[1]))
    return LocationLikeness.RESPELLED if agrees else LocationLikeness.NEAR


@lru_cache(maxsize=4096)
def _spellings(name: StreetName, with_type: bool) -> set[str]:
    """Returns the ways to spell a bare name, with its type too if `with_type`.

    A typo in the type, or a lost space, makes the type a part of the name.
    """
    spelled = "".join(name.words)
    in_words = ORDINALS_IN_WORDS.get(name.core, spelled)
    if len(spelled) < 3:
        return {spelled, in_words}
    if not with_type:
        return {name.core, in_words, spelled}
    return {name.core, in_words, spelled, spelled + name.type, spelled + name.types[0]}


def _differ_by_a_typo(one: str, other: str) -> bool:
    """Tells whether the texts differ by one typo anywhere, even in a space.

    But N is not S, nor ST CT, nor ELM ELK.
    """
    is_one_typo = OSA.distance(one, other, score_cutoff=1) <= 1
    if not is_one_typo or _FIGURES.findall(one) != _FIGURES.findall(other):
        return False
    mine, theirs = set(words_of(one)), set(words_of(other))
    changed = mine ^ theirs
    if not any(map(str.isalpha, changed)) or mine < theirs or theirs < mine:
        return not changed
    if len(changed) != 2 or max(map(len, changed)) > 3 or changed & _FILLERS:
        return True
    return sum(in_full(word) in COMMON_TYPES for word in changed) == 1


def _of_words(one: Location, other: Location) -> LocationLikeness:
    """Compares word by word, for what the grammar cannot read: another order, or any typo."""
    mine, theirs = dict(one.words), dict(other.words)
    shared = mine.keys() & theirs.keys()
    if not shared - _PLAIN_WORDS:
        return LocationLikeness.OTHER
    numbers = one.spots[0].numbers, other.spots[0].numbers
    if None not in numbers and _of_numbers(*numbers) is LocationLikeness.SAME:
        shared |= {next(iter(mine)), next(iter(theirs))}
    for word in shared:
        mine.pop(word, None)
        theirs.pop(word, None)
    for a, b in product(list(mine), list(theirs)):
        if a in mine and b in theirs and not {a, b} <= _PLAIN_WORDS:
            is_typo = any(starmap(is_misspelling, product((a, mine[a]), (b, theirs[b]))))
            if is_typo and not (a.isdecimal() and b.isdecimal()):
                del mine[a], theirs[b]
    spare, has_more = (mine, one) if mine else (theirs, other)
    if not (mine and theirs) and spare.keys() <= COMMON_TYPES | has_more.trailing_words:
        return LocationLikeness.RESPELLED
    shares_a_name = any(len(word) > 3 and word.isalpha() for word in shared - _PLAIN_WORDS)
    return LocationLikeness.NEAR if shares_a_name else LocationLikeness.OTHER
