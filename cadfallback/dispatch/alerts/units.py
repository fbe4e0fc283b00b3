"""Units that need help, have not answered, are due for a status check, or have a call waiting."""

from collections.abc import Iterable, Iterator

from cadfallback.clock import MINUTE_MS, SECOND_MS, Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.declarations.alert import Alert, Remedy, Severity, time_since
from cadfallback.dispatch.model.records import Emergency
from cadfallback.dispatch.model.rulebook import has_lasted
from cadfallback.dispatch.model.unit import MAYDAY, Unit, UnitStatus, is_mayday
from cadfallback.dispatch.units.emergencies import UNNAMED


def emergencies(board: Board, _: Instant) -> Iterator[Alert]:
    for one in _each_unit_once(board.rulebook.emergencies):
        call = board.calls.get(one.call)
        question = f"To END {one.unit or 'the'} emergency at every position, say what happened"
        remedies = [Remedy("It is over…", f"SAFE {one.unit or UNNAMED}", question)]
        unit = board.units.get(one.unit)
        if call is None or not call.card.location or call.card.is_on_the_way:
            remedies.insert(0, Remedy("Say where…", f"EMER {one.unit}", "Where help is needed"))
        if not one.unit:
            remedies.insert(0, Remedy("Say who…", "EMER", "The unit that needs help"))
        where = call.card.where if call else ""
        what = MAYDAY if unit and is_mayday(unit.roster) else "OFFICER EMERGENCY"
        text = f"{what}: {one.unit or 'unit not named'}{where}. Raised at {one.position}."
        yield Alert(
            "officer-emergency",
            one.key,
            Severity.EMERGENCY,
            text,
            since=one.raised_at,
            calls=[call] if call else [],
            units=[one.unit] if one.unit else [],
            remedies=remedies,
            tag="EMERGENCY",
        )
    # A position that is drilling must hear of a real one.
    for one in _each_unit_once(board.rulebook.listed(Emergency) if board.context.drill else ()):
        text = f"REAL OFFICER EMERGENCY {one.unit}, raised at {one.position}. Leave the drill."
        yield Alert(
            "officer-emergency", one.key, Severity.EMERGENCY, text, one.raised_at, is_real=True
        )


def _each_unit_once(records: Iterable[Emergency]) -> Iterable[Emergency]:
    """Keeps each unit's latest emergency, so that a new one sounds the siren afresh."""
    raised = (one for one in records if one.ended_at is None)
    return {
        one.unit: one for one in sorted(raised, key=lambda e: (e.raised_at or 0, e.key))
    }.values()


def unanswered_dispatches(board: Board, now: Instant) -> Iterator[Alert]:
    limit_ms = board.rulebook.rules.answer_seconds * SECOND_MS
    for unit in board.units.values() if limit_ms else ():
        if _has_not_answered(unit) and has_lasted(unit.since, limit_ms, now):
            call, name = unit.trips[0].call, unit.name
            waited = time_since(unit.since, now)
            text = f"{name} has not answered its dispatch to {call.short_number} for {waited}."
            remedies = (
                Remedy(f"{name} is en route", f"ER {name}"),
                Remedy(f"{name} answered", f"OK {name}"),
                Remedy(f"Take {name} off the call", f"FREE {name}; No answer"),
                Remedy("Raise an officer emergency", f"EMER {name}"),
            )
            yield Alert(
                "no-answer",
                name,
                Severity.DUE,
                text,
                since=unit.since,
                calls=[call],
                units=[name],
                remedies=remedies,
                tag="no answer",
            )


def silent_units(board: Board, _: Instant) -> Iterator[Alert]:
    """Goes on alerting for a unit that was taken off a call because it did not answer."""
    in_trouble = {emergency.unit for emergency in board.rulebook.emergencies}
    for name, unit in board.units.items():
        if unit.label and unit.is_silent and name not in in_trouble:
            last = f" It was last {unit.last_seen.words}." if unit.last_seen else ""
            remedies = (
                Remedy(f"{name} answered, and is available", f"ON {name}"),
                Remedy(f"{name} is off duty", f"OFF {name}"),
                Remedy("Raise an officer emergency", f"EMER {name}"),
            )
            text = f"{name} has not been heard since it was {unit.reason}.{last}"
            yield Alert(
                "no-answer",
                name,
                Severity.DUE,
                text,
                units=[name],
                remedies=remedies,
                tag="no answer",
            )


def status_checks(board: Board, now: Instant) -> Iterator[Alert]:
    rulebook = board.rulebook
    for unit in board.units.values():
        if (
            not unit.trips
            or unit.name in rulebook.in_trouble
            or (_has_not_answered(unit) and rulebook.rules.answer_seconds)
        ):
            continue
        call, name = unit.trips[0].call, unit.name
        since = unit.trips[0].assignment.checked_at or unit.since
        if call.incident and (accounted := call.incident.accounted_at.get(name)):
            since = max(since or 0, accounted)
        minutes = rulebook.check_minutes(unit.roster, call, unit.label)
        if minutes and has_lasted(since, minutes * MINUTE_MS, now):
            where = (
                f"{unit.status_words}{_own_place(unit)}, {call.short_number}, {call.card.summary}"
            )
            text = f"Check on {name}: not heard for {time_since(since, now)}. It is {where}"
            remedies = (
                Remedy(f"{name} answered", f"OK {name}"),
                Remedy("Raise an officer emergency", f"EMER {name}"),
            )
            yield Alert(
                "status-check",
                name,
                Severity.DUE,
                text,
                since=since,
                calls=[call],
                units=[name],
                remedies=remedies,
                tag="check",
            )


def free_for_stacked_calls(board: Board, _: Instant) -> Iterator[Alert]:
    """Offers each unit that has come free its next call, and says when one has gone off duty."""
    asked: set[str] = set()
    for call in (*board.pending(), *board.active()):
        for name in call.stacked:
            unit, number = board.units.get(name), call.number
            is_gone = unit is None or unit.status is UnitStatus.OFF
            if not (is_gone or (unit and unit.is_free and name not in asked)):
                continue
            asked.add(name)
            what = f"{name} is {'off duty' if is_gone else 'free'}"
            remedies = [Remedy(f"Take it off {name}'s stack", f"UNSTACK {number} {name}")]
            if not is_gone:
                remedies.insert(0, Remedy(f"Send {name}", f"D {number} {name}"))
            yield Alert(
                "stacked-call",
                f"{name} {call.id}",
                Severity.DUE,
                f"{what}, and has {call.short_number} stacked: {call.card.summary}.",
                since=unit.since if unit else None,
                calls=[call],
                units=[name],
                remedies=remedies,
                tag="stacked",
            )


def _has_not_answered(unit: Unit) -> bool:
    return bool(unit.trips) and unit.trips[0].assignment.is_unanswered


def _own_place(unit: Unit) -> str:
    seen = unit.whereabouts
    return f" ({seen.text})" if seen and seen.is_own_words else ""
