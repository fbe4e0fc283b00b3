"""Commands for signing in: the sealed sheets, locked accounts, the idle lock and the notice."""

from pathlib import Path

import click

from cadfallback.access import lockouts
from cadfallback.access.checks import sealed_code_check
from cadfallback.access.idle_lock import is_in_secure_room, set_access
from cadfallback.access.records import CodeKind, access_rules, sheets_of, uses_of
from cadfallback.access.sealed_codes import new_sheet, put_in_force
from cadfallback.dispatch.declarations.check import Inspection
from cadfallback.errors import Problem
from cadfallback.printing import pdf_output
from cadfallback.session import recovery_key
from cadfallback.session.session import Session
from ui.shell.invocation import Invocation, asked_recovery, with_session
from ui.shell.output import json_option, print_json_line, print_lines, remark, replace_option


@click.command()
@click.argument("which", type=click.Choice([one.value for one in CodeKind]))
@click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="The PDF to write.",
)
@replace_option
@with_session
def seal(session: Session, which: str, out: Path, replace: bool) -> None:
    """Make a new emergency code or recovery key, on a sheet to be printed and sealed.

    The one before it stops working. The last line printed is the code.

    \b
    cadfallback seal emergency-code --out code.pdf
    """
    from ui.shared import printouts

    new = new_sheet(session.agency, CodeKind(which))
    sheet = printouts.sealed_sheet(session.agency.settings, new)
    with pdf_output(session, False, sheet.kind, out, replace=replace).stream() as stream:
        sheet.write(stream)
    try:
        put_in_force(session, new.sheet)
    except Problem as problem:
        raise Problem(f"{problem} Do not rely on {out}: make another sheet.") from problem
    click.echo(f"Wrote sheet {new.sheet.number} to {out}. Print it, seal it, and delete the file:")
    click.echo(new.code)


@click.command()
@click.pass_obj
def recover(invocation: Invocation) -> None:
    """With the recovery key, give the administrator named by --user a new password.

    They come from prompts, or from CADFALLBACK_RECOVERY_KEY and CADFALLBACK_NEW_PASSWORD.
    """
    user, key, password = asked_recovery(invocation)
    recovery_key.recover(invocation.data, key, user, password)
    click.echo(f"{user} can sign in with the new password.")
    remark("Now replace the recovery key: `seal recovery-key --out FILE`.")


@click.command()
@click.argument("user")
@with_session
def release(session: Session, user: str) -> None:
    """Release the account of USER, which five wrong passwords have locked."""
    lockouts.release(session.agency, session.folder, user)
    click.echo(f"{user} can sign in again.")


@click.command()
@json_option
@click.option("--idle-minutes", type=int, metavar="N", help="Lock every screen after so long.")
@click.option("--notice", metavar="TEXT", help="Show this at sign-in. An empty text shows none.")
@click.option(
    "--secure-room/--no-secure-room",
    default=None,
    help="Turn this position's idle lock off, or on again.",
)
@click.option(
    "--lock-until-released/--lock-lapses",
    default=None,
    help="Keep a locked account so until it is released, or for five minutes.",
)
@with_session
def getting_in(
    session: Session,
    as_json: bool,
    idle_minutes: int | None,
    notice: str | None,
    secure_room: bool | None,
    lock_until_released: bool | None,
) -> None:
    """Show the sealed sheets, the locked accounts, the idle lock and the notice; or set them."""
    if {idle_minutes, notice, secure_room, lock_until_released} != {None}:
        set_access(
            session,
            minutes=idle_minutes,
            notice=notice,
            secure_room=secure_room,
            lock_until_released=lock_until_released,
        )
    if as_json:
        print_json_line(_as_json(session))
    else:
        print_lines(_as_lines(session))


def _as_json(session: Session) -> dict[str, object]:
    agency, rules = session.agency, access_rules(session.agency)
    sheets = [
        {"kind": kind, "number": sheet.number, "used": bool(uses_of(agency, sheet))}
        for kind in CodeKind
        for sheet in sheets_of(agency, kind)
    ]
    return {
        "sheets": sheets,
        "locked": sorted(lock.user for lock in lockouts.lockouts(agency)),
        "lock_until_released": lockouts.locks_wait_for_release(agency),
        "idle_minutes": rules.idle_minutes,
        "secure_room": is_in_secure_room(agency),
        "notice": rules.notice,
    }


def _as_lines(session: Session) -> list[str]:
    agency, rules = session.agency, access_rules(session.agency)
    checks = [sealed_code_check(Inspection(session.context(), {}), kind) for kind in CodeKind]
    locked = ", ".join(sorted(lock.user for lock in lockouts.lockouts(agency)))
    room = ", but off here, in a secure room" if is_in_secure_room(agency) else ""
    return [
        *(f"{check.title}: {check.text}" for check in checks),
        f"Locked accounts: {locked or 'none'}",
        lockouts.lock_rule_text(agency),
        f"Idle lock: after {rules.idle_minutes} min{room}",
        f"Notice: {rules.notice or 'none'}",
    ]
