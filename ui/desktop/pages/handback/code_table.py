"""Our codes, each beside another system's."""

from collections.abc import Mapping, Sequence

from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence

from cadfallback.agency.entries import list_code
from cadfallback.agency.profiles import Codes
from ui.desktop.widgets.text_table import TextTable


class CodeTable(TextTable):
    """A table of codes whose last row is always blank, for a code that is on no list."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._known: Mapping[str, Sequence[str]] = {}
        self.edited.connect(self._keep_a_blank_row)

    @property
    def codes(self) -> Codes:
        pairs = ((list_code(texts[0]), texts[-1]) for texts in self.texts)
        return tuple(sorted((ours, theirs) for ours, theirs in pairs if ours and theirs))

    def show_codes(
        self,
        headings: Sequence[str],
        known: Mapping[str, Sequence[str]],
        codes: Codes,
        options: Sequence[str] = (),
    ) -> None:
        """Lists the codes. `known` has ours, each with the texts of the columns in between."""
        self.start(headings, options)
        self._known = known
        self._fill(dict(codes))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Pastes whole rows from a spreadsheet, with our code first and theirs last."""
        if not event.matches(QKeySequence.StandardKey.Paste):
            super().keyPressEvent(event)
            return
        rows = (line.split("\t") for line in QGuiApplication.clipboard().text().splitlines())
        pasted = {list_code(cells[0]): cells[-1].strip() for cells in rows if cells[1:]}
        self._fill(dict(self.codes) | pasted)
        self.edited.emit()

    def _fill(self, theirs: dict[str, str]) -> None:
        self.setRowCount(0)
        last = self.columnCount() - 1
        for ours, between in self._known.items():
            self.add_row((ours, *between, theirs.pop(list_code(ours), "")), [last])
        for ours, text in (*theirs.items(), ("", "")):
            self._add_unlisted(ours, text)

    def _add_unlisted(self, ours: str, theirs: str) -> None:
        last = self.columnCount() - 1
        self.add_row((ours, *[""] * (last - 1), theirs), [0, last])

    def _keep_a_blank_row(self) -> None:
        if any(self.texts[-1]):
            self._add_unlisted("", "")
