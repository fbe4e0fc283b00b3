"""A row of the benchmarks' table, and the timing and statistics behind its figures."""

import time
from statistics import quantiles
from typing import NamedTuple


class Row(NamedTuple):
    name: str
    measured: float
    target: float | None
    """It is None where a figure is only reported."""
    unit: str
    note: str

    @property
    def is_missed(self):
        if self.target is None:
            return False
        is_rate = self.unit.endswith("/s")
        return self.measured < self.target if is_rate else self.measured > self.target

    def __str__(self):
        verdict = "MISSED" if self.is_missed else "met"
        against = "" if self.target is None else f"target {self.target:7.2f}  {verdict}"
        return f"{self.name:<36}{self.measured:9.2f} {self.unit:<9}{against:<24}{self.note}"


def percentile(times, rank):
    return quantiles(times, n=100, method="inclusive")[rank - 1]


def timed_ms(action, *arguments):
    began = time.perf_counter()
    action(*arguments)
    return 1000 * (time.perf_counter() - began)
