"""One step in full, with all that it takes to do it and to tick it."""

from collections.abc import Callable
from functools import partial
from typing import Final

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cadfallback.checklists import working
from cadfallback.checklists.records import DECLARE, MOVE, NO, TOOLS, YES, Checklist, step_hints
from cadfallback.checklists.runs import ChecklistRun, StepProgress
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.errors import Problem
from cadfallback.typed_times import past_time
from ui.desktop.actions.outage_actions import ask_to_end
from ui.desktop.console.console import Console
from ui.desktop.console.prompts import Question
from ui.desktop.pages.plans.reach_box import ReachBox
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.answer_button import AnswerButton
from ui.desktop.widgets.controls import button, column, fill, line_edit, row, set_tone, styled
from ui.desktop.widgets.passage import Paragraph
from ui.desktop.widgets.theme import theme

_SECTIONS: Final = {
    "recall": "Staff recall",
    "partners": "Partners",
    "relay": "Relay queue",
    "readiness": "Readiness",
}


class StepPanel(Section):
    settled = Signal()
    """The step has been ticked or skipped here."""

    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self._run: ChecklistRun | None = None
        self._line: StepProgress | None = None
        self._typed: dict[tuple[str, int], tuple[str, str]] = {}
        """What was typed for a step is there again on coming back to it."""
        self._offered = ""
        self.text, self.hints = Paragraph("title"), Paragraph("quiet")
        self.script, self.state = Paragraph("strong"), Paragraph()
        self._script_box = fill(QWidget(), column(self.script), "box", (10, 6))
        set_tone(self._script_box, "accent")
        self.reach = ReachBox(console)
        self.value, self.time = line_edit("Value"), line_edit("Time", "Time, if earlier")
        self.time.setFixedWidth(theme().px(126))
        self.done = styled(AnswerButton(lambda: self._tick(self.value.text())), "primary")
        self.answers = {one: AnswerButton(partial(self._tick, one)) for one in (YES, NO)}
        self.skip, self.untick = button("", self._ask_why), AnswerButton(self._untick)
        self.tool = button("", self._use_tool)
        self._lay_out()
        for edit in (self.value, self.time):
            edit.returnPressed.connect(self._enter)

    def _lay_out(self) -> None:
        answers = self.done, *self.answers.values()
        controls = row(self.value, self.time, *answers, self.skip, self.untick, None, self.tool)
        controls.setStretchFactor(self.value, 6)
        parts = self.text, self.hints, self._script_box, self.reach, self.state, controls
        fill(self, column(*parts, spacing=5))

    def show_step(
        self, run: ChecklistRun | None, line: StepProgress, lists: dict[str, Checklist]
    ) -> None:
        """Shows a step. Without a run, the step can only be read."""
        self._keep_typing(run, line)
        self._run, self._line, step = run, line, line.step
        self.text.say(f"{line.number}. {step.text}")
        self.hints.say(" · ".join(filter(None, (step.role, *step_hints(step, lists)))))
        self.hints.setVisible(bool(self.hints.text()))
        self.script.say(f"Say: “{working.script_of(self._context, step)}”")
        self._script_box.setVisible(bool(step.script))
        self.reach.show_for(step.contact, f"{run.title}, step {line.number}" if run else "")
        self._offer_authority(line)
        self.tool.setText(TOOLS.get(step.tool, ""))
        self.tool.setVisible(step.tool in TOOLS and step.tool not in (DECLARE, MOVE))
        self.show_state()

    def show_state(self) -> None:
        """Shows the step's state and controls, which change with the clock as well as the log."""
        if (line := self._line) is None:
            return
        step, is_late = line.step, line.is_too_late(self._console.live.now)
        is_open = self._run is not None and self._run.is_running and not line.ticks
        self.state.say(*self._state_text(line, is_open))
        self.state.setVisible(bool(self.state.text()))
        # Someone else may tick it first, and what was being typed must not vanish.
        self.value.setVisible((is_open and not step.is_question) or bool(self.value.text()))
        self.time.setVisible(is_open or bool(self.time.text()))
        self.done.offer("Done" if is_open and not step.is_question else "")
        for answer, control in self.answers.items():
            control.offer(answer.capitalize() if is_open and step.is_question else "")
        self.skip.setText("Say why it was missed…" if is_late else "Skip…")
        self.skip.setVisible(is_open)
        self.untick.offer("Untick" if line.ticks else "")

    def take_focus(self) -> None:
        late = [self.skip] if self._line and self._line.is_too_late(self._console.live.now) else []
        for control in (*late, self.value, self.answers[YES], self.tool):
            if control.isVisible():
                control.setFocus()
                return

    def tick_if_plain(self) -> None:
        """Ticks the step, or puts the focus on its field if it asks for a value."""
        if self.done.isVisible() and self._line and not self._line.step.value:
            self.done.click()
        else:
            self.take_focus()

    def _state_text(self, line: StepProgress, is_open: bool) -> tuple[str, str]:
        now, step, when = self._console.live.now, line.step, self._context.minute_text
        if line.ticks:
            said = (f"{line.result(one)} – {one.who}, {when(one.at)}" for one in line.ticks)
            return "\n".join(said), "good" if line.is_done else "warning"
        if is_open and line.is_too_late(now):
            return f"▲ It is past {step.closes}. Do not do this now.", "danger"
        if is_open and line.is_too_early(now):
            return f"Not yet: wait for {step.opens}.", "warning"
        if is_open and line.closes_at is not None:
            return f"Now: {working.time_left(line.closes_at, now)}.", "good"
        return "", ""

    def _keep_typing(self, run: ChecklistRun | None, line: StepProgress) -> None:
        was = (self._run.key if self._run else "", self._line.number if self._line else 0)
        if was != (place := (run.key if run else "", line.number)):
            self._typed[was] = self.value.text(), self.time.text()
            value, time = self._typed.pop(place, ("", ""))
            self.value.setText(value)
            self.time.setText(time)
        wanted = line.step.value or "Remark, if any"
        blank = " (blank if you decided)" if line.step.tool == DECLARE else ""
        self.value.setPlaceholderText(wanted + blank)
        self.value.setAccessibleName(wanted)

    def _offer_authority(self, line: StepProgress) -> None:
        """Fills in, once, whoever answered in the chain, who has most likely decided."""
        name = self.reach.reached if line.step.tool == DECLARE and not line.ticks else ""
        if name != self._offered and not self.value.text():
            self.value.setText(name)
            self.value.selectAll()
        self._offered = name

    def _enter(self) -> None:
        if self._line is not None and self._line.step.is_question:
            self.answers[YES].setFocus()
        else:
            self._tick(self.value.text())

    def _tick(self, value: str) -> None:
        if (run := self._run) is None or (line := self._line) is None:
            return

        def tick(context: Context) -> Outcome:
            typed, now = self.time.text().strip(), context.now()
            at = past_time(typed, context.agency.zone, now) if typed else None
            return working.tick_step(context, run.key, line.number, value, at)

        try:
            self._settle(tick)
        except Problem as problem:
            self._console.prompts.complain(problem)

    def _ask_why(self) -> None:
        if (run := self._run) is None or (line := self._line) is None:
            return

        def skip(reason: str) -> None:
            self._settle(lambda context: working.skip_step(context, run.key, line.number, reason))

        how = "missed" if line.is_too_late(self._console.live.now) else "skipped"
        prompt = f"Why was step {line.number} {how}?"
        self._console.prompts.ask(Question(prompt, "Record", skip, self.value.text()))

    def _settle(self, operation: Callable[[Context], Outcome]) -> None:
        self._console.carry_out(operation)
        if self._line is not None and self._line.ticks:
            self.value.clear()
            self.time.clear()
            self.settled.emit()

    def _untick(self) -> None:
        if (run := self._run) is not None and (line := self._line) is not None:
            self._console.attempt(
                lambda context: working.untick_step(context, run.key, line.number)
            )

    def _use_tool(self) -> None:
        tool = self._line.step.tool if self._line else ""
        if tool in _SECTIONS:
            self._console.navigation.plans_requested.emit(_SECTIONS[tool])
        elif tool == "end":
            ask_to_end(self._console)
        else:
            self._console.navigation.tool_requested.emit(tool)
