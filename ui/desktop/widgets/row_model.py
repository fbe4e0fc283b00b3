"""A painted list's rows as Qt sees them, for the selection, the keyboard and screen readers."""

from collections.abc import Callable
from typing import Final, Generic, TypeVar

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QStringListModel, Qt

T = TypeVar("T")
Index = QModelIndex | QPersistentModelIndex

_SPOKEN: Final = (int(Qt.ItemDataRole.DisplayRole), int(Qt.ItemDataRole.AccessibleTextRole))
_MOST_ROWS_MOVED: Final = 20


class RowModel(QStringListModel, Generic[T]):
    """Keeps the items itself and gives Qt blank rows, so that counting them calls no Python."""

    def __init__(self, describe: Callable[[T], str]) -> None:
        super().__init__()
        self.keys: list[str] = []
        self.items: dict[str, T] = {}
        self._describe = describe

    def data(self, index: Index, role: int = 0) -> object:
        return self._describe(self.items[self.keys[index.row()]]) if role in _SPOKEN else None

    def show(self, items: dict[str, T]) -> bool:
        """Takes the items, and says whether any row has come, gone or moved."""
        keys = list(items)
        is_changed = keys != self.keys
        if is_changed:
            self.items = self.items | items
            if not self._rearranged(keys):
                self.setStringList([])
                self.keys = keys
                self.setStringList([""] * len(keys))
        self.items = items
        return is_changed

    def _rearranged(self, keys: list[str]) -> bool:
        """Removes and adds rows one by one, if few, so that a screen reader keeps its place."""
        if keys[: len(self.keys)] == self.keys:
            gone, come = [], keys[len(self.keys) :]
        else:
            held, wanted = set(self.keys), set(keys)
            gone, come = list(held - wanted), list(wanted - held)
        if len(gone) + len(come) > _MOST_ROWS_MOVED:
            return False
        for row in sorted(map(self.keys.index, gone), reverse=True):
            self.removeRow(row)
            del self.keys[row]
        for row in sorted(map(keys.index, come)):
            self.keys.insert(row, keys[row])
            self.insertRow(row)
        return self.keys == keys
