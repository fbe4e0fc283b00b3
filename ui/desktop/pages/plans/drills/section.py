"""The Drills section, which shows the list of drills, a score sheet or a CAD export to feed."""

from PySide6.QtWidgets import QWidget

from cadfallback.drills.drill import Drill
from ui.desktop.console.console import Console
from ui.desktop.pages.plans.drills.drill_list import DrillList
from ui.desktop.pages.plans.drills.export_feed import ExportFeed
from ui.desktop.pages.plans.drills.score_view import ScoreView
from ui.desktop.pages.sections.section import Section


class DrillsSection(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self.list = DrillList(console)
        self.score = ScoreView(console)
        self.export = ExportFeed(console)
        for page in (self.list, self.score, self.export):
            self._add_view(page)
        self.list.score_requested.connect(self._show_score)
        self.list.feed.export_requested.connect(
            lambda: self._turn_to(self.export, self.export.start)
        )
        for finished in (self.score.finished, self.export.finished):
            finished.connect(lambda: self._turn_to(self.list, self.list.grid))

    def _show_score(self, drill: Drill) -> None:
        self._turn_to(self.score, self.score.back)
        self.score.show_drill(drill)

    def _turn_to(self, page: QWidget, first: QWidget) -> None:
        """Shows a view, and moves the focus to it only if the focus was in this section."""
        had_focus = self.isAncestorOf(self.window().focusWidget() or self.window())
        self._show_view(page)
        if had_focus:
            first.setFocus()
