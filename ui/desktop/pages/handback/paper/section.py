"""Paper: keying in cards and unit logs, the blanks and their gaps, and two printouts."""

from cadfallback.paper.stock import paper_gaps
from cadfallback.wording import counted
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.pages.handback.paper.card_keying import CardKeying
from ui.desktop.pages.handback.paper.log_keying import LogKeying
from ui.desktop.pages.handback.paper.runs import Runs
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import button, column, fill, row
from ui.desktop.widgets.tabs import Tabs

_RUNS = "Blanks and gaps"


class PaperSection(Section):
    def __init__(self, hand_back: HandBack) -> None:
        console = hand_back.console
        super().__init__(console)
        self._hand_back = hand_back
        self.cards, self.logs, self.runs = CardKeying(console), LogKeying(console), Runs(console)
        pages = Tabs({"Key cards": self.cards, "Key unit logs": self.logs, _RUNS: self.runs})
        self.tabs, self.turn_to = pages.buttons, pages.turn_to
        self.report = button("After-action report…", lambda: hand_back.print_after_action(self))
        snapshot = button("Print a snapshot", console.navigation.snapshot_requested.emit)
        heading = row(pages.bar, None, snapshot, self.report)
        fill(self, column(heading, pages, grow=[pages]))
        self._refresh_on(hand_back.changed)

    def _load(self) -> None:
        gaps = len(paper_gaps(self._context))
        self.tabs[_RUNS].setText(f"Blanks, and ▲ {counted(gaps, 'gap')}" if gaps else _RUNS)
        self.report.setEnabled(self._hand_back.outage is not None)
