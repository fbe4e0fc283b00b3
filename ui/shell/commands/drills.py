"""Commands that list drills, feed calls to one, score it, and replay a CAD export."""

import random
import time
from collections.abc import Mapping, Sequence
from datetime import tzinfo
from pathlib import Path
from typing import Final

import click

from cadfallback.clock import Instant, iso
from cadfallback.dispatch.context import Context
from cadfallback.drills import score_text
from cadfallback.drills.attendance import who_took_part
from cadfallback.drills.drill import Drill, drill_meant, drills_of, required_drill
from cadfallback.drills.feed import WAYS, Feeder
from cadfallback.drills.scenario import SCENARIOS, scenario_cues
from cadfallback.drills.score import Score, score_of
from cadfallback.errors import Refused
from cadfallback.printing import save_printout
from cadfallback.session.session import Session
from cadfallback.typed_times import typed_time
from cadfallback.wording import counted
from sync.cad.replay import export_cues, replay_at_once, replay_live
from sync.cad.sources.calls import Source
from sync.cad.sources.fields import SOURCE_FIELDS
from sync.cad.sources.report import replay_remarks
from sync.cad.sources.source import read_source
from ui.shared.pairs import priority_pairs
from ui.shell.invocation import Invocation, with_session
from ui.shell.output import (
    PDF_HELP,
    json_option,
    json_time,
    out_option,
    print_json_line,
    print_list,
    print_table,
    progress_line,
    remark,
    replace_option,
)
from ui.shell.table_options import (
    TableOptions,
    day_first_option,
    priority_option,
    reads_a_table,
    show_preview,
)

_FEED_STEP_SECONDS: Final = 0.2
_ODDITIES_SHOWN: Final = 3


@click.command()
@json_option
@with_session
def drills(session: Session, as_json: bool) -> None:
    """List the drills, and who took part. `run` starts and ends one.

    \b
    echo "DRILL March nights; backup" | cadfallback run
    """
    agency, zone, now = session.agency, session.agency.zone, session.log.now()
    print_list(
        drills_of(agency),
        as_json,
        headings=("DRILL", "WHEN", "NAME", "KIND", "STATE", "WHO"),
        to_row=lambda drill: (
            str(drill.outage.number),
            drill.outage.span_text(zone),
            drill.name,
            drill.kind_text,
            drill.state(now),
            ", ".join(who_took_part(agency, drill)),
        ),
        to_json=lambda one: _drill_json(one, one.state(now), who_took_part(agency, one), zone),
    )


@click.command("drill-score")
@click.argument("number", default="last", metavar="[N]")
@out_option(PDF_HELP)
@json_option
@replace_option
@with_session
def drill_score(
    session: Session, number: str, out: Path | None, as_json: bool, replace: bool
) -> None:
    """Show the score of that drill or the last, or write its score sheet.

    \b
    cadfallback drill-score --out score.pdf
    """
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
        remark(f"{score.drill.name} · {score_text.about_text(score, zone)}", " ".join(figures))
        print_table([h.upper() for h in score_text.RULE_HEADINGS], score_text.rule_lines(score))
        remark(score_text.people_text(score), score_text.real_text(score))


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
@with_session
def drill_scenario(session: Session, scenario: str, rate: int, minutes: int, way: str) -> None:
    """Feed made-up calls to the drill that is on.

    \b
    cadfallback drill-scenario storm --rate 60 --way callers
    """
    context, chosen = session.context(True), SCENARIOS[scenario]
    required_drill(context.agency)
    cues = scenario_cues(context, chosen, rate, minutes, random.Random())
    _feed(Feeder(context, cues, chosen.title, way))


@click.command("drill-feed")
@reads_a_table
@priority_option
@click.option("--speed", type=float, default=1, metavar="N", help="N times as fast as they came.")
@click.option("--from", "start", metavar="TIME", help="The file's time to start at.")
@day_first_option
@_way_option
@with_session
def drill_feed(
    session: Session,
    reading: TableOptions,
    priority: Sequence[str],
    speed: float,
    start: str | None,
    day_first: bool | None,
    way: str,
) -> None:
    """Feed the calls of a CAD export to the drill that is on, for the trainees to dispatch.

    \b
    cadfallback drill-feed calls.csv --speed 2 --from "2016-12-31 23:00"
    """
    context, priorities = session.context(True), priority_pairs(priority)
    source = _read_calls(context, reading, priorities, day_first, _ODDITIES_SHOWN)
    if source is not None:
        at = _start_time(context, source, start)
        cues = export_cues(context, source, priorities, speed, at, random.Random())
        _feed(Feeder(context, cues, reading.file.name, way))


@click.command()
@reads_a_table
@priority_option
@click.option("--speed", type=float, metavar="N", help="Play it live, N times as fast.")
@click.option("--from", "start", metavar="TIME", help="With --speed, the file's time to start at.")
@day_first_option
@click.option("--all-oddities", is_flag=True, help="List every oddity, not three of each kind.")
@click.pass_obj
def replay(
    invocation: Invocation,
    reading: TableOptions,
    priority: Sequence[str],
    speed: float | None,
    start: str | None,
    day_first: bool | None,
    all_oddities: bool,
) -> None:
    """Load a CAD export as drill records.

    At once, with the file's own times; or live, to be watched in `cadfallback --drill`.

    \b
    cadfallback replay calls.csv --priority E=1 --speed 60 --from "2016-12-31 23:00"
    """
    if speed is not None and not speed > 0:
        raise Refused(
            "bad-speed", "--speed must be more than 0. At 60, an hour passes in a minute."
        )
    if start and speed is None:
        raise Refused("bad-options", "--from is for a live replay. Add --speed.")
    context, priorities = invocation.session().context(True), priority_pairs(priority)
    most_oddities = None if all_oddities else _ODDITIES_SHOWN
    if (source := _read_calls(context, reading, priorities, day_first, most_oddities)) is None:
        return
    with progress_line("Replaying") as progress:
        if speed is None:
            replayed = replay_at_once(context, source, priorities, progress)
        else:
            at = _start_time(context, source, start)
            remark("Playing. Watch it with `cadfallback --drill`; Ctrl+C stops it.")
            replayed = replay_live(context, source, priorities, speed, at, progress)
    click.echo(f"{replayed}. They are drill records: see `cadfallback --drill calls`.")


def _read_calls(
    context: Context,
    reading: TableOptions,
    priorities: Mapping[str, int],
    day_first: bool | None,
    most_oddities: int | None,
) -> Source | None:
    """Reads a CAD export and remarks on it. With --preview it shows the rows and returns None."""
    table, columns = reading.read(SOURCE_FIELDS)
    source = read_source(table, columns, context.agency.zone, day_first=day_first)
    remark(*replay_remarks(source, priorities, most_oddities))
    if reading.preview:
        show_preview(table, columns)
        return None
    return source


def _start_time(context: Context, source: Source, typed: str | None) -> Instant | None:
    """Reads --from. A time with no date is the one nearest to the file's first call."""
    first = source.calls[0].received_at if source.calls else None
    return typed_time(typed, context.agency.zone, context.now(), first) if typed else None


def _feed(feeder: Feeder) -> None:
    remark(f"Feeding {counted(feeder.count, 'call')}. Ctrl+C stops it, as does the drill's end.")
    try:
        with progress_line("Feeding") as progress:
            while feeder.advance():
                progress(feeder.fed, feeder.count)
                time.sleep(_FEED_STEP_SECONDS)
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
        "ended_at": json_time(drill.ended_at, zone),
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
