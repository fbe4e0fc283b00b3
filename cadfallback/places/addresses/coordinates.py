"""Latitude and longitude, as a phone system shows them and as people read them out."""

import re
from typing import Final

from cadfallback.places.geometry import Box, LatLon, meters_between

_SIGNS: Final = str.maketrans({"−": "-", "–": "-"})
_LABEL: Final = re.compile(r"\b(?:LATITUDE|LAT|LONGITUDE|LONG|LON|LNG|GPS|LL|DEG|MIN|SEC|X|Y)\b")
_REMARK: Final = re.compile(r"\([^)]*[A-Z]{2}[^)]*\)")
_PUNCTUATION: Final = re.compile(r"""[\s,;:/=()°º˚'′’"″”]*""")
_TOKEN: Final = re.compile(r"[NSEW]|(?:(?<![0-9])[+-])?[0-9]{1,3}(?:\.[0-9]+)?(?![0-9])|-")
_DEGREES: Final = r"[+-]?[0-9]{1,3}\.[0-9]{3,}"
_AMONG_WORDS: Final = re.compile(rf"(?<![0-9.]){_DEGREES}[ ,/:]+{_DEGREES}")
_PARTS: Final = {2: 1, 4: 2, 6: 3}


def coordinates_in(text: str, extent: Box | None) -> LatLon | None:
    """Reads a latitude and a longitude from the text, if it has them.

    Without N and W, the order and the minus sign are those that put the point nearest `extent`.
    """
    text = _LABEL.sub(" ", _REMARK.sub(" ", text.upper().translate(_SIGNS)))
    if not _PUNCTUATION.fullmatch(_TOKEN.sub("", text)):
        if (pair := _AMONG_WORDS.search(re.sub(r"\([^)]*\)", " ", text))) is None:
            return None
        text = pair[0]
    tokens = [token for token in _TOKEN.findall(text) if token != "-"]
    letters = [token for token in tokens if token.isalpha()]
    numbers = [token for token in tokens if not token.isalpha()]
    parts = _PARTS.get(len(numbers))
    # Whole numbers alone are an address: 57 E 100 N.
    if parts is None or len(letters) not in (0, 2) or (parts < 3 and text.count(".") < 2):
        return None
    first, second = _degrees(numbers[:parts]), _degrees(numbers[parts:])
    if first is None or second is None:
        return None
    readings = _lettered(first, second, letters) if letters else _unlettered(first, second)
    readings = [at for at in readings if abs(at.lat) <= 90 and abs(at.lon) <= 180]
    if extent is None:
        return next(iter(readings), None)
    middle = LatLon((extent.south + extent.north) / 2, (extent.west + extent.east) / 2)
    return min(readings, key=lambda at: meters_between(at, middle), default=None)


def _degrees(parts: list[str]) -> float | None:
    degrees, *sixtieths = (abs(float(part)) for part in parts)
    if any("." in part for part in parts[:-1]) or any(part >= 60 for part in sixtieths):
        return None
    size = degrees + sum(part / 60**power for power, part in enumerate(sixtieths, 1))
    return -size if parts[0].startswith("-") else size


def _lettered(first: float, second: float, letters: list[str]) -> list[LatLon]:
    given = {letter: abs(value) for letter, value in zip(letters, (first, second), strict=True)}
    lats = [sign * given[letter] for letter, sign in (("N", 1), ("S", -1)) if letter in given]
    lons = [sign * given[letter] for letter, sign in (("E", 1), ("W", -1)) if letter in given]
    return [LatLon(lat, lon) for lat in lats for lon in lons]


def _unlettered(first: float, second: float) -> list[LatLon]:
    pairs = ((first, second), (second, first))
    return [LatLon(lat, west) for lat, lon in pairs for west in (lon, -abs(lon))]
