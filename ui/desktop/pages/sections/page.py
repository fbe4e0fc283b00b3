"""A page with a list of sections at its left, and the chosen one beside it."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from pkgutil import resolve_name
from typing import Any, Final, TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStackedWidget, QWidget

from ui.desktop.widgets.containing import contained
from ui.desktop.widgets.controls import Label, column, fill, panel, row
from ui.desktop.widgets.theme import theme

_BROKEN: Final = "This section could not be opened. Choose another, and then this one to try again."
_COMPACT: Final = "::item {{ padding: 2px {px}px; }} ::item:disabled {{ padding: 2px 0; }}"


Owner = TypeVar("Owner")


def late(name: str) -> Callable[[Any], QWidget]:
    """Stands for a section's class, given as `module:Class`, and imports it on first use."""
    return lambda owner: resolve_name(name)(owner)


class SectionPage(QWidget):
    """A list of sections beside the chosen one. Each is made when it is first shown."""

    def __init__(
        self,
        page: str,
        owner: Owner,
        makers: Mapping[str, Callable[[Owner], QWidget]],
        width: int = 170,
        headings: Mapping[str, str] | None = None,
        foot: QWidget | None = None,
        top: QWidget | None = None,
    ) -> None:
        """Lists the sections, which `makers` make from `owner`.

        Each of the `headings` goes above the section that it is keyed by. `foot` goes under the
        list, and `top` across the page.
        """
        super().__init__()
        self._makers = {name: partial(make, owner) for name, make in makers.items()}
        self._sections: dict[str, QWidget] = {}
        self.stack = QStackedWidget()
        self.section = ""
        self.names = QListWidget()
        self.names.setAccessibleName(f"Sections of {page}")
        self.names.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.names.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.names.setFixedWidth(theme().px(width))
        self._rows: dict[str, int] = {}
        self._list(headings or {})
        self.names.currentRowChanged.connect(self._on_row)
        body = panel(column(self.stack))
        # Laid out first, the foot is before the list in the order of Tab, and not in the way.
        margin = column(*filter(None, [foot]), self.names, spacing=2)
        margin.setDirection(margin.Direction.BottomToTop)
        sides = row(panel(margin), body, grow=[body])
        fill(self, column(*filter(None, [top]), sides, grow=[sides]))
        self.setFocusProxy(self.names)
        self.show_section(next(iter(makers)))

    @property
    def titles(self) -> list[str]:
        return list(self._makers)

    def show_section(self, name: str) -> QWidget:
        if name not in self._sections:
            with contained():
                self._sections[name] = self._makers[name]()
                self.stack.addWidget(self._sections[name])
        self.section, shown = name, self._sections.get(name) or self._failure_notice
        self.stack.setCurrentWidget(shown)
        self.names.setCurrentRow(self._rows[name])
        return shown

    def showEvent(self, event: QShowEvent) -> None:
        """Puts the focus on the list, whatever comes before that in the order of Tab."""
        if self.focusWidget() is None:
            self.setFocus()

    def _list(self, headings: Mapping[str, str]) -> None:
        for name in self._makers:
            if name in headings:
                heading = QListWidgetItem(self.names)
                heading.setFlags(Qt.ItemFlag.NoItemFlags)
                heading.setSizeHint(QSize(0, theme().px(26 if self._rows else 18)))
                self.names.setItemWidget(heading, _heading(headings[name]))
            self._rows[name] = self.names.count()
            self.names.addItem(name)
        if headings:
            # So that a long list fits a laptop's screen.
            self.names.setStyleSheet(_COMPACT.format(px=theme().px(8)))

    def _on_row(self, place: int) -> None:
        for name in (name for name, own in self._rows.items() if own == place):
            self.show_section(name)

    @cached_property
    def _failure_notice(self) -> QWidget:
        label = Label(_BROKEN, "quiet", wrap=True)
        label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.stack.addWidget(label)
        return label


def _heading(text: str) -> Label:
    """Makes a heading for the list, which stands out to the left of its sections."""
    label = Label(text.upper(), "caption")
    label.setAlignment(Qt.AlignmentFlag.AlignBottom)
    return label
