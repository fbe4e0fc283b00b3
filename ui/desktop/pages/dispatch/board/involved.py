"""The selected call's people, vehicles and reports, pinned above its narrative."""

from collections.abc import Sequence
from functools import partial
from typing import Final, NamedTuple

from msgspec.structs import replace
from PySide6.QtCore import QEvent, QPoint, QRect, Qt
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFontMetrics,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.danger_words import speaks_of_danger
from cadfallback.dispatch.model.involved import (
    AgencyReport,
    Involved,
    Vehicle,
    in_order_of_need,
    patient_count,
)
from cadfallback.dispatch.model.plate_words import plate_named
from ui.desktop.actions.involved_actions import offer_each, offer_for_entry
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import plain_tip
from ui.desktop.widgets.menus import pop_up
from ui.desktop.widgets.row_pen import UNBOUNDED, shaped
from ui.desktop.widgets.theme import theme

_LINE_HEIGHT: Final = 19
_DANGER: Final = "▲ "
_GAP: Final = 18
_LEAST_DESCRIPTION: Final = 110
"""An entry whose description would be cut shorter than this starts the next line."""
_MOST_CHARACTERS: Final = 300
_PANEL_HEIGHT_A_LINE: Final = 80
_MOST_LINES: Final = 6


class Pin(NamedTuple):
    entry: Involved | None
    """None for the count of patients, and for that of those that do not fit."""
    label: str
    text: str
    rect: QRect


class InvolvedStrip(QWidget):
    """Writes the entries one after another, on as few lines as they need.

    It is one painted widget, so a call with fifty patients costs what the few in view do.
    """

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._call: Call | None = None
        self._entries: Sequence[Involved] = ()
        self._arranged_for: object = None
        self._is_one_line = False
        self.pins: list[Pin] = []
        self.setAccessibleName("People, vehicles and reports")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.hide()

    def show_call(self, call: Call | None) -> None:
        self._call, entries = call, call.involved if call else ()
        if entries != self._entries:
            self._entries = entries
            self.setAccessibleDescription(". ".join(entry.words[:200] for entry in entries))
            self.setVisible(bool(entries))
        if entries:
            self._arrange()

    def keep_to_one_line(self, is_kept: bool) -> None:
        if is_kept != self._is_one_line:
            self._is_one_line = is_kept
            self._arrange()

    def _arrange(self) -> None:
        panel = self.parentWidget()
        lines = (panel.height() if panel else 0) // theme().px(_PANEL_HEIGHT_A_LINE)
        lines = 1 if self._is_one_line else max(2, min(lines, _MOST_LINES))
        if (state := (self._entries, self.width(), lines, theme())) == self._arranged_for:
            return
        self._arranged_for, entries = state, in_order_of_need(self._entries)
        self.pins = _flowed(entries, self.width(), lines, 0)
        if _left_out(entries, self.pins):
            room = _width(f"+{len(entries)} more ▾", is_label=True)
            self.pins = _flowed(entries, self.width(), lines, room + theme().px(_GAP))
            height = theme().px(_LINE_HEIGHT)
            corner = QRect(self.width() - room, (lines - 1) * height, room, height)
            if hidden := _left_out(entries, self.pins):
                self.pins.append(Pin(None, f"+{hidden} more ▾", "", corner))
            else:
                self.pins = _flowed(entries, self.width(), lines, 1)
        if self.pins and (height := self.pins[-1].rect.bottom() + 1) != self.maximumHeight():
            self.setFixedHeight(height)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.StyleChange) and self.pins:
            self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        colors = theme().colors
        with QPainter(self) as painter:
            for entry, label, text, rect in self.pins:
                is_danger = label.startswith(_DANGER)
                label_color = colors.accent if entry is None else colors.quiet
                x = rect.x()
                for words, font, color in (
                    (label, theme().bold, colors.danger if is_danger else label_color),
                    (text, theme().body, colors.danger if is_danger else colors.text),
                ):
                    fitted = shaped(words, font, max(0, rect.right() + 1 - x), keeps_end=True)
                    painter.setFont(font)
                    painter.setPen(QColor(color))
                    painter.drawStaticText(
                        x, rect.y() + (rect.height() - fitted.height) // 2, fitted.text
                    )
                    x += _width(label, is_label=True)
            if self.hasFocus():
                painter.setPen(QColor(colors.accent))
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            entry = self._entry_at(event.pos())
            words = "\n".join(one.words for one in ([entry] if entry else self._entries))
            QToolTip.showText(event.globalPos(), plain_tip(words), self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton:
            self._pop_up(event.position().toPoint())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._pop_up(event.pos() if event.reason() is QContextMenuEvent.Reason.Mouse else None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_plain = not event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if is_plain and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            self._pop_up(None)
        else:
            super().keyPressEvent(event)

    def _entry_at(self, point: QPoint) -> Involved | None:
        return next((pin.entry for pin in self.pins if pin.rect.contains(point)), None)

    def _pop_up(self, point: QPoint | None) -> None:
        """Offers what can be done to the entry at that point, or else lists them all."""
        if self._call is None:
            return
        build = partial(offer_each, console=self._console, call=self._call)
        if point is not None and (entry := self._entry_at(point)):
            build = partial(offer_for_entry, console=self._console, call=self._call, entry=entry)
        pop_up(self, self.mapToGlobal(self.rect().bottomLeft() if point is None else point), build)


def _left_out(entries: Sequence[Involved], pins: Sequence[Pin]) -> int:
    return len(entries) - sum(pin.entry is not None for pin in pins)


def _flowed(entries: Sequence[Involved], width: int, lines: int, spare: int) -> list[Pin]:
    """Places as many as fit, leaving the end of the last line spare.

    One is cut to fill its line only on the last, or if there is `spare` and so some will not fit.
    """
    pins, x, line, height = list[Pin](), 0, 0, theme().px(_LINE_HEIGHT)
    if count := patient_count(entries):
        label, text = f"{count[0]}:", _trimmed(count[1])
        room = min(_width(label, is_label=True) + _width(text), width - spare * (lines == 1))
        pins.append(Pin(None, label, text, QRect(0, 0, room, height)))
        x = room + theme().px(_GAP)
    for entry in entries:
        shown = _with_plate_last(entry)
        label, text = _label(entry, entries), _trimmed(shown.details)
        wanted, is_last = _width(label, is_label=True) + _width(text), line == lines - 1
        may_lose = max(0, _width(_description(shown, text)) - theme().px(_LEAST_DESCRIPTION))
        least = wanted - may_lose if spare or is_last else wanted
        if x and width - x - spare * is_last < least:
            if is_last:
                break
            x, line = 0, line + 1
        room = min(wanted, width - x - spare * (line == lines - 1))
        text = _cut(shown, text, wanted - room) if room < wanted else text
        pins.append(Pin(entry, label, text, QRect(x, line * height, room, height)))
        x += room + theme().px(_GAP)
    return pins


def _with_plate_last(entry: Involved) -> Involved:
    """Moves a plate out of the description, which may be cut."""
    if not (isinstance(entry, Vehicle) and entry.plate and entry.details == entry.text):
        return entry
    found = plate_named(entry.text)
    parts = (entry.text[: found.start()], entry.text[found.end() :]) if found else (entry.text,)
    return replace(entry, text=", ".join(filter(None, (part.strip(" ,;.") for part in parts))))


def _label(entry: Involved, entries: Sequence[Involved]) -> str:
    """Leaves the number off the only one of its kind, and marks one that is a danger."""
    if isinstance(entry, AgencyReport):
        return f"{entry.label}:"
    has_more = sum(getattr(other, "role", "") == entry.role for other in entries) > 1
    label = entry.label if has_more else entry.label.removesuffix(" 1")
    return f"{_DANGER if speaks_of_danger(entry.text) else ''}{label}:"


def _description(entry: Involved, text: str) -> str:
    """Gives the start of the text, without the medic, the hospital or the plate that follows."""
    return text.removesuffix(entry.details.removeprefix(getattr(entry, "text", "")))


def _cut(entry: Involved, text: str, excess: int) -> str:
    description = _description(entry, text)
    if (room := _width(description) - excess - theme().px(4)) <= 0:
        return text
    metrics, words = QFontMetrics(theme().body), " ".join(description.split())
    return metrics.elidedText(words, Qt.TextElideMode.ElideRight, room) + text[len(description) :]


def _trimmed(text: str) -> str:
    half = _MOST_CHARACTERS // 2
    return text if len(text) <= _MOST_CHARACTERS else f"{text[:half]}…{text[-half:]}"


def _width(text: str, *, is_label: bool = False) -> int:
    font = theme().bold if is_label else theme().body
    return shaped(text, font, UNBOUNDED).width + theme().px(5 if is_label else 2)
