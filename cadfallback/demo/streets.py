"""The street plan of Exampleton. A point is meters from its middle: east + north * 1j."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, pairwise, product
from typing import Final, NamedTuple

HIGHWAY: Final = "HWY 12"
MAJOR: Final = (HIGHWAY, "SAMPLE ST", "N FABLE AVE", "S FABLE AVE", "IMAGINARY BLVD")

_BLOCK: Final = 160
_NUMBERED: Final = ("1ST", "2ND", "3RD", "4TH", "", "5TH", "6TH", "7TH", "8TH")
_NAMED: Final = ("LEGEND ST", "MYTH ST", "YARN ST", "", "RIDDLE ST", "FOLKLORE ST", "PARABLE ST")
_STEPS_IN_A_BEND: Final = 6


class Block(NamedTuple):
    """A street from one corner to the next."""

    street: str
    hundred: int
    line: Sequence[complex]


def _curve(*points: complex) -> list[complex]:
    """Gives a smooth line through each of the points."""
    padded, line = (points[0], *points, points[-1]), []
    for a, b, c, d in zip(padded, padded[1:], padded[2:], padded[3:], strict=False):
        for t in (step / _STEPS_IN_A_BEND for step in range(_STEPS_IN_A_BEND)):
            bend = 2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)
            line.append(b + t * (c - a + t * bend) / 2)
    return [*line, points[-1]]


def _plan() -> dict[str, list[complex]]:
    """Gives each street's line, in the direction that its numbers rise."""
    across = {f"{name} ST": (n - 4) * _BLOCK for n, name in enumerate(_NUMBERED) if name}
    up = {name: (n - 3) * _BLOCK * 1j for n, name in enumerate(_NAMED) if name}
    return {
        **{name: [x - 480j, x + 480j] for name, x in across.items()},
        **{name: [y - 640, y + 640] for name, y in up.items()},
        "SAMPLE ST": [-1800, 1850],
        "N FABLE AVE": [0, 1000j],
        "S FABLE AVE": [0, -1250j],
        HIGHWAY: _curve(-2150 - 560j, -1100 - 780j, -860j, 1100 - 800j, 2200 - 420j),
        "IMAGINARY BLVD": _curve(1100 - 800j, 1020 - 400j, 1000, 960 + 450j, 600 + 760j, 800j),
        "MOCKINGBIRD LN": _curve(
            *(-1300, -1380 + 250j, -1220 + 500j, -1000 + 600j, -800 + 800j, -400 + 740j, 800j)
        ),
        "PRETEND RD": _curve(-1100 - 780j, -1040 - 520j, -1120 - 260j, -1000, -940 + 320j),
        "DAYDREAM WAY": _curve(-1380 + 250j, -1150 + 270j, -940 + 320j, -640 + 320j),
        "RIDDLE AVE": _curve(-1650, -1640 - 250j, -1420 - 420j, -1040 - 520j, -640 - 480j),
        "FIGMENT DR": _curve(1700, 1720 + 260j, 1540 + 520j, 1260 + 560j, 960 + 450j),
        "PLACEHOLDER PKWY": _curve(640 - 320j, 1020 - 400j, 1350 - 380j, 1560 - 220j, 1580),
        "NOTIONAL RD": [1260, 1260 + 560j],
        "OLD DEPOT RD": [-480 - 480j, -480 - 680j, -680j],
        "STORYBOOK CT": _curve(-1220 + 500j, -1340 + 640j, -1500 + 690j),
        "WHIMSY CT": _curve(-800 + 800j, -900 + 910j, -1080 + 930j),
        "UNICORN CT": _curve(1540 + 520j, 1560 + 650j, 1460 + 780j),
        "MIRAGE CT": [1260 + 260j, 1500 + 260j],
        "PHANTOM PL": _curve(600 + 760j, 720 + 890j, 940 + 920j),
    }


@cache
def blocks() -> list[Block]:
    plan = _plan()
    cuts: dict[tuple[str, complex], set[complex]] = defaultdict(set)
    for (street, line), (other, other_line) in combinations(plan.items(), 2):
        for step, other_step in product(pairwise(line), pairwise(other_line)):
            if (corner := _crossing(*step, *other_step)) is not None:
                cuts[street, step[0]].add(corner)
                cuts[other, other_step[0]].add(corner)
    return [
        Block(street, 100 * number, piece)
        for street, line in plan.items()
        for number, piece in enumerate(_pieces(line, [cuts[street, at] for at in line]), 1)
    ]


def _crossing(a: complex, b: complex, c: complex, d: complex) -> complex | None:
    if not (turn := ((b - a).conjugate() * (d - c)).imag):
        return None
    if not -1e-6 < (share := ((c - a).conjugate() * (d - c)).imag / turn) < 1 + 1e-6:
        return None
    at = a + share * (b - a)
    return _rounded(at) if math.isclose(abs(at - c) + abs(at - d), abs(d - c)) else None


def _rounded(point: complex) -> complex:
    return complex(round(point.real), round(point.imag))


def _pieces(line: Sequence[complex], cuts: Sequence[set[complex]]) -> Iterator[list[complex]]:
    """Cuts a street into blocks. `cuts` has the corners on the step that starts at each point."""
    corners, piece = set().union(*cuts), [_rounded(line[0])]
    for (start, end), on_step in zip(pairwise(line), cuts, strict=False):
        for point in sorted({*on_step, _rounded(end)}, key=lambda at: abs(at - start)):
            if point != piece[-1]:
                piece.append(point)
                if point in corners:
                    yield piece
                    piece = [point]
    if piece[1:]:
        yield piece
