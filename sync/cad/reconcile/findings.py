"""What a reconciliation found, and how it stands as a person settles the doubtful calls."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from cadfallback.dispatch.model.call import Call
from sync.cad.handback.ledger import HandbackState
from sync.cad.reconcile.codes import CodeAgreement
from sync.cad.reconcile.evidence import Pair
from sync.cad.reconcile.places import LocationLikeness
from sync.cad.sources.calls import SourceCall


class Group(StrEnum):
    MATCHED = "matched"
    REVIEW = "needs review"
    MISSING = "missing from CAD"
    CAD_ONLY = "only in CAD"


class MatchCandidate(NamedTuple):
    row: SourceCall
    pair: Pair

    @property
    def differs(self) -> list[str]:
        """The fields that say something else, and not merely in other words."""
        pair = self.pair
        fields = {
            "received_at": not pair.is_on_time,
            "location": pair.place < LocationLikeness.RESPELLED,
            "type": pair.kind is CodeAgreement.DIFFERENT,
            "units": pair.units not in (CodeAgreement.SAME, CodeAgreement.UNKNOWN),
            "caller_phone": pair.phone is CodeAgreement.DIFFERENT,
            "closed_at": pair.ending is CodeAgreement.DIFFERENT,
        }
        return [field for field, differs in fields.items() if differs]


class CallFinding(NamedTuple):
    call: Call
    """As it was compared."""
    group: Group
    reason: str
    candidates: tuple[MatchCandidate, ...]
    """The best first. A matched call has one."""
    state: HandbackState
    recorded: str
    """The CAD number that it has here."""
    is_in_our_file: bool = False
    """The file has the columns of our own export."""

    @property
    def is_doubt(self) -> bool:
        """Someone recorded it as entered, and the file does not bear that out."""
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
        """By the call's id, in order of receipt."""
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
        """In order of receipt. None is offered for any call."""
        offered = {one.row.key for found in self.findings.values() for one in found.candidates}
        rows = (row for key, row in self._rows.items() if key not in offered)
        return sorted(rows, key=lambda row: (row.received_at, row.row))

    @property
    def counts(self) -> dict[Group, int]:
        counts = {group: len(self.of(group)) for group in Group}
        return counts | {Group.CAD_ONLY: len(self.cad_only)}

    def accept(self, call_id: str, chosen: MatchCandidate) -> None:
        """The row is then no other call's, and a call that is left with none is missing."""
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
