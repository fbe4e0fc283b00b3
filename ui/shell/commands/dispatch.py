"""Commands that work the board without a window."""

import sys
import textwrap
from collections.abc import Iterator
from itertools import chain, zip_longest
from typing import BinaryIO, Final

import click

from cadfallback.alerts import alerts_of
from cadfallback.clock import local
from cadfallback.commands.interpreter import carry_out
from cadfallback.conflicts import choice_code, conflicts_of, resolve
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.disclosure import calls_to_list, record_listing
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.alert import Alert
from cadfallback.dispatch.declarations.conflict import Conflict
from cadfallback.dispatch.recommendations.recommending import Recommender
from cadfallback.errors import Problem, Refused
from cadfallback.handback.handover import cad_number_of
from cadfallback.log.folder import DataFolder
from cadfallback.places.lookup.locate import LocationResult, locate
from ui.shared.faults import report_bug
from ui.shell.input_lines import TOO_LONG, lines_of
from ui.shell.invocation import Invocation
from ui.shell.json_shapes import alert_json, call_json, conflict_json, finding_json, unit_json
from ui.shell.output import json_option, print_json_array, print_json_line, print_table, remark
from ui.shell.recovering import mending

_MOST_FOUND: Final = 1000
_TEXT_WIDTH: Final = 44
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
    with invocation._replace(refill="meanwhile").sign_in() as session, mending(session) as mend:
        context = session.context(invocation.drill)
        for line in lines_of(file):
            if line is None or (line.strip() and not line.lstrip().startswith("#")):
                answer = _answer(context, line, invocation.folder)
                if not answer["ok"] and mend():
                    answer = _answer(context, line, invocation.folder)
                all_ok = all_ok and bool(answer["ok"])
                print_json_line(answer)
    if not all_ok:
        raise click.exceptions.Exit(1)


def _answer(context: Context, line: str | None, folder: DataFolder) -> dict[str, object]:
    try:
        if line is None:
            raise Refused("line-too-long", TOO_LONG)
        outcome = carry_out(context, line)
    except Problem as problem:
        return {"ok": False, "error": str(problem)}
    except Exception as error:
        # It was rolled back, and the next line may be a new call.
        return {"ok": False, "error": report_bug(folder, error)}
    return _success(outcome)


def _success(outcome: Outcome) -> dict[str, object]:
    answer: dict[str, object] = {"ok": True, "call": outcome.call.number if outcome.call else None}
    answer |= {"answer": outcome.text} if outcome.is_answer else {}
    return answer | ({"warning": outcome.warnings} if outcome.warnings else {})


@click.command("locate")
@click.pass_obj
def locate_lines(invocation: Invocation) -> None:
    """Check locations against the street files: a line of JSON for each line of standard input.

    \b
    echo "412 n main" | cadfallback locate
    """
    with invocation.sign_in() as session:
        atlas = session.atlas
        atlas.refresh()
        remark([*atlas.faults.values(), *([] if atlas.has_names else [_NO_STREET_FILE])])
        for line in lines_of(sys.stdin.buffer):
            text = (line or "").rstrip("\n")
            finding = LocationResult(None, remark=TOO_LONG) if line is None else locate(atlas, text)
            print_json_line(finding_json(text, finding))


@click.command()
@json_option
@click.option("--search", metavar="TEXT", help="Only the newest 1,000 with all of these words.")
@click.pass_obj
def calls(invocation: Invocation, as_json: bool, search: str | None) -> None:
    """List every call, closed ones too, in order of receipt."""
    with invocation.sign_in() as session:
        context, zone = session.context(invocation.drill), session.agency.zone
        record_listing(context, "from the shell", is_search=search is not None)
        rulebook, every_unit = context.rulebook(), context.all_units()
        recommend = Recommender(rulebook, context.atlas).recommend
        if search is None:
            stored, left_out = calls_to_list(context)
            remark(filter(None, [left_out]))
        else:
            stored = reversed(context.calls.search(context.drill, search, _MOST_FOUND))
        found = map(rulebook.as_shown, stored)
        if as_json:
            context.atlas.refresh()
            print_json_array(
                call_json(call, zone, recommend(call, every_unit), cad_number_of(context, call))
                for call in found
            )
            return
        print_table(
            ("NUMBER", "RECEIVED", "P", "STATUS", "TYPE", "LOCATION", "UNITS", "DISPOSITION"),
            (
                (
                    call.number,
                    "" if call.untimed else f"{local(call.received_at, zone):%Y-%m-%d %H:%M:%S}",
                    *(call.priority_words, call.status, call.card.type, call.card.location),
                    *(" ".join(a.unit for a in call.assignments), call.disposition),
                )
                for call in found
            ),
        )


@click.command()
@json_option
@click.pass_obj
def units(invocation: Invocation, as_json: bool) -> None:
    """List every unit with its status."""
    with invocation.sign_in() as session, session.store.reading():
        context = session.context(invocation.drill)
        if as_json:
            print_json_array(unit_json(unit, session.agency.zone) for unit in context.all_units())
            return
        print_table(
            ("UNIT", "STATUS", "SINCE", "CALL OR REASON", "ZONE"),
            (
                (
                    *(unit.name, unit.status_words),
                    context.time_text(unit.known_since) if unit.known_since else "",
                    *(unit.call.number if unit.call else unit.reason, unit.roster.zone),
                )
                for unit in context.all_units()
            ),
        )


@click.command()
@json_option
@click.pass_obj
def alerts(invocation: Invocation, as_json: bool) -> None:
    """List what needs someone now, the most pressing first, with the commands that handle it."""
    with invocation.sign_in() as session, session.store.reading():
        context = session.context(invocation.drill)
        found = alerts_of(Board(context), context.now())
        if as_json:
            print_json_array(alert_json(alert, session.agency.zone) for alert in found)
        else:
            print_table(("KIND", "ALERT", "COMMANDS"), chain(*map(_alert_rows, found)))


def _alert_rows(alert: Alert) -> Iterator[tuple[str, ...]]:
    lines = textwrap.wrap(alert.text, _TEXT_WIDTH, break_on_hyphens=False)
    return zip_longest([alert.kind], lines, [r.command for r in alert.remedies], fillvalue="")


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
    with invocation.sign_in() as session:
        context = session.context(invocation.drill)
        if code is not None:
            outcome = resolve(context, code.strip().lower())
            session.update_key_file()
            remark([outcome.text])
            print_json_line(_success(outcome))
        elif as_json:
            print_json_array(map(conflict_json, conflicts_of(context)))
        else:
            rows = (row for conflict in conflicts_of(context) for row in _conflict_rows(conflict))
            print_table(("KIND", "WHAT HAPPENED", "CODE", "CHOICE"), rows)


def _conflict_rows(conflict: Conflict) -> Iterator[tuple[str, ...]]:
    """Its text is wrapped rather than cut, since the choice rests on all of it."""
    return zip_longest(
        [conflict.kind],
        textwrap.wrap(conflict.text, _TEXT_WIDTH, break_on_hyphens=False),
        [choice_code(conflict, choice) for choice in conflict.choices],
        [choice.label for choice in conflict.choices],
        fillvalue="",
    )
