"""The streets that some words may be the start of, or a misspelling of."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Final

from cadfallback.places.addresses.parsing import Words
from cadfallback.places.addresses.spelling import near_spellings, sound_of, squeezed, typos_between
from cadfallback.places.addresses.street_names import (
    ORDINAL_WORDS,
    TITLES,
    StreetName,
    key_of,
    name_from,
    street_name,
    words_of,
)
from cadfallback.places.addresses.street_types import STREET_TYPES
from cadfallback.places.street_files.atlas import Atlas
from cadfallback.places.street_files.layer import Street

_MOST_COMPLETIONS: Final = 24
_MOST_CORES: Final = 16
_SOUNDS_ALIKE: Final = 1.5
_UNFINISHED_NUMBER: Final = re.compile("0*([0-9]+)[SNRT]?")
_UNSPACED_NAME: Final = re.compile(
    "(?:[NSEW](?=.{4}))?(.{3,}?)(?:ST|AVE?|RD|DR|LN|CT|PL|BLVD|WAY)?"
)
_WORDS_WITH_OTHER_KEYS: Final = {**TITLES, **ORDINAL_WORDS}


def starts_of(words: Words) -> list[str]:
    """Returns what a key may start with, given that the last word may be whole or unfinished."""
    if not words:
        return [""]
    *whole, last = words
    number = _UNFINISHED_NUMBER.fullmatch(last)
    endings = [number[1] if number else last]
    if len(last) > 2:
        endings += [key for word, key in _WORDS_WITH_OTHER_KEYS.items() if word.startswith(last)][
            :2
        ]
    before = key_of(whole)
    return list(dict.fromkeys((key_of(words), *(before + ending for ending in endings))))


def streets_starting(atlas: Atlas, words: Words, numbers: range | None) -> list[Street]:
    starts = starts_of(words)
    found = atlas.gather(
        lambda layer: [
            street
            for start in starts
            for street in layer.streets_starting(start, numbers, _MOST_COMPLETIONS)
        ]
    )
    # Those spelled as typed come first: MT is more likely MT VERNON than MOUNTAIN.
    typed = squeezed(words)
    streets = {street.key: street for street in found}.values()
    return sorted(streets, key=lambda street: typed not in street.label.replace(" ", ""))


def streets_like(atlas: Atlas, words: Words) -> list[tuple[float, Street]]:
    """Returns the streets that the words may misspell, each with its typos, the nearest first."""
    name, typed = name_from(words), squeezed(words)
    scored: dict[str, tuple[float, Street]] = {}
    typos = {core: distance for distance, core in _cores_like(atlas, words, name)}
    found = atlas.gather(lambda layer: layer.streets_named(typos))
    for core, street in sorted(found, key=lambda pair: (typos[pair[0]], pair[1].omitted)):
        if street.key not in scored:
            known = street_name(street.label)
            as_a_whole = typos_between(typed, _squeezed_label(street.label))
            scored[street.key] = min(typos[core] + _differences(name, known), as_a_whole), street
    return sorted(scored.values())


@lru_cache(maxsize=1024)
def _squeezed_label(label: str) -> str:
    return squeezed(words_of(label))


def _cores_like(atlas: Atlas, words: Words, name: StreetName) -> list[tuple[float, str]]:
    typed, *others = dict.fromkeys(_names_proper(words, name))
    sound = sound_of(typed) if typed.isalpha() and len(typed) > 2 else ""
    rows = atlas.gather(
        lambda layer: layer.cores_spelled([*near_spellings(typed, layer.spellings), *others], sound)
    )
    typos: dict[str, float] = {name.core: 0}
    for spelling, core, is_alike in rows:
        distance: float = 1 if spelling in others else typos_between(typed, spelling)
        if is_alike and distance <= max(len(typed), len(spelling)) / 2 + 1:
            distance = min(distance - 0.1, _SOUNDS_ALIKE + distance / 10)
        if distance <= 2:
            typos[core] = min(distance, typos.get(core, distance))
    return sorted((distance, core) for core, distance in typos.items())[:_MOST_CORES]


def _names_proper(words: Words, name: StreetName) -> Iterator[str]:
    """Yields the parts of the words that may be the bare name, the likeliest first.

    A typo in the type or the direction makes it look like a part of the name.
    """
    ends = (index for index, word in enumerate(words) if index and word in STREET_TYPES)
    up_to_type = name_from(words[: next(ends, len(words)) + 1])
    # What follows a type, and is no type itself, is most likely a town.
    is_followed = not name.type and len(words) > len(up_to_type.words) + 2
    yield squeezed(up_to_type.words if is_followed else name.words)
    for other in (name.words, up_to_type.words, words, name.words[:-1], name.words[1:]):
        if other:
            yield squeezed(other)
    if glued := _UNSPACED_NAME.fullmatch(squeezed(name.words)):
        yield from (glued[1], glued[0][: glued.end(1)])


def _differences(typed: StreetName, known: StreetName) -> float:
    """Scores how the types and directions differ.

    A wrong one counts for less than a typo, and a missing one for little.
    """
    directions = {typed.before, typed.after} - {""}, {known.before, known.after} - {""}
    types = {*typed.types} - {""}, {*known.types} - {""}
    return sum(
        0 if mine & theirs or mine == theirs else 0.7 if mine else 0.2
        for mine, theirs in (directions, types)
    )
