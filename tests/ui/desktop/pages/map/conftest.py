import pytest

from cadfallback.demo.map import add_demo_map
from tests.ui.desktop.pages.map.map_seat import MapSeat


@pytest.fixture
def town(session, sit_down):
    """The map of the demo town, open and drawn."""
    add_demo_map(session.agency)
    return MapSeat(sit_down()).open().drawn()
