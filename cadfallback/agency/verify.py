"""Checking all that a position holds: its log, and the files that the log names."""

from contextlib import suppress
from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.agency.attachments import Attachment, Attachments
from cadfallback.agency.people import Position
from cadfallback.clock import local
from cadfallback.errors import Problem, StoreFault
from cadfallback.log.changes import WriterStarted
from cadfallback.log.event import UNDECODABLE, Event
from cadfallback.log.identity import position_of
from cadfallback.log.rebuilding import rebuild
from cadfallback.log.verify import VerifyFinding, VerifyResult, verify
from cadfallback.progress import Progress, no_progress

_NEIGHBORS_TRIED: Final = 20


def verify_position(agency: Agency, progress: Progress = no_progress) -> VerifyResult:
    result, attachments = verify(agency.log, progress), Attachments(agency)
    result.findings = with_origins(agency, result.findings)
    try:
        in_use = _in_use(attachments)
    except (StoreFault, TypeError, *UNDECODABLE):
        # The list of files is in the store, whose damage has been found and must be told.
        if result.findings:
            return result
        raise
    for done, attachment in enumerate(in_use):
        progress(done, len(in_use))
        _check(attachments, attachment, result)
    return result


def repair_position(agency: Agency, progress: Progress = no_progress) -> list[str]:
    """Derives the tables afresh, and discards damaged files. Says which those were."""
    rebuild(agency.log, progress)
    attachments = Attachments(agency)
    return [
        f"Discarded the damaged {attachment.label}."
        for attachment in _in_use(attachments)
        if attachments.discard_if_damaged(attachment)
    ]


def _in_use(attachments: Attachments) -> list[Attachment]:
    """Returns the listed files, with any older edition that serves until the newest arrives."""
    return list(dict.fromkeys((*attachments.listed(), *attachments.usable())))


def _check(attachments: Attachments, attachment: Attachment, result: VerifyResult) -> None:
    try:
        is_damaged = attachments.is_damaged(attachment)
    except StoreFault as fault:
        result.findings.append(VerifyFinding(str(fault), is_of_file=True))
        return
    if is_damaged:
        text = f"The {attachment.label} is damaged."
        result.findings.append(VerifyFinding(text, repairable=True, is_of_file=True))
    elif attachments.is_here(attachment):
        result.files += 1
    else:
        result.remarks.append(
            f"The {attachment.label} has not arrived. It comes by network or bundle from a "
            "position that has it. If none has, import it again."
        )


def with_origins(agency: Agency, findings: list[VerifyFinding]) -> list[VerifyFinding]:
    """Adds to each finding the position, time and operator, from the sound events around it.

    A finding stays as it was if the store is too damaged to say more.
    """
    origins = _Origins(agency, {f.near for f in findings if f.near and not f.repairable})
    return [origins.with_origin(finding) for finding in findings]


class _Origins:
    def __init__(self, agency: Agency, doubted: set[tuple[bytes, int]]) -> None:
        self._agency, self._journal, self._doubted = agency, agency.log.journal, doubted

    def with_origin(self, finding: VerifyFinding) -> VerifyFinding:
        if finding.near and not finding.repairable:
            with suppress(Problem, TypeError, AttributeError, *UNDECODABLE):
                return finding._replace(text=f"{self._where(*finding.near)}: {finding.text}")
        return finding

    def _where(self, writer: bytes, seq: int) -> str:
        before = self._sound_neighbor(writer, seq, later=False)
        after = self._sound_neighbor(writer, seq, later=True) or self._first_start_with(writer, seq)
        position = self._agency.records.get(Position, position_of(writer).hex())
        name = f"Position {position.code}" if position else "An unknown position"
        who = f"with {before.by} signed in" if before else ""
        return ", ".join(filter(None, (name, self._when(before, after), who)))

    def _sound_neighbor(self, writer: bytes, seq: int, *, later: bool) -> Event | None:
        near = self._journal.neighbors(writer, seq, _NEIGHBORS_TRIED, later=later)
        sound = (one for one in near if (writer, one.seq) not in self._doubted)
        return next(filter(None, map(self._journal.read, sound)), None)

    def _first_start_with(self, writer: bytes, seq: int) -> Event | None:
        """Returns the first start of the program, anywhere, that had the event."""
        starts = (
            event
            for other in self._agency.log.holdings.heads()
            for event in self._journal.first_of(other)
            if isinstance(event.change, WriterStarted)
            and dict(event.change.heads).get(writer, 0) >= seq
        )
        return min(starts, key=lambda event: event.entered_at, default=None)

    def _when(self, before: Event | None, after: Event | None) -> str:
        first, last = (
            f"{local(event.entered_at, self._agency.zone):%m/%d/%Y %H:%M}" if event else ""
            for event in (before, after)
        )
        if first and last:
            return f"at {first}" if first == last else f"between {first} and {last}"
        return f"after {first}" if first else f"before {last}" if last else ""
