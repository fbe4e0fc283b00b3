"""Finding the time zone that someone means by `Pacific`, `EDT`, a state or a city."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Final
from zoneinfo import ZoneInfo, available_timezones

from cadfallback.errors import Refused
from cadfallback.wording import plain, shortened

COMMON_ZONES: Final = {
    "Eastern": "America/New_York",
    "Central": "America/Chicago",
    "Mountain": "America/Denver",
    "Arizona": "America/Phoenix",
    "Pacific": "America/Los_Angeles",
    "Alaska": "America/Anchorage",
    "Hawaii": "Pacific/Honolulu",
    "Puerto Rico": "America/Puerto_Rico",
}

# In each of the three tables, a name that is under two zones is asked about.
_OTHER_NAMES: Final = {
    "America/New_York": "et, est, edt, east, east coast",
    "America/Chicago": "ct, cst, cdt",
    "America/Denver": "mt, mst, mdt",
    "America/Phoenix": "mst",
    "America/Los_Angeles": "pt, pst, pdt, west coast",
    "America/Anchorage": "alaskan, akt, akst, akdt",
    "America/Adak": "aleutian, hawaii aleutian, hdt",
    "Pacific/Honolulu": "hawaiian, hawaii aleutian, hst",
    "America/Puerto_Rico": "atlantic, ast",
    "America/Halifax": "atlantic, ast, adt",
    "Pacific/Guam": "chamorro, chst",
    "UTC": "utc, gmt, z, zulu, universal, coordinated universal, greenwich mean",
}
_STATES: Final = {
    "America/New_York": "connecticut ct, delaware de, district of columbia dc, florida fl, "
    "georgia ga, indiana in, kentucky ky, maine me, maryland md, massachusetts ma, michigan mi, "
    "new hampshire nh, new jersey nj, new york ny, north carolina nc, ohio oh, pennsylvania pa, "
    "rhode island ri, south carolina sc, tennessee tn, vermont vt, virginia va, west virginia wv",
    "America/Chicago": "alabama al, arkansas ar, florida fl, illinois il, indiana in, iowa ia, "
    "kansas ks, kentucky ky, louisiana la, michigan mi, minnesota mn, mississippi ms, missouri mo, "
    "nebraska ne, north dakota nd, oklahoma ok, south dakota sd, tennessee tn, texas tx, "
    "wisconsin wi",
    "America/Denver": "colorado co, idaho id, kansas ks, montana mt, nebraska ne, new mexico nm, "
    "north dakota nd, oregon or, south dakota sd, texas tx, utah ut, wyoming wy",
    "America/Phoenix": "arizona az",
    "America/Los_Angeles": "california ca, idaho id, nevada nv, oregon or, washington wa",
    "America/Anchorage": "alaska ak",
    "Pacific/Honolulu": "hawaii hi",
    "America/Puerto_Rico": "puerto rico pr, virgin islands vi",
    "Pacific/Guam": "guam gu",
    "Pacific/Pago_Pago": "american samoa as",
}
_CITIES: Final = {
    "America/New_York": "atlanta, baltimore, boston, buffalo, charlotte, chattanooga, cincinnati, "
    "cleveland, detroit, indianapolis, jacksonville, knoxville, louisville, miami, new york city, "
    "norfolk, nyc, orlando, philadelphia, pittsburgh, portland, raleigh, tallahassee, tampa, "
    "washington",
    "America/Chicago": "austin, chicago, dallas, des moines, fargo, fort worth, houston, "
    "kansas city, little rock, memphis, milwaukee, minneapolis, nashville, new orleans, "
    "oklahoma city, omaha, pensacola, saint louis, san antonio, sioux falls, st louis, tulsa, "
    "wichita",
    "America/Denver": "albuquerque, billings, boise, cheyenne, colorado springs, denver, el paso, "
    "rapid city, salt lake city, santa fe",
    "America/Phoenix": "flagstaff, mesa, phoenix, tucson",
    "America/Los_Angeles": "fresno, la, las vegas, los angeles, oakland, portland, reno, "
    "sacramento, san diego, san francisco, san jose, seattle, spokane, tacoma",
    "America/Anchorage": "anchorage, fairbanks, juneau",
    "Pacific/Honolulu": "hilo, honolulu",
    "America/Puerto_Rico": "san juan",
}
_FILLER: Final = re.compile(r"\b(?:standard|daylight|savings?|time|zone|timezone|us canada|usa?)\b")
_ADVICE: Final = "Type Eastern, Central, Mountain, Pacific, or a name such as America/Chicago."


def zone_meant(typed: str) -> ZoneInfo:
    """Returns the zone that the text names. Where several fit, it refuses with the choices.

    `EST` is taken as Eastern, whose clocks change, and not as the fixed offset of that name.
    """
    typed = typed.strip()
    fitting = [] if "/" in typed else _zones_called(plain(typed))
    fitting = fitting or [key for key in _every_zone() if _loose(key) == _loose(typed)]
    if len(fitting) == 1:
        return ZoneInfo(fitting[0])
    shown = f"“{shortened(typed, 40)}”"
    if fitting:
        raise Refused(
            "ambiguous-time-zone",
            f"{shown} could be {_either(fitting)}. Type the one that you mean.",
        )
    # These are only offered: Norfolk is also an island, and Davis is in Antarctica.
    if namesakes := [key for key in _every_zone() if _loose(key).endswith(f"/{_loose(typed)}")]:
        raise Refused(
            "ambiguous-time-zone",
            f"If {shown} means {_either(namesakes)}, type that in full. {_ADVICE}",
        )
    raise Refused(
        "not-a-time-zone",
        f"{shown} is not a time zone. {_ADVICE}" if typed else f"No time zone. {_ADVICE}",
    )


def zone_words(key: str) -> str:
    """Names a zone as `Pacific (America/Los_Angeles)`, or by its key if it has no common name."""
    return next((f"{name} ({key})" for name, own in COMMON_ZONES.items() if own == key), key)


def _zones_called(words: str) -> list[str]:
    # Arizona keeps Mountain Standard Time all year.
    words = " ".join(_FILLER.sub("", words.replace("mountain standard", "mst")).split())
    named = [key for name, key in COMMON_ZONES.items() if plain(name) == words]
    if named := named or _under(_OTHER_NAMES, words):
        return named
    if places := {*_under(_CITIES, words), *_of_state(words)}:
        return sorted(places)
    # A town and its state. The town decides only where the state has two zones.
    for gap in re.finditer(" ", words):
        if zones := _of_state(words[gap.end() :]):
            return [key for key in _under(_CITIES, words[: gap.start()]) if key in zones] or zones
    return []


def _under(table: dict[str, str], name: str) -> list[str]:
    return [key for key, names in table.items() if name in names.split(", ")]


def _of_state(name: str) -> list[str]:
    """Returns the zones of the state with this name or these two letters."""
    return [
        key
        for key, states in _STATES.items()
        if any(name in state.rsplit(" ", 1) for state in states.split(", "))
    ]


@cache
def _every_zone() -> list[str]:
    return sorted(available_timezones() - {"localtime", "Factory"})


def _loose(key: str) -> str:
    return key.casefold().replace(" ", "_")


def _either(keys: Iterable[str]) -> str:
    return " or ".join(map(zone_words, keys))
