"""Hand-back: the outage in hand, a list of sections, and the one chosen."""

from collections.abc import Callable
from functools import partial
from typing import Final

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from cadfallback.retention.erasing import erased_of
from sync.cad.handback.ledger import standing_of, tally_text
from ui.desktop.console.console import Console
from ui.desktop.pages.handback.closing_section import ClosingSection
from ui.desktop.pages.handback.eido_section import EidoSection
from ui.desktop.pages.handback.exports_section import ExportsSection
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.pages.handback.paper.section import PaperSection
from ui.desktop.pages.handback.profiles_section import ProfilesSection
from ui.desktop.pages.handback.queue_section import QueueSection
from ui.desktop.pages.handback.retention_section import RetentionSection
from ui.desktop.widgets.controls import DropDown, OneLine, column, fill, panel, row
from ui.desktop.widgets.sections import Sections
from ui.desktop.widgets.theme import theme


def _reconcile_section(hand_back: HandBack) -> QWidget:
    from ui.desktop.pages.handback.reconcile_section import ReconcileSection

    return ReconcileSection(hand_back)


_MAKERS: Final[dict[str, Callable[[HandBack], QWidget]]] = {
    "Catch-up queue": QueueSection,
    "Paper": PaperSection,
    "Exports": ExportsSection,
    "Reconcile": _reconcile_section,
    "Close the outage": ClosingSection,
    "Retention": RetentionSection,
    "Profiles": ProfilesSection,
    "EIDO codes": EidoSection,
}


class HandBackPage(QWidget):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self.hand_back = HandBack(console, self)
        self.outages = DropDown("Outage")
        self.outages.setFixedWidth(theme().px(380))
        self.tally = OneLine("", "quiet")
        makers = {name: partial(make, self.hand_back) for name, make in _MAKERS.items()}
        self.sections = Sections("Hand-back", makers)
        job = self.hand_back.job
        heading = panel(row(self.outages, self.tally, job, spacing=12, grow=[self.tally, job]))
        fill(self, column(heading, self.sections, grow=[self.sections]))
        self.setFocusProxy(self.sections)
        self.outages.activated.connect(self._choose)
        self.hand_back.changed.connect(self._show)
        self.hand_back.section_wanted.connect(self.show_section)
        self._show()

    def show_section(self, name: str) -> QWidget:
        return self.sections.show_section(name)

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _choose(self, place: int) -> None:
        self.hand_back.choose(self.hand_back.outages[place])

    def _show(self) -> None:
        if not self.isVisible():
            return
        console, ledger, outage = (
            self.hand_back.console,
            self.hand_back.ledger,
            self.hand_back.outage,
        )
        what = "Drill" if console.context.drill else "Outage"
        names = [
            f"{what} {o.number}: {o.span_text(console.live.zone)}" for o in self.hand_back.outages
        ]
        if names != [self.outages.itemText(place) for place in range(self.outages.count())]:
            self.outages.clear()
            self.outages.addItems(names)
        self.outages.setVisible(bool(names))
        if outage is None:
            self.tally.say(f"There has been no {what.lower()} yet. The first call starts one.")
        elif ledger is not None:
            self.outages.setCurrentIndex(outage.number - 1)
            entries = ledger.of(outage)
            is_erased = not entries and erased_of(console.context, outage)
            tally = "its calls have been erased" if is_erased else tally_text(entries)
            self.tally.say(f"{standing_of(outage, entries).capitalize()} · {tally}")
