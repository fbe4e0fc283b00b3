"""Every recent attempt to reach someone."""

from collections.abc import Callable, Sequence
from typing import Final

from cadfallback.directory.attempts import recent_attempts
from cadfallback.directory.records import Attempt
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import button

_HEADINGS: Final = ("Time", "Who", "Result", "By", "About")
_EMPTY: Final = (
    "Nobody has been tried.\nGo back, choose a contact, and press what came of the call."
)


class AttemptLog(TableSection[Attempt]):
    def __init__(self, console: Console, back: Callable[[], object]) -> None:
        super().__init__(console, "Attempts to reach someone", _HEADINGS, _EMPTY)
        self.lead.say("Of the last outage and the last four hours, the latest first.")
        self.back = button("Back", back)
        self._lay_out(beside=[self.back])
        self.setFocusProxy(self.back)

    def read(self) -> dict[str, Attempt]:
        return {one.key: one for one in reversed(recent_attempts(self._context))}

    def texts(self, item: Attempt) -> Sequence[str]:
        return self._time(item.at), item.label, item.result_text, item.by, self.in_full(item)

    def in_full(self, item: Attempt) -> str:
        return ": ".join(filter(None, (item.about, item.remark)))
