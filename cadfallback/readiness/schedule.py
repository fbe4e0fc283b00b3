"""Which tests and reviews are due, and whose turn it is to carry the full load."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Final

from cadfallback.clock import Instant
from cadfallback.dispatch.declarations.check import CheckState, Inspection, ReadinessCheck
from cadfallback.outages.outage import outages_of
from cadfallback.readiness.routines import (
    LOAD,
    REVIEW,
    ROUTINES,
    Routine,
    RoutineDone,
    ended_drills,
    routines_done,
)
from cadfallback.wording import listed, plain

# These are not taken from strftime, whose names follow the laptop's language.
_WEEKDAYS: Final = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def schedule_checks(it: Inspection) -> Iterator[ReadinessCheck]:
    past = [one for one in routines_done(it.context) if it.has_come(one.at)]
    times = {r: [one for one in past if one.counts_for(r)] for r in ROUTINES.values()}
    for routine, past_times in times.items():
        if days := getattr(it.rules, routine.rule):
            yield _routine_check(it, routine, past_times, days)
    if it.rules.load_days and times[LOAD]:
        yield _rotation_check(it, times[LOAD])
    if it.rules.review_after_days:
        yield from _review_after_check(it, times[REVIEW][0].at if times[REVIEW] else None)


def _routine_check(
    it: Inspection, routine: Routine, past: Sequence[RoutineDone], days: int
) -> ReadinessCheck:
    """Checks when a test is due. With none on record, it counts from the agency's set-up."""
    state, due_on, due = it.deadline(past[0].at if past else it.founded_at, days)
    text = f"Last done {it.when(past[0].at)}." if past else "None is on record."
    if not past and state is CheckState.PASS:
        state = CheckState.ADVICE
    how = f"Work its checklist, {routine.checklist}" if routine.checklist else "Hold it as a drill"
    remedy = f"{how}, or record the day that it was done."
    return ReadinessCheck(routine.key, routine.title, state, text + due, remedy, due_on)


def _rotation_check(it: Inspection, past: Sequence[RoutineDone]) -> ReadinessCheck:
    """Checks that no shift has a second turn before all had one, and that weekdays vary."""
    # One that is both drilled and recorded by hand is one turn.
    turns: defaultdict[date, str] = defaultdict(str)
    for one in past:
        turns[it.day_of(one.at)] += f" {one.shift}"
    shifts, days, named = it.rules.shifts, list(turns), list(turns.values())
    rested = {
        shift: next((n for n, text in enumerate(named) if _is_named(shift, text)), len(named))
        for shift in shifts
    }
    left_out = [shift for shift in shifts if rested[shift] >= len(shifts)]
    weekday, faults = _WEEKDAYS[days[0].weekday()], []
    if days[1:] and days[0].weekday() == days[1].weekday():
        faults.append(f"The last two were both on a {weekday}.")
    if left_out and len(shifts) > 1:
        faults.append(f"The last {len(shifts)} left out: {listed(left_out)}.")
    whose = f" to {max(shifts, key=rested.__getitem__)}," if shifts else ""
    advice = f"Give the next{whose} on a day other than {weekday}."
    if not faults:
        return ReadinessCheck("rotation", "Full-load turns", CheckState.PASS, advice)
    return ReadinessCheck(
        "rotation", "Full-load turns", CheckState.ADVICE, " ".join(faults), advice
    )


def _is_named(shift: str, text: str) -> bool:
    """Tells whether the text names the shift, as `nights` and `Day and night` name `Night`."""

    def words(phrase: str) -> set[str]:
        return {word.removesuffix("s") or word for word in plain(phrase).split()} - {"shift"}

    return bool(words(shift)) and words(shift) <= words(text)


def _review_after_check(it: Inspection, reviewed_at: Instant | None) -> Iterator[ReadinessCheck]:
    """Checks that the plan was reviewed after the last outage or drill.

    Trying things out among the drill records does not count, unless it was named a drill.
    """
    ends = [(one.ended_at, "An outage") for one in outages_of(it.agency, drill=False)]
    ends += [(one.ended_at, "A drill") for one in ended_drills(it.agency)]
    ended = sorted((at, what) for at, what in ends if at is not None and it.has_come(at))
    owed = [(at, what) for at, what in ended if reviewed_at is None or at > reviewed_at]
    check = ReadinessCheck("review-after", "Review after activation", CheckState.PASS, "")
    if owed:
        (at, what), more = owed[0], f", and {len(owed) - 1:,} more since" * bool(owed[1:])
        state, due_on, due = it.deadline(at, it.rules.review_after_days)
        yield check._replace(
            state=CheckState.ADVICE if state is CheckState.PASS else state,
            text=f"{what} ended {it.when(at)}{more}. The plan has not been reviewed after it.{due}",
            remedy=f"Work the checklist {REVIEW.checklist}, or record the day of the review.",
            due_on=due_on,
        )
    elif ended:
        yield check._replace(text="The plan was reviewed after the last outage or drill.")
