"""House numbers, as files and call-takers write them."""

import re
from typing import Final, NamedTuple

from cadfallback.places.addresses.street_names import in_capitals

# A prefix is the block of `69-15`, or the grid reference of `W1234` and `N64W23760`.
HOUSE_NUMBER: Final = re.compile(
    r"(?P<prefix>[0-9]{1,3}-(?=[0-9])|(?:[NSEW][0-9]{1,4} ?)?[NSEW])?(?P<number>[0-9]{1,7})"
    r"(?:[ -]?(?P<fraction>[1-3]/[2-4])|-?(?P<letter>[A-Z]))?(?![\w/])"
)
_FRACTIONS: Final = str.maketrans({"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⁄": "/"})
_DECIMALS: Final = re.compile(r"(?<=[0-9])\.0+$")
_HALF: Final = re.compile(r"(?<=[0-9])\.5\b")


class HouseNumber(NamedTuple):
    number: int
    prefix: str = ""
    suffix: str = ""

    @classmethod
    def from_match(cls, found: re.Match[str]) -> "HouseNumber":
        suffix = found["fraction"] or found["letter"] or ""
        return cls(int(found["number"]), (found["prefix"] or "").replace(" ", ""), suffix)

    def __str__(self) -> str:
        number = f"{self.number:02d}" if self.prefix.endswith("-") else str(self.number)
        return f"{self.prefix}{number}{'' if self.suffix.isalpha() else ' '}{self.suffix}".strip()


def with_plain_fractions(text: str) -> str:
    return " ".join(in_capitals(_HALF.sub(" 1/2", text.translate(_FRACTIONS))).split())


def house_number(text: str) -> HouseNumber | None:
    """Reads a cell that holds only a house number. A spreadsheet may have made `412.0` of it."""
    text = with_plain_fractions(_DECIMALS.sub("", text.strip()))
    found = HOUSE_NUMBER.fullmatch(re.sub(" (?=[A-Z]$)", "", text))
    return HouseNumber.from_match(found) if found else None
