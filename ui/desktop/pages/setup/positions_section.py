"""The agency's laptops: their state, adding and revoking one, this one's job, and bundles."""

from functools import partial
from pathlib import Path
from typing import Final

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.agency.people import Job, Position
from cadfallback.agency.positions import (
    checked_new_code,
    choose_job,
    every_position,
    other_positions,
    reconsider_rejected,
    revoke,
)
from cadfallback.clock import local
from cadfallback.dispatch.conflicts.numbers import take_new_code
from cadfallback.dispatch.context import Context, Outcome
from sync.positions import joining
from sync.positions.bundle import SUFFIX, BundleRead, BundleWritten, read_bundle, write_bundle
from sync.positions.status import POSITION_HEADINGS, LinkState, files_line, position_rows
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import (
    Label,
    MessageLabel,
    button,
    captioned,
    choice_of,
    column,
    fill,
    line_edit,
    row,
    rule,
)
from ui.desktop.widgets.file_dialogs import choose_destination, choose_file
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.setup_choices import job_choice
from ui.desktop.widgets.theme import theme
from ui.desktop.widgets.toggle_buttons import ToggleButtons

_JOB: Final = (
    "Choose Call-taking where nobody dispatches. That laptop then sounds an alarm when a call "
    "reaches no dispatcher."
)

_BUNDLES: Final = (
    "Write a bundle to a USB stick here and read it at another position, then the other way. "
    "Only this agency's positions can open one, and reading it twice does no harm."
)

_WHOLE: Final = {"": "Everything, for any position"}

_ADDING: Final = (
    "Give it a code of its own, and save its join file to a USB stick. On that laptop, start CAD "
    "Fallback and choose Join. It asks for the file, its code and a password. Then delete the file."
)


class PositionsSection(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console, "Positions")
        self._listed: list[Position] = []
        self.grid = Grid("Positions")
        self.grid.setSelectionMode(Grid.SelectionMode.SingleSelection)
        self.new_code = line_edit("New position's code", "Code, such as B")
        self.new_code.setFixedWidth(theme().px(140))
        self.new_code.returnPressed.connect(self.choose_join_file)
        self.join_code = Label("", "clock")
        self.join_code.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.join_note, self.files = MessageLabel(), MessageLabel()
        self.reconsider = button(
            "Look again at rejected entries", lambda: console.attempt(_reconsider)
        )
        self._invited = ""
        self.message = MessageLabel()
        self.job_box, self.bundles = JobBox(console), BundleBox(console)
        self._lay_out()
        self._refresh_on(console.peers.changed, console.live.changed)
        console.live.ticked.connect(self._show_files)

    def _lay_out(self) -> None:
        left = column(
            self._heading(),
            self.grid,
            self.files,
            row(
                button("Revoke…", self.ask_to_revoke),
                button("Take a new code here…", self.ask_for_new_code),
                self.reconsider,
                None,
            ),
            self.message,
            rule(),
            Label("Add a laptop", "title"),
            Label(_ADDING, "quiet", wrap=True),
            row(self.new_code, button("Write its join file…", self.choose_join_file), None),
            self.job,
            self.join_note,
            self.join_code,
            spacing=8,
            grow=[self.grid],
        )
        right = column(self.job_box, rule(), self.bundles, None, spacing=12)
        fill(self, row(left, right, spacing=24, grow=[left] * 3 + [right] * 2))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show_files()

    def choose_join_file(self) -> None:
        with self.job.message.showing_problems():
            code = checked_new_code(self._agency, self.new_code.text())
            name, then = f"position-{code}{joining.SUFFIX}", partial(self.enroll, code)
            choose_destination(self, self._session.folder, name, then, title="Save the join file")

    def enroll(self, code: str, path: Path, replace: bool = False) -> None:

        def work(worker: Worker) -> str:
            return joining.write_join_file(worker.session, code, path, replace=replace)

        def then(join_code: str) -> None:
            self.new_code.clear()
            text = f"✓ Wrote {path}. Write down {code}'s join code, which is kept nowhere:"
            self._show_join_code(code, text, join_code)

        self.job.start(f"Writing {path.name}…", work, then)

    def _show_join_code(self, position: str, note: str, join_code: str) -> None:
        """Shows a join code until it has been used, even if a call is taken in between."""
        self._invited = position
        self.join_note.say(note, "good")
        self.join_code.say(join_code)

    def ask_to_revoke(self) -> None:
        if not (chosen := self.grid.chosen_rows):
            self.message.say("Select the position to revoke in the list first.", "warning")
            return
        self.message.say("")
        code = self._listed[chosen[0]].code
        prompt = f"Revoke {code}? It will hear nothing more, and this cannot be undone."
        self._console.ask(prompt, f"Revoke {code}", partial(_revoke, code), None)

    def ask_for_new_code(self) -> None:
        code = self._console.board.position.code
        prompt = f"Is another laptop position {code} too? This one then takes a new code."
        self._console.ask(
            prompt, "Take a new code", lambda context, _: take_new_code(context), None
        )

    def _show_files(self) -> None:
        if self.isVisible():
            console = self._console
            self.files.say(files_line(console.context.agency, console.peers.status), "quiet")

    def _load(self) -> None:
        agency, chosen = self._agency, self.grid.chosen_rows
        keys = [self._listed[place].key for place in chosen]
        self._listed = every_position(agency)
        self.reconsider.setVisible(bool(agency.log.membership.rejected))
        heard = (n for n in self._console.peers.neighbors if n.link is LinkState.LIVE)
        if any(neighbor.position.code == self._invited for neighbor in heard):
            self._show_join_code("", f"✓ {self._invited} has joined. Delete its join file.", "")
        rows = position_rows(agency, self._listed, self._console.peers.status)
        if rows != self.grid.rows:
            scrolled = self.grid.verticalScrollBar().value()
            self.grid.show_texts(POSITION_HEADINGS, rows)
            for place, position in enumerate(self._listed):
                if position.key in keys:
                    self.grid.selectRow(place)
            self.grid.verticalScrollBar().setValue(scrolled)


def _reconsider(context: Context) -> Outcome:
    reconsider_rejected(context.agency)
    return Outcome("Put the rejected entries back among the conflicts (F10)")


def _revoke(code: str, context: Context, _: str) -> Outcome:
    revoke(context.agency, code)
    return Outcome(f"Revoke position {code}")


class BundleBox(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console, "With no network", _BUNDLES)
        write = button("Write a bundle…", self._choose_destination)
        read = button("Read a bundle…", lambda: choose_file(self, "Bundles", SUFFIX, self.read))
        self.reader = choice_of("What the bundle holds", _WHOLE)
        buttons = row(write, read, None)
        fill(self, column(self._heading(), self.lead, self.reader, buttons, self.job, spacing=8))
        self._refresh_on_list_changes()

    def _load(self) -> None:
        codes = [position.code for position in other_positions(self._agency)]
        self.reader.offer(_WHOLE | {code: f"Only what position {code} lacks" for code in codes})

    def write(self, path: Path, replace: bool = False) -> None:
        reader = self.reader.currentData()

        def work(worker: Worker) -> BundleWritten:
            session = worker.session
            return write_bundle(session, path, worker.progress, replace=replace, reader=reader)

        def then(writing: BundleWritten) -> None:
            wrote = f"✓ Wrote {writing} to {path}. {writing.scope}".strip()
            receipt = " ".join((wrote, *writing.troubles))
            self.job.message.say(receipt, "warning" if writing.troubles else "good")

        self.job.start("Writing…", work, then)

    def read(self, path: Path) -> None:

        def work(worker: Worker) -> BundleRead:
            return read_bundle(worker.session, path, worker.progress)

        def then(reading: BundleRead) -> None:
            is_short = reading.held or reading.refused or reading.troubles or reading.lacking
            tone = "warning" if is_short else "good"
            receipt = " ".join((f"✓ Read {path.name}: {reading}", *reading.troubles))
            self.job.message.say(receipt, tone)

        self.job.start("Reading…", work, then)

    def _choose_destination(self) -> None:
        console = self._console
        now = local(console.live.now, console.live.zone)
        name = f"{console.board.position.code}-{now:%y%m%d-%H%M}"
        choose_destination(
            self, self._session.folder, name + SUFFIX, self.write, title="Save the bundle"
        )


class JobBox(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console, "This position's job", _JOB)
        position = console.board.position
        self.choice = job_choice()
        self.choice.choose(position.job.value)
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

        fill(
            self,
            column(self._heading(), self.lead, self.choice, self._scope, self.message, spacing=8),
        )
        self._scope.setVisible(position.job is not Job.CALL_TAKING)
        self.choice.activated.connect(self.save)
        self.zones.editingFinished.connect(self.save)

    def save(self) -> None:
        job = Job(self.choice.currentData())
        self._scope.setVisible(job is not Job.CALL_TAKING)
        chosen = self.disciplines.checked
        with self.message.showing_problems():
            choose_job(self._agency, job, chosen, self.zones.text().split(","))
            self._console.live.refresh()
            self.message.say(f"✓ Saved. {self._console.board.position.job_text}.", "good")
