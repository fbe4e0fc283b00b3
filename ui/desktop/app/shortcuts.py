"""The keys that work across the window, and what they do."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from cadfallback.dispatch.language.call_numbers import shortest_name
from cadfallback.dispatch.units.dispatching import require_dispatcher
from cadfallback.errors import Problem
from ui.desktop.app.page_names import (
    DISPATCH,
    GUIDE,
    HAND_BACK,
    MAP,
    PLANS,
    RECORDS,
    SETUP,
    SIDE_DESKS,
)
from ui.desktop.app.workspace import Workspace
from ui.desktop.console.layouts import LAYOUT_KEY, LAYOUT_MENU_KEY, WINDOW_KEY, Panel
from ui.desktop.pages.dispatch.card import quick_dispatch
from ui.desktop.pages.dispatch.card.notices import SAME_CALL_KEY
from ui.desktop.widgets.focus import bring_forward, close_menus, give_focus, is_in_view, last_focus

_Actions = Mapping[str, Callable[[], object]]


class Shortcuts(QObject):
    """Binds a workspace's keys, for as long as that workspace lasts."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._console = workspace, workspace.console
        self._page, self._command = workspace.dispatch, workspace.command
        self._page_before_guide = DISPATCH
        self._focus_before_command: QWidget | None = None
        self._command.left.connect(self._leave_command_line)
        self._command.help_requested.connect(self._toggle_guide)
        self._page.card.unit_naming_requested.connect(self._send_card_and_name_units)
        anywhere = {
            key: partial(workspace.from_anywhere, action)
            for key, action in self._function_keys().items()
        }
        bind_keys(
            workspace, {**anywhere, **self._panel_keys()}, Qt.ShortcutContext.ApplicationShortcut
        )
        bind_keys(workspace, self._page_keys())
        bind_keys(self._page, self._card_keys())
        workspace.windows.made.connect(self._bind_in)

    def _bind_in(self, window: QWidget) -> None:
        bind_keys(window, {**self._page_keys(), **self._card_keys()})

    def _function_keys(self) -> _Actions:
        workspace = self._workspace
        return {
            "F1": self._toggle_guide,
            "F3": self._go_to_command_line,
            "F5": self._dispatch,
            "Shift+F5": self._name_units,
            "F9": workspace.strip.act,
            "Shift+F9": workspace.strip.list_all,
            "F12": self._raise_emergency,
            "Ctrl+Shift+P": workspace.printing.print_snapshot,
        }

    def _panel_keys(self) -> _Actions:
        page, on = self._page, self._workspace.panels.on
        return {
            "F2": on(Panel.CARD, page.card.new_card),
            "F4": on(Panel.CALLS, page.calls.take_focus),
            "F6": on(Panel.UNITS, page.units.units.take_focus),
            "F7": on(Panel.UNITS, page.begin_roll_call),
            "Shift+F7": on(Panel.SELECTED, self._begin_par),
            "F8": on(Panel.CARD, page.card.new_card_from_cad),
            "F10": on(Panel.SELECTED, page.calls.selected.go_to_conflicts),
            **dict.fromkeys(("F11", "Ctrl+M"), self._toggle_map),
        }

    def _page_keys(self) -> _Actions:
        workspace, show = self._workspace, self._workspace.show_page
        return {
            "Ctrl+D": partial(self._toggle, SIDE_DESKS),
            "Ctrl+L": partial(self._toggle, PLANS),
            "Ctrl+B": partial(show, HAND_BACK),
            "Ctrl+F": partial(show, RECORDS),
            "Ctrl+P": workspace.print_selected,
            "Ctrl+,": partial(show, SETUP),
            **workspace.drill_keys,
            LAYOUT_KEY: self._next_layout,
            LAYOUT_MENU_KEY: workspace.panels.pop_up_layouts,
            WINDOW_KEY: workspace.panels.move_focused_panel,
        }

    def _card_keys(self) -> _Actions:
        card = self._page.card
        keys: _Actions = {
            "Ctrl+Enter": card.send,
            quick_dispatch.KEY: card.send_with_units,
            "Alt+J": card.notices.join,
            SAME_CALL_KEY: card.send_as_moved,
            "Ctrl+W": self._discard_card,
        }
        return {
            **{key: partial(self._if_card_in_view, action) for key, action in keys.items()},
            "Alt+Enter": self._send_and_name_units,
            "Ctrl+Tab": self._workspace.panels.on(Panel.CARD, card.next_card),
        }

    def _if_card_in_view(self, action: Callable[[], object]) -> None:
        """Runs a key of the card's. A card that is out of sight is brought, and not acted on."""
        card = self._page.card
        if not is_in_view(card):
            self._workspace.panels.on(Panel.CARD, card.fields.edits["location"].setFocus)()
            return
        action()

    def _discard_card(self) -> None:
        self._page.card.ask_to_discard()
        if (
            self._page.board_layout.folds is Panel.CARD
            and not self._page.card.draft.has_unsent_text
        ):
            self._page.put_away()

    def _begin_par(self) -> None:
        self._page.calls.selected.close_conflicts()
        self._console.live.after_paint.finish()
        self._page.calls.detail.roll.begin()

    def _next_layout(self) -> None:
        self._workspace.show_page(DISPATCH)
        self._page.next_layout()

    def _toggle(self, name: str, back: str = DISPATCH) -> None:
        self._workspace.show_page(back if self._workspace.page_name == name else name)

    def _toggle_guide(self) -> None:
        if self._workspace.page_name != GUIDE:
            self._page_before_guide = self._workspace.page_name
        self._toggle(GUIDE, self._page_before_guide)

    def _toggle_map(self) -> None:
        workspace, is_away = self._workspace, Panel.MAP in self._workspace.windows.open
        if workspace.windows.active is Panel.MAP or (workspace.page_name == MAP and not is_away):
            close_menus()
            bring_forward(workspace)
            workspace.show_page(DISPATCH)
        else:
            workspace.panels.on(Panel.MAP, workspace.panels.slot_of(Panel.MAP).panel.setFocus)()

    def _go_to_command_line(self) -> None:
        if not self._command.line.hasFocus():
            self._focus_before_command = last_focus(self._workspace)
            give_focus(self._command.line)

    def _leave_command_line(self) -> None:
        back = self._focus_before_command
        if back is None or not isValid(back) or not back.isVisible():
            self._workspace.show_page(DISPATCH)
            back = self._page.first_focus()
        give_focus(back)
        self._page.folding.let_go()

    def _dispatch(self) -> None:
        """Sends the recommended units, but only if their names were in view when F5 was pressed."""
        calls = self._page.calls
        proposal, after_paint = calls.detail.proposal, self._console.live.after_paint
        after_paint.finish()
        if is_in_view(proposal.go):
            proposal.send()
            return
        self._workspace.panels.show_in_place(Panel.SELECTED)
        calls.selected.close_conflicts()
        if calls.pending.keys and self._console.selection.call_id not in self._console.board.calls:
            self._console.selection.select(calls.pending.keys[0])
            after_paint.finish()
        if proposal.go.isVisible():
            self._console.prompts.say("▲ Nobody was sent. Read the box, then F5 again.", "warning")
        else:
            self._begin_dispatch()

    def _raise_emergency(self) -> None:
        """Puts the conflicts away first, since they would cover the call for help."""
        self._page.calls.selected.close_conflicts()
        self._page.units.raise_emergency()

    def _name_units(self) -> None:
        self._workspace.show_page(DISPATCH)
        self._begin_dispatch()

    def _send_and_name_units(self) -> None:
        """Sends the command being typed, or else the card, and then begins a dispatch command."""
        line, before = self._command.line, self._console.selection.call_id
        if not (line.hasFocus() and line.text().strip()):
            self._if_card_in_view(self._send_card_and_name_units)
            return
        line.returnPressed.emit()
        waiting = (call.id for call in self._console.board.pending())
        if self._console.selection.call_id != before and self._console.selection.call_id in waiting:
            self._begin_dispatch()

    def _send_card_and_name_units(self) -> None:
        card, board = self._page.card, self._console.board
        is_sent = card.draft.call_id and not card.draft.has_unsent_text
        call = board.calls.get(card.draft.call_id) if is_sent else card.send()
        if call is not None and call.id in board.calls:
            self._console.selection.select(call.id)
            self._begin_dispatch()

    def _begin_dispatch(self) -> None:
        board = self._console.board
        try:
            require_dispatcher(self._console.context)
        except Problem as problem:
            self._console.prompts.complain(problem)
            return
        first_waiting = next(iter(self._page.calls.pending.items.values()), None)
        call = board.calls.get(self._console.selection.call_id) or first_waiting
        if call is None:
            is_typed = self._page.card.draft.has_unsent_text
            remedy = "Ctrl+Enter sends the card." if is_typed else "F2 starts a card."
            self._console.prompts.complain(f"There is no call to dispatch to. {remedy}")
            return
        self._go_to_command_line()
        self._console.selection.select(call.id)
        self._command.begin(f"D {shortest_name(self._console.context, call)} ", call.id)


def bind_keys(
    parent: QWidget,
    actions: _Actions,
    context: Qt.ShortcutContext = Qt.ShortcutContext.WindowShortcut,
) -> None:
    """Binds keys that work while the parent is in view.

    "Enter" binds both Enter keys, which Qt tells apart and people do not.
    """
    for key, action in actions.items():
        shortcut = QShortcut(parent)
        shortcut.setAutoRepeat(False)
        shortcut.setContext(context)
        shortcut.setKeys([QKeySequence(name) for name in {key, key.replace("Enter", "Return")}])
        shortcut.activated.connect(action)
