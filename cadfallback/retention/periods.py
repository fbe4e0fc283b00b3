"""The time for which calls are kept, and the legal holds that keep them longer."""

from typing import Final

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.people import Role
from cadfallback.clock import DAY_MS, Instant
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.outages.outage import Outage
from cadfallback.retention.records import HoldLifted, LegalHold, Retention

FEWEST_DAYS: Final = 30
MOST_DAYS: Final = 36_500


def days_kept(agency: Agency) -> int:
    return max(FEWEST_DAYS, (agency.entry(Retention, "") or Retention("")).days)


def keep_for(agency: Agency, typed: str) -> Outcome:
    agency.require(Role.ADMINISTRATOR, "change how long calls are kept")
    digits = typed.strip().replace(",", "")
    if not (digits.isdecimal() and len(digits) < 7 and FEWEST_DAYS <= int(digits) <= MOST_DAYS):
        raise Refused(
            "retention-days", f"Give a number of days from {FEWEST_DAYS} to {MOST_DAYS:,}."
        )
    agency.save(Retention("", days=int(digits)))
    return Outcome(f"Keep each outage's calls for {int(digits):,} days")


def settled_at(context: Context, outage: Outage) -> Instant | None:
    """Gives when the outage's hand-back was closed, from which its calls' time is counted.

    A drill has nothing to hand back, and need only have ended.
    """
    closed_at = outage.closing.closed_at if outage.closing else None
    if outage.ended_at is None or (closed_at is None and not context.drill):
        return None
    return max(outage.ended_at, closed_at or 0)


def kept_until(context: Context, outage: Outage) -> Instant | None:
    at = settled_at(context, outage)
    return None if at is None else at + days_kept(context.agency) * DAY_MS


def holds_on(context: Context, outage: Outage) -> list[LegalHold]:
    agency = context.agency
    ours = (one for one in agency.records.all(LegalHold) if outage.has_activation(one.activation))
    return sorted((h for h in ours if not agency.entry(HoldLifted, h.key)), key=lambda h: h.at)


def place_hold(context: Context, outage: Outage, reason: str) -> Outcome:
    agency = context.agency
    agency.require(Role.SUPERVISOR, "place a legal hold")
    if not (reason := checked_text("reason", reason)):
        raise Refused("reason-needed", "Say what the hold is for, such as a case number.")
    hold = LegalHold(context.new_id(), activation=outage.activations[0].key, reason=reason)
    agency.save(replace(hold, by=agency.operator, at=context.now()))
    return Outcome(f"Place a legal hold on outage {outage.number}: {reason}")


def lift_holds(context: Context, outage: Outage) -> Outcome:
    context.agency.require(Role.ADMINISTRATOR, "lift a legal hold")
    with context.act():
        if not (holds := holds_on(context, outage)):
            raise Refused("no-legal-hold", f"Outage {outage.number} has no legal hold.")
        for hold in holds:
            context.agency.save(HoldLifted(hold.key))
    return Outcome(f"Lift the legal hold on outage {outage.number}")
