"""Finding the call that a dispatcher means by `14`, `B-14`, a whole number, `LAST` or a unit."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Final, NamedTuple

from cadfallback.clock import DAY_MS, HOUR_MS, MINUTE_MS
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.call_state import state_events
from cadfallback.dispatch.derived.numbering import Number
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.units.history import last_call_of
from cadfallback.dispatch.units.names import name_reader
from cadfallback.errors import Refused
from cadfallback.wording import listed

_NUMBER: Final = re.compile(
    r"(?:(?P<start>[A-Z0-9-]+)-)?(?P<counter>\d{1,9})(?P<suffix>[A-Z]{0,2})", re.ASCII
)
_WITHOUT_DASH: Final = re.compile(r"([A-Z]+)(\d{1,9})", re.ASCII)
_WHOLE_SERIES: Final = re.compile(r"[A-Z0-9]+-\d{6}", re.ASCII)
# A closed call is known by the end of its number for this long: the last shift, then the week.
_CLOSED_SPANS_MS: Final = (12 * HOUR_MS, 7 * DAY_MS)

_JUST_CLOSED_MS: Final = 30 * MINUTE_MS
_LONGEST_CALL_MS: Final = 2 * DAY_MS

_Numbers = Sequence[tuple[str, str, int]]


class Named(NamedTuple):
    """A call or a unit, as a word of a command names it."""

    call: Call | None = None
    unit: str = ""


def call_meant(
    context: Context, text: str, *, closed_first: bool = False, is_unit: bool = False
) -> Call:
    """Finds the one call that fits, or that the unit of that name is on."""
    call, unit = call_or_unit(context, text, closed_first=closed_first, is_unit=is_unit)
    return call or _call_of(context, unit)


def call_or_unit(
    context: Context, text: str, *, closed_first: bool = False, is_unit: bool = False
) -> Named:
    """Finds the one call or unit that fits. A bare number is a call, unless it `is_unit`.

    An open call comes before any that closed a while ago. For a verb that is for closed calls,
    those come first.
    """
    text = text.upper()
    if text == "LAST":
        return Named(context.last_call())
    unit = name_reader(context)(text) if is_unit or not text.isdecimal() else ""
    if unit and is_unit:
        return Named(unit=unit)
    fitting = _fitting(context, text, closed_first)
    if unit and text != unit and (rival := _call_without_dash(context, text, unit)):
        raise Refused(
            "call-or-unit",
            f"{text} fits unit {unit} and call {rival.number}. Type {unit} for the unit's call, or "
            f"{rival.short_number} for the other.",
        )
    if unit and _is_rather_the_unit(context, text, unit, fitting):
        return Named(unit=unit)
    return Named(_only_call(context, text, fitting))


def _call_without_dash(context: Context, text: str, unit: str) -> Call | None:
    """Finds an open call that `B003` could be meant for, unless that unit is on it anyway."""
    if (typed := _WITHOUT_DASH.fullmatch(text)) is None:
        return None
    start, counter = f"{typed[1]}-", int(typed[2])
    numbers = context.calls.open_numbers(context.drill)
    calls = (
        context.call(key) for key, series, n in numbers if n == counter and series.startswith(start)
    )
    return next((call for call in calls if unit not in call.unit_names), None)


def other_reading(context: Context, text: str, taken: Call) -> str:
    """Warns that the word which named this call could have been meant for another."""
    text = text.upper()
    if context.agency.roster_unit(text, context.drill) is None:
        return ""
    if not text.isdecimal():
        rival = _call_without_dash(context, text, text)
        return f"{text} is the unit, and not call {rival.short_number}." if rival else ""
    own = context.unit(text).call
    if own is None or own.id == taken.id:
        return ""
    return f"{text} is the call. For unit {text}, on {own.short_number}, put it before the command."


def _is_rather_the_unit(context: Context, text: str, unit: str, fitting: Sequence[Call]) -> bool:
    """Chooses between a unit and the calls that its name fits, such as B14 and `B-14`, or asks."""
    start = text.rpartition("-")[0]
    # The end of a call's date is no reason to doubt unit 1-11.
    rivals = [call for call in fitting if not start or call.number.startswith(f"{start}-")]
    if not rivals:
        return True
    if text != unit and any(text in (call.number, call.short_number) for call in rivals):
        return False
    own = {trip.call.id for trip in context.open_trips(unit)}
    if own == {call.id for call in rivals}:
        return text == unit
    if not own and text != unit:
        return False
    raise Refused(
        "call-or-unit",
        f"{text} fits unit {unit} and call {rivals[0].number}. Type the call's whole number, or "
        f"put the unit before the command, as in {unit} NOTE; text",
    )


def _call_of(context: Context, name: str) -> Call:
    """Gives the call that the unit is on. One that it has left is named, and never assumed."""
    trips = context.open_trips(name)
    present = [trip for trip in trips if trip.assignment.step] or trips
    calls = list({trip.call.id: trip.call for trip in present}.values())
    if calls[1:]:
        both = listed(sorted(f"{call.short_number} ({call.card.summary})" for call in calls)[:5])
        raise Refused("ambiguous-call", f"{name} is on {both}. Type the call's number.")
    if calls:
        return calls[0]
    advice = "Type the call's number."
    if left := last_call_of(context, name):
        call, clearing = left
        advice = (
            f"It left {call.short_number} ({call.card.summary}) at "
            f"{context.minute_text(clearing.at)}. For that call, type {call.short_number}."
        )
    raise Refused("unit-has-no-call", f"{name} is not on a call. {advice}")


def _only_call(context: Context, text: str, fitting: Sequence[Call]) -> Call:
    if not fitting and text.isdecimal() and context.find_unit(text):
        raise Refused(
            "no-such-call",
            f"No call's number ends in {text}. For unit {text}, put it before the command, "
            f"as in {text} NOTE; text",
        )
    if not fitting and not _NUMBER.fullmatch(text):
        raise Refused(
            "no-such-call",
            f"{text[:40]} is not a call's number, or a unit on the roster. "
            "Check it against the board.",
        )
    if not fitting:
        raise Refused(
            "no-such-call", f"No call's number ends in {text[:40]}. Check it against the board."
        )
    if len(fitting) > 1 and len({call.bare_number for call in fitting}) == 1:
        both = listed(sorted(f"{call.short_number} ({call.card.summary})" for call in fitting)[:5])
        raise Refused(
            "ambiguous-letter", f"{fitting[0].bare_number} is the number of {both}. Add the letter."
        )
    if len(fitting) > 1:
        is_open = any(call.is_open for call in fitting)
        names = (c.number + " (just closed)" * (is_open and not c.is_open) for c in fitting[:5])
        numbers = listed(sorted(names))
        raise Refused("ambiguous-call", f"{text} fits {numbers}. Type more of the number.")
    return fitting[0]


def shortest_name(context: Context, call: Call) -> str:
    """Gives what to type for a call: `14`, or as much more as it takes."""
    return next(names_starting(context, [call], ""))[1]


def names_starting(
    context: Context, calls: Iterable[Call], begun: str
) -> Iterator[tuple[Call, str]]:
    """Yields each call with the shortest name that starts so and means it alone, if it has one."""
    open_ones = _by_counter(context.calls.open_numbers(context.drill))
    closed_ones = _by_counter(_lately_closed(context, None))

    unit_named = name_reader(context)

    def means_only(call: Call, start: str, counter: int) -> bool:
        if start and unit_named(f"{start}-{counter}"):
            return False
        is_only_open = _with_counter(open_ones[counter], start, counter) == [call.id]
        return is_only_open and not _just_closed(context, closed_ones[counter], start, counter)

    for call in calls:
        position, counter = call.number.partition("-")[0], Number.of(call.bare_number).counter
        starts = {str(counter): "", f"{position}-{counter}": position}
        for name, start in starts.items() if call.is_open and not call.suffix else ():
            if name.startswith(begun) and means_only(call, start, counter):
                yield call, name
                break
        else:
            if call.number.startswith(begun):
                yield call, call.number


def _by_counter(numbers: _Numbers) -> dict[int, list[tuple[str, str, int]]]:
    found = defaultdict(list)
    for number in numbers:
        found[number[2]].append(number)
    return found


def _fitting(context: Context, text: str, closed_first: bool) -> list[Call]:
    typed = _NUMBER.fullmatch(text)
    if typed is None:
        return []
    start, counter, suffix = typed["start"] or "", int(typed["counter"]), typed["suffix"]
    if _WHOLE_SERIES.fullmatch(start):
        fitting = context.calls.numbered(context.drill, start, counter)
        fitting = fitting or context.calls.once_numbered(context.drill, start, counter)
    else:
        fitting = _ending_in(context, text.removesuffix(suffix), start, counter, closed_first)
        fitting = _with_same_numbers(context, fitting)
    return [call for call in fitting if suffix in ("", call.suffix)]


def _with_same_numbers(context: Context, calls: list[Call]) -> list[Call]:
    """Adds the calls that share their numbers, even closed ones, whose takers still use them."""
    found = {call.id: call for call in calls}
    for number in {call.bare_number for call in calls if call.suffix}:
        found |= {one.id: one for one in context.calls.numbered(context.drill, *Number.of(number))}
    return list(found.values())


def _ending_in(
    context: Context, text: str, start: str, counter: int, closed_first: bool
) -> list[Call]:
    open_numbers = context.calls.open_numbers(context.drill)
    open_ids = _with_counter(open_numbers, start, counter)
    if open_ids and not closed_first:
        ids = open_ids + _just_closed(context, _lately_closed(context, counter), start, counter)
    else:
        ids = _closed(context, start, counter) or open_ids
    # Only when no call has just this counter does 14 mean 114.
    ids = ids or [key for key, series, n in open_numbers if f"{series}-{n:03d}".endswith(text)]
    return [context.call(call_id) for call_id in ids]


def _lately_closed(context: Context, counter: int | None) -> _Numbers:
    return context.calls.closed_numbers(context.drill, counter, context.now() - _LONGEST_CALL_MS)


def _just_closed(context: Context, numbers: _Numbers, start: str, counter: int) -> list[str]:
    """Lists those that someone may still think are open."""
    return [
        call_id
        for call_id in _with_counter(numbers, start, counter)
        if abs(context.now() - state_events(context.call_history(call_id))[-1].at) < _JUST_CLOSED_MS
    ]


def _closed(context: Context, start: str, counter: int) -> list[str]:
    ids: list[str] = []
    for span in _CLOSED_SPANS_MS:
        numbers = context.calls.closed_numbers(context.drill, counter, context.now() - span)
        ids = _with_counter(numbers, start, counter)
        # A call dated 2099 would otherwise count as recent for a lifetime.
        if past := [key for key in ids if context.call(key).received_at <= context.now()]:
            return past
    return ids


def _with_counter(numbers: _Numbers, start: str, counter: int) -> list[str]:
    return [
        call_id
        for call_id, series, own_counter in numbers
        if own_counter == counter and (series.startswith(f"{start}-") or series.endswith(start))
    ]
