"""A center with zones, stations and a roster, and ways to ask what its rules say."""

import pytest

from cadfallback.agency.people import Operator, Role
from cadfallback.dispatch.board import Board
from cadfallback.dispatch.language.interpreter import carry_out
from tests.support.positions import exchange, joined, type_at
from tests.support.rules import ROSTER


@pytest.fixture
def roster(station, run):
    for unit in ROSTER:
        station.agency.save(unit)
    run(f"ON {' '.join(unit.key for unit in ROSTER)}")


@pytest.fixture
def recommend(desk, run):
    """Carries out the commands, and gives the recommendation for the last one's call."""

    def recommend(*lines):
        call = run(*lines).call
        desk.atlas.refresh()
        return Board(desk).recommendation(call)

    return recommend


@pytest.fixture
def as_dispatcher(station):
    """Like `run`, for someone who is no supervisor."""
    station.agency.save(Operator("rlee", role=Role.DISPATCHER))
    desk = station.desk_of("rlee", drill=False)
    return lambda *lines: [carry_out(desk, line) for line in lines][-1]


@pytest.fixture
def colleague(station, tmp_path):
    """Carries out commands at position C, which is in touch unless they are made `apart`."""
    with joined(station, tmp_path / "colleague", "C") as other:

        def colleague(*lines, apart=False):
            if not apart:
                exchange(station, other)
            outcome = type_at(other, *lines) if lines else None
            if not apart:
                exchange(station, other)
            return outcome

        colleague.station = other
        yield colleague
