"""The agency's own plans: which there are, adding one, and opening one to read."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Final

from PySide6.QtCore import Signal

from cadfallback.clock import date_text
from cadfallback.directory import documents
from cadfallback.directory.documents import DOCUMENT_HEADINGS, PlanDocument
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.errors import Problem
from cadfallback.typed_times import typed_date
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.sections.section import Section
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import button, styled
from ui.desktop.widgets.file_dialogs import choose_file

if TYPE_CHECKING:
    from ui.desktop.pages.plans.directory.document_viewer import DocumentViewer

DOCUMENTS: Final = "Plan documents"

_EMPTY: Final = "There is no plan document.\nAdd your backup and tactical plans, as PDF or text."


class DocumentList(TableSection[PlanDocument]):
    read_requested = Signal(object)

    def __init__(self, console: Console) -> None:
        super().__init__(console, DOCUMENTS, DOCUMENT_HEADINGS, _EMPTY)
        self.lead.say("Each is kept encrypted at every position, and can be read with no network.")

        read = styled(self._row_button("Read", self.read_requested.emit), "primary")
        buttons = (
            read,
            button("Add…", self._choose_file),
            self._row_button("Replace…", lambda document: self._choose_file(document.name)),
            self._row_button("Review date…", self._ask_for_date),
            self._row_button("Remove…", self._ask_to_remove),
        )
        self._lay_out(self.job, beside=buttons)
        self.grid.activated.connect(read.click)
        self.setFocusProxy(self.grid)
        # A file's arrival from another position is no event in the log.
        self._refresh_on(console.live.ticked)

    def read(self) -> dict[str, PlanDocument]:
        try:
            return {one.name.casefold(): one for one in documents.documents_of(self._agency)}
        except Problem as problem:
            self.job.message.say(str(problem), "danger")
            return self.items

    def texts(self, item: PlanDocument) -> Sequence[str]:
        return item.cells(self._agency)

    def _choose_file(self, name: str = "") -> None:
        choose_file(self, "Plans", ".pdf .txt .md", lambda path: self._add(path, name))

    def _add(self, path: Path, name: str) -> None:

        def work(worker: Worker) -> str:
            from cadfallback.directory.document_files import add_file

            return add_file(worker.agency, path, name, None, worker.progress)

        def show(receipt: str) -> None:
            self._report_done(f"{receipt}.", self.job.message)
            if self.chosen is None:
                self.grid.selectRow(0)

        self.job.start(f"Adding {path.name}…", work, show)

    def _ask_for_date(self, document: PlanDocument) -> None:
        def set_date(context: Context, typed: str) -> Outcome:
            due_on = typed_date("date", typed, context.agency.today, is_coming=True)
            day = documents.set_review(context.agency, document.name, due_on)
            return Outcome(f"Review {document.name} by {date_text(day)}")

        prompt = "Next review, or blank for a year from today"
        self._console.ask(prompt, "Set", set_date, date_text(document.review_on))

    def _ask_to_remove(self, document: PlanDocument) -> None:
        def remove(context: Context, _: str) -> Outcome:
            documents.remove_document(context.agency, document)
            return Outcome(f"Removed {document.name}")

        self._console.ask(f"Remove {document.name} from every position?", "Remove", remove, None)


class DocumentsSection(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self.viewer: DocumentViewer | None = None
        self.documents = self._add_view(DocumentList(console))
        self.documents.read_requested.connect(self._open)

        self.setFocusProxy(self.documents)

    def _open(self, document: PlanDocument) -> None:
        from ui.desktop.pages.plans.directory.document_viewer import DocumentViewer

        self.viewer = DocumentViewer(self._console, document)
        self.viewer.finished.connect(self._close)
        self._focus_view(self._add_view(self.viewer))

    def _close(self) -> None:
        """Returns to the list and deletes the viewer, which frees the document's memory."""
        self._focus_view(self.documents)
        if self.viewer is not None:
            self._discard_view(self.viewer)
        self.viewer = None
