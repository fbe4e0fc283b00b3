"""The audit trail: finding entries, and exporting them."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Final

from PySide6.QtGui import QShowEvent

from cadfallback.audit.trail import (
    AuditEntry,
    AuditQuery,
    audit_trail,
    may_read_trail,
    require_reader,
)
from cadfallback.clock import local
from cadfallback.errors import Problem
from cadfallback.log.policy import AuditKind
from cadfallback.wording import counted, shortened
from sync.cad.exports.audit_csv import export_trail
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import button, choice_of, line_edit, named, row
from ui.desktop.widgets.file_dialogs import choose_destination
from ui.shared.auditing import HEADINGS, entry_texts, typed_query

MOST_SHOWN: Final = 500

_EMPTY: Final = "No entry to show. Loosen the filters, and press Enter."
_KINDS: Final = {"": "All", **{kind.value: kind.label for kind in AuditKind}}


class AuditSection(TableSection[AuditEntry]):
    """Searches on a thread, and only when asked, since it may go through a year of entries."""

    def __init__(self, console: Console) -> None:
        super().__init__(console, "Audit", HEADINGS, _EMPTY)
        self._found: list[AuditEntry] = []
        self._is_wanted = False
        self.start, self.end = line_edit("From", "Date or time"), line_edit("To", "Date or time")
        self.operator, self.position = line_edit("Operator", "Anyone"), line_edit("Position", "All")
        self.kind, self.words = (
            choice_of("Kind", _KINDS),
            line_edit("Words", "Such as a call number"),
        )
        self.kind.setMinimumContentsLength(8)

        filters = row()
        shares = {self.start: 3, self.end: 3, self.operator: 3, self.position: 2, self.kind: 0}
        for field, share in {**shares, self.words: 4}.items():
            filters.addLayout(named(field), share)
        for edit in (self.start, self.end, self.operator, self.position, self.words):
            edit.returnPressed.connect(self.search)
        self.kind.activated.connect(self.search)
        self.job.idle.connect(self._search_if_wanted)
        actions = button("Show", self.search, "primary"), button("Export as CSV…", self._ask_where)
        self._lay_out(self.job, beside=actions, above=[filters])
        self.setFocusProxy(self.words)

    def showEvent(self, event: QShowEvent) -> None:
        self.search()

    def read(self) -> dict[str, AuditEntry]:
        """Gives the entries found, unless an operator who may not read them has signed in since."""
        may_read = may_read_trail(self._agency)
        return {entry.id: entry for entry in self._found if may_read}

    def texts(self, item: AuditEntry) -> Sequence[str]:
        return entry_texts(item, self._console.live.zone)

    def in_full(self, item: AuditEntry) -> str:
        return shortened(item.marked_text, 600)

    def search(self) -> None:
        self._is_wanted = self.job.busy
        if self.job.busy or (query := self._query()) is None:
            return

        def work(worker: Worker) -> list[AuditEntry]:
            return list(islice(audit_trail(worker.agency, query, worker.progress), MOST_SHOWN + 1))

        self.job.start("Reading…", work, self._show)

    def export(self, path: Path, replace: bool = False) -> None:
        if (query := self._query()) is None:
            return

        def work(worker: Worker) -> str:
            return export_trail(worker.session, query, path, worker.progress, replace=replace)

        self.job.start(
            "Writing…", work, lambda receipt: self.job.message.say(f"✓ {receipt}", "good")
        )

    def _query(self) -> AuditQuery | None:
        """Reads the filters.

        If they are wrong or the operator may not look, it says so and gives None.
        """
        when, who = (
            (self.start.text(), self.end.text()),
            (self.operator.text(), self.position.text()),
        )
        what = self.kind.currentData(), self.words.text()
        try:
            require_reader(self._agency)
            return typed_query(self._session, *when, *who, *what)
        except Problem as problem:
            self._show([])
            self.empty.setText("")
            self.lead.say(str(problem), "danger")
            return None

    def _search_if_wanted(self) -> None:
        if self._is_wanted:
            self.search()

    def _show(self, found: list[AuditEntry]) -> None:
        self._found = found[:MOST_SHOWN]
        self.empty.setText(_EMPTY)
        count = counted(len(found), "entry", "entries")
        if len(found) > MOST_SHOWN:
            count = f"The newest {MOST_SHOWN} entries (an export has all)"
        when = local(self._context.now(), self._console.live.zone)
        self.lead.say(f"{count}, from every position, as of {when:%H:%M:%S}.")
        self.refresh()

    def _ask_where(self) -> None:
        if self._query() is not None:
            when = local(self._context.now(), self._console.live.zone)
            choose_destination(
                self, self._session.folder, f"audit-{when:%y%m%d-%H%M}.csv", self.export
            )
