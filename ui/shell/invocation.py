"""The global options, and the one way in which a shell command signs in."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Concatenate, Final, Literal, NamedTuple, ParamSpec, TypeVar

import click

from cadfallback.errors import Problem, Refused
from cadfallback.log.folder import DataFolder
from ui.shared.packaged import portable_folder
from ui.shell.output import progress_line, remark

if TYPE_CHECKING:
    from cadfallback.dispatch.context import Context
    from cadfallback.session.session import Session
    from sync.positions.network import Network

PASSWORD_VARIABLE: Final = "CADFALLBACK_PASSWORD"
NEW_PASSWORD_VARIABLE: Final = "CADFALLBACK_NEW_PASSWORD"
EMERGENCY_VARIABLE: Final = "CADFALLBACK_EMERGENCY_CODE"

FOR_VIEWERS: Final = frozenset({"situation", "positions", "serve", "operators password", "run"})
"""The only commands that a viewer may start. `run` then refuses each line."""

_Options = ParamSpec("_Options")
_Command = TypeVar("_Command", bound=Callable[..., None])


def default_folder() -> Path:
    if portable := portable_folder():
        return portable
    import platformdirs

    return platformdirs.user_data_path("CAD Fallback", appauthor=False)


class NetworkFlags(NamedTuple):
    """The network options, which the window and `serve` both take."""

    listen: str | None = None
    connect: tuple[str, ...] = ()
    discovery: bool | None = None

    @property
    def are_given(self) -> bool:
        return self != NetworkFlags()

    def overridden_by(self, later: "NetworkFlags") -> "NetworkFlags":
        """Prefers each flag that `later` gives, and keeps the addresses of both to connect to."""
        return NetworkFlags(
            self.listen if later.listen is None else later.listen,
            (*self.connect, *later.connect),
            self.discovery if later.discovery is None else later.discovery,
        )

    def applied_to(self, folder: DataFolder) -> "Network":
        """Returns the settings that the folder remembers, overridden by these flags."""
        from sync.positions.network import Network, checked_network, read_network

        known = read_network(folder)
        remembered = NetworkFlags(known.listen, known.connect, known.discovery)
        listen, connect, discovery = remembered.overridden_by(self)
        return checked_network(Network(listen or "", connect, bool(discovery)))


def network_options(command: _Command) -> _Command:
    listen = click.option(
        "--listen", metavar="HOST:PORT", help="Accept other positions here, and not everywhere."
    )
    connect = click.option(
        "--connect", multiple=True, metavar="HOST:PORT", help="A position to link to. Repeatable."
    )
    discovery = click.option(
        "--discovery/--no-discovery", default=None, help="Look for positions on this network."
    )
    return listen(connect(discovery(command)))


@dataclass
class Invocation:
    """One run of the command: its global options, and its session once it has signed in.

    Most commands take `with_context` or `with_session`. One that checks its options before it asks
    for a password, or needs both, takes this with `click.pass_obj`.
    """

    data: Path
    user: str | None
    drill: bool
    network: NetworkFlags
    emergency: str | None = None
    """The name of someone who is using the emergency code."""
    _session: "Session | None" = field(default=None, init=False)

    @property
    def folder(self) -> DataFolder:
        return DataFolder(self.data)

    def session(self, refill: Literal["first", "meanwhile", "fails"] = "first") -> "Session":
        """Signs in, at the first call only. The session closes when the command ends.

        `refill` applies when a fresh store has replaced a lost one. It is refilled `first`, or by
        the command `meanwhile`. A command that was to check the lost store refills it and `fails`.
        An import that was cut short is finished too, but never before a `meanwhile` command.
        """
        if self._session is None:
            running = click.get_current_context()
            session = running.with_resource(self._sign_in())
            _refuse_viewer(session, running)
            self._session = session
            if refill != "meanwhile":
                finish_refill(self._session, is_checking=refill == "fails")
                _finish_import(self._session)
        return self._session

    def context(self) -> "Context":
        """Signs in, and returns the real records, or the drill's with --drill."""
        return self.session().context(self.drill)

    def _sign_in(self) -> "Session":
        from cadfallback.access.notice import read_notice
        from cadfallback.session.signing_in import (
            SignInSource,
            operator_names,
            sign_in,
            sign_in_by_code,
        )

        names = operator_names(self.data)
        variable = PASSWORD_VARIABLE if self.emergency is None else EMERGENCY_VARIABLE
        source = SignInSource.SCRIPT if variable in os.environ else SignInSource.TERMINAL
        if source is SignInSource.TERMINAL and (notice := read_notice(self.folder)):
            click.echo(notice, err=True)
        if self.emergency is not None:
            code = asked_secret("Emergency code", variable)
            return sign_in_by_code(self.data, self.emergency, code, source=source)
        user = self.user or (names[0] if len(names) == 1 else asked_user())
        return sign_in(self.data, user, asked_password(), source=source)


def _refuse_viewer(session: "Session", running: click.Context) -> None:
    """Refuses by default, so that a new command shows a viewer nothing about a caller."""
    name = running.command_path.removeprefix(running.find_root().command_path).strip()
    if name not in FOR_VIEWERS:
        session.agency.refuse_if_viewer(f"run `{name}`")


def with_context(
    command: Callable[Concatenate["Context", _Options], None],
) -> Callable[_Options, None]:
    """Signs in before the command, and passes it the real records or the drill's."""

    @wraps(command)
    def signed_in(*args: _Options.args, **kwargs: _Options.kwargs) -> None:
        command(click.get_current_context().obj.context(), *args, **kwargs)

    return signed_in


def with_session(
    command: Callable[Concatenate["Session", _Options], None],
) -> Callable[_Options, None]:
    """Signs in before a command that --drill does not affect, and passes it the session."""

    @wraps(command)
    def signed_in(*args: _Options.args, **kwargs: _Options.kwargs) -> None:
        command(click.get_current_context().obj.session(), *args, **kwargs)

    return signed_in


def finish_refill(session: "Session", *, is_checking: bool = False) -> None:
    """Refills a fresh store and says what is missing, so that no answer comes from half a store."""
    from cadfallback.session.recovery.loss import loss_of

    if loss := loss_of(session):
        from sync.backup.refill import refill_and_report

        with progress_line("Refilling") as progress:
            report = refill_and_report(session, loss, progress, is_checking=is_checking)
        remark(report)


def _finish_import(session: "Session") -> None:
    """Saves the rest of an import that was cut short. A failure does not stop the command."""
    from cadfallback.log.staging import has_staged

    if has_staged(session.folder):
        from cadfallback.list_import import finish_import

        try:
            with progress_line("Finishing an import") as progress:
                is_done = finish_import(session.context(), session.update_key_file, progress)
        except Problem as problem:
            remark(str(problem))
        else:
            remark("An import had been cut short, and is now finished." if is_done else "")


def asked_user() -> str:
    if not sys.stdin or not sys.stdin.isatty():
        raise Refused("user-needed", "Say who is signing in, with --user NAME before the command.")
    return str(click.prompt("User name", err=True))


def asked_password(*, confirm: bool = False) -> str:
    return asked_secret("Password", PASSWORD_VARIABLE, confirm=confirm)


def asked_recovery(invocation: Invocation) -> tuple[str, str, str]:
    """Asks for the administrator's user name, the recovery key and the new password."""
    return (
        invocation.user or asked_user(),
        asked_secret("Recovery key", "CADFALLBACK_RECOVERY_KEY"),
        asked_secret("New password", NEW_PASSWORD_VARIABLE, confirm=True),
    )


def asked_secret(prompt: str, variable: str, *, confirm: bool = False, hide: bool = True) -> str:
    """Reads a secret from its variable or a prompt. Other programs could see an argument."""
    if (secret := os.environ.get(variable)) is not None:
        return secret
    # Without a terminal the prompt would take the first line of piped commands for the password.
    if not any(stream and stream.isatty() for stream in (sys.stdin, sys.stderr)):
        raise Refused(
            "no-terminal", f"There is no terminal to ask for the {prompt.lower()}. Set {variable}."
        )
    return str(click.prompt(prompt, hide_input=hide, confirmation_prompt=confirm, err=True))
