"""The summary for an emergency operations center, as text, JSON or a PDF."""

from datetime import tzinfo
from pathlib import Path
from typing import Final

import click

from cadfallback.agency.positions import other_positions
from cadfallback.dispatch.board.board import Board
from cadfallback.printing import save_printout
from cadfallback.situation import report
from cadfallback.situation.summary import Incident, Situation, Wait
from sync.positions.status import peer_statuses, read_status
from ui.shared.situation import SituationReader
from ui.shell.invocation import Invocation
from ui.shell.output import (
    json_option,
    json_time,
    out_option,
    print_json_line,
    print_lines,
    print_table,
    remark,
    replace_option,
)

_MOST_ROWS: Final = 50


@click.command()
@json_option
@out_option("The one-page PDF to write.")
@replace_option
@click.pass_obj
def situation(invocation: Invocation, as_json: bool, out: Path | None, replace: bool) -> None:
    """Sum up the calls, the major incidents, the free units and the positions.

    It has no caller's name, number or narrative, and a viewer may run it.

    \b
    cadfallback situation --out situation.pdf
    """
    session, board = invocation.session(), Board(invocation.context())
    now, zone = board.context.now(), session.agency.zone
    status = read_status(session.folder, now)
    peers = peer_statuses(other_positions(session.agency), status, now)
    found = SituationReader(board).read(peers, status)
    if out is not None:
        from ui.shared.printouts import situation_report

        save_printout(
            session, invocation.drill, situation_report(board, found), out, replace=replace
        )
        click.echo(f"Wrote the situation report to {out}.", err=as_json)
    if as_json:
        print_json_line(_json(found, zone))
    if as_json or out is not None:
        remark(report.stale_text(found, zone))
    else:
        _print(found, zone)


def _print(found: Situation, zone: tzinfo) -> None:
    as_of = "" if found.freshness.reasons else f", {report.as_of_text(found, zone)}"
    lines = (
        f"{found.agency}: {report.state_text(found)}{as_of}",
        report.REAL_OUTAGE * found.has_real_outage,
        report.stale_text(found, zone),
        *found.emergencies,
        report.headline(found),
    )
    print_lines(filter(None, lines))
    for table in report.tables_of(found, _MOST_ROWS):
        print_lines(("", table.title if table.rows else f"{table.title}: none"))
        if table.rows:
            print_table([heading.upper() for heading in table.headings], table.rows)
        print_lines(filter(None, [table.more]))
    print_lines((*report.station_lines(found.empty_stations), "", report.positions_line(found)))


def _json(found: Situation, zone: tzinfo) -> dict[str, object]:
    def call(one: Wait | Incident) -> dict[str, object]:
        level = one.priority.removeprefix("P")
        return {
            "number": one.number,
            "priority": int(level) if level.isdecimal() else None,
            "type": one.type,
            "received_at": json_time(one.since, zone),
        }

    return {
        "agency": found.agency,
        "position": found.position,
        "drill": found.drill,
        "at": json_time(found.at, zone),
        "as_of": json_time(found.freshness.as_of, zone),
        "stale": bool(found.freshness.reasons),
        "stale_reasons": found.freshness.reasons,
        "outage_since": json_time(found.outage_since, zone),
        "calls": {
            "open": found.waiting + found.active,
            "waiting": found.waiting,
            "urgent": found.urgent,
            "held": found.held,
            "active": found.active,
        },
        **{
            name: {one.key: {"waiting": one.waiting, "active": one.active} for one in counts}
            for name, counts in (
                ("by_priority", found.priorities),
                ("by_discipline", found.disciplines),
            )
        },
        "longest_waits": [
            {**call(one), "zone": one.zone or None, "held": one.is_held} for one in found.waits
        ],
        "major_incidents": [
            {
                **call(one),
                "place": one.place or None,
                "units": one.units,
                "alarm_level": one.alarm_level or None,
                "command": one.command or None,
                "channel": one.channel or None,
                "emergency": one.is_emergency,
            }
            for one in found.incidents
        ],
        "emergencies": found.emergencies,
        "units": [one._asdict() for one in found.kinds],
        "empty_stations": [
            {"station": one.station, "lacks": one.lacks or None} for one in found.empty_stations
        ],
        "positions": [
            {
                "position": one.position.code,
                "in_touch": one.is_in_touch,
                "heard_at": json_time(one.heard_at, zone),
            }
            for one in found.contacts
        ],
    }
