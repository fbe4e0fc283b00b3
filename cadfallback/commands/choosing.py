"""Which of the units that a pattern fits a verb can mean, and saying whom it chose."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Final, NamedTuple

from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Verb
from cadfallback.dispatch.language.call_numbers import call_meant
from cadfallback.dispatch.language.line import CommandLine
from cadfallback.dispatch.model.assignment import Phase, Progress, Step
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.unit import AWAY, Unit, UnitStatus
from cadfallback.dispatch.units.dispatching import joined
from cadfallback.dispatch.units.names import RosterNames, UnitList
from cadfallback.dispatch.units.patterns import Reach
from cadfallback.errors import Refused
from cadfallback.wording import listed, units_named

_MOST_NAMED: Final = 10
_MOST_GROUPS: Final = 4
_ON_CALL: Final = re.compile(r"\sON\s+([^\s,]+)", re.IGNORECASE)
_UNKNOWN, _AVAILABLE = UnitStatus.UNKNOWN, UnitStatus.AVAILABLE

_CanMean = Callable[[Unit], object]


def _having(*statuses: UnitStatus) -> _CanMean:
    return lambda unit: unit.status in statuses


def _doing(*steps: Progress) -> _CanMean:
    return lambda unit: unit.progress in steps and not unit.trips[0].assignment.left_scene


def _can_go(unit: Unit) -> bool:
    return unit.is_free or unit.status is _UNKNOWN


def _can_leave(unit: Unit) -> bool:
    return bool(unit.trips) and not unit.trips[0].assignment.has_passenger


def _is_on_duty(unit: Unit) -> bool:
    return unit.status is not UnitStatus.OFF


def _has_been_heard(unit: Unit) -> bool:
    return unit.status not in (_UNKNOWN, UnitStatus.OFF) and not unit.is_assumed


_CAN_MEAN: Final[dict[str, _CanMean]] = {
    "ON": _having(_UNKNOWN, UnitStatus.OFF),
    "OFF": _having(_UNKNOWN, _AVAILABLE),
    "OUT": _having(_UNKNOWN, _AVAILABLE),
    "BUSY": lambda unit: unit.is_free and not unit.is_assumed,
    "D": _can_go,
    "D!": lambda unit: _can_leave(unit) or not (unit.trips or unit.status in AWAY),
    "ER": _doing(Step.DISPATCHED),
    "STAGE": _doing(Step.DISPATCHED, Step.ENROUTE),
    "AR": _doing(Step.DISPATCHED, Step.ENROUTE, Phase.STAGED),
    "PT": _doing(Step.ON_SCENE),
    "IC": _doing(Step.ON_SCENE),
    "TR": _doing(Step.ON_SCENE, Phase.WITH_PATIENT, Step.IN_CUSTODY),
    "CL": _can_leave,
    "FREE": _can_leave,
    "AT": _has_been_heard,
    "OK": _has_been_heard,
    "HOME": lambda unit: unit.post,
    "PAR": lambda unit: unit.trips,
    "UNIT": lambda _: True,
}
"""A pattern never takes a unit back a step, from a patient, or out of what it has itself said."""
_CAN_MEAN_BY_REACH: Final[dict[Reach, dict[str, _CanMean]]] = {
    Reach.ALL: {**_CAN_MEAN, "ON": _having(_UNKNOWN), "D!": _can_go},
    Reach.SOME: _CAN_MEAN,
    # A range names its units, and so can say that they have been heard.
    Reach.RANGE: {**_CAN_MEAN, "BUSY": _can_go, "AT": _is_on_duty, "OK": _is_on_duty},
}
_GIVES: Final = {"ON": _AVAILABLE, "OFF": UnitStatus.OFF, "OUT": UnitStatus.OUT}


class Choice(NamedTuple):
    names: list[str]
    passed_over: str
    """A sentence on the units that fit and were left, if the operator may expect otherwise."""

    def carry_out(self, verb: Verb, command: Command, is_preview: bool) -> Outcome:
        """Runs the verb for the chosen units too, and says in short whom it chose and left."""
        named = command.line.words[len(verb.words) - 1 :]
        if not (every := [*named, *self.names]):
            return Outcome(self.passed_over, is_answer=True)
        is_sampled = is_preview and verb.standard in _GIVES and command.at is None
        names = self._sample(command.context) if is_sampled else self.names
        line = command.line._replace(head=" ".join([command.line.head, *names]))
        outcome = verb.carry_out(command._replace(line=line, chosen=frozenset(names)))
        text = outcome.text
        if every[_MOST_NAMED:]:
            counted = f"{len(every)} units ({', '.join(every[:3])} … {every[-1]})"
            text = text.replace(listed([*named, *names]), counted)
        return outcome._replace(text=text, warning=joined([self.passed_over, outcome.warning]))

    def _sample(self, context: Context) -> list[str]:
        """Keeps enough units to preview a duty status, since 200 would hold up each keystroke.

        It does the same to each, and warns only of one that has a call stacked on it.
        """
        stacked = {name for call in context.calls.stacked(context.drill) for name in call.stacked}
        return [name for n, name in enumerate(self.names) if n < _MOST_NAMED or name in stacked]


def suits(verb: Verb, unit: Unit) -> bool | None:
    """Whether a pattern could choose the unit for the verb. None if the verb takes no pattern."""
    can_mean = _CAN_MEAN.get(verb.standard)
    return None if can_mean is None else bool(can_mean(unit))


def on_call(
    context: Context, roster: RosterNames, line: CommandLine, typed: str
) -> tuple[CommandLine, Call | None]:
    """Takes the `ON 14` that keeps a pattern to one call out of the line, and gives that call."""
    found = _ON_CALL.search(typed)
    if found is None or next(roster.readings(typed)).pattern is None:
        return line, None
    start = line.head.removesuffix(typed) + typed[: found.start()]
    return line._replace(head=start + typed[found.end() :]), call_meant(context, found[1])


def choose(context: Context, verb: Verb, units: UnitList, call: Call | None) -> Choice:
    """Chooses among the units that fit. It gives none only if none needs the change."""
    name, patterns = verb.standard, listed(one.text for one in units.patterns)
    if not verb.takes_units or name not in _CAN_MEAN:
        raise Refused("no-pattern-here", f"{verb.name} takes units by name, and not {patterns}.")
    fitting = units.fitting(context.all_units())
    fitting = [unit for unit in fitting if call is None or unit.name in call.unit_names]
    is_status = name != "UNIT"
    in_trouble = {one.unit for one in context.rulebook().emergencies if is_status}
    chosen, left = [], defaultdict(list)
    for unit in fitting:
        reach = max(one.reach for one in units.patterns if one.fits(unit))
        is_all = reach is Reach.ALL
        if unit.name in in_trouble:
            left["emergency"].append(unit.name)
        elif is_status and unit.is_silent:
            left[unit.status_words].append(unit.name)
        elif _CAN_MEAN_BY_REACH[reach][name](unit):
            chosen.append(unit)
        elif unit.status is not _GIVES.get(name) and not (is_all and _is_beside(name, unit)):
            left[unit.status_words].append(unit.name)
    if is_status and Argument.CALL not in verb.words:
        _refuse_if_on_several_calls(verb, units, chosen)
    if chosen or units.named:
        return Choice([unit.name for unit in chosen], _passing_over(left))
    if name in _GIVES and fitting and not left:
        return Choice([], f"Nothing to change: no unit of {patterns} needs {verb.name}.")
    where = f" on {call.short_number}" if call else ""
    raise Refused(
        "no-unit-fits",
        joined([f"{verb.name} suits no unit of {patterns}{where}.", _passing_over(left)]),
    )


def _is_beside(verb_name: str, unit: Unit) -> bool:
    """Whether nobody would take `ALL` to mean this unit."""
    return verb_name in ("ON", "HOME") or not (
        unit.trips or verb_name in (*_GIVES, "BUSY", "AT", "OK")
    )


def _refuse_if_on_several_calls(verb: Verb, units: UnitList, chosen: Sequence[Unit]) -> None:
    """Asks which call is meant. A range names its units as surely as a list does."""
    ranges = [one for one in units.patterns if one.reach is Reach.RANGE]
    calls = defaultdict(list)
    for unit in chosen:
        if unit.call and not any(one.fits(unit) for one in ranges):
            calls[unit.call.short_number].append(unit.name)
    if len(calls) > 1:
        typed = units.patterns[0].text.partition(" at ")[0]
        raise Refused(
            "ambiguous-call",
            f"{typed} fits units on {len(calls)} calls: {_groups(calls)}. "
            f"Say which, as in {verb.name} {typed} ON {next(iter(calls))}",
        )


def _passing_over(left: dict[str, list[str]]) -> str:
    return f"Passes over {_groups(left)}." if left else ""


def _groups(groups: dict[str, list[str]]) -> str:
    """Lists the smallest groups, which are the likeliest to surprise, and counts the others."""
    ordered = sorted(groups.items(), key=lambda group: len(group[1]))
    parts = [f"{units_named(names)} ({label})" for label, names in ordered[:_MOST_GROUPS]]
    more = sum(len(names) for _, names in ordered[_MOST_GROUPS:])
    return "; ".join([*parts, f"{more} more"] if more else parts)
