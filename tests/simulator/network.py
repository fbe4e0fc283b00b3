"""Virtual time, and a network that loses, repeats, delays and splits."""

from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

TICK_MS = 250


class Impairments(NamedTuple):
    loss: float = 0
    repeats: float = 0
    longest_delay_ms: int = 0
    """Each message has its own delay, so a long one reorders them."""


def mesh(one, other, places):
    return True


def line(one, other, places):
    return abs(one - other) <= 1


def two_sites(one, other, places):
    half = places // 2
    return (one < half) == (other < half) or {one, other} == {half - 1, half}


class Network:
    """Carries messages between laptops. Each has a place, and the topology links the places."""

    def __init__(self, topology, places, chance, counts):
        self.now = 0
        self.laptops = []
        self.places = places
        self.impairments = Impairments()
        self.cuts = []
        """Each says, of a sender and a receiver, whether it is between them."""
        self.hub = None
        """A laptop that is linked to all others, whatever the topology."""
        self._topology = topology
        self._chance, self._tally = chance, counts
        self._agenda, self._order = [], count()
        self._tick()

    def after(self, delay_ms, action, *arguments):
        heappush(self._agenda, (self.now + delay_ms, next(self._order), action, arguments))

    def run_for(self, duration_ms):
        end = self.now + duration_ms
        while self._agenda[0][0] <= end:
            self.now, _, action, arguments = heappop(self._agenda)
            action(*arguments)
        self.now = end

    def send(self, sender, to, message):
        for laptop in self.laptops:
            is_meant = laptop is not sender and to in (None, laptop.address)
            if is_meant and self._reaches(sender, laptop):
                self._carry(laptop, message)

    def _reaches(self, sender, receiver):
        if any(cut(sender, receiver) for cut in self.cuts):
            return False
        is_linked = self._topology(sender.place, receiver.place, self.places)
        return is_linked or self.hub in (sender, receiver)

    def _carry(self, receiver, message):
        chance, impairments = self._chance, self.impairments
        if chance.random() < impairments.loss:
            self._tally["faults", "messages lost"] += 1
            return
        is_repeated = chance.random() < impairments.repeats
        self._tally["faults", "messages repeated"] += is_repeated
        for _ in range(1 + is_repeated):
            delay_ms = 1 + int(chance.random() ** 3 * impairments.longest_delay_ms)
            self._tally["faults", "messages delayed by over 0.1 s"] += delay_ms > 100
            self.after(delay_ms, receiver.receive, message)

    def _tick(self):
        for laptop in self.laptops:
            laptop.tick()
        self.after(TICK_MS, self._tick)
