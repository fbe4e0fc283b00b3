"""Our call beside CAD's, with the fields that differ marked."""

from collections.abc import Iterable
from typing import Final

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from cadfallback.wording import shortened
from sync.cad.reconcile.findings import ComparedField, FieldAgreement
from ui.desktop.widgets.passage import breakable
from ui.desktop.widgets.theme import theme

LEGEND: Final = "= same  ·  ≈ close  ·  ≠ different"

_HEADINGS: Final = ("", "Ours", "", "CAD's")
_LONGEST_CELL: Final = 1500


class SideBySide(QTableWidget):
    def __init__(self) -> None:
        super().__init__(0, len(_HEADINGS))
        self.lines: list[ComparedField] = []
        self.setAccessibleName("Our call beside CAD's")
        self.setHorizontalHeaderLabels(_HEADINGS)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setVerticalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(theme().px(24))
        header, modes = self.horizontalHeader(), QHeaderView.ResizeMode
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setHighlightSections(False)
        for place, heading in enumerate(_HEADINGS):
            header.setSectionResizeMode(place, modes.Stretch if heading else modes.ResizeToContents)

    def show_lines(self, lines: Iterable[ComparedField]) -> None:
        self.lines, colors = list(lines), theme().colors
        self.setRowCount(len(self.lines))
        for place, line in enumerate(self.lines):
            for column, text in enumerate(line):
                item = QTableWidgetItem(breakable(shortened(text, _LONGEST_CELL)))
                if line.verdict is FieldAgreement.DIFFERENT:
                    item.setForeground(QColor(colors.warning))
                    item.setBackground(QColor(colors.warning_ground))
                elif not _HEADINGS[column]:
                    item.setForeground(QColor(colors.quiet))
                self.setItem(place, column, item)
        self.resizeRowsToContents()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resizeRowsToContents()
