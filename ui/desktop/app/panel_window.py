"""The window that one panel moves to, for another monitor."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QCloseEvent, QMoveEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from ui.desktop.alerts.strip import AlertStrip
from ui.desktop.console.console import Console
from ui.desktop.console.layouts import WINDOW_KEY, Panel
from ui.desktop.console.prompts import Question
from ui.desktop.widgets.controls import Item, OneLine, button, column, fill, row
from ui.desktop.widgets.drill_mark import drill_marks
from ui.desktop.widgets.theme import apply_stylesheet


class PanelWindow(QWidget):
    """Repeats the alert strip and the last receipt, since the operator's eyes are here.

    It has no parent, since that would keep it on top of the board.
    """

    closed = Signal(bool)
    """Carries whether the operator closed it, and not the program or the system as it ends."""
    return_requested = Signal()
    moved = Signal()

    def __init__(self, console: Console, strip: AlertStrip, panel: Panel) -> None:
        super().__init__()
        self._console, drill = console, console.context.drill
        self._message = "", ""
        self.setWindowTitle(f"{panel.capitalize()} – CAD Fallback{' – DRILL' if drill else ''}")
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.setMinimumHeight(320)
        self.room = column()
        self.alert, self.receipt = strip.new_copy(), OneLine()
        back = button(f"Back to the board  {WINDOW_KEY}", self.return_requested.emit, "link")
        back.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        footer = row(self.receipt, back, grow=[self.receipt])
        parts: list[Item] = [*drill_marks(drill), self.alert, self.room, footer]
        fill(self, column(*parts, spacing=4, grow=[self.room]), margins=(6, 4))
        apply_stylesheet(self)
        console.prompts.message_posted.connect(self._on_message)
        console.prompts.question_posted.connect(self._on_question)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closed.emit(event.spontaneous())

    def moveEvent(self, event: QMoveEvent) -> None:
        self.moved.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.moved.emit()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self._show_message()

    def _on_message(self, text: str, tone: str) -> None:
        self._message = text, tone
        self._console.live.after_paint.add(self._show_message)

    def _show_message(self) -> None:
        self.receipt.say(*self._message)

    def _on_question(self, question: Question) -> None:
        if self.isActiveWindow():
            self.receipt.say(f"Answer in the main window: {question.prompt}", "warning")
