import pytest

from cadfallback.demo.map import add_demo_map
from tests.ui.desktop.pages.map.map_user import MapUser


@pytest.fixture
def town(session, open_window):
    """The map of the demo town, open and drawn."""
    add_demo_map(session.agency)
    return MapUser(open_window()).open().drawn()
