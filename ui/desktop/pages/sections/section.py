"""The base of every section of a page."""

from functools import cached_property
from typing import TypeVar

from PySide6.QtCore import SignalInstance
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QStackedWidget, QWidget

from cadfallback.clock import MINUTE_MS, Instant
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.printing import Printout
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import JobBar
from ui.desktop.widgets.controls import Item, Label, column, fill, row
from ui.desktop.widgets.passage import Paragraph

W = TypeVar("W", bound=QWidget)


class Section(QWidget):
    """A section of a page, or a part of one. It reads the records only while it is in view.

    A subclass reads them in `_load`, says which changes call for that again, and lays out those
    of `lead`, `message` and `job` that it needs. Each of the three is made when first used.
    """

    def __init__(self, console: Console, title: str = "", lead: str = "") -> None:
        super().__init__()
        self._console, self._session, self._context = console, console.session, console.context
        self._agency = console.context.agency
        self._title, self._lead_text = title, lead
        self._minute = 0

    @cached_property
    def lead(self) -> Label:
        """The line under the title, which says what the section is for."""
        return Label(self._lead_text, "quiet", wrap=True)

    @cached_property
    def message(self) -> Label:
        """The line that gives the result of the last thing done here."""
        return Paragraph()

    @cached_property
    def job(self) -> JobBar:
        return JobBar(self._console)

    @property
    def unsaved(self) -> list[str]:
        """Names the edits that are kept here and have not been saved."""
        return []

    def refresh(self) -> None:
        """Reads the records again, unless the section is out of view."""
        if self.isVisible():
            self._load()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _load(self) -> None:
        """Reads the records and shows them."""

    def _refresh_on(self, *signals: SignalInstance) -> None:
        for signal in signals:
            signal.connect(self.refresh)

    def _refresh_on_list_changes(self) -> None:
        """Follows changes to lists and settings, and ignores those to calls and units."""
        self._console.live.changed.connect(self._refresh_if_lists_changed)

    def _refresh_each_minute(self) -> None:
        self._console.live.ticked.connect(self._refresh_if_minute_changed)

    def _refresh_if_lists_changed(self, update: BoardUpdate) -> None:
        if update.lists:
            self.refresh()

    def _refresh_if_minute_changed(self) -> None:
        if (minute := self._console.live.now // MINUTE_MS) != self._minute:
            self._minute = minute
            self.refresh()

    def _heading(self, *beside: Item) -> QHBoxLayout:
        """Lays out the title, with any controls at the right of its line."""
        return row(Label(self._title, "title"), None, *beside)

    def _report_done(self, receipt: str, line: Label | None = None) -> None:
        """Updates the window after a change, and shows its receipt in `line` or `message`."""
        self._console.live.refresh()
        (line or self.message).say(f"✓ {receipt}", "good")

    def _open_preview(self, printout: Printout) -> None:
        from ui.desktop.console.printing import PrintWindow

        PrintWindow(self._console, printout, self).show()

    def _time(self, at: Instant | None) -> str:
        return "" if at is None else self._context.minute_text(at)

    @property
    def _outage_word(self) -> str:
        return "drill" if self._context.drill else "outage"

    @cached_property
    def _stack(self) -> QStackedWidget:
        """Fills a section that shows one of several views, such as a list or its editor."""
        stack = QStackedWidget()
        fill(self, column(stack))
        return stack

    def _add_view(self, view: W) -> W:
        """Adds a view. The first that is added is the one shown."""
        self._stack.addWidget(view)
        return view

    def _show_view(self, view: QWidget) -> None:
        """Shows a view, without moving the focus: a job may end while a call is being taken."""
        self._stack.setCurrentWidget(view)
        if self.focusProxy() is not None:
            self.setFocusProxy(view)

    def _focus_view(self, view: QWidget) -> None:
        self._show_view(view)
        view.setFocus()

    def _discard_view(self, view: QWidget) -> None:
        """Stops a view's jobs and deletes it, which frees the file that it has read."""
        for job in view.findChildren(JobBar):
            job.stop()
        self._stack.removeWidget(view)
        view.deleteLater()
