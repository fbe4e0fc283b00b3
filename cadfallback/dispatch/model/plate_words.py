"""Finding the plate that a description names."""

import re
from functools import lru_cache
from typing import Final

from cadfallback.places.addresses.remarks import STATES

_NAMED: Final = re.compile(
    r"(?<!\bno )(?<!partial )\b(?:(?:licen[sc]e|lic\.?) plate|plates?|tags?|licen[sc]e|lic|l[./]?p)"
    r"\b(?:[\s.:#=-]|\b(?:no|num|number|is|was|of|reads)\b)+"
    rf"(?:(?:{'|'.join(sorted(STATES))})[ /](?=\w{{5}}|\w{{3}}[ -]\w{{3}}\b(?<![a-z]{{3}})))?"
    r"(?P<plate>(?!(?:exp|ends?|has|had|in|on|to|at|and|for|from|with|last|only|unk)\b)"
    r"(?:[0-9]?[a-z]{1,4} [0-9]{3,4}|[0-9]{3} [a-z]{3}|[a-z0-9]{1,8}(?:-[a-z0-9]{1,5}){0,2}))"
    r"(?![\w?*/-])",
    re.IGNORECASE,
)
_YEAR: Final = re.compile(
    "(?:19|20)[0-9]{2}|[0-9]+(?:st|nd|rd|th)|[0-9]-?(?:door|dr)", re.IGNORECASE
)
_NO_PLATES: Final = ("UNKNOWN", "UNKN", "NONE", "MISSING", "COVERED", "EXPIRED", "STOLEN", "PAPER")
_SHORTEST: Final = 4


@lru_cache(maxsize=1024)
def plate_named(text: str) -> re.Match[str] | None:
    """Finds the first `plate 7ABC123` or `tag ABC 123`. The plate itself is its group `plate`.

    One with no digit must stand out in capitals, as `plate covered` does not.
    """
    for found in _NAMED.finditer(text):
        plate = found["plate"]
        stands_out = plate.isupper() and not text.isupper() and plate not in _NO_PLATES
        is_plate = any(map(str.isdigit, plate)) or stands_out
        if is_plate and len(plate) >= _SHORTEST and not _YEAR.fullmatch(plate):
            return found
    return None


def plate_in(text: str) -> str:
    found = plate_named(text)
    return found["plate"].upper() if found else ""


def with_plate_changed(text: str, wrong: str, right: str) -> str:
    """Puts a plate right wherever the text has it, however it is spaced."""
    letters = "[ -]?".join(filter(str.isalnum, wrong))
    if not letters:
        return text
    return re.sub(rf"\b{letters}\b", lambda _: right or "unknown", text, flags=re.IGNORECASE)
