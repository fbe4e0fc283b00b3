"""The one adapter between the core and the widgets: operations go in, and signals come out."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Final, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from cadfallback.agency.attachments import Attachment
from cadfallback.agency.entries import CallType, Disposition
from cadfallback.agency.people import Role
from cadfallback.clock import SECOND_MS
from cadfallback.dispatch.board.board import Board, BoardUpdate
from cadfallback.dispatch.board.read_notes import ReadNotes
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.errors import Problem
from cadfallback.session.session import Session
from sync.backup.service import BackupService, BackupStatus
from sync.positions.sharing import Sharing, steady_clock
from ui.desktop.console.peers import Peers
from ui.desktop.widgets.containing import contained
from ui.shared.faults import report_bug

_POLL_MS: Final = 100
_SLOW_MS: Final = 50
_FLOODED_POLL_MS: Final = 700
_STALE: Final = "The board is not up to date."

Operation = Callable[[Context], Outcome]


class Question(NamedTuple):
    """Something that an action still needs. It is asked above the command line, never modally."""

    prompt: str
    verb: str
    """What the button says."""
    answer: Callable[[str], object]
    """It may raise Problem, and the question then stays open with the text as typed."""
    text: str | None = ""
    """What the field starts with, or None for a question that only wants a yes."""
    choices: Sequence[tuple[str, str]] = ()


class BoardSwitch(NamedTuple):
    """A change between the real records and the drill's."""

    drill: bool
    call_up: str = ""
    """Why the drill is over. What is being typed then comes along, in case it is real."""
    is_unasked: bool = False
    """The operator has not asked for it, so it waits while it would lose any work."""
    has_real_card: bool = False
    call_id: str = ""
    """A call to select on arriving."""
    section: str = ""
    """A section of Plans to show on arriving."""


class Console(QObject):
    changed = Signal(BoardUpdate)
    staleness_changed = Signal()
    backups_changed = Signal()
    role_changed = Signal()
    """The operator now may dispatch, or no longer may."""
    notes_read = Signal()
    ticked = Signal()
    """Once a second."""
    told = Signal(str, str)
    """A receipt or a failure, with its tone."""
    selected = Signal(str)
    asked = Signal(Question)
    edit_wanted = Signal(str)
    card_wanted = Signal(str)
    """The id of an open card."""
    print_wanted = Signal(object)
    snapshot_wanted = Signal()
    tone_wanted = Signal()
    record_wanted = Signal(str)
    telephone_wanted = Signal(object)
    """A call, to be asked the questions for a telephone report."""
    plans_wanted = Signal(str)
    """A section of Plans."""
    tool_wanted = Signal(str)
    """One of a checklist's tools that is outside Plans."""
    crossing_wanted = Signal(BoardSwitch)
    real_board_wanted = Signal()
    feed_started = Signal(object)
    """A Feeder, for the window to keep going whichever page or records it shows."""
    setup_wanted = Signal(str)
    """A section of Set-up."""
    stopped = Signal()
    """The window is closing, or turning to the other records."""
    atlas_changed = Signal()
    """A street file has come or gone."""
    point_picked = Signal(object)
    """A LatLon, for the card that is open."""

    def __init__(
        self, session: Session, drill: bool, sharing: Sharing | None, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.session = session
        self.context = session.context(drill)
        self.board = Board(self.context)
        self.read_notes = ReadNotes(self.board)
        self.peers = Peers(self.context, self.board, sharing, self)
        self.backup_service: BackupService | None = None
        self.backups = BackupStatus()
        self.selected_id = ""
        self.stale = ""
        """Why the board could not be refreshed, for as long as it cannot."""
        self.now = self.context.now()
        self._second = self.now // SECOND_MS
        self.zone = session.agency.zone
        self._codes: dict[type, list[tuple[str, str]]] = {}
        self._street_files: list[Attachment] = []
        self.may_dispatch = True
        self._follow_role()
        self._follow_atlas()
        self._timer = QTimer(self, interval=_POLL_MS)
        self._rest_until = 0
        self._timer.timeout.connect(self.poll)
        self._timer.start()

    def codes(self, kind: type[CallType | Disposition]) -> list[tuple[str, str]]:
        """Each code with its description."""
        if kind not in self._codes:
            entries = self.session.agency.entries(kind)
            self._codes[kind] = [(e.key, getattr(e, "description", "")) for e in entries]
        return self._codes[kind]

    def carry_out(self, operation: Operation) -> Outcome:
        """Says so once it is durable, and selects its call. The caller shows any failure."""
        outcome = operation(self.context)
        if outcome.call is not None:
            self.selected_id = outcome.call.id
        self._catch_up()
        self.selected.emit(self.selected_id)
        warning = f"{outcome.warning} {_STALE if self.stale else ''}".strip()
        text = f"✓ {outcome.text}. {warning}" if warning else f"✓ {outcome.text}"
        if outcome.danger:
            # It comes first, since what does not fit is cut from the middle.
            text = f"▲ {outcome.danger} {text}"
        if outcome.is_answer:
            self.told.emit(outcome.text, "")
        else:
            self.told.emit(text, "warning" if warning or outcome.danger else "good")
        return outcome

    def attempt(self, operation: Operation) -> None:
        """The same, with a failure shown beside the command line."""
        try:
            self.carry_out(operation)
        except Problem as problem:
            self.complain(problem)

    def complain(self, problem: Problem | str) -> None:
        self.told.emit(f"✗ {problem}", "danger")

    def ask(
        self,
        prompt: str,
        verb: str,
        operation: Callable[[Context, str], Outcome],
        text: str | None = "",
        choices: Sequence[tuple[str, str]] = (),
    ) -> None:
        def answer(typed: str) -> None:
            self.carry_out(lambda context: operation(context, typed))

        self.asked.emit(Question(prompt, verb, answer, text, choices))

    def select(self, call_id: str) -> None:
        self.selected_id = call_id
        self.selected.emit(call_id)

    def poll(self) -> None:
        """While thousands of events are coming in, it leaves most of the time for typing."""
        if (began := steady_clock()) >= self._rest_until:
            self.refresh()
            is_flooded = self.peers.status.remaining or steady_clock() - began > _SLOW_MS
            self._rest_until = began + (_FLOODED_POLL_MS if is_flooded else 0)
        self.peers.look()

    def refresh(self) -> None:
        """Picks up what this window or any other process has committed, and keeps the time."""
        self._catch_up()
        self._follow_role()
        if self._second != self.now // SECOND_MS:
            self._second = self.now // SECOND_MS
            self._follow_atlas()
            with suppress(Problem):
                self.read_notes.save()
            self.ticked.emit()

    def _catch_up(self) -> None:
        """It never raises: after a commit, that would make a saved command look unsaved."""
        self.now, was_stale = self.context.now(), self.stale
        try:
            update = self._read_news()
            self.stale = ""
        except Problem as problem:
            update, self.stale = None, f"{_STALE} {problem}"
        except Exception as error:
            update = None
            self.stale = was_stale or f"{_STALE} {report_bug(self.session.folder, error)}"
        if update is not None:
            self.changed.emit(update)
        if self.stale != was_stale:
            self.staleness_changed.emit()

    def stop(self) -> None:
        self._timer.stop()
        self.stopped.emit()

    def _follow_role(self) -> None:
        with contained(), suppress(Problem):
            if self.session.agency.has_role(Role.DISPATCHER) != self.may_dispatch:
                self.may_dispatch = not self.may_dispatch
                self.peers.follow_role()
                self.role_changed.emit()

    def _follow_atlas(self) -> None:
        """Any lookup may have been the first to notice a file, so the list is compared."""
        with contained(), suppress(Problem):
            self.context.atlas.refresh()
        if self.context.atlas.files != self._street_files:
            self._street_files = self.context.atlas.files
            self.atlas_changed.emit()

    def _read_news(self) -> BoardUpdate | None:
        update = self.board.refresh()
        if update is not None and update.lists:
            self._codes.clear()
            self.zone = self.session.agency.zone
        if update is not None:
            self.peers.follow(update)
        return update
