"""What a new password must be. Those that are in use are never judged again."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from random import SystemRandom
from typing import Final

from cadfallback.errors import Refused

SHORTEST_PASSWORD: Final = 8
ONE_TIME_DAYS: Final = 30
"""How long a password lasts that was set by someone else."""

# What anyone would try at a 911 center, and the list lacks.
_OF_THE_TRADE: Final = """
    cadfallback fallback dispatcher dispatch calltaker supervisor administrator admin emergency
    sheriff police changeme password
"""
_RUNS: Final = (
    *("abcdefghijklmnopqrstuvwxyz", "01234567890123456789", "!@#$%^&*()_+"),
    *("qwertyuiopasdfghjklzxcvbnm", "1qaz2wsx3edc4rfv5tgb6yhn", "1q2w3e4r5t6y7u8i9o0p"),
)
_LOOKALIKES: Final = str.maketrans("@4310$57", "aaeiosst")
# A year and a mark or two, before a word or after it, are the first things that are tried.
_MOST_TRIMMING: Final = 6
# None can be taken for another, on paper or when read aloud.
_PLAIN_LETTERS: Final = "abcdefghjkmnpqrstuvwxyz23456789"


def checked_password(password: str, *names: str) -> str:
    """Returns the password, or refuses a weak one. `names` are the operator's and the agency's."""
    if len(password) < SHORTEST_PASSWORD:
        raise Refused(
            "password-too-short", f"A password needs {SHORTEST_PASSWORD} characters or more."
        )
    if weakness := _weakness("".join(_folded(password).split()), names):
        raise Refused(
            "password-weak", f"That password {weakness}. Try three or four unrelated words."
        )
    return password


def one_time_password() -> str:
    """Makes a password of 59 random bits, such as `kq7m-x2hd-9rtw`."""
    return "-".join(
        "".join(SystemRandom().choice(_PLAIN_LETTERS) for _ in range(4)) for _ in range(3)
    )


def _weakness(text: str, names: Sequence[str]) -> str:
    # Imported here because it takes 13 MiB, and most shifts set no password.
    from zxcvbn.frequency_lists import FREQUENCY_LISTS

    unit = text[: (text * 2).find(text, 1)]
    if len(set(text)) < 4 or (unit != text and len(unit) < SHORTEST_PASSWORD) or _is_runs(unit):
        return "is only a repeat or a run of keys"
    cores = _cores(unit)
    if not cores.isdisjoint(FREQUENCY_LISTS["passwords"]):
        return "is one of the most common, or too close to one"
    if any(_is_made_of(core, [*names, _OF_THE_TRADE]) for core in cores):
        return "is little more than your name, the agency's, or a word of the job"
    return ""


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _is_runs(text: str) -> bool:
    """Says whether the text is one or two runs of keys, forward or backward."""
    runs = [*_RUNS, *(run[::-1] for run in _RUNS)]
    cuts = range(min(len(text), max(map(len, runs))) + 1)
    halves = ((text[:cut], text[cut:]) for cut in cuts)
    return any(all(any(half in run for run in runs) for half in pair) for pair in halves)


def _cores(text: str) -> set[str]:
    """Returns what the text may be a disguise of: `password` for `p@ssw0rd2026!`, among others."""
    cores = set()
    for start in range(_MOST_TRIMMING + 1):
        for cut in range(_MOST_TRIMMING + 1 - start):
            end = max(start, len(text) - cut)
            if not any(map(str.isalpha, text[:start] + text[end:])):
                cores |= {text[start:end], text[start:end].translate(_LOOKALIKES)}
    return cores


def _is_made_of(text: str, names: Iterable[str]) -> bool:
    words = {word for name in names for word in re.findall(r"[^\W_]{3,}", _folded(name))}
    rest = whole = "".join(filter(str.isalnum, text))
    for word in sorted(words, key=lambda word: (-len(word), word)):
        rest = rest.replace(word, "")
    return rest != whole and len(rest) < 3
