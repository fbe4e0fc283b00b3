"""A second position that has all that the first has. The clock starts at 14:30."""

import pytest

from cadfallback.agency.editing import save_rules
from cadfallback.alerts import alerts_of
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.side_desks.records import SideDeskRules
from tests.support.positions import exchange


@pytest.fixture
def second(session, other):
    exchange(session, other)
    return other


@pytest.fixture
def alerts(session):
    def alerts(at=session, drill=False):
        context = at.context(drill)
        return alerts_of(Board(context), context.now())

    return alerts


@pytest.fixture
def set_rules(context):
    return lambda **values: save_rules(context.agency, SideDeskRules("", **values), values)


@pytest.fixture
def last_line(context):
    return lambda call: timeline_of(context, call.id)[-1].text
