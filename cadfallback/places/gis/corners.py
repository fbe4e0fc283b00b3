"""Each intersection once, however many rows or nodes there are for it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Final

from cadfallback.places.addresses.street_names import StreetName, street_name
from cadfallback.places.geometry import LatLon, meters_between
from cadfallback.places.place import District
from cadfallback.places.street_files.features import Junction

_SAME_CORNER_METERS: Final = 60
"""Two divided roads meet at four nodes."""


@lru_cache(maxsize=1 << 16)
def name_and_key(label: str) -> tuple[StreetName, str]:
    """A county has more streets than the lookup has reason to remember."""
    name = street_name(label)
    return name, name.key


class Corners:
    def __init__(self) -> None:
        self._seen: defaultdict[tuple[str, ...], list[LatLon | None]] = defaultdict(list)

    def new(
        self, pairs: Iterable[tuple[str, str]], at: LatLon | None, district: District
    ) -> Iterator[Junction]:
        for one, other in pairs:
            keys = sorted(name_and_key(label)[1] for label in (one, other))
            seen = self._seen[*keys, "" if at else district.town]
            if keys[0] != keys[1] and not any(_is_same(at, before) for before in seen):
                seen.append(at)
                yield Junction(one, other, at, district)


def _is_same(one: LatLon | None, other: LatLon | None) -> bool:
    return not (one and other) or meters_between(one, other) < _SAME_CORNER_METERS
