"""The card by itself, for an operator who may take calls and read nothing."""

from collections.abc import Callable
from typing import Final, cast

from PySide6.QtWidgets import QLayout, QWidget

from cadfallback.commands.interpreter import carry_out
from cadfallback.errors import Problem
from ui.desktop.app.shortcuts import bind_keys
from ui.desktop.app.workspace import Workspace
from ui.desktop.pages.dispatch.card.notices import SAME_CALL_KEY
from ui.desktop.widgets.controls import MessageLabel, column, fill, line_edit
from ui.desktop.widgets.theme import theme

_WIDTH: Final = 440


class CardOnly(QWidget):
    """Shows the hidden workspace's own card, so that nothing typed on it is disturbed.

    The command line is a bare one, since previews and suggestions would tell of other calls.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._console = workspace, workspace.console
        self._card = card = workspace.dispatch.lend_card()
        self.line = line_edit("Command", "F3: NEW, NOTE or EMER")
        self.line.setText(workspace.command.line.text())
        self.line.returnPressed.connect(self._enter)
        self.message = MessageLabel()
        # The notices name other calls, and the hazards on file.
        self._unseen = QWidget(self, visible=False)
        self._placeholders = {one: _take_out(one) for one in (card.notices, workspace.question)}
        card.notices.setParent(self._unseen)
        workspace.question.put_away()
        fill(self, column(card, workspace.question, self.line, self.message, grow=[card]))
        self.setFixedWidth(theme().px(_WIDTH))
        bind_keys(self, self._keys())

    def take_focus(self, was: QWidget | None) -> None:
        """Puts the focus where the typing was, or else on a blank card."""
        if was is self._workspace.command.line:
            self.line.setFocus()
        elif was is not None and self._card.isAncestorOf(was):
            was.setFocus()
        elif self._card.draft.has_unsent_text:
            self._card.fields.edits["location"].setFocus()
        else:
            self._card.new_card()

    def return_card(self) -> None:
        workspace = self._workspace
        for widget, placeholder in self._placeholders.items():
            _layout_of(placeholder).replaceWidget(placeholder, widget)
            placeholder.deleteLater()
        workspace.dispatch.take_card_back()
        workspace.question.bring_back()
        workspace.command.line.setText(self.line.text())
        self.hide()
        self.deleteLater()

    def _keys(self) -> dict[str, Callable[[], object]]:
        card = self._card
        return {
            "F2": card.new_card,
            "F3": self.line.setFocus,
            "F12": self._begin_emergency,
            "Ctrl+Enter": card.send,
            SAME_CALL_KEY: card.send_as_moved,
            "Ctrl+Tab": card.next_card,
            "Ctrl+W": card.ask_to_discard,
            "Ctrl+P": self._workspace.printing.print_open_card,
        }

    def _begin_emergency(self) -> None:
        self.line.setText("EMER ")
        self.line.setFocus()

    def _enter(self) -> None:
        """Runs the command, and shows no receipt, which may quote a hazard or another call."""
        if not (typed := self.line.text().strip()):
            return
        try:
            call = self._console.carry_out(lambda context: carry_out(context, typed)).call
        except Problem as problem:
            self.message.say(f"Not done. {problem}", "danger")
        else:
            self.line.clear()
            self.message.say(f"✓ Sent {call.number if call else ''}", "good")


def _take_out(widget: QWidget) -> QWidget:
    """Takes a widget out of its layout, and returns a hidden placeholder that keeps its place."""
    placeholder = QWidget(widget.parentWidget(), visible=False)
    _layout_of(widget).replaceWidget(widget, placeholder)
    return placeholder


def _layout_of(widget: QWidget) -> QLayout:
    return cast(QLayout, cast(QWidget, widget.parentWidget()).layout())
