"""The words that agencies' files use for police, fire and EMS."""

import re
from functools import lru_cache
from typing import Final

_NAMES: Final = {
    "police": re.compile(r"police|law|sheriffs?|le|lea|p|l|so|(?!fpd)[a-z]{0,4}pd|[a-z]{1,3}so"),
    "fire": re.compile(r"fire|f|[a-z]{0,4}fd|fpd"),
    "ems": re.compile(r"ems|medical|med|medic|ambulance|amb|e|m"),
    "other": re.compile(r"other|works|utility|utilities|animal|tow"),
}
# In order: a fire patrol and a paramedic engine are the fire department's.
_KINDS: Final = {
    "fire": re.compile(
        r"fire|engine|ladder|truck|tower|quint|tanker|tender|pumper|brush|battalion"
    ),
    "ems": re.compile(r"(?:para)?medic|ambulance|als|bls|ems"),
    "police": re.compile(r"police|patrol|deputy|sheriff|detective|cruiser|trooper|k9|swat"),
}
_WORD = re.compile(r"[a-z][a-z0-9]*")


def disciplines_named(text: str) -> tuple[str, ...]:
    """Returns the disciplines that the text names: `fire` and `ems` for `Fire, EMS`."""
    words = _WORD.findall(text.lower().replace(".", "").replace("'", ""))
    if words == ["all"]:
        return ("police", "fire", "ems")
    if any(len(word) > 1 for word in words):
        # A lone letter is an initial only among initials.
        words = [word for word in words if len(word) > 1]
    return tuple(name for name, known in _NAMES.items() if any(map(known.fullmatch, words)))


@lru_cache(maxsize=256)
def discipline_of_kind(kind: str) -> str:
    """Returns `fire` for an engine, or a blank for a kind that several have, as a chief."""
    words = _WORD.findall(kind.lower().replace("k-9", "k9"))
    if "tow" in words:
        return "other"
    return next((name for name, known in _KINDS.items() if any(map(known.fullmatch, words))), "")
