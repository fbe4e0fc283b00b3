"""Commands that work the board without a window."""

import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import tzinfo
from functools import partial
from typing import BinaryIO, Final

import click

from cadfallback.alerts import alerts_of
from cadfallback.clock import local
from cadfallback.commands.interpreter import carry_out
from cadfallback.conflicts import choice_code, conflicts_of, resolve
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.disclosure import list_calls
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.language.showing import in_full
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.recommendations.recommending import Recommender, units_with_stacks
from cadfallback.errors import Problem, Refused
from cadfallback.handback.handover import cad_number_of
from cadfallback.log.completeness import board_warning, records_warning
from cadfallback.places.lookup.locate import LocationResult, locate
from cadfallback.session.recovery.loss import loss_of
from cadfallback.session.session import Session
from ui.shared.faults import report_bug
from ui.shell.input_lines import TOO_LONG, lines_of
from ui.shell.invocation import Invocation, with_context, with_session
from ui.shell.json_shapes import alert_json, call_json, conflict_json, finding_json, unit_json
from ui.shell.output import WIDEST_CELL, Row, json_option, print_json_line, print_list, remark

_NO_STREET_FILE: Final = "There is no street file, so nothing verifies. See `cadfallback import`."


@click.command()
@click.argument("file", type=click.File("rb"), default="-")
@click.pass_obj
def run(invocation: Invocation, file: BinaryIO) -> None:
    """Run dispatch commands, one a line, from FILE or standard input.

    Each is answered with a line of JSON once it is durable. Blank lines and lines that start
    with # are skipped. After a refusal it carries on, and exits with 1 at the end.

    \b
    echo "NEW LARCENY; 88 Sample St; name=Pat Example" | cadfallback run
    """
    all_ok = True
    with _backups_running(invocation.session(refill="meanwhile")) as replace_lost_store:
        context = invocation.context()
        remark(board_warning(context.agency.log))
        for line in lines_of(file):
            if line is None or (line.strip() and not line.lstrip().startswith("#")):
                answer = _answer(context, line)
                if not answer["ok"] and replace_lost_store():
                    answer = _answer(context, line)
                all_ok = all_ok and bool(answer["ok"])
                print_json_line(answer)
    if not all_ok:
        raise click.exceptions.Exit(1)


@contextmanager
def _backups_running(session: Session) -> Iterator[Callable[[], bool]]:
    """Runs the backup service, which keeps the second copy and refills while calls are taken.

    It gives a function to call after a failure, which says whether there is now a fresh store.
    """
    from sync.backup.service import BackupService
    from sync.services import StoreMonitor

    backups = BackupService(session, partial(report_bug, session.folder))
    monitor = StoreMonitor(session, [backups])

    def replace_lost_store() -> bool:
        try:
            is_replaced = monitor.check()
        except Problem as problem:
            remark(str(problem))
            return False
        if is_replaced:
            remark(backups.status.loss)
        return is_replaced

    try:
        loss = loss_of(session)
        # Most runs end before the service's first step, and update the second copy as they end.
        backups.start(at_once=bool(loss and not loss.is_refilled))
        if loss and not loss.is_refilled:
            remark(backups.status.loss or loss.cause)
        yield replace_lost_store
    finally:
        backups.stop()


def _answer(context: Context, line: str | None) -> dict[str, object]:
    try:
        if line is None:
            raise Refused("line-too-long", TOO_LONG)
        with context.never_refused_as_busy(remark):
            outcome = in_full(context, carry_out(context, line))
    except Problem as problem:
        return {"ok": False, "error": str(problem)}
    except Exception as error:
        # The command was rolled back. The run goes on, since the next line may be a new call.
        return {"ok": False, "error": report_bug(context.folder, error)}
    return _success(outcome)


def _success(outcome: Outcome) -> dict[str, object]:
    answer: dict[str, object] = {"ok": True, "call": outcome.call.number if outcome.call else None}
    answer |= {"answer": outcome.text} if outcome.is_answer else {}
    return answer | ({"warning": outcome.warnings} if outcome.warnings else {})


@click.command("locate")
@with_session
def locate_lines(session: Session) -> None:
    """Check locations against the street files: a line of JSON for each line of standard input.

    \b
    echo "412 n main" | cadfallback locate
    """
    atlas = session.atlas
    atlas.refresh()
    remark(*atlas.faults.values(), "" if atlas.has_names else _NO_STREET_FILE)
    for line in lines_of(sys.stdin.buffer):
        text = (line or "").rstrip("\n")
        finding = LocationResult(None, remark=TOO_LONG) if line is None else locate(atlas, text)
        print_json_line(finding_json(text, finding))


@click.command()
@json_option
@click.option("--search", metavar="TEXT", help="Only the newest 1,000 with all of these words.")
@with_context
def calls(context: Context, as_json: bool, search: str | None) -> None:
    """List every call, closed ones too, in order of receipt."""
    stored, left_out = list_calls(context, "from the shell", search)
    remark(left_out, records_warning(context.agency.log))
    rulebook, every_unit, zone = context.rulebook(), context.all_units(), context.agency.zone
    recommend = Recommender(rulebook, context.atlas).recommend
    with_stacks = units_with_stacks(context.calls.stacked(context.drill))
    if as_json:
        context.atlas.refresh()
    print_list(
        map(rulebook.as_shown, stored),
        as_json,
        headings=("NUMBER", "RECEIVED", "P", "STATUS", "TYPE", "LOCATION", "UNITS", "DISPOSITION"),
        to_row=lambda call: _call_row(call, zone),
        to_json=lambda call: call_json(
            call, zone, recommend(call, every_unit, with_stacks), cad_number_of(context, call)
        ),
    )


def _call_row(call: Call, zone: tzinfo) -> Row:
    return (
        call.number,
        "" if call.untimed else f"{local(call.received_at, zone):%Y-%m-%d %H:%M:%S}",
        call.priority_words,
        call.status,
        call.card.type,
        call.card.location,
        " ".join(assignment.unit for assignment in call.assignments),
        call.disposition,
    )


@click.command()
@json_option
@with_context
def units(context: Context, as_json: bool) -> None:
    """List every unit with its status."""
    remark(board_warning(context.agency.log))
    with context.reading():
        print_list(
            context.all_units(),
            as_json,
            headings=("UNIT", "STATUS", "SINCE", "CALL OR REASON", "ZONE", "WHERE"),
            to_row=lambda unit: (
                unit.name,
                unit.status_words,
                context.time_text(unit.known_since) if unit.known_since else "",
                unit.call.number if unit.call else unit.reason,
                unit.roster.zone,
                unit.whereabouts.words if unit.whereabouts else "",
            ),
            to_json=lambda unit: unit_json(unit, context.agency.zone),
        )


@click.command()
@json_option
@with_context
def alerts(context: Context, as_json: bool) -> None:
    """List what needs someone now, the most pressing first, with the commands that handle it."""
    with context.reading():
        print_list(
            alerts_of(Board(context), context.now()),
            as_json,
            headings=("KIND", "ALERT", "COMMANDS"),
            to_row=lambda one: (one.kind, _wrapped(one.text), [r.command for r in one.remedies]),
            to_json=lambda one: alert_json(one, context.agency.zone),
        )


@click.command()
@json_option
@click.option("--resolve", "code", metavar="CODE", help="Carry out the choice with this code.")
@click.pass_obj
def conflicts(invocation: Invocation, as_json: bool, code: str | None) -> None:
    """List what positions did apart that needs an answer, the most dangerous first.

    Each choice has a code, which is good until its conflict changes.

    \b
    cadfallback conflicts --resolve 3fa90c21d7
    """
    context = invocation.context()
    if code is not None:
        outcome = resolve(context, code.strip().lower())
        invocation.session().update_key_file()
        remark(outcome.text)
        print_json_line(_success(outcome))
        return
    remark(board_warning(context.agency.log))
    print_list(
        conflicts_of(context),
        as_json,
        headings=("KIND", "WHAT HAPPENED", "CODE", "CHOICE"),
        to_row=lambda conflict: (
            conflict.kind,
            _wrapped(conflict.text),
            [choice_code(conflict, choice) for choice in conflict.choices],
            [choice.label for choice in conflict.choices],
        ),
        to_json=conflict_json,
    )


def _wrapped(text: str) -> list[str]:
    """Wraps a cell's text so that none is cut off, since what to do may rest on all of it."""
    return textwrap.wrap(text, WIDEST_CELL, break_on_hyphens=False)
