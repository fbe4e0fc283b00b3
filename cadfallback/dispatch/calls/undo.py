"""Takes back a whole command, unless that would remove what someone has built on it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, takewhile
from typing import Final

from cadfallback.agency.editing import EDITED_TOGETHER
from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.people import Role
from cadfallback.clock import MINUTE_MS
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.calls.corrections import effective_event, is_a_merge, merge_test
from cadfallback.dispatch.calls.outage_span import narrow_outage
from cadfallback.dispatch.calls.priorities import check_priority_change
from cadfallback.dispatch.calls.timeline import quoted, source, words_for
from cadfallback.dispatch.calls.undone_emergencies import effect_on_emergencies
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.delivery.receipts import RECEIPT, CallAcknowledged, Stage
from cadfallback.dispatch.derived.assignment_state import assignment_named
from cadfallback.dispatch.derived.unacknowledged import is_acknowledgment
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import SAFETY_FLAGS
from cadfallback.dispatch.model.changes import (
    CALL,
    UNIT,
    CallOpened,
    CallQueued,
    NoteAdded,
    UnitChecked,
    UnitKept,
    UnitReported,
    UnitSent,
)
from cadfallback.dispatch.model.records import Emergency
from cadfallback.errors import Refused
from cadfallback.log.changes import FieldsSet, HeldRuled, NoteStruck, TakenBack, TimeFixed
from cadfallback.log.event import Event, log_order
from cadfallback.log.history import History, value_set
from cadfallback.log.identity import instance_of
from cadfallback.log.policy import Erased, Undo
from cadfallback.wording import units_named

ENTERED_IN_ERROR: Final = "ENTERED IN ERROR"
_EVENTS_SEARCHED_FOR_THE_LAST_COMMAND: Final = 1000
_EVENTS_READ_FIRST: Final = 16
_MOST_NAMED: Final = 8
_UNDO_MS: Final = 30 * MINUTE_MS
_RULING: Final = (
    "Your last command was about held entries. To undo a rejection, use Set-up, Positions. "
    "To undo an acceptance, close or correct the call."
)


def take_back(context: Context, call_id: str, event_id: str) -> Outcome:
    """Takes back the whole command that made one line of a call's timeline."""
    with context.act():
        event, was = effective_event(context.call_history(call_id), event_id), context.call(call_id)
        outcome = _take_back_act(context, event)
        if event.by != context.agency.operator:
            check_priority_change(context, was.card.priority, context.call(call_id).card.priority)
        return outcome


def takes_back_more(context: Context, call_id: str, event_id: str) -> bool:
    """Whether taking back this line would also take back other entries, or close the call."""
    event = context.call_history(call_id).get(event_id)
    steps = _with_later_steps(context, context.journal.same_act(event))
    others = [one for one in steps if one.id != event_id]
    return (
        isinstance(event.change, CallOpened)
        or any(CALL in one.about or UNIT in one.about for one in others)
        or bool(_nouns(context, others))
    )


def take_back_as_seen(
    context: Context, operation: Callable[[Context], Outcome], receipt: str
) -> Outcome:
    """Takes something back, unless that would not give the receipt that was previewed."""
    with context.act():
        outcome = operation(context)
        if outcome.text != receipt:
            raise Refused(
                "stale-question", "Something else has been done since. Cancel, and try again."
            )
    return outcome


def take_back_last(context: Context) -> Outcome:
    """Takes back this operator's last command at this position; and then the one before.

    Of two windows or scripts in one data folder, each takes back its own first.
    """
    me = (
        context.agency.operator,
        context.position_code,
        context.agency.log.instance,
        context.drill,
    )
    with context.act():
        for event in _standing_entries(context):
            mine = (event.by, event.position, instance_of(event.writer), event.drill) == me
            if not (mine and abs(context.now() - event.entered_at) <= _UNDO_MS):
                continue
            if isinstance(event.change, HeldRuled):
                raise Refused("undo-of-ruling", _RULING)
            if isinstance(event.change, CallAcknowledged) and event.change.stage is Stage.PASSED:
                return _take_back_passing(context, event)
            if _is_dispatch_work(context, event):
                return _take_back_act(context, event)
    raise Refused(
        "nothing-to-undo",
        f"There is no command of yours from the last {_UNDO_MS // MINUTE_MS} minutes to take back. "
        "For an older one, select its line in the call's timeline, then Correct.",
    )


def _standing_entries(context: Context) -> Iterator[Event]:
    """Yields the latest events that were not taken back, and whose command took nothing back.

    This context's come first, and of them the newest.
    """
    withdrawn: set[str] = set()
    others: list[Event] = []
    for (writer, _), events in groupby(_latest(context), lambda event: (event.writer, event.act)):
        act, is_undoing = list(events), False
        for event in act:
            if isinstance(event.change, TakenBack) and event.id not in withdrawn:
                withdrawn.add(event.change.target)
                is_undoing = is_undoing or not isinstance(event.change, NoteStruck)
        standing = [] if is_undoing else [event for event in act if event.id not in withdrawn]
        if writer == context.writer:
            yield from standing
        else:
            others += standing
    yield from others


def _latest(context: Context) -> Iterator[Event]:
    """Yields the events that are searched, the newest first. The first few are usually enough."""
    yield from (newest := context.journal.latest(_EVENTS_READ_FIRST))
    yield from context.journal.latest(_EVENTS_SEARCHED_FOR_THE_LAST_COMMAND)[len(newest) :]


def _take_back_passing(context: Context, event: Event) -> Outcome:
    context.write_about(TakenBack(event.id), event.about, None)
    call = context.call(event.about[RECEIPT])
    return Outcome(f"Take back: {call.number} passed on by voice or on paper", call)


def _is_dispatch_work(context: Context, event: Event) -> bool:
    if CALL not in event.about:
        return (
            UNIT in event.about
            or bool(_nouns(context, [event]))
            or _is_one_roster_edit(context, event)
        )
    call = context.find_call(event.about[CALL])
    return call is not None and call.disposition != ENTERED_IN_ERROR


def _is_one_roster_edit(context: Context, event: Event) -> bool:
    """Whether it edits a row of the roster, or several together. An import is no command."""
    if isinstance(event.change, FieldsSet) and event.change.reason == EDITED_TOGETHER:
        return True
    is_first = event.seq == event.act and RosterUnit.topic in event.about
    return is_first and len(context.journal.same_act(event)) == 1


def _nouns(context: Context, events: Sequence[Event]) -> list[str]:
    """Names the records that the events wrote, each with its call if it belongs to one."""
    nouns, topics = [], {topic for event in events for topic in event.about}
    for topic, kind in context.agency.records.kinds.items():
        if topic in topics and isinstance(noun := kind.policy.undo, str):
            calls = (_call_of_record(context, event) for event in events if topic in event.about)
            numbers = ", ".join(dict.fromkeys(call.number for call in calls if call))
            nouns.append(f"{noun} ({numbers})" if numbers else noun)
    return nouns


def _call_of_record(context: Context, event: Event) -> Call | None:
    """Gives the call whose id is the key of the record that the event wrote, if there is one."""
    for topic, key in event.about.items():
        kind = context.agency.records.kinds.get(topic)
        if kind and kind.policy.erased is Erased.WITH_CALL:
            return context.find_call(key)
    return None


def _take_back_act(context: Context, one: Event) -> Outcome:
    # A command can reach across, as when a drill's call is made real. The other side stands.
    context.agency.require(Role.CALL_TAKER, "take a command back")
    act = context.journal.same_act(one)
    lasting = context.agency.records.kinds.topics(lambda policy: policy.undo is Undo.NEVER)
    events = [e for e in act if e.drill == context.drill and not lasting & e.about.keys()]
    if any(e.drill != context.drill for e in act) and any(
        isinstance(e.change, CallOpened) for e in events
    ):
        raise Refused(
            "moved-from-drill",
            "That call was moved here from a drill. If it is not real, close it.",
        )
    events = _part_to_take_back(context, one, events)
    _refuse_if_built_on(context, events)
    steps = _with_later_steps(context, events)
    told = [event for event in steps if CALL in event.about or UNIT in event.about]
    alarms = {event.about[Emergency.topic] for event in events if Emergency.topic in event.about}
    raised = context.rulebook().emergencies if alarms else []
    words = [
        *_nouns(context, [event for event in events if Emergency.topic not in event.about]),
        *(_words(context, event) for event in told[:_MOST_NAMED]),
        *[f"and {len(told) - _MOST_NAMED} more"] * (len(told) > _MOST_NAMED),
    ]
    edited = [event.about[RosterUnit.topic] for event in events if RosterUnit.topic in event.about]
    on_roster = f"the change to {units_named(edited or ['a unit'])} on the roster"
    text = "; ".join(words) or ("" if alarms else on_roster)
    opened = [event.about[CALL] for event in events if isinstance(event.change, CallOpened)]
    mistaken = [e for e in steps if not _is_the_card(e, opened)]
    if not opened and any(UNIT in event.about or trips.step_of(event) for event in mistaken):
        context.agency.require(Role.DISPATCHER, "take back a unit's status")
    names = {event.about[UNIT] for event in mistaken if UNIT in event.about}
    calls_before = {name: _call_count(context, name) for name in names}
    with trips.together(context, mistaken):
        for event in mistaken:
            context.write_about(TakenBack(event.id), event.about, None)
    # Taking back the answer to a conflict brings that conflict back.
    is_an_answer = any(isinstance(event.change, UnitKept) for event in events)
    for name in () if is_an_answer else names:
        if _call_count(context, name) > max(1, calls_before[name]):
            raise Refused(
                "unit-sent-since",
                f"{name} has been sent to another call since, and cannot be on both. "
                "Take that back first, or pull it with D!",
            )
    for call in (context.call(event.about[CALL]) for event in filter(is_a_merge, events)):
        text = f"the merge, so {lifecycle.describe(call)}, is a call of its own. {text}"
    for call_id in opened:
        _close_as_mistaken(context, call_id)
        text += (
            f". {context.call(call_id).card.summary} stays on record, closed as {ENTERED_IN_ERROR}"
        )
    if opened:
        times = {event.at for event in events if isinstance(event.change, CallOpened)}
        text = ". ".join((text, *narrow_outage(context, times, ENTERED_IN_ERROR)))
    shown = context.call(one.about[CALL]) if CALL in one.about else _call_of_record(context, one)
    if alarms and (effect := effect_on_emergencies(raised, context.rulebook(), alarms)):
        is_raised = bool(context.rulebook().emergencies)
        warning = "An emergency is still raised." if is_raised else "No emergency is raised now."
        return Outcome(f"{effect}. Take back: {text or 'the last word on it'}", shown, warning)
    parts = ["an officer emergency"] * bool(alarms) + [text] * bool(text)
    return Outcome(f"Take back: {'; '.join(parts)}", shown)


def _part_to_take_back(context: Context, one: Event, events: list[Event]) -> list[Event]:
    """Picks the part to take back of a command that sent a card and merged it: first the merge.

    A caller who was added to the wrong call still needs help.
    """
    merge = next(filter(is_a_merge, events), None)
    if merge is None:
        return events
    card = list(takewhile(lambda e: e.about.get(CALL) == merge.about[CALL], events))
    if not all(isinstance(event.change, FieldsSet | NoteAdded) for event in card):
        return events
    is_merged = merge.id not in context.call_history(merge.about[CALL]).withdrawn
    return card if one in card and not is_merged else events[len(card) :]


def _refuse_if_built_on(context: Context, events: Sequence[Event]) -> None:
    """Refuses to take back a command if a later entry would go with it unasked, and names it."""
    ids = {event.id for event in events}
    for event in (event for event in events if isinstance(event.change, UnitReported)):
        _refuse_if_repeated(context, event)
    for event in (event for event in events if CALL in event.about):
        history = context.call_history(event.about[CALL])
        if entries := [e for e in _built_on(context, history, event) if e.id not in ids]:
            raise Refused(
                "later-entries",
                f"That would undo later entries on {context.call(event.about[CALL]).short_number}: "
                f"{quoted(context, history, entries)}. Enter what is right now instead.",
            )


def _refuse_if_repeated(context: Context, report: Event) -> None:
    """Refuses to take back a status that a colleague's entry of a place has said again."""
    name = report.about.get(UNIT, "")
    for head in context.units.reports(context.drill, name).heads:
        said = head.report
        is_later = head.depth > report.depth and said.writer != report.writer
        if is_later and head.since == report.at and said.place and said.place.at > report.at:
            raise Refused(
                "later-entries",
                f"{name} has since said where it is, as entered {source(said)}. "
                "Enter the status that is right now instead.",
            )


def _built_on(context: Context, history: History, event: Event) -> list[Event]:
    """Lists a colleague's later entries that taking the event back would remove, or whose effect
    it would undo.
    """
    match event.change:
        case UnitSent(untold=untold):
            entries = history.having(assignment_named, event.id)
            # A crew that has been told of a merge is on its way to the other call.
            if untold and (told := history.having(is_acknowledgment, True)):
                entries = sorted((*entries, *told), key=log_order)
        case CallOpened() | CallQueued():
            later = history.unknown_to([event])
            entries = [e for e in later if not isinstance(e.change, TakenBack | TimeFixed)]
        case FieldsSet(values=values) if "priority" in values:
            edits, fields = history.of_kind(FieldsSet), (*SAFETY_FLAGS, "type")
            entries = [edit for edit in edits if any(value_set(edit, field) for field in fields)]
        case _:
            return []
    entries = [entry for entry in entries if not history.knew(event, entry)]
    if not isinstance(event.change, CallOpened):
        return [entry for entry in entries if not context.is_own(entry)]
    # What one's own merge brought is another caller's.
    is_from_a_merge = merge_test(context)
    return [entry for entry in entries if not context.is_own(entry) or is_from_a_merge(entry)]


def _is_the_card(event: Event, opened: Sequence[str]) -> bool:
    """Whether it is the card or narrative of one of those calls, which stay with its number."""
    return isinstance(event.change, CallOpened | NoteAdded) and event.about.get(CALL) in opened


def _close_as_mistaken(context: Context, call_id: str) -> None:
    call = context.call(call_id)
    if call.assignments or not call.is_open:
        raise Refused(
            "worked-on-since",
            f"{call.number} has been worked on since it was taken. Close it with a disposition.",
        )
    lifecycle.record_closing(
        context,
        call_id,
        ENTERED_IN_ERROR,
        None,
        untold=lifecycle.must_alert_of_closing(context, call),
    )


def _with_later_steps(context: Context, events: Sequence[Event]) -> list[Event]:
    """Adds the rest of each trip, which goes with a dispatch that is taken back."""
    found = {event.id: event for event in events}
    for sent in events:
        if isinstance(sent.change, UnitSent):
            history = context.call_history(sent.about[CALL])
            places = (
                e
                for e in history.having(assignment_named, sent.id)
                if isinstance(e.change, UnitChecked)
            )
            found |= {event.id: event for event in (*trips.steps_in(history, sent.id), *places)}
    return sorted(found.values(), key=log_order)


def _call_count(context: Context, name: str) -> int:
    unit = context.find_unit(name)
    return len({trip.call.id for trip in unit.trips}) if unit else 0


def _words(context: Context, event: Event) -> str:
    if CALL not in event.about:
        return words_for(context, History([event]), event)
    call_id = event.about[CALL]
    words = words_for(context, context.call_history(call_id), event)
    return f"{words} ({context.call(call_id).short_number})"
