"""An alarm whose units have not been sent, a PAR that is due or unanswered, and no command."""

from collections.abc import Iterator

from cadfallback.clock import SECOND_MS, Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.declarations.alert import Alert, Remedy, Severity, time_since
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.incident import Incident, alarm_text
from cadfallback.dispatch.model.incident_status import Par, has_command_left, par_of
from cadfallback.dispatch.model.records import Emergency
from cadfallback.dispatch.model.rescue import rescue_trips, was_on_it
from cadfallback.dispatch.model.rulebook import has_lasted
from cadfallback.dispatch.model.slots import more_text
from cadfallback.dispatch.model.unit import Trip
from cadfallback.wording import units_named


def raised_alarms(board: Board, now: Instant) -> Iterator[Alert]:
    """Yields each alarm that no unit has been sent for. Its own position has a moment to do so."""
    responses, grace = board.recommender.responses, board.rulebook.rules.backup_seconds
    for call, incident in _incidents(board):
        if responses.has_unsent_alarm(call):
            alarm, wanted = incident.alarms[-1], more_text(responses.lacking(call))
            is_own = alarm.position == board.position.code
            is_new = is_own and not has_lasted(alarm.at, grace * SECOND_MS, now)
            yield Alert(
                "alarm-raised",
                f"{call.id} {alarm.level} {is_new}",
                Severity.NOTICE if is_new else Severity.URGENT,
                f"{alarm_text(alarm.level)} on {call.short_number}, {call.card.summary}. "
                f"It needs {wanted}.",
                since=alarm.at,
                calls=[call],
                remedies=more_units_remedies(call),
                tag="needs units",
            )


def more_units_remedies(call: Call) -> tuple[Remedy, ...]:
    return (
        Remedy("Send what is recommended", f"GO {call.number}"),
        Remedy("No more are needed…", f"ENOUGH {call.number}", "Why no more are needed"),
    )


def unanswered_pars(board: Board, now: Instant) -> Iterator[Alert]:
    for call, incident in _incidents(board):
        par = par_of(call, board.rulebook, now) if incident.unanswered_at else Par()
        for name, at in incident.unanswered_at.items():
            if name in par.unanswered and name not in par.in_trouble:
                yield Alert(
                    "par-no-answer",
                    f"{call.id} {name}",
                    Severity.URGENT,
                    f"{name} has not answered the PAR on {call.short_number} for "
                    f"{time_since(at, now)}: {call.card.summary}",
                    since=at,
                    calls=[call],
                    units=[name],
                    remedies=(
                        Remedy(f"{name} is accounted for", f"PAR {call.number} {name}"),
                        Remedy(f"Raise a mayday for {name}", f"EMER {name}"),
                    ),
                    tag="no PAR",
                )


def due_pars(board: Board, now: Instant) -> Iterator[Alert]:
    """Yields the calls that are due. Its remedy names the units that were on the screen."""
    for call, _ in _incidents(board):
        par = par_of(call, board.rulebook, now)
        if overdue := [name for name in par.overdue if name not in par.unanswered]:
            rest = par.rest_of(call)
            whom = "All the rest" if par.answered or par.unanswered or par.in_trouble else "All"
            on = call.card.channel and f" on {call.card.channel}"
            ask = f"Ask {call.card.command or 'the units'}{on}"
            yield Alert(
                "par-due",
                call.id,
                Severity.DUE,
                f"PAR is due on {call.short_number}, {call.card.summary}. "
                f"{ask} to account for {units_named(overdue)}.",
                since=par.due_at,
                calls=[call],
                remedies=(
                    Remedy(f"{whom} are accounted for", f"PAR {call.number} {', '.join(rest)}"),
                    Remedy("Stop the timer", f"PAR {call.number}; off"),
                ),
                tag="PAR due",
            )


def unreturned_rescuers(board: Board, _: Instant) -> Iterator[Alert]:
    """Yields each crew that left a call for a rescue there, and has cleared only the rescue."""
    for call in board.active() if board.rulebook.recorded(Emergency) else ():
        for trip in rescue_trips(call, board.rulebook):
            name, number = trip.assignment.unit, call.short_number
            released = f"{name} released"
            if _is_adrift(board, call, trip) and all(one.text != released for one in call.marks):
                yield Alert(
                    "rescuer-off-roll",
                    f"{call.id} {name}",
                    Severity.DUE,
                    f"{name} left {number} for the rescue, and is now in no PAR. "
                    f"Is it still at {call.card.summary}?",
                    calls=[call],
                    units=[name],
                    remedies=(
                        Remedy(f"Put {name} back on {number}", f"D {call.number} {name}"),
                        Remedy(f"{name} is released", f"MARK {call.number}; {released}"),
                    ),
                    tag="in no PAR",
                )


def _is_adrift(board: Board, call: Call, trip: Trip) -> bool:
    """Whether the unit went straight from the call to the rescue, and has said nothing since."""
    rescue, unit = trip.assignment, board.units.get(trip.assignment.unit)
    sent, cleared = (rescue.times.get(step) for step in (Step.DISPATCHED, Step.CLEARED))
    if not (unit and unit.is_free and sent and cleared) or rescue.left_scene:
        return False
    has_left_for_it = any(was_on_it(one, sent) for one in call.assignments_of(unit.name)[-1:])
    return has_left_for_it and (unit.since or 0) <= cleared


def departed_commands(board: Board, _: Instant) -> Iterator[Alert]:
    for call in board.active():
        if call.card.command and has_command_left(call):
            yield Alert(
                "command-left",
                call.id,
                Severity.DUE,
                f"{call.card.command} has left {call.short_number} and still has command: "
                f"{call.card.summary}",
                calls=[call],
                remedies=(
                    Remedy("Command passes to…", f"COMMAND {call.number}", "Who has command now"),
                    Remedy("Command has ended", f"COMMAND {call.number}; ended"),
                ),
                tag="no command",
            )


def _incidents(board: Board) -> list[tuple[Call, Incident]]:
    return [(call, call.incident) for call in board.calls.values() if call.incident is not None]
