"""Labels that only ever show plain text, and short ways to make controls and lay them out."""

import html
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Final, TypeVar, cast

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QFocusEvent, QKeyEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolTip,
    QVBoxLayout,
    QWidget,
)

from cadfallback.errors import Problem
from cadfallback.wording import shortened
from ui.desktop.widgets.theme import theme

_LAPTOP_SCALE: Final = 1.25
_PAUSE_BETWEEN_WORDS_MS: Final = 2000

W = TypeVar("W", bound=QWidget)
L = TypeVar("L", bound=QBoxLayout)

Item = QWidget | QLayout | None
"""What a layout holds. None is empty space that stretches."""


def styled(widget: W, look: str) -> W:
    widget.setProperty("look", look)
    return widget


def set_tone(widget: QWidget, tone: str) -> None:
    if (widget.property("tone") or "") != tone:
        widget.setProperty("tone", tone)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


def plain_tip(text: str) -> str:
    """Escapes text for a tool tip, which Qt reads as HTML whenever it looks like HTML."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text[:1000])}</p>" if text else ""


def plain_caption(text: str, longest: int = 70) -> str:
    """Escapes and shortens text for a menu, tab or button, where & would underline a letter."""
    return shortened(" ".join(text.split()), longest).replace("&", "&&")


class Label(QLabel):
    def __init__(self, text: str = "", look: str = "", *, wrap: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setText(text)
        styled(self, look)

    def say(self, text: str, tone: str = "") -> None:
        self.setText(text)
        set_tone(self, tone)

    @contextmanager
    def showing_problems(self) -> Iterator[None]:
        """Ends the block at a Problem, and shows that here."""
        try:
            yield
        except Problem as problem:
            self.say(str(problem), "danger")


class MessageLabel(Label):
    """A label that takes room only while it has text."""

    def __init__(self) -> None:
        super().__init__(wrap=True)
        self.hide()

    def say(self, text: str, tone: str = "") -> None:
        super().say(text, tone)
        self.setVisible(bool(text))


class SteadyLabel(Label):
    """A label whose size does not depend on its text, so new text causes no layout pass.

    It keeps the text from QLabel, which would start one, and so a subclass paints the text.
    """

    _text = ""

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        if (text := " ".join(text.split())) != self._text:
            self._text = text
            self.setAccessibleDescription(text)
            self.setToolTip(plain_tip(text))
            self.update()


class OneLine(SteadyLabel):
    """A label that never widens the layout. What does not fit is in its tool tip."""

    def __init__(self, text: str = "", look: str = "") -> None:
        super().__init__(text, look)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


class DropDown(QComboBox):
    """A drop-down list. Typing chooses the entry that starts with all that was typed, or none."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMaxVisibleItems(16)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self._typed, self._place_before = "", -1
        self._typing = QTimer(self, singleShot=True, interval=_PAUSE_BETWEEN_WORDS_MS)

    def offer(self, options: Mapping[Any, str]) -> None:
        """Lists these values, each by its text. What was chosen stays chosen."""
        shown = [(self.itemData(place), self.itemText(place)) for place in range(self.count())]
        if shown != list(options.items()):
            was = self.currentData()
            self.clear()
            for value, text in options.items():
                self.addItem(text, value)
            self.choose(was)

    def choose(self, value: object) -> None:
        """Chooses a value, or the first if that one is not listed."""
        self.setCurrentIndex(max(0, self.findData(value)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Searches by all that has been typed.

        Qt's own search keeps a partial match, and starts again at each letter of a slow typist. So
        `Sergeant` would choose Supervisor, and `trainee` Administrator.
        """
        letter, is_typing = event.text(), self._typing.isActive()
        is_letter = letter.isprintable() and bool(letter if is_typing else letter.strip())
        if is_letter and not self.isEditable():
            if not is_typing:
                self._typed, self._place_before = "", self.currentIndex()
            self._typed += letter.casefold()
            self._typing.start()
            self._choose_typed()
        else:
            if event.key() != Qt.Key.Key_Shift:
                self._typing.stop()
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._typing.stop()
        super().focusOutEvent(event)

    def _choose_typed(self) -> None:
        """Chooses what was typed. One letter, repeated, cycles through the entries it starts."""
        typed, texts = self._typed, [self.itemText(p).casefold() for p in range(self.count())]
        fitting = [place for place, text in enumerate(texts) if text.startswith(typed)]
        if not fitting and len(set(typed)) == 1 and not typed.isdecimal():
            fitting = [place for place, text in enumerate(texts) if text.startswith(typed[0])]
            fitting.sort(key=lambda place: place <= self.currentIndex())
        elif typed in texts:
            fitting = [texts.index(typed)]
        if not fitting:
            below = self.mapToGlobal(self.rect().bottomLeft())
            QToolTip.showText(below, plain_tip(f"Nothing here starts with “{typed}”."), self)
        if (place := next(iter(fitting), self._place_before)) != self.currentIndex():
            self.setCurrentIndex(place)
            self.textActivated.emit(self.currentText())
            self.activated.emit(place)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling past it must not change a record.
        event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(self.rect().adjusted(0, 0, -8, 0), right, "▾")


class Scroller(QScrollArea):
    """Scrolls up and down when large text or a small screen needs it."""

    def __init__(self, layout: QLayout, *, follows_focus: bool = False) -> None:
        super().__init__()
        self._sheet = styled(QWidget(), "sheet")
        self._sheet.setLayout(layout)
        self.setWidget(self._sheet)
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        if follows_focus:
            self.follow_focus()

    def follow_focus(self) -> None:
        """Scrolls to the focused field. Qt does so only for Tab, and not when Enter moves on."""
        cast(QApplication, QApplication.instance()).focusChanged.connect(self._reveal)

    def _reveal(self, _: QWidget | None, field: QWidget | None) -> None:
        if field is not None and self._sheet.isAncestorOf(field):
            middle = field.mapTo(self._sheet, field.rect().center())
            self.ensureVisible(0, middle.y(), 0, field.height() // 2 + 1)

    def minimumSizeHint(self) -> QSize:
        bar = self.verticalScrollBar().sizeHint().width()
        return QSize(self._sheet.minimumSizeHint().width() + bar, 60)


class _Button(QPushButton):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Presses the button on Enter, which Qt does only in a dialog."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self.click()


class CheckBox(_Button):
    """A button that is on or off. Its box tells it from a button that does something."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        styled(self, "tick")
        self.toggled.connect(self._show)
        self._show(False)

    def _show(self, is_on: bool) -> None:
        self.setText(f"{'☑' if is_on else '☐'} {self.accessibleName()}")


def line_edit(name: str, placeholder: str = "") -> QLineEdit:
    edit = QLineEdit()
    edit.setAccessibleName(name)
    edit.setPlaceholderText(placeholder)
    # Qt's default would cut a long paste in silence. The core refuses it, and names the limit.
    edit.setMaxLength(1 << 24)
    return edit


def choice_of(name: str, options: Mapping[Any, str], letters: int = 16) -> DropDown:
    """Makes a drop-down list of these values and texts, at least so many letters wide."""
    choice = DropDown(name)
    choice.setMinimumContentsLength(letters)
    choice.offer(options)
    return choice


def button(text: str, action: Callable[[], object] | None = None, look: str = "") -> QPushButton:
    """Makes a button. A click leaves the focus where it was, in whatever is being typed."""
    made = styled(_Button(text), look)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if action is not None:
        made.clicked.connect(lambda: action())
    return made


def row(*items: Item, spacing: int = 6, grow: Sequence[Item] = ()) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, spacing, grow)


def column(*items: Item, spacing: int = 6, grow: Sequence[Item] = ()) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, spacing, grow)


def _gap(size: int) -> int:
    """Scales a gap with the text, but only past the text sizes that a laptop has room for."""
    return round(size * max(1.0, theme().scale / _LAPTOP_SCALE))


def _filled(layout: L, items: Sequence[Item], spacing: int, grow: Sequence[Item]) -> L:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(_gap(spacing))
    for item in items:
        stretch = sum(item is growing for growing in grow)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, stretch)
        else:
            layout.addWidget(item, stretch)
    return layout


def captioned(caption: str, item: QWidget | QLayout) -> QVBoxLayout:
    return column(Label(caption.upper(), "caption"), item, spacing=2, grow=[item])


def named(widget: QWidget) -> QVBoxLayout:
    """Lays out a control under its accessible name."""
    return captioned(widget.accessibleName(), widget)


def fill(widget: W, layout: QLayout, look: str = "", margins: tuple[int, int] = (0, 0)) -> W:
    across, down = map(_gap, margins)
    layout.setContentsMargins(across, down, across, down)
    widget.setLayout(layout)
    return styled(widget, look)


def panel(layout: QLayout) -> QFrame:
    return fill(QFrame(), layout, "panel", (12, 8))


def rule() -> QFrame:
    line = styled(QFrame(), "rule")
    line.setFixedHeight(1)
    return line
