"""Laptops and switches made of Linux network namespaces, with no way out to a real network.

A test module imports the `lab` fixture, and starts processes with `host.command(...)`:

    switch = lab.switch()
    host = lab.host()
    cable = host.cable(switch, "10.9.0.1/24")
"""

import secrets
import shutil
import subprocess
import sys
from itertools import count

import pytest


def ip(*words):
    subprocess.run(["ip", *words], check=True, capture_output=True, text=True)


class Namespace:
    def __init__(self, name):
        self.name = name
        self._numbers = count()
        ip("netns", "add", name)

    def command(self, *words):
        """Returns the command that runs a program in here. The program keeps the process id."""
        return ["ip", "netns", "exec", self.name, *map(str, words)]

    def ip(self, *words):
        ip("-n", self.name, *words)

    def new_interface(self):
        return f"eth{next(self._numbers)}"


class Cable:
    """Links a host or a switch to a switch, which has its far end."""

    def __init__(self, near, switch):
        self._near, self._interface = near, near.new_interface()
        self._switch, self._port = switch, switch.new_interface()
        far_end = ("peer", "name", self._port, "netns", switch.name)
        near.ip("link", "add", "name", self._interface, "type", "veth", *far_end)
        near.ip("link", "set", "dev", self._interface, "up")
        if isinstance(near, Switch):
            near.ip("link", "set", "dev", self._interface, "master", Switch.BRIDGE)
        self.mend()

    def plug(self):
        self._switch.ip("link", "set", "dev", self._port, "up")

    def unplug(self):
        """Takes the carrier from the near end, which keeps its address."""
        self._switch.ip("link", "set", "dev", self._port, "down")

    def cut(self):
        """Makes packets vanish, while the near end sees no change."""
        self._switch.ip("link", "set", "dev", self._port, "nomaster")

    def mend(self):
        self._switch.ip("link", "set", "dev", self._port, "master", Switch.BRIDGE)

    def readdress(self, address):
        """Takes an address with its prefix length, such as 10.9.0.1/24."""
        self._near.ip("-4", "address", "flush", "dev", self._interface)
        self._near.ip("address", "add", address, "dev", self._interface)

    def slow(self, kilobits_per_second):
        shape = ("tbf", "rate", f"{kilobits_per_second}kbit", "burst", "4kb", "latency", "100ms")
        for end, name in ((self._near, self._interface), (self._switch, self._port)):
            command = end.command("tc", "qdisc", "replace", "dev", name, "root", *shape)
            subprocess.run(command, check=True, capture_output=True)


class Switch(Namespace):
    """Joins hosts, with no gateway, no DHCP and no names."""

    BRIDGE = "bridge0"

    def cable(self, other):
        """Joins two switches. Unplugging this cable splits the network, and no host sees why."""
        cable = Cable(self, other)
        cable.plug()
        return cable


class Host(Namespace):
    def cable(self, switch, address=None, *, plugged=True):
        """Gives the host one more interface."""
        cable = Cable(self, switch)
        if address:
            cable.readdress(address)
        if plugged:
            cable.plug()
        return cable

    def forward(self):
        """Makes it a router, which passes on no multicast."""
        command = self.command("sh", "-c", "echo 1 > /proc/sys/net/ipv4/ip_forward")
        subprocess.run(command, check=True, capture_output=True)


class Lab:
    """Makes switches and hosts. Whoever starts a process in one also stops that process."""

    def __init__(self):
        self._made = []

    def switch(self):
        switch = self._new(Switch)
        switch.ip("link", "add", "name", Switch.BRIDGE, "up", "type", "bridge")
        return switch

    def host(self):
        host = self._new(Host)
        host.ip("link", "set", "dev", "lo", "up")
        return host

    def close(self):
        while self._made:
            ip("netns", "delete", self._made.pop().name)

    def _new(self, kind):
        self._made.append(kind(f"cadfallback-{secrets.token_hex(6)}"))
        return self._made[-1]


@pytest.fixture
def lab():
    if sys.platform != "linux" or not shutil.which("ip"):
        pytest.skip("Network namespaces need Linux and iproute2.")
    lab = Lab()
    try:
        try:
            lab.host().cable(lab.switch())
        except subprocess.CalledProcessError as refusal:
            pytest.skip(f"Network namespaces cannot be made here: {refusal.stderr.strip()}")
        yield lab
    finally:
        lab.close()
