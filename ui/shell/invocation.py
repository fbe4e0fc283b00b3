"""The global options, and signing in from the shell."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Final, Literal, NamedTuple

import click

from cadfallback.errors import Refused
from cadfallback.log.folder import DataFolder
from ui.shared.packaged import portable_folder
from ui.shell.network_flags import NetworkFlags

if TYPE_CHECKING:
    from cadfallback.session.session import Session

EMERGENCY_VARIABLE: Final = "CADFALLBACK_EMERGENCY_CODE"


def default_folder() -> Path:
    if portable := portable_folder():
        return portable
    import platformdirs

    return platformdirs.user_data_path("CAD Fallback", appauthor=False)


class Invocation(NamedTuple):
    data: Path
    user: str | None
    drill: bool
    network: NetworkFlags
    emergency: str | None = None
    """The name of someone who is using the emergency code."""
    refill: Literal["first", "meanwhile", "fails"] = "first"
    """When a fresh store is refilled: before the command or by it. A check of the store fails."""

    @property
    def folder(self) -> DataFolder:
        return DataFolder(self.data)

    def sign_in(self) -> "Session":
        from ui.shell.recovering import finish_refill

        session = self._enter()
        try:
            if self.refill != "meanwhile":
                finish_refill(session, is_checking=self.refill == "fails")
        except BaseException:
            session.close()
            raise
        return session

    def _enter(self) -> "Session":
        from cadfallback.access.notice import read_notice
        from cadfallback.session.signing_in import (
            SignInSource,
            operator_names,
            sign_in,
            sign_in_by_code,
        )

        names = operator_names(self.data)
        variable = "CADFALLBACK_PASSWORD" if self.emergency is None else EMERGENCY_VARIABLE
        source = SignInSource.SCRIPT if variable in os.environ else SignInSource.TERMINAL
        if source is SignInSource.TERMINAL and (notice := read_notice(self.folder)):
            click.echo(notice, err=True)
        if self.emergency is not None:
            code = asked_secret("Emergency code", variable)
            return sign_in_by_code(self.data, self.emergency, code, source=source)
        user = self.user or (names[0] if len(names) == 1 else asked_user())
        return sign_in(self.data, user, asked_password(), source=source)


def asked_user() -> str:
    if not sys.stdin or not sys.stdin.isatty():
        raise Refused("user-needed", "Say who is signing in, with --user NAME before the command.")
    return str(click.prompt("User name", err=True))


def asked_password(*, confirm: bool = False) -> str:
    return asked_secret("Password", "CADFALLBACK_PASSWORD", confirm=confirm)


def asked_secret(prompt: str, variable: str, *, confirm: bool = False, hide: bool = True) -> str:
    """Never from an argument, which other programs can see."""
    if (secret := os.environ.get(variable)) is not None:
        return secret
    # Without a terminal the prompt would take the first line of piped commands for the password.
    if not any(stream and stream.isatty() for stream in (sys.stdin, sys.stderr)):
        raise Refused(
            "no-terminal", f"There is no terminal to ask for the {prompt.lower()}. Set {variable}."
        )
    return str(click.prompt(prompt, hide_input=hide, confirmation_prompt=confirm, err=True))
