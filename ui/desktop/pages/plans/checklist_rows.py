"""The two lists of the Checklists section: the checklists, and the steps of one."""

from typing import Final, NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent

from cadfallback.checklists.records import Checklist
from cadfallback.checklists.runs import ChecklistRun, StepProgress
from ui.desktop.console.console import Console
from ui.desktop.widgets.row_pen import RowPen
from ui.desktop.widgets.rows import RowList
from ui.desktop.widgets.theme import AMBER, theme

_BOX_WIDTH: Final = 24


class ListedChecklist(NamedTuple):
    """A checklist, with its run if it has been started."""

    checklist: Checklist
    run: ChecklistRun | None = None

    @property
    def lines(self) -> list[StepProgress]:
        if self.run is not None:
            return self.run.lines
        return [
            StepProgress(n, step, [], None, None) for n, step in enumerate(self.checklist.steps, 1)
        ]


class ChecklistList(RowList[ListedChecklist]):
    def __init__(self, console: Console) -> None:
        super().__init__("Checklists", "")
        self._context = console.context

    def describe(self, item: ListedChecklist) -> str:
        return f"{item.checklist.title}, {item.run.progress_text if item.run else 'not started'}"

    def paint_row(self, pen: RowPen, item: ListedChecklist) -> None:
        run, title, colors = item.run, item.checklist.title, theme().colors
        if run is None:
            pen.text(pen.rest, title, theme().body, colors.text)
        elif run.is_running:
            pen.pill(pen.right(46), f"{len(run.lines) - len(run.left)}/{len(run.lines)}", AMBER)
            pen.text(pen.rest, title, theme().bold, colors.text)
        else:
            when = self._context.minute_text(run.start.at)
            cell = pen.right(pen.width_of(when, theme().tiny))
            pen.text(cell, when, theme().tiny, colors.quiet, right=True)
            pen.text(pen.left(8), "✓" if run.is_finished else "–", theme().body, colors.quiet)
            pen.text(pen.rest, title, theme().body, colors.quiet)


class StepList(RowList[StepProgress]):
    box_clicked = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__("Steps", "")
        self._context = console.context

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        point, is_left = event.position().toPoint(), event.button() is Qt.MouseButton.LeftButton
        if is_left and point.x() < theme().px(_BOX_WIDTH) and self.key_at(point):
            self.box_clicked.emit()

    def describe(self, item: StepProgress) -> str:
        state = item.result(item.ticks[0]) if item.ticks else item.step.role
        return f"{item.number}. {item.step.text} {state}"

    def paint_row(self, pen: RowPen, item: StepProgress) -> None:
        colors, tick = theme().colors, item.ticks[0] if item.ticks else None
        is_done = item.is_done
        color = colors.quiet if tick is None else colors.good if is_done else colors.warning
        pen.text(
            pen.left(12), "☐" if tick is None else "✓" if is_done else "✗", theme().bold, color
        )
        pen.text(pen.left(20), str(item.number), theme().mono, colors.quiet, right=True)
        remark = item.step.role
        if tick is not None:
            when = self._context.minute_text(tick.at)
            remark = f"{item.result(tick)} · {when} {tick.by}".removeprefix("Done · ")
        room = min(pen.width_of(remark, theme().small), pen.share(0.45))
        pen.text(pen.right(room), remark, theme().small, color, right=True)
        pen.text(pen.rest, item.step.text, theme().body, colors.quiet if tick else colors.text)
