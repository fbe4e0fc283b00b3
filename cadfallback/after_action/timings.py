"""How long calls waited for a unit to be sent, and to arrive."""

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import StrEnum
from statistics import median
from typing import Final, NamedTuple

from cadfallback.clock import MINUTE_MS, SECOND_MS
from cadfallback.dispatch.calls.undo import ENTERED_IN_ERROR
from cadfallback.dispatch.derived.call_state import opening_of
from cadfallback.dispatch.model.assignment import Phase, Step
from cadfallback.dispatch.model.call import Call
from cadfallback.log.history import History


class LeftOut(StrEnum):
    DUPLICATE = "duplicate"
    ERROR = "entered_in_error"
    SELF_INITIATED = "self_initiated"
    NO_UNIT = "no_unit"
    UNTIMED = "untimed"
    NEGATIVE = "negative"


LEFT_OUT_WORDS: Final = {
    LeftOut.DUPLICATE: "Duplicates, merged into another call",
    LeftOut.ERROR: "Entered in error",
    LeftOut.SELF_INITIATED: "Started by a unit that was already there",
    LeftOut.NO_UNIT: "No unit was sent",
    LeftOut.UNTIMED: "No time is on record, or no unit arrived",
    LeftOut.NEGATIVE: "Timed before the call was received",
}


class Spread(NamedTuple):
    """Statistics of waits, in seconds.

    The 90th percentile is by nearest rank, so it is a time that some call had.
    """

    calls: int
    median: float | None
    p90: float | None
    longest: float | None

    @classmethod
    def of(cls, waits_ms: Iterable[int]) -> "Spread":
        if not (waits := sorted(waits_ms)):
            return cls(0, None, None, None)
        rank = -(-9 * len(waits) // 10)
        middle, high, most = (ms / SECOND_MS for ms in (median(waits), waits[rank - 1], waits[-1]))
        return cls(len(waits), middle, high, most)


class ResponseTimes(NamedTuple):
    overall: Spread
    by_priority: dict[int, Spread]
    left_out: dict[LeftOut, int]

    @classmethod
    def of(
        cls, waits: Sequence[tuple[int, int | LeftOut]], levels: Iterable[int]
    ) -> "ResponseTimes":
        """Summarizes the calls' waits, each of which comes with its call's priority."""
        timed = [(level, wait) for level, wait in waits if isinstance(wait, int)]
        reasons = Counter(wait for _, wait in waits if isinstance(wait, LeftOut))
        return cls(
            Spread.of(wait for _, wait in timed),
            {level: Spread.of(wait for own, wait in timed if own == level) for level in levels},
            {reason: reasons[reason] for reason in LeftOut},
        )


def no_incident(call: Call) -> LeftOut | None:
    """Gives the reason if the call is an error or a duplicate, and so no incident of its own."""
    if call.disposition == ENTERED_IN_ERROR:
        return LeftOut.ERROR
    return LeftOut.DUPLICATE if call.merged_into else None


def wait_for(step: Step, call: Call, history: History) -> int | LeftOut:
    """Gives the time from receipt until the first unit took that step, or why there is none."""
    if reason := no_incident(call):
        return reason
    if not call.assignments:
        return LeftOut.NO_UNIT
    if _is_self_initiated(call):
        return LeftOut.SELF_INITIATED
    first = min((a.times[step] for a in call.assignments if step in a.times), default=None)
    if first is None or _is_first_unknown(step, call, first) or _has_no_receipt(call, history):
        return LeftOut.UNTIMED
    return first - call.received_at if first >= call.received_at else LeftOut.NEGATIVE


def is_transcribed(call: Call, history: History) -> bool:
    """Tells whether the call was worked on paper or in CAD, where the timers did not run."""
    opening = opening_of(history)
    return bool(call.card.paper_number or (opening and opening[1].source_key))


def _is_self_initiated(call: Call) -> bool:
    there = call.assignments[0].times.get(Step.ON_SCENE)
    is_at_once = there is not None and abs(there - call.received_at) < MINUTE_MS
    return is_at_once and call.card.came_in_on == "Radio"


def _is_first_unknown(step: Step, call: Call, first: int) -> bool:
    """Tells whether a unit with no time for the step took it before the `first` that has one.

    The backup's dispatch must not pass for that of the primary unit, nor its arrival for that of a
    medic who only reported being with the patient.
    """
    untimed = (a for a in call.assignments if step not in a.times)
    if step is Step.DISPATCHED:
        return any(min(a.all_times.values(), default=first) < first for a in untimed)
    return any(a.phase_times.get(Phase.WITH_PATIENT, first) < first for a in untimed)


def _has_no_receipt(call: Call, history: History) -> bool:
    """Tells whether the call lacks a time received, as one taken over from CAD may.

    An earlier release did not mark those, and gave each the first time that was known of its units.
    """
    if call.untimed:
        return True
    opening, sent = opening_of(history), history.get(call.assignments[0].id)
    if opening is None or is_transcribed(call, history):
        return False
    is_together = (opening[0].writer, opening[0].act) == (sent.writer, sent.act)
    return is_together and any(call.received_at in a.times.values() for a in call.assignments)
