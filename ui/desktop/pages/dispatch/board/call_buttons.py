"""The row of things to do to the selected call."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from ui.desktop.actions.call_actions import CallActions
from ui.desktop.widgets.controls import button, fill, row, styled
from ui.desktop.widgets.menus import Menu, menu_button


class CallButtons(QWidget):
    def __init__(
        self, actions: Callable[[], CallActions], build_corrections: Callable[[Menu], None]
    ) -> None:
        super().__init__()
        self.dispatch = menu_button("Dispatch", lambda m: actions().build_dispatch(m), "primary")
        self.closing = menu_button("Close", lambda menu: actions().build_close(menu))
        self._buttons = (
            self.dispatch,
            button("Note", lambda: actions().ask_for_note()),
            button("Edit", lambda: actions().edit()),
            menu_button("Priority", lambda menu: actions().build_priority(menu)),
            self.closing,
            menu_button("Correct", build_corrections),
            menu_button("More", lambda menu: actions().build_more(menu)),
        )
        self._row = row(*self._buttons, None, spacing=3)
        fill(self, self._row)

    def show_as_links(self, are_links: bool) -> None:
        """Makes them small enough to share the heading's line, or gives them their size back."""
        self._row.setSpacing(0 if are_links else 3)
        for one in self._buttons:
            styled(one, "link" if are_links else "primary" if one is self.dispatch else "")
            # Only a new style sheet has Qt measure a button again.
            one.setStyleSheet(" " * are_links)
