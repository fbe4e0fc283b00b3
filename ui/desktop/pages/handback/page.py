"""The Hand-back page: the chosen outage, above its sections."""

from collections.abc import Callable
from typing import Final

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from cadfallback.retention.erasing import erased_of
from sync.cad.handback.ledger import counts_text, outage_status
from ui.desktop.console.console import Console
from ui.desktop.pages.handback.closing_section import ClosingSection
from ui.desktop.pages.handback.eido_section import EidoSection
from ui.desktop.pages.handback.exports_section import ExportsSection
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.pages.handback.paper.section import PaperSection
from ui.desktop.pages.handback.profiles_section import ProfilesSection
from ui.desktop.pages.handback.queue_section import QueueSection
from ui.desktop.pages.handback.retention_section import RetentionSection
from ui.desktop.pages.sections.page import SectionPage, late
from ui.desktop.widgets.controls import DropDown, OneLine, panel, row
from ui.desktop.widgets.theme import theme

_MAKERS: Final[dict[str, Callable[[HandBack], QWidget]]] = {
    "Catch-up queue": QueueSection,
    "Paper": PaperSection,
    "Exports": ExportsSection,
    "Reconcile": late("ui.desktop.pages.handback.reconcile_section:ReconcileSection"),
    "Close the outage": ClosingSection,
    "Retention": RetentionSection,
    "Profiles": ProfilesSection,
    "EIDO codes": EidoSection,
}


class HandBackPage(SectionPage):
    def __init__(self, console: Console) -> None:
        hand_back = HandBack(console)
        outages, summary, job = DropDown("Outage"), OneLine("", "quiet"), hand_back.job
        outages.setFixedWidth(theme().px(380))
        top = panel(row(outages, summary, job, spacing=12, grow=[summary, job]))
        super().__init__("Hand-back", hand_back, _MAKERS, top=top)
        self.hand_back, self.outages, self.summary = hand_back, outages, summary
        hand_back.setParent(self)
        hand_back.changed.connect(self._show)
        hand_back.section_requested.connect(self.show_section)
        outages.activated.connect(self._choose)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show()

    def _choose(self, place: int) -> None:
        self.hand_back.choose(self.hand_back.outages[place])

    def _show(self) -> None:
        if not self.isVisible():
            return
        hand_back = self.hand_back
        console, ledger, outage = hand_back.console, hand_back.ledger, hand_back.outage
        what = "Drill" if console.context.drill else "Outage"
        names = [f"{what} {o.number}: {o.span_text(console.live.zone)}" for o in hand_back.outages]
        if names != [self.outages.itemText(place) for place in range(self.outages.count())]:
            self.outages.clear()
            self.outages.addItems(names)
        self.outages.setVisible(bool(names))
        if outage is None:
            self.summary.say(f"There has been no {what.lower()} yet. The first call starts one.")
        elif ledger is not None:
            self.outages.setCurrentIndex(outage.number - 1)
            entries = ledger.of(outage)
            is_erased = not entries and erased_of(console.context, outage)
            summary = "its calls have been erased" if is_erased else counts_text(entries)
            self.summary.say(f"{outage_status(outage, entries).capitalize()} · {summary}")
