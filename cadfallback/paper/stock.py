"""Runs of numbered blanks: printing them, and accounting for every sheet."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.paper.records import (
    MOST_SHEETS,
    Blank,
    PaperNumber,
    PaperRun,
    PaperSheet,
    SheetStatus,
    plain_number,
    span_text,
)
from cadfallback.wording import counted


class PrintedRun(NamedTuple):
    numbers: Sequence[PaperNumber]
    reprint: int = 0
    """How many times it has been printed before."""

    @property
    def name(self) -> str:
        first, last = self.numbers[0], self.numbers[-1]
        what = counted(len(self.numbers), f"blank {first.blank.noun}")
        return f"{what}, {span_text(first, last)}{', again' * bool(self.reprint)}"


class RunAccount(NamedTuple):
    """What became of a run's sheets. Each is in one of the four lists."""

    run: PaperRun
    keyed: list[PaperNumber]
    spoiled: list[PaperNumber]
    gaps: list[PaperNumber]
    """Skipped below the highest that was keyed, and not explained. Each may be a lost call."""
    unused: list[PaperNumber]
    overlaps: bool
    """A copied or restored laptop gave some of these numbers to another run."""


def start_run(context: Context, blank: Blank, count: int) -> PrintedRun:
    """Reserves this position's next numbers, which are spent even if the printer fails."""
    if not 1 <= count <= MOST_SHEETS:
        raise Refused(
            "sheet-count", f"A run has 1 to {MOST_SHEETS} sheets. For more, print several runs."
        )
    with context.act():
        series = blank.series(context.position_code, context.drill)
        run = PaperRun(
            context.new_id(), series=series, at=context.now(), by=context.agency.operator
        )
        first = max((one.last for one in runs_of(context) if one.series == series), default=0) + 1
        # A laptop restored from a backup may know a card and not the run that it came from.
        known = map(PaperNumber.of, context.agency.records.keys(PaperSheet, context.drill, series))
        for number in sorted(filter(None, known)):
            if first <= number.counter < first + count:
                first = number.counter + 1
        context.save(run := replace(run, first=first, last=first + count - 1))
    return PrintedRun(run.numbers)


def reprint(context: Context, typed: str) -> PrintedRun:
    """Prepares to print again those of the typed numbers that are still blank."""
    with context.act():
        wanted = set(numbers_meant(context, typed))
        accounts = [one for one in accounts_of(context) if wanted & set(one.run.numbers)]
        numbers = sorted(wanted & {number for one in accounts for number in one.unused})
        if not numbers:
            raise Refused(
                "nothing-to-reprint",
                "None of those is still blank, and a used number is never printed again. "
                "Print a new run.",
            )
        turn = max(one.run.reprints for one in accounts) + 1
        for one in accounts:
            context.save(replace(one.run, reprints=turn))
    return PrintedRun(numbers, turn)


def runs_of(context: Context) -> list[PaperRun]:
    runs = (run for run in context.agency.records.all(PaperRun, context.drill) if run.numbers)
    return sorted(runs, key=lambda run: (run.series, run.first, run.key))


def accounts_of(context: Context) -> list[RunAccount]:
    runs = runs_of(context)
    statuses = {
        sheet.key: sheet.status for sheet in context.agency.records.all(PaperSheet, context.drill)
    }
    accounts = []
    for run in runs:
        sheets = {number: statuses.get(str(number)) for number in run.numbers}
        keyed = [number for number, status in sheets.items() if status is SheetStatus.KEYED]
        spoiled = [number for number, status in sheets.items() if status is SheetStatus.SPOILED]
        gaps = [n for n, status in sheets.items() if status is None and keyed and n < keyed[-1]]
        unused = sorted(sheets.keys() - {*keyed, *spoiled, *gaps})
        others = (other for other in runs if other.series == run.series and other is not run)
        overlaps = any(other.first <= run.last and run.first <= other.last for other in others)
        accounts.append(RunAccount(run, keyed, spoiled, gaps, unused, overlaps))
    return accounts


def paper_gaps(context: Context) -> list[str]:
    """Lists the cards and unit logs that were skipped, and are not accounted for."""
    return [str(n) for n in sorted({n for one in accounts_of(context) for n in one.gaps})]


def unused_blanks(context: Context, blank: Blank = Blank.CARD) -> int:
    """Counts the blanks printed by any position, and not known to be used or spoiled."""
    return len({n for one in accounts_of(context) if one.run.blank is blank for n in one.unused})


def mark_sheets(context: Context, typed: str, mark: SheetStatus, reason: str = "") -> Outcome:
    """Marks sheets as spoiled or unused, but for those that have been keyed."""
    context.agency.require(Role.CALL_TAKER, "account for paper")
    reason = checked_text("reason", reason)
    with context.act():
        numbers = numbers_meant(context, typed)
        free = [n for n in numbers if sheet_of(context, str(n)).status is not SheetStatus.KEYED]
        if not free:
            raise Refused(
                "already-keyed", f"{spans_text(numbers)} has been keyed, so it is not {mark}."
            )
        for number in free:
            context.save(
                PaperSheet(str(number), mark=mark, reason=reason), ["mark", "reason", "removed"]
            )
    keyed = sorted(set(numbers) - set(free))
    warning = f"Keyed, and left so: {spans_text(keyed)}." if keyed else ""
    return Outcome(f"Mark {spans_text(free)} {mark}{f': {reason}' * bool(reason)}", None, warning)


def spoil_unprinted(context: Context, runs: Iterable[PrintedRun]) -> Outcome:
    """Marks runs that were never printed as spoiled, or they would count as blanks in hand."""
    numbers = spans_text([number for run in runs for number in run.numbers])
    return mark_sheets(context, numbers, SheetStatus.SPOILED, "not printed")


def sheet_of(context: Context, number: str) -> PaperSheet:
    return context.agency.entry(PaperSheet, number, drill=context.drill) or PaperSheet(number)


def number_meant(context: Context, typed: str, blank: Blank) -> tuple[str, str]:
    """Gives a form's number as it is stored, and a warning if no known run has it."""
    if not (text := plain_number(typed)):
        raise Refused(
            "paper-number-needed", f"Type the number that is printed on the {blank.noun}."
        )
    number = PaperNumber.of(text)
    if number is None or not any(run.has(number) for run in runs_of(context)):
        if number and number.is_drill and not context.drill and text == str(number):
            raise Refused(
                "drill-form", f"{text} is a drill's form. Switch to the drill records to key it."
            )
        return text, f"{text} is from no known run. Check the number."
    if number.blank is not blank:
        raise Refused("wrong-form", f"{number} is a {number.blank.noun}, and not a {blank.noun}.")
    return str(number), ""


def following(context: Context, number: str) -> str:
    """Gives the next number of the same run that is still to be keyed, or a blank."""
    last = PaperNumber.of(number)
    for account in accounts_of(context):
        if last is not None and account.run.has(last):
            return next((str(n) for n in sorted(account.gaps + account.unused) if n > last), "")
    return ""


def completed(context: Context, typed: str, last: str) -> str:
    """Spells a printed number in full. After B-C0007, `12` is B-C0012."""
    number, before = PaperNumber.of(typed), PaperNumber.of(last)
    if before and re.fullmatch("[0-9]{1,9}", typed.strip()):
        number = before._replace(counter=int(typed))
    return str(number) if number and any(run.has(number) for run in runs_of(context)) else typed


def numbers_meant(context: Context, typed: str) -> list[PaperNumber]:
    """Reads `B-C0003, B-C0007 to B-C0009`, and refuses a number that is in no known run."""
    printed, found = {number for run in runs_of(context) for number in run.numbers}, set()
    for part in re.sub(r"\s+TO\s+", "..", typed.upper()).replace(",", " ").split():
        ends = [PaperNumber.of(end) for end in part.split("..", 1)]
        first, last = ends[0], ends[-1]
        if first is None or last is None or not {first, last} <= printed:
            raise Refused(
                "not-printed",
                f"{part.replace('..', ' to ')[:40]} is not in any run that was printed.",
            )
        if first.series != last.series or first > last:
            raise Refused(
                "bad-number-range",
                f"{first} to {last} is not a stretch of one kind, the lower first.",
            )
        found |= {number for number in printed if first <= number <= last}
    if not found:
        raise Refused(
            "paper-number-needed", "Give the numbers, such as B-C0003, or B-C0007 to B-C0009."
        )
    return sorted(found)


def stretches(numbers: Sequence[PaperNumber]) -> list[list[PaperNumber]]:
    """Splits sorted numbers wherever one is missing."""
    groups = groupby(enumerate(numbers), lambda at: (at[1].series, at[1].counter - at[0]))
    return [[number for _, number in group] for _, group in groups]


def spans_text(numbers: Sequence[PaperNumber]) -> str:
    return ", ".join(span_text(some[0], some[-1]) for some in stretches(numbers))
