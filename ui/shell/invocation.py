"""The global options, and signing in from the shell."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from cadfallback.errors import Refused
from cadfallback.log.folder import DataFolder

if TYPE_CHECKING:
    from cadfallback.station import Station


def default_folder() -> Path:
    import platformdirs

    return platformdirs.user_data_path("CAD Fallback", appauthor=False)


class Invocation(NamedTuple):
    data: Path
    user: str | None
    drill: bool

    @property
    def folder(self) -> DataFolder:
        return DataFolder(self.data)

    def sign_in(self) -> "Station":
        from cadfallback.station import operator_names, sign_in

        names = operator_names(self.data)
        user = self.user or (names[0] if len(names) == 1 else asked_user())
        return sign_in(self.data, user, asked_password())


def asked_user() -> str:
    if not sys.stdin or not sys.stdin.isatty():
        raise Refused("Say who is signing in, with --user NAME before the command.")
    return str(click.prompt("User name", err=True))


def asked_password(*, confirm: bool = False) -> str:
    if (password := os.environ.get("CADFALLBACK_PASSWORD")) is not None:
        return password
    # Without a terminal the prompt would take the first line of piped commands for the password.
    if not any(stream and stream.isatty() for stream in (sys.stdin, sys.stderr)):
        raise Refused("There is no terminal to ask for the password. Set CADFALLBACK_PASSWORD.")
    return str(click.prompt("Password", hide_input=True, confirmation_prompt=confirm, err=True))
