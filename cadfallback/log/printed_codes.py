"""Secrets that are written on paper and typed back: the join code and the sealed codes."""

from random import SystemRandom
from typing import Final

from cadfallback.errors import Refused

# Crockford's base 32, which has no letter that can be mistaken for another when read aloud.
_LETTERS: Final = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
_LOOKALIKES: Final = str.maketrans("OIL", "011")
_GROUPS: Final = 5
_GROUP_LETTERS: Final = 5

PATTERN: Final = "-".join(["X" * _GROUP_LETTERS] * _GROUPS)


def new_code() -> str:
    """Makes a code of 125 random bits, which cannot be guessed and needs no slow derivation."""
    return "-".join(
        "".join(SystemRandom().choice(_LETTERS) for _ in range(_GROUP_LETTERS))
        for _ in range(_GROUPS)
    )


def code_letters(typed: str, what: str, hint: str) -> str:
    """Returns a typed code's letters, whatever the case, the spacing, and O or I for 0 or 1."""
    letters = "".join(filter(str.isalnum, typed)).upper().translate(_LOOKALIKES)
    if len(letters) != _GROUPS * _GROUP_LETTERS or not letters.isascii():
        raise Refused(
            "bad-code-format",
            f"{what} is {_GROUPS} groups of {_GROUP_LETTERS} letters and digits, and this "
            f"has {len(letters)} in all. {hint}",
        )
    return letters
