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
from cadfallback.log.steps import in_steps
from cadfallback.rulings.entries import described, groups_by_position, origin

HELD: Final = "held"

_GROUPS_ACCEPTED_AT_ONCE: Final = 10


def held_entries(context: Context) -> Iterator[Conflict]:
    """Yields a conflict for each held call, and one for each command that is about no call."""
    held = context.agency.log.admission.awaiting_ruling(context.agency.log.membership)
    for position, groups in groups_by_position(context, held).items():
        # Letting someone in, shutting one out, or erasing is never part of accepting everything.
        everyday = [some for some in groups.values() if not any(map(_is_weighty, some))]
        count = len(everyday)
        for_all = _choices(everyday, f" all {count}", f"all {count} that were held")
        for name, some in groups.items():
            text, calls = described(context, some)
            choices = _choices([some], "", calls[0].number if calls else "the held entry")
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


def _choices(groups: Sequence[Sequence[Event]], which: str, name: str) -> list[Resolution]:
    ids = [[event.id for event in events] for events in groups]
    return [
        Resolution(f"Accept{which}", partial(_accept, ids=ids, name=name)),
        Resolution(f"Reject{which}", partial(_reject, ids=ids, name=name)),
    ]


def _accept(context: Context, ids: Sequence[Sequence[str]], name: str) -> Outcome:
    """Accepts a few calls to a ruling, since each is derived in the ruling's transaction."""

    def accept_from(start: int) -> None:
        some = ids[start : start + _GROUPS_ACCEPTED_AT_ONCE]
        rule_on_held(context.agency, list(chain(*some)), accepted=True)

    in_steps(context.agency.log, range(0, len(ids), _GROUPS_ACCEPTED_AT_ONCE), accept_from)
    return Outcome(f"Accept {name}, at every position")


def _reject(context: Context, ids: Sequence[Sequence[str]], name: str) -> Outcome:
    rule_on_held(context.agency, list(chain(*ids)), accepted=False)
    return Outcome(f"Reject {name}", warning="Set-up, Positions can bring it back.")
