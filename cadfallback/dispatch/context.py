"""What every dispatch operation works with: one operator's real or drill records."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from itertools import islice
from typing import NamedTuple

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import RosterUnit, unit_name
from cadfallback.clock import Instant, time_of_day
from cadfallback.dispatch.derived.call_table import CallTable
from cadfallback.dispatch.derived.unit_table import UnitTable
from cadfallback.dispatch.model.call import Call, Note, TimelineEntry
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.changes import CALL, UNIT
from cadfallback.dispatch.model.records import Posting
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.dispatch.model.stations import station_text
from cadfallback.dispatch.model.unit import DutyState, LastPlace, Trip, Unit, name_order
from cadfallback.dispatch.model.whereabouts import Presence, Whereabouts, after_trip
from cadfallback.errors import Refused
from cadfallback.log.draft_table import DraftTable
from cadfallback.log.event import Change, Event, Subject
from cadfallback.log.folder import DataFolder
from cadfallback.log.history import History
from cadfallback.log.records import Record
from cadfallback.log.store import STILL_WAITING
from cadfallback.places.hazards import hazards_at
from cadfallback.places.lookup.locate import place_of
from cadfallback.places.spots import Spot
from cadfallback.places.street_files.atlas import Atlas


class Outcome(NamedTuple):
    """What an operation does, in words that serve as its preview and as its receipt."""

    text: str
    call: Call | None = None
    warning: str = ""
    is_answer: bool = False
    """Nothing was done: the text answers a question."""
    danger: str = ""
    """A warning that is shown first: a plate hit, a premise hazard, or who goes off duty."""
    unit: str = ""
    """The unit to show, if the command asked about one."""

    @property
    def warnings(self) -> str:
        return f"{self.danger} {self.warning}".strip()

    @property
    def in_full(self) -> str:
        return f"{self.danger} {self.text}. {self.warning}".strip()

    def followed_by(self, later: "Outcome", text: str) -> "Outcome":
        """Gives the outcome of two steps of one command, with the warnings of both."""

        def both(first: str, second: str) -> str:
            return first if second in first else second if first in second else f"{first} {second}"

        warning, danger = both(self.warning, later.warning), both(self.danger, later.danger)
        return Outcome(text, later.call, warning, danger=danger)


class Context:
    def __init__(
        self,
        agency: Agency,
        calls: CallTable,
        units: UnitTable,
        drafts: DraftTable,
        atlas: Atlas,
        drill: bool,
    ) -> None:
        self.agency = agency
        self._log = agency.log
        self.journal = agency.log.journal
        self.calls = calls
        self.units = units
        self.drafts = drafts
        self.atlas = atlas
        self.drill = drill
        self.writer = b""
        """Tells this window's or script's commands from those of another in the same folder."""
        self._calls_made: list[str] = []
        self._cleared_at: dict[str, tuple[LastPlace, Whereabouts | None]] = {}

    def note_call_made(self, call_id: str) -> None:
        """Records what `LAST` means here from now on: a call, or a blank for one refused."""
        kept = (one for one in reversed(self._calls_made) if not one or self.find_call(one))
        self._calls_made = [*islice(kept, 1), call_id] if call_id else [""]

    def last_call(self) -> Call:
        """Gives the last call made in this context, or else at this position."""
        for call_id in reversed(self._calls_made):
            if not call_id:
                raise Refused(
                    "last-was-refused",
                    "The last new call was refused, so LAST is none. Type a number.",
                )
            # One that was only previewed is not there.
            if call := self.find_call(call_id):
                return call
        if last := self.calls.last_made_at(self.drill, self.position_code):
            return last
        raise Refused("no-last-call", "No call has been made at this position yet.")

    def on(self, *, drill: bool, operator: str = "") -> "Context":
        """Gives the context of the real records or the drill's, as another operator if named."""
        agency = Agency(self._log, self.agency.records, operator) if operator else self.agency
        return Context(agency, self.calls, self.units, self.drafts, self.atlas, drill)

    def act(self) -> AbstractContextManager[None]:
        """Runs one command in one transaction.

        Read inside it too, since another process may write.
        """
        return self._log.act()

    def never_refused_as_busy(self, say: Callable[[str], object]) -> AbstractContextManager[None]:
        """Has the block's commands wait for the store however long it takes, and say why."""
        return self._log.store.waiting(math.inf, partial(say, STILL_WAITING))

    def reading(self) -> AbstractContextManager[None]:
        """Gives a view of the records that does not change, and keeps nobody from writing."""
        return self.journal.reading()

    def rehearsal(self) -> AbstractContextManager[None]:
        """Rolls back whatever the block does, so that a preview can run the real operation."""
        return self._log.dry_run()

    def transaction(self) -> AbstractContextManager[None]:
        """Saves several commands together, all or none."""
        return self._log.transaction()

    def deriving_once(self) -> AbstractContextManager[None]:
        """Stores what the block writes as one batch. None of it can be read back meanwhile."""
        return self._log.deriving_once()

    @property
    def position_code(self) -> str:
        return self._log.identity.code

    @property
    def position_id(self) -> bytes:
        return self._log.identity.position

    @property
    def folder(self) -> DataFolder:
        return self._log.folder

    def new_id(self) -> str:
        return self._log.new_id()

    def now(self) -> Instant:
        return self._log.now()

    def rulebook(self) -> Rulebook:
        return Rulebook(self.agency, self.drill, self.find_call)

    def save(self, record: Record, fields: Iterable[str] | None = None) -> bool:
        return self.agency.save(record, fields, drill=self.drill)

    def remove(self, kind: type[Record], key: str) -> None:
        self.agency.remove(kind, key, drill=self.drill)

    def time_text(self, at: Instant) -> str:
        return time_of_day(at, self.agency.zone, self.now())

    def minute_text(self, at: Instant) -> str:
        return self.time_text(at).rpartition(":")[0]

    def find_call(self, call_id: str) -> Call | None:
        return self.calls.get(self.drill, call_id)

    def call(self, call_id: str) -> Call:
        call = self.find_call(call_id)
        if call is None:
            raise Refused(
                "call-gone", "That call is not in these records. Pick it again from the board."
            )
        return call

    def call_history(self, call_id: str) -> History:
        return self.history(CALL, call_id)

    def history(self, topic: str, key: str) -> History:
        return self.journal.history(Subject(self.drill, topic, key))

    def hazards_at(self, card: Card) -> list[str]:
        """Lists the premise hazards at the card's location."""
        return hazards_at(self.agency, self.spots_of(card), self.drill)

    def spots_of(self, card: Card) -> Sequence[Spot]:
        """Gives the card's spots. One taken with no street file gets its place's other names."""
        if card.place is None and not card.partner:
            card = replace(card, place=place_of(self.atlas, card.location))
        return card.spots

    def find_unit(self, name: str) -> Unit | None:
        name = unit_name(name)
        roster, trips = self.agency.roster_unit(name, self.drill), self.open_trips(name)
        if roster is None and not trips:
            return None
        duty = self.units.duty_state(self.drill, name)
        posting = self.agency.records.get(Posting, name, self.drill)
        return self._unit(roster or RosterUnit(name), duty, trips, posting)

    def unit(self, name: str) -> Unit:
        unit = self.find_unit(name)
        if unit is None:
            name = unit_name(name)
            # A plain word or number is more likely a disposition or a call than a new unit.
            adding = "" if name.isalpha() or name.isdigit() else f", or add it: ON {name}"
            raise Refused(
                "not-on-roster", f"{name} is not on the roster. Check the name{adding or '.'}"
            )
        return unit

    def all_units(self) -> list[Unit]:
        """Lists the roster's units, and any unit that was taken off it while on a call."""
        roster, duties = self.agency.roster(self.drill), self.units.duty_states(self.drill)
        trips = defaultdict(list)
        for call in self.calls.with_units(self.drill):
            for assignment in call.open_assignments:
                trips[assignment.unit].append(Trip(call, assignment))
        # A name that could not be typed, from a faulty position, could not be acted on.
        names = (name for name in {*roster, *trips} if name and name == unit_name(name))
        postings = {one.key: one for one in self.agency.records.all(Posting, self.drill)}
        unheard = DutyState()
        return [
            self._unit(
                roster.get(n) or RosterUnit(n), duties.get(n, unheard), trips[n], postings.get(n)
            )
            for n in sorted(names, key=lambda name: (name_order(name), name))
        ]

    def _unit(
        self, roster: RosterUnit, duty: DutyState, trips: list[Trip], posting: Posting | None
    ) -> Unit:
        seen = self._last_seen(roster.key, duty.place) if duty.place else None
        if posting is None or posting.removed:
            return Unit.of(roster, duty, trips, "", seen)
        seen = seen or Whereabouts(
            Presence.POST, station_text(posting.station), None, True, posting.at
        )
        return Unit.of(roster, duty, trips, posting.station, seen)

    def _last_seen(self, name: str, place: LastPlace) -> Whereabouts | None:
        """Gives a unit's last place in words. The call that it cleared from is read only once."""
        if not place.call:
            return Whereabouts(Presence.SAID, place.text, None, True, place.at)
        if (known := self._cleared_at.get(name)) and known[0] == place:
            return known[1]
        if (call := self.find_call(place.call)) is None:
            return None
        own = (trip for trip in call.assignments_of(name) if trip.id == place.assignment)
        seen = next((after_trip(call.card, trip, place.at) for trip in own), None)
        self._cleared_at[name] = place, seen
        return seen

    def open_trips(self, name: str) -> list[Trip]:
        return [
            Trip(call, assignment)
            for call in self.calls.on_calls(self.drill, name)
            for assignment in call.assignments_of(name)
            if not assignment.ended
        ]

    def write(
        self, change: Change, *, call: str = "", unit: str = "", at: Instant | None = None
    ) -> Event:
        about = {topic: key for topic, key in ((CALL, call), (UNIT, unit)) if key}
        return self.write_about(change, about, at)

    def write_about(self, change: Change, about: dict[str, str], at: Instant | None) -> Event:
        follows = self._heads(about[CALL]) if CALL in about else ()
        author = self.agency.author
        event = self._log.append(author, change, about, at=at, drill=self.drill, follows=follows)
        self.writer = event.writer
        return event

    def _heads(self, call_id: str) -> tuple[str, ...]:
        if last := self._log.last_in_batch(Subject(self.drill, CALL, call_id)):
            return (last,)
        known = self.calls.get(self.drill, call_id)
        return known.heads if known else ()

    def is_own(self, entry: Event | Note | TimelineEntry) -> bool:
        """Whether this operator made the entry, at this position."""
        return (entry.by, entry.position) == (self.agency.operator, self.position_code)
