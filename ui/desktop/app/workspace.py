"""Everything in the window, for the real records or for the drill's: its bars and its pages."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Final, cast

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import (
    QDialog,
    QFrame,
    QLayout,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from cadfallback.dispatch.model.call import Call
from cadfallback.session.session import Session
from cadfallback.side_desks.telephone import queue_of
from sync.positions.sharing import Sharing
from ui.desktop.alerts.drill_band import REAL_CARD_KEY, DrillBand
from ui.desktop.alerts.faults import FaultBand, FaultWatch
from ui.desktop.alerts.strip import AlertStrip
from ui.desktop.alerts.watch import AlertWatch
from ui.desktop.app.command_bar import CommandBar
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
from ui.desktop.app.panel_router import PanelRouter
from ui.desktop.app.print_requests import PrintRequests
from ui.desktop.app.question_bar import QuestionBar
from ui.desktop.app.top_bar import TopBar
from ui.desktop.console.conflict_watch import ConflictWatch
from ui.desktop.console.console import Console
from ui.desktop.console.layouts import Panel
from ui.desktop.console.navigation import BoardSwitch
from ui.desktop.pages.dispatch.page import DispatchPage
from ui.desktop.widgets.containing import contained
from ui.desktop.widgets.controls import column, fill, row
from ui.desktop.widgets.focus import bring_forward, close_menus

if TYPE_CHECKING:
    from ui.desktop.pages.map.page import MapPage
    from ui.desktop.pages.plans.page import PlansPage
    from ui.desktop.pages.records import RecordsPage
    from ui.desktop.pages.setup.page import SetupPage
    from ui.desktop.pages.side_desks.page import SideDesksPage

_FRAME: Final = 5


class Workspace(QWidget):
    rebuild_requested = Signal(bool)
    """Carries whether it should then show the drill records."""

    def __init__(self, session: Session, drill: bool, sharing: Sharing | None) -> None:
        super().__init__()
        self.console = Console(session, drill, sharing, self)
        self.top_bar = TopBar(
            self.console, (DISPATCH, MAP, SIDE_DESKS, PLANS, RECORDS, HAND_BACK, SETUP, GUIDE)
        )
        self.faults = FaultWatch(self.console, self)
        self.conflicts = ConflictWatch(self.console.live, self)
        self.alerts = AlertWatch(self.console.live, self)
        self.strip = AlertStrip(self.console, self.conflicts, self.alerts)
        self.band = DrillBand(self.console, self.alerts)
        self.question = QuestionBar(self.console.prompts)
        self.command = CommandBar(self.console)
        self.dispatch = DispatchPage(self.console, self.conflicts, self.command.line)
        self.panels = PanelRouter(self, self)
        self.windows = self.panels.windows
        self.printing = PrintRequests(self.console, self.dispatch.card, self)
        self.fault_band = FaultBand(self.console, self.faults, self.printing.print_open_card)
        self.page_name = DISPATCH
        self.drill_keys: dict[str, Callable[[], object]] = {}
        self._pages: dict[str, QWidget] = {DISPATCH: self.dispatch}
        self.map: MapPage | None = None
        self._stack = QStackedWidget()
        self._stack.addWidget(self.dispatch)
        parts = self.strip, self._stack, self.question, self.command
        body = column(*parts, spacing=4, grow=[self._stack])
        body.insertWidget(0, self.fault_band)
        body.setContentsMargins(6, 4, 6, 4)
        self._body = body
        if drill:
            self._frame(body)
        else:
            fill(self, column(self.top_bar, self.band, body, spacing=0, grow=[body]))
        self._connect()
        self.top_bar.mark(DISPATCH)
        self.fault_band.refresh()

    def _frame(self, body: QVBoxLayout) -> None:
        """Frames the window in the drill's color, and adds the keys that only a drill has."""
        from ui.desktop.app.drill_callers import DrillCallers

        self.callers = callers = DrillCallers(self.console)
        callers.answered.connect(self.console.navigation.new_card_requested)
        body.insertWidget(2, callers)
        self.drill_keys = {REAL_CARD_KEY: self._make_card_real, "Ctrl+G": callers.answer}
        inside = fill(QFrame(), column(self.top_bar, body, spacing=0, grow=[body]), "ground")
        frame = fill(QFrame(), row(inside), "drill")
        cast(QLayout, frame.layout()).setContentsMargins(_FRAME, 0, _FRAME, _FRAME)
        fill(self, column(self.band, frame, spacing=0, grow=[frame]))

    def _make_card_real(self) -> None:
        self.console.navigation.switch_requested.emit(
            BoardSwitch(False, self.band.announcement, has_real_card=True)
        )

    def _connect(self) -> None:
        page = self.dispatch
        self.top_bar.page_requested.connect(self.show_page)
        self.console.navigation.feed_started.connect(lambda _: self.show_page(DISPATCH))
        self.band.real_card_requested.connect(self._make_card_real)
        self.top_bar.positions_requested.connect(partial(self._show_section, "Positions"))
        self.strip.print_requested.connect(self.printing.print_with_unsent)
        self.strip.section_requested.connect(self._show_section)
        self.alerts.changed.connect(lambda: page.mark_alerts(self.alerts.alerts))
        with contained():
            page.mark_alerts(self.alerts.alerts)
            self._count_telephone_reports()
        self.console.navigation.telephone_report_requested.connect(self._ask_eligibility)
        self.console.navigation.plans_requested.connect(self._show_plans)
        self.console.live.after_paint.follow(
            self.console.live.changed, self._count_telephone_reports
        )
        self.console.navigation.record_requested.connect(self._show_record)
        self.console.navigation.setup_requested.connect(self._show_section)
        self.strip.units_requested.connect(page.units.ask_for_units)

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.windows.restore_soon()

    def hideEvent(self, event: QHideEvent) -> None:
        """Hides the panels' windows with the workspace, unless that has only been minimized."""
        if not event.spontaneous():
            self.windows.hide()

    def page(self, name: str) -> QWidget:
        """Returns a page.

        It is made when first wanted, so that signing in waits only for the card.
        """
        if name not in self._pages:
            makers: dict[str, Callable[[], QWidget]] = {
                MAP: self._map_page,
                SIDE_DESKS: self._side_desks_page,
                PLANS: self._plans_page,
                RECORDS: self._records_page,
                HAND_BACK: self._hand_back_page,
                SETUP: self._setup_page,
                GUIDE: self._guide,
            }
            self._pages[name] = makers[name]()
            self._stack.addWidget(self._pages[name])
        return self._pages[name]

    def show_page(self, name: str) -> None:
        # The tab that was clicked has marked itself, and its page may fail to open.
        self.top_bar.mark(self.page_name)
        page, is_another = self.page(name), name != self.page_name
        self.page_name = name
        focus = self._focus_to_resume()
        self._stack.setCurrentWidget(page)
        self.top_bar.mark(name)
        if self.windows.active and (is_another or name != DISPATCH):
            bring_forward(self)
        if name == RECORDS:
            self._records.query.setFocus()
            self._records.query.selectAll()
        elif is_another:
            focus.setFocus()

    def _focus_to_resume(self) -> QWidget:
        page = self.page(self.page_name)
        if page is self.dispatch:
            return self.dispatch.focus_to_resume()
        return page if page is self.map else page.focusWidget() or page

    def add_footer(self, line: QWidget) -> None:
        self._body.addWidget(line)

    def close_restricted_pages(self) -> None:
        """Closes Records, Set-up and all dialogs, which an operator of a lesser role must not see.

        The pages are left to finish their jobs out of sight, and made anew when next wanted.
        """
        if self.page_name in (RECORDS, SETUP):
            self.show_page(DISPATCH)
        for name in (RECORDS, SETUP):
            if page := self._pages.pop(name, None):
                self._stack.removeWidget(page)
        for dialog in self.findChildren(QDialog):
            dialog.close()

    def take_over_from(self, old: "Workspace") -> None:
        """Restores the old workspace's filter, selection, command line, page and heard alerts."""
        self.alerts.tones.take_over_from(old.alerts.tones)
        self.alerts.changed.emit()
        self.dispatch.calls.show_only(old.dispatch.calls.discipline)
        self.console.selection.select(old.console.selection.call_id)
        self.command.line.setText(old.command.line.text())
        self.show_page(old.page_name)
        if old.page_name == SETUP:
            self._show_section(cast("SetupPage", old.page(SETUP)).section)

    def take_map_from(self, old: "Workspace") -> None:
        """Keeps the old map, whose streets are the same, so that no second monitor goes blank."""
        if old.map is not None:
            cast("MapPage", self.page(MAP)).panel.take_over_from(old.map.panel)

    def close_map(self) -> None:
        if self.map is not None:
            self.map.panel.stop()

    def print_selected(self) -> None:
        self.console.live.after_paint.finish()
        detail = self._records.detail if self.page_name == RECORDS else self.dispatch.calls.detail
        self.printing.print_selected(detail.call)

    def _show_section(self, name: str) -> None:
        self.show_page(SETUP)
        cast("SetupPage", self.page(SETUP)).show_section(name)

    def _show_record(self, call_id: str) -> None:
        self.show_page(RECORDS)
        self._records.show_call(call_id)

    def _map_page(self) -> "MapPage":
        from ui.desktop.pages.map.page import MapPage

        self.map = page = MapPage(self.console)
        page.panel.show_only(self.dispatch.calls.discipline)
        self.dispatch.calls.filtered.connect(page.panel.show_only)
        page.panel.pin_bar.card_requested.connect(self.panels.return_to_card)
        page.move_requested.connect(partial(self.panels.move, Panel.MAP))
        return page

    def _side_desks_page(self) -> "SideDesksPage":
        from ui.desktop.pages.side_desks.page import SideDesksPage

        page = SideDesksPage(self.console)
        page.board_requested.connect(partial(self.show_page, DISPATCH))
        return page

    def _ask_eligibility(self, call: Call) -> None:
        self.show_page(SIDE_DESKS)
        cast("SideDesksPage", self.page(SIDE_DESKS)).ask_eligibility(call)

    def _count_telephone_reports(self) -> None:
        """Counts telephone reports on the Desks tab: only they wait there without an alert."""
        waiting = len(queue_of(self.console.board.calls.values()))
        self.top_bar.tabs[SIDE_DESKS].setText(
            f"{SIDE_DESKS} ({waiting})" if waiting else SIDE_DESKS
        )

    def _plans_page(self) -> "PlansPage":
        from ui.desktop.pages.plans.page import PlansPage

        tools: dict[str, Callable[[], object]] = {
            "roll-call": self.panels.on(Panel.UNITS, self.dispatch.begin_roll_call),
            "in-progress": self.panels.on(Panel.CARD, self.dispatch.card.new_card_from_cad),
            "snapshot": self.printing.print_snapshot,
            "hand-back": partial(self.show_page, HAND_BACK),
        }
        self.console.navigation.tool_requested.connect(lambda tool: tools[tool]())
        return PlansPage(self.console)

    def _show_plans(self, section: str) -> None:
        self.show_page(PLANS)
        cast("PlansPage", self.page(PLANS)).show_section(section).setFocus()

    def _hand_back_page(self) -> QWidget:
        from ui.desktop.pages.handback.page import HandBackPage

        return HandBackPage(self.console)

    @property
    def _records(self) -> "RecordsPage":
        return cast("RecordsPage", self.page(RECORDS))

    def _records_page(self) -> "RecordsPage":
        from ui.desktop.pages.records import RecordsPage

        page = RecordsPage(self.console)
        page.detail.follow(self.conflicts)
        show = self.panels.on(Panel.SELECTED, self.dispatch.calls.selected.go_to_conflicts)
        page.detail.conflict_requested.connect(show)
        return page

    def _setup_page(self) -> "SetupPage":
        from ui.desktop.pages.setup.page import SetupPage

        page = SetupPage(self.console)
        page.rebuild_requested.connect(self.rebuild_requested)
        page.board_requested.connect(partial(self.show_page, DISPATCH))
        return page

    def _guide(self) -> QWidget:
        from ui.desktop.app.guide import Guide

        return Guide(self.console.context.agency)

    def from_anywhere(self, action: Callable[[], object]) -> None:
        """Closes any menu and runs the action: the phone rings at any time.

        It raises the main window, unless the operator is working in a panel's.
        """
        close_menus()
        if self.windows.active is None:
            bring_forward(self)
        action()
