"""Naming the events of an outage for erasure, and erasing what has been named.

Each position decides for itself whether to obey, since erasing cannot be undone: it keeps an
outage that it knows to be held, and any call that is open or is not that outage's.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import suppress
from typing import Final

from cadfallback.dispatch.context import Context
from cadfallback.dispatch.delivery.receipts import RECEIPT
from cadfallback.dispatch.model.changes import CALL, UnitCleared
from cadfallback.errors import Refused
from cadfallback.log.changes import ERASURE, ContentErased
from cadfallback.log.event import Event, Subject
from cadfallback.log.policy import Erased
from cadfallback.outages.outage import Outage, outages_of
from cadfallback.retention.periods import holds_on, settled_at
from cadfallback.retention.records import ErasureDone

# Each erasure is carried out in one transaction, which a command may have to wait for.
_EVENTS_IN_AN_ERASURE: Final = 80
_COUNT: Final = "calls erased of"


def erased_of(context: Context, outage: Outage) -> list[ErasureDone]:
    records = context.agency.records
    return [one for a in outage.activations for one in records.starting(ErasureDone, f"{a.key} ")]


def refuse_if_erased(context: Context, outage: Outage) -> None:
    """Refuses to report on an erased outage, which would seem to have had no calls."""
    keys = [one.key for one in erased_of(context, outage)]
    is_here = any(key.endswith(context.position_id.hex()) for key in keys)
    if is_here or (keys and next(outage.calls(context), None) is None):
        raise Refused(
            "outage-erased",
            f"The calls of outage {outage.number} have been erased, so it has no report.",
        )


def erasures_for(context: Context, outage: Outage) -> Iterator[ContentErased]:
    """Yields the erasures that name an outage's events.

    A call is never split between two, so that no position is left with half of one.
    """
    some: list[Event] = []
    topics = _erased_topics(context)
    for subjects in _content_of(context, outage):
        histories = map(context.journal.history, subjects)
        events = {event.id: event for history in histories for event in history.events}
        some += (event for event in events.values() if _may_be_erased(event, topics))
        if len(some) >= _EVENTS_IN_AN_ERASURE:
            yield _naming(some, context.drill)
            some = []
    if some:
        yield _naming(some, context.drill)


def order_erasure(context: Context, outage: Outage, erasure: ContentErased) -> None:
    """Writes an erasure to the log, and carries it out here. The caller checks the role."""
    with context.act():
        context.agency.log.append(
            context.agency.author, erasure, {ERASURE: outage.activations[0].key}
        )
        while erase_next(context):
            pass


def erase_next(context: Context) -> bool:
    """Carries out one erasure that is waiting, of real records or a drill's, if there is any."""
    journal = context.journal
    if journal.erasures.next_to_do() is None:
        return False
    with context.agency.log.step(), context.act():
        if (arrival := journal.erasures.next_to_do()) is not None:
            for order in filter(None, map(journal.read, journal.at([arrival]))):
                if isinstance(order.change, ContentErased):
                    there = context.on(drill=order.change.of_drill)
                    _obey(there, order.change, order.about.get(ERASURE, ""))
            journal.erasures.mark_done(arrival)
    return True


def _obey(context: Context, erasure: ContentErased, activation: str) -> None:
    """Erases those of the named events that this position agrees are the outage's."""
    outages = outages_of(context.agency, context.drill)
    outage = next((one for one in outages if one.has_activation(activation)), None)
    if outage is None or settled_at(context, outage) is None or holds_on(context, outage):
        return
    journal = context.journal
    stored = journal.at(journal.erasures.still_whole(erasure))
    named = {one.arrival: event for one in stored if (event := journal.read(one))}
    events = _those_of(context, outage, named)
    calls = {event.about[CALL] for event in events.values() if CALL in event.about}
    if events:
        context.agency.log.erase(events)
        count = calls_erased(context, activation) + len(calls)
        context.agency.log.set_fact(f"{_COUNT} {activation}", count)
        if context.agency.entry(ErasureDone, _own_key(context, activation)) is None:
            _record_count(context, activation)


def calls_erased(context: Context, activation: str) -> int:
    """Counts the outage's calls that have been erased here.

    The count is a fact of this store until the erasing ends. Putting it on record at each erasure
    would give one record thousands of events, and each would cost more than the last.
    """
    recorded = context.agency.entry(ErasureDone, _own_key(context, activation))
    counted = context.agency.log.fact(f"{_COUNT} {activation}") or 0
    return max(int(counted), recorded.calls if recorded else 0)


def record_counts(context: Context) -> None:
    """Brings up to date the records of what this position has erased."""
    for done in context.agency.records.all(ErasureDone):
        activation = done.key.rpartition(" ")[0]
        is_own = done.key == _own_key(context, activation)
        if is_own and calls_erased(context, activation) != done.calls:
            _record_count(context, activation)


def _record_count(context: Context, activation: str) -> None:
    key, count = _own_key(context, activation), calls_erased(context, activation)
    done = ErasureDone(key, position=context.position_code, calls=count, at=context.now())
    context.agency.save(done)


def _own_key(context: Context, activation: str) -> str:
    return f"{activation} {context.position_id.hex()}"


def _those_of(context: Context, outage: Outage, events: Mapping[int, Event]) -> dict[int, Event]:
    """Keeps the events that may be erased, unless they are of an open call or another outage's."""
    topics, call_topics = _erased_topics(context), _call_topics(context)

    def is_of_closed_calls(event: Event) -> bool:
        ids = (key for topic, key in event.about.items() if topic in call_topics)
        calls = filter(None, map(context.find_call, ids))
        return all(outage.has_call(call) and not call.is_open for call in calls)

    return {
        arrival: event
        for arrival, event in events.items()
        if event.drill == context.drill
        and _may_be_erased(event, topics)
        and is_of_closed_calls(event)
    }


def _call_topics(context: Context) -> list[str]:
    """Lists the topics whose keys are calls' ids, and that are erased with those calls."""
    kinds = context.agency.records.kinds
    return [CALL, RECEIPT, *sorted(kinds.topics(lambda policy: policy.erased is Erased.WITH_CALL))]


def _erased_topics(context: Context) -> frozenset[str]:
    kinds = context.agency.records.kinds
    return kinds.topics(lambda policy: policy.erased is not Erased.NEVER) | {CALL, RECEIPT}


def _may_be_erased(event: Event, topics: Set[str]) -> bool:
    """Tells whether the event is about one of the topics, and is not a unit's clearing.

    A clearing stays: without it, the unit's status from before that call would come back.
    """
    return not topics.isdisjoint(event.about) and not isinstance(event.change, UnitCleared)


def _content_of(context: Context, outage: Outage) -> Iterator[list[Subject]]:
    """Yields each closed call with its records, and then each record that was finished with."""
    drill, records, call_topics = context.drill, context.agency.records, _call_topics(context)
    for call_id in [c.id for c in outage.calls(context) if not (c.is_open or c.card.routine)]:
        yield [Subject(drill, topic, call_id) for topic in call_topics]
    # The last outage has every later call, but not the other records made since it was closed.
    until = settled_at(context, outage) or 0
    for kind in records.kinds.values():
        if isinstance(field := kind.policy.erased, str):
            for record in records.all(kind, drill):
                if (at := getattr(record, field)) is not None and outage.has(at) and at <= until:
                    yield [Subject(drill, kind.topic, record.key)]


def _naming(events: Iterable[Event], drill: bool) -> ContentErased:
    by_writer = defaultdict(list)
    for event in events:
        by_writer[event.writer].append((event.seq, bytes.fromhex(event.id)))
    return ContentErased({writer: tuple(some) for writer, some in by_writer.items()}, drill)


def purge_erased_copies(context: Context) -> None:
    """Removes the copies of erased text that are outside the log, after the last erasure.

    They are in the search index, and in any copy of the store from before an upgrade.
    """
    record_counts(context)
    context.calls.words.forget_removed(context.agency.log.step)
    for copy in context.folder.path.glob("store.format*.db*"):
        with suppress(OSError):
            copy.unlink()
