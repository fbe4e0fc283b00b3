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
# In order: a bucket truck is no ladder, and a fire patrol and a paramedic engine are fire units.
_KINDS: Final = (
    (
        "other",
        "tow|wrecker|animal|aco|humane|dog warden|public works|dpw|highway department|road crew"
        "|(?:snow ?)?plow|sweeper|sanitation|sewer|water (?:department|dept|works)|lineman"
        "|(?:bucket|dump|salt|line|sign) truck|(?:gas|electric|utility|line) (?:crew|company)"
        "|utilities|code enforcement|coroner|medical examiner",
    ),
    ("police", "(?:police|sheriff|swat|patrol|bomb) truck"),
    (
        "fire",
        "fire|fd|fire(?:boat|fighter)|engine|eng|ladder|truck|tower|quint|tanker|tender|pumper|brush"
        "|battalion|batt|bc|aerial|tiller|platform|snorkel|squirt|wildland|grass|dozer|hand ?crew"
        "|foam|arff|hose|haz ?mat|usar|(?:heavy|technical) rescue|air (?:and )?light",
    ),
    ("ems", "(?:para)?medic|medical|ambulance|amb|als|bls|ems|a?emt|micu|cct|qrv|fly car|medevac"),
    (
        "police",
        "police|pd|patrol(?:man)?|deputy(?! chief)|sheriff|detective|cruiser|trooper|k9|canine|swat"
        "|constable|sergeant|sgt|corporal|cpl|(?:squad|radio|beat) car|traffic|motor(?:cycle)?"
        "|mounted|narcotics|vice|gang|homicide|crime|csi|sro|school resource|cso|warrant|prisoner"
        "|jail|parking|bomb squad",
    ),
)
_OF_KIND: Final = [(name, re.compile(rf"\b(?:{words})s?\b")) for name, words in _KINDS]
_WORD = re.compile(r"[a-z][a-z0-9]*")


def disciplines_named(text: str) -> tuple[str, ...]:
    """Returns the disciplines that the text names: `fire` and `ems` for `Fire, EMS`."""
    # The E of 5.2E+01 and the F of beat 2F are no initials.
    words = _WORD.findall(re.sub(r"(?<=\d)[a-z]\b|[.']", "", text.lower()))
    if words == ["all"]:
        return ("police", "fire", "ems")
    if any(len(word) > 1 for word in words):
        # A lone letter is an initial only among initials.
        words = [word for word in words if len(word) > 1]
    return tuple(name for name, known in _NAMES.items() if any(map(known.fullmatch, words)))


@lru_cache(maxsize=256)
def discipline_of_kind(kind: str) -> str:
    """Returns `fire` for an engine, or a blank for a kind that several have, as a chief."""
    words = plain_kind(kind)
    return next((name for name, known in _OF_KIND if known.search(words)), "")


def plain_kind(kind: str) -> str:
    """Returns a kind's words in lower case, without its numbers and punctuation."""
    return " ".join(_WORD.findall(kind.lower().replace("k-9", "k9")))
