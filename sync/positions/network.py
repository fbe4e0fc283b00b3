"""Where a position listens, and how it finds the others.

The window imports this at start, so it loads neither Zenoh nor psutil.
"""

import re
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import Final

import msgspec

from cadfallback.agency.agency import Agency
from cadfallback.errors import Refused
from cadfallback.files import read_small, written_whole
from cadfallback.log.folder import DataFolder

PORT: Final = 17911
"""TCP for records and UDP for discovery, so that firewall rules have one number to name."""
MESSAGE_BYTES: Final = 16 << 20

_ADDRESS: Final = re.compile(
    r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<host>[a-z0-9_.-]{1,253}))(?::(?P<port>[0-9]{1,9}))?"
)
_LABEL: Final = re.compile(r"(?!-)[a-z0-9_-]{1,63}(?<!-)")
_NUMBER: Final = re.compile(r"[0-9]+|0x[0-9a-f]*")
_LAST_PORT: Final = 65535
_SHOWN_CHARACTERS: Final = 60


class Network(msgspec.Struct, frozen=True):
    listen: str = ""
    """HOST:PORT. Empty means every interface, at PORT."""
    connect: tuple[str, ...] = ()
    """Typed addresses, each HOST:PORT."""
    discovery: bool = True


def checked_address(text: str) -> str:
    """Returns HOST:PORT from what was typed, and refuses anything else.

    Zenoh would read options after #, ? and /.
    """
    typed = text.strip()
    parts = _ADDRESS.fullmatch(typed.lower())
    host = parts and (_ipv6(parts["ipv6"]) if parts["ipv6"] else _ipv4_or_name(parts["host"]))
    if not parts or not host:
        raise Refused(
            "bad-address",
            f"{typed[:_SHOWN_CHARACTERS]!r} is not a network address. Type an IP address or a "
            f"computer's name, with or without a port: 192.168.1.20, 192.168.1.20:{PORT} or "
            f"[fd00::20]:{PORT}.",
        )
    port = int(parts["port"] or PORT)
    if not 1 <= port <= _LAST_PORT:
        raise Refused(
            "bad-port", f"A port is a number from 1 to {_LAST_PORT}. The usual one is {PORT}."
        )
    return f"{host}:{port}"


def _ipv6(text: str) -> str | None:
    try:
        return f"[{IPv6Address(text)}]"
    except ValueError:
        return None


def _ipv4_or_name(text: str) -> str | None:
    labels = text.removesuffix(".").split(".")
    if not _NUMBER.fullmatch(labels[-1]):
        return text if all(_LABEL.fullmatch(label) for label in labels) else None
    # The system would read a slip such as 10.1.20 as some other address.
    try:
        return str(IPv4Address(text))
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def own_addresses() -> list[str]:
    """Lists this laptop's IPv4 addresses on interfaces that have a cable or a wireless link."""
    from socket import AF_INET

    import psutil

    try:
        states, interfaces = psutil.net_if_stats(), psutil.net_if_addrs()
    except (OSError, RuntimeError):
        # An adapter was pulled out while they were being listed.
        return []
    found = {
        IPv4Address(each.address)
        for name, addresses in interfaces.items()
        # Linux lists a second address under a label such as eth0:1, which has no state.
        if (state := states.get(name) or states.get(name.partition(":")[0])) and state.isup
        for each in addresses
        if each.family == AF_INET
    }
    usable = (each for each in found if not each.is_loopback and not each.is_unspecified)
    # An address that the laptop gave itself is no use from another site, so it comes last.
    return [str(each) for each in sorted(usable, key=lambda each: (each.is_link_local, each))]


def read_network(folder: DataFolder) -> Network:
    """Reads this laptop's settings. A damaged file counts as none, so that it still starts."""
    try:
        return checked_network(msgspec.json.decode(read_small(folder.network), type=Network))
    except (OSError, ValueError, RecursionError, msgspec.MsgspecError, Refused):
        return Network()


def remember_network(folder: DataFolder, network: Network) -> None:
    """Saves the settings for this laptop alone. They are not shared with other positions."""
    with written_whole(folder.network) as stream:
        stream.write(msgspec.json.encode(network))


def checked_network(network: Network) -> Network:
    listen = checked_address(network.listen) if network.listen.strip() else ""
    connect = dict.fromkeys(map(checked_address, network.connect))
    return Network(listen, tuple(connect), network.discovery)


def checked_network_change(agency: Agency, network: Network) -> Network:
    """Checks settings that an operator has typed, and that the operator may change them."""
    agency.require_account("change this laptop's network")
    return checked_network(network)
