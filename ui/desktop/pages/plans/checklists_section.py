"""Picking a checklist, and working it with the other positions."""

from typing import Final

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from cadfallback.checklists import working
from cadfallback.checklists.library import checklists_of
from cadfallback.checklists.records import Checklist
from cadfallback.checklists.runs import ChecklistRun, countdowns_of, running, runs_from, starts_of
from cadfallback.clock import HOUR_MS
from ui.desktop.console.console import Console
from ui.desktop.pages.plans.checklist_rows import ChecklistList, ListedChecklist, StepList
from ui.desktop.pages.plans.step_panel import StepPanel
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.answer_button import AnswerButton
from ui.desktop.widgets.controls import (
    Label,
    OneLine,
    button,
    column,
    fill,
    row,
    rule,
    set_tone,
    styled,
)
from ui.desktop.widgets.passage import Paragraph
from ui.desktop.widgets.theme import theme

_STAYS_IN_VIEW_MS: Final = 12 * HOUR_MS
_MOST_IN_VIEW: Final = 5
_MOST_EARLIER: Final = 300
_NONE_EARLIER: Final = "No checklist has been started yet."
_NONE_AT_ALL: Final = "There is no checklist. Add one in Edit checklists."


class ChecklistsSection(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self._lists: dict[str, Checklist] = {}
        self._shown_key = ""
        self.checklists, self.steps, self.step = (
            ChecklistList(console),
            StepList(console),
            StepPanel(console),
        )
        self.earlier = button("Earlier ones", self._toggle_earlier, "link")
        self.earlier.setCheckable(True)
        self.title, self.lead = OneLine(look="title"), OneLine(look="quiet")
        self.countdown = Paragraph("number")
        self.start = styled(AnswerButton(self._start), "primary")
        self.onward = styled(AnswerButton(self._go_on), "primary")
        self.stop = button("Stop…", self._ask_to_stop)
        self.print_button = button("Print the record", self._print)
        self._lay_out()
        self.checklists.chosen.connect(self._show_chosen)
        self.checklists.menu_requested.connect(self._enter_list)
        self.steps.chosen.connect(self._show_step)
        self.steps.menu_requested.connect(self.step.take_focus)
        self.steps.box_clicked.connect(self.step.tick_if_plain)
        self.step.settled.connect(self._advance)
        self._refresh_on_list_changes()
        console.live.ticked.connect(self._show_time)
        self.setFocusProxy(self.checklists)

    def _lay_out(self) -> None:
        self.checklists.setFixedWidth(theme().px(236))
        self.steps.setMinimumHeight(theme().px(56))
        stop = button("Stop the countdown…", self._ask_to_stop_countdown, "link")
        clock = row(self.countdown, stop, grow=[self.countdown])
        self._countdowns = fill(QWidget(), clock, "box", (10, 3))
        set_tone(self._countdowns, "warning")
        actions = self.start, self.onward, self.print_button, self.stop
        heading = row(self.title, *actions, grow=[self.title])
        body = heading, self.lead, self._countdowns, self.steps, rule(), self.step
        self._body = fill(QWidget(), column(*body, spacing=4, grow=[self.steps]))
        left = column(row(Label("Checklists", "title"), None, self.earlier), self.checklists)
        page = row(left, self._body, None, spacing=14)
        page.setStretchFactor(self._body, 1 << 10)
        fill(self, page)

    @property
    def chosen(self) -> ListedChecklist | None:
        return self.checklists.items.get(self.checklists.chosen_key)

    def showEvent(self, event: QShowEvent) -> None:
        """Goes to a running list's next step, which is what the operator has come for."""
        self._load()
        if not (self.step.value.text() or self.earlier.isChecked()):
            run = self.chosen.run if self.chosen else None
            if run is None or not run.is_running:
                self._choose(self._first_key(default=self.checklists.chosen_key))
            elif run.line(int(self.steps.chosen_key)).ticks:
                self._advance_in(run)

    def _first_key(self, default: str = "") -> str:
        runs = (one.run for one in self.checklists.items.values() if one.run)
        first = (
            default if default in self.checklists.items else next(iter(self.checklists.keys), "")
        )
        return next((run.key for run in runs if run.is_running), first)

    def _load(self) -> None:
        self._lists = {one.key: one for one in checklists_of(self._agency)}
        runs = self._runs()
        items = {run.key: ListedChecklist(run.edition, run) for run in runs}
        if not self.earlier.isChecked():
            begun = {run.start.checklist: run.key for run in runs if run.is_running}
            items |= {
                key: ListedChecklist(one) for key, one in self._lists.items() if key not in begun
            }
            # The list that is being read is the same list once someone has started it.
            self.checklists.chosen_key = begun.get(
                self.checklists.chosen_key, self.checklists.chosen_key
            )
        self.checklists.when_empty = _NONE_EARLIER if self.earlier.isChecked() else _NONE_AT_ALL
        self.checklists.show_rows(items)
        self._show_chosen()

    def _runs(self) -> list[ChecklistRun]:
        """Gives the runs to list: those that are running, and then the latest of the rest."""
        context = self._context
        starts = sorted(starts_of(context), key=lambda one: -one.at)
        if self.earlier.isChecked():
            return list(runs_from(context, starts[:_MOST_EARLIER]))[::-1]
        going = running(context, starts)[::-1]
        rest = [one for one in starts if one.key not in {run.key for run in going}]
        recent = [one for one in rest if context.now() - one.at < _STAYS_IN_VIEW_MS][:_MOST_IN_VIEW]
        chosen = [one for one in rest if one.key == self.checklists.chosen_key]
        return [*going, *list(runs_from(context, {*recent, *chosen}))[::-1]]

    def _toggle_earlier(self) -> None:
        self._load()
        self._choose(self._first_key())

    def _choose(self, key: str) -> None:
        self.checklists.mark(key, scroll=True)
        self._show_chosen()

    def _show_chosen(self) -> None:
        self._body.setVisible((chosen := self.chosen) is not None)
        if chosen is None:
            return
        run, is_another = chosen.run, self._shown_key != self.checklists.chosen_key
        self._shown_key = self.checklists.chosen_key
        self.title.say(chosen.checklist.title)
        self.lead.say(self._summary(chosen))
        self.start.offer("Start this list" if run is None else "")
        following = self._following(run)
        self.onward.offer(f"Go to “{following.title}”" if following else "")
        self.stop.setVisible(run is not None and run.is_running)
        self.print_button.setVisible(run is not None)
        self.steps.show_rows({str(line.number): line for line in chosen.lines})
        if is_another or self.steps.chosen_key not in self.steps.items:
            first = run.switch or next(iter(run.left), None) if run else None
            self.steps.mark(str(first.number if first else 1), scroll=True)
        self._show_step()
        self._show_time()

    def _summary(self, chosen: ListedChecklist) -> str:
        if (run := chosen.run) is None:
            what = "a drill" if self._context.drill else "an outage"
            declares = f"Starting it declares {what}." if chosen.checklist.cause else ""
            return f"{chosen.checklist.purpose} {declares} Command: PLAN {chosen.checklist.key}"
        incident = self._context.calls.get(self._context.drill, run.incident)
        began = f"Started {self._context.minute_text(run.start.at)} by {run.start.by}"
        return " · ".join(
            [run.progress_text, began, *([f"Incident {incident.number}"] if incident else [])]
        )

    def _following(self, run: ChecklistRun | None) -> ChecklistRun | None:
        """Gives the running list that this one has led to."""
        led_to = run.leads_to if run else set()
        runs = (one.run for one in self.checklists.items.values() if one.run and one.run.is_running)
        return next((one for one in runs if one.start.checklist in led_to), None)

    def _show_step(self) -> None:
        if (chosen := self.chosen) is not None:
            self.step.show_step(chosen.run, self.steps.items[self.steps.chosen_key], self._lists)

    def _show_time(self) -> None:
        if self.isVisible():
            now, counting = self._console.live.now, countdowns_of(self._context)
            said = (f"{one.name}: {working.time_left(one.ends_at, now)}" for one in counting)
            self.countdown.say("\n".join(said))
            self._countdowns.setVisible(bool(counting))
            self.step.show_state()

    def _enter_list(self) -> None:
        (self.start if self.start.isVisible() else self.steps).setFocus()

    def _start(self) -> None:
        key = self.checklists.chosen_key
        self._console.attempt(lambda context: working.start_checklist(context, key))
        self.checklists.mark(self.checklists.chosen_key, scroll=True)
        self.steps.setFocus()

    def _advance(self) -> None:
        """Goes to the next open step, which may be the first of another list."""
        if (run := self.chosen.run if self.chosen else None) is None:
            return
        if run.line(int(self.steps.chosen_key)).leads_to and self._following(run):
            self._go_on()
        else:
            self._advance_in(run)
        self.steps.setFocus()

    def _advance_in(self, run: ChecklistRun) -> None:
        left = run.left if run.is_running else []
        later = [line for line in left if line.number > int(self.steps.chosen_key)]
        if following := later or left:
            self.steps.mark(str(following[0].number), scroll=True)
        self._show_step()

    def _go_on(self) -> None:
        if following := self._following(self.chosen.run if self.chosen else None):
            self._choose(following.key)
            self.steps.setFocus()

    def _ask_to_stop(self) -> None:
        key, prompt = self.checklists.chosen_key, f"Why stop “{self.title.text()[:60]}” short?"
        self._console.ask(
            prompt, "Stop", lambda context, why: working.stop_checklist(context, key, why)
        )

    def _ask_to_stop_countdown(self) -> None:
        names = [one.name for one in countdowns_of(self._context)]
        first, choices = next(iter(names), ""), [(name, "") for name in names]
        self._console.ask("Stop which countdown?", "Stop", working.stop_countdown, first, choices)

    def _print(self) -> None:
        from ui.shared import printouts

        if (run := self.chosen.run if self.chosen else None) is not None:
            self._open_preview(printouts.checklist_record(self._context, run))
