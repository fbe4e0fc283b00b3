"""Calls closed or merged by someone who had not heard everything."""

from collections.abc import Iterator
from functools import partial

from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.calls.merging import merge_calls
from cadfallback.dispatch.calls.timeline import quoted, source
from cadfallback.dispatch.calls.unfinished import UNFINISHED, close_unfinished
from cadfallback.dispatch.conflicts.dispatches import call_names, though_at_work
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of, named
from cadfallback.dispatch.derived.assignment_state import is_timed
from cadfallback.dispatch.derived.call_disputes import (
    Dispute,
    overruled_clearings,
    overruled_closing,
    rival_closings,
)
from cadfallback.dispatch.model.call import Call, DisputeKind
from cadfallback.dispatch.model.changes import CallClosed
from cadfallback.dispatch.model.unit import Trip
from cadfallback.log.event import Event
from cadfallback.wording import capitalized, listed


def closed_and_updated(context: Context) -> Iterator[Conflict]:
    """Finds the calls that were closed at one position and added to at another.

    Two calls that were merged into each other are one conflict.
    """
    disputed = {
        call.id: call for call in context.calls.disputed(context.drill, DisputeKind.CLOSING)
    }
    disputes = {
        call.id: dispute
        for call in disputed.values()
        for dispute in overruled_closing(context.call_history(call.id), call)
    }
    targets = {key: _closed(dispute.done).merged_into for key, dispute in disputes.items()}
    for key, dispute in disputes.items():
        call, other = disputed[key], targets[key]
        if other == key or targets.get(other) != key:
            yield _overruled(context, call, dispute)
        elif call.number < disputed[other].number:
            yield _crossed(call, dispute.done, disputed[other], disputes[other].done)


def _overruled(context: Context, call: Call, dispute: Dispute) -> Conflict:
    kind, closed = "closed-and-updated", _closed(dispute.done)
    units = _units(call)
    survivor = _survivor(context, call, closed)
    if survivor is not None and survivor.is_open:
        label = f"Merge it into {survivor.short_number}"
        end = Resolution(label, partial(_merge, duplicate=call, survivor=survivor))
    else:
        ending = "mark {} unknown" if closed.disposition in UNFINISHED else "clear {}"
        clearing = f", and {ending.format(listed(units))}" if units else ""
        if closed.disposition not in UNFINISHED:
            clearing += though_at_work(Trip(call, one) for one in call.open_assignments)
        close = partial(_close, call=call, disposition=closed.disposition)
        end = Resolution(f"Close it {_as(closed.disposition)}{clearing}", close)
    text = (
        f"{named(call)} was {_ending(context, closed)} {source(dispute.done)}, "
        f"who had not seen {quoted(context, context.call_history(call.id), dispute.unheard)}."
    )
    copied = survivor and f"{survivor.short_number} keeps what the merge gave it. Check its card."
    keep = Resolution(
        f"Keep {call.short_number} open", partial(_keep_open, kept=(call,), warning=copied or "")
    )
    is_unmergeable = survivor and survivor.is_open and survivor.card.partner != call.card.partner
    choices = (keep,) if is_unmergeable else (keep, end)
    return Conflict(key_of(kind, call.id), kind, text, (call,), units, choices)


def _crossed(one: Call, its_merge: Event, other: Call, other_merge: Event) -> Conflict:
    kind, (first, second) = "merged-into-each-other", call_names([one, other])
    text = (
        f"{named(one)} was merged into {named(other)} {source(its_merge)}, "
        f"and the other way round {source(other_merge)}."
    )
    merges = (
        Resolution(f"Merge {second} into {first}", partial(_merge, duplicate=other, survivor=one)),
        Resolution(f"Merge {first} into {second}", partial(_merge, duplicate=one, survivor=other)),
    )
    keep = Resolution("Keep both open", partial(_keep_open, kept=(one, other)))
    choices = (*merges, keep) if one.card.partner == other.card.partner else (keep,)
    key = key_of(kind, *sorted((one.id, other.id)))
    return Conflict(key, kind, text, (one, other), _units(one, other), choices)


def _keep_open(context: Context, kept: tuple[Call, ...], warning: str = "") -> Outcome:
    for call in kept:
        cleared = overruled_clearings(context.call_history(call.id), call)
        lifecycle.keep_open(context, call.id)
        trips.keep(context, *(Trip(call, a) for a in call.open_assignments if a.id in cleared))
    return Outcome(
        f"Keep {listed(call.number for call in kept)} open", context.call(kept[0].id), warning
    )


def _merge(context: Context, duplicate: Call, survivor: Call) -> Outcome:
    """Merges them in full.

    That writes on the survivor, so a concurrent closing cannot hide both.
    """
    if DisputeKind.CLOSING in survivor.disputes:
        _keep_open(context, (survivor,))
    return merge_calls(context, duplicate.id, survivor.id)


def _close(context: Context, call: Call, disposition: str) -> Outcome:
    """Closes the call.

    Unlike CLOSE it needs no disposition, since a replayed closing may have had none.
    """
    if disposition in UNFINISHED:
        close_unfinished(context, call, disposition)
    else:
        leaving = [Trip(call, assignment) for assignment in call.open_assignments]
        trips.finish_all(context, leaving, None, is_unasked=True)
        lifecycle.record_closing(context, call.id, disposition, None)
    return Outcome(f"Close {lifecycle.describe(call)}, {_as(disposition)}", context.call(call.id))


def merged_into_missing_calls(context: Context) -> Iterator[Conflict]:
    kind = "merged-into-missing-call"
    for call in context.calls.disputed(context.drill, DisputeKind.SURVIVOR):
        text = f"{named(call)} was merged into a call that is not here. Neither is on the board."
        close = partial(_close, call=call, disposition=call.disposition)
        choices = (
            Resolution(
                f"Reopen {call.short_number}", partial(lifecycle.reopen_call, call_id=call.id)
            ),
            Resolution("Leave it closed", close),
        )
        yield Conflict(key_of(kind, call.id), kind, text, (call,), (), choices)


def closed_twice(context: Context) -> Iterator[Conflict]:
    kind = "closed-twice"
    for call in context.calls.disputed(context.drill, DisputeKind.DISPOSITION):
        closings = rival_closings(context.call_history(call.id), call)
        endings = [(_ending(context, _closed(event)), event) for event in closings]
        text = f"{named(call)} was {listed(f'{how} {source(event)}' for how, event in endings)}."
        choices = tuple(
            Resolution(capitalized(how), partial(_close_again, call=call, closing=event))
            for how, event in endings
        )
        yield Conflict(key_of(kind, call.id), kind, text, (call,), (), choices)


def _close_again(context: Context, call: Call, closing: Event) -> Outcome:
    """Closes the call at the time of the closing chosen, so that settling it does not make the call
    longer.
    """
    history, closed = context.call_history(call.id), _closed(closing)
    lifecycle.record_closing(
        context,
        call.id,
        closed.disposition,
        history.time_of(closing),
        merged_into=closed.merged_into,
        untimed=not is_timed(history, closing),
    )
    return Outcome(f"Record {call.number} as {_ending(context, closed)}", context.call(call.id))


def _closed(event: Event) -> CallClosed:
    assert isinstance(event.change, CallClosed)
    return event.change


def _survivor(context: Context, call: Call, closed: CallClosed) -> Call | None:
    if context.find_call(closed.merged_into) is None:
        return None
    survivor = lifecycle.surviving_call(context, closed.merged_into)
    return None if survivor.id == call.id else survivor


def _ending(context: Context, closed: CallClosed) -> str:
    if survivor := context.find_call(closed.merged_into):
        return f"merged into {survivor.short_number}"
    return f"closed {_as(closed.disposition)}"


def _as(disposition: str) -> str:
    return f"as {disposition}" if disposition else "with no disposition"


def _units(*some: Call) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for call in some for name in call.unit_names))
