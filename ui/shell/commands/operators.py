"""Commands that keep the operators. None takes a password as an argument."""

import os
from collections.abc import Sequence
from typing import Final

import click

from cadfallback.access.expiry import expiry_of
from cadfallback.access.lockouts import account_status, lockouts, reset_and_release
from cadfallback.agency import operators as accounts
from cadfallback.agency.operator_files import read_operators
from cadfallback.agency.passwords import ONE_TIME_DAYS, one_time_password
from cadfallback.agency.people import Operator, Role, operator_key
from cadfallback.clock import iso
from cadfallback.errors import Refused
from cadfallback.session.session import Session
from cadfallback.tables.mapping import ColumnMap
from cadfallback.tables.table import Table
from ui.shell.invocation import Invocation, asked_secret
from ui.shell.output import (
    json_option,
    print_json_array,
    print_lines,
    print_table,
    progress_line,
    remark,
)

_NEW_PASSWORD: Final = "CADFALLBACK_NEW_PASSWORD"
_ROLE: Final = click.Choice([role.value for role in Role], case_sensitive=False)
_EXPIRES: Final = f"expires in {ONE_TIME_DAYS} days unless its owner has changed it."
_ONCE: Final = f"It is shown only now, and {_EXPIRES}"


@click.group()
def operators() -> None:
    """List and change the accounts. To add many: cadfallback import operators FILE."""


@operators.command("list")
@json_option
@click.pass_obj
def list_operators(invocation: Invocation, as_json: bool) -> None:
    """List every account, disabled ones too."""
    with invocation.sign_in() as session:
        agency = session.agency
        every, locked = agency.records.all(Operator), {lock.user for lock in lockouts(agency)}
        standings = {one.key: account_status(agency, one, locked) for one in every}
        expiries = {o.key: iso(at, agency.zone) for o in every if (at := expiry_of(agency, o.key))}
    if as_json:
        print_json_array(
            {
                "user": one.key,
                "name": one.name or None,
                "role": one.role,
                "disabled": one.disabled,
                "must_change": one.must_change,
                "password_expires_at": expiries.get(one.key),
            }
            for one in every
        )
    else:
        rows = ((one.key, one.name, one.role, standings[one.key]) for one in every)
        print_table(("USER", "NAME", "ROLE", "STANDING"), rows)


@operators.command()
@click.argument("user")
@click.option("--role", type=_ROLE, required=True)
@click.option("--name", default="", help="The person's name.")
@click.pass_obj
def add(invocation: Invocation, user: str, role: str, name: str) -> None:
    """Add an operator, and print a one-time password unless CADFALLBACK_NEW_PASSWORD has one.

    \b
    cadfallback operators add rlee --role dispatcher --name "Robin Lee"
    """
    with invocation.sign_in() as session:
        password = os.environ.get(_NEW_PASSWORD, one_time_password())
        added = accounts.add_operator(session, user, Role(role), password, name)
    _hand_out(f"Added {added.key} as {added.role}.", password)


@operators.command()
@click.argument("user")
@click.option("--role", type=_ROLE)
@click.option("--name", help="The person's name.")
@click.pass_obj
def edit(invocation: Invocation, user: str, role: str | None, name: str | None) -> None:
    """Change an operator's role or name."""
    if role is None and name is None:
        raise Refused("bad-options", "Say what to change, with --role or --name.")
    with invocation.sign_in() as session:
        accounts.edit_operator(session, user, role=Role(role) if role else None, name=name)
    remark([f"Changed {operator_key(user)}."])


@operators.command()
@click.argument("user")
@click.pass_obj
def disable(invocation: Invocation, user: str) -> None:
    """Stop an operator from signing in. Their name stays on the records."""
    with invocation.sign_in() as session:
        accounts.set_disabled(session, user, True)
    remark([f"Disabled {operator_key(user)} here, and at each other position once it hears."])


@operators.command()
@click.argument("user")
@click.pass_obj
def enable(invocation: Invocation, user: str) -> None:
    """Let a disabled operator sign in again, with the password that they had."""
    with invocation.sign_in() as session:
        accounts.set_disabled(session, user, False)
    remark([f"Enabled {operator_key(user)}."])


@operators.command()
@click.argument("user")
@click.pass_obj
def reset(invocation: Invocation, user: str) -> None:
    """Replace a password with a one-time one, or CADFALLBACK_NEW_PASSWORD, and release any lock."""
    with invocation.sign_in() as session:
        password = os.environ.get(_NEW_PASSWORD, one_time_password())
        reset_and_release(session, user, password)
    _hand_out(f"Reset the password of {operator_key(user)}.", password)


@operators.command("password")
@click.pass_obj
def own_password(invocation: Invocation) -> None:
    """Change your own password. The new one comes from a prompt or CADFALLBACK_NEW_PASSWORD."""
    with invocation.sign_in() as session:
        old = asked_secret("Present password", "CADFALLBACK_PASSWORD")
        new = asked_secret("New password", _NEW_PASSWORD, confirm=True)
        accounts.change_password(session, old, new)
    remark(["Your password is changed here, and at each other position once it hears."])


def import_file(session: Session, table: Table, columns: ColumnMap, preview: bool) -> None:
    found = read_operators(session.agency, table, columns)
    remark(found.notes)
    if preview:
        after = filter(None, (accounts.as_imported(session.agency, one) for one in found.listed))
        print_table(("USER", "NAME", "ROLE"), ((one.key, one.name, one.role) for one in after))
        remark(["Nothing was changed."])
        return
    with progress_line("Making passwords") as progress:
        counted, passwords = accounts.import_operators(session, found.listed, progress)
    _print_passwords(passwords)
    click.echo(f"Imported operators: {counted}.")
    remark(filter(None, [found.left_out.strip()]))


def _print_passwords(passwords: Sequence[accounts.FirstPassword]) -> None:
    """Not as a table, which would cut a long user name short."""
    if passwords:
        width = max(len(one.user) for one in passwords)
        remark([f"Each new operator has a one-time password. {_ONCE}"])
        print_lines(f"{one.user:{width}}  {one.password}  {one.name}".rstrip() for one in passwords)


def _hand_out(receipt: str, password: str) -> None:
    if _NEW_PASSWORD in os.environ:
        remark([f"{receipt} The password {_EXPIRES}"])
    else:
        remark([f"{receipt} Here is a one-time password. {_ONCE}"])
        click.echo(password)
