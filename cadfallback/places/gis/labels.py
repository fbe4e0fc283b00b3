"""A street's label, from columns that may hold its parts, the whole of it, or both."""

import re
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Final

from cadfallback.places.addresses.street_names import in_full, street_name, words_of
from cadfallback.places.gis.cells import named
from cadfallback.places.gis.reading import Cells
from cadfallback.places.street_files.features import Alias

_BEFORE: Final = ("pre_modifier", "direction", "pre_type")
_AFTER: Final = ("suffix", "post_direction", "post_modifier")
_PARTS: Final = (*_BEFORE, "street", *_AFTER)
_PARTS_OF: Final = itemgetter(*_PARTS)
_BETWEEN_ALIASES: Final = re.compile(r"[;|\\]|,(?! ?JR\b)| / ")


class StreetLabeler:
    """Joins each row's parts into a street's label, and finds the street's other names."""

    def __init__(self, sample: Sequence[Cells]) -> None:
        self._separate = {part for part in (*_BEFORE, *_AFTER) if _is_separate(part, sample)}
        """The parts that the street's own column leaves out, so that NORTH + NORTH SHORE is two."""
        self._known: dict[tuple[str, ...], str] = {}
        self._aliases: set[Alias] = set()

    def label(self, cells: Cells) -> str:
        parts = _PARTS_OF(cells)
        if (label := self._known.get(parts)) is None:
            label = self._known[parts] = self._joined(cells)
        return label or cells["legacy_street"]

    def new_aliases(self, cells: Cells, street: str) -> Iterator[Alias]:
        """Yields the row's new aliases, but none that only spells the street another way."""
        others = _BETWEEN_ALIASES.split(cells["alias"]) if cells["alias"] else ()
        for name in (*others, cells["legacy_street"], cells["alias_parts"]):
            if name and street and (alias := Alias(name.strip(" ?"), street)) not in self._aliases:
                self._aliases.add(alias)
                if named(alias.name) and street_name(alias.name).key != street_name(street).key:
                    yield alias

    def _joined(self, cells: Cells) -> str:
        name = cells["street"].replace("_", " ")
        kept = (name if part == "street" else self._missing(part, cells) for part in _PARTS)
        return named(" ".join(" ".join(kept).split())) if named(name) else ""

    def _missing(self, part: str, cells: Cells) -> str:
        text, name = cells[part], cells["street"]
        if part in self._separate:
            return "" if part == "suffix" and name.endswith(f" {text}") else text
        return "" if _has(name, text) else text


def _is_separate(part: str, sample: Sequence[Cells]) -> bool:
    repeats = [_has(cells["street"], cells[part]) for cells in sample if cells[part]]
    return sum(repeats) * 2 < len(repeats)


def _has(name: str, part: str) -> bool:
    words, wanted = ([in_full(word) for word in words_of(text)] for text in (name, part))
    return len(words) > len(wanted) and set(wanted) <= set(words)
