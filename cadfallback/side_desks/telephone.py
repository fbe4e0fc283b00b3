"""Reports taken by telephone: which calls may be, their queue, and when each is due."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Final

from cadfallback.agency.entries import list_code
from cadfallback.agency.people import Role
from cadfallback.clock import MINUTE_MS, Instant, instant_of, local
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.agencies import agency_of_position
from cadfallback.dispatch.calls.marking import supervisor_meant
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.involved.reports import number_for, record_number
from cadfallback.dispatch.model.call import Call, TelephoneReport
from cadfallback.errors import Refused
from cadfallback.side_desks.records import desk_rules
from cadfallback.side_desks.report_numbers import issue_number
from cadfallback.wording import listed

_REASON: Final = "telephone report"


def queue_of(open_calls: Iterable[Call]) -> list[tuple[Call, TelephoneReport]]:
    """Lists the telephone reports in the order in which they are to be called."""
    queue = [(call, call.telephone) for call in open_calls if call.telephone]
    return sorted(queue, key=lambda pair: (pair[1].call_back_at or pair[1].due_at, pair[0].number))


def why_never(context: Context, call: Call) -> str:
    """Says why not even a supervisor can allow a telephone report, or gives a blank."""
    card, number = call.card, call.short_number
    if card.partner:
        return f"{number} is for {card.partner}. Pass it on."
    if card.safety:
        return f"{number} needs an officer: its card says {listed(card.safety).lower()}."
    if context.rulebook().is_urgent(card):
        return f"{number} needs an officer: it is priority {card.priority}."
    if call.priority_unset:
        return f"Nobody has said how urgent {number} is. First: PRI {number} level"
    if card.is_of_kind(desk_rules(context.agency).barred_words):
        return f"{number} needs an officer: {card.type} is never taken by telephone."
    return ""


def needs_supervisor(context: Context, call: Call) -> bool:
    allowed = map(list_code, desk_rules(context.agency).telephone_types)
    return call.telephone is None and list_code(call.card.type) not in allowed


def check_eligible(context: Context, call: Call, unmet: Sequence[str], supervisor: str) -> None:
    """Refuses a report with a condition `unmet`, or without a supervisor where it needs one."""
    if unmet:
        raise Refused(
            "not-eligible", f"Not ticked: “{unmet[0]}”. If it is not true, an officer must go."
        )
    if needs_supervisor(context, call) and not supervisor:
        raise Refused("supervisor-needed", "Name the supervisor who allows it.")


def queue_report(
    context: Context,
    call_id: str,
    call_back_at: Instant | None = None,
    supervisor: str | None = None,
) -> Outcome:
    """Queues a call for a telephone report, or moves its time to call back.

    Whoever asks confirms that every condition holds. A `supervisor` allows any type that is not
    barred. A blank one is whoever is in charge.
    """
    context.agency.require(Role.CALL_TAKER, "queue a telephone report")
    with context.act():
        call, rules, now = (
            lifecycle.open_call(context, call_id),
            desk_rules(context.agency),
            context.now(),
        )
        if refusal := why_never(context, call):
            raise Refused("not-for-telephone", refusal)
        allowed_by = _allowed_by(context, call, supervisor)
        shift_end = _end_of_shift(context, now)
        if call_back_at is None:
            usual = now + rules.call_back_minutes * MINUTE_MS
            call_back_at = usual if usual < shift_end else now
        due_at = _end_of_shift(context, max(now, call_back_at))
        warnings = ["That is after this shift, so it falls to a later one."] * (due_at > shift_end)
        if call.telephone and call.telephone.due_at > call_back_at:
            due_at = min(due_at, call.telephone.due_at)
        if not call.card.caller_phone:
            warnings.append(f"There is no number to call: SET {call.short_number}; phone=")
        rulebook = context.rulebook()
        urgent = tuple(n for n in context.agency.priorities if rulebook.level(n).is_urgent)
        report = TelephoneReport(due_at, call_back_at, allowed_by, urgent, rules.barred_words)
        held = lifecycle.hold_call(context, call_id, _REASON, telephone=report).call
    text = (
        f"Queue {lifecycle.describe(call)} for a telephone report, all conditions met. "
        f"Call back at {context.minute_text(call_back_at)}, due by {context.minute_text(due_at)}"
    )
    return Outcome(text, held, " ".join(warnings))


def _allowed_by(context: Context, call: Call, supervisor: str | None) -> str:
    """Gives the supervisor who allows the call's type, or a blank for a type on the list."""
    if not needs_supervisor(context, call):
        return call.telephone.allowed_by if call.telephone else ""
    if supervisor is None:
        raise Refused(
            "type-not-eligible",
            f"{call.card.type or 'A call with no type'} is not on the list for telephone "
            f"reports. If a supervisor allows it: TELE! {call.short_number}",
        )
    return supervisor_meant(context, supervisor, call.card)


def finish_report(context: Context, call_id: str, number: str = "") -> Outcome:
    """Closes the call under the number given, or its own, or else this position's next."""
    context.agency.require(Role.CALL_TAKER, "finish a telephone report")
    with context.act():
        call, warning = lifecycle.open_call(context, call_id), ""
        if call.open_assignments:
            raise Refused(
                "has-units", f"{call.number} has a unit on it. Clear the unit with a disposition."
            )
        if number := number.strip():
            record_number(context, call_id, number, None)
        elif not (number := number_for(call, agency_of_position(context))):
            issued = issue_number(context, call_id)
            number, warning = context.call(call_id).card.report_number, issued.warning
        closed = lifecycle.close_call(
            context, call_id, desk_rules(context.agency).report_disposition
        )
    return Outcome(f"{closed.text}, with report number {number}", closed.call, warning)


def _end_of_shift(context: Context, at: Instant) -> Instant:
    zone, changes = context.agency.zone, desk_rules(context.agency).shift_change_times
    days = (local(at, zone).date() + timedelta(ahead) for ahead in (0, 1))
    ends = (instant_of(datetime.combine(day, change, zone)) for day in days for change in changes)
    return min(end for end in ends if end > at)
