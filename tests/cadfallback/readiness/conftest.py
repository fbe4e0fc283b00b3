import pytest

from tests.support.readiness import check_at


@pytest.fixture
def after(session, clock):
    """The state of a check once so many more days have gone by."""

    def after(days, key):
        clock.advance(hours=24 * days)
        return check_at(session, key).state

    return after
