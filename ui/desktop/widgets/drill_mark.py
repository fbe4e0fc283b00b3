"""The strip that marks a separate window as a drill's. The main window has the drill band."""

from typing import Final

from PySide6.QtWidgets import QFrame

from ui.desktop.widgets.controls import OneLine, fill, row

DRILL_MARK: Final = "DRILL  ·  NOT REAL CALLS"


def drill_marks(drill: bool) -> list[QFrame]:
    """Gives one strip in a drill, and none for the real records."""
    if not drill:
        return []
    words = OneLine("", "strong")
    words.say(DRILL_MARK, "alarm")
    return [fill(QFrame(), row(words), "band", (12, 2))]
