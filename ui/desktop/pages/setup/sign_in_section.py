"""The emergency code and the recovery key, locked accounts, the idle lock and the notice."""

from functools import partial
from typing import Final

from PySide6.QtWidgets import QLayout

from cadfallback.access.checks import sealed_code_check
from cadfallback.access.idle_lock import is_in_secure_room, set_access
from cadfallback.access.lockouts import lock_rule_text, lockouts, release
from cadfallback.access.records import CodeKind, access_rules, codes_to_make, sheets_of
from cadfallback.access.sealed_codes import NewSealedCode, new_sheet, put_in_force
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.check import CheckState, Inspection
from cadfallback.errors import Problem
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.fields import CheckField, LongTextField, NumberField
from ui.desktop.pages.sections.form import FormFields, RecordFormSection
from ui.desktop.widgets.controls import (
    Label,
    Scroller,
    button,
    column,
    fill,
    row,
    rule,
)
from ui.desktop.widgets.menus import Menu, menu_button
from ui.desktop.widgets.theme import theme

_PURPOSES: Final = {
    CodeKind.EMERGENCY: "Lets anyone take and dispatch calls under a typed name, at any position.",
    CodeKind.RECOVERY: "Gives an administrator a new password, and does nothing else.",
}
_FIELDS: Final[FormFields] = (
    NumberField("minutes", "Minutes before the screen locks", called="Minutes"),
    CheckField("secure_room", "Off at this position: it dispatches from a secure room"),
    LongTextField(
        "notice", "Notice at sign-in", hint="Optional. Anyone who opens the laptop can read it."
    ),
    CheckField("lock_until_released", "Keep an account locked until a supervisor releases it"),
)


class SignInSection(RecordFormSection):
    def __init__(self, console: Console) -> None:
        super().__init__(console, _FIELDS)
        self._shown: dict[str, object] = {}
        self.states = {seal: Label(wrap=True) for seal in CodeKind}
        self.makers = {seal: button("", partial(self.make, seal)) for seal in CodeKind}
        self.locked = Label(wrap=True)
        self.release = menu_button("Release", self._offer_releases)
        self.editors["minutes"].setFixedWidth(theme().px(70))
        self.editors["notice"].setFixedHeight(theme().px(70))
        self.form.on_enter(self.save)
        self._lay_out()
        self._refresh_on_list_changes()
        console.live.ticked.connect(self._on_tick)

    def _save(self) -> None:
        set_access(self._session, **self.form.changes())
        self._shown = {}
        self.form.mark_unedited()
        self._load()
        self._report_done("Saved.")

    def _lay_out(self) -> None:
        idle = (
            Label("Lock every position's screen after"),
            self.editors["minutes"],
            Label("idle minutes"),
        )
        sheet = column(
            *map(self._part_for, CodeKind),
            Label("Locked accounts", "title"),
            row(self.release, self.locked, spacing=12, grow=[self.locked]),
            row(self.editors["lock_until_released"], None),
            rule(),
            Label("Idle lock", "title"),
            row(*idle, None, spacing=8),
            row(self.editors["secure_room"], None),
            rule(),
            Label("Notice at sign-in", "title"),
            self.editors["notice"],
            None,
            spacing=8,
        )
        sheet.setSizeConstraint(sheet.SizeConstraint.SetMinimumSize)
        form = Scroller(sheet, follows_focus=True)
        actions = self._save_row()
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

    def _load(self) -> None:
        agency = self._agency
        for seal in CodeKind:
            check = sealed_code_check(Inspection(self._session.context(), {}), seal)
            self.states[seal].say(
                check.text, "good" if check.state is CheckState.PASS else "warning"
            )
            verb = "Replace" if sheets_of(agency, seal) else "Make"
            self.makers[seal].setText(f"{verb} the {seal.words}…")
        self._show_locks()
        rules = access_rules(agency)
        stored = {
            "minutes": rules.idle_minutes,
            "secure_room": is_in_secure_room(agency),
            "notice": rules.notice,
            "lock_until_released": rules.lock_until_released,
        }
        if stored != self._shown and not self.form.is_edited:
            self._shown = stored
            self.form.show_values(stored)
            self.form.mark_unedited()

    def _show_locks(self) -> None:
        names = ", ".join(sorted(lock.user for lock in lockouts(self._agency)))
        text = f"{names or 'None'}. {lock_rule_text(self._agency)}"
        self.locked.say(text, "warning" if names else "quiet")
        self.release.setVisible(bool(names))

    def _on_tick(self) -> None:
        """Checks the locks again, since one can lapse without any entry in the log."""
        if self.release.isVisible():
            self._show_locks()

    def _offer_releases(self, menu: Menu) -> None:
        def operation(user: str, context: Context) -> Outcome:
            release(context.agency, self._session.folder, user)
            return Outcome(f"Release {user}, at every position")

        for user in sorted(lock.user for lock in lockouts(self._agency)):
            menu.item(user, partial(self._console.attempt, partial(operation, user)))

    def make(self, seal: CodeKind) -> None:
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
        self._open_preview(paper)

    def _put_in_force(self, new: NewSealedCode) -> None:
        number = new.sheet.number
        try:
            put_in_force(self._session, new.sheet)
        except Problem as problem:
            self.message.say(text := f"Do not rely on sheet {number}. {problem}", "danger")
            self._console.prompts.complain(text)
        else:
            self._console.live.refresh()
            advice = "Seal it, shred any earlier sheet, and delete the PDF if you saved one."
            following = [f" Next, make the {seal.words}." for seal in codes_to_make(self._agency)]
            self.message.say(f"✓ Sheet {number} is in force. {advice}{''.join(following)}", "good")
