"""Numbers and long text in sentences, and text reduced to its words."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Final

from cadfallback.clock import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS

_WORD: Final = re.compile(r"[^\W_]+")

_MOST_UNITS_NAMED: Final = 6


def counted(number: int, noun: str, plural: str = "") -> str:
    """Writes a number with its noun: `1 call`, `1,800 calls`."""
    return f"{number:,} {noun if number == 1 else plural or f'{noun}s'}"


def listed(names: Iterable[str]) -> str:
    """Joins names as in a sentence: `P11, P12 and E1`."""
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def units_named(names: Sequence[str]) -> str:
    """Names a few units, and counts more, whose names would leave no room for what follows."""
    return listed(names) if len(names) <= _MOST_UNITS_NAMED else counted(len(names), "unit")


def capitalized(text: str) -> str:
    """Capitalizes the first letter and leaves the rest, so a unit's name stays in capitals."""
    return text[:1].upper() + text[1:]


def roughly(ms: int) -> str:
    """Writes a duration as `40 s`, `6 min`, `3 h` or `12 days`.

    It rounds, since a clock that is an hour out may be a second short of that.
    """
    if ms < 60 * SECOND_MS:
        return f"{ms // SECOND_MS} s"
    if ms < 59.5 * MINUTE_MS:
        return f"{round(ms / MINUTE_MS)} min"
    if ms < 2 * DAY_MS:
        return f"{round(ms / HOUR_MS)} h"
    days = round(ms / DAY_MS)
    return f"{days} days" if days < 365 else counted(round(days / 365), "year")


def stopwatch(seconds: float | None) -> str:
    """Writes a duration as `0:42` or `1:05:00`, or a dash if it is not known."""
    if seconds is None:
        return "–"
    minutes, rest = divmod(int(seconds + 0.5), 60)
    hours, past = divmod(minutes, 60)
    return f"{hours}:{past:02d}:{rest:02d}" if hours else f"{minutes}:{rest:02d}"


def mebibytes(size: int) -> str:
    """Writes a size as `0.1 MiB`, `4.2 MiB` or `1,024 MiB`. Only an empty size reads as 0."""
    mib = max(size / 2**20, 0.1) if size else 0
    return f"{mib:.1f} MiB" if 0 < mib < 9.95 else f"{mib:,.0f} MiB"


def plain(text: str) -> str:
    """Returns the text's words in lower case, with no accents or punctuation."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("’", ""))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    text = text.casefold().replace("'", "").replace("9-1-1", "911").replace("i.t.", "it ")
    return " ".join(_WORD.findall(text))


def shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"
