"""What to read out to a partner, large enough to read with a handset at the ear."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout

from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call
from cadfallback.partners.script import Phrase, script_for
from ui.desktop.widgets.controls import Label, Scroller, column, fill
from ui.desktop.widgets.passage import Paragraph


class ScriptView(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.phrases: list[Phrase] = []
        self._lines: list[tuple[Label, Paragraph]] = []
        self._grid = QGridLayout()
        self._grid.setColumnStretch(1, 1)
        self._grid.setHorizontalSpacing(12)
        self._grid.setVerticalSpacing(5)
        sheet = Scroller(column(self._grid, None))
        sheet.setProperty("look", "clear")
        sheet.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        sheet.setAccessibleName("What to read out")
        fill(self, column(sheet), "box", (10, 8))

    @property
    def text(self) -> str:
        return "\n".join(f"{one.text()}: {words.text()}" for one, words in self._shown_lines)

    @property
    def _shown_lines(self) -> list[tuple[Label, Paragraph]]:
        return self._lines[: len(self.phrases)]

    def show_call(self, context: Context, call: Call) -> None:
        if (phrases := script_for(context, call)) == self.phrases:
            return
        self.phrases = phrases
        while len(self._lines) < len(phrases):
            self._add_line()
        for place, line in enumerate(self._lines):
            for part in line:
                part.setVisible(place < len(phrases))
        for phrase, (label, words) in zip(phrases, self._shown_lines, strict=True):
            tone = "warning" if phrase.is_new else ""
            label.say(f"{'▲ NEW ' * phrase.is_new}{phrase.label.upper()}", tone)
            words.say(phrase.text, tone)

    def _add_line(self) -> None:
        label, words, place = Label("", "caption"), Paragraph("title"), len(self._lines)
        label.setContentsMargins(0, 3, 0, 0)
        self._grid.addWidget(label, place, 0, Qt.AlignmentFlag.AlignTop)
        self._grid.addWidget(words, place, 1)
        self._lines.append((label, words))
