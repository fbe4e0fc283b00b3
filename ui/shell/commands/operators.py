"""Commands that keep the operators. None takes a password as an argument."""

import os
from collections.abc import Sequence
from typing import Final

import click

from cadfallback.access.expiry import expiry_of
from cadfallback.access.lockouts import account_status, lockouts, reset_and_release
from cadfallback.agency import operators as accounts
from cadfallback.agency.operator_files import OPERATOR_FIELDS, read_operators
from cadfallback.agency.passwords import ONE_TIME_DAYS, one_time_password
from cadfallback.agency.people import Role, operator_key
from cadfallback.errors import Refused
from cadfallback.session.session import Session
from ui.shell.invocation import (
    NEW_PASSWORD_VARIABLE,
    PASSWORD_VARIABLE,
    Invocation,
    asked_secret,
    with_session,
)
from ui.shell.output import (
    json_option,
    json_time,
    print_lines,
    print_list,
    print_table,
    progress_line,
    remark,
)
from ui.shell.table_options import TableOptions

_ROLE: Final = click.Choice([role.value for role in Role], case_sensitive=False)
_EXPIRES: Final = f"expires in {ONE_TIME_DAYS} days unless its owner has changed it."
_ONCE: Final = f"It is shown only now, and {_EXPIRES}"


@click.group()
def operators() -> None:
    """List and change the accounts. To add many: cadfallback import operators FILE."""


@operators.command("list")
@json_option
@with_session
def list_operators(session: Session, as_json: bool) -> None:
    """List every account, disabled ones too."""
    agency = session.agency
    locked = {lock.user for lock in lockouts(agency)}
    print_list(
        agency.accounts(),
        as_json,
        headings=("USER", "NAME", "ROLE", "STANDING"),
        to_row=lambda one: (one.key, one.name, one.role, account_status(agency, one, locked)),
        to_json=lambda one: {
            "user": one.key,
            "name": one.name or None,
            "role": one.role,
            "disabled": one.disabled,
            "must_change": one.must_change,
            "password_expires_at": json_time(expiry_of(agency, one.key), agency.zone),
        },
    )


@operators.command()
@click.argument("user")
@click.option("--role", type=_ROLE, required=True)
@click.option("--name", default="", help="The person's name.")
@with_session
def add(session: Session, user: str, role: str, name: str) -> None:
    """Add an operator, and print a one-time password unless CADFALLBACK_NEW_PASSWORD has one.

    \b
    cadfallback operators add rlee --role dispatcher --name "Robin Lee"
    """
    password = os.environ.get(NEW_PASSWORD_VARIABLE, one_time_password())
    added = accounts.add_operator(session, user, Role(role), password, name)
    _print_receipt(f"Added {added.key} as {added.role}.", password)


@operators.command()
@click.argument("user")
@click.option("--role", type=_ROLE)
@click.option("--name", help="The person's name.")
@click.pass_obj
def edit(invocation: Invocation, user: str, role: str | None, name: str | None) -> None:
    """Change an operator's role or name."""
    if role is None and name is None:
        raise Refused("bad-options", "Say what to change, with --role or --name.")
    session = invocation.session()
    accounts.edit_operator(session, user, role=Role(role) if role else None, name=name)
    remark(f"Changed {operator_key(user)}.")


@operators.command()
@click.argument("user")
@with_session
def disable(session: Session, user: str) -> None:
    """Stop an operator from signing in. Their name stays on the records."""
    accounts.set_disabled(session, user, True)
    remark(f"Disabled {operator_key(user)} here, and at each other position once it hears.")


@operators.command()
@click.argument("user")
@with_session
def enable(session: Session, user: str) -> None:
    """Let a disabled operator sign in again, with the password that they had."""
    accounts.set_disabled(session, user, False)
    remark(f"Enabled {operator_key(user)}.")


@operators.command()
@click.argument("user")
@with_session
def reset(session: Session, user: str) -> None:
    """Replace a password with a one-time one, or CADFALLBACK_NEW_PASSWORD, and release any lock."""
    password = os.environ.get(NEW_PASSWORD_VARIABLE, one_time_password())
    reset_and_release(session, user, password)
    _print_receipt(f"Reset the password of {operator_key(user)}.", password)


@operators.command("password")
@with_session
def own_password(session: Session) -> None:
    """Change your own password. The new one comes from a prompt or CADFALLBACK_NEW_PASSWORD."""
    old = asked_secret("Present password", PASSWORD_VARIABLE)
    new = asked_secret("New password", NEW_PASSWORD_VARIABLE, confirm=True)
    accounts.change_password(session, old, new)
    remark("Your password is changed here, and at each other position once it hears.")


def import_operators(session: Session, reading: TableOptions) -> None:
    """Carries out `import operators`, and prints the new one-time passwords."""
    found = read_operators(session.agency, *reading.read(OPERATOR_FIELDS))
    remark(*found.notes)
    if reading.preview:
        after = filter(None, (accounts.as_imported(session.agency, one) for one in found.listed))
        print_table(("USER", "NAME", "ROLE"), ((one.key, one.name, one.role) for one in after))
        remark("Nothing was changed.")
        return
    with progress_line("Making passwords") as progress:
        counted, passwords = accounts.import_operators(session, found.listed, progress)
    _print_passwords(passwords)
    click.echo(f"Imported operators: {counted}.")
    remark(found.left_out.strip())


def _print_passwords(passwords: Sequence[accounts.FirstPassword]) -> None:
    """Prints plain lines, since a table would cut a long user name short."""
    if passwords:
        width = max(len(one.user) for one in passwords)
        remark(f"Each new operator has a one-time password. {_ONCE}")
        print_lines(f"{one.user:{width}}  {one.password}  {one.name}".rstrip() for one in passwords)


def _print_receipt(receipt: str, password: str) -> None:
    if NEW_PASSWORD_VARIABLE in os.environ:
        remark(f"{receipt} The password {_EXPIRES}")
    else:
        remark(f"{receipt} Here is a one-time password. {_ONCE}")
        click.echo(password)
