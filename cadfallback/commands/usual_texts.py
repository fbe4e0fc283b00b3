"""What usually follows a verb's semicolon: dispositions, hospitals, stations and the like."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Final

from cadfallback.agency.entries import Disposition
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.declarations.verb import Tail, Verb
from cadfallback.dispatch.model.involved import ROLES
from cadfallback.dispatch.model.stations import (
    empty_stations,
    known_stations,
    station_key,
    station_text,
)
from cadfallback.dispatch.model.unit import name_order

Choices = Iterable[tuple[str, str]]
"""Each is what to type, and a few words about it."""

_CALLS_READ_FOR_DESTINATIONS: Final = 100


def usual_texts(board: Board, verb: Verb) -> Choices:
    if verb.tail is Tail.DISPOSITION:
        entries = board.context.agency.records.all(Disposition)
        return ((entry.key, entry.description) for entry in entries)
    return _BY_VERB[verb.standard](board) if verb.standard in _BY_VERB else ()


def _destinations(board: Board) -> Choices:
    """Offers where units went on the latest calls, so that a hospital keeps one spelling."""
    context = board.context
    latest = context.calls.search(context.drill, "", _CALLS_READ_FOR_DESTINATIONS)
    calls = {call.id: call for call in latest} | board.calls
    return _commonest(trip.destination for call in calls.values() for trip in call.assignments)


def _places(board: Board) -> Choices:
    """Offers the places that units have named and are still at."""
    places = (unit.whereabouts for unit in board.units.values())
    return _commonest(place.text for place in places if place and place.is_own_words)


def _commonest(texts: Iterable[str]) -> Choices:
    spellings: dict[str, str] = {}
    counts = Counter(spellings.setdefault(text.casefold(), text) for text in texts if text)
    return ((text, "") for text, _ in counts.most_common())


def _stations(board: Board) -> Choices:
    """Offers the stations, those that need cover first."""
    empty = {station_key(one.station): one.words for one in empty_stations(board.units.values())}
    stations = known_stations(board.rulebook)
    for key in sorted(stations, key=lambda key: (key not in empty, name_order(key))):
        name = stations[key]
        # Nobody types the zero of station 07.
        yield key if name.isdecimal() else name, empty.get(key, station_text(name))


_BY_VERB: Final[dict[str, Callable[[Board], Choices]]] = {
    "TR": _destinations,
    "AT": _places,
    "STAGE": _places,
    "POST": _stations,
    "PERSON": lambda _: ((role, "") for role in ROLES),
    "MARK": lambda board: ((one, "") for one in board.context.rulebook().rules.benchmarks),
}
