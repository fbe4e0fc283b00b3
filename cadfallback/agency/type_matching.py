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
"""The fewest letters by which an unfinished word is matched."""
_LIFE_SAVING: Final = ("fire", "ems")


class TypeMatch(NamedTuple):
    entry: CallType | None = None
    """None where no listed type fits, although the words may still be known to be urgent."""
    priority: int = 0
    """0 where nobody knows."""
    disciplines: tuple[str, ...] = ()


def meaning_of(agency: Agency, text: str) -> TypeMatch:
    """Returns the type with this code or description, or else the most urgent that fits."""
    return agency.records.remembered((TypeMatch, text), lambda: _meaning_of(agency, text))


def _meaning_of(agency: Agency, text: str) -> TypeMatch:
    if not text.strip():
        return TypeMatch()
    if entry := agency.listed(CallType, text):
        return TypeMatch(entry, priority_of(entry), entry.disciplines)
    return _matcher_of(agency).meaning(text)


def types_offered(agency: Agency, text: str) -> list[CallType]:
    """Returns the type that the text means, if any, then others that the typist may want."""
    meant = meaning_of(agency, text).entry
    others = (one for one in _matcher_of(agency).offered(text) if not meant or one.key != meant.key)
    return [meant, *others] if meant else list(others)


def is_part_of(entry: CallType, text: str) -> bool:
    """Says whether the text is no more than a part of the type's code, or its description."""
    typed = list_code(text)
    return typed in entry.key or list_code(entry.description) == typed


def priority_of(entry: CallType) -> int:
    """Returns a type's priority. Without one it is 1 if its description is urgent, or else 0."""
    if entry.priority:
        return entry.priority
    named = standard_matcher().fitting(entry.description or entry.key)
    return 1 if named and named[0].priority == 1 else 0


class TypeMatcher:
    """Matches typed text against one list of call types."""

    def __init__(self, entries: Iterable[CallType], urgent_levels: frozenset[int]) -> None:
        self._listed = {entry.key: entry for entry in entries}
        self._urgent_levels = urgent_levels
        # Words do not become harmless because their type has been removed.
        self._removed = {
            code: one.entry for code, one in standard_types().items() if code not in self._listed
        }

    def meaning(self, text: str) -> TypeMatch:
        """Finds the type that the text means.

        A milder type is meant only if it accounts for every word that is not harmless.
        """
        codes, is_whole = self._index.find(text)
        if not (codes and is_whole):
            urgent = {one.key for one in self._ranked(codes) if self._is_urgent(one)}
            if begun := self._begun(text, only_codes=bool(urgent)):
                return self._meaning(text, begun[:1], is_whole=True)
            codes, is_whole = self._index.find(text, mend_spelling=True)
            codes |= urgent
        return self._meaning(text, self._ranked(codes), is_whole=is_whole) if codes else TypeMatch()

    def fitting(self, text: str) -> list[CallType]:
        """Returns the types whose words are in the text, the most urgent first."""
        return self._ranked(self._index.find(text).codes)

    def named_by(self, text: str) -> CallType | None:
        """Returns the type that the text plainly is, with no word left over."""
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
        similar = (own for one in (*fitting, *begun) for own in self._similar.get(one.key, ()))
        every = (*starting, *naming, *fitting, *begun, *similar, *mentioning)
        return list({one.key: one for one in every if one.key in self._listed}.values())

    def _meaning(self, text: str, fitting: Sequence[CallType], *, is_whole: bool) -> TypeMatch:
        first = fitting[0]
        entry = self._listed.get(first.key) or self._replacement_for(first, text)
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

    def _replacement_for(self, removed: CallType, text: str) -> CallType | None:
        """Returns the agency's own type for the same thing as a removed standard one.

        They must share a search word: a homicide is only similar to a shooting.
        """
        alike, said = standard_matcher()._index.share_a_word, f"{text}, {removed.key}"
        own = self._similar.get(removed.key, ())
        return next((entry for entry in own if alike(said, entry.description or entry.key)), None)

    def _begun(self, text: str, *, only_codes: bool = False) -> list[CallType]:
        """Returns the types that start with the text, the most urgent first. 459 is not 4591."""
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
        """Ranks a type by priority. One with none comes after the urgent, and before the rest."""
        return priority_of(entry) or max(self._urgent_levels, default=0) + 0.5

    def _gravity(self, entry: CallType) -> float:
        """Ranks types of one priority. The agency's own comes just before a similar standard."""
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
    def _similar(self) -> dict[str, list[CallType]]:
        """Maps each standard type to the agency's own types whose descriptions plainly name it."""
        similar: dict[str, list[CallType]] = {}
        own = (entry for code, entry in self._listed.items() if code not in standard_types())
        for entry in sorted(own, key=lambda one: (self._urgency(one), len(one.description))):
            if named := standard_matcher().named_by(entry.description or entry.key):
                similar.setdefault(named.key, []).append(entry)
        return similar


@cache
def standard_matcher() -> TypeMatcher:
    """Returns the matcher for the standard types, whatever the agency has made of them."""
    return TypeMatcher((one.entry for one in standard_types().values()), frozenset({1}))


def urgent_levels(agency: Agency) -> frozenset[int]:
    levels = (one for one in agency.records.all(Priority) if one.key.isdecimal())
    return frozenset({1, *(int(one.key) for one in levels if Level.of(one).is_urgent)})


def _matcher_of(agency: Agency) -> TypeMatcher:
    return agency.records.remembered(
        TypeMatcher, lambda: _matcher(tuple(agency.entries(CallType)), urgent_levels(agency))
    )


_matcher: Final = lru_cache(maxsize=2)(TypeMatcher)
