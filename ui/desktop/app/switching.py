"""Switches between the drill board and the real one, without losing what has been typed."""

from typing import Final

from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from cadfallback.dispatch.cards.drafts import Draft
from cadfallback.drills.real_calls import carry_cards_over, make_card_real
from cadfallback.errors import Problem
from ui.desktop.app.workspace import Workspace
from ui.desktop.console.jobs import running_jobs
from ui.desktop.console.navigation import BoardSwitch

# With this in front it is no command, so an Enter meant for the drill moves no real unit.
_DRILL_PREFIX: Final = "(drill); "


def would_lose_work(workspace: Workspace) -> bool:
    """Says whether a switch would lose anything.

    Cards and the command line are carried over. A job, and typing in any other field, are not.
    """
    kept = workspace.dispatch.card, workspace.command
    typed: list[QWidget] = [
        *(e for e in workspace.findChildren(QLineEdit) if e.isModified() and e.text()),
        *(e for e in workspace.findChildren(QPlainTextEdit) if e.document().isModified()),
    ]
    others = (e for e in typed if e.isVisible() and not any(k.isAncestorOf(e) for k in kept))
    return any(others) or bool(running_jobs(workspace)) or not workspace.dispatch.card.save()


class CarriedInput:
    """What is being typed, on its way from one board to the other.

    Make it after the old board has saved its cards, and before the new one reads its own.
    """

    def __init__(self, old: Workspace, switch: BoardSwitch) -> None:
        self._switch, card = switch, old.dispatch.card
        self._draft: Draft | None = None
        self._shown_id, self._line, self._fault = card.draft.id, old.command.line.text(), ""
        focus = old.window().focusWidget()
        self._focus = next((name for name, one in _fields(old).items() if one is focus), "")
        try:
            if switch.has_real_card:
                self._draft = make_card_real(old.console.context, card.draft)
            if switch.reason:
                carry_cards_over(old.console.context)
        except Problem as problem:
            self._fault = f"Your card is still in the drill records. {problem}"

    def restore_in(self, new: Workspace) -> None:
        switch, card = self._switch, new.dispatch.card
        if draft := next((d for d in card.drafts if d.id == self._shown_id), self._draft):
            card.open_card(draft)
        if call_id := switch.call_id or (self._draft.call_id if self._draft else ""):
            new.dispatch.reveal(call_id)
        if switch.section:
            new.console.navigation.plans_requested.emit(switch.section)
        if switch.reason:
            new.band.announce(switch.reason)
        if switch.reason or switch.has_real_card:
            new.command.line.setText(self._line and f"{_DRILL_PREFIX}{self._line}")
            self._restore_focus(new)
        if self._fault:
            new.console.prompts.complain(self._fault)
        elif switch.has_real_card:
            new.console.prompts.say("✓ This is the real board, and this card is real", "good")

    def _restore_focus(self, new: Workspace) -> None:
        """Puts the focus back, so that the next letter goes where the last one went."""
        field = _fields(new).get(self._focus)
        if field is None or (field is new.command.line and not self._line):
            return
        field.setFocus()
        if isinstance(field, QLineEdit):
            field.end(False)
        elif isinstance(field, QPlainTextEdit):
            field.moveCursor(QTextCursor.MoveOperation.End)


def _fields(workspace: Workspace) -> dict[str, QWidget]:
    fields = workspace.dispatch.card.fields
    return {**fields.edits, "narrative": fields.narrative, "command": workspace.command.line}
