"""Starting and ending covering for a partner, and recording what it is told."""

from msgspec.structs import replace

from cadfallback.agency.agreements import Agreement, agreement_with, agreements_of, partner_meant
from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls.partner_cards import covering_for
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.activation import ensure_activation
from cadfallback.dispatch.model.records import (
    DECLINED,
    DIVERSION,
    Covering,
    condition_named,
    in_force,
)
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.partners import relay
from cadfallback.partners.records import DISCLOSURE, NORMAL, STAFF, PartnerNotice, unanswered
from cadfallback.wording import counted, listed


def known_partners(context: Context) -> list[Agreement]:
    """Lists the partners, including any that was covered for and has no agreement now."""
    listed_keys = (one.key for one in agreements_of(context.agency))
    keys = {*listed_keys, *(covering.partner for covering in context.rulebook().recorded(Covering))}
    return [agreement_with(context.agency, key) for key in sorted(keys)]


def partner_named(context: Context, typed: str) -> Agreement:
    """Finds a partner. A blank means the only one being covered, or the only one there is."""
    every, coverings = agreements_of(context.agency), context.rulebook().recorded(Covering)
    if (key := typed.strip().upper()) in {covering.partner for covering in coverings}:
        return agreement_with(context.agency, key)
    if not key and len(keys := list(in_force(coverings)) or [one.key for one in every]) == 1:
        return agreement_with(context.agency, keys[0])
    if found := partner_meant(context.agency, typed):
        return found
    if not every:
        raise Refused(
            "no-agreement", "There is no agreement with another center. Add one in Plans, Partners."
        )
    raise Refused("which-partner", f"Say which partner: {', '.join(one.key for one in every)}.")


def start_covering(
    context: Context, partner: str, condition: str = "", remark: str = "", at: Instant | None = None
) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "record word with a partner")
    condition = condition_named(condition) or DIVERSION
    with context.act():
        agreement = partner_named(context, partner)
        _begin(context, agreement, condition, remark, at)
    return Outcome(f"Start covering for {agreement.title}: {condition}")


def decline(context: Context, partner: str, reason: str, at: Instant | None = None) -> Outcome:
    """Records that we decline a partner's calls. One that comes anyway is still taken."""
    context.agency.require(Role.CALL_TAKER, "record word with a partner")
    if not reason.strip():
        raise Refused("reason-needed", "Say what our own emergency is, and who was told.")
    with context.act():
        agreement = partner_named(context, partner)
        _begin(context, agreement, DECLINED, reason, at)
        return Outcome(
            f"Decline the calls of {agreement.title}", None, _waiting(context, agreement)
        )


def end_covering(context: Context, partner: str, at: Instant | None = None) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "record word with a partner")
    with context.act():
        agreement = partner_named(context, partner)
        if (covering := covering_for(context, agreement.key)) is None:
            raise Refused("not-covering", f"We are not covering for {agreement.title}.")
        _end(context, agreement, at)
        what = "declining the calls of" if covering.is_declined else "covering for"
        return Outcome(f"Stop {what} {agreement.title}", None, _waiting(context, agreement))


def end_all_coverings(context: Context, at: Instant) -> None:
    for key in in_force(context.rulebook().recorded(Covering)):
        _end(context, agreement_with(context.agency, key), at)


def ask_for_staff(
    context: Context, partner: str, answer: str, at: Instant | None = None
) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "record word with a partner")
    with context.act():
        agreement = partner_named(context, partner)
        running = [one for one in _coverings(context, agreement) if one.ended_at is None]
        if all(one.is_declined for one in running):
            raise Refused("not-covering", f"We are not covering for {agreement.title}.")
        keys = tuple(one.key for one in running)
        notice = PartnerNotice("", partner=agreement.key, kind=STAFF, text=answer, spells=keys)
        _give(context, notice, at, "Say who was asked, and what they said.")
    return Outcome(f"Record that {agreement.title} was asked to send staff")


def return_to_normal(
    context: Context, partner: str, told: str, at: Instant | None = None
) -> Outcome:
    """Records that the partner was told of the return to normal, and ends any covering."""
    context.agency.require(Role.CALL_TAKER, "record word with a partner")
    with context.act():
        agreement = partner_named(context, partner)
        _end(context, agreement, at)
        owed = unanswered(
            _coverings(context, agreement), context.rulebook().recorded(PartnerNotice), NORMAL
        )
        keys = tuple(one.key for one in owed)
        notice = PartnerNotice("", partner=agreement.key, kind=NORMAL, text=told, spells=keys)
        _give(context, notice, at, "Say who was told, and how.")
        text = f"Record that {agreement.title} was told of the return to normal"
        return Outcome(text, None, _waiting(context, agreement))


def record_disclosure(
    context: Context, call_id: str, text: str, at: Instant | None = None
) -> Outcome:
    context.agency.require(Role.SUPERVISOR, "record a disclosure")
    with context.act():
        call = relay.partners_call(context, call_id)
        notice = PartnerNotice(
            "", partner=call.card.partner, kind=DISCLOSURE, text=text, call=call.id
        )
        _give(context, notice, at, "Say to whom it was disclosed, and what compelled it.")
        title = agreement_with(context.agency, call.card.partner).title
    text = f"Record written notice to {title} that {call.number} was disclosed"
    return Outcome(text, None, "Print it from Plans, Partners.")


def _coverings(context: Context, agreement: Agreement) -> list[Covering]:
    return [one for one in context.rulebook().recorded(Covering) if one.partner == agreement.key]


def _begin(
    context: Context, agreement: Agreement, condition: str, remark: str, at: Instant | None
) -> None:
    if (covering := covering_for(context, agreement.key)) and covering.condition == condition:
        since = context.minute_text(covering.started_at)
        raise Refused(
            "already-recorded",
            f"That is on record already: {agreement.key}, {condition} since {since}.",
        )
    at = context.now() if at is None else at
    _end(context, agreement, at)
    ensure_activation(context.agency, context.drill, at)
    context.save(
        Covering(
            context.new_id(),
            partner=agreement.key,
            condition=condition,
            remark=checked_text("remark", remark),
            started_at=at,
            by=context.agency.operator,
        )
    )


def _end(context: Context, agreement: Agreement, at: Instant | None) -> None:
    """Ends every running covering for the partner, since two positions may each have begun one."""
    for covering in _coverings(context, agreement):
        if covering.ended_at is None:
            ended_at = max(covering.started_at, context.now() if at is None else at)
            context.save(replace(covering, ended_at=ended_at), ["ended_at"])


def _give(context: Context, notice: PartnerNotice, at: Instant | None, if_blank: str) -> None:
    if not (text := checked_text("notice", notice.text)):
        raise Refused("text-missing", if_blank)
    at, by = context.now() if at is None else at, context.agency.operator
    context.save(replace(notice, key=context.new_id(), text=text, at=at, by=by))


def _waiting(context: Context, agreement: Agreement) -> str:
    queue = relay.queue_of(context.calls.open(context.drill))
    if numbers := [call.short_number for call in queue if call.card.partner == agreement.key]:
        return f"{counted(len(numbers), 'call')} still in the relay queue: {listed(numbers[:5])}."
    return ""
