"""The agency's operators: adding, importing and disabling them, and their passwords."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Final

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cadfallback.access.lockouts import account_status, lockouts, release, reset_and_release
from cadfallback.agency import operators
from cadfallback.agency.editing import ImportCount
from cadfallback.agency.operator_files import OPERATOR_FIELDS, OperatorFile, read_operators
from cadfallback.agency.operators import FirstPassword, as_imported, import_operators
from cadfallback.agency.passwords import ONE_TIME_DAYS, one_time_password
from cadfallback.agency.people import Operator, Role
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.log.keyring import Credential
from cadfallback.session.session import Session
from cadfallback.wording import counted, listed
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.imports.table_file import Interpret, TableFile, TableReading
from ui.desktop.pages.sections.section import Section
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import button, captioned, choice_of, column, fill, line_edit, row
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.menus import Menu, pop_up
from ui.desktop.widgets.theme import theme

_HAND_OUT: Final = (
    f"Hand them out now: they are kept nowhere. Each expires in {ONE_TIME_DAYS} days, so its "
    "operator must sign in and choose their own."
)

_HEADINGS: Final = ("User name", "Name", "Role", "Standing")
_ROLES: Final = (
    "A call-taker takes calls, a dispatcher also sends units, a supervisor also exports and runs "
    "drills, and an administrator also does the set-up. A viewer sees only the wall display."
)
_NOT_YET: Final = "No operator has reached this laptop yet. Connect it, or read a bundle."


class FirstPasswords(Section):
    """Lists the one-time passwords that have just been made, until they are handed out."""

    def __init__(self, console: Console) -> None:
        super().__init__(console, "One-time passwords", _HAND_OUT)
        self.passwords: dict[str, FirstPassword] = {}
        self._credentials: dict[str, Credential | None] = {}
        """Each account's credential when its password was listed."""
        self.grid = Grid("One-time passwords")
        actions = button("Print slips…", self.print, "primary"), button("Done…", self._ask_to_end)

        page = column(
            self._heading(), self.lead, self.grid, row(*actions, None), spacing=8, grow=[self.grid]
        )
        fill(self, page).hide()
        self.setFixedWidth(theme().px(300))
        self._refresh_on_list_changes()

    def add(self, passwords: Iterable[FirstPassword]) -> None:
        for one in passwords:
            self.passwords[one.user] = one
            self._credentials[one.user] = self._credential_of(one.user)
        rows = [(one.user, one.password) for one in sorted(self.passwords.values())]
        self.grid.show_texts(("User name", "Password"), rows)
        self.setVisible(bool(rows))

    def _credential_of(self, user: str) -> Credential | None:
        return operators.operator_named(self._agency, user).credential

    def _load(self) -> None:
        """Drops the passwords that have been reset or changed since, and says whose they were."""
        stale = [u for u in self.passwords if self._credential_of(u) != self._credentials[u]]
        for user in stale:
            del self.passwords[user]
        if stale:
            self.add(())
            text = f"The password of {listed(stale)} has been changed since, so it has no slip."
            self._console.prompts.say(text, "warning")

    def print(self) -> None:
        from ui.desktop.console.printing import PrintWindow
        from ui.shared import printouts

        self._load()
        if not self.passwords:
            return
        slips = printouts.password_slips(self._context, sorted(self.passwords.values()))
        PrintWindow(self._console, slips, self.window()).show()

    def _ask_to_end(self) -> None:
        prompt = "Have they been handed out or printed? They cannot be shown again."
        self._console.prompts.confirm(prompt, "Forget them", self._forget)

    def _forget(self) -> None:
        self.passwords.clear()
        self.add(())


class OperatorImport(Section):
    finished = Signal(str, list)
    """Carries the receipt, which is blank if the import was canceled, and the new passwords."""

    def __init__(self, console: Console) -> None:
        super().__init__(console)

        self.file = TableFile(console, OPERATOR_FIELDS, self._interpreter)
        self.go = button("Import", self._import, "primary")
        back = button("Back", lambda: self.finished.emit("", []))
        fill(self, self.file.under_heading("Import operators", self.go, back))
        self.setFocusProxy(self.file)

    def _interpreter(self) -> Interpret[OperatorFile]:

        def interpret(reading: TableReading, worker: Worker) -> tuple[OperatorFile, Sequence[str]]:
            found = read_operators(worker.agency, reading.table, reading.columns)
            after = filter(None, (as_imported(worker.agency, one) for one in found.listed))
            new = [one for one in after if one.credential is None]
            count = counted(len(found.listed), "operator")
            summary = f"{count}.{found.left_out} Nothing changes until you choose Import."
            return found, [summary, *_by_role(new), *found.notes]

        return interpret

    def _import(self) -> None:
        found = self.file.result
        if found is None:
            return

        def work(worker: Worker) -> tuple[ImportCount, list[FirstPassword]]:
            return import_operators(worker.session, found.listed, worker.progress)

        self.file.job.start(
            "Making passwords…",
            work,
            lambda done: self.finished.emit(f"✓ Imported: {done[0]}.{found.left_out}", done[1]),
        )


class OperatorsSection(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self.passwords = FirstPasswords(console)
        self.list = _OperatorList(console, self.passwords, self.begin_import)
        self.importer: OperatorImport | None = None
        page = row(self.list, self.passwords, spacing=20, grow=[self.list])
        self._main = self._add_view(fill(QWidget(), page))

    def begin_import(self) -> OperatorImport:
        if self.importer is None:
            self.importer = self._add_view(OperatorImport(self._console))
            self.importer.finished.connect(self._end_import)

        self._focus_view(self.importer)
        return self.importer

    def _end_import(self, receipt: str, passwords: list[Sequence[str]]) -> None:
        self._show_view(self._main)
        self.list.hand_out(receipt, [FirstPassword(*one) for one in passwords])


class _OperatorList(TableSection[Operator]):
    def __init__(
        self, console: Console, passwords: FirstPasswords, begin_import: Callable[[], object]
    ) -> None:
        super().__init__(console, "Operators", _HEADINGS, _NOT_YET)
        self._passwords = passwords
        self.user, self.name = line_edit("New user name", "Such as rlee"), line_edit("Name")
        self.role = choice_of("Role", {role.value: role.capitalize() for role in Role})
        self.role.choose(Role.DISPATCHER.value)
        self.user.returnPressed.connect(self.name.setFocus)
        self.name.returnPressed.connect(self.add)

        self._roles = self._row_button("Change role ▾", self._offer_roles)
        rename = self._row_button("Change name…", self._ask_for_name)
        reset = self._row_button("Reset password…", self._ask_to_reset)
        self._switch = self._row_button("Disable…", self._ask_to_switch)
        fields = captioned("New user name", self.user), captioned("Name", self.name)
        add = column(None, button("Add", self.add, "primary"))
        form = row(*fields, captioned("Role", self.role), add, grow=fields)
        actions = row(self._roles, rename, reset, self._switch, None)
        self._controls = fill(QWidget(), column(actions, form, spacing=12))
        self._locked: set[str] = set()
        self._release = self._row_button("Release the lock", self._release_lock)
        self._import = button("Import from a file…", begin_import)
        self._lay_out(self._controls, self.job, beside=[self._release, self._import])

    def read(self) -> dict[str, Operator]:
        agency = self._agency
        may = agency.has_role(Role.ADMINISTRATOR)
        self.lead.setText(_ROLES if may else f"{_ROLES} Ask an administrator for a change.")
        self._controls.setVisible(may)
        self._import.setVisible(may)
        self._locked = {lock.user for lock in lockouts(agency)}
        return {operator.key: operator for operator in agency.accounts()}

    def texts(self, item: Operator) -> Sequence[str]:
        state = account_status(self._agency, item, self._locked)
        return item.key, item.name, item.role.capitalize(), state.capitalize()

    def add(self) -> None:
        user, name, role = self.user.text(), self.name.text(), Role(self.role.currentData())

        def add(session: Session, password: str) -> Operator:
            return operators.add_operator(session, user, role, password, name)

        def then() -> None:
            if (user, name) == (self.user.text(), self.name.text()):
                self.user.clear()
                self.name.clear()
                if self.name.hasFocus():
                    self.user.setFocus()

        self._give_password("Added", add, then)

    def hand_out(self, receipt: str, passwords: Sequence[FirstPassword]) -> None:
        self._passwords.add(passwords)
        self._console.live.refresh()
        self.job.message.say(receipt, "good")

    def _give_password(
        self,
        done: str,
        give: Callable[[Session, str], Operator],
        then: Callable[[], object] = lambda: None,
    ) -> None:
        password = one_time_password()

        def work(worker: Worker) -> Operator:
            return give(worker.session, password)

        def show(operator: Operator) -> None:
            given = FirstPassword(operator.key, operator.name, password)
            self.hand_out(f"✓ {done} {operator.key}.", [given])
            then()

        self.job.start("Making a password…", work, show)

    def _on_selection(self) -> None:
        super()._on_selection()
        self._switch.setText("Enable…" if self.chosen and self.chosen.disabled else "Disable…")
        self._release.setVisible(self.chosen is not None and self.chosen.key in self._locked)

    def _release_lock(self, operator: Operator) -> None:
        def operation(context: Context) -> Outcome:
            release(context.agency, self._session.folder, operator.key)
            return Outcome(f"Release {operator.key}, at every position")

        self._console.attempt(operation)

    def _offer_roles(self, operator: Operator) -> None:
        def build(menu: Menu) -> None:
            for role in (role for role in Role if role is not operator.role):
                make = partial(self._make, operator, role)
                menu.item(role.capitalize(), partial(self._console.attempt, make))

        pop_up(self, self._roles.mapToGlobal(self._roles.rect().bottomLeft()), build)

    def _ask_for_name(self, operator: Operator) -> None:
        def rename(_: object, name: str) -> Outcome:
            operators.edit_operator(self._session, operator.key, name=name)
            return Outcome(f"Change the name of {operator.key}")

        self._console.ask(f"The name of {operator.key}", "Change it", rename, operator.name)

    def _make(self, operator: Operator, role: Role, _: object) -> Outcome:
        operators.edit_operator(self._session, operator.key, role=role)
        return Outcome(f"Give {operator.key} the {role} role")

    def _ask_to_reset(self, operator: Operator) -> None:
        if operator.key == self._agency.operator:
            self._console.navigation.setup_requested.emit("My password")
            return

        def reset(session: Session, password: str) -> Operator:
            reset_and_release(session, operator.key, password)
            return operator

        prompt = f"Give {operator.key} a one-time password? The present one stops working."
        answer = partial(self._give_password, "Reset the password of", reset)
        self._console.prompts.confirm(prompt, "Reset it", answer)

    def _ask_to_switch(self, operator: Operator) -> None:
        user, verb = operator.key, "Enable" if operator.disabled else "Disable"

        def switch(_context: object, _: str) -> Outcome:
            operators.set_disabled(self._session, user, not operator.disabled)
            return Outcome(f"{verb} {user}")

        effect = "can sign in again" if operator.disabled else "can no longer sign in"
        self._console.ask(f"{verb} {user}? They {effect}, at any position.", verb, switch, None)


def _by_role(new: Sequence[Operator]) -> Iterator[str]:
    """Names the new operators of each role, the highest role first."""
    for role in reversed(Role):
        if users := sorted(one.key for one in new if one.role is role):
            yield f"{counted(len(users), f'new {role}')}: {', '.join(users)}."
