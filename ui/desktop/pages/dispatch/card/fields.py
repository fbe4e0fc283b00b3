"""The fields of Form One. They show a draft, and say what has been typed over it."""

from collections.abc import Callable
from functools import partial
from typing import Final

from msgspec.structs import replace
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut, QTextCursor
from PySide6.QtWidgets import QLayout, QPlainTextEdit, QSizePolicy, QWidget

from cadfallback.agency.entries import DISCIPLINES, MOST_LEVELS
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.calls.priorities import UNSTATED_PRIORITY, raised_for_danger
from cadfallback.dispatch.cards.drafts import Draft
from cadfallback.dispatch.cards.in_progress import FromCad
from cadfallback.dispatch.model.card import (
    DETAILS,
    FIELD_LABELS,
    SAFETY_FLAGS,
    WAYS_IN,
    Card,
    with_companions,
)
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.card.from_cad import FromCadFields
from ui.desktop.pages.dispatch.card.location import LocationField
from ui.desktop.pages.dispatch.card.partner_field import KEY, PartnerField
from ui.desktop.pages.dispatch.card.priority_buttons import PriorityButtons
from ui.desktop.pages.dispatch.card.type_chooser import TypeChooser
from ui.desktop.widgets.controls import (
    DropDown,
    Label,
    captioned,
    column,
    fill,
    line_edit,
    plain_tip,
    row,
    styled,
)
from ui.desktop.widgets.theme import theme
from ui.desktop.widgets.toggle_buttons import ToggleButtons

_TEXT_FIELDS: Final = ("type", "caller_phone", "caller_name", "caller_address", *DETAILS)
_FLAG_KEYS: Final = {"in_progress": "I", "weapon": "W", "injury": "N", "hazard": "H"}


class CardFields(QWidget):
    edited = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._draft = Draft("")
        self._chosen_priority, self._are_needs_chosen = 0, False
        self.partner = PartnerField(console.live)
        self.location = LocationField(console.live)
        self.edits = {"location": self.location.edit}
        self.edits |= {field: line_edit(FIELD_LABELS[field]) for field in _TEXT_FIELDS}
        self.priority = PriorityButtons()
        self._offer_levels()
        self.needs = ToggleButtons(DISCIPLINES)
        self.safety = ToggleButtons(SAFETY_FLAGS, "danger")
        self.line = ToggleButtons({"no_ani_ali": FIELD_LABELS["no_ani_ali"]}, "warning")
        self.came_in_on = DropDown(FIELD_LABELS["came_in_on"])
        self.came_in_on.addItems(["", *WAYS_IN])
        self.from_cad = FromCadFields()
        self.narrative = QPlainTextEdit(tabChangesFocus=True)
        self.narrative.setAccessibleName("What is happening")
        self.narrative.setMinimumHeight(theme().px(50))
        self.narrative.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        for field, edit in self.edits.items():
            edit.textEdited.connect(lambda _, field=field: self._note_retyped(field))
        self._type = TypeChooser(console.context.agency, self.edits["type"])
        self.types = self._type.suggester
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        def field(name: str) -> QLayout:
            return captioned(FIELD_LABELS[name], self.edits[name])

        def side_by_side(*parts: QLayout) -> QLayout:
            return row(*parts, spacing=8, grow=parts)

        kind, address = field("type"), field("caller_address")
        way_in = captioned(FIELD_LABELS["came_in_on"], self.came_in_on)
        self.line.setFixedSize(theme().px(80), theme().px(14))
        styled(self.line.buttons["no_ani_ali"], "tag")
        self.line.setToolTip(plain_tip("The phone system gave no number or location"))
        caller = column(
            row(Label(FIELD_LABELS["caller_name"].upper(), "caption"), None, self.line, spacing=0),
            self.edits["caller_name"],
            spacing=2,
        )
        self.came_in_on.setFixedHeight(theme().px(28))
        self.edits["caller_address"].setFixedHeight(theme().px(28))
        self._answering = fill(QWidget(), side_by_side(way_in, address))
        self.after_sending = fill(QWidget(), side_by_side(*map(field, DETAILS)))
        story = captioned("What is happening", self.narrative)
        page = column(
            self.partner,
            self.location,
            row(kind, captioned("Priority", self.priority), spacing=8, grow=[kind]),
            captioned("Who is needed", self.needs),
            self.from_cad,
            side_by_side(field("caller_phone"), caller),
            self._answering,
            captioned("Safety", self.safety),
            story,
            self.after_sending,
            spacing=6,
            grow=[story],
        )
        fill(self, page)
        self.setTabOrder(self.line.buttons["no_ani_ali"], self.edits["caller_phone"])

    def _connect(self) -> None:
        self._type.changed.connect(self._on_type)
        self.priority.edited.connect(self._on_priority_chosen)
        self.needs.edited.connect(self._on_needs_chosen)
        self.location.edited.connect(self.edited)
        self.partner.edited.connect(self.edited)
        self.edited.connect(self._follow_edit)
        for name in _TEXT_FIELDS[1:]:
            self.edits[name].textEdited.connect(self.edited)
        for chooser in (self.priority, self.needs, self.safety, self.line, self.from_cad):
            chooser.edited.connect(self.edited)
        self.came_in_on.activated.connect(self.edited)
        self.narrative.textChanged.connect(self.edited)
        self._console.live.changed.connect(self._on_update)
        self._connect_keys()

    def _connect_keys(self) -> None:
        """Binds the card's keys.

        Enter walks the fields that nearly every call has. Tab reaches them all.
        """
        for name, go_on in (
            ("location", partial(self._go_to, "type")),
            ("type", self._after_type),
            ("caller_phone", partial(self._go_to, "caller_name")),
            ("caller_name", self.narrative.setFocus),
            ("caller_address", self.narrative.setFocus),
        ):
            self.edits[name].returnPressed.connect(go_on)
        for edit in self.from_cad.edits:
            edit.returnPressed.connect(self.focusNextChild)
        keys: dict[str, Callable[[], object]] = {
            str(level): partial(self.priority.choose, level) for level in range(1, MOST_LEVELS + 1)
        }
        for flag, key in _FLAG_KEYS.items():
            keys[key] = self.safety.buttons[flag].click
            self.safety.buttons[flag].setToolTip(plain_tip(f"Alt+{key}"))
        keys[KEY.removeprefix("Alt+")] = self.partner.turn
        for key, action in keys.items():
            shortcut = QShortcut(QKeySequence(f"Alt+{key}"), self)
            shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            shortcut.activated.connect(action)

    def _follow_edit(self) -> None:
        self._show_priority()
        self.location.follow(self.needs.checked, self.partner.read()["partner"])
        if self.partner.has_partners:
            self.partner.show_card(self.read().card)

    def _on_update(self, update: BoardUpdate) -> None:
        if update.lists and self._offer_levels():
            before: QWidget = self.edits["type"]
            for button in self.priority.buttons.values():
                self.setTabOrder(before, button)
                before = button

    def _offer_levels(self) -> bool:
        """Whether they have changed."""
        rulebook, before = self._console.board.rulebook, self.priority.buttons
        names = self._console.context.agency.priorities
        self.priority.offer({n: (name, rulebook.level(n).rank) for n, name in names.items()})
        return self.priority.buttons is not before

    @property
    def being_typed(self) -> list[str]:
        return with_companions(field for field, edit in self.edits.items() if edit.hasFocus())

    def read(self) -> Draft:
        card = replace(
            self._draft.card,
            **{field: edit.text() for field, edit in self.edits.items()},
            **{flag: flag in self.safety.checked for flag in SAFETY_FLAGS},
            **self.partner.read(),
            place=self.location.kept_place,
            # On a sent card, only a level that was chosen is an edit. The core works out the rest.
            priority=self._draft.card.priority if self._draft.call_id else self.priority.level,
            disciplines=self.needs.checked,
            no_ani_ali=bool(self.line.checked),
            came_in_on=self.came_in_on.currentText(),
        )
        from_cad = None if self._draft.from_cad is None else self.from_cad.read()
        return replace(
            self._draft, card=card, narrative=self.narrative.toPlainText(), from_cad=from_cad
        )

    def foreseen(self, card: Card) -> Card:
        """Gives the card as it would be sent now, which takes the type that is highlighted."""
        if not (kind := self.types.highlighted):
            return card
        implied = self._type.implied_by(kind)
        priority, needs = card.priority or implied.priority, card.disciplines or implied.disciplines
        return replace(card, type=kind, priority=priority, disciplines=needs)

    def strike_out_all_but(self, card: Card | None) -> None:
        """Strikes out the texts that the card to be sent lacks. With None, all will be sent."""
        for field, edit in self.edits.items():
            is_left_out = card is not None and bool(edit.text()) and not getattr(card, field)
            if (font := edit.font()).strikeOut() != is_left_out:
                font.setStrikeOut(is_left_out)
                edit.setFont(font)

    def rebase(self, draft: Draft) -> None:
        """Takes a draft that differs from the one shown only in what no field shows."""
        self._draft = draft

    def show_draft(self, draft: Draft) -> None:
        """Shows a draft. Text that is already right is left alone, with its cursor."""
        card, is_another = draft.card, draft.id != self._draft.id
        self._draft = draft
        self.partner.show_card(card)
        self.location.show_card(card, draft.sent)
        for field, edit in self.edits.items():
            if edit.text() != getattr(card, field):
                edit.setText(getattr(card, field))
                edit.setCursorPosition(0)
        self.priority.show_level(card.priority)
        self.needs.check(card.disciplines)
        self.safety.check(flag for flag in SAFETY_FLAGS if getattr(card, flag))
        self.line.check(["no_ani_ali"] if card.no_ani_ali else [])
        if self.came_in_on.findText(card.came_in_on) < 0:
            self.came_in_on.addItem(card.came_in_on)
        self.came_in_on.setCurrentText(card.came_in_on)
        if self.narrative.toPlainText() != draft.narrative:
            with QSignalBlocker(self.narrative):
                self.narrative.setPlainText(draft.narrative)
                self.narrative.moveCursor(QTextCursor.MoveOperation.End)
        if is_another:
            self._type.start(card.type, keeps_spelling=draft.paper is not None)
            implied = self._type.implied
            self._chosen_priority = 0 if card.priority == implied.priority else card.priority
            self._are_needs_chosen = {*card.disciplines} not in (set(), {*implied.disciplines})
            self.from_cad.show_typed(draft.from_cad or FromCad())
        self.narrative.setPlaceholderText("Add to the call" if draft.call_id else "")
        self.from_cad.setVisible(draft.from_cad is not None)
        self.line.setVisible(draft.from_cad is None)
        self._answering.setVisible(draft.from_cad is None)
        self.after_sending.setVisible(bool(draft.call_id or draft.paper))

    def _on_type(self) -> None:
        """Sets the priority and who is needed from the type, unless the operator has set them.

        On a call that has been sent the core does it, and only ever upward.
        """
        draft, implied, words = self._draft, self._type.implied, self._type.words
        is_as_sent = self.edits["type"].text() == draft.sent.type
        description = words or (draft.sent.type_description if is_as_sent else "")
        self._draft = replace(draft, card=replace(draft.card, type_description=description))
        if not draft.call_id:
            if not self._are_needs_chosen:
                self.needs.check(implied.disciplines)
        elif words:
            self.needs.check((*self.needs.checked, *implied.disciplines))
        self.edited.emit()

    def _on_priority_chosen(self) -> None:
        self._chosen_priority = self.priority.level
        self._draft = replace(
            self._draft, card=replace(self._draft.card, priority=self.priority.level)
        )
        self._note_retyped("priority")

    def _on_needs_chosen(self) -> None:
        self._are_needs_chosen = bool(self.needs.checked)
        self._note_retyped("disciplines")

    def _note_retyped(self, field: str) -> None:
        if self._draft.call_id and field not in self._draft.retyped:
            self._draft = replace(self._draft, retyped=(*self._draft.retyped, field))

    def _show_priority(self) -> None:
        """Shows the one that sending would give: as chosen, or its type's, or a danger's."""
        card, sent, implied = self.read().card, self._draft.sent, self._type.implied.priority
        if not self._draft.call_id:
            card = replace(card, priority=self._chosen_priority or implied)
        elif card.type != sent.type and implied and "priority" not in self._draft.retyped:
            card = replace(card, priority=min(card.priority or UNSTATED_PRIORITY, implied))
        if not self._draft.paper:
            card = raised_for_danger(sent, card, self._console.board.urgent_level)
        self.priority.show_level(card.priority)

    def _after_type(self) -> None:
        if self._draft.from_cad is None:
            self._go_to("caller_phone")
        else:
            self.from_cad.received.setFocus()

    def _go_to(self, field: str) -> None:
        """Selects what the field has, as Tab does, so that new words are not run on to the old."""
        self.edits[field].setFocus(Qt.FocusReason.TabFocusReason)
