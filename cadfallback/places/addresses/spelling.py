"""How a street's name may be misspelled or misheard."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Final

from cadfallback.places.addresses.street_names import ORDINALS_IN_WORDS, StreetName, ordinal_ending

_LEADING_ZEROS: Final = re.compile(r"\b0+(?=[0-9])")
_SOUNDS: Final = [
    (re.compile(spelling), sound)
    for spelling, sound in (
        ("^[KGP]N", "N"),
        ("^W[RH]", lambda found: "R" if found[0] == "WR" else "W"),
        ("PH|V", "F"),
        ("(?<=[AEIOU])GH|(?<=M)B$", ""),
        ("SCH(?=[OU])", "SK"),
        ("T?S?CH|SH|TI(?=O)", "$"),
        ("C(?=[EIY])|Z", "S"),
        ("D?G(?=[EIY])", "J"),
        ("X", "KS"),
        ("[CQG]", "K"),
        ("D", "T"),
        ("B", "P"),
        ("M", "N"),
        ("^H?[AEIOUY]", "A"),
        ("(?<=.)[AEIOUYHW]", ""),
        (r"([A-Z$])\1+", r"\1"),
    )
]
_MOST_NEAR_SPELLINGS: Final = 40


def squeezed(words: Sequence[str]) -> str:
    """Joins the words, without spaces or leading zeros."""
    return _LEADING_ZEROS.sub("", " ".join(words)).replace(" ", "")


def spellings(name: StreetName) -> set[str]:
    """Returns the spellings that someone who mistypes the bare name may have had in mind."""
    core, spelled = name.core, squeezed(name.words)
    if core.isascii() and core.isdigit() and len(core) < 4:
        return {spelled, core + ordinal_ending(int(core)), ORDINALS_IN_WORDS.get(core, spelled)}
    return {spelled, core}


def sound_of(spelling: str) -> str:
    """Returns a key that is the same for names that sound alike on the phone: LEIGH and LEE."""
    for pattern, sound in _SOUNDS:
        spelling = pattern.sub(sound, spelling)
    return spelling


def near_spellings(typed: str, known: Sequence[str]) -> list[str]:
    """Returns the known spellings that are one typo from `typed`, or two in a longer name."""
    from rapidfuzz.process import extract

    most = 1 if len(typed) < 6 else 2
    found = extract(typed, known, scorer=_distance(), score_cutoff=most, limit=_MOST_NEAR_SPELLINGS)
    return [spelling for spelling, _, _ in found]


def typos_between(one: str, other: str) -> int:
    return _distance()(one, other)


@cache
def _distance() -> Callable[..., int]:
    """Loads the edit distance at the first misspelling.

    It is cached because Qt's import hook makes each import slow.
    """
    from rapidfuzz.distance import OSA

    return OSA.distance
