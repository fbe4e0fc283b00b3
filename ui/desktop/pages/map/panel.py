"""The map with its controls, kept in step with the board while it is in sight."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Final

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.dispatch.model.call import Call
from cadfallback.errors import Problem
from cadfallback.places.place import ANY_DISCIPLINE
from cadfallback.wording import counted
from ui.desktop.console.console import Console
from ui.desktop.pages.map.canvas import ZOOM_STEP, Canvas
from ui.desktop.pages.map.loader import Loader
from ui.desktop.pages.map.markers import Marker, marker_of
from ui.desktop.pages.map.pin_bar import PinBar
from ui.desktop.pages.map.unit_markers import unit_markers
from ui.desktop.widgets.controls import (
    Label,
    MessageLabel,
    OneLine,
    button,
    column,
    fill,
    row,
    set_tone,
)
from ui.desktop.widgets.menus import Menu, menu_button, pop_up

# Long enough for the board to be painted first.
_DELAY_MS: Final = 40
_ZONES: Final[dict[str | None, str]] = dict(
    [*DISCIPLINES.items(), (ANY_DISCIPLINE, "Shared"), (None, "None")]
)
_REMEDY: Final = (
    "In Set-up, under Streets and zones, import centerlines, address points or zones from your "
    "GIS office."
)
_LOADING: Final = "Drawing the map…"
_NO_FILES: Final = (
    f"There is no map yet.\n\n{_REMEDY}\nThe map is drawn from those alone, with no internet."
)
_AWAITED: Final = "The map is drawn once a street file has come from another position."
_UNREADABLE: Final = "There is nothing to draw without the street files named above."
_NO_GEOMETRY: Final = (
    f"The street files here have no coordinates, so there is nothing to draw.\n\n{_REMEDY}"
)


class MapPanel(QFrame):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._filter = ""
        self._markers: dict[str, Marker] = {}
        self._unplaced: list[Call] = []
        self._followed: tuple[str, complex] | None = None
        self._are_zones_chosen = False
        self.loader = Loader(console.session, self)
        self.canvas, self.pin_bar = Canvas(console.session.atlas), PinBar(console)
        self.count, self.notice, self.faults = (
            OneLine("", "quiet"),
            Label(wrap=True),
            MessageLabel(),
        )
        self.unplaced = menu_button("", lambda menu: self._list(self._unplaced, menu), "link")
        self.follow = button("Follow call", self._begin_following, "link")
        self.zones = {
            k: button(name, partial(self._choose_zones, k), "link") for k, name in _ZONES.items()
        }
        self.window_button = button("Own window", look="link")
        self._later = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._lay_out()
        self._connect()
        self._show_map()

    def _lay_out(self) -> None:
        canvas, self._zones_caption = self.canvas, Label("Zones", "quiet")
        closer = button("+", partial(canvas.zoom, ZOOM_STEP))
        further = button("−", partial(canvas.zoom, 1 / ZOOM_STEP))
        closer.setAccessibleName("Zoom in")
        further.setAccessibleName("Zoom out")
        self.follow.setCheckable(True)
        self.follow.setToolTip("Go to each call as it is selected")
        for chooser in self.zones.values():
            chooser.setCheckable(True)
            chooser.setAccessibleName(f"Zones to show: {chooser.text()}")
        zones = row(self._zones_caption, row(*self.zones.values(), spacing=1))
        zoom = row(further, closer, fit := button("Fit all", canvas.fit), spacing=3)
        self._tools = fill(QFrame(), row(zones, self.follow, zoom, spacing=14))
        bar = self.unplaced, self.count, self._tools, self.window_button
        set_tone(self.unplaced, "alert")
        self.notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        fill(canvas, column(self.notice))
        parts = row(*bar, spacing=14, grow=[self.count]), self.faults, canvas, self.pin_bar
        fill(self, column(*parts, grow=[canvas]), "panel", (8, 6))
        self.setFocusProxy(canvas)
        tools = *self.zones.values(), self.follow, further, closer, fit, self.window_button
        for one, following in pairwise((canvas, *self.pin_bar.buttons, self.unplaced, *tools)):
            self.setTabOrder(one, following)

    def _connect(self) -> None:
        console, canvas = self._console, self.canvas
        console.live.changed.connect(self._catch_up_soon)
        console.selection.changed.connect(self._catch_up_soon)
        console.live.staleness_changed.connect(self._say_what_is_lacking)
        console.live.ticked.connect(self._follow_files)
        self._later.timeout.connect(self._show_calls)
        self.loader.changed.connect(self._show_map)
        canvas.moved.connect(self._show_count)
        canvas.calls_clicked.connect(self._on_click)
        canvas.step_requested.connect(self._step)
        canvas.pin_moved.connect(self.pin_bar.show_pin)
        self.pin_bar.done.connect(self._remove_pin)

    def show_only(self, discipline: str) -> None:
        self._filter = discipline
        self._offer_zones()
        self._catch_up_soon()

    def take_over_from(self, old: "MapPanel") -> None:
        self._are_zones_chosen = old._are_zones_chosen
        self.canvas.discipline = old.canvas.discipline
        self.follow.setChecked(old.follow.isChecked())
        self.loader.take_over_from(old.loader)
        self.canvas.look_at(old.canvas.view, is_fitted=old.canvas.is_fitted)

    def stop(self) -> None:
        self._later.stop()
        self.loader.stop()
        self.canvas.show_map(None)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_files()
        self._show_calls()

    def _follow_files(self) -> None:
        if not self.isVisible():
            self.loader.free_if_outdated()
            return
        # The board says so itself when the store cannot be read.
        with suppress(Problem):
            self.loader.follow_files()
        self._say_what_is_lacking()

    def _show_map(self) -> None:
        map_data = self.loader.map_data
        is_drawn = bool(map_data and map_data.bounds)
        self._say_what_is_lacking()
        self.notice.setVisible(not is_drawn)
        self._tools.setVisible(is_drawn)
        self.pin_bar.setVisible(is_drawn)
        self.canvas.show_map(map_data if is_drawn else None)
        self._offer_zones()
        if self.isVisible():
            self._show_calls()

    def _say_what_is_lacking(self) -> None:
        """Says what is missing or out of date: in its own window, the map has no alert strip."""
        loader = self.loader
        faults = loader.map_data.faults if loader.map_data else []
        self.faults.say(
            "\n".join(filter(None, [self._console.live.stale, *faults, *loader.awaited])), "warning"
        )
        reasons = (
            (loader.failure, loader.failure),
            (loader.is_loading, _LOADING),
            (loader.awaited, _AWAITED),
            (faults, _UNREADABLE),
            (loader.files, _NO_GEOMETRY),
        )
        reason = next((words for applies, words in reasons if applies), _NO_FILES)
        self.notice.say(reason, "danger" if loader.failure else "quiet")

    def _offer_zones(self) -> None:
        map_data, shown = self.loader.map_data, self.canvas.discipline
        kinds = [kind for kind in self.zones if map_data and kind in map_data.shapes]
        for kind, chooser in self.zones.items():
            chooser.setVisible(kind in kinds or (kind is None and bool(kinds)))
        self._zones_caption.setVisible(bool(kinds))
        if kinds:
            ours = self._filter, *self._console.board.position.disciplines
            likely = next((kind for kind in ours if kind and kind in kinds), kinds[0])
            self._show_zones(
                shown if self._are_zones_chosen and shown in (*kinds, None) else likely
            )

    def _choose_zones(self, discipline: str | None) -> None:
        self._are_zones_chosen = True
        self._show_zones(discipline)

    def _show_zones(self, discipline: str | None) -> None:
        for kind, chooser in self.zones.items():
            chooser.setChecked(kind == discipline)
        self.canvas.discipline = discipline
        self.canvas.update()

    def _catch_up_soon(self) -> None:
        if self.isVisible() and not self._later.isActive():
            self._later.start()

    def _show_calls(self) -> None:
        board, before = self._console.board, self._markers
        self._markers, self._unplaced = {}, []
        for call in (*board.pending(self._filter), *board.active(self._filter)):
            known, rank = before.get(call.id), board.rulebook.rank(call)
            if marker := known if known and known.call is call else marker_of(call, rank):
                self._markers[call.id] = marker
            else:
                self._unplaced.append(call)
        self.canvas.show_calls(list(self._markers.values()), self._console.selection.call_id)
        self.canvas.show_units(unit_markers(board, board.units_for(self._filter)))
        self.unplaced.setText(f"▲ {counted(len(self._unplaced), 'call')} not on the map ▾")
        self.unplaced.setVisible(bool(self._unplaced and self.canvas.map_data))
        self.pin_bar.show_selected()
        self._keep_following()
        self._show_count()

    def _show_count(self) -> None:
        """Accounts for every open call, so that an empty map is never taken for a quiet one."""
        away, placed = self.canvas.markers.out_of_view, len(self._markers)
        hidden = len(self._console.board.calls) - placed - len(self._unplaced)
        others = {"out of view": away, "filtered out": hidden}
        parts = [f"{counted(placed - away, 'call')} shown"]
        parts += (f"{number} {why}" for why, number in others.items() if number > 0)
        self.count.say(" · ".join(parts) if self.canvas.map_data else "")

    def _begin_following(self) -> None:
        self._followed = None
        self._keep_following()

    def _keep_following(self) -> None:
        """Goes to the selected call only if it is another or has moved, so as to allow dragging."""
        marker = self._markers.get(self._console.selection.call_id)
        was, self._followed = self._followed, (marker.call.id, marker.point) if marker else None
        if marker and self.follow.isChecked() and was != self._followed:
            self.canvas.go_to(marker.point)

    def _on_click(self, calls: list[Call], at: QPoint) -> None:
        if calls[1:]:
            pop_up(self, at, partial(self._list, calls))
        else:
            self._select(calls[0].id)

    def _list(self, calls: Sequence[Call], menu: Menu) -> None:
        for call in calls:
            text = f"{call.short_number} {call.priority_tag} {call.card.summary}"
            menu.item(text, partial(self._select, call.id))

    def _select(self, call_id: str) -> None:
        """Selects a call without going to it, so that the map stays still under the pointer."""
        if marker := self._markers.get(call_id):
            self._followed = call_id, marker.point
        self._console.selection.select(call_id)
        self._show_calls()

    def _step(self, direction: int) -> None:
        ids, selected = list(self._markers), self._console.selection.call_id
        if ids:
            place = ids.index(selected) + direction if selected in ids else min(direction, 0)
            self._select(call_id := ids[place % len(ids)])
            self.canvas.go_to(self._markers[call_id].point)

    def _remove_pin(self) -> None:
        if self.pin_bar.isAncestorOf(self.focusWidget()):
            self.canvas.setFocus()
        self.canvas.drop_pin(None)
