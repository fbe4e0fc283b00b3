"""The alerts for calls that wait to be passed on, and for what covering has made due."""

from collections.abc import Iterator
from typing import Final

from cadfallback.agency.agreements import Agreement, agreement_with
from cadfallback.clock import HOUR_MS, Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.declarations.alert import Alert, Remedy, Severity, time_since
from cadfallback.dispatch.model.activation import activated_since
from cadfallback.dispatch.model.records import Covering, in_force
from cadfallback.partners.records import NORMAL, STAFF, PartnerNotice, unanswered
from cadfallback.partners.relay import CALL_BACK, QUEUE, owed_on

PARTNERS: Final = "Partners"


def calls_to_relay(board: Board, now: Instant) -> Iterator[Alert]:
    for call in board.calls.values():
        if call.relay and (owed := owed_on(call)):
            card, number = call.card, call.short_number
            kind = "abandoned" if owed[0] == CALL_BACK else "relay"
            severity = Severity.URGENT if board.rulebook.is_urgent(card) else Severity.DUE
            text = f"For {card.partner}, {owed[0]}: {number}, {card.summary}"
            yield Alert(kind, call.id, severity, text, call.received_at, [call], section=QUEUE)


def staff_due(board: Board, now: Instant) -> Iterator[Alert]:
    """Alerts when covering has gone past the agreed hours, until the partner is asked for staff.

    Asking once answers for every covering that was running, however many positions began one.
    """
    coverings = board.rulebook.recorded(Covering)
    for key, covering in in_force(coverings).items():
        agreement = agreement_with(board.context.agency, key)
        its = [one for one in coverings if one.partner == key and one.ended_at is None]
        is_asked = unanswered(its, board.rulebook.recorded(PartnerNotice), STAFF) != its
        if is_past_hours(agreement, covering, now) and not is_asked:
            text = (
                f"{agreement.title} is past the agreed {agreement.hours} h. Ask it to send staff."
            )
            remedy = Remedy("I asked…", f"ASKSTAFF {key}", "Who was asked, and what they said")
            yield Alert(
                "partner-staff",
                key,
                Severity.DUE,
                text,
                since=covering.started_at,
                remedies=[remedy],
                section=PARTNERS,
            )


def is_past_hours(agreement: Agreement, covering: Covering, now: Instant) -> bool:
    return not covering.is_declined and 0 < agreement.hours * HOUR_MS <= covering.lasted_ms(now)


def coverings_unfinished(board: Board, now: Instant) -> Iterator[Alert]:
    """Keeps each covering in view until the partner is told that it is over, or its drill ends."""
    if not (coverings := board.rulebook.recorded(Covering)):
        return
    running = in_force(coverings)
    untold = unanswered(coverings, board.rulebook.recorded(PartnerNotice), NORMAL)
    if board.context.drill:
        began = activated_since(board.context.agency, drill=True) or now
        untold = [one for one in untold if (one.ended_at or now) > began]
    for key, covering in ({one.partner: one for one in untold} | running).items():
        title = agreement_with(board.context.agency, key).title
        remedies = [Remedy("I told them it is over…", f"NORMAL {key}", "Who was told, and how")]
        kind, text = "partner-normal", f"Tell {title} that things are back to normal."
        if key in running:
            what = (
                "Declining the calls of"
                if covering.is_declined
                else f"On {covering.condition} from"
            )
            kind, text = "covering", f"{what} {title} for {time_since(covering.started_at, now)}."
            remedies.append(Remedy("End it, and tell them later", f"ENDCOVER {key}"))
        yield Alert(
            kind, key, Severity.NOTICE, text, covering.started_at, (), (), remedies, "", PARTNERS
        )
