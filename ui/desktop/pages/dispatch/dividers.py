"""Where the dividers between the panels stand: by the layout, or where they were dragged to."""

from collections.abc import Mapping
from functools import partial
from typing import Final

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QSplitter

from cadfallback.agency.people import Job
from ui.desktop.console.console import Console
from ui.desktop.console.layouts import LAYOUTS, Layout, Panel, Share
from ui.desktop.console.preferences import change_preferences, read_preferences
from ui.desktop.widgets.panel_slot import PanelSlot
from ui.desktop.widgets.theme import theme

_SIDES: Final = Panel.CARD, Panel.UNITS
_AMPLE_CALLS_WIDTH: Final = 640
_SAVE_DELAY_MS: Final = 500
_HEADINGS_HEIGHT: Final = 56
_ROW_HEIGHT: Final = 23
_QUIET: Final = Share(0.58, 560)
"""The most that the selected call takes."""
# So that each call that comes and goes does not move the divider.
_SPARE_ROWS: Final = 2


class Dividers(QTimer):
    """Sizes the panels. What is dragged is kept as a fraction, so it suits any monitor."""

    def __init__(
        self, console: Console, across: QSplitter, down: QSplitter, slots: Mapping[Panel, PanelSlot]
    ) -> None:
        super().__init__(across, singleShot=True, interval=_SAVE_DELAY_MS)
        self._folder, self._across, self._down = console.session.folder, across, down
        self._slots = slots
        self._layout = LAYOUTS[Job.BOTH]
        self._rows = 0
        """How many calls the lists have room kept for."""
        self._dragged = dict(read_preferences(self._folder).dividers)
        across.splitterMoved.connect(partial(self._note, _SIDES))
        down.splitterMoved.connect(partial(self._note, (Panel.SELECTED,)))
        self.timeout.connect(self._save)
        console.live.stopped.connect(self._save_if_due)

    def place(self, layout: Layout) -> None:
        self._layout = layout
        width, height = self._across.width(), self._across.height()
        sides = {side: self._size(side, width) * self._slots[side].takes_room for side in _SIDES}
        gaps = self._across.handleWidth() * sum(map(bool, sides.values()))
        if self._is_unfolded():
            # The other side gives way before the calls do.
            (other,) = (side for side in _SIDES if side != layout.folds)
            lacking = theme().px(_AMPLE_CALLS_WIDTH) + sum(sides.values()) + gaps - width
            least = min(sides[other], _usual_size(LAYOUTS[Job.BOTH], other, width))
            sides[other] = max(least, sides[other] - max(0, lacking))
        card, units = sides.values()
        self._across.setSizes([card, max(1, width - gaps - card - units), units, width])
        selected = self._size(Panel.SELECTED, height)
        self._down.setSizes([max(1, height - self._down.handleWidth() - selected), selected])

    def follow_load(self, calls: int) -> None:
        """Gives the selected call the height that so many calls do not need."""
        if not calls <= self._rows <= calls + 2 * _SPARE_ROWS:
            height = self._across.height()
            before, self._rows = self._size(Panel.SELECTED, height), calls + _SPARE_ROWS
            if self._size(Panel.SELECTED, height) != before:
                self.place(self._layout)

    def reset(self) -> None:
        for panel in Panel:
            self._dragged.pop(self._key(panel), None)
        self._save()
        self.place(self._layout)

    def _is_unfolded(self) -> bool:
        return self._layout.folds is not None and self._slots[self._layout.folds].takes_room

    def _key(self, panel: Panel) -> str:
        return f"{self._layout.name} {panel}"

    def _size(self, panel: Panel, room: int) -> int:
        if 0 < (fraction := self._dragged.get(self._key(panel), 0)) < 1:
            return round(room * fraction)
        usual, px = _usual_size(self._layout, panel, room), theme().px
        if panel is not Panel.SELECTED:
            return usual
        spare = room - px(_HEADINGS_HEIGHT) - self._rows * px(_ROW_HEIGHT)
        return max(usual, min(spare, round(room * _QUIET.fraction), px(_QUIET.most)))

    def _note(self, panels: tuple[Panel, ...], *_: int) -> None:
        for panel in panels:
            slot, page = self._slots[panel], self._across
            if panel is Panel.SELECTED:
                self._dragged[self._key(panel)] = slot.height() / page.height()
            elif slot.takes_room and (panel == self._layout.folds or not self._is_unfolded()):
                self._dragged[self._key(panel)] = slot.width() / page.width()
        self.start()

    def _save_if_due(self) -> None:
        if self.isActive():
            self._save()

    def _save(self) -> None:
        self.stop()
        change_preferences(self._folder, dividers=dict(self._dragged))


def _usual_size(layout: Layout, panel: Panel, room: int) -> int:
    share = layout.shares[panel]
    least = min(theme().px(share.least), room // 2)
    return max(least, min(round(room * share.fraction), theme().px(share.most)))
