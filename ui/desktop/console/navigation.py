"""Requests from one part of the window to another, which the workspace routes."""

from typing import NamedTuple

from PySide6.QtCore import QObject, Signal


class BoardSwitch(NamedTuple):
    """A change between the real records and the drill's."""

    drill: bool
    reason: str = ""
    """Why the drill is over.

    If it is given, what is being typed is carried over: it may be real.
    """
    is_automatic: bool = False
    """The operator has not asked for it, so it waits while it would lose any work."""
    has_real_card: bool = False
    call_id: str = ""
    """A call to select on arriving."""
    section: str = ""
    """A section of Plans to show on arriving."""


class Navigation(QObject):
    call_requested = Signal(str)
    """Carries the id of a call to show on the board, even if the filter hides it."""
    unit_requested = Signal()
    """The selected unit was asked for by name."""
    new_card_requested = Signal()
    edit_requested = Signal(str)
    card_requested = Signal(str)
    """Carries the id of an open card."""
    print_requested = Signal(object)
    snapshot_requested = Signal()
    tone_requested = Signal()
    record_requested = Signal(str)
    telephone_report_requested = Signal(object)
    """Carries a call, whose caller is to be asked the questions for a telephone report."""
    plans_requested = Signal(str)
    """Carries the name of a section of Plans."""
    tool_requested = Signal(str)
    """Carries the name of a checklist's tool that is outside Plans."""
    switch_requested = Signal(BoardSwitch)
    real_board_requested = Signal()
    feed_started = Signal(object)
    """Carries a Feeder, for the window to keep going whichever page or records it shows."""
    setup_requested = Signal(str)
    """Carries the name of a section of Set-up."""
    point_picked = Signal(object)
    """Carries a LatLon, for the card that is open."""
