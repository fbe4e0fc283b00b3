"""Set-up: a list of sections, and the one chosen."""

from collections.abc import Callable
from functools import partial
from typing import Final

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cadfallback.access.records import seals_to_make
from cadfallback.agency.people import Role
from ui.desktop.console.console import Console
from ui.desktop.pages.setup.agency_section import AgencySection
from ui.desktop.pages.setup.display_section import DisplaySection
from ui.desktop.pages.setup.list_editor import ListEditor
from ui.desktop.pages.setup.list_kinds import LISTS
from ui.desktop.pages.setup.network_section import NetworkSection
from ui.desktop.pages.setup.positions_section import PositionsSection
from ui.desktop.pages.setup.replay_section import ReplaySection
from ui.desktop.pages.setup.rules_section import rules_section
from ui.desktop.pages.setup.side_desks_section import desks_section
from ui.desktop.pages.setup.streets_section import StreetsSection
from ui.desktop.widgets.controls import button, column, fill
from ui.desktop.widgets.sections import Sections

_HEADINGS: Final = {LISTS[0].title: "Dispatching", "Operators": "People", "Positions": "Laptops"}


def _getting_in(console: Console) -> QWidget:
    from ui.desktop.pages.setup.sign_in_section import SignInSection

    return SignInSection(console)


def _audit(console: Console) -> QWidget:
    from ui.desktop.pages.setup.audit_section import AuditSection

    return AuditSection(console)


def _operators(console: Console) -> QWidget:
    from ui.desktop.pages.setup.operators_section import OperatorsSection

    return OperatorsSection(console)


def _own_password(console: Console) -> QWidget:
    from ui.desktop.pages.setup.own_password import OwnPassword

    return OwnPassword(console)


def _backup(console: Console) -> QWidget:
    from ui.desktop.pages.setup.backup_section import BackupSection

    return BackupSection(console)


class SetupPage(QWidget):
    rebuild_wanted = Signal(bool)
    board_wanted = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        makers: dict[str, Callable[[], QWidget]] = {
            **{kind.title: partial(ListEditor, console, kind) for kind in LISTS},
            "Streets and zones": partial(StreetsSection, console),
            "Timers and rules": partial(rules_section, console),
            "Side desks": partial(desks_section, console),
            "Replay a CAD export": self._replay,
            "Operators": partial(_operators, console),
            "My password": partial(_own_password, console),
            "Getting in": partial(_getting_in, console),
            "Audit": partial(_audit, console),
            "Positions": partial(PositionsSection, console),
            "Network": partial(NetworkSection, console),
            "Backup": partial(_backup, console),
            "Display and sound": self._display,
            "Agency and store": partial(AgencySection, console),
        }
        to_do = button(
            "What is left to set up?",
            partial(console.navigation.plans_wanted.emit, "Readiness"),
            "link",
        )
        self.sections = Sections("Set-up", makers, width=180, headings=_HEADINGS, foot=to_do)
        fill(self, column(self.sections))
        self.setFocusProxy(self.sections)
        agency = console.session.agency
        if agency.has_role(Role.ADMINISTRATOR) and seals_to_make(agency):
            # Everything else can be put right later, and a lost password cannot.
            self.show_section("Getting in")

    @property
    def section(self) -> str:
        return self.sections.section

    def show_section(self, name: str) -> QWidget:
        return self.sections.show_section(name)

    def _display(self) -> QWidget:
        section = DisplaySection(self._console)
        section.resized.connect(lambda: self.rebuild_wanted.emit(self._console.context.drill))
        return section

    def _replay(self) -> QWidget:
        section = ReplaySection(self._console)
        section.drill_board_wanted.connect(self.board_wanted)
        return section
