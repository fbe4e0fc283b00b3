"""Runs operations for the widgets, and holds the objects whose signals they follow."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, Signal

from cadfallback.dispatch.context import Context, Outcome
from cadfallback.errors import Problem
from cadfallback.session.session import Session
from sync.backup.service import BackupService, BackupStatus
from sync.positions.sharing import Sharing
from ui.desktop.console.live_board import STALE, LiveBoard
from ui.desktop.console.navigation import Navigation
from ui.desktop.console.prompts import Prompts, Question

Operation = Callable[[Context], Outcome]


class Console:
    def __init__(
        self, session: Session, drill: bool, sharing: Sharing | None, parent: QObject
    ) -> None:
        self.session = session
        self.context = session.context(drill)
        self.live = LiveBoard(self.context, sharing, parent)
        self.board, self.peers = self.live.board, self.live.peers
        self.selection = CallSelection(parent)
        self.unit_selection = UnitSelection(parent)
        self.prompts = Prompts(parent)
        self.navigation = Navigation(parent)
        self.backups = Backups(parent)

    def carry_out(self, operation: Operation) -> Outcome:
        """Runs an operation, selects its call and shows its receipt. It raises any failure."""
        with self.context.never_refused_as_busy(self.prompts.say_at_once):
            outcome = operation(self.context)
        if outcome.call is not None:
            self.selection.call_id = outcome.call.id
        self.live.catch_up()
        self.selection.select(self.selection.call_id)
        if outcome.is_answer and outcome.call is not None:
            self.navigation.call_requested.emit(outcome.call.id)
        if outcome.unit:
            self.unit_selection.select(outcome.unit)
        if outcome.is_answer and outcome.unit:
            self.navigation.unit_requested.emit()
        warning = f"{outcome.warning} {STALE if self.live.stale else ''}".strip()
        text = f"✓ {outcome.text}. {warning}" if warning else f"✓ {outcome.text}"
        if outcome.danger:
            # It comes first, since what does not fit is cut from the middle.
            text = f"▲ {outcome.danger} {text}"
        if outcome.is_answer:
            self.prompts.say(outcome.text)
        else:
            self.prompts.say(text, "warning" if warning or outcome.danger else "good")
        return outcome

    def attempt(self, operation: Operation) -> bool:
        """Runs an operation, shows its receipt or its failure, and returns whether it succeeded."""
        try:
            self.carry_out(operation)
        except Problem as problem:
            self.prompts.complain(problem)
            return False
        return True

    def ask(
        self,
        prompt: str,
        verb: str,
        operation: Callable[[Context, str], Outcome],
        text: str | None = "",
        choices: Sequence[tuple[str, str]] = (),
    ) -> None:
        """Asks a question, and carries out the operation with its answer."""

        def answer(typed: str) -> None:
            self.carry_out(lambda context: operation(context, typed))

        self.prompts.ask(Question(prompt, verb, answer, text, choices))


class Backups(QObject):
    """The state of the automatic backups, for the parts of the window that show it."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.service: BackupService | None = None
        self.status = BackupStatus()

    def refresh(self) -> None:
        if self.service is not None and self.status != self.service.status:
            self.status = self.service.status
            self.changed.emit()


class CallSelection(QObject):
    """The selected call, which the lists, the detail, the map and the keys share."""

    changed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.call_id = ""

    def select(self, call_id: str) -> None:
        self.call_id = call_id
        self.changed.emit(call_id)


class UnitSelection(QObject):
    """The unit whose details and history are shown."""

    changed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.name = ""

    def select(self, name: str) -> None:
        self.name = name
        self.changed.emit(name)
