"""A table that is edited in place, as in a spreadsheet."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ui.desktop.widgets.controls import DropDown, line_edit
from ui.desktop.widgets.row_model import Index
from ui.desktop.widgets.theme import theme


class _Cells(QStyledItemDelegate):
    """Commits a cell at each keystroke, since a click on a button leaves the focus in the cell."""

    options: Sequence[str] = ()

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        name = index.model().headerData(index.column(), Qt.Orientation.Horizontal)
        editor: QWidget
        if self.options and index.column() == index.model().columnCount() - 1:
            editor = choice = DropDown(name)
            choice.addItems(["", *self.options])
            choice.activated.connect(lambda: self.commitData.emit(choice))
        else:
            editor = edit = line_edit(name)
            edit.textEdited.connect(lambda: self.commitData.emit(edit))
        editor.setParent(parent)
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        # Setting it again while it is typed in would move the cursor.
        if editor.property("text") != index.data():
            super().setEditorData(editor, index)


class TextTable(QTableWidget):
    edited = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self._cells = _Cells(self)
        self.setItemDelegate(self._cells)
        self.setAccessibleName(name)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(theme().px(28))
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setHighlightSections(False)
        self.itemChanged.connect(self.edited)
        self.clicked.connect(self._edit_current)

    @property
    def texts(self) -> list[list[str]]:
        columns = range(self.columnCount())
        model = self.model()
        return [[model.index(r, c).data() or "" for c in columns] for r in range(self.rowCount())]

    def start(self, headings: Sequence[str], options: Sequence[str] = ()) -> None:
        """Empties the table and sets its headings.

        With options, the last column is a choice of them.
        """
        if self.isAncestorOf(self.window().focusWidget() or self.window()):
            # From a cell that is about to go, the focus would jump to the next control.
            self.setFocus()
        self._cells.options = options
        self.setRowCount(0)
        self.setColumnCount(len(headings))
        self.setHorizontalHeaderLabels(headings)

    def add_row(self, texts: Sequence[str], editable: Collection[int]) -> None:
        place = self.rowCount()
        self.insertRow(place)
        with QSignalBlocker(self):
            for column, text in enumerate(texts):
                item = QTableWidgetItem(text)
                if column not in editable:
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                self.setItem(place, column, item)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Opens a cell on Enter. A second Enter goes on to the cell below."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        else:
            self._edit_current()

    def closeEditor(self, editor: QWidget, hint: QStyledItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        if hint == QStyledItemDelegate.EndEditHint.SubmitModelCache:
            below = min(self.currentRow() + 1, self.rowCount() - 1)
            self.setCurrentCell(below, self.currentColumn())

    def _edit_current(self) -> None:
        item = self.currentItem()
        is_open = self.state() == QTableWidget.State.EditingState
        if item is not None and item.flags() & Qt.ItemFlag.ItemIsEditable and not is_open:
            self.editItem(item)
