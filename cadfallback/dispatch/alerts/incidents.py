"""An alarm whose units have not been sent, a PAR that is due or unanswered, and no command."""

from collections.abc import Iterator

from cadfallback.clock import SECOND_MS, Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.declarations.alert import Alert, Remedy, Severity, time_since
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.incident import Incident, alarm_text
from cadfallback.dispatch.model.incident_status import has_command_left, par_of
from cadfallback.dispatch.model.rulebook import has_lasted
from cadfallback.dispatch.model.slots import more_text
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
    in_trouble = {emergency.unit for emergency in board.rulebook.emergencies}
    for call, incident in _incidents(board):
        for name, at in incident.unanswered_at.items():
            if name in call.unit_names and name not in in_trouble:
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
            rest = [name for name in call.unit_names if name not in par.unanswered]
            whom = "All the rest" if par.answered or par.unanswered else "All"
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
