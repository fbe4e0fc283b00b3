"""Puts back an outage's start or end, when the card that moved it is taken back."""

from collections.abc import Iterator

from msgspec.structs import replace

from cadfallback.clock import Instant
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.activation import Activation
from cadfallback.dispatch.model.changes import CallOpened
from cadfallback.log.changes import TakenBack
from cadfallback.log.event import Event
from cadfallback.log.history import value_set


def narrow_outage(context: Context, times: set[Instant], void: str) -> Iterator[str]:
    """Moves a start or an end that a card put at one of these times, and says where to.

    It goes back as far as the other calls allow. Those with the disposition `void` do not count.
    """
    what = "drill" if context.drill else "outage"
    for activation in context.agency.records.all(Activation, context.drill):
        for field, verb, outermost in (("started_at", "starts", min), ("ended_at", "ends", max)):
            moved_to = getattr(activation, field)
            if moved_to not in times or (own := _own_time(context, activation, field)) is None:
                continue
            between = range(min(own, moved_to), max(own, moved_to) + 1)
            calls = context.calls.every(context.drill, between)
            at = outermost([own, *(c.received_at for c in calls if c.disposition != void)])
            if context.save(replace(activation, **{field: at}), [field]):
                yield f"The {what} now {verb} at {context.minute_text(at)}"


def _own_time(context: Context, activation: Activation, field: str) -> Instant | None:
    """Gives the start or end that the activation would have if no card had moved it."""
    events = reversed(context.history(Activation.topic, activation.key).effective)
    setters = (event for event in events if value_set(event, field) is not None)
    return next((value_set(e, field) for e in setters if not _is_a_cards_move(context, e)), None)


def _is_a_cards_move(context: Context, event: Event) -> bool:
    """Whether it changed an existing activation as a card was keyed or taken back."""
    is_new = value_set(event, "removed") is not None
    act = context.journal.same_act(event)
    return not is_new and any(isinstance(one.change, CallOpened | TakenBack) for one in act)
