"""A call and one of CAD's rows, field beside field."""

from collections.abc import Iterator
from datetime import tzinfo
from enum import StrEnum
from typing import Final, NamedTuple

from cadfallback.clock import Instant, local
from cadfallback.dispatch.model.call import Call, Step
from sync.cad.reconcile.codes import CodeAgreement
from sync.cad.reconcile.export import name_of
from sync.cad.reconcile.findings import MatchCandidate
from sync.cad.reconcile.sighting import step_times
from sync.cad.sources.calls import SourceCall

_AND: Final = " · "
_LABELS: Final = {
    "number": "Number",
    "received_at": "Received",
    "location": "Location",
    "type": "Type",
    "units": "Units",
    "dispatched_at": "Dispatched",
    "closed_at": "Closed",
    "disposition": "Disposition",
    "caller_name": "Caller",
    "caller_phone": "Callback",
    "notes": "Notes",
}


class FieldAgreement(StrEnum):
    NONE = ""
    """Only one side has it, or it is not a thing that could agree."""
    SAME = "="
    CLOSE = "≈"
    """The same in other words or codes, or within the error of keying."""
    DIFFERENT = "≠"


class ComparedField(NamedTuple):
    label: str
    ours: str
    verdict: FieldAgreement
    theirs: str


def side_by_side(call: Call, candidate: MatchCandidate, zone: tzinfo) -> Iterator[ComparedField]:
    ours, theirs = _fields(call, zone), _fields(candidate.row, zone)
    for field, label in _LABELS.items():
        mine, its = ours[field], theirs[field]
        if field in candidate.differs:
            verdict = FieldAgreement.DIFFERENT
        elif not (mine and its) or field in ("number", "notes"):
            verdict = FieldAgreement.NONE
        elif _plain(mine) == _plain(its):
            verdict = FieldAgreement.SAME
        else:
            verdict = _unequal(field, candidate)
        if mine or its:
            yield ComparedField(label, mine, verdict, its)


def one_side(call: Call | SourceCall, zone: tzinfo) -> Iterator[ComparedField]:
    for field, text in _fields(call, zone).items():
        if text:
            ours, theirs = (text, "") if isinstance(call, Call) else ("", text)
            yield ComparedField(_LABELS[field], ours, FieldAgreement.NONE, theirs)


def _plain(text: str) -> list[str]:
    """Without a type's description."""
    return text.partition(_AND)[0].casefold().split()


def _unequal(field: str, candidate: MatchCandidate) -> FieldAgreement:
    """Close only where the matcher found it so. What it could not judge is shown to differ."""
    pair = candidate.pair
    is_close = {
        "received_at": True,
        "location": True,
        "type": pair.kind is CodeAgreement.SAME,
        "units": pair.units is CodeAgreement.SAME,
        "caller_phone": pair.phone is CodeAgreement.SAME,
        "closed_at": pair.ending is CodeAgreement.SAME,
        "dispatched_at": pair.is_sent_on_time,
    }
    return FieldAgreement.CLOSE if is_close.get(field) else FieldAgreement.DIFFERENT


def _fields(call: Call | SourceCall, zone: tzinfo) -> dict[str, str]:
    def time(at: Instant | None) -> str:
        return "" if at is None else f"{local(at, zone):%m/%d/%Y %H:%M:%S}"

    if isinstance(call, Call):
        number = _AND.join(filter(None, (call.number, call.card.paper_number)))
        notes = [note.text for note in call.notes if not note.struck]
    else:
        number, notes = name_of(call), list(call.notes)
    card, units = call.card, call.assignments if isinstance(call, Call) else call.units
    cleared = max(step_times(units, Step.CLEARED), default=None)
    return {
        "number": number,
        "received_at": time(call.known_received_at if isinstance(call, Call) else call.received_at),
        "location": card.location,
        "type": _AND.join(filter(None, (card.type, card.type_description))),
        "units": ", ".join(sorted({unit.unit for unit in units if unit.unit})),
        "dispatched_at": time(min(step_times(units, Step.DISPATCHED), default=None)),
        "closed_at": time(call.closed_at or (None if isinstance(call, Call) else cleared)),
        "disposition": call.disposition,
        "caller_name": card.caller_name,
        "caller_phone": card.caller_phone,
        "notes": "\n".join(notes),
    }
