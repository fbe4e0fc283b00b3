"""Commands that say whether this laptop is ready for an outage, and help to make it so."""

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Final

import click

from cadfallback.access.records import CodeKind
from cadfallback.agency.verify import verify_position
from cadfallback.checks import check_readiness, unusable_store
from cadfallback.clock import system_clock
from cadfallback.dispatch.declarations.check import CheckState, ReadinessCheck, is_ready, summary_of
from cadfallback.errors import Refused, StoreFault
from cadfallback.paper.records import MOST_SHEETS
from cadfallback.printing import PdfKind, pdf_output, write_printout
from cadfallback.readiness.go_kit import pack, record_kit
from cadfallback.readiness.laptop import confirm_clock
from cadfallback.readiness.last_check import checks_signed_out
from cadfallback.readiness.routines import RECORDABLE, REVIEW, ROUTINES, record_done
from cadfallback.session.session import Session
from cadfallback.session.signing_in import operator_names
from sync.positions.status import read_status
from ui.shell.invocation import PASSWORD_VARIABLE, Invocation, with_session
from ui.shell.output import (
    PDF_HELP,
    json_option,
    out_option,
    print_json_line,
    print_lines,
    progress_line,
    remark,
    replace_option,
)

_EXIT_STATUS: Final = {True: 0, False: 1, None: 3}
"""The exit status for ready, not ready and unknown. Click uses 2 for wrong usage."""
_CLOCK: Final = "clock"
_COMMANDS: Final = {
    **{key: f"mark-done {key}" for key in ROUTINES},
    "review-after": f"mark-done {REVIEW.key}",
    "roster": "import units FILE",
    "contacts": "import contacts FILE",
    **{kind.value: f"seal {kind} --out FILE" for kind in CodeKind},
    "locked": "release USER",
    "backup": "backup FILE",
    "go-kit": "go-kit --out FILE",
    "blanks": "blanks --cards 100 --out FILE",
}
"""The shell command that remedies each check."""


@click.command()
@json_option
@click.option("--quick", is_flag=True, help="Go by the last time that the store was verified.")
@click.option("--unattended", is_flag=True, help="Never ask for a password.")
@click.pass_obj
def readiness(invocation: Invocation, as_json: bool, quick: bool, unattended: bool) -> None:
    """Say whether this laptop is ready for an outage, with a remedy for each failure.

    It exits with 0 if it is ready, 1 if not, and 3 if nothing failed but not everything could be
    checked, as when there is no password.
    """
    signed_in = _try_sign_in(invocation, unattended)
    if isinstance(signed_in, Session):
        checks, commands = _checks(signed_in, quick), _COMMANDS
    else:
        checks, commands = checks_signed_out(invocation.folder, system_clock(), signed_in), {}
    if as_json:
        listed = list(map(_check_json, checks))
        print_json_line(
            {"ready": is_ready(checks), "summary": summary_of(checks), "checks": listed}
        )
    else:
        _print(checks, commands)
    raise click.exceptions.Exit(_EXIT_STATUS[is_ready(checks)])


@click.command("mark-done")
@click.argument("what", type=click.Choice([*RECORDABLE, _CLOCK]))
@click.option("--on", "day", default="", metavar="DATE", help="If it was not today.")
@click.option("--shift", default="", metavar="NAME", help="Which shift carried the full load.")
@click.option("--remark", "text", default="", metavar="TEXT")
@with_session
def mark_done(session: Session, what: str, day: str, shift: str, text: str) -> None:
    """Record a test or a review, or that a list or the clock was found right.

    \b
    cadfallback mark-done full-load --on 12/14/2026 --shift Night
    """
    if what == _CLOCK:
        confirm_clock(session.agency)
        click.echo("The clock is taken as right, whatever earlier entries are dated.")
    else:
        click.echo(record_done(session.agency, what, day, shift, text).text)
    # Checking now saves the result, so that a scheduled check with no password knows of it.
    check_readiness(session.context(), read_status(session.folder, session.log.now()).heard)


@click.command("go-kit")
@out_option(PDF_HELP, required=True)
@click.option("--cards", type=click.IntRange(0, MOST_SHEETS), metavar="N", help="Blank cards.")
@replace_option
@with_session
def go_kit(session: Session, out: Path, cards: int | None, replace: bool) -> None:
    """Write the checklists, contacts, roster, command guide and blank cards as one PDF."""
    from ui.shared import printouts

    # The file is opened first, so that a wrong path spends no numbers.
    with pdf_output(session, False, PdfKind.GO_KIT, out, replace=replace).stream() as stream:
        kit = pack(session.context(), cards)
        write_printout(session.context(), printouts.go_kit(session.agency, kit), stream)
    record_kit(session.agency, kit)
    click.echo(f"Wrote {out}: the {kit.name}. Print it once, and then delete it.")


def _try_sign_in(invocation: Invocation, unattended: bool) -> Session | ReadinessCheck | None:
    """Returns the session, a failed check that says why there is none, or None with no password."""
    can_ask = not unattended and all(one and one.isatty() for one in (sys.stdin, sys.stderr))
    if not (can_ask or os.environ.get(PASSWORD_VARIABLE)):
        remark("CADFALLBACK_PASSWORD is not set, so only some checks can be made.")
        return None
    try:
        if not (can_ask or invocation.user) and operator_names(invocation.data)[1:]:
            raise Refused("user-needed", "There is more than one operator. Name one with --user.")
        return invocation.session(refill="fails")
    except StoreFault as fault:
        return unusable_store(str(fault))
    except Refused as refusal:
        remedy = "Correct --user or the password, and run it again."
        return ReadinessCheck("sign-in", "Sign-in", CheckState.FAIL, str(refusal), remedy)


def _checks(session: Session, quick: bool) -> list[ReadinessCheck]:
    with progress_line("Verifying") as progress:
        verdict = None if quick else verify_position(session.agency, progress)
    heard = read_status(session.folder, session.log.now()).heard
    return check_readiness(session.context(), heard, verdict)


def _print(checks: Sequence[ReadinessCheck], commands: Mapping[str, str]) -> None:
    width = max(map(len, CheckState)) + 2
    for one in checks:
        lines = [f"{one.state.upper():{width}}{one.title}: {one.text}"]
        if one.remedy:
            command = f" ({commands[one.key]})" if one.key in commands else ""
            lines.append(f"{'':{width}}To do: {one.remedy}{command}")
        print_lines(lines)
    print_lines([summary_of(checks)])


def _check_json(check: ReadinessCheck) -> dict[str, object]:
    return {
        "check": check.key,
        "subject": check.subject or None,
        "title": check.title,
        "status": check.state,
        "text": check.text,
        "remedy": check.remedy or None,
        "due_on": check.due_on and check.due_on.isoformat(),
    }
