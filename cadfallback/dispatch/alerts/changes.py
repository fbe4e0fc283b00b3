"""Calls that have changed since their units were sent, and calls that nobody has judged."""

from collections.abc import Iterator
from typing import Final

from cadfallback.clock import Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.acknowledging import new_notes, what_is_new
from cadfallback.dispatch.declarations.alert import Alert, Remedy, Severity
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.danger_words import speaks_of_danger
from cadfallback.dispatch.model.involved import PATIENT
from cadfallback.places.hazards import hazards_text
from cadfallback.wording import listed, units_named

CALL_CHANGED: Final = "call-changed"


def changed_calls(board: Board, _: Instant) -> Iterator[Alert]:
    """Yields those that have units on them."""
    for call in board.active():
        if call.unacknowledged and call.has_units:
            units = units_named(call.unacknowledged.units or ["its unit"])
            text = f"{call.short_number} has changed. {_doubt(board, call)}"
            text += f"Tell {units}: {what_is_new(call)}"
            if "location" in call.unacknowledged.fields and call.id in board.hazardous:
                text += f". {hazards_text(board.hazardous[call.id])}"
            yield _alert(call, Severity.URGENT, text, [_acknowledge(call, "I told the units")])


def changed_calls_without_units(board: Board, _: Instant) -> Iterator[Alert]:
    """Yields those that are closed, left by their units, or waiting as less than urgent."""
    for call in (*board.calls.values(), *board.closed_with_changes.values()):
        new, is_waiting = call.unacknowledged, call.is_open and not call.needs_disposition
        if new is None or call.has_units or call.card.partner or call.card.source_number:
            continue
        if (is_waiting and board.rulebook.may_be_urgent(call)) or not board.has_changes(call):
            continue
        if is_waiting:
            state = f"waits at priority {call.card.priority}"
            action = Remedy("Make it urgent", f"PRI {call.number} {board.urgent_level}")
        else:
            state = "has no unit" if call.is_open else "is closed"
            action = Remedy("Return it to pending", f"REOPEN {call.number}")
        text = (
            f"{call.short_number} {state}, and has news: {what_is_new(call)}. {call.card.summary}"
        )
        is_danger = any(
            speaks_of_danger(note.text) or (note.person and note.person.role == PATIENT)
            for note in new_notes(call)
        )
        if new.is_withdrawn:
            text = f"{call.short_number} was {what_is_new(call)}. {call.card.summary}"
            is_danger = True
        severity = Severity.NOTICE if new.is_own else Severity.URGENT if is_danger else Severity.DUE
        yield _alert(call, severity, text, [action, _acknowledge(call, "I have seen it")])


def _doubt(board: Board, call: Call) -> str:
    """Warns of a change by someone whose account is disabled, who may still correct their calls."""
    authors = call.unacknowledged.by if call.unacknowledged else ()
    accounts = filter(None, (board.context.agency.account(name) for name in authors))
    names = [account.key for account in accounts if account.disabled]
    return f"CHECK IT, it is from the disabled account of {listed(names)}. " if names else ""


def _acknowledge(call: Call, label: str) -> Remedy:
    return Remedy(label, f"ACK {call.number}", acknowledges=call)


def _alert(call: Call, severity: Severity, text: str, remedies: list[Remedy]) -> Alert:
    """Makes the alert for a changed call.

    Its key changes with each further change, which then sounds afresh.
    """
    assert call.unacknowledged is not None
    key, since = f"{call.id} {call.unacknowledged.newest}", call.unacknowledged.since
    return Alert(CALL_CHANGED, key, severity, text, since, [call], (), remedies, "changed")


def unjudged_calls(board: Board, _: Instant) -> Iterator[Alert]:
    """Yields those that wait with no priority. A partner's call is for the partner to judge."""
    for call in board.pending():
        if call.priority_unset and not call.relay:
            summary = call.card.summary if call.card.type else f"no type, at {call.card.location}"
            text = f"How urgent is {call.short_number}? Nobody has said: {summary}"
            remedies = [
                Remedy(f"Priority {level}, {name}", f"PRI {call.number} {level}")
                for level, name in board.priorities.items()
            ]
            since = call.received_at
            yield Alert(
                "priority-unset", call.id, Severity.URGENT, text, since, [call], (), remedies
            )
