"""A contact's numbers, large enough to dial from."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from cadfallback.directory.records import Phone
from ui.desktop.widgets.controls import plain_tip
from ui.desktop.widgets.theme import theme


class PhoneStrip(QWidget):
    """Shows numbers in lines. A number that does not fit goes whole to the next line."""

    def __init__(self) -> None:
        super().__init__()
        self.phones: Sequence[Phone] = ()
        self.setAccessibleName("Phone numbers")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_phones(self, phones: Sequence[Phone]) -> None:
        self.phones, text = phones, ", ".join(map(str, phones))
        self.setAccessibleDescription(text)
        self.setToolTip(plain_tip(text))
        self._fit()
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, baseline = theme().colors, QPoint(0, QFontMetrics(theme().phone).ascent())
        with QPainter(self) as painter:
            for phone, label_at, number_at in self._places():
                painter.setFont(theme().tiny)
                painter.setPen(QColor(colors.quiet))
                painter.drawText(label_at + baseline, phone.label)
                painter.setFont(theme().phone)
                painter.setPen(QColor(colors.text))
                painter.drawText(number_at + baseline, phone.number)

    def _fit(self) -> None:
        top = max((place.y() for _, place, _ in self._places()), default=0)
        self.setFixedHeight(top + QFontMetrics(theme().phone).height())

    def _places(self) -> Iterator[tuple[Phone, QPoint, QPoint]]:
        labels, numbers = QFontMetrics(theme().tiny), QFontMetrics(theme().phone)
        x = y = 0
        for phone in self.phones:
            indent = labels.horizontalAdvance(phone.label) + theme().px(5)
            width = indent + numbers.horizontalAdvance(phone.number)
            if x and x + width > self.width():
                x, y = 0, y + numbers.height()
            yield phone, QPoint(x, y), QPoint(x + indent, y)
            x += width + theme().px(16)
