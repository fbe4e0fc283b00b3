"""Checking every chain and signature, and that the derived tables say what the log says."""

import os
from collections import Counter, deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import groupby, islice
from typing import Final, NamedTuple

from cadfallback.errors import Refused, StoreFault
from cadfallback.log.changes import ContentErased, WriterStarted, is_about_trust
from cadfallback.log.crypto import PublicKey
from cadfallback.log.event import UNDECODABLE, Event, Header, SignedEvent, event_id
from cadfallback.log.hashing import digest
from cadfallback.log.holdings import ChainPoint
from cadfallback.log.identity import position_of
from cadfallback.log.log import Log, checked_header
from cadfallback.log.rebuilding import finish_rebuilding
from cadfallback.log.writer import EVENT_SIGNATURE
from cadfallback.progress import Progress, no_progress
from cadfallback.wording import counted

MOST_FINDINGS: Final = 200

_SIGNATURES_IN_A_TASK: Final = 100
# One core is left for the rest of the checks, and more threads would only wait for those.
_SIGNATURE_THREADS: Final = min(2, max(1, (os.cpu_count() or 1) - 1))


class VerifyFinding(NamedTuple):
    text: str
    repairable: bool = False
    """Only a derived table or a file is wrong, and it can be derived or fetched again."""
    is_of_file: bool = False
    near: tuple[bytes, int] | None = None
    """The writer and the seq that it is about."""


@dataclass
class VerifyResult:
    events: int = 0
    writers: int = 0
    awaited: int = 0
    """How many writers have events that this position knows of, and has not been sent yet."""
    files: int = 0
    erased: int = 0
    findings: list[VerifyFinding] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """What is worth knowing, and is no fault."""

    @property
    def summary(self) -> str:
        if not self.findings:
            more = " Other positions have more, which have not come yet." if self.awaited else ""
            more += f" Retention has erased the content of {self.erased:,}." * bool(self.erased)
            matching = "and the calls, units and lists match them"
            files = f" and {counted(self.files, 'file')}" if self.files else ""
            return f"All {self.events:,} events{files} verify, {matching}.{more}"
        if all(finding.is_of_file for finding in self.findings):
            can_mend = any(finding.repairable for finding in self.findings)
            remedy = " Run verify --repair, so that it is fetched again." if can_mend else ""
            return f"The records are sound, but a file is not.{remedy}"
        if all(finding.repairable or finding.is_of_file for finding in self.findings):
            return "The log is sound, but tables derived from it are not. Run verify --repair."
        return "The store is damaged or has been altered. Keep a copy of the data folder as it is."


class _Row(NamedTuple):
    writer: bytes
    seq: int
    arrival: int
    id: bytes
    header: bytes
    signature: bytes
    body: bytes | None


def verify(log: Log, progress: Progress = no_progress) -> VerifyResult:
    """Checks the whole store. It reads an unchanging view, so calls can be taken meanwhile."""
    check = _Check(log, progress)
    try:
        finish_rebuilding(log, progress)
        with log.journal.reading():
            check.result.findings.extend(_capped(check.findings()))
    except StoreFault as fault:
        check.result.findings.append(VerifyFinding(str(fault)))
    return check.result


def _capped(findings: Iterator[VerifyFinding]) -> Iterator[VerifyFinding]:
    """Limits each sort of finding separately, so that repairable ones cannot hide a forgery."""
    counts: Counter[bool] = Counter()
    for finding in findings:
        counts[finding.repairable] += 1
        if counts[finding.repairable] <= MOST_FINDINGS:
            yield finding
        elif not finding.repairable:
            return


class _Check:
    def __init__(self, log: Log, progress: Progress) -> None:
        self.result = VerifyResult()
        self._log = log
        self._store = log.store
        self._authority = log.identity.authority
        self._progress = progress
        self._held: dict[bytes, int] = {}
        self._named: dict[bytes, int] = {}
        self._index_entries = 0
        self._shortfalls: dict[bytes, int] = {}
        self._withheld: set[int] = set()
        self._named_by = lru_cache(maxsize=16)(self._points_in)

    def findings(self) -> Iterator[VerifyFinding]:
        # Without a read first, SQLite checks the word index against the outline that this
        # connection last had of it, and reports damage if another has closed a call since.
        with suppress(StoreFault):
            self._store.rows("SELECT rowid FROM call_words LIMIT 1")
        for (result,) in self._store.rows("PRAGMA integrity_check"):
            if result != "ok":
                yield VerifyFinding(f"The database file is damaged: {result}")
        self._shortfalls = self._log.holdings.shortfalls()
        self.result.awaited = len(self._shortfalls)
        self._withheld = self._log.admission.held()
        if self._withheld != self._log.admission.due_to_be_held(self._log.identity):
            yield VerifyFinding("The list of held events differs from what the log says.", True)
        yield from self._chains()
        yield from self._removed_history()
        yield from self._derived_tables()

    def _chains(self) -> Iterator[VerifyFinding]:
        total = self._log.journal.last_arrival
        sql = """SELECT writer, seq, arrival, id, header, signature, body FROM events
            ORDER BY writer, seq"""
        rows = map(_Row._make, self._store.stream(sql))
        key_of = cache(self._signing_key)
        checked = _with_signatures_checked(rows, lambda writer: key_of(position_of(writer)))
        for _, chain in groupby(checked, key=lambda one: one[0].writer):
            self.result.writers += 1
            previous = None
            for row, is_signed in chain:
                if row.seq == 1:
                    self._note_heads(row)
                for finding in self._link(row, previous, is_signed):
                    yield finding._replace(near=row[:2])
                previous, self._held[row.writer] = row, row.seq
                self.result.events += 1
                self._progress(2 * self.result.events, 3 * total)

    def _link(
        self, row: _Row, previous: _Row | None, is_signed: bool | None
    ) -> Iterator[VerifyFinding]:
        name = f"Event {row.seq} of writer {_label(row.writer)}"
        try:
            header = checked_header(SignedEvent(row.header, row.signature, row.body))
        except Refused:
            yield VerifyFinding(f"{name} has been altered.")
            return
        if (header.writer, header.seq, event_id(row.header)) != (row.writer, row.seq, row.id):
            yield VerifyFinding(f"{name} has been altered.")
        if row.body is None and not self._is_erased(row):
            yield VerifyFinding(f"{name} has had its content removed.")
        if fault := _chain_fault(header, previous, self._shortfalls.get(row.writer)):
            yield VerifyFinding(f"{name} {fault}.")
        if is_signed is None and previous is None:
            yield VerifyFinding(f"{name} starts a chain that no position of this agency signed.")
        if is_signed is False:
            yield VerifyFinding(f"{name} is forged: it does not carry its position's signature.")
        if not self._is_indexed(row):
            yield VerifyFinding(f"{name} is missing from the index.", repairable=True)

    def _is_erased(self, row: _Row) -> bool:
        """Says whether an erasure names the event. It reads the erasure, and not just its index."""
        point = ChainPoint(row.writer, row.seq, row.id)
        is_erased = any(
            point in self._named_by(e) for e in self._log.journal.erasures.naming(point)
        )
        self.result.erased += is_erased
        return is_erased

    def _points_in(self, erasure: int) -> set[ChainPoint]:
        events = map(self._log.journal.read, self._log.journal.at([erasure]))
        changes = (event.change for event in events if event)
        return {m for change in changes if isinstance(change, ContentErased) for m in change.points}

    def _signing_key(self, position: bytes) -> PublicKey | None:
        try:
            signer = self._log.journal.signer(position)
        except (TypeError, *UNDECODABLE):
            return None
        if signer is None or signer.position != position:
            return None
        return signer.key(self._authority)

    def _note_heads(self, first: _Row) -> None:
        if (event := self._read(first)) and isinstance(event.change, WriterStarted):
            for writer, seq in event.change.heads:
                self._named[writer] = max(seq, self._named.get(writer, 0))

    def _is_indexed(self, row: _Row) -> bool:
        event = None if row.arrival in self._withheld else self._read(row)
        subjects = event.subjects if event else []
        self._index_entries += len(subjects)
        is_trust = event is not None and is_about_trust(event)
        if is_trust and not self._store.value("SELECT 1 FROM trust WHERE arrival = ?", row.arrival):
            return False
        sql = "SELECT 1 FROM subjects WHERE drill = ? AND topic = ? AND key = ? AND arrival = ?"
        return all(self._store.value(sql, *subject, row.arrival) for subject in subjects)

    def _read(self, row: _Row) -> Event | None:
        vocabulary = self._log.journal.vocabulary
        return None if row.body is None else vocabulary.read(row.id, row.header, row.body)

    def _removed_history(self) -> Iterator[VerifyFinding]:
        for writer, named in self._named.items():
            named = min(named, self._shortfalls.get(writer, named))
            if (held := self._held.get(writer, 0)) < named:
                yield VerifyFinding(
                    f"Events {held + 1} to {named} of writer {_label(writer)} are missing, "
                    "though a later writer had them.",
                    near=(writer, held + 1),
                )

    def _derived_tables(self) -> Iterator[VerifyFinding]:
        if self._store.value("SELECT count(*) FROM subjects") > self._index_entries:
            yield VerifyFinding("The index lists events that are not in the log.", repairable=True)
        subjects = set(self._log.journal.subjects())
        for table in self._log.tables:
            subjects.update(table.subjects())
        for done, subject in enumerate(sorted(subjects)):
            try:
                matches = self._log.table_for(subject).matches_log(subject)
            except (KeyError, TypeError, *UNDECODABLE):
                # Altered rows can have any shape, and must be reported rather than stop the check.
                matches = False
            if not matches:
                text = f"The stored {subject.topic} {subject.key} differs from what the log says."
                yield VerifyFinding(text, repairable=True)
            self._progress(2 * len(subjects) + done, 3 * len(subjects))


def _with_signatures_checked(
    rows: Iterator[_Row], key_of: Callable[[bytes], PublicKey | None]
) -> Iterator[tuple[_Row, bool | None]]:
    """Yields each row and whether it has its writer's signature, or None if there is no key.

    A signature takes as long as all an event's other checks, and needs no lock of Python's. So
    other threads check those of the rows that come next.
    """

    def check(some: list[tuple[_Row, PublicKey | None]]) -> list[tuple[_Row, bool | None]]:
        return [
            (row, key.signed(EVENT_SIGNATURE, row.header, row.signature) if key else None)
            for row, key in some
        ]

    ahead: deque[Future[list[tuple[_Row, bool | None]]]] = deque()
    with ThreadPoolExecutor(_SIGNATURE_THREADS) as threads:
        while some := [(row, key_of(row.writer)) for row in islice(rows, _SIGNATURES_IN_A_TASK)]:
            ahead.append(threads.submit(check, some))
            if len(ahead) > _SIGNATURE_THREADS:
                yield from ahead.popleft().result()
        for checking in ahead:
            yield from checking.result()


def _label(writer: bytes) -> str:
    """Returns the end of a writer's id, since all the writers of a position start alike."""
    return writer.hex()[-8:]


def _chain_fault(header: Header, previous: _Row | None, whole_to: int | None) -> str:
    """Says what is wrong with an event's place in its chain, if anything.

    A gap past `whole_to` is only events that have not come yet.
    """
    last_seq = previous.seq if previous else 0
    if header.seq == last_seq:
        return "exists twice: its chain has forked, and both branches are kept"
    if header.seq > last_seq + 1:
        if whole_to is not None and last_seq >= whole_to:
            return ""
        return f"comes after a gap: events {last_seq + 1} to {header.seq - 1} are missing"
    if header.previous != (digest(previous.header) if previous else b""):
        return "does not follow from the event before it"
    return ""
