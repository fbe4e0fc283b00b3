"""Holding kinds of calls, on the watch commander's order."""

import re
from collections.abc import Iterable
from functools import cache

from cadfallback.agency.entries import CallType, list_code
from cadfallback.agency.people import Role
from cadfallback.dispatch.calls.marking import supervisor_meant
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.records import Hold
from cadfallback.errors import Refused
from cadfallback.wording import counted, listed


def kind_text(key: str) -> str:
    return f"priority {key[1]}" if re.fullmatch("P[1-9]", key) else key


def hold_kinds(context: Context, typed: str, commander: str) -> Outcome:
    context.agency.require(Role.DISPATCHER, "hold kinds of calls")
    with context.act():
        kinds, rulebook = _kinds(context, typed), context.rulebook()
        cards = (Card(disciplines=rulebook.call_type(kind).disciplines) for kind in kinds)
        commander = supervisor_meant(context, commander, *cards)
        for kind in kinds:
            context.save(Hold(kind, ordered_by=commander, at=context.now()))
        text = f"Hold {_named(kinds)} calls, on the order of {commander}"
        return Outcome(f"{text}. {len(_held(context))} waiting", None, _never_held(context, kinds))


def end_holds(context: Context, typed: str) -> Outcome:
    """Ends the holds that are named, or else all of them."""
    context.agency.require(Role.DISPATCHER, "end a hold")
    with context.act():
        in_force = [hold.key for hold in context.rulebook().recorded(Hold)]
        if not in_force:
            raise Refused(
                "nothing-held", "No kind of call is held. For one held call: RELEASE call"
            )
        kinds = _kinds(context, typed, in_force) if typed.strip() else in_force
        if others := [kind for kind in kinds if kind not in in_force]:
            raise Refused(
                "no-such-hold", f"There is no hold on {_named(others)}, only on {_named(in_force)}."
            )
        before = _held(context)
        for kind in kinds:
            context.remove(Hold, kind)
        still_held = list(filter(context.rulebook().hold_on, before))
        freed = counted(len(before) - len(still_held), "call")
        return Outcome(f"End the hold on {_named(kinds)}, and return {freed} to pending")


def _held(context: Context) -> list[Call]:
    return list(filter(context.rulebook().hold_on, context.calls.open(context.drill)))


def _named(kinds: Iterable[str]) -> str:
    return listed(map(kind_text, kinds))


def _kinds(context: Context, typed: str, known: Iterable[str] = ()) -> list[str]:
    """Reads the typed types and priorities. Words are split only if together they are no type."""

    @cache
    def unlisted() -> set[str]:
        return {*known, *(call.card.type.upper() for call in context.calls.open(context.drill))}

    def kind(text: str) -> str | None:
        entry = context.agency.listed(CallType, text)
        level = re.fullmatch("(?:P|PRIORITY )?([1-9])", text)
        if entry is None and level and int(level[1]) in context.agency.priorities:
            return f"P{level[1]}"
        return entry.key if entry else text if text in unlisted() else None

    kinds: list[str] = []
    for part in filter(None, map(list_code, typed.split(","))):
        found = [whole] if (whole := kind(part)) else list(map(kind, part.split()))
        if not all(found):
            raise Refused(
                "not-a-kind-of-call",
                f"{part[:40]} is neither a call type nor a priority, such as P3.",
            )
        kinds += filter(None, found)
    if not kinds:
        raise Refused("kinds-needed", "Name the call types or the priorities, with commas between.")
    return list(dict.fromkeys(kinds))


def _never_held(context: Context, kinds: list[str]) -> str:
    rulebook = context.rulebook()
    urgent = {level for level in context.agency.priorities if rulebook.level(level).is_urgent}
    keys = {f"P{level}" for level in urgent}
    is_urgent = any(kind in keys or rulebook.call_type(kind).priority in urgent for kind in kinds)
    return "Urgent calls are not held." if is_urgent else ""
