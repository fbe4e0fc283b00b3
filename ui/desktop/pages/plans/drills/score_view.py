"""A drill's score sheet, on the screen."""

from typing import Final

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cadfallback.drills import score_text as text
from cadfallback.drills.drill import Drill
from cadfallback.drills.score import Score, score_of
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import (
    Label,
    MessageLabel,
    OneLine,
    button,
    captioned,
    column,
    fill,
    row,
)
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.passage import Paragraph
from ui.desktop.widgets.theme import theme

_MOST_FIGURES: Final = 6
_NOTHING: Final = "There is nothing to score: no call was taken, and no checklist was worked."


class ScoreView(Section):
    finished = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self.score: Score | None = None
        self.title, self.about = OneLine("", "title"), OneLine("", "quiet")
        self.figures = [(Label("", "caption"), Label("", "number")) for _ in range(_MOST_FIGURES)]
        self.marks, self.positions = Grid("Marks"), Grid("At each position")
        self.people, self.remark = Paragraph(), MessageLabel()
        self.print = button("Print or save…", self._print, "primary")
        self.back = button("Back", self.finished.emit)
        self.positions.setFixedHeight(theme().px(106))
        people = captioned("Who took part", column(self.people, None))
        positions = captioned("At each position", self.positions)
        figures = row(*(column(*pair, spacing=0) for pair in self.figures), None, spacing=32)
        below = row(people, positions, spacing=16, grow=[people, positions, positions])
        sheet = column(self.about, figures, self.remark, self.marks, below, grow=[self.marks])
        self._sheet = fill(QWidget(), sheet)
        heading = row(self.title, self.print, self.back, grow=[self.title])
        page = column(heading, self._sheet, self.job, grow=[self._sheet])
        page.addStretch(0)
        fill(self, page)

    def show_drill(self, drill: Drill) -> None:

        def work(worker: Worker) -> Score:
            return score_of(worker.session.context(True), drill, worker.progress)

        self._sheet.hide()
        self.print.setEnabled(False)
        self.title.say("Score sheet")
        self.job.start("Scoring…", work, self._show)

    def _show(self, score: Score) -> None:
        self.score, figures = score, list(text.figures_of(score).items())
        self.title.say(f"Score sheet of drill {score.drill.outage.number}: {score.drill.name}")
        self.about.say(text.about_text(score, self._console.live.zone))
        figures += [("", "")] * (_MOST_FIGURES - len(figures))
        for (caption, value), (label, figure) in zip(self.figures, figures, strict=True):
            caption.say(label.upper())
            value.say(figure)
        self.remark.say(text.real_text(score) or _NOTHING * (not score.rules), "warning")
        self.marks.show_texts(text.RULE_HEADINGS, text.rule_lines(score))
        self.positions.show_texts(text.ACTIVITY_HEADINGS, text.activity_lines(score))
        self.people.say(text.people_text(score))
        self.print.setEnabled(True)
        self._sheet.show()

    def _print(self) -> None:
        from ui.shared import printouts

        if (score := self.score) is not None:
            printout = printouts.score_sheet(self._context, score)
            self._open_preview(printout)
