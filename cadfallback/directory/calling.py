"""What attempts and the staff recall share: whom a typed name means, and which outage it is in."""

from collections.abc import Sequence
from typing import Final, TypeVar

from msgspec.structs import replace

from cadfallback.clock import HOUR_MS, Instant
from cadfallback.directory.contacts import fitting, starts_words
from cadfallback.directory.records import Contact, PhoneCall
from cadfallback.dispatch.context import Context
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.outages.declaring import running_outage
from cadfallback.outages.outage import Outage, outages_of
from cadfallback.side_desks.records import next_turn
from cadfallback.wording import listed, plain

# The chain is called before an outage is declared, and the partners after it has ended.
_MARGIN_MS: Final = 4 * HOUR_MS
_NO_OUTAGE: Final = "-"
_MOST_NAMED: Final = 4

C = TypeVar("C", bound=PhoneCall)


def made_in(context: Context, kind: type[C], outage: Outage | None) -> list[C]:
    """Lists an outage's calls of that kind, in order.

    With no outage it lists those of the last few hours, which would join one declared now.
    """
    records, outages = context.agency.records, outages_of(context.agency, context.drill)
    loose = records.starting(kind, f"{_NO_OUTAGE}.", context.drill)
    if outage is None:
        ends = (one.ended_at for one in outages if one.ended_at is not None)
        since = max([context.now() - _MARGIN_MS, *ends])
        found = [one for one in loose if one.at >= since]
    else:
        found = [one for one in loose if _outage_near(outages, one.at) == outage.number]
        for activation in outage.activations:
            found += records.starting(kind, f"{activation.key}.", context.drill)
    return sorted(found, key=lambda one: (_is_after(one, outage), one.turn, one.at, one.key))


def made_now(context: Context, kind: type[C]) -> list[C]:
    return made_in(context, kind, running_outage(context))


def write_call(context: Context, typed: C, contact: Contact, at: Instant | None) -> C:
    """Saves a call, without starting an outage. One entered late is ordered by its time."""
    outage = running_outage(context)
    earlier = made_in(context, type(typed), outage)
    if at is None:
        at, turn = context.now(), next_turn(one.turn for one in earlier)
    else:
        turn = max((one.turn for one in earlier if one.at <= at), default=0)
    made = replace(
        typed,
        key=f"{outage.activations[0].key if outage else _NO_OUTAGE}.{context.new_id()}",
        contact=contact.key,
        name=contact.name,
        title=contact.title or contact.role,
        remark=checked_text("remark", typed.remark),
        at=at,
        by=context.agency.operator,
        turn=turn,
    )
    context.save(made)
    return made


def contact_meant(contacts: Sequence[Contact], typed: str) -> Contact:
    """Finds a contact by a name, a title or the start of either. One not listed has no key."""
    typed = " ".join(checked_text("name", typed).split())
    if not (phrase := plain(typed)):
        raise Refused("contact-needed", "Say who: a name or a title, or the start of one.")
    found = (
        [one for one in contacts if phrase == plain(one.label)]
        or [one for one in contacts if phrase == plain(one.name)]
        or [one for one in contacts if phrase == plain(one.title)]
        or fitting(contacts, typed)
        or [one for one in contacts if starts_words(phrase.split(), one.label)]
    )
    if found[1:]:
        names = [one.label for one in found[:_MOST_NAMED]]
        names += [f"{len(found) - _MOST_NAMED:,} more"] * (len(found) > _MOST_NAMED)
        raise Refused(
            "ambiguous-contact", f"'{typed[:40]}' fits {listed(names)}. Type more of the name."
        )
    return found[0] if found else Contact("", name=typed)


def unlisted_warning(contact: Contact) -> str:
    return "" if contact.key else f"{contact.name} is not in the directory."


def _outage_near(outages: Sequence[Outage], at: Instant) -> int | None:
    """Gives the number of the outage that the time fell in, led up to, or else followed."""
    for outage in outages:
        if outage.ended_at is None or at < outage.ended_at:
            if at >= outage.started_at - _MARGIN_MS:
                return outage.number
            break
    ended = (one for one in reversed(outages) if one.ended_at is not None)
    return next((one.number for one in ended if 0 <= at - (one.ended_at or 0) <= _MARGIN_MS), None)


def _is_after(made: PhoneCall, outage: Outage | None) -> bool:
    """Tells whether a call came after the outage's end, at which the turns start again."""
    has_ended = outage is not None and outage.ended_at is not None and made.at >= outage.ended_at
    return has_ended and made.key.startswith(f"{_NO_OUTAGE}.")
