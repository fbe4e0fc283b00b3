"""Why an outage is running, on whose authority, and where the center is. No call waits for it."""

from itertools import groupby
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.activation import ensure_activation, open_activations
from cadfallback.dispatch.units.names import refuse_unit_or_call, unit_named
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.outages.outage import Outage, outages_of
from cadfallback.outages.records import Decision

USUAL_SITES: Final = ("Primary center", "Backup center")
USUAL_CAUSES: Final = (
    *("CAD failure", "Planned CAD work", "Power failure", "Telephone failure"),
    *("Evacuation", "Covering for a neighbor"),
)


class Situation(NamedTuple):
    decisions: list[Decision]
    """In the order in which they were made."""

    @property
    def cause(self) -> str:
        """Joins its causes. There can be several, as when power fails and the center leaves."""
        return "; ".join(dict.fromkeys(one.cause for one in self.decisions if not one.is_move))

    @property
    def sites(self) -> list[str]:
        return [site for site, _ in groupby(one.site for one in self.decisions if one.site)]

    @property
    def site(self) -> str:
        return "".join(self.sites[-1:])

    @property
    def authority(self) -> str:
        """Says who authorized the outage, each with their own cause where they differ.

        Whoever allowed a move did not declare it.
        """
        declared = [one for one in self.decisions if not one.is_move]
        if len(names := {one.authority for one in declared}) < 2:
            return "".join(names)
        return "; ".join(dict.fromkeys(f"{one.cause}: {one.authority}" for one in declared))


def situation_of(context: Context, outage: Outage | None) -> Situation:
    made = context.agency.records.all(Decision, context.drill) if outage else []
    ours = (one for one in made if outage and outage.has_activation(one.activation))
    return Situation(sorted(ours, key=lambda one: (one.turn, one.at, one.key)))


def running_outage(context: Context) -> Outage | None:
    return next(
        (one for one in outages_of(context.agency, context.drill) if one.ended_at is None), None
    )


def sites_used(context: Context) -> list[str]:
    earlier = sorted(context.agency.records.all(Decision), key=lambda one: -one.at)
    return list(dict.fromkeys((*(one.site for one in earlier if one.site), *USUAL_SITES)))


def declare(
    context: Context, cause: str, site: str = "", authorized_by: str = "", at: Instant | None = None
) -> Outcome:
    """Declares an outage.

    Any call-taker may: when nobody answers, or there is no time, the person on duty decides.
    """
    context.agency.require(Role.CALL_TAKER, "declare an outage")
    if not (cause := checked_text("cause", cause)):
        raise Refused("cause-needed", "Say why, such as: OUTAGE CAD failure")
    refuse_unit_or_call(
        context,
        cause,
        "the cause of an outage",
        "To declare one, say what failed: OUTAGE CAD failure",
        for_unit="To put it out of service, type OUT {}.",
    )
    refuse_unless_site(context, site)
    made = _decide(context, Decision("", cause=cause, site=site, authorized_by=authorized_by), at)
    where = f", at {made.site}" if made.site else ""
    what = "a drill" if context.drill else "an outage"
    return Outcome(f"Declare {what}: {cause}{where}, authorized by {made.authority}")


def record_move(
    context: Context,
    site: str,
    remark: str = "",
    authorized_by: str = "",
    at: Instant | None = None,
) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "record a move")
    if not site.strip():
        raise Refused("site-needed", "Say where to, such as: MOVE Backup center")
    refuse_unless_site(context, site)
    move = Decision("", is_move=True, cause=remark, site=site, authorized_by=authorized_by)
    made = _decide(context, move, at)
    return Outcome(f"Record a move to {made.site}, authorized by {made.authority}")


def refuse_unless_site(context: Context, typed: str) -> None:
    """Refuses a call's number, a unit's name, or text that starts with one: `E31 to Station 21`."""
    words = typed.replace(",", " ").split()
    starts = (" ".join(words[:count]) for count in (1, 2) if not typed.strip()[:1].isdigit())
    named = (
        one for one in starts if one[-1:].isdigit() and unit_named(context, one, or_shaped=False)
    )
    refuse_unit_or_call(
        context,
        next(named, typed),
        "a site of the center",
        "If the center has moved, name the site in full: MOVE Backup center",
        for_unit="To change its station, type UNIT {}; station=..",
        for_call="To change its address, type LOC {}; location.",
    )


def _decide(context: Context, typed: Decision, at: Instant | None) -> Decision:
    with context.act():
        at = context.now() if at is None else at
        ensure_activation(context.agency, context.drill, at)
        earlier = situation_of(context, running_outage(context)).decisions
        made = replace(
            typed,
            key=context.new_id(),
            activation=open_activations(context.agency, context.drill)[0].key,
            cause=checked_text("remark", typed.cause),
            site=checked_text("site", typed.site),
            authorized_by=checked_text("name", typed.authorized_by),
            at=at,
            by=context.agency.operator,
            turn=earlier[-1].turn + 1 if earlier else 1,
        )
        made = made if made.is_move else _added_to(earlier, made)
        context.save(made)
        if not made.is_move:
            _start_by(context, at)
    return made


def _added_to(earlier: list[Decision], made: Decision) -> Decision:
    """Merges a declaration into an earlier one with the same cause, if there is one."""
    for one in earlier:
        if not one.is_move and one.cause.casefold() == made.cause.casefold():
            site, authorized_by = made.site or one.site, made.authorized_by or one.authorized_by
            return replace(one, site=site, authorized_by=authorized_by, at=min(one.at, made.at))
    return made


def _start_by(context: Context, at: Instant) -> None:
    """Moves the outage's start back to `at`, but never into the outage before.

    CAD usually fails some time before the first card.
    """
    outage = running_outage(context)
    if outage and at < outage.started_at and outage.has(at):
        context.save(replace(outage.activations[0], started_at=at), ["started_at"])
