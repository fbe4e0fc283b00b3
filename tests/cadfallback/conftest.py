"""A center with a roster, a second position, and work done while the two are out of contact."""

import pytest

from cadfallback.agency.people import Operator, Role
from cadfallback.commands.interpreter import carry_out
from cadfallback.dispatch.board.board import Board
from tests.support.positions import empty_position, exchange, joined, state_of, type_at
from tests.support.rules import ROSTER


@pytest.fixture
def roster(session, run):
    for unit in ROSTER:
        session.agency.save(unit)
    run(f"ON {' '.join(unit.key for unit in ROSTER)}")


@pytest.fixture
def recommend(context, run):
    """Carries out the commands, and gives the recommendation for the last one's call."""

    def recommend(*lines):
        call = run(*lines).call
        context.atlas.refresh()
        return Board(context).recommendation(call)

    return recommend


@pytest.fixture
def as_dispatcher(session):
    """Like `run`, for someone who is no supervisor."""
    session.agency.save(Operator("rlee", role=Role.DISPATCHER))
    context = session.context_of("rlee", drill=False)
    return lambda *lines: [carry_out(context, line) for line in lines][-1]


@pytest.fixture
def colleague(session, tmp_path):
    """Runs commands at position C, which is in contact unless `out_of_contact` is set."""
    with joined(session, tmp_path / "colleague", "C") as other:

        def colleague(*lines, out_of_contact=False):
            if not out_of_contact:
                exchange(session, other)
            outcome = type_at(other, *lines) if lines else None
            if not out_of_contact:
                exchange(session, other)
            return outcome

        colleague.session = other
        yield colleague


@pytest.fixture
def other(session, tmp_path):
    with empty_position(session, tmp_path / "c", "C") as other:
        yield other


@pytest.fixture(params=[(5, 0), (0, 0), (0, 5)], ids=["first deeper", "level", "second deeper"])
def out_of_contact(request, session, context, other):
    """Does some commands at each of two positions, and gives the first call afterwards.

    Either side's may come later in the log, and that must make no difference.
    """
    call = type_at(session, "ON P1 P2", "NEW NOISE; 1 Sample St").call
    type_at(session, "NEW FALL")
    # A writer's first act has an extra event, which would put one side ahead.
    exchange(session, other)
    type_at(other, "OK P2")
    exchange(session, other)

    def work(first, second, before="OK P1"):
        type_at(session, *before.split("|"))
        exchange(session, other)
        for position, count in zip((session, other), request.param, strict=True):
            type_at(position, *["OK P2"] * (count + 1))
        type_at(session, *first.split("|"))
        type_at(other, *second.split("|"))
        exchange(session, other)
        assert state_of(session) == state_of(other)
        return context.call(call.id)

    return work
