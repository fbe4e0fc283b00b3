"""The board's panels, and the layouts that share the window between them."""

from enum import StrEnum
from typing import Final, NamedTuple

from cadfallback.agency.people import Job


class Panel(StrEnum):
    """The values are stored in the preferences."""

    CARD = "card"
    CALLS = "calls"
    SELECTED = "selected call"
    UNITS = "units"
    MAP = "map"


class Share(NamedTuple):
    """A panel's part of the page's width or height."""

    fraction: float
    most: int
    """In pixels at 100% text. A large screen's extra room goes to the lists of calls."""
    least: int = 0


class Layout(NamedTuple):
    name: str
    folds: Panel | None
    """The panel that takes room only while it is being used."""
    shares: dict[Panel, Share]


_CARD: Final = Share(0.29, 460)
_UNITS: Final = Share(0.235, 360)

LAYOUTS: Final = {
    Job.BOTH: Layout(
        "Both", None, {Panel.CARD: _CARD, Panel.UNITS: _UNITS, Panel.SELECTED: Share(0.43, 340)}
    ),
    Job.DISPATCH: Layout(
        "Radio",
        Panel.CARD,
        {Panel.CARD: _CARD, Panel.UNITS: Share(0.37, 640), Panel.SELECTED: Share(0.36, 420, 224)},
    ),
    Job.CALL_TAKING: Layout(
        "Call-taking",
        Panel.UNITS,
        {Panel.CARD: Share(0.39, 640), Panel.UNITS: _UNITS, Panel.SELECTED: Share(0.48, 480)},
    ),
}
"""The one that each job starts with, in the order that the key goes through them."""

LAYOUT_KEY: Final = "Ctrl+T"
LAYOUT_MENU_KEY: Final = "Ctrl+Shift+T"
WINDOW_KEY: Final = "Ctrl+O"
