"""What the units panel says about a unit, in its row, its tool tip and its details."""

from collections.abc import Mapping, Sequence

from cadfallback.clock import Instant
from cadfallback.dispatch.board.board import Board, BoardUpdate
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.stations import station_text
from cadfallback.dispatch.model.unit import Unit
from cadfallback.dispatch.model.unit_groups import FreeCount
from cadfallback.dispatch.model.whereabouts import Presence
from cadfallback.places.place import zone_text
from ui.desktop.widgets.durations import running_time
from ui.desktop.widgets.unit_chip import UnitState


class Stacks:
    """The calls that are stacked on each unit, in the order that it would take them."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._call_ids: set[str] = set()
        self.calls: Mapping[str, Sequence[Call]] = {}
        self._read()

    def follow(self, update: BoardUpdate) -> bool:
        """Says whether any stack may have changed."""
        calls = self._board.calls
        is_touched = update.calls is None or any(
            key in self._call_ids or (key in calls and calls[key].stacked) for key in update.calls
        )
        if is_touched:
            self._read()
        return is_touched

    def numbers(self, name: str) -> str:
        return " ".join(map(self._board.shown_number, self.calls.get(name, ())))

    def _read(self) -> None:
        found: dict[str, list[Call]] = {}
        for call in (*self._board.pending(), *self._board.active()):
            for name in call.stacked:
                found.setdefault(name, []).append(call)
        self.calls = found
        self._call_ids = {call.id for calls in found.values() for call in calls}


def call_numbers(unit: Unit, board: Board) -> str:
    return " ".join(board.shown_number(trip.call) for trip in unit.trips)


def place_words(unit: Unit) -> str:
    """Gives where it is, unless that is only its post."""
    seen = unit.whereabouts
    if seen is None or seen.presence is Presence.POST:
        return ""
    return f"to {seen.text}" if seen.presence is Presence.ON_THE_WAY else seen.words


def post_words(unit: Unit) -> str:
    return f"covers {station_text(unit.post)}" if unit.post else ""


def home_words(unit: Unit) -> str:
    roster = unit.roster
    return roster.agency or zone_text(roster.zone) or station_text(roster.station) or roster.kind


def dotted(*parts: str) -> str:
    return " · ".join(filter(None, parts))


def status_time(unit: Unit, now: Instant) -> str:
    """Gives how long it has had its status. With no time given, it is at least since the entry."""
    return running_time(unit.since, now) + "+" * (unit.since is not None and not unit.known_since)


def count_texts(count: FreeCount) -> tuple[str, ...]:
    """Gives ever shorter ways to say how many are free, the doubtful by their signs."""
    doubts = ((UnitState.ASSUMED, count.assumed), (UnitState.UNKNOWN, count.unknown))
    signs = "".join(f" {state.sign}{number}" for state, number in doubts if number)
    if count.unknown == count.total:
        return count.words, f"{count.unknown} unknown", signs.strip()
    free, total = count.free, count.total
    return count.words, f"{free} free of {total}{signs}", f"{free}/{total}{signs}"
