"""Commands that list drills, feed calls to one, and score it."""

import random
import time
from collections.abc import Sequence
from datetime import tzinfo
from pathlib import Path
from typing import Final

import click

from cadfallback.clock import iso
from cadfallback.dispatch.typed_times import typed_time
from cadfallback.drills import score_text
from cadfallback.drills.attendance import who_took_part
from cadfallback.drills.drill import Drill, drill_meant, drills_of, required_drill
from cadfallback.drills.feed import WAYS, Feeder
from cadfallback.drills.scenario import SCENARIOS, scenario_cues
from cadfallback.drills.score import Score, score_of
from cadfallback.printing import save_printout
from cadfallback.wording import counted
from sync.cad.replay import export_cues
from sync.cad.sources.fields import SOURCE_FIELDS
from sync.cad.sources.report import replay_remarks
from sync.cad.sources.source import read_source
from ui.shared.pairs import priority_pairs
from ui.shell.invocation import Invocation
from ui.shell.output import (
    json_option,
    print_json_array,
    print_json_line,
    print_table,
    progress_line,
    remark,
    replace_option,
)
from ui.shell.table_options import read_mapped, reads_a_table, show_preview, takes_priorities

_NAP_SECONDS: Final = 0.2


@click.command()
@json_option
@click.pass_obj
def drills(invocation: Invocation, as_json: bool) -> None:
    """List the drills, and who took part. `run` starts and ends one.

    \b
    echo "DRILL March nights; backup" | cadfallback run
    """
    with invocation.sign_in() as session:
        agency, zone, now = session.agency, session.agency.zone, session.log.now()
        found = [(d, d.state(now), who_took_part(agency, d)) for d in drills_of(agency)]
    if as_json:
        print_json_array(_drill_json(*one, zone) for one in found)
        return
    rows = (
        (str(d.outage.number), d.outage.span_text(zone), d.name, d.kind_text, state, ", ".join(who))
        for d, state, who in found
    )
    print_table(("DRILL", "WHEN", "NAME", "KIND", "STATE", "WHO"), rows)


@click.command("drill-score")
@click.argument("number", default="last", metavar="[N]")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="The PDF to write, which is not encrypted.",
)
@json_option
@replace_option
@click.pass_obj
def drill_score(
    invocation: Invocation, number: str, out: Path | None, as_json: bool, replace: bool
) -> None:
    """Show the score of that drill or the last, or write its score sheet.

    \b
    cadfallback drill-score --out score.pdf
    """
    with invocation.sign_in() as session:
        context, zone = session.context(True), session.agency.zone
        with progress_line("Reading") as progress:
            score = score_of(context, drill_meant(context.agency, number), progress)
        if out is not None:
            from ui.shared import printouts

            printout = printouts.score_sheet(context, score)
            save_printout(session, True, printout, out, replace=replace)
            click.echo(f"Wrote the {printout.name} to {out}.", err=as_json)
    if as_json:
        print_json_line(_score_json(score, zone))
    elif out is None:
        figures = (f"{label}: {text}." for label, text in score_text.figures_of(score).items())
        remark([f"{score.drill.name} · {score_text.about_text(score, zone)}", " ".join(figures)])
        print_table([h.upper() for h in score_text.RULE_HEADINGS], score_text.rule_lines(score))
        remark(filter(None, (score_text.people_text(score), score_text.real_text(score))))


_way_option: Final = click.option(
    "--way",
    type=click.Choice(list(WAYS)),
    default="board",
    help="Straight onto the board, as callers for trainees to key in, or half and half.",
)


@click.command("drill-scenario")
@click.argument("scenario", type=click.Choice(list(SCENARIOS)), default="shift")
@click.option("--rate", type=click.IntRange(1, 3600), default=30, help="Calls an hour.")
@click.option("--minutes", type=click.IntRange(1, 720), default=30, help="For about how long.")
@_way_option
@click.pass_obj
def drill_scenario(
    invocation: Invocation, scenario: str, rate: int, minutes: int, way: str
) -> None:
    """Feed made-up calls to the drill that is on.

    \b
    cadfallback drill-scenario storm --rate 60 --way callers
    """
    with invocation.sign_in() as session:
        context, chosen = session.context(True), SCENARIOS[scenario]
        required_drill(context.agency)
        cues = scenario_cues(context, chosen, rate, minutes, random.Random())
        _feed(Feeder(context, cues, chosen.title, way))


@click.command("drill-feed")
@reads_a_table
@takes_priorities
@click.option("--speed", type=float, default=1, metavar="N", help="N times as fast as they came.")
@click.option("--from", "start", metavar="TIME", help="The file's time to start at.")
@click.option("--day-first/--month-first", default=None, help="How to read 01/02/2026.")
@_way_option
@click.pass_obj
def drill_feed(
    invocation: Invocation,
    file: Path,
    mapped: Sequence[str],
    priority: Sequence[str],
    encoding: str | None,
    sheet: str | None,
    preview: bool,
    speed: float,
    start: str | None,
    day_first: bool | None,
    way: str,
) -> None:
    """Feed the calls of a CAD export to the drill that is on, for the trainees to dispatch.

    \b
    cadfallback drill-feed calls.csv --speed 2 --from "2016-12-31 23:00"
    """
    with invocation.sign_in() as session:
        context, zone, priorities = (
            session.context(True),
            session.agency.zone,
            priority_pairs(priority),
        )
        table, columns = read_mapped(file, SOURCE_FIELDS, mapped, encoding, sheet)
        source = read_source(table, columns, zone, day_first=day_first)
        remark(replay_remarks(source, priorities, 3))
        if preview:
            show_preview(table, columns)
            return
        first = source.calls[0].received_at if source.calls else None
        at = typed_time(start, zone, context.now(), first) if start else None
        cues = export_cues(context, source, priorities, speed, at, random.Random())
        _feed(Feeder(context, cues, file.name, way))


def _feed(feeder: Feeder) -> None:
    remark([f"Feeding {counted(feeder.count, 'call')}. Ctrl+C stops it, as does the drill's end."])
    try:
        with progress_line("Feeding") as progress:
            while feeder.advance():
                progress(feeder.fed, feeder.count)
                time.sleep(_NAP_SECONDS)
    finally:
        feeder.stop()
    click.echo(f"Fed {feeder.fed:,} of {counted(feeder.count, 'call')} to the drill.")


def _drill_json(drill: Drill, state: str, people: list[str], zone: tzinfo) -> dict[str, object]:
    return {
        "drill": drill.outage.number,
        "name": drill.name,
        "kind": drill.named.kind,
        "shift": drill.named.shift or None,
        "state": state,
        "started_at": iso(drill.started_at, zone),
        "ended_at": None if drill.ended_at is None else iso(drill.ended_at, zone),
        "people": people,
    }


def _score_json(score: Score, zone: tzinfo) -> dict[str, object]:
    return _drill_json(score.drill, score.state, score.people, zone) | {
        "percent": score.percent,
        "calls": score.report.calls,
        "left_waiting": score.never_sent,
        "marks": [
            {"mark": one.key, "met": one.met, "of": one.of, "missed": one.missed}
            for one in score.rules
        ],
        "positions": [one._asdict() for one in score.activity],
        "made_real": score.made_real,
        "in_doubt": score.in_doubt,
    }
