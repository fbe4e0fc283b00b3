"""What the buttons beside each check do."""

from collections.abc import Callable
from functools import partial
from typing import Final

from PySide6.QtWidgets import QWidget

from cadfallback.agency.rules import readiness_rules
from cadfallback.checklists.alerts import CHECKLISTS
from cadfallback.checklists.runs import running
from cadfallback.checklists.working import start_checklist
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.check import ReadinessCheck
from cadfallback.limits import whole_number
from cadfallback.paper.records import Blank
from cadfallback.paper.stock import PrintedRun, spoil_unprinted, start_run
from cadfallback.printing import Printout
from cadfallback.readiness.go_kit import pack, record_kit
from cadfallback.readiness.laptop import confirm_clock
from cadfallback.readiness.routines import REVIEW, ROUTINES, Routine, record_done
from ui.desktop.console.console import Console
from ui.desktop.console.prompts import Question
from ui.desktop.pages.plans.readiness.check_list import RemedyButton, always, unless_it_passes

_IN_SETUP: Final = {
    "roster": "Units",
    "streets": "Streets and zones",
    "backup": "Backup",
    "sync": "Positions",
    "revoked": "Positions",
    "one-time-passwords": "Operators",
    **dict.fromkeys(("emergency-code", "recovery-key", "locked"), "Getting in"),
}
_IN_PLANS: Final = {
    "contacts": "Directory",
    "staff": "Directory",
    "agreement": "Partners",
    "document": "Plan documents",
    "drilled": "Drills",
    "rotation": "Drills",
}


class Remedies:
    def __init__(
        self,
        console: Console,
        parent: QWidget,
        *,
        verify: Callable[[], None],
        refresh: Callable[[], None],
        record: Callable[[str], None],
    ) -> None:
        self._console, self._parent = console, parent
        self._session, self._agency = console.session, console.session.agency
        self._refresh, self._record = refresh, record
        self._own = {
            "store": [RemedyButton("Verify", verify, always)],
            "disk": [RemedyButton("Check again", refresh)],
            "clock": [
                RemedyButton("Check again", refresh),
                RemedyButton("It is right…", self._ask_of_clock),
            ],
            "go-kit": [RemedyButton("Print…", self.ask_for_kit)],
            "blanks": [RemedyButton("Print cards…", self._ask_for_cards)],
        }

    def of(self, check: ReadinessCheck) -> list[RemedyButton]:
        key, console = check.key, self._console
        if routine := ROUTINES.get(REVIEW.key if key == "review-after" else key):
            return self._of_routine(routine)
        remedies = list(self._own.get(key, ()))
        for places, signal in (
            (_IN_SETUP, console.navigation.setup_requested),
            (_IN_PLANS, console.navigation.plans_requested),
        ):
            if key in places:
                remedies.append(
                    RemedyButton(f"Go to {places[key]}", partial(signal.emit, places[key]))
                )
        if key in ("roster", "contacts", "streets"):
            remedies.append(
                RemedyButton("Still right…", partial(self._ask_of_list, check), _is_old)
            )
        return remedies

    def ask_for_kit(self) -> None:
        def paper(cards: int) -> tuple[Printout, list[PrintedRun]]:
            from ui.shared import printouts

            kit = pack(self._session.context(), cards)

            def record(context: Context) -> Outcome:
                record_kit(context.agency, kit)
                return Outcome("Record the go-kit as printed")

            done = partial(self._console.attempt, record)
            return printouts.go_kit(self._agency, kit)._replace(on_leaving=done), kit.blanks

        self._ask_to_print("How many blank cards in the go-kit", paper)

    def _of_routine(self, routine: Routine) -> list[RemedyButton]:
        remedies = [RemedyButton("Record…", partial(self._record, routine.key), always)]
        if not routine.checklist:
            remedies.insert(0, RemedyButton("Go to Drills", partial(self._go_to, "Drills")))
        elif routine.counts_in_drills or not self._console.context.drill:
            remedies.insert(0, RemedyButton("Start its checklist", partial(self._start, routine)))
        return remedies

    def _go_to(self, section: str) -> None:
        self._console.navigation.plans_requested.emit(section)

    def _start(self, routine: Routine) -> None:
        key = routine.checklist
        is_running = any(run.start.checklist == key for run in running(self._console.context))
        if is_running or self._console.attempt(lambda context: start_checklist(context, key)):
            self._go_to(CHECKLISTS)

    def _ask_of_list(self, check: ReadinessCheck) -> None:
        prompt = f"{check.title}: have you looked it over, and found it right?"
        self._console.ask(
            prompt, "Yes", lambda context, _: record_done(context.agency, check.key), None
        )

    def _ask_of_clock(self) -> None:
        def confirm(context: Context, _: str) -> Outcome:
            confirm_clock(context.agency)
            self._refresh()
            return Outcome("Take the clock as right, whatever earlier entries are dated")

        self._console.ask("Do the date and time here match a phone's?", "Yes", confirm, None)

    def _ask_for_cards(self) -> None:
        def paper(cards: int) -> tuple[Printout, list[PrintedRun]]:
            from ui.shared import printouts

            printing = start_run(real := self._session.context(), Blank.CARD, cards)
            return printouts.blanks(real, printing), [printing]

        self._ask_to_print("How many blank cards, for real calls", paper)

    def _ask_to_print(
        self, prompt: str, make: Callable[[int], tuple[Printout, list[PrintedRun]]]
    ) -> None:
        def answer(typed: str) -> None:
            from ui.desktop.console.printing import PrintWindow

            paper, runs = make(whole_number("How many", typed.strip()))
            paper = paper._replace(on_abandoning=partial(self._spoil, runs))
            self._console.live.refresh()
            PrintWindow(self._console, paper, self._parent).show()

        usual = str(readiness_rules(self._agency).kit_cards)
        self._console.prompts.ask(Question(prompt, "Preview", answer, usual))

    def _spoil(self, runs: list[PrintedRun]) -> None:
        if runs:
            self._console.attempt(lambda _: spoil_unprinted(self._session.context(), runs))


def _is_old(check: ReadinessCheck) -> bool:
    """Tells whether a list is merely old. An empty or unreadable one cannot be found right."""
    return unless_it_passes(check) and check.due_on is not None
