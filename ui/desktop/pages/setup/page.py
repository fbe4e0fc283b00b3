"""The Set-up page and its sections."""

from collections.abc import Callable
from functools import partial
from typing import Final

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cadfallback.access.records import codes_to_make
from cadfallback.agency.people import Role
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.page import SectionPage, late
from ui.desktop.pages.sections.settings import SettingsSection
from ui.desktop.pages.setup.agency_section import AgencySection
from ui.desktop.pages.setup.alias_list_editor import AliasListEditor
from ui.desktop.pages.setup.display_section import DisplaySection
from ui.desktop.pages.setup.list_editor import ListEditor
from ui.desktop.pages.setup.list_kinds import ALIASES, LISTS, UNITS
from ui.desktop.pages.setup.network_section import NetworkSection
from ui.desktop.pages.setup.positions_section import PositionsSection
from ui.desktop.pages.setup.replay_section import ReplaySection
from ui.desktop.pages.setup.settings import RULES, SIDE_DESKS
from ui.desktop.pages.setup.streets_section import StreetsSection
from ui.desktop.pages.setup.unit_list_editor import UnitListEditor
from ui.desktop.widgets.controls import button

_HEADINGS: Final = {LISTS[0].title: "Dispatching", "Operators": "People", "Positions": "Laptops"}


class SetupPage(SectionPage):
    rebuild_requested = Signal(bool)
    board_requested = Signal()

    def __init__(self, console: Console) -> None:

        makers: dict[str, Callable[[Console], QWidget]] = {
            **{kind.title: partial(ListEditor, kind) for kind in LISTS},
            UNITS.title: UnitListEditor,
            ALIASES.title: AliasListEditor,
            "Streets and zones": StreetsSection,
            "Timers and rules": partial(SettingsSection, RULES),
            "Side desks": partial(SettingsSection, SIDE_DESKS),
            "Replay a CAD export": self._replay,
            "Operators": late("ui.desktop.pages.setup.operators_section:OperatorsSection"),
            "My password": late("ui.desktop.pages.setup.own_password:OwnPassword"),
            "Getting in": late("ui.desktop.pages.setup.sign_in_section:SignInSection"),
            "Audit": late("ui.desktop.pages.setup.audit_section:AuditSection"),
            "Positions": PositionsSection,
            "Network": NetworkSection,
            "Backup": late("ui.desktop.pages.setup.backup_section:BackupSection"),
            "Display and sound": self._display,
            "Agency and store": AgencySection,
        }
        to_do = button(
            "What is left to set up?",
            partial(console.navigation.plans_requested.emit, "Readiness"),
            "link",
        )
        super().__init__("Set-up", console, makers, width=180, headings=_HEADINGS, foot=to_do)
        agency = console.session.agency
        if agency.has_role(Role.ADMINISTRATOR) and codes_to_make(agency):
            # Everything else can be put right later, and a lost password cannot.
            self.show_section("Getting in")

    def _display(self, console: Console) -> QWidget:
        section = DisplaySection(console)
        section.resized.connect(lambda: self.rebuild_requested.emit(console.context.drill))
        return section

    def _replay(self, console: Console) -> QWidget:
        section = ReplaySection(console)
        section.drill_board_requested.connect(self.board_requested)
        return section
