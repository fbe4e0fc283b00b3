"""Entries from an untrusted position, or without the role, for an administrator to rule on."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Final

from cadfallback.agency.positions import rule_on_held
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of
from cadfallback.dispatch.model.call import Call
from cadfallback.log.changes import ERASURE, is_about_trust
from cadfallback.log.event import Event
from cadfallback.rulings.entries import described, groups_by_position, origin

HELD: Final = "held"


def held_entries(context: Context) -> Iterator[Conflict]:
    """Yields a conflict for each held call, and one for each command that is about no call."""
    held = context.agency.log.admission.awaiting_ruling(context.agency.log.membership)
    for position, groups in groups_by_position(context, held).items():
        # Letting someone in, shutting one out, or erasing is never part of accepting everything.
        everyday = [some for some in groups.values() if not any(map(_is_weighty, some))]
        count = len(everyday)
        for_all = _choices(list(chain(*everyday)), f" all {count}", f"all {count} that were held")
        for name, some in groups.items():
            text, calls = described(context, some)
            choices = _choices(some, "", calls[0].number if calls else "the held entry")
            if everyday[1:] and not any(map(_is_weighty, some)):
                choices += for_all
            text = f"Held from {origin(context, position, some[0])}: {text}."
            key = key_of(HELD, position.hex(), name)
            is_waiting = any(call.is_open and not context.find_call(call.id) for call in calls)
            yield Conflict(key, HELD, text, calls, (), tuple(choices), is_pressing=is_waiting)


def held_calls(context: Context) -> list[Call]:
    """Lists the calls that are on no board and in no record until someone rules on them."""
    calls = (call for held in held_entries(context) for call in held.calls)
    return [call for call in calls if not context.find_call(call.id)]


def _is_weighty(event: Event) -> bool:
    return is_about_trust(event) or ERASURE in event.about


def _choices(events: Sequence[Event], which: str, name: str) -> list[Resolution]:
    rule = partial(_rule, ids=[event.id for event in events], name=name)
    return [
        Resolution(f"Accept{which}", partial(rule, accepted=True)),
        Resolution(f"Reject{which}", partial(rule, accepted=False)),
    ]


def _rule(context: Context, ids: Sequence[str], name: str, accepted: bool) -> Outcome:
    rule_on_held(context.agency, ids, accepted=accepted)
    if accepted:
        return Outcome(f"Accept {name}, at every position")
    return Outcome(f"Reject {name}", warning="Set-up, Positions can bring it back.")
