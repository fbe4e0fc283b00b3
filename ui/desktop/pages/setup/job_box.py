"""What this position is for."""

from typing import Final

from PySide6.QtWidgets import QWidget

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.agency.people import Job
from cadfallback.agency.positions import choose_job
from cadfallback.errors import Problem
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import Label, MessageLabel, captioned, column, fill, line_edit
from ui.desktop.widgets.job_choice import job_choice
from ui.desktop.widgets.toggle_buttons import ToggleButtons

_LEAD: Final = (
    "Choose Call-taking where nobody dispatches. That laptop then sounds an alarm when a call "
    "reaches no dispatcher."
)


class JobBox(QWidget):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        position = console.board.position
        self.job = job_choice()
        self.job.choose(position.job.value)
        self.disciplines = ToggleButtons(DISCIPLINES)
        self.disciplines.check(position.disciplines)
        self.disciplines.edited.connect(self.save)
        self.zones = line_edit("Zones", "All zones. Or name some, with commas")
        self.zones.setText(", ".join(position.zones))
        self.message = MessageLabel()
        self._scope = fill(
            QWidget(),
            column(
                captioned("Dispatch only for", self.disciplines),
                captioned("Zones", self.zones),
                spacing=8,
            ),
        )
        heading = Label("This position's job", "title"), Label(_LEAD, "quiet", wrap=True)
        fill(self, column(*heading, self.job, self._scope, self.message, spacing=8))
        self._scope.setVisible(position.job is not Job.CALL_TAKING)
        self.job.activated.connect(self.save)
        self.zones.editingFinished.connect(self.save)

    def save(self) -> None:
        job = Job(self.job.currentData())
        self._scope.setVisible(job is not Job.CALL_TAKING)
        chosen = self.disciplines.checked
        try:
            choose_job(self._console.context.agency, job, chosen, self.zones.text().split(","))
        except Problem as problem:
            self.message.say(str(problem), "danger")
        else:
            self._console.live.refresh()
            self.message.say(f"✓ Saved. {self._console.board.position.job_text}.", "good")
