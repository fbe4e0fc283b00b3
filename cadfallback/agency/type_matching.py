"""The one rule by which typed text means a call type."""

from collections.abc import Iterable, Sequence
from functools import cache, cached_property, lru_cache
from typing import Final, NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.agency.defaults import standard_types
from cadfallback.agency.entries import DISCIPLINES, CallType, Priority, list_code
from cadfallback.agency.rules import Level, type_in_full
from cadfallback.agency.type_words import TypeWordIndex

_FEWEST_LETTERS: Final = 3
"""Of a word that is not finished."""
_LIFE_SAVING: Final = ("fire", "ems")


class TypeMatch(NamedTuple):
    entry: CallType | None = None
    """None where no listed type fits, although the words may still be known to be urgent."""
    priority: int = 0
    """0 where nobody knows."""
    disciplines: tuple[str, ...] = ()


def meaning_of(agency: Agency, text: str) -> TypeMatch:
    """A code or a description means its own type. Other text means the most urgent that fits."""
    if not text.strip():
        return TypeMatch()
    if entry := agency.listed(CallType, text):
        return TypeMatch(entry, priority_of(entry), entry.disciplines)
    return _matcher_of(agency).meaning(text)


def types_offered(agency: Agency, text: str) -> list[CallType]:
    """The type that the text means, if any, and then the others that the typist may want."""
    meant = meaning_of(agency, text).entry
    others = (one for one in _matcher_of(agency).offered(text) if not meant or one.key != meant.key)
    return [meant, *others] if meant else list(others)


def is_part_of(entry: CallType, text: str) -> bool:
    """Whether the text says no more than a part of the type's code, or its description."""
    typed = list_code(text)
    return typed in entry.key or list_code(entry.description) == typed


def priority_of(entry: CallType) -> int:
    """A type that the agency gave no priority is urgent if its description is, or else 0."""
    if entry.priority:
        return entry.priority
    named = standard_matcher().fitting(entry.description or entry.key)
    return 1 if named and named[0].priority == 1 else 0


class TypeMatcher:
    def __init__(self, entries: Iterable[CallType], urgent_levels: frozenset[int]) -> None:
        self._listed = {entry.key: entry for entry in entries}
        self._urgent_levels = urgent_levels
        # Words do not become harmless because their type has been removed.
        self._removed = {
            code: one.entry for code, one in standard_types().items() if code not in self._listed
        }

    def meaning(self, text: str) -> TypeMatch:
        """A milder type is meant only if it accounts for every word that is not harmless."""
        codes, is_whole = self._index.find(text)
        if not (codes and is_whole):
            urgent = {one.key for one in self._ranked(codes) if self._is_urgent(one)}
            if begun := self._begun(text, only_codes=bool(urgent)):
                return self._meaning(text, begun[:1], is_whole=True)
            codes, is_whole = self._index.find(text, mend_spelling=True)
            codes |= urgent
        return self._meaning(text, self._ranked(codes), is_whole=is_whole) if codes else TypeMatch()

    def fitting(self, text: str) -> list[CallType]:
        """The types whose words are in the text, the most urgent first."""
        return self._ranked(self._index.find(text).codes)

    def named_by(self, text: str) -> CallType | None:
        """The type that the text plainly is, with no word left over."""
        found = self._index.find(text)
        return self._ranked(found.codes)[0] if found.codes and found.is_whole else None

    def offered(self, text: str) -> list[CallType]:
        typed, entries = list_code(text), self._listed.values()
        starting = [entry for entry in entries if entry.key.startswith(typed)]
        if not typed:
            return starting
        fitting = self._ranked(self._index.find(text, mend_spelling=True).codes)
        begun = self._begun(text)
        naming = self._ranked(code for code in self._listed if typed in code.split())
        mentioning = (e for e in entries if typed in f"{e.key} {e.description.upper()}")
        akin = (own for one in (*fitting, *begun) for own in self._akin.get(one.key, ()))
        every = (*starting, *naming, *fitting, *begun, *akin, *mentioning)
        return list({one.key: one for one in every if one.key in self._listed}.values())

    def _meaning(self, text: str, fitting: Sequence[CallType], *, is_whole: bool) -> TypeMatch:
        first = fitting[0]
        entry = self._listed.get(first.key) or self._stand_in(first, text)
        priority = priority_of(entry or first)
        is_urgent = priority in self._urgent_levels
        if entry and first.key in self._removed and first.priority == 1 and not is_urgent:
            entry, priority, is_urgent = None, 1, True
        if not (is_urgent or (is_whole and entry)):
            return TypeMatch()
        needs = {*((entry and entry.disciplines) or first.disciplines)}
        for other in fitting[1:] if needs else ():
            is_equal = priority_of(other) == priority
            needs.update(one for one in other.disciplines if is_equal or one in _LIFE_SAVING)
        return TypeMatch(entry, priority, tuple(one for one in DISCIPLINES if one in needs))

    def _stand_in(self, removed: CallType, text: str) -> CallType | None:
        """The agency's own type for the same thing. A homicide is akin to a shooting, no more."""
        alike, said = standard_matcher()._index.share_a_word, f"{text}, {removed.key}"
        own = self._akin.get(removed.key, ())
        return next((entry for entry in own if alike(said, entry.description or entry.key)), None)

    def _begun(self, text: str, *, only_codes: bool = False) -> list[CallType]:
        """The types that the text is the start of, the most urgent first. 459 is not 4591."""
        typed = list_code(text)
        if len(typed) < _FEWEST_LETTERS or typed[-1].isdecimal():
            return []
        codes = {code for code in self._listed if code.startswith(typed)}
        entries = self._ranked(codes if only_codes else codes | self._index.begun(text))
        return sorted(entries, key=lambda one: (self._urgency(one), one.key not in codes))

    def _is_urgent(self, entry: CallType) -> bool:
        return priority_of(entry) in self._urgent_levels

    def _ranked(self, codes: Iterable[str]) -> list[CallType]:
        entries = (self._listed.get(code) or self._removed[code] for code in codes)
        return sorted(entries, key=lambda one: (self._urgency(one), self._gravity(one), one.key))

    def _urgency(self, entry: CallType) -> float:
        """A type of no known priority comes after the urgent, and before the rest."""
        return priority_of(entry) or max(self._urgent_levels, default=0) + 0.5

    def _gravity(self, entry: CallType) -> float:
        """The agency's own type comes just before the standard one that it is like."""
        order = list(standard_types())
        if entry.key in order:
            return order.index(entry.key)
        alike = standard_matcher().fitting(entry.description or entry.key)
        return order.index(alike[0].key) - 0.5 if alike else len(order)

    @cached_property
    def _index(self) -> TypeWordIndex:
        entries = [*map(type_in_full, self._listed.values()), *self._removed.values()]
        return TypeWordIndex(
            {entry.key: (entry.key, entry.description) for entry in entries},
            {entry.key: entry.search_words or () for entry in entries},
        )

    @cached_property
    def _akin(self) -> dict[str, list[CallType]]:
        """For each standard type, the agency's own types whose descriptions plainly name it."""
        akin: dict[str, list[CallType]] = {}
        own = (entry for code, entry in self._listed.items() if code not in standard_types())
        for entry in sorted(own, key=lambda one: (self._urgency(one), len(one.description))):
            if named := standard_matcher().named_by(entry.description or entry.key):
                akin.setdefault(named.key, []).append(entry)
        return akin


@cache
def standard_matcher() -> TypeMatcher:
    """For the types that come with the product, whatever the agency has made of them."""
    return TypeMatcher((one.entry for one in standard_types().values()), frozenset({1}))


def urgent_levels(agency: Agency) -> frozenset[int]:
    levels = (one for one in agency.records.all(Priority) if one.key.isdecimal())
    return frozenset({1, *(int(one.key) for one in levels if Level.of(one).is_urgent)})


def _matcher_of(agency: Agency) -> TypeMatcher:
    return _matcher(tuple(agency.entries(CallType)), urgent_levels(agency))


_matcher: Final = lru_cache(maxsize=2)(TypeMatcher)
