"""Reading a plan document inside the window."""

from typing import Final

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from cadfallback.agency.attachments import Attachments
from cadfallback.directory.documents import PlanDocument, read_document
from cadfallback.pdf_reading import Pdf
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.plans.directory.pdf_view import PdfView
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import OneLine, button, column, fill, line_edit, row
from ui.desktop.widgets.theme import theme

_FIND_WIDTH: Final = 170


class DocumentViewer(Section):
    finished = Signal()

    def __init__(self, console: Console, document: PlanDocument) -> None:
        super().__init__(console)
        self.view: PdfView | QPlainTextEdit | None = None
        self.find_field = line_edit("Find", "Find, then Enter")
        self.find_field.setFixedWidth(theme().px(_FIND_WIDTH))
        self.find_field.returnPressed.connect(self._find)
        title, self._back = OneLine(document.name, "title"), button("Back", self.finished.emit)
        # Without this, the page would jump each time that Cancel came and went.
        self.job.setMinimumHeight(self._back.sizeHint().height() + theme().px(4))
        self._top = row(title, self.find_field, self._back, grow=[title])
        self._page = column(self._top, None, self.job)
        fill(self, self._page)
        self.setFocusProxy(self._back)
        attachments = Attachments(console.context.agency)

        def work(_: Worker) -> Pdf | str:
            data, is_pdf = read_document(attachments, document)
            return Pdf(document.name, data) if is_pdf else data.decode(errors="replace")

        self.job.start("Opening…", work, self._show)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.finished.emit()
        else:
            super().keyPressEvent(event)

    def _show(self, content: Pdf | str) -> None:
        if isinstance(content, Pdf):
            self.view = PdfView(content, self.job)
            self._top.insertLayout(1, self.view.controls)
        else:
            self.view = _text_view(content)
        self._page.takeAt(1)
        self._page.insertWidget(1, self.view, 1)
        self.view.show()
        QWidget.setTabOrder(self._back, self.view)
        if self._back.hasFocus():
            self.view.setFocus()
        self.setFocusProxy(self.view)

    def _find(self) -> None:
        sought, view = " ".join(self.find_field.text().split()), self.view
        if isinstance(view, PdfView):
            view.seek(sought)
        elif view is not None and sought:
            if not (is_found := view.find(sought)):
                view.moveCursor(QTextCursor.MoveOperation.Start)
                is_found = view.find(sought)
            self.job.message.say("" if is_found else "Those words are not in it.", "warning")


def _text_view(text: str) -> QPlainTextEdit:
    """Shows a text file in a fixed-width font, which such files are laid out for."""
    view = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
    view.setAccessibleName("Document")
    view.setFont(theme().mono)
    view.setPlainText(text)
    return view
