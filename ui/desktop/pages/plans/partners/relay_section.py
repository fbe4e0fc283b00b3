"""The partners' calls that wait to be passed on, what to read out, and how each attempt went."""

from collections.abc import Callable, Sequence
from typing import Final

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QLineEdit, QWidget

from cadfallback.agency.agreements import agreement_with
from cadfallback.dispatch.calls.marking import call_back
from cadfallback.dispatch.calls.partner_cards import awaits_callback
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.errors import Problem
from cadfallback.partners import relay
from cadfallback.partners.relay import QUEUE
from cadfallback.partners.script import Phrase, script_for
from cadfallback.partners.wording import hours_text
from ui.desktop.actions.call_actions import CallActions
from ui.desktop.console.console import Console
from ui.desktop.console.prompts import Question
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.answer_button import AnswerButton
from ui.desktop.widgets.controls import (
    Label,
    Scroller,
    button,
    captioned,
    choice_of,
    column,
    fill,
    line_edit,
    row,
    styled,
)
from ui.desktop.widgets.passage import Paragraph
from ui.desktop.widgets.theme import theme

_HEADINGS: Final = ("Call", "For", "Priority", "Waiting", "To do", "Tries", "Type", "Location")
_SIGNS: Final[dict[str, str]] = {Mark.RELAYED: "✓", Mark.RELAY_FAILED: "✗"}
_EMPTY: Final = (
    "No call is waiting to be passed on.\n"
    "To take one for another center, start a card with F2 and press Alt+P. "
    "Agreements are under Partners."
)


class RelaySection(TableSection[Call]):
    def __init__(self, console: Console) -> None:
        super().__init__(console, QUEUE, _HEADINGS, _EMPTY)
        self._shown: Call | None = None
        self._read_out: list[Phrase] = []
        """The script as it was when its reading began."""
        self._is_lost, self._leaving = False, ""
        self.script = ScriptView()
        self.ways = choice_of("Way of passing it on", {})
        self.tried = Paragraph("quiet")
        self.taker = line_edit("Who took it", "Their name or number, then Enter")
        self.passed = styled(AnswerButton(self._pass_on), "primary")
        self.failed = AnswerButton(self._fail)
        self.outcome = line_edit("What came of calling back", "What came of it, then Enter")
        self.number = Paragraph("title")
        self._lay_out_work()
        self.taker.returnPressed.connect(self._pass_on)
        self.outcome.returnPressed.connect(lambda: self._call_back(self.outcome.text()))
        self.grid.activated.connect(lambda: self.setFocus())
        self._refresh_on(console.live.ticked)
        console.navigation.plans_requested.connect(self._on_wanted)

    def _lay_out_work(self) -> None:
        self.passed.setText("They have it")
        self.failed.setText("No answer")
        unanswered = AnswerButton(lambda: self._call_back("No answer"))
        unanswered.setText("Caller did not answer")
        answers = row(button("Record", self.outcome.returnPressed.emit), unanswered, None)
        self._calling = fill(QWidget(), column(self.number, self.outcome, answers, spacing=4))
        attempt = column(
            self._calling,
            captioned("Pass it on by", self.ways),
            captioned("Who took it", self.taker),
            row(self.passed, self.failed, None),
            *(self.tried, None),
        )
        side = Scroller(attempt, follows_focus=True)
        side.setFixedWidth(theme().px(310))
        self._work = fill(QFrame(), row(self.script, side, spacing=12, grow=[self.script]))
        self._work.hide()
        actions = (
            self._row_button("Edit the card", lambda call: CallActions(self._console, call).edit()),
            self._row_button("Busy, or other failure…", self._ask_what_failed),
            self._row_button("Nothing to pass on…", self._ask_why_not),
        )
        heading = self._heading(*actions)
        grow = [self._views] * 2 + [self._work] * 5
        fill(self, column(heading, self._views, self.detail, self._work, spacing=8, grow=grow))

    def read(self) -> dict[str, Call]:
        return {call.id: call for call in relay.queue_of(self._console.board.calls.values())}

    def texts(self, item: Call) -> Sequence[str]:
        card = item.card
        return (
            *(item.short_number, card.partner, item.priority_words),
            hours_text(max(0, self._console.live.now - item.received_at)),
            ", then ".join(relay.owed_on(item)).capitalize() or "Close it",
            *(str(len(relay.attempts_on(item)) or ""), card.type, card.location),
        )

    def _load(self) -> None:
        """Lists the queue.

        A call that leaves as it is read out is not replaced, since the next would get its answer.
        """
        before = None if self.chosen and self.chosen.id == self._leaving else self.chosen
        super()._load()
        self._is_lost = self.chosen is None and (self._is_lost or before is not None)
        if self._is_lost and before is not None:
            self._console.prompts.say(
                f"▲ {before.short_number} has left the relay queue.", "warning"
            )
        elif not self._is_lost and self.chosen is None and self.items and self.isVisible():
            self.grid.selectRow(0)

    def showEvent(self, event: QShowEvent) -> None:
        self._read_out = []
        self.grid.clearSelection()
        super().showEvent(event)
        self.select(self._console.selection.call_id)

    def _on_wanted(self, section: str) -> None:
        if section == QUEUE:
            self.select(self._console.selection.call_id)
            self.setFocus()

    def _on_selection(self) -> None:
        super()._on_selection()
        before, call = self._shown, self.chosen
        answer = self.outcome if call and awaits_callback(call) else self.taker
        if call is None and self._work.isAncestorOf(self.window().focusWidget() or self):
            self._views.setFocus()
        self.setFocusProxy(answer if call else self._views)
        self._work.setVisible(call is not None)
        if call is None:
            self.detail.say("Select a call to see what to read out." if self.items else "")
            return
        self._shown, self._is_lost = call, False
        self.script.show_call(self._context, call)
        is_another = before is None or before.id != call.id
        if is_another:
            self.taker.clear()
            self.outcome.clear()
        if is_another or not self._read_out:
            self._read_out = script_for(self._context, call)
        self._show_ways(call, is_another or before is None or before.marks != call.marks)
        self.number.say(f"Call back {call.card.caller_phone}", "warning")
        self._calling.setVisible(awaits_callback(call))

    def _show_ways(self, call: Call, propose: bool) -> None:
        agreement = agreement_with(self._agency, call.card.partner)
        ways = enumerate(relay.ways_of(agreement), 1)
        self.ways.offer({str(way): f"{place}. {way}" for place, way in ways})
        if propose:
            self.ways.setCurrentIndex(self.ways.findData(str(relay.next_way(agreement, call))))
        tried = (
            f"{_SIGNS[one.mark]} {self._time(one.at)} {one.about}: {one.text}"
            for one in reversed(relay.attempts_on(call))
        )
        order = ", then ".join(map(str, relay.ways_of(agreement)))
        self.tried.say("\n".join((*tried, f"In order: {order}.")))

    def _pass_on(self) -> None:
        """Passes the call on. It needs a name, so a second Enter cannot pass on an unread call."""
        to, way = self.taker.text(), self.ways.currentData()

        def pass_on(context: Context, call: Call) -> Outcome:
            try:
                return relay.pass_on_as_read(context, call.id, to, way, self._read_out)
            except relay.ScriptChanged as change:
                # The operator is now told to read it, so each change is refused only once.
                self._read_out = change.script
                raise

        if to.strip():
            self._record(pass_on, self.taker)
        else:
            self._console.prompts.complain("Type who took it.")
            self.taker.setFocus()

    def _fail(self) -> None:
        way = self.ways.currentData()
        self._record(lambda context, call: relay.record_failure(context, call.id, "", way))

    def _call_back(self, outcome: str) -> None:
        self._record(lambda context, call: call_back(context, call.id, outcome), self.outcome)

    def _record(
        self, operation: Callable[[Context, Call], Outcome], typed: QLineEdit | None = None
    ) -> None:
        if (call := self.chosen) is None:
            return
        had_focus = typed is not None and typed.hasFocus()
        try:
            self._act_on(call, lambda context: operation(context, call))
        except Problem as problem:
            self._console.prompts.complain(problem)
            return
        if typed is not None:
            typed.clear()
        if had_focus:
            self.setFocus()

    def _act_on(self, call: Call, operation: Callable[[Context], Outcome]) -> None:
        """Runs an operation on a call. If the call then leaves the queue, the next is selected."""
        self._leaving = call.id
        try:
            self._console.carry_out(operation)
        finally:
            self._leaving = ""
        self.select(call.id)

    def _ask_what_failed(self, call: Call) -> None:
        way = self.ways.currentData()
        self._console.ask(
            f"What happened on {way[:40]}, and whom you reached",
            "Record",
            lambda context, why: relay.record_failure(context, call.id, why, way),
        )

    def _ask_why_not(self, call: Call) -> None:
        def answer(why: str) -> None:
            self._act_on(call, lambda context: relay.give_up(context, call.id, why))

        prompt = f"Why {call.card.partner} need not hear of {call.short_number}"
        self._console.prompts.ask(Question(prompt, "Record", answer))


class ScriptView(QFrame):
    """Shows what to read out to a partner, large enough to read with a handset at the ear."""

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
