"""What the board needs, which goes first in a catch-up, a bundle, a backup and a join file."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

import msgspec

from cadfallback.clock import DAY_MS, local
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.delivery.receipts import RECEIPT
from cadfallback.dispatch.model.changes import CALL, UNIT, CallOpened
from cadfallback.handback.feature import HANDBACK
from cadfallback.log.completeness import board_reach, known_heads
from cadfallback.log.event import UNDECODABLE, Event, SignedEvent, Subject, decode_header
from cadfallback.log.journal import StoredEvent
from cadfallback.log.outline import Outline
from cadfallback.session.session import Session

# These grow with the calls. An open call's are sent with it.
_OF_PAST_CALLS: Final = frozenset(kind.topic for kind in HANDBACK.records)
_OF_A_CALL: Final = (CALL, RECEIPT, *sorted(_OF_PAST_CALLS))
# A list with more events than this, such as a county's hazards, follows the open calls.
_LONG_LIST: Final = 2000
_RECENT_MS: Final = 3 * DAY_MS

_PLACES: Final = "SELECT arrival, writer, seq FROM"
_ABOUT: Final = f"{_PLACES} subjects CROSS JOIN events USING (arrival) WHERE"


class Place(NamedTuple):
    """Where an event is in this store, and in its writer's chain."""

    arrival: int
    writer: bytes
    seq: int


class _Subject(msgspec.Struct, frozen=True):
    """As much of an event's body as says what it is about."""

    kind: str
    about: dict[str, str]


_decode_subject: Final = msgspec.msgpack.Decoder(_Subject).decode


def outline_of(session: Session) -> Outline:
    reports = {
        head.report.id: (head.report.writer, head.depth)
        for context in _contexts(session)
        for unit in context.units.latest_reports(context.drill).values()
        for head in unit.heads
    }
    log = session.log
    return Outline(known_heads(log), board_reach(log), reports, open_calls(session))


def open_calls(session: Session) -> list[str]:
    """Lists the ids of the open calls, real and drill."""
    return [row[0] for one in _contexts(session) for row in one.calls.open_numbers(one.drill)]


def trust_events(session: Session) -> list[Place]:
    """Lists the accounts, enrollments, revocations and rulings, in order of arrival.

    They go before all else, so that a revocation never comes later than what it holds.
    """
    return _places(session, f"{_PLACES} trust CROSS JOIN events USING (arrival)")


def board_events(
    session: Session, after: int, open_there: Iterable[str] = ()
) -> Iterator[list[Place]]:
    """Yields, most needed first, the events that arrived after that one and bear on the board.

    Each list is to be stored at once. The calls that are `open_there` come before this position's
    own, so that no unit is shown on a call that it has left as well as on its next.
    """
    kinds, long_lists = session.agency.records.kinds, []
    for topic in sorted(kinds.keys() - _OF_PAST_CALLS):
        sql = f"{_ABOUT} drill IN (0, 1) AND topic = ? AND arrival > ?"
        places = _places(session, sql, topic, after)
        if len(places) > _LONG_LIST and not kinds[topic].policy.needed_at_start:
            long_lists.append(places)
        else:
            yield from ([place] for place in places)
    yield from (_call_events(session, call_id, after) for call_id in open_there)
    # A drill's end closes nothing, so thousands of its calls may be open.
    for context in _contexts(session):
        yield from (_call_events(session, one, after) for one in _calls_needed(session, context))
        yield from _latest_reports(session, context, after)
    yield from ([place] for places in long_lists for place in places)


def calls_begun(session: Session, after: int, upto: int) -> dict[int, int]:
    """Gives the first and the last arrival of each call that begins among these arrivals.

    A duplicate ends with the call that it was merged into, or it would raise a conflict.
    """
    sql = """SELECT arrival, (SELECT max(arrival) FROM subjects WHERE drill = calls.drill
        AND topic = ? AND key IN (calls.id, calls.merged_into))
        FROM calls WHERE arrival > ? AND arrival <= ?"""
    return {first: last for first, last in session.store.rows(sql, CALL, after, upto) if last}


def call_of(event: SignedEvent) -> str:
    """Gives the id of the call that an event is about, or "". It has not been checked."""
    return _subject_of(event).about.get(CALL, "")


def call_opened_by(event: SignedEvent) -> str:
    subject = _subject_of(event)
    return subject.about.get(CALL, "") if subject.kind == CallOpened.kind else ""


def _subject_of(event: SignedEvent) -> _Subject:
    try:
        return _decode_subject(event.body or b"")
    except UNDECODABLE:
        return _Subject("", {})


def _contexts(session: Session) -> list[Context]:
    return [session.context(drill) for drill in (False, True)]


def _call_events(session: Session, call_id: str, after: int) -> list[Place]:
    topics = ", ".join("?" * len(_OF_A_CALL))
    sql = f"{_ABOUT} drill IN (0, 1) AND topic IN ({topics}) AND key = ? AND arrival > ?"
    return _places(session, sql, *_OF_A_CALL, call_id, after)


def _calls_needed(session: Session, context: Context) -> Iterator[str]:
    """Yields the open calls, the closed ones that alert, and those with the highest numbers.

    The last keep a position that takes over a code from giving a number twice.
    """
    drill, since = context.drill, session.log.clock() - _RECENT_MS
    yield from (call_id for call_id, _, _ in context.calls.open_numbers(drill))
    yield from (call.id for call in context.calls.closed_with_changes(drill, since))
    highest = """SELECT id, max(counter) FROM (
        SELECT id, series, counter FROM calls WHERE drill = ?1 AND received_at >= ?2
        UNION ALL SELECT call, series, counter FROM former_numbers
        WHERE drill = ?1 AND substr(series, -6) >= ?3) GROUP BY series"""
    day = f"{local(since, session.agency.zone):%y%m%d}"
    yield from (call_id for call_id, _ in session.store.rows(highest, drill, since, day))


def _latest_reports(session: Session, context: Context, after: int) -> Iterator[list[Place]]:
    """Yields each unit's latest reports. With one that a correction bears on goes all since."""
    journal = session.log.journal
    for name, unit in context.units.latest_reports(context.drill).items():
        events = []
        for head in unit.heads:
            event = _at_depth(session, head.report.writer, head.depth)
            is_plain = event and event.id == head.report.id and head.since in (None, event.at)
            if event is None or not is_plain or head.is_revived:
                history = journal.history(Subject(context.drill, UNIT, name))
                events = [one for one in history.events if one.depth >= unit.heads[0].depth]
                break
            events.append(event)
        places = (Place(journal.arrival_of(event), event.writer, event.seq) for event in events)
        yield sorted(place for place in places if place.arrival > after)


def _at_depth(session: Session, writer: bytes, depth: int) -> Event | None:
    """Finds an event by halving its chain, along which depth rises. No index has ids or depths."""
    log = session.log

    def at_or_after(seq: int) -> StoredEvent:
        return log.journal.neighbors(writer, seq - 1, 1, later=True)[0]

    seqs = range(log.holdings.head(writer))
    seq = bisect_left(seqs, depth, key=lambda seq: decode_header(at_or_after(seq).header).depth)
    return log.journal.read(at_or_after(seq)) if seqs else None


def _places(session: Session, sql: str, *values: object) -> list[Place]:
    return sorted(map(Place._make, session.store.rows(sql, *values)))
