"""A PDF, a page at a time. Each is drawn on a thread, so a heavy one never holds up a call."""

from typing import Final, NamedTuple

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QColor, QImage, QKeyEvent, QPainter, QPixmap, QResizeEvent
from PySide6.QtWidgets import QScrollArea

from cadfallback.pdf_reading import PagePicture, Pdf
from ui.desktop.console.jobs import JobBar, Worker
from ui.desktop.widgets.controls import Label, button, line_edit, row
from ui.desktop.widgets.theme import AMBER, theme

_ZOOMS: Final = (0.4, 0.6, 0.8, 1.0, 1.4, 2.0, 3.0)
"""Each is a share of the view's width."""
_FIRST_ZOOM: Final = _ZOOMS.index(0.8)
_NUMBER_WIDTH: Final = 48
_NOT_FOUND: Final = "Those words are not in it. A scanned page has no words to find."


class _Wanted(NamedTuple):
    page: int = 0
    width: int = 0
    sought: str = ""
    is_seeking: bool = False
    """The page is only where to start looking."""
    at_foot: bool = False


class PdfView(QScrollArea):
    def __init__(self, pdf: Pdf, job: JobBar) -> None:
        super().__init__()
        self._pdf, self._job, self._zoom = pdf, job, _FIRST_ZOOM
        self._wanted = self._begun = self._shown = _Wanted()
        self.sheet, self._count = Label(), Label(f"of {pdf.pages:,}", "quiet")
        self.setAccessibleName("Document")
        self.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.setWidget(self.sheet)
        previous = button("Previous", lambda: self._turn_to(self._wanted.page - 1))
        following = button("Next", lambda: self._turn_to(self._wanted.page + 1))
        smaller = button("Smaller", lambda: self._enlarge(-1))
        larger = button("Larger", lambda: self._enlarge(1))
        self.number = line_edit("Page")
        self.number.setFixedWidth(theme().px(_NUMBER_WIDTH))
        self.number.returnPressed.connect(self._turn_to_typed)
        self.controls = row(
            Label("Page", "quiet"), self.number, self._count, previous, following, smaller, larger
        )
        job.idle.connect(self._draw)

    def seek(self, sought: str) -> None:
        """Finds the words. Seeking the same words again goes to the next page that has them."""
        page = self._shown.page + (bool(sought) and sought == self._shown.sought)
        self._begun = self._shown
        self._want(_Wanted(page, self._wanted.width, sought, is_seeking=bool(sought)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._enlarge(0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        bar, key, page = self.verticalScrollBar(), event.key(), self._wanted.page
        if key == Qt.Key.Key_PageDown and bar.value() == bar.maximum():
            self._turn_to(page + 1)
        elif key == Qt.Key.Key_PageUp and bar.value() == 0:
            self._turn_to(page - 1, at_foot=True)
        elif key in (Qt.Key.Key_Home, Qt.Key.Key_End):
            self._turn_to(0 if key == Qt.Key.Key_Home else self._pdf.pages - 1)
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            self._enlarge(-1 if key == Qt.Key.Key_Minus else 1)
        else:
            super().keyPressEvent(event)

    def _turn_to(self, page: int, *, at_foot: bool = False) -> None:
        if 0 <= page < self._pdf.pages:
            self._want(self._wanted._replace(page=page, is_seeking=False, at_foot=at_foot))

    def _turn_to_typed(self) -> None:
        typed = self.number.text().strip()
        self.number.setText(str(self._shown.page + 1))
        if typed.isdecimal() and len(typed) < 7 and 0 < int(typed) <= self._pdf.pages:
            self._turn_to(int(typed) - 1)
            self.setFocus()
        else:
            self._job.message.say(f"Type a page from 1 to {self._pdf.pages:,}.", "warning")

    def _enlarge(self, steps: int) -> None:
        self._zoom = max(0, min(self._zoom + steps, len(_ZOOMS) - 1))
        room = self.width() - self.verticalScrollBar().sizeHint().width()
        width = round(max(room, 100) * _ZOOMS[self._zoom] * self.devicePixelRatio())
        self._want(self._wanted._replace(width=width))

    def _want(self, wanted: _Wanted) -> None:
        self._wanted = wanted
        self._draw()

    def _draw(self) -> None:
        """Draws the page that was asked for last. A failure is not retried."""
        pdf, wanted = self._pdf, self._wanted
        if self._job.busy or wanted == self._begun:
            return
        self._begun = wanted

        def work(worker: Worker) -> tuple[int | None, PagePicture]:
            page = (
                pdf.find(wanted.sought, wanted.page, worker.progress)
                if wanted.is_seeking
                else wanted.page
            )
            return page, pdf.picture(shown if page is None else page, wanted.width, wanted.sought)

        shown = self._shown.page
        self._job.start("", work, lambda found: self._show(wanted, *found))

    def _show(self, wanted: _Wanted, page: int | None, picture: PagePicture) -> None:
        before = self._shown
        self._shown = wanted._replace(page=before.page if page is None else page, is_seeking=False)
        if self._wanted == wanted:
            self._wanted = self._begun = self._shown
        self.sheet.setPixmap(_pixmap(picture, self.devicePixelRatio()))
        self.sheet.adjustSize()
        self.sheet.setAccessibleDescription(picture.text)
        if not self.number.isModified():
            self.number.setText(str(self._shown.page + 1))
        bar = self.verticalScrollBar()
        if page is None:
            self._job.message.say(_NOT_FOUND, "warning")
        elif wanted.is_seeking and picture.marks:
            left, top = (round(at / self.devicePixelRatio()) for at in picture.marks[0][:2])
            self.ensureVisible(left, top, 100, self.height() // 3)
        elif page != before.page:
            bar.setValue(bar.maximum() if wanted.at_foot else 0)


def _pixmap(picture: PagePicture, ratio: float) -> QPixmap:
    size = picture.width, picture.height, picture.stride
    pixmap = QPixmap.fromImage(QImage(picture.pixels, *size, QImage.Format.Format_RGB888))
    with QPainter(pixmap) as painter:
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Multiply)
        for left, top, right, bottom in picture.marks:
            mark = QRect(QPoint(left, top), QPoint(right, bottom)).adjusted(-2, -3, 2, 3)
            painter.fillRect(mark, QColor(AMBER))
    pixmap.setDevicePixelRatio(ratio)
    return pixmap
