"""The alerts for plate hits, unread messages, and telephone reports that are due."""

from collections.abc import Iterator
from typing import Final

from cadfallback.clock import HOUR_MS, Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.lifecycle import surviving_call
from cadfallback.dispatch.declarations.alert import Alert, Remedy, Severity
from cadfallback.dispatch.model.plates import (
    also_on_text,
    hits_text,
    is_outdated,
    outdated_text,
    shared_plates,
)
from cadfallback.side_desks.messages import unread_at
from cadfallback.side_desks.telephone import queue_of
from cadfallback.wording import listed

_RECENT_MS: Final = 12 * HOUR_MS
"""How long a broadcast is compared with a call that has left the board."""


def plate_hits(board: Board, _: Instant) -> Iterator[Alert]:
    plate_matcher = board.rulebook.plate_matcher
    for call in board.calls.values() if plate_matcher.broadcasts else ():
        if hits := plate_matcher.hits(call):
            names = call.unit_names
            told = listed(names) if names else "whoever is sent"
            text = f"{call.short_number}: {hits_text(hits)} Tell {told}."
            remedies = (
                Remedy("Acknowledge the hit", f"HIT {call.number}"),
                Remedy("Acknowledge, with a remark…", f"HIT {call.number}", "What was done"),
            )
            key = " ".join((call.id, *(hit.key for hit in hits)))
            yield Alert(
                "plate-hit",
                key,
                Severity.URGENT,
                text,
                since=call.received_at,
                calls=[call],
                units=names,
                remedies=remedies,
                tag="PLATE HIT",
            )


def plates_on_two_calls(board: Board, _: Instant) -> Iterator[Alert]:
    for plate, earlier, later in shared_plates(board.calls.values()):
        names = [*later.unit_names, *earlier.unit_names]
        told = listed(names) if names else "whoever is sent"
        text = f"{later.short_number}: {also_on_text(plate, [earlier])} Tell {told}."
        remedies = [Remedy("Acknowledge the hit", f"HIT {later.number}")]
        key, calls = f"{later.id} {earlier.id}", [later, earlier]
        yield Alert(
            "same-plate",
            key,
            Severity.URGENT,
            text,
            later.received_at,
            calls,
            (),
            remedies,
            "PLATE HIT",
        )


def outdated_broadcasts(board: Board, now: Instant) -> Iterator[Alert]:
    context = board.context
    for one in (b for b in board.rulebook.plate_matcher.broadcasts if b.has_calls_plate):
        call = board.calls.get(one.call)
        if call is None and now - (one.at or 0) < _RECENT_MS and context.find_call(one.call):
            call = surviving_call(context, one.call)
        if call and is_outdated(one, call):
            remedies = [
                *(
                    Remedy(f"Broadcast it with {p}", f"BOLO {one.number}; plate={p}")
                    for p in call.plates
                ),
                Remedy("Cancel the broadcast", f"ENDBOLO {one.number}; Wrong plate"),
                Remedy(f"{one.plate} is right", f"BOLO {one.number}; plate={one.plate}"),
            ]
            text = outdated_text(one, call)
            yield Alert(
                "broadcast-outdated", one.key, Severity.URGENT, text, one.at, [call], (), remedies
            )


def unread_messages(board: Board, _: Instant) -> Iterator[Alert]:
    for message in unread_at(board.rulebook, board.position):
        text = f"Message from {message.position} ({message.by}): {message.text}"
        remedies = (
            Remedy("I have read it", f"READ {message.id}"),
            Remedy("Reply…", f"READ {message.id}", f"Reply to {message.position}"),
        )
        yield Alert("message", message.key, Severity.DUE, text, message.at, remedies=remedies)


def reports_due(board: Board, now: Instant) -> Iterator[Alert]:
    for call, report in queue_of(board.calls.values()):
        card, number = call.card, call.short_number
        if not report.needs_calling(now):
            continue
        whom = " on ".join(filter(None, (card.caller_name or "the caller", card.caller_phone)))
        remedies = [
            Remedy("The report is taken…", f"TAKEN {call.number}", "Report number, or blank"),
            Remedy("Call at another time…", f"TELE {call.number}", "When: 16:30, or +20"),
            Remedy("Return it to dispatch", f"RELEASE {call.number}"),
        ]
        if now >= report.due_at:
            kind, since, tag = "report-overdue", report.due_at, "overdue"
            text = f"The telephone report for {number} is overdue. Call {whom}."
        else:
            kind, since, tag = "report-callback", report.call_back_at or now, "call back"
            text = f"Call {whom} for the telephone report on {number}, {card.summary}"
            remedies.insert(0, Remedy("I called…", f"CALLBACK {call.number}", "What came of it"))
        yield Alert(kind, call.id, Severity.NOTICE, text, since, [call], (), remedies, tag)
