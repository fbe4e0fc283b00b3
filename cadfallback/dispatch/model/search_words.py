"""The words that a call is found by. Letter case, accents and punctuation do not count."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Final, NamedTuple

from cadfallback.dispatch.model.assignment import Assignment
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.model.card import SEARCHED_FIELDS
from cadfallback.dispatch.model.involved import Person
from cadfallback.places.spots import Spot

# Nobody can search for these by accident: their first character is never part of a word.
_RECORD_SET_WORDS: Final = {False: "§real", True: "§drill"}
_SHORTEST_PREFIX: Final = 3
_MOST_WORDS: Final = 20
_WORD: Final = re.compile(r"[^\W_]+")
_ACCENTS: Final = re.compile("[\u0300-\u036f]+")
_NOT_DIGITS: Final = re.compile(r"[^0-9]+")
_PHONE: Final = re.compile(r"[\d\s().+-]+")
_PHONE_IN_TEXT: Final = re.compile(r"(?<!\d)(?:\d{3}\)?[ .-]?)?\d{3}[ .-]?\d{4}(?!\d)")
_RUN: Final = re.compile(r"\d+|\D+")
_OF_A_TRIP: Final = attrgetter("unit", "destination", "places")
_SEARCHED_MARKS: Final = (Mark.BENCHMARK, Mark.PAR)
_ALARMS: Final = {
    2: "2nd second alarm",
    3: "3rd third alarm",
    4: "4th fourth alarm",
    5: "5th fifth alarm",
}


def words_of(text: str) -> list[str]:
    text = text.casefold()
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).replace("đ", "d")
    return _WORD.findall(text)


def has_same_words(one: Call, other: Call) -> bool:
    """Whether two states of one call have the same search words.

    Most commands change only a unit's times.
    """
    return _sources(one) == _sources(other)


def _sources(call: Call) -> tuple[object, ...]:
    units = list(map(_OF_A_TRIP, call.assignments))
    ending = call.disposition, call.reports, call.vehicles, call.former_words
    return call.number, call.former_numbers, call.card, call.notes, call.marks, ending, units


def indexed_words(call: Call) -> str:
    """Gives the call's search words, with a space on both sides of each."""
    card = call.card
    numbers = dict.fromkeys((call.number, call.bare_number, *call.former_numbers))
    texts = (
        *(f"{number} {number.rpartition('-')[2].lstrip('0')}" for number in numbers),
        *(getattr(card, field) for field in SEARCHED_FIELDS),
        *(card.verified_as, _phone_spellings(card.caller_phone), call.disposition),
        *(*map(_plate_spellings, call.plates if call.vehicles else ()), *call.stacked),
        *call.former_words,
        *map(_trip_text, call.assignments),
        *(note.text for note in call.notes),
        *map(_person_phones, call.people),
        *(marked.text for marked in call.marks if marked.mark in _SEARCHED_MARKS),
        *(f"{report.number} {report.disposition}" for report in call.reports),
        _ALARMS.get(card.alarm_level, ""),
    )
    marks = (_RECORD_SET_WORDS[call.drill], *map(_spot_word, card.spots))
    return f" {' '.join((*marks, *words_of(' '.join(texts))))} "


def _trip_text(trip: Assignment) -> str:
    return " ".join((trip.unit, trip.destination, *trip.places))


def _person_phones(person: Person) -> str:
    return " ".join(map(_phone_spellings, (person.phone, *_PHONE_IN_TEXT.findall(person.text))))


def _phone_spellings(phone: str) -> str:
    digits = _NOT_DIGITS.sub("", phone)
    return f"{digits[-10:]} {digits[-7:]} {digits[-4:]}"


def _plate_spellings(typed: str) -> str:
    """Gives each plate as typed, as one word, and as its runs of letters and of digits."""
    plates = ("".join(words_of(plate)) for plate in re.split("[,;/]", typed))
    return " ".join((typed, *(word for plate in plates for word in (plate, *_RUN.findall(plate)))))


def _spot_word(spot: Spot) -> str:
    return f"§at{spot.token.lower()}"


class Term(NamedTuple):
    word: str
    is_prefix: bool

    @property
    def pattern(self) -> str:
        """What `indexed_words` holds if the call has the term."""
        return f" {self.word}" if self.is_prefix else f" {self.word} "


class SearchQuery(NamedTuple):
    readings: list[list[Term]]
    """A call is found if it has every term of any one of these."""

    @classmethod
    def of(cls, text: str) -> "SearchQuery | None":
        """Reads typed text as a query.

        The start of a word finds it. A number must be whole: 412 is not 4120, nor P1 P11.
        """
        words = words_of(text)[:_MOST_WORDS]
        readings = [[Term(w, len(w) >= _SHORTEST_PREFIX and w.isalpha()) for w in words]]
        if _PHONE.fullmatch(text) and len(digits := _NOT_DIGITS.sub("", text)) >= 7:
            readings.append([Term(digits[-10:], False)])
        return cls(readings) if words else None

    @classmethod
    def at(cls, spots: Iterable[Spot]) -> "SearchQuery":
        return cls([[Term(_spot_word(spot), False)] for spot in spots])

    def full_text(self, drill: bool, words_starting: Callable[[str], list[str] | None]) -> str:
        """Writes the query for the full-text index.

        A prefix is spelled out as the words that it starts, unless there are many (None). For a
        prefix the index gathers every call that has it, while for whole words it reads no further
        than the newest that fit. On a year of common words that is twenty times quicker.
        """

        def phrase(term: Term) -> str:
            words = words_starting(term.word) if term.is_prefix else []
            if words is None:
                return f'"{term.word}"*'
            return "(" + " OR ".join(f'"{word}"' for word in words or [term.word]) + ")"

        readings = (" AND ".join(map(phrase, terms)) for terms in self.readings)
        return f'({" OR ".join(readings)}) AND "{_RECORD_SET_WORDS[drill]}"'

    @property
    def is_of_spots(self) -> bool:
        return any(terms[0].word.startswith("§") for terms in self.readings)

    def fits(self, words: str) -> bool:
        return any(all(term.pattern in words for term in terms) for terms in self.readings)

    def scan(self, column: str) -> tuple[str, list[str]]:
        """Writes the query as an SQL condition on a column of indexed words, with its values."""
        tests = (" AND ".join(f"instr({column}, ?)" for _ in terms) for terms in self.readings)
        terms = (term for terms in self.readings for term in terms)
        return " OR ".join(tests), [term.pattern for term in terms]
