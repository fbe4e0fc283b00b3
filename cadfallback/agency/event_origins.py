"""Saying where and when a bad event belongs, by the word of the sound ones around it."""

from contextlib import suppress
from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.agency.people import Position
from cadfallback.clock import local
from cadfallback.errors import Problem
from cadfallback.log.changes import WriterStarted
from cadfallback.log.event import UNDECODABLE, Event
from cadfallback.log.identity import position_of
from cadfallback.log.verify import VerifyFinding

_NEIGHBORS_TRIED: Final = 20
_NEIGHBORS: Final = "SELECT seq, id, header, body FROM events WHERE writer = ? AND body NOT NULL"


def placed(agency: Agency, findings: list[VerifyFinding]) -> list[VerifyFinding]:
    """Each as it was, if the store is too damaged to say more."""
    whereabouts = _Whereabouts(agency, {f.near for f in findings if f.near and not f.repairable})
    return [whereabouts.placed(finding) for finding in findings]


class _Whereabouts:
    def __init__(self, agency: Agency, doubted: set[tuple[bytes, int]]) -> None:
        self._agency, self._journal, self._doubted = agency, agency.log.journal, doubted

    def placed(self, finding: VerifyFinding) -> VerifyFinding:
        if finding.near and not finding.repairable:
            with suppress(Problem, TypeError, AttributeError, *UNDECODABLE):
                return finding._replace(text=f"{self._where(*finding.near)}: {finding.text}")
        return finding

    def _where(self, writer: bytes, seq: int) -> str:
        before = self._sound(writer, seq, later=False)
        after = self._sound(writer, seq, later=True) or self._witness(writer, seq)
        position = self._agency.records.get(Position, position_of(writer).hex())
        name = f"Position {position.code}" if position else "An unknown position"
        who = f"with {before.by} signed in" if before else ""
        return ", ".join(filter(None, (name, self._when(before, after), who)))

    def _sound(self, writer: bytes, seq: int, *, later: bool) -> Event | None:
        near = self._journal.neighbors(writer, seq, _NEIGHBORS_TRIED, later=later)
        sound = (one for one in near if (writer, one.seq) not in self._doubted)
        return next(filter(None, map(self._journal.read, sound)), None)

    def _witness(self, writer: bytes, seq: int) -> Event | None:
        """The first start of the program, anywhere, that had the event."""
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
