"""Commands that say what has happened here: the audit trail, and the support bundle."""

from pathlib import Path

import click

from cadfallback.audit.trail import audit_trail
from cadfallback.errors import Problem
from cadfallback.log.policy import AuditKind
from cadfallback.progress import no_progress
from cadfallback.session.session import Session
from sync.cad.exports.audit_csv import entry_fields, export_trail
from sync.support_bundle import write_support_bundle
from ui.shared.auditing import entry_texts, typed_query
from ui.shared.faults import report_bug
from ui.shell.invocation import Invocation, with_session
from ui.shell.output import (
    json_option,
    out_option,
    print_json_array,
    print_lines,
    remark,
    replace_option,
)


@click.command()
@json_option
@click.option("--from", "start", default="", metavar="TIME", help="Only entries made since.")
@click.option("--to", "end", default="", metavar="TIME", help="Only entries made before.")
@click.option("--operator", default="", metavar="NAME", help="Any part of a name.")
@click.option("--position", default="", metavar="CODE", help="Only this position's.")
@click.option("--kind", type=click.Choice([kind.value for kind in AuditKind], case_sensitive=False))
@click.option("--search", default="", metavar="TEXT", help="Only those with all of these words.")
@out_option("Write CSV here.")
@replace_option
@with_session
def audit(
    session: Session,
    as_json: bool,
    start: str,
    end: str,
    operator: str,
    position: str,
    kind: str | None,
    search: str,
    out: Path | None,
    replace: bool,
) -> None:
    """List who signed in, viewed, printed, exported or changed a setting, the newest first.

    A TIME may be a date, which is the whole of that day.

    \b
    cadfallback audit --kind view --from 2026-12-01 --search B-261221-014
    cadfallback audit --operator jdoe --out jdoe.csv
    """
    query = typed_query(session, start, end, operator, position, kind or "", search)
    if out is not None:
        print_lines([export_trail(session, query, out, no_progress, replace=replace)])
        return
    entries, zone = audit_trail(session.agency, query), session.agency.zone
    if as_json:
        print_json_array(entry_fields(entry, zone) for entry in entries)
    else:
        # A table would cut the words short, and hold a year of them in memory.
        line = "{}  {:<12}  {:<4}  {:<8}  {}".format
        print_lines(line(*entry_texts(entry, zone)) for entry in entries)


@click.command("support-bundle")
@out_option(required=True)
@replace_option
@click.pass_obj
def support_bundle(invocation: Invocation, out: Path, replace: bool) -> None:
    """Write a text file for whoever supports you. It holds no callers' data.

    It is written even with no password, or a store that cannot be opened, and then has no counts.

    \b
    cadfallback support-bundle --out support.txt
    """
    folder = invocation.folder
    session_or_why: Session | str
    try:
        session_or_why = invocation.session()
    except click.Abort:
        raise
    except Exception as error:
        session_or_why = str(error) if isinstance(error, Problem) else report_bug(folder, error)
        remark(f"The store was not opened, so its counts are left out. {session_or_why}")
    print_lines([write_support_bundle(folder, session_or_why, out, replace=replace)])
