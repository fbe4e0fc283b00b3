"""Which sockets a position should have open, and what to say when one cannot be."""

import errno
import re
from collections.abc import Mapping, Sequence
from ipaddress import IPv4Address
from typing import Final

import msgspec

from cadfallback.errors import Refused
from sync.positions.network import PORT, Network, checked_address, is_loopback

_EVERY_INTERFACE: Final = "0.0.0.0"
_LOOPBACK: Final = "127.0.0.1"
_SYSTEM_ERROR: Final = re.compile(r"os error (\d+)")
# The second number in each is Windows's.
_IN_USE: Final = {errno.EADDRINUSE, 10048}
_NOT_HERE: Final = {errno.EADDRNOTAVAIL, 10049}
_FORBIDDEN: Final = {errno.EACCES, 10013}


class Sockets(msgspec.Struct, frozen=True):
    listen: tuple[str, ...] = ()
    connect: tuple[str, ...] = ()
    discover_on: tuple[str, ...] = ()
    """The addresses of the interfaces to multicast on. With none, nothing is multicast."""

    def parts(self) -> list["Sockets"]:
        """Lists each thing that can fail to open, by itself."""
        listeners = [Sockets(listen=(each,)) for each in self.listen]
        return listeners + ([Sockets(discover_on=self.discover_on)] if self.discover_on else [])


class Plan(msgspec.Struct, frozen=True):
    """Says which sockets the settings call for, on the interfaces that are up at one moment."""

    wanted: Sockets
    any_port_will_do: bool
    mistakes: tuple[str, ...]
    """Refusals of addresses in the settings, which are left out."""

    def despite(self, failures: Mapping[Sockets, str]) -> Sockets:
        """Returns what can still be opened, given Zenoh's error for each part that could not."""
        listen = []
        for address in self.wanted.listen:
            error = failures.get(Sockets(listen=(address,)))
            if error is None:
                listen.append(address)
            elif self._moves(error):
                listen.append(f"{_host(address)}:0")
        discovers = not any(part.discover_on for part in failures)
        return Sockets(
            tuple(listen), self.wanted.connect, self.wanted.discover_on if discovers else ()
        )

    def trouble(self, failures: Mapping[Sockets, str]) -> str:
        sentences = (self._explain(part, error) for part, error in failures.items())
        return " ".join(dict.fromkeys([*self.mistakes, *sentences]))

    def _moves(self, error: str) -> bool:
        return self.any_port_will_do and _number(error) in _IN_USE | _FORBIDDEN

    def _explain(self, part: Sockets, error: str) -> str:
        if part.discover_on:
            return (
                f"Other positions cannot be discovered, because UDP port {PORT} would not open. "
                "Close the program that is using it, or type another position's address."
            )
        if self._moves(error):
            return (
                f"Port {PORT} is in use, so this position listens on another and cannot be "
                "reached at a typed address. To change that, close the other copy of CAD "
                "Fallback or the program that has the port."
            )
        return f"This position cannot listen on {part.listen[0]}. {_remedy(error)}"


def plan_for(network: Network, own: Sequence[str]) -> Plan:
    connect, mistakes = _checked(network.connect)
    typed, wrong = _checked([network.listen] if network.listen else [])
    if network.listen:
        address = typed[0] if typed else None
    elif not network.discovery and all(is_loopback(_host(each)) for each in connect):
        address = f"{_LOOPBACK}:{PORT}"
    else:
        address = f"{_EVERY_INTERFACE}:{PORT}"
    listen = _on_each_interface(address, own) if address else ()
    discover_on = _interfaces_of(address, own) if network.discovery else ()
    return Plan(Sockets(listen, connect, discover_on), not network.listen, wrong + mistakes)


def _checked(addresses: Sequence[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Returns the addresses that are well formed, and the refusals of the rest."""
    good, refusals = [], []
    for address in addresses:
        try:
            good.append(checked_address(address))
        except Refused as refusal:
            refusals.append(str(refusal))
    return tuple(dict.fromkeys(good)), tuple(refusals)


def _on_each_interface(address: str, own: Sequence[str]) -> tuple[str, ...]:
    # Zenoh lists the interfaces once in a process. Left to expand 0.0.0.0 itself, it goes on
    # announcing the addresses it first saw, even after it is reopened.
    host, _, port = address.rpartition(":")
    if host != _EVERY_INTERFACE:
        return (address,)
    return tuple(f"{each}:{port}" for each in (*own, _LOOPBACK))


def _interfaces_of(address: str | None, own: Sequence[str]) -> tuple[str, ...]:
    """Returns where to multicast. A position told to listen on one interface uses no other."""
    host = _host(address) if address else _EVERY_INTERFACE
    if is_loopback(host):
        return ()
    if host == _EVERY_INTERFACE or not _is_ipv4(host):
        return tuple(own)
    return (host,) if host in own else ()


def _is_ipv4(host: str) -> bool:
    try:
        IPv4Address(host)
    except ValueError:
        return False
    return True


def _host(address: str) -> str:
    return address.rpartition(":")[0]


def _number(error: str) -> int | None:
    found = _SYSTEM_ERROR.search(error)
    return int(found[1]) if found else None


def _remedy(error: str) -> str:
    number = _number(error)
    if number in _IN_USE:
        return "The port is in use. Close the program that has it, or choose another port."
    if number in _NOT_HERE:
        return "That address is not on this laptop. Plug in its cable, or correct the address."
    if number in _FORBIDDEN:
        return "The system does not allow that port. Choose another."
    return "Check that the address or name is this laptop's own."
