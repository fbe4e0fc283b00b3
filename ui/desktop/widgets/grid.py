"""A read-only table of text."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QAbstractTableModel, QEvent, QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QTableView, QToolTip

from ui.desktop.widgets.controls import plain_tip
from ui.desktop.widgets.row_model import Index
from ui.desktop.widgets.theme import theme


class _Texts(QAbstractTableModel):
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.headings)

    def data(self, index: Index, role: int = 0) -> str | None:
        shown = role == Qt.ItemDataRole.DisplayRole
        return self.rows[index.row()][index.column()] if shown else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        shown = role == Qt.ItemDataRole.DisplayRole and orientation is Qt.Orientation.Horizontal
        return self.headings[section] if shown else None


class Grid(QTableView):
    def __init__(self, name: str, empty: str = "") -> None:
        """Makes an empty table. `empty` is shown while there are no rows, and says what to do."""
        super().__init__()
        self.empty = empty
        self._texts = _Texts(self)
        self.setModel(self._texts)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(theme().px(24))
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(60)
        header.setMaximumSectionSize(theme().px(1200))

    @property
    def rows(self) -> Sequence[Sequence[str]]:
        return self._texts.rows

    @property
    def chosen_rows(self) -> list[int]:
        return sorted(index.row() for index in self.selectionModel().selectedRows())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rows:
            with QPainter(self.viewport()) as painter:
                painter.setFont(theme().small)
                painter.setPen(QColor(theme().colors.quiet))
                room = self.viewport().rect().adjusted(20, 0, -20, 0)
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(room, flags, self.empty)

    def viewportEvent(self, event: QEvent) -> bool:
        """Shows the whole of a cell in a tool tip, if its column cuts it short."""
        if not (isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip):
            return super().viewportEvent(event)
        cell = self.indexAt(event.pos())
        is_cut = cell.isValid() and self.sizeHintForIndex(cell).width() > self.columnWidth(
            cell.column()
        )
        QToolTip.showText(event.globalPos(), plain_tip(cell.data() if is_cut else ""), self)
        return True

    def show_again(
        self, headings: Sequence[str], rows: Sequence[Sequence[str]], chosen: Iterable[int]
    ) -> None:
        """Shows new rows, and keeps the scroll position and selects the `chosen` ones."""
        scrolled, selection = self.verticalScrollBar().value(), QItemSelection()
        self.show_texts(headings, rows)
        for place in chosen:
            selection.select(
                self._texts.index(place, 0), self._texts.index(place, len(headings) - 1)
            )
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.verticalScrollBar().setValue(scrolled)

    def show_texts(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        self._texts.beginResetModel()
        self._texts.headings, self._texts.rows = headings, rows
        self._texts.endResetModel()
        self.resizeColumnsToContents()
        for place in range(len(headings) - 1):
            self.setColumnWidth(place, min(self.columnWidth(place) + 20, theme().px(360)))
