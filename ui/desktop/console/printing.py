"""A form's preview, and sending it to a printer. It is never a file unless asked."""

import io
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Final

from PySide6.QtCore import QPoint, QRect, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QImage, QPageSize, QPainter, QPixmap
from PySide6.QtPrintSupport import QPrinter, QPrinterInfo
from PySide6.QtWidgets import QDialog, QWidget

from cadfallback.dispatch.board.printable import printable_card
from cadfallback.dispatch.calls.disclosure import record_printing
from cadfallback.dispatch.cards.drafts import Draft
from cadfallback.dispatch.model.call import Call
from cadfallback.errors import Problem
from cadfallback.pdf_reading import PageImage, page_images
from cadfallback.printing import PdfKind, Printout, save_printout
from cadfallback.progress import Progress
from forms.documents.form_one import write_cards
from forms.engine.document import letterhead_of
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import JobBar, Worker
from ui.desktop.widgets.controls import DropDown, Label, Scroller, button, column, fill, row
from ui.desktop.widgets.file_dialogs import choose_destination
from ui.desktop.widgets.theme import theme

_PREVIEW_DOTS_PER_INCH: Final = 84
_WIDTH: Final = 750
_MOST_SHARE: Final = 0.6
"""The most of the main window's width that it takes at any text size, to keep the card in view."""
_PRINT_DOTS_PER_INCH: Final = 300
_MOST_PAGES_PREVIEWED: Final = 12
_PATIENCE_MS: Final = 15_000
_NO_ANSWER: Final = (
    "The printer has not answered. Check it, or save this as a PDF, or write it by hand."
)


def card_printout(console: Console, card: Call | Draft) -> Printout:
    context, board = console.context, console.board
    call, timeline, hazards = printable_card(board, card)
    write = partial(
        write_cards,
        calls=[(call, timeline)],
        letterhead=letterhead_of(context.agency, board.settings),
        hazards_at=lambda _: hazards,
    )
    if call.number:
        return Printout(PdfKind.SENT_CARD, call.number, call.number, write)
    return Printout(PdfKind.UNSENT_CARD, "a card not yet sent", "card", write)


class PrintWindow(QDialog):
    """Previews a printout, and prints or saves it.

    It is not modal, and all its work is on other threads, so that a dead printer blocks nothing.
    """

    def __init__(self, console: Console, printout: Printout, parent: QWidget) -> None:
        super().__init__(parent)
        self._console, self._printout = console, printout
        self.pdf, self._may_be_out = b"", False
        self.setWindowTitle(f"Print {printout.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.printers = DropDown("Printer")
        self.print_button = button("Print", self.print, "primary")
        self.save_button = button("Save as PDF…", self._choose_file)
        self.job = JobBar(console)
        self.patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self.patience.timeout.connect(self._on_timeout)
        self.job.advanced.connect(lambda _: self.patience.start())
        self._pages = column(spacing=10)
        controls = (self.printers, self.print_button, self.save_button, button("Close", self.close))
        preview = Scroller(self._pages)
        preview.setAccessibleName("Preview")
        preview.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        page = column(row(*controls, grow=[self.printers]), self.job, preview, grow=[preview])
        fill(self, page, margins=(10, 10))
        self.print_button.setEnabled(False)
        self.save_button.setEnabled(False)
        # At the right, so that a call can be taken on the card beside it.
        behind = parent.window().geometry()
        self._zoom = max(1.0, min(theme().scale, _MOST_SHARE * behind.width() / _WIDTH))
        self.resize(round(self._zoom * _WIDTH), min(behind.height() - 100, theme().px(1000)))
        self.move(max(behind.left(), behind.right() - self.width() - 10), behind.top())
        self._prepare()

    def _prepare(self) -> None:
        write = self._printout.write
        dots = round(_PREVIEW_DOTS_PER_INCH * self._zoom * self.devicePixelRatioF())

        def work(_: Worker) -> tuple[bytes, list[PageImage]]:
            write(stream := io.BytesIO())
            pages = page_images(stream.getvalue(), dots)
            return stream.getvalue(), list(islice(pages, _MOST_PAGES_PREVIEWED))

        self.job.start("Laying it out…", work, self._show_preview)

    def _show_preview(self, prepared: tuple[bytes, list[PageImage]]) -> None:
        self.pdf, pages = prepared
        for number, page in enumerate(pages, start=1):
            picture = Label()
            picture.setAccessibleName(f"Page {number}")
            pixmap = QPixmap.fromImage(_image(page))
            pixmap.setDevicePixelRatio(self.devicePixelRatioF())
            picture.setPixmap(pixmap)
            self._pages.addWidget(picture, alignment=Qt.AlignmentFlag.AlignHCenter)
        if len(pages) == _MOST_PAGES_PREVIEWED:
            self._pages.addWidget(
                Label("The preview ends here. Any further pages print too.", "quiet")
            )
        self.save_button.setEnabled(True)
        self.patience.start()
        self.job.start("Looking for printers…", lambda _: printer_names(), self._show_printers)

    def _show_printers(self, names: list[str]) -> None:
        self.patience.stop()
        self.printers.addItems(names or ["No printer"])
        self.printers.setEnabled(bool(names))
        self.print_button.setEnabled(bool(names))
        (self.print_button if names else self.save_button).setFocus()
        if not names:
            self.job.message.say("This laptop has no printer. Save it as a PDF.", "warning")
        elif self._printout.is_urgent:
            self.print()

    def _on_timeout(self) -> None:
        if self.job.busy:
            self.job.message.say(_NO_ANSWER, "danger")
            if not self.isActiveWindow():
                self._console.prompts.complain(f"Printing {self._printout.name}: {_NO_ANSWER}")

    def print(self) -> None:
        name, pdf, self._may_be_out = self.printers.currentText(), self.pdf, True
        record_printing(self._console.context, self._printout.name)
        self.patience.start()
        self.job.start(
            f"Sending to {name}…",
            lambda worker: print_pdf(open_printer(name), pdf, worker.progress),
            lambda _: self._on_done(f"✓ Sent to {name}."),
        )

    def save(self, path: Path, replace: bool = False) -> None:
        laid_out = self._printout._replace(write=lambda stream: stream.write(self.pdf))
        try:
            save_printout(
                self._console.session, self._console.context.drill, laid_out, path, replace=replace
            )
        except Problem as problem:
            self.job.message.say(str(problem), "danger")
        else:
            self._may_be_out = True
            self._on_done(f"✓ Saved {path}. It is not encrypted.")

    def _on_done(self, receipt: str) -> None:
        if self._printout.is_numbered:
            self.print_button.setEnabled(False)
            self.save_button.setEnabled(False)
            receipt += " If any did not come out, use Reprint."
        self.job.message.say(receipt, "good")
        self._printout.on_leaving()

    def reject(self) -> None:
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        """Closes the window. While a printer is not answering it only hides, and closes later."""
        if self.job.busy:
            event.ignore()
            self.hide()
            self.job.idle.connect(self.close)
        elif not self._may_be_out:
            self._printout.on_abandoning()

    def _choose_file(self) -> None:
        choose_destination(
            self, self._console.session.folder, f"{self._printout.file_stem}.pdf", self.save
        )


def printer_names() -> list[str]:
    """Lists the printers, the default first."""
    default = QPrinterInfo.defaultPrinterName()
    return sorted(QPrinterInfo.availablePrinterNames(), key=lambda name: name != default)


def open_printer(name: str) -> QPrinter:
    printer = QPrinter(QPrinterInfo.printerInfo(name), QPrinter.PrinterMode.HighResolution)
    # Qt falls back to writing a PDF file when it cannot find the printer.
    if printer.outputFormat() != QPrinter.OutputFormat.NativeFormat:
        raise Problem(f"{name} was not found. Check it, choose another, or save it as a PDF.")
    return printer


def print_pdf(printer: QPrinter, pdf: bytes, progress: Progress) -> None:
    printer.setDocName("CAD Fallback")
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.Letter))
    printer.setFullPage(True)
    failed = Problem("The printer did not take the pages. Check it, or save them as a PDF.")
    painter = QPainter()
    if not painter.begin(printer):
        raise failed
    try:
        for number, page in enumerate(page_images(pdf, _PRINT_DOTS_PER_INCH)):
            progress(number, number + 1)
            if number and not printer.newPage():
                raise failed
            image = _image(page)
            size = image.size().scaled(
                painter.viewport().size(), Qt.AspectRatioMode.KeepAspectRatio
            )
            painter.drawImage(QRect(QPoint(0, 0), size), image)
    finally:
        painter.end()
    if printer.printerState() == QPrinter.PrinterState.Error:
        raise failed


def _image(page: PageImage) -> QImage:
    gray = QImage.Format.Format_Grayscale8
    return QImage(page.pixels, page.width, page.height, page.stride, gray).copy()
