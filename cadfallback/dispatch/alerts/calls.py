"""Calls that have waited too long, lack a unit or are held, and cards that were not sent."""

from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import Final, NamedTuple
from weakref import WeakKeyDictionary

from cadfallback.clock import MINUTE_MS, SECOND_MS, Instant
from cadfallback.dispatch.alerts.incidents import more_units_remedies
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.holding import kind_text
from cadfallback.dispatch.cards.drafts import saved_drafts
from cadfallback.dispatch.declarations.alert import Alert, Remedy, Severity, time_since
from cadfallback.dispatch.model.assignment import Step, ZoneException
from cadfallback.dispatch.model.call import Call, CallStatus, Mark
from cadfallback.dispatch.model.card import needs_text
from cadfallback.dispatch.model.records import Hold
from cadfallback.dispatch.model.rulebook import Rulebook, has_lasted
from cadfallback.dispatch.model.slots import NeededUnit, more_text
from cadfallback.dispatch.model.unit import likely_discipline
from cadfallback.wording import capitalized, listed

CARD_UNSENT: Final = "card-unsent"
_SET_ASIDE_MS: Final = 20 * SECOND_MS
_IN_VIEW_MS: Final = 2 * MINUTE_MS

URGENT_WAITING: Final = "urgent-waiting"
HOLD: Final = "hold"


def urgent_calls(board: Board, now: Instant) -> Iterator[Alert]:
    for call in board.urgent():
        if board.rulebook.is_overdue(call, now) and not board.rulebook.is_stood_down(call):
            level, summary = call.card.priority, call.card.summary
            text = f"Priority {level} is waiting: {call.short_number}, {summary}"
            yield Alert(URGENT_WAITING, call.id, Severity.URGENT, text, call.received_at, [call])


def stood_down_calls(board: Board, _: Instant) -> Iterator[Alert]:
    for call in filter(board.rulebook.is_stood_down, board.pending()):
        number = call.short_number
        yield Alert(
            "emergency-over",
            call.id,
            Severity.NOTICE,
            f"The emergency is over, and its call is still open: {number}, {call.card.summary}",
            calls=[call],
            remedies=[Remedy("Close it…", f"CLOSE {call.number}", f"Disposition of {number}")],
            tag="OVER",
        )


def unattended_calls(board: Board, _: Instant) -> Iterator[Alert]:
    """Yields the urgent calls that are off the pending list, with no unit having got there."""
    is_urgent = board.rulebook.is_urgent
    held = (call for call in board.pending() if call.status is CallStatus.HELD)
    left = (c for c in board.lacking_disposition() if not any(a.has_served for a in c.assignments))
    for call in (call for call in (*held, *left) if is_urgent(call.card) and not call.relay):
        what = "was cleared before any unit arrived" if call.needs_disposition else "is held"
        text = f"Priority {call.card.priority} {what}: {call.short_number}, {call.card.summary}"
        remedies = (
            Remedy("Return it to pending", f"REOPEN {call.number}"),
            Remedy("Close it…", f"CLOSE {call.number}", f"Disposition of {call.short_number}"),
        )
        yield Alert(
            "urgent-unattended", call.id, Severity.DUE, text, call.received_at, [call], (), remedies
        )


def overdue_calls(board: Board, now: Instant) -> Iterator[Alert]:
    """Yields the calls that have waited too long.

    A caller who is held by hand still waits. One held by order is counted with the hold.
    """
    rulebook, by_order = board.rulebook, {call.id for call in board.held_by_order()}
    for call in board.pending():
        is_elsewhere = call.telephone or call.relay or call.id in by_order
        is_timed = not (is_elsewhere or rulebook.may_be_urgent(call))
        if is_timed and rulebook.is_overdue(call, now) and (asks := _asks(board, call, now)):
            todo = " and ".join(asks)
            waited = f"{call.short_number} has waited {time_since(call.received_at, now)}"
            text = f"{waited}. {capitalized(todo)}."
            yield Alert(
                "overdue",
                call.id,
                Severity.DUE,
                text,
                since=call.received_at,
                calls=[call],
                remedies=list(asks.values()),
                tag="overdue",
            )


def _asks(board: Board, call: Call, now: Instant) -> dict[str, Remedy]:
    """Gives what is owed on an overdue call: a callback, and word to the supervisor.

    Each that is done counts for one more wait. One made early in the wait was about something else.
    """
    wait_ms = board.rulebook.level(call.card.priority).wait_minutes * MINUTE_MS
    fresh = (marked for marked in call.marks if now - marked.at < wait_ms)
    done = {marked.mark for marked in fresh if not 0 <= marked.at - call.received_at < wait_ms / 2}
    supervisor, phone, asks = board.rulebook.supervisor_of(call.card), call.card.caller_phone, {}
    if Mark.CALLBACK not in done:
        question = f"What came of calling {call.card.caller_name or 'back'} {phone}".strip()
        remedy = Remedy("I called back…", f"CALLBACK {call.number}", question)
        asks[f"call the caller back{f' on {phone}' if phone else ''}"] = remedy
    if Mark.SUPERVISOR_TOLD not in done:
        whom = supervisor or "the field supervisor"
        question = "" if supervisor else "Who was told"
        asks[f"tell {whom}"] = Remedy(f"I told {whom}", f"TOLD {call.number}", question)
    return asks


class _Shortage(NamedTuple):
    call: Call
    alert: Alert | None = None
    is_due_at_once: bool = False


_SHORTAGES: Final = WeakKeyDictionary[Rulebook, dict[str, _Shortage]]()
"""What each active call lacked when last asked, which holds until it or the lists change."""

_RESPONSE: Final = attrgetter("status", "card", "incident", "marks", "assignments")


def calls_short_of_units(board: Board, now: Instant) -> Iterator[Alert]:
    if not (grace_ms := board.rulebook.rules.backup_seconds * SECOND_MS):
        return
    known = _SHORTAGES.get(board.rulebook, {})
    found = _SHORTAGES[board.rulebook] = {}
    for call in board.active():
        if (shortage := known.get(call.id)) is None or not _still_holds(shortage, call):
            shortage = _shortage(board, call)
        _, alert, is_due_at_once = found[call.id] = shortage
        if alert and (is_due_at_once or has_lasted(alert.since, grace_ms, now)):
            yield alert


def _still_holds(shortage: _Shortage, call: Call) -> bool:
    """Whether the call is the same, or lacked nothing and has had only notes since."""
    was = shortage.call
    return was is call or (not shortage.alert and _RESPONSE(was) == _RESPONSE(call))


def _shortage(board: Board, call: Call) -> _Shortage:
    responses = board.recommender.responses
    if not (slots := responses.lacking(call)) or responses.has_unsent_alarm(call):
        return _Shortage(call)
    sent = (a.times[Step.DISPATCHED] for a in call.assignments if Step.DISPATCHED in a.times)
    unsent, wanted = _with_no_unit(board, call, slots), more_text(slots)
    names = [assignment.unit or "a unit" for assignment in call.open_assignments]
    alert = Alert(
        "needs-backup",
        call.id,
        Severity.URGENT if unsent else Severity.DUE,
        f"{call.short_number} needs {wanted}: only {listed(names)} on {call.card.summary}",
        since=min(sent, default=None),
        calls=[call],
        remedies=more_units_remedies(call),
        tag=f"needs {needs_text(unsent)}" if unsent else "backup",
    )
    # A colleague's first unit takes the call off the pending list of whoever must send ours.
    return _Shortage(call, alert, bool(unsent) and not _has_sent_to(board, call))


def _with_no_unit(board: Board, call: Call, lacking: Sequence[NeededUnit]) -> tuple[str, ...]:
    """Lists the disciplines that an urgent call needs, and has had no unit of at all."""
    if not board.rulebook.may_be_urgent(call):
        return ()
    names = (a.unit for a in call.assignments if a.has_served)
    sent = set(map(likely_discipline, board.rulebook.roster_units(names)))
    wanted = set() if "" in sent else {slot.discipline for slot in lacking} - sent
    return tuple(need for need in call.card.disciplines if need in wanted)


def _has_sent_to(board: Board, call: Call) -> bool:
    """Whether this position sent any of its units, and so may be about to send the rest."""
    history, here = board.context.call_history(call.id), board.position.code
    return any(history.get(assignment.id).position == here for assignment in call.assignments)


def unexplained_departures(board: Board, _: Instant) -> Iterator[Alert]:
    for call in board.active():
        left = (a for a in call.assignments if a.left_zone and not a.ended)
        if names := [a.unit for a in left if call.zone_exception(a) == ZoneException.UNSTATED]:
            text = (
                f"{listed(names)} left the zone for {call.short_number}. That takes a supervisor."
            )
            remedy = Remedy("A supervisor allows it…", f"CONSENT {call.number}", "Which supervisor")
            yield Alert(
                "out-of-zone", call.id, Severity.NOTICE, text, None, [call], names, [remedy]
            )


def holds_in_force(board: Board, now: Instant) -> Iterator[Alert]:
    if not (holds := board.rulebook.recorded(Hold)):
        return
    held = board.held_by_order()
    kinds = listed(kind_text(hold.key) for hold in holds)
    commanders = listed(dict.fromkeys(hold.ordered_by for hold in holds))
    text = f"Holding {kinds} calls for {commanders}: {len(held)} waiting"
    if held:
        text += f", the oldest for {time_since(min(call.received_at for call in held), now)}"
    remedies = [Remedy("End the hold", "ENDHOLD")]
    if holds[1:]:
        remedies += [Remedy(f"End it for {kind_text(h.key)}", f"ENDHOLD {h.key}") for h in holds]
    since = min((hold.at for hold in holds if hold.at is not None), default=None)
    yield Alert(HOLD, "", Severity.NOTICE, f"{text}.", since, held, (), remedies)


def unsent_cards(board: Board, now: Instant) -> Iterator[Alert]:
    """Yields each card that nobody has typed on for a while. The alert's key is the draft's id."""
    for draft in saved_drafts(board.context):
        limit_ms = _SET_ASIDE_MS if draft.is_set_aside else _IN_VIEW_MS
        if not has_lasted(draft.typed_at, limit_ms, now):
            continue
        card, since = draft.card, draft.unsent_since
        call = board.context.find_call(draft.call_id) if not draft.is_for_new_call else None
        what = f"An addition to {call.short_number}" if call else "A card"
        about = card.summary or draft.narrative.strip()[:60] or "no location yet"
        text = f"{what} is NOT SENT, after {time_since(since, now)}: {about}"
        is_pressing = not card.priority or card.safety or board.rulebook.is_urgent(card)
        severity = Severity.URGENT if is_pressing else Severity.DUE
        yield Alert(CARD_UNSENT, draft.id, severity, text, since, priority=card.priority)
