"""The runs of blank forms: printing more, and explaining the numbers that were skipped."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Final, NamedTuple

from cadfallback.dispatch.context import Context, Outcome
from cadfallback.limits import whole_number
from cadfallback.paper import stock
from cadfallback.paper.records import Blank, PaperNumber, SheetStatus
from cadfallback.paper.stock import PrintedRun, RunAccount
from cadfallback.wording import counted
from ui.desktop.console.console import Console
from ui.desktop.console.prompts import Question
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import button, row

_HEADINGS: Final = ("Numbers", "What", "Printed", "Keyed", "Spoiled", "Blank", "Remark")
_EMPTY: Final = (
    "No blank forms have been printed.\n"
    "Print numbered cards and unit logs now, and keep them for when the laptops fail too."
)
_USUAL_COUNT: Final = {Blank.CARD: "100", Blank.LOG: "20"}


class _Line(NamedTuple):
    account: RunAccount
    gap: Sequence[PaperNumber] = ()
    """The skipped numbers. The run's own line has none."""


class Runs(TableSection[_Line]):
    def __init__(self, console: Console) -> None:
        super().__init__(console, "Blank forms", _HEADINGS, _EMPTY)
        marks = (
            self._row_button(f"Mark {fate}…", partial(self._ask_to_mark, fate=fate))
            for fate in (SheetStatus.SPOILED, SheetStatus.UNUSED)
        )
        printing = [button(f"Print {b.noun}s…", partial(self._ask_to_print, b)) for b in Blank]
        again = self._row_button("Reprint…", self._ask_to_reprint)
        self._lay_out(row(*marks, again, None), beside=printing)
        self.setFocusProxy(self.grid)

    def read(self) -> dict[str, _Line]:
        """Lists the gaps before the runs, since each gap may be a call that nobody has keyed."""
        accounts = stock.accounts_of(self._context)
        left = (counted(stock.unused_blanks(self._context, b), f"blank {b.noun}") for b in Blank)
        gaps = {
            f"{one.run.key} {gap[0]}": _Line(one, gap)
            for one in accounts
            for gap in stock.stretches(one.gaps)
        }
        advice = " Find each skipped form and key it, or mark it." * bool(gaps)
        self.lead.say(f"Left: {' and '.join(left)}.{advice}", "warning" if gaps else "")
        return gaps | {one.run.key: _Line(one) for one in accounts}

    def texts(self, item: _Line) -> Sequence[str]:
        account, run = item.account, item.account.run
        if item.gap:
            what = counted(len(item.gap), run.blank.noun)
            return stock.spans_text(item.gap), f"▲ Gap: {what}", "", "", "", "", "Skipped"
        counts = (f"{len(some):,}" for some in (account.keyed, account.spoiled, account.unused))
        remarks = ["▲ Another run has some of these numbers"] * account.overlaps
        remarks += ["Reprinted"] * bool(run.reprints)
        what, printed = counted(len(run.numbers), run.blank.noun), f"{self._time(run.at)} {run.by}"
        return run.label, what, printed, *counts, ". ".join(remarks)

    def _ask_to_print(self, blank: Blank) -> None:
        def start(context: Context, typed: str) -> PrintedRun:
            return stock.start_run(context, blank, whole_number("How many", typed.strip()))

        self._ask_for(f"How many blank {blank.noun}s", start, _USUAL_COUNT[blank])

    def _ask_to_reprint(self, line: _Line) -> None:
        prompt = "Numbers to print again, marked REPRINT. Destroy any other copies"
        self._ask_for(prompt, stock.reprint, stock.spans_text(line.gap or line.account.unused))

    def _ask_for(self, prompt: str, make: Callable[[Context, str], PrintedRun], text: str) -> None:
        from ui.shared import printouts

        def answer(typed: str) -> None:
            paper = printouts.blanks(self._context, make(self._context, typed))
            self._console.live.refresh()
            self._open_preview(paper)

        self._console.prompts.ask(Question(prompt, "Preview", answer, text))

    def _ask_to_mark(self, line: _Line, fate: SheetStatus) -> None:
        """Asks which numbers to mark. It never fills in a whole run, which Enter would mark."""

        def mark(context: Context, typed: str) -> Outcome:
            numbers, _, reason = typed.partition(";")
            return stock.mark_sheets(context, numbers, fate, reason)

        prompt = f"Numbers that are {fate}, then a semicolon and any reason"
        self._console.ask(prompt, f"Mark {fate}", mark, stock.spans_text(line.gap))
