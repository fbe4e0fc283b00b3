"""A response plan, as people write one: `2 units`, `2 engines and a medic`."""

import re
from functools import lru_cache
from typing import Final

from cadfallback.errors import Refused

MOST_UNITS: Final = 20

_COUNTS: Final = {"a": 1, "an": 1, "one": 1, "two": 2, "three": 3, "four": 4, "five": 5}
_BETWEEN: Final = re.compile(r"[,;+&]|\band\b")
_PART: Final = re.compile(rf"(?:([0-9]{{1,3}})(?: ?x\b)?|({'|'.join(_COUNTS)})\b)? ?(.*)")
_ANY: Final = ("unit", "car", "officer")
_SAME: Final = {"ambulance": "medic", "paramedic": "medic", "pumper": "engine", "truck": "ladder"}


@lru_cache(maxsize=256)
def kind_words(kind: str) -> tuple[str, ...]:
    """Returns the words of a kind of unit, which are the same for `Ambulances` and `medic`."""
    words = (re.sub("(?<=[a-z]{2}[^su])s$", "", word) for word in re.findall(r"\w+", kind.lower()))
    return tuple(_SAME.get(word, word) for word in words)


def planned_units(plan: str) -> list[str]:
    """Returns the kind or discipline of each unit, or a blank for any that the call needs."""
    wanted: list[str] = []
    for part in _BETWEEN.split(" ".join(plan.lower().split())):
        if part.strip() and (found := _PART.fullmatch(part.strip())):
            count = int(found[1]) if found[1] else _COUNTS.get(found[2], 1)
            wanted += [" ".join(w for w in kind_words(found[3]) if w not in _ANY)] * count
    return wanted


def check_plan(plan: str, if_blank: str = "one of each discipline") -> None:
    if plan.strip() and not 0 < len(planned_units(plan)) <= MOST_UNITS:
        raise Refused(
            "bad-response-plan",
            f"A response is 1 to {MOST_UNITS} units, written as “2 units” or "
            f"“2 engines and a medic”. Leave it blank for {if_blank}.",
        )
