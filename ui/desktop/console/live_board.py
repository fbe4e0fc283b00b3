"""Keeps the board up to date with the log and the clock, and signals what has changed."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Final

from PySide6.QtCore import QObject, QTimer, Signal

from cadfallback.agency.attachments import Attachment
from cadfallback.agency.entries import CallType, Disposition
from cadfallback.clock import SECOND_MS, steady_clock
from cadfallback.dispatch.board.board import Board, BoardUpdate
from cadfallback.dispatch.board.read_notes import ReadNotes
from cadfallback.dispatch.context import Context
from cadfallback.errors import Problem
from sync.positions.sharing import Sharing
from ui.desktop.console.after_paint import AfterPaint
from ui.desktop.console.peers import Peers
from ui.desktop.widgets.containing import contained
from ui.shared.faults import report_bug

_POLL_MS: Final = 100
_SLOW_MS: Final = 50
_FLOODED_POLL_MS: Final = 700
STALE: Final = "The board is not up to date."


class LiveBoard(QObject):
    changed = Signal(BoardUpdate)
    ticked = Signal()
    """It is emitted once a second."""
    staleness_changed = Signal()
    role_changed = Signal()
    """The operator now may dispatch, or no longer may."""
    notes_read = Signal()
    atlas_changed = Signal()
    """A street file has come or gone."""
    stopped = Signal()
    """The window is closing, or switching between the real records and the drill's."""

    def __init__(self, context: Context, sharing: Sharing | None, parent: QObject) -> None:
        super().__init__(parent)
        self.context = context
        self.board = Board(self.context)
        self.read_notes = ReadNotes(self.board)
        self.peers = Peers(self.context, self.board, sharing, self)
        self.after_paint = AfterPaint(self)
        self.stale = ""
        """Why the board could not be refreshed, for as long as it cannot."""
        self.now = self.context.now()
        self._second = self.now // SECOND_MS
        self.zone = context.agency.zone
        self._codes: dict[type, dict[str, str]] = {}
        self._street_files: list[Attachment] = []
        self.may_dispatch = True
        self._operator: str | None = None
        """Whose role that is. Only another operator, or a change to the lists, changes it."""
        self._follow_role()
        self._follow_atlas()
        self._timer = QTimer(self, interval=_POLL_MS)
        self._rest_until = 0
        self._timer.timeout.connect(self.poll)
        self._timer.start()

    @property
    def is_dispatching(self) -> bool:
        """Whether the operator dispatches here, by the role as last read: it reads no store."""
        return self.board.position.is_dispatching(has_dispatcher_role=self.may_dispatch)

    def codes(self, kind: type[CallType | Disposition]) -> list[tuple[str, str]]:
        """Lists each code with its description."""
        return list(self.descriptions(kind).items())

    def descriptions(self, kind: type[CallType | Disposition]) -> Mapping[str, str]:
        if kind not in self._codes:
            entries = self.context.agency.entries(kind)
            self._codes[kind] = {e.key: getattr(e, "description", "") for e in entries}
        return self._codes[kind]

    def poll(self) -> None:
        """Refreshes, but seldom while thousands of events come in, to leave time for typing."""
        if (began := steady_clock()) >= self._rest_until:
            self.refresh()
            is_flooded = self.peers.status.remaining or steady_clock() - began > _SLOW_MS
            self._rest_until = began + (_FLOODED_POLL_MS if is_flooded else 0)
        self.peers.refresh()

    def refresh(self) -> None:
        """Picks up what this window or any other process has committed, and keeps the time."""
        self.catch_up()
        if self._operator != self.context.agency.operator:
            self._follow_role()
        if self._second != self.now // SECOND_MS:
            self._second = self.now // SECOND_MS
            self._follow_atlas()
            with suppress(Problem):
                self.board.hazards.note_late()
                self.read_notes.save()
            self.ticked.emit()

    def catch_up(self) -> None:
        """Applies what has been committed.

        It never raises: after a commit, that would make a saved command look unsaved.
        """
        self.now, was_stale = self.context.now(), self.stale
        try:
            update = self._read_update()
            self.stale = ""
        except Problem as problem:
            update, self.stale = None, f"{STALE} {problem}"
        except Exception as error:
            update = None
            self.stale = was_stale or f"{STALE} {report_bug(self.context.folder, error)}"
        if update is not None:
            self.changed.emit(update)
            if update.lists:
                self._follow_role()
        if self.stale != was_stale:
            self.staleness_changed.emit()

    def stop(self) -> None:
        self._timer.stop()
        self.after_paint.stop()
        self.stopped.emit()

    def _follow_role(self) -> None:
        with contained(), suppress(Problem):
            self._operator = None
            may_dispatch = self.board.may_dispatch
            self._operator = self.context.agency.operator
            if may_dispatch != self.may_dispatch:
                self.may_dispatch = not self.may_dispatch
                self.peers.follow_role()
                self.role_changed.emit()

    def _follow_atlas(self) -> None:
        """Signals a change of street files.

        It compares the list, since any lookup may have been the first to notice a file.
        """
        with contained(), suppress(Problem):
            self.context.atlas.refresh()
        if self.context.atlas.files != self._street_files:
            self._street_files = self.context.atlas.files
            self.atlas_changed.emit()

    def _read_update(self) -> BoardUpdate | None:
        update = self.board.refresh()
        if update is not None and update.lists:
            self._codes.clear()
            self.zone = self.context.agency.zone
        if update is not None:
            self.peers.follow(update)
        return update
