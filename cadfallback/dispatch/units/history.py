"""What one unit has done lately, on its calls and between them."""

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.dispatch.calls.timeline import timeline_in
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call, TimelineEntry
from cadfallback.dispatch.model.changes import CALL, UNIT, UnitCleared
from cadfallback.dispatch.model.records import Posting
from cadfallback.dispatch.model.stations import station_text
from cadfallback.log.changes import FieldsSet
from cadfallback.log.event import Event, Subject, log_order
from cadfallback.log.history import History

_SEVERAL: Final = ", "
_MOST_CALLS_READ: Final = 12
_MOST_EVENTS_SEARCHED_FOR_A_CLEARING: Final = 8


class UnitEntry(NamedTuple):
    entry: TimelineEntry
    call: Call | None
    """The call that it was about, if any."""

    @property
    def text(self) -> str:
        """Gives the entry's words, and its call's number."""
        return f"{self.entry.text} ({self.call.short_number})" if self.call else self.entry.text


def unit_history(context: Context, name: str, most: int) -> list[UnitEntry]:
    """Lists the unit's latest entries, the newest first, without those that were taken back.

    Its steps and remarks on a call are filed under the call alone, so its last calls are read too.
    """
    context.agency.refuse_if_restricted("read a unit's history")
    with context.reading():
        # A command that was taken back has two events, and gives no entry.
        latest = context.journal.latest_about(Subject(context.drill, UNIT, name), 3 * most)
        own = History(event for event in latest if CALL not in event.about)
        found = [*_worded(context, own, own.effective, None), *_posts(context, name, most)]
        on_calls: list[tuple[Event, UnitEntry]] = []
        call_ids = [trip.call.id for trip in context.open_trips(name)]
        present = len(call_ids)
        call_ids += (event.about[CALL] for event in latest if CALL in event.about)
        for place, call_id in enumerate(list(dict.fromkeys(call_ids))[:_MOST_CALLS_READ]):
            if len(on_calls) >= most and place > present:
                break
            history = context.call_history(call_id)
            events = _events_of(history, name)[-most:]
            on_calls += _worded(context, history, events, context.find_call(call_id))
    found = sorted(found + on_calls, key=lambda one: (one[1].entry.at, log_order(one[0])))
    return [entry for _, entry in reversed(found[-most:])]


def last_call_of(context: Context, name: str) -> tuple[Call, Event] | None:
    """Gives the call that the unit last left and its clearing, if it has done little since."""
    subject = Subject(context.drill, UNIT, name)
    latest = History(context.journal.latest_about(subject, _MOST_EVENTS_SEARCHED_FOR_A_CLEARING))
    for event in reversed(latest.of_kind(UnitCleared)):
        if call := context.find_call(event.about.get(CALL, "")):
            return call, event
    return None


def _unit_of(event: Event) -> str:
    names: str = getattr(event.change, "unit", "")
    return _SEVERAL if _SEVERAL in names else names


def _events_of(history: History, name: str) -> list[Event]:
    """Lists a call's events that are the unit's, with the remarks that it shares with others."""
    shared = history.having(_unit_of, _SEVERAL)
    shared = [e for e in shared if name in getattr(e.change, "unit", "").split(_SEVERAL)]
    return sorted([*history.having(_unit_of, name), *shared], key=log_order)


def _worded(
    context: Context, history: History, events: Sequence[Event], call: Call | None
) -> Iterator[tuple[Event, UnitEntry]]:
    fixes = (fix for event in events for fix in history.time_fixes(event))
    for entry in timeline_in(context, History({e.id: e for e in (*events, *fixes)}.values())):
        if not entry.is_correction:
            yield history.get(entry.id), UnitEntry(entry, call)


def _posts(context: Context, name: str, most: int) -> Iterator[tuple[Event, UnitEntry]]:
    subject, station = Subject(context.drill, Posting.topic, name), ""
    for event in History(context.journal.latest_about(subject, 3 * most)).effective:
        if isinstance(change := event.change, FieldsSet):
            # Only what differs from the last post is stored.
            station = str(change.values.get("station", station))
            entry = TimelineEntry(
                *(event.id, event.at, event.entered_at, event.by, event.position),
                f"{name} moved to cover {station_text(station) or 'a station'}",
            )
            if change.values.get("removed"):
                entry = replace(entry, text=f"{name} no longer covers a station")
            yield event, UnitEntry(entry, None)
