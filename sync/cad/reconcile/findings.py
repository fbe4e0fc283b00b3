"""What a reconciliation found, how a person's review changes it, and each pair side by side."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo
from enum import StrEnum
from typing import Any, Final, NamedTuple

from cadfallback.clock import Instant, local
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.call import Call
from sync.cad.handback.ledger import HandbackState
from sync.cad.reconcile.evidence import CodeAgreement, ScoredPair
from sync.cad.reconcile.export import name_of
from sync.cad.reconcile.facts import step_times
from sync.cad.reconcile.locations import LocationLikeness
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


class Group(StrEnum):
    MATCHED = "matched"
    REVIEW = "needs review"
    MISSING = "missing from CAD"
    CAD_ONLY = "only in CAD"


class MatchCandidate(NamedTuple):
    row: SourceCall
    pair: ScoredPair

    @property
    def differs(self) -> list[str]:
        """Returns the fields that say something else, and not merely in other words."""
        pair = self.pair
        fields = {
            "received_at": not pair.is_on_time,
            "location": pair.likeness < LocationLikeness.RESPELLED,
            "type": pair.kind is CodeAgreement.DIFFERENT,
            "units": pair.units not in (CodeAgreement.SAME, CodeAgreement.UNKNOWN),
            "caller_phone": pair.phone is CodeAgreement.DIFFERENT,
            "closed_at": pair.ending is CodeAgreement.DIFFERENT,
        }
        return [field for field, differs in fields.items() if differs]


class CallFinding(NamedTuple):
    call: Call
    """The call as it was when compared."""
    group: Group
    reason: str
    candidates: tuple[MatchCandidate, ...]
    """The best is first. A matched call has one."""
    state: HandbackState
    recorded: str
    """The CAD number that it has here."""
    is_in_our_file: bool = False
    """The file has the columns of our own export."""

    @property
    def is_doubt(self) -> bool:
        """Tells whether someone recorded it as entered, and the file does not bear that out."""
        return self.group is Group.REVIEW and self.state is HandbackState.ENTERED


class Reconciliation:
    def __init__(
        self,
        findings: Iterable[CallFinding],
        cad_only: Sequence[SourceCall],
        outside: Sequence[SourceCall],
        offset: int,
        notes: tuple[str, ...],
    ) -> None:
        self.findings = {finding.call.id: finding for finding in findings}
        """They are by the call's id, in order of receipt."""
        self.outside = outside
        """CAD's calls that are far from the time of ours."""
        self.offset = offset
        """How far CAD's times are ahead of ours, in milliseconds."""
        self.notes = notes
        offered = (one.row for finding in self.findings.values() for one in finding.candidates)
        self._rows = {row.key: row for row in (*cad_only, *offered)}

    def of(self, group: Group) -> list[CallFinding]:
        return [finding for finding in self.findings.values() if finding.group is group]

    @property
    def cad_only(self) -> list[SourceCall]:
        """Returns CAD's rows that are offered for no call, in order of receipt."""
        offered = {one.row.key for found in self.findings.values() for one in found.candidates}
        rows = (row for key, row in self._rows.items() if key not in offered)
        return sorted(rows, key=lambda row: (row.received_at, row.row))

    @property
    def counts(self) -> dict[Group, int]:
        counts = {group: len(self.of(group)) for group in Group}
        return counts | {Group.CAD_ONLY: len(self.cad_only)}

    def accept(self, call_id: str, chosen: MatchCandidate) -> None:
        """Matches a call to a row, which is then offered for no other call.

        A call that is left with no candidate is missing.
        """
        for other in self.of(Group.REVIEW):
            left = tuple(one for one in other.candidates if one.row.key != chosen.row.key)
            if len(left) < len(other.candidates):
                self._change(other.call.id, candidates=left)
                if not (left or other.recorded):
                    reason = f"Its only candidate is {self.findings[call_id].call.number}"
                    self._change(other.call.id, group=Group.MISSING, reason=reason)
        reason = "Accepted in review"
        self._change(call_id, group=Group.MATCHED, reason=reason, candidates=(chosen,))

    def reject(self, call_id: str) -> None:
        reason = "None of its candidates was it"
        self._change(call_id, group=Group.MISSING, reason=reason, candidates=())

    def unmatch(self, call_id: str) -> None:
        self._change(call_id, group=Group.REVIEW, reason="Unmatched by hand")

    def _change(self, call_id: str, **fields: Any) -> None:
        self.findings[call_id] = self.findings[call_id]._replace(**fields)


class FieldAgreement(StrEnum):
    NONE = ""
    """Only one side has it, or it is not a thing that could agree."""
    SAME = "="
    CLOSE = "≈"
    """It is the same in other words or codes, or within the error of keying."""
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
    """Returns a field's words in lower case, without a type's description."""
    return text.partition(_AND)[0].casefold().split()


def _unequal(field: str, candidate: MatchCandidate) -> FieldAgreement:
    """Judges texts that differ: they are close only where the matcher found them so."""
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
    # What the matcher could not judge is shown to differ.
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
