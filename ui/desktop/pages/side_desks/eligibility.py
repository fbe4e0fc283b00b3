"""The questions to put to a caller before a report is left to the telephone desk."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call
from cadfallback.side_desks import telephone
from cadfallback.side_desks.records import desk_rules
from cadfallback.typed_times import coming_time
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import (
    CheckBox,
    Label,
    MessageLabel,
    OneLine,
    Scroller,
    button,
    captioned,
    column,
    fill,
    line_edit,
    plain_caption,
    row,
)
from ui.desktop.widgets.theme import theme


class Eligibility(Section):
    finished = Signal()

    def __init__(self, console: Console, call: Call) -> None:
        super().__init__(console)
        self.call = call
        rules = desk_rules(console.context.agency)
        self.questions = {self._question(text): text for text in rules.conditions}
        self.time = line_edit("Time to call back", f"In {rules.call_back_minutes} minutes")
        self.supervisor = line_edit("Supervisor who allows it")
        self.message = MessageLabel()
        self._needs_supervisor = telephone.needs_supervisor(console.context, call)
        self._lay_out()
        self.setFocusProxy(next(iter(self.questions), self.time))

    def _lay_out(self) -> None:
        fields = column(*self.questions, spacing=4)
        fields.addLayout(captioned("Call back at: 16:30, or +20", self.time))
        if self._needs_supervisor:
            kind = self.call.card.type or "A call with no type"
            fields.addWidget(
                Label(f"{kind[:60]} is not on the list for telephone reports.", "strong")
            )
            fields.addLayout(captioned("Supervisor who allows it", self.supervisor))
        queue = button("Queue the report", self.queue, "primary")
        fields.addLayout(row(queue, button("Leave it with dispatch", self.finished.emit), None))
        fields.addWidget(self.message)
        fields.addStretch(1)
        sheet = fill(QWidget(), fields)
        sheet.setFixedWidth(theme().px(560))
        form = Scroller(row(sheet, None), follows_focus=True)
        title = OneLine(f"Telephone report for {lifecycle.describe(self.call)}", "title")
        lead = Label(
            "Ask the caller, and tick each that is true. Space ticks and moves on.", "quiet"
        )
        fill(self, column(title, lead, form, spacing=8, grow=[form]))
        for edit in (self.time, self.supervisor):
            edit.returnPressed.connect(self.queue)

    def queue(self) -> None:
        with self.message.showing_problems():
            self._console.carry_out(self._queue)
            self.finished.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.finished.emit()
        else:
            super().keyPressEvent(event)

    def _queue(self, context: Context) -> Outcome:
        unmet = [text for tick, text in self.questions.items() if not tick.isChecked()]
        supervisor = self.supervisor.text().strip()
        telephone.check_eligible(context, self.call, unmet, supervisor)
        at = coming_time(self.time.text(), context.agency.zone, context.now())
        return telephone.queue_report(context, self.call.id, at, supervisor or None)

    def _question(self, text: str) -> CheckBox:
        tick = CheckBox(plain_caption(text, 80))
        tick.clicked.connect(lambda: self._on_tick(tick))
        return tick

    def _on_tick(self, tick: CheckBox) -> None:
        self.message.say("")
        if tick.isChecked() and tick.hasFocus():
            self.focusNextChild()
