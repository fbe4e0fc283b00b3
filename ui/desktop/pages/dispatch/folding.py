"""Folds away the panel that a layout seldom needs, and brings it while it is being used."""

from collections.abc import Callable, Mapping
from typing import cast

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QApplication, QWidget

from ui.desktop.console.console import Console
from ui.desktop.console.layouts import Panel
from ui.desktop.pages.dispatch.card.panel import CardPanel
from ui.desktop.widgets.focus import holds_focus
from ui.desktop.widgets.panel_slot import PanelSlot


class Folding(QObject):
    """Follows the focus, and never moves it. A card with anything unsent does not fold."""

    def __init__(
        self, console: Console, page: QWidget, slots: Mapping[Panel, PanelSlot], card: CardPanel
    ) -> None:
        super().__init__(page)
        self._page, self._slots, self._card = page, slots, card
        self._panel: Panel | None = None
        self._held: Panel | None = None
        self._pointer: QPoint | None = None
        """Where it was a second ago, while a fold waits for it to rest."""
        self.is_asking: Callable[[], bool] = lambda: False
        """Whether a question is open, which will hand the focus back."""
        cast(QApplication, QApplication.instance()).focusChanged.connect(self._on_focus)
        card.fields.edited.connect(self.follow)
        console.live.ticked.connect(self._on_tick)

    def choose(self, panel: Panel | None) -> None:
        self._panel, self._held = panel, None
        for name, slot in self._slots.items():
            slot.fold(name == panel and not self._is_needed(name))

    def has_unsent_text(self, panel: Panel) -> bool:
        return panel is Panel.CARD and any(draft.has_unsent_text for draft in self._card.drafts)

    def hold_open(self, panel: Panel) -> None:
        """Unfolds a panel that was asked for from elsewhere, until the focus moves or Esc."""
        self._held = panel
        self.follow()

    def let_go(self) -> None:
        self._held = None
        self.follow()

    def follow(self) -> None:
        if self._panel is None:
            return
        slot = self._slots[self._panel]
        if self._is_needed(self._panel):
            self._pointer = None
            slot.fold(False)
        elif slot.is_folded or not self._page.isVisible() or self.is_asking():
            self._pointer = None
        elif QApplication.mouseButtons() != Qt.MouseButton.NoButton or self._is_in_a_menu():
            # What is being clicked must not slide from under the pointer.
            self._pointer = QCursor.pos()
        else:
            slot.fold(True)

    def _is_needed(self, panel: Panel) -> bool:
        return panel is self._held or holds_focus(self._slots[panel]) or self.has_unsent_text(panel)

    def _is_in_a_menu(self) -> bool:
        return QApplication.activePopupWidget() is not None

    def _on_focus(self, _: QWidget | None, focus: QWidget | None) -> None:
        if focus is not None:
            self.let_go()

    def _on_tick(self) -> None:
        if self._pointer is None or self._pointer == QCursor.pos():
            self._pointer = None
            self.follow()
        else:
            self._pointer = QCursor.pos()
