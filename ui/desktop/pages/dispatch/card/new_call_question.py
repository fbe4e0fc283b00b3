"""Under a sent card whose location has been replaced: is this the next call?"""

from typing import Final

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame

from cadfallback.dispatch.model.call import Call
from ui.desktop.widgets.controls import OneLine, button, column, fill, row, set_tone

KEY: Final = "Alt+M"


class NewCallQuestion(QFrame):
    """Asks whether a sent card whose location has been replaced is for the next call.

    Sending the card answers yes, so the question delays no call.
    """

    same_call = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.question = OneLine("", "strong")
        self.no = button("", self.same_call.emit, "link")
        self.no.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        fill(self, column(self.question, row(self.no, None), spacing=0), "box", (8, 2))
        set_tone(self, "warning")
        set_tone(self.no, "alert")
        self.hide()

    def ask_about(self, call: Call | None) -> None:
        """Takes the call whose card was typed over, or None to ask nothing."""
        self.setVisible(call is not None)
        if call is not None:
            self.question.say("▲ A new call? If so, send it as usual", "warning")
            self.no.setText(f"No, {call.short_number} is at this location    {KEY}")
