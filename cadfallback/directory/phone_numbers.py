"""Telephone numbers as people and spreadsheets write them, made fit to dial from."""

import re
import unicodedata
from typing import Final

from cadfallback.directory.contacts import digits_of

_SHORTEST: Final = 7
_BETWEEN: Final = re.compile(r"[;,/|\r\n]|:::|\bor\b", re.IGNORECASE)
_GROUPED: Final = re.compile(r"\d{1,2}([,. '’])\d{3}(?:\1\d{3}){2,3}(?:[.,]00?)?|\d+[.,]00?")
_SCIENTIFIC: Final = re.compile(r"(\d)(?:[.,](\d+))?E\+?(\d{1,2})", re.IGNORECASE)
_AMERICAN: Final = re.compile(
    r"(?:(?:\+?1[ .-]?)?\(?(?P<area>[2-9]\d\d)\)?[ ./-]*)?"
    r"(?P<exchange>[2-9]\d\d)[ .-]*(?P<line>\d{4})"
    r"(?:[ ,]*(?:x|ext\.?|extension|#)[ :]*(?P<extension>\d{1,6}))?",
    re.IGNORECASE | re.ASCII,
)
_DASHES: Final = dict.fromkeys(map(ord, "‐‑‒–—−"), "-")


def numbers_in(text: str) -> list[str]:
    """Splits text into numbers, and tidies those that are plainly North American."""
    text = _as_typed(unicodedata.normalize("NFKC", text).translate(_DASHES).strip())
    parts = [part for part in _BETWEEN.split(text) if part.strip()]
    if not all(len(digits_of(part)) >= _SHORTEST for part in parts):
        parts = text.split(";")
    return [_tidied(" ".join(part.split())) for part in parts if part.strip()]


def is_phone(text: str) -> bool:
    """Tells whether a cell is plainly a phone number, and not a date or a payroll number."""
    if text.isdecimal() and len(text) == _SHORTEST:
        return False
    return is_rounded(text) or any(map(_AMERICAN.fullmatch, numbers_in(text)))


def is_rounded(text: str) -> bool:
    """Tells whether a spreadsheet lost the last digits, saving 5555550142 as 5.55555E+09."""
    return bool(_SCIENTIFIC.fullmatch(_as_typed(text)))


def _as_typed(text: str) -> str:
    """Removes what a spreadsheet adds to a number that it takes for a quantity."""
    if _GROUPED.fullmatch(text):
        return digits_of(re.sub(r"[.,]00?$", "", text))
    if found := _SCIENTIFIC.fullmatch(text):
        digits, length = found[1] + (found[2] or ""), int(found[3]) + 1
        if len(digits) >= length:
            return digits[:length]
    return text


def _tidied(number: str) -> str:
    if not (found := _AMERICAN.fullmatch(number)):
        return number
    area = f"({found['area']}) " if found["area"] else ""
    extension = f" ext. {found['extension']}" if found["extension"] else ""
    return f"{area}{found['exchange']}-{found['line']}{extension}"
