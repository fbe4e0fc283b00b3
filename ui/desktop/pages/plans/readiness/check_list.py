"""A row for each check, with the buttons that remedy it."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Final, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QWidget

from cadfallback.dispatch.declarations.check import CheckState, ReadinessCheck
from ui.desktop.widgets.controls import Label, Scroller, button, column, fill, row, set_tone
from ui.desktop.widgets.passage import Paragraph
from ui.desktop.widgets.theme import theme

TONES: Final = {
    CheckState.FAIL: "danger",
    CheckState.UNKNOWN: "warning",
    CheckState.ADVICE: "warning",
    CheckState.PASS: "good",
}

_MARKS: Final = {
    CheckState.FAIL: "✗ Failed",
    CheckState.UNKNOWN: "? Unknown",
    CheckState.ADVICE: "▲ Advice",
    CheckState.PASS: "✓ Passed",
}


def unless_it_passes(check: ReadinessCheck) -> bool:
    return check.state is not CheckState.PASS


def always(_: ReadinessCheck) -> bool:
    return True


class RemedyButton(NamedTuple):
    label: str
    act: Callable[[], object]
    is_offered: Callable[[ReadinessCheck], bool] = unless_it_passes


class CheckRow(QFrame):
    def __init__(self, check: ReadinessCheck, remedies: Sequence[RemedyButton]) -> None:
        super().__init__()
        self.check, self._remedies = check, remedies
        self._mark, self._title = Label("", "strong"), Label("", "strong", wrap=True)
        self._mark.setFixedWidth(theme().px(86))
        self._title.setFixedWidth(theme().px(150))
        self._text, self._remedy = Paragraph(), Paragraph("quiet")
        self.buttons = [button(remedy.label, remedy.act) for remedy in remedies]
        words = column(self._text, self._remedy, spacing=1)
        words.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        fill(self, row(self._mark, self._title, words, *self.buttons, grow=[words]), "box", (10, 4))

    def show_check(self, check: ReadinessCheck) -> None:
        self.check = check
        self._mark.say(_MARKS[check.state], TONES[check.state])
        self._title.say(check.title)
        self._text.say(check.text)
        self._remedy.say(check.remedy)
        self._remedy.setVisible(bool(check.remedy))
        set_tone(self, "danger" if check.state is CheckState.FAIL else "")
        for made, remedy in zip(self.buttons, self._remedies, strict=True):
            made.setVisible(remedy.is_offered(check) or made.hasFocus())
            made.setAccessibleName(f"{remedy.label} {check.title}")
            made.setAccessibleDescription(f"{check.state}: {check.text}")


class CheckList(Scroller):
    """A list in which a check keeps its row at a refresh, so that its button keeps the focus."""

    def __init__(self, remedies_for: Callable[[ReadinessCheck], Sequence[RemedyButton]]) -> None:
        self._column = column(None, spacing=3)
        super().__init__(self._column)
        self._remedies_for = remedies_for
        self.rows: dict[tuple[str, str], CheckRow] = {}
        self.setAccessibleName("Checks")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.follow_focus()

    def show_checks(self, checks: Sequence[ReadinessCheck]) -> None:
        before, self.rows = self.rows, {}
        for place, check in enumerate(checks):
            key = check.key, check.subject
            while key in self.rows:
                key = check.key, f"{key[1]}+"
            shown = before.pop(key, None) or CheckRow(check, self._remedies_for(check))
            self.rows[key] = shown
            if self._column.indexOf(shown) != place:
                self._column.removeWidget(shown)
                self._column.insertWidget(place, shown)
            shown.show_check(check)
        for gone in before.values():
            gone.hide()
            gone.deleteLater()
        stops: list[QWidget] = [self, *(made for r in self.rows.values() for made in r.buttons)]
        for first, second in pairwise(stops):
            QWidget.setTabOrder(first, second)
