"""How long each outage's calls are kept: legal holds, and erasing those whose time is up."""

from collections.abc import Sequence
from typing import Final

from cadfallback.dispatch.context import Outcome
from cadfallback.errors import Problem, Refused
from cadfallback.retention import periods
from sync.cad.handback import retention
from sync.cad.handback.retention import RetainedOutage
from ui.desktop.console.jobs import Worker
from ui.desktop.console.prompts import Question
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import button, row

_HEADINGS: Final = ("No.", "When", "Calls", "Retention")
_EMPTY: Final = "There has been no outage, so there is nothing to keep or erase."
_WORD: Final = "ERASE"


class RetentionSection(TableSection[RetainedOutage]):
    def __init__(self, hand_back: HandBack) -> None:
        super().__init__(hand_back.console, "Retention", _HEADINGS, _EMPTY)
        self._hand_back = hand_back

        actions = (
            self._row_button("Place a legal hold…", self._ask_for_hold),
            self._row_button("Lift its holds…", self._ask_to_lift),
            self._row_button("Erase its calls…", self._ask_to_erase),
        )
        days = button("Change the time…", self._ask_for_days)
        self._lay_out(row(*actions, self.job, grow=[self.job]), beside=[days])
        self._refresh_on(hand_back.changed)

    def read(self) -> dict[str, RetainedOutage]:
        self.lead.say(
            f"An outage's calls are kept for {periods.days_kept(self._agency):,} "
            "days after it "
            "is closed. An administrator can then erase them. Nothing is erased by itself."
        )
        if (ledger := self._hand_back.ledger) is None:
            return self.items
        found = reversed(retention.retention_of(self._context, ledger))
        return {one.outage.activations[0].key: one for one in found}

    def texts(self, item: RetainedOutage) -> Sequence[str]:
        when = item.outage.span_text(self._console.live.zone)
        return str(item.outage.number), when, f"{item.calls:,}", item.text

    def in_full(self, item: RetainedOutage) -> str:
        holds = (f"Held by {h.by} since {self._time(h.at)}: {h.reason}" for h in item.holds)
        return "\n".join(holds) or item.text

    def _ask_for_days(self) -> None:
        days = str(periods.days_kept(self._agency))
        prompt = "Days to keep each outage"
        self._console.ask(
            prompt, "Save", lambda context, n: periods.keep_for(context.agency, n), days
        )

    def _ask_for_hold(self, kept: RetainedOutage) -> None:
        prompt = f"Why outage {kept.outage.number} must be kept"
        self._console.ask(prompt, "Hold", lambda d, why: periods.place_hold(d, kept.outage, why))

    def _ask_to_lift(self, kept: RetainedOutage) -> None:
        prompt = f"Lift every legal hold on outage {kept.outage.number}?"
        self._console.ask(prompt, "Lift", lambda d, _: periods.lift_holds(d, kept.outage), None)

    def _ask_to_erase(self, kept: RetainedOutage) -> None:
        if (ledger := self._hand_back.ledger) is None or self.job.busy:
            return
        try:
            due = retention.checked_due(self._context, ledger, kept.outage)
        except Problem as problem:
            self._console.prompts.complain(problem)
            return

        def answer(typed: str) -> None:
            if typed.strip().upper() != _WORD:
                raise Refused("confirmation-needed", f"Type {_WORD} to go ahead, or press Esc.")
            self._erase(due)

        self.job.message.say(retention.warning_for(self._context, due), "warning")
        prompt = f"To erase outage {due.outage.number} for good, type {_WORD}"
        self._console.prompts.ask(Question(prompt, "Erase", answer))

    def _erase(self, kept: RetainedOutage) -> None:

        def work(worker: Worker) -> Outcome:
            return retention.erase_outage(worker.context, kept.outage, worker.progress)

        def then(_: Outcome) -> None:
            self._report_done(
                "Erased here. The others follow as they hear of it.", self.job.message
            )

        self.job.start("Erasing. Calls can be taken meanwhile.", work, then)
