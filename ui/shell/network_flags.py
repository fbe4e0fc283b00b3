"""The network options, which the window and `serve` both take."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import click

from cadfallback.log.folder import DataFolder

if TYPE_CHECKING:
    from sync.positions.network import Network

F = TypeVar("F", bound=Callable[..., None])


class NetworkFlags(NamedTuple):
    listen: str | None = None
    connect: tuple[str, ...] = ()
    discovery: bool | None = None

    @property
    def are_given(self) -> bool:
        return self != NetworkFlags()

    def then(self, later: "NetworkFlags") -> "NetworkFlags":
        return NetworkFlags(
            self.listen if later.listen is None else later.listen,
            (*self.connect, *later.connect),
            self.discovery if later.discovery is None else later.discovery,
        )

    def applied_to(self, folder: DataFolder) -> "Network":
        """The settings that the folder remembers, with these on top."""
        from sync.positions.network import Network, checked_network, read_network

        known = read_network(folder)
        listen, connect, discovery = NetworkFlags(
            known.listen, known.connect, known.discovery
        ).then(self)
        return checked_network(Network(listen or "", connect, bool(discovery)))


def network_options(command: F) -> F:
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
