"""The emergency code and the recovery key, locked accounts, the idle lock and the notice."""

from functools import partial
from typing import Final

from PySide6.QtWidgets import QLayout, QPlainTextEdit, QWidget

from cadfallback.access.checks import sealed_code_check
from cadfallback.access.idle_lock import is_in_secure_room, set_access
from cadfallback.access.lockouts import lock_rule_text, lockouts, release
from cadfallback.access.records import CodeKind, access_rules, codes_to_make, sheets_of
from cadfallback.access.sealed_codes import NewSealedCode, new_sheet, put_in_force
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.check import CheckState, Inspection
from cadfallback.errors import Problem
from cadfallback.limits import whole_number
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import (
    CheckBox,
    Label,
    Scroller,
    button,
    column,
    fill,
    line_edit,
    row,
    rule,
)
from ui.desktop.widgets.menus import Menu, menu_button
from ui.desktop.widgets.theme import theme

_PURPOSES: Final = {
    CodeKind.EMERGENCY: "Lets anyone take and dispatch calls under a typed name, at any position.",
    CodeKind.RECOVERY: "Gives an administrator a new password, and does nothing else.",
}


class SignInSection(QWidget):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console, self._session = console, console.session
        self._agency = console.session.agency
        self._shown: tuple[str, bool, str, bool] | None = None
        self.states = {seal: Label(wrap=True) for seal in CodeKind}
        self.makers = {seal: button("", partial(self.make, seal)) for seal in CodeKind}
        self.locked, self.message = Label(wrap=True), Label(wrap=True)
        self.release = menu_button("Release", self._offer_releases)
        self.until_released = CheckBox("Keep an account locked until a supervisor releases it")
        self.minutes = line_edit("Minutes before the screen locks")
        self.minutes.setFixedWidth(theme().px(70))
        self.minutes.returnPressed.connect(self.save)
        self.room = CheckBox("Off at this position: it dispatches from a secure room")
        self.notice = QPlainTextEdit(tabChangesFocus=True)
        self.notice.setAccessibleName("Notice at sign-in")
        self.notice.setPlaceholderText("Optional. Anyone who opens the laptop can read it.")
        self.notice.setFixedHeight(theme().px(70))
        self._lay_out()
        console.live.changed.connect(self._on_update)
        console.live.ticked.connect(self._on_tick)
        self._show()

    def save(self) -> None:
        """Only what was changed here, so another position's change to another field stays."""
        minutes, room, notice, until_released = (
            None if self._shown and typed == self._shown[place] else typed
            for place, typed in enumerate(self._typed())
        )
        try:
            set_access(
                self._session,
                minutes=None if minutes is None else whole_number("Minutes", str(minutes).strip()),
                secure_room=None if room is None else bool(room),
                notice=None if notice is None else str(notice),
                lock_until_released=None if until_released is None else bool(until_released),
            )
        except Problem as problem:
            self.message.say(str(problem), "danger")
        else:
            self._shown = None
            self._console.live.refresh()
            self._show()
            self.message.say("✓ Saved.", "good")

    def _lay_out(self) -> None:
        idle = Label("Lock every position's screen after"), self.minutes, Label("idle minutes")
        sheet = column(
            *map(self._part_for, CodeKind),
            Label("Locked accounts", "title"),
            row(self.release, self.locked, spacing=12, grow=[self.locked]),
            row(self.until_released, None),
            rule(),
            Label("Idle lock", "title"),
            row(*idle, None, spacing=8),
            row(self.room, None),
            rule(),
            Label("Notice at sign-in", "title"),
            self.notice,
            None,
            spacing=8,
        )
        sheet.setSizeConstraint(sheet.SizeConstraint.SetMinimumSize)
        form = Scroller(sheet)
        form.follow_focus()
        actions = row(button("Save", self.save, "primary"), self.message, grow=[self.message])
        fill(self, column(form, actions, grow=[form]))

    def _part_for(self, seal: CodeKind) -> QLayout:
        title, state = Label(seal.words.capitalize(), "title"), self.states[seal]
        purpose = Label(_PURPOSES[seal], "quiet", wrap=True)
        return column(
            row(title, purpose, spacing=12, grow=[purpose]),
            row(self.makers[seal], state, spacing=12, grow=[state]),
            rule(),
            spacing=8,
        )

    def _typed(self) -> tuple[str, bool, str, bool]:
        notice, until_released = self.notice.toPlainText(), self.until_released.isChecked()
        return self.minutes.text(), self.room.isChecked(), notice, until_released

    def _on_update(self, update: BoardUpdate) -> None:
        if update.lists:
            self._show()

    def _show(self) -> None:
        agency = self._agency
        for seal in CodeKind:
            check = sealed_code_check(Inspection(self._session.context(), {}), seal)
            self.states[seal].say(
                check.text, "good" if check.state is CheckState.PASS else "warning"
            )
            verb = "Replace" if sheets_of(agency, seal) else "Make"
            self.makers[seal].setText(f"{verb} the {seal.words}…")
        self._show_locks()
        rules, is_secure = access_rules(agency), is_in_secure_room(agency)
        stored = str(rules.idle_minutes), is_secure, rules.notice, rules.lock_until_released
        if self._shown is None or self._shown == self._typed() != stored:
            self.minutes.setText(stored[0])
            self.room.setChecked(stored[1])
            self.notice.setPlainText(stored[2])
            self.until_released.setChecked(stored[3])
            self._shown = self._typed()

    def _show_locks(self) -> None:
        names = ", ".join(sorted(lock.user for lock in lockouts(self._agency)))
        text = f"{names or 'None'}. {lock_rule_text(self._agency)}"
        self.locked.say(text, "warning" if names else "quiet")
        self.release.setVisible(bool(names))

    def _on_tick(self) -> None:
        """A lock lapses without any entry being made."""
        if self.release.isVisible():
            self._show_locks()

    def _offer_releases(self, menu: Menu) -> None:
        def operation(user: str, context: Context) -> Outcome:
            release(context.agency, self._session.folder, user)
            return Outcome(f"Release {user}, at every position")

        for user in sorted(lock.user for lock in lockouts(self._agency)):
            menu.item(user, partial(self._console.attempt, partial(operation, user)))

    def make(self, seal: CodeKind) -> None:
        from ui.desktop.console.printing import PrintWindow
        from ui.shared import printouts

        try:
            new = new_sheet(self._agency, seal)
        except Problem as problem:
            self.message.say(str(problem), "danger")
            return
        self.message.say(f"The new {seal.words} takes effect when its sheet is printed or saved.")
        paper = printouts.sealed_sheet(self._agency.settings, new)._replace(
            on_leaving=partial(self._put_in_force, new),
            on_abandoning=partial(self.message.say, "It was not printed, so nothing has changed."),
        )
        PrintWindow(self._console, paper, self).show()

    def _put_in_force(self, new: NewSealedCode) -> None:
        number = new.sheet.number
        try:
            put_in_force(self._session, new.sheet)
        except Problem as problem:
            self.message.say(text := f"Do not rely on sheet {number}. {problem}", "danger")
            self._console.complain(text)
        else:
            self._console.live.refresh()
            advice = "Seal it, shred any earlier sheet, and delete the PDF if you saved one."
            following = [f" Next, make the {seal.words}." for seal in codes_to_make(self._agency)]
            self.message.say(f"✓ Sheet {number} is in force. {advice}{''.join(following)}", "good")
