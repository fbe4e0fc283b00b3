"""One call at a time, in a narrow window that stays on top beside CAD."""

from collections.abc import Callable
from contextlib import suppress
from typing import Final

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QStackedWidget, QWidget

from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call
from cadfallback.errors import Problem
from cadfallback.handback import handover
from cadfallback.handback.records import Handover
from cadfallback.wording import counted
from sync.cad.handback import catch_up
from sync.cad.handback.catch_up import fields_to_key
from sync.positions.status import LinkState
from ui.desktop.console.view_watch import ViewWatch
from ui.desktop.pages.dispatch.board.unit_list import UnitList
from ui.desktop.pages.handback.clipboard import Clipboard
from ui.desktop.pages.handback.field_list import FieldList
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.widgets.controls import (
    CheckBox,
    Label,
    MessageLabel,
    OneLine,
    button,
    column,
    fill,
    line_edit,
    row,
)
from ui.desktop.widgets.drill_mark import drill_marks
from ui.desktop.widgets.passage import Paragraph
from ui.desktop.widgets.theme import apply_stylesheet, theme

_HOW: Final = "Space copies the next field, and Up the one before. Tab skips to CAD's number."
_ALL_KEYED: Final = "Nothing is left to key. Next, reconcile, and then close the outage."


class KeyingWindow(QWidget):
    def __init__(self, hand_back: HandBack, owner: QWidget) -> None:
        # With a parent, it would be minimized along with the board.
        super().__init__(None, Qt.WindowType.Window | Qt.WindowType.WindowStaysOnTopHint)
        self._hand_back, self._console = hand_back, hand_back.console
        self.call: Call | None = None
        """The call as it was when shown. Any later change returns it to the queue."""
        self._skipped: set[str] = set()
        self._handed_as: Handover | None = None
        self._is_waiving = False
        self.clipboard = Clipboard(self)
        self._view_watch = ViewWatch(self._console.live, self)
        self.left, self.title = OneLine("", "quiet"), Label("", "number")
        self.summary, self.warning, self.message = Paragraph("strong"), MessageLabel(), Paragraph()
        self.fields, self.units = FieldList(), UnitList(self._console.live)
        self.number = line_edit("CAD number")
        self.closes = CheckBox("CAD has it now: close it here (Shift+Enter)")
        self.record_button = button("Record", self._record, "primary")
        self._lay_out()
        self._connect(owner)
        self.setWindowTitle("Catch-up" + (" – DRILL" if self._console.context.drill else ""))
        room = owner.screen().availableGeometry()
        width, height = theme().px(390), min(room.height() - 70, theme().px(760))
        self.setGeometry(room.right() - width - 8, room.top() + 32, width, height)
        apply_stylesheet(self)

    def _lay_out(self) -> None:
        self._units_link = button("Units now", self._toggle_units, "link")
        self._units_link.setCheckable(True)
        self._middle = QStackedWidget()
        self._middle.addWidget(self.fields)
        self._middle.addWidget(self.units)
        self._waive = button("Waive…", self._toggle_waiving)
        self._copy = button("Copy next", self.fields.copy_next)
        self._controls = fill(
            QWidget(),
            column(
                self.closes,
                row(self.number, self.record_button, grow=[self.number]),
                row(self._copy, None, button("Skip", self._skip), self._waive),
            ),
        )
        page = column(
            *drill_marks(self._console.context.drill),
            *(row(self.left, self._units_link, grow=[self.left]), self.title, self.summary),
            *(self.warning, self._middle, self.message, self._controls),
            grow=[self._middle],
        )
        fill(self, page, margins=(10, 8))
        QWidget.setTabOrder(self.fields, self.number)

    def _connect(self, owner: QWidget) -> None:
        self.fields.copied.connect(self.clipboard.copy)
        self.fields.finished.connect(self._ask_for_number)
        self.number.returnPressed.connect(self._record)
        for keys in ("Shift+Return", "Shift+Enter"):
            QShortcut(QKeySequence(keys), self, self._record_and_close, autoRepeat=False)
        self._hand_back.changed.connect(self._follow)
        self._console.peers.changed.connect(self._follow)
        self._console.live.stopped.connect(self.close)
        owner.destroyed.connect(self.deleteLater)

    def begin(self, call_id: str = "") -> None:
        """Shows this call, whoever has it. With none, it goes on where the operator left off."""
        self._skipped.clear()
        self.show()
        self.raise_()
        self.activateWindow()
        if call_id or self.call is None:
            self.message.say(_HOW, "quiet")
            self._move_on(call_id)

    def closeEvent(self, event: QCloseEvent) -> None:
        with suppress(Problem):
            self._release_call()

    def _release_call(self) -> None:
        call, self.call = self.call, None
        self.clipboard.clear()
        if call is not None:
            catch_up.release_claim(self._console.context, call.id)

    def _move_on(self, call_id: str = "") -> None:
        context, ledger = self._console.context, self._hand_back.ledger
        try:
            self._release_call()
            if call_id:
                self.call = catch_up.claim_call(context, call_id)
            elif ledger is not None:
                self.call = catch_up.claim_next(context, ledger, self._skipped)
        except Problem as problem:
            self.message.say(str(problem), "danger")
        self._show_call()
        self._hand_back.refresh()

    def _show_call(self) -> None:
        context, call = self._console.context, self.call
        self._handed_as = before = handover.handover_of(context, call.id) if call else None
        self._view_watch.show_call(call)
        self.fields.show_fields(fields_to_key(context, call) if call else ())
        self.number.setText(before.cad_number if before else "")
        self._set_waiving(False)
        self._controls.setVisible(call is not None)
        self.closes.setChecked(False)
        self.closes.setVisible(call is not None and call.is_open)
        if call is not None:
            since = "in doubt" if before and before.doubt else "changed since"
            state = since if before and before.cad_number else call.status
            self.title.say(f"{call.number} · {state}", "warning" if call.is_open or before else "")
            self.summary.say(call.card.summary[:200])
            self.fields.setFocus()

    def _follow(self) -> None:
        ledger, context, call = self._hand_back.ledger, self._console.context, self.call
        if not self.isVisible() or ledger is None:
            return
        queue = ledger.queue()
        self.left.say(
            f"{len(queue):,} left, {sum(entry.is_open for entry in queue):,} of them open"
        )
        self.units.show_units(list(self._console.board.units.values()))
        if call is None:
            self._wait(len(queue))
            return
        taken, now = self._taken(call), context.calls.get(context.drill, call.id)
        if taken and not self.fields.has_begun and not self.number.isModified():
            self.message.say(f"{taken} This is the next.", "warning")
            self._skipped.add(call.id)
            self._move_on()
            return
        # The fields stay as they are: someone may be keying them by eye, with nothing copied.
        has_changed = now is not None and handover.content_for_cad(now) != handover.content_for_cad(
            call
        )
        changed = "It has changed meanwhile, and will come back with the change." * has_changed
        doubt = self._handed_as.doubt if self._handed_as else ""
        look = doubt and f"▲ {doubt}. Look for it in CAD before you key it again."
        stop = taken and f"▲ {taken} Stop, and skip it."
        self.warning.say(stop or look or changed or self._out_of_contact_warning(), "warning")

    def _wait(self, left: int) -> None:
        """Shows any call that has come back or been released, without waiting for a key press."""
        ledger, context = self._hand_back.ledger, self._console.context
        ids = (
            (e.call_id for e in ledger.queue() if e.call_id not in self._skipped) if ledger else ()
        )
        if any(not catch_up.rival_claim(context, call_id) for call_id in ids):
            with suppress(Problem):
                self.call = catch_up.claim_next(context, ledger, self._skipped) if ledger else None
                self._show_call()
        if self.call is None:
            others = f"{counted(left, 'call')} skipped here, or being keyed by others."
            self.title.say("Nothing for you" if left else "✓ All done", "" if left else "good")
            self.summary.say(others if left else _ALL_KEYED)
            self.warning.say("")

    def _taken(self, call: Call) -> str:
        """Says who else has the call or has finished it, or gives a blank."""
        context = self._console.context
        if (done := handover.handover_of(context, call.id)) not in (None, self._handed_as):
            assert done is not None
            return f"{done.by} has just {done.way} {call.short_number}."
        rival = catch_up.rival_claim(context, call.id)
        return f"{rival.holder} is keying {call.short_number}." if rival else ""

    def _out_of_contact_warning(self) -> str:
        neighbors = self._console.peers.neighbors
        codes = [each.position.code for each in neighbors if each.link is not LinkState.LIVE]
        unheard = (
            f"Not in touch with {', '.join(codes)}. Anyone keying there may take this call too."
        )
        return unheard if codes else ""

    def _ask_for_number(self) -> None:
        self.clipboard.clear()
        self.number.setFocus()
        self.number.selectAll()

    def _record(self) -> None:
        self._finish(self._record_waiver if self._is_waiving else self._record_number)

    def _record_number(self, context: Context, call: Call) -> Outcome:
        typed, close = self.number.text(), self.closes.isChecked()
        return handover.record_in_cad(context, call, typed, close=close, shown=self._handed_as)

    def _record_waiver(self, context: Context, call: Call) -> Outcome:
        handover.refuse_if_in_cad(context, call, self._handed_as)
        return handover.waive(context, call, self.number.text())

    def _record_and_close(self) -> None:
        was_checked, call = self.closes.isChecked(), self.call
        self.closes.setChecked(True)
        self._record()
        if self.call and call and self.call.id == call.id:
            # It was refused, and Enter alone must not try to close it again.
            self.closes.setChecked(was_checked)

    def _finish(self, operation: Callable[[Context, Call], Outcome]) -> None:
        if (call := self.call) is None:
            return
        context = self._console.context
        try:
            with context.act():
                outcome = operation(context, call)
                catch_up.release_claim(context, call.id)
        except Problem as problem:
            self.message.say(f"✗ {problem}", "danger")
            return
        self.message.say(
            f"✓ {outcome.text}. {outcome.warning}", "warning" if outcome.warning else "good"
        )
        self._hand_back.refresh()
        self._move_on()

    def _skip(self) -> None:
        if self.call is not None:
            self._skipped.add(self.call.id)
            self.message.say(f"Skipped {self.call.short_number}. It stays in the queue.", "quiet")
            self._move_on()

    def _toggle_waiving(self) -> None:
        self._set_waiving(not self._is_waiving)
        self.number.clear()
        self.number.setFocus()

    def _set_waiving(self, is_waiving: bool) -> None:
        self._is_waiving = is_waiving
        name = "Why it will not be entered" if is_waiving else "The number that CAD gave it"
        self.number.setPlaceholderText(name)
        self.number.setAccessibleName(name)
        self.record_button.setText("Waive" if is_waiving else "Record")
        self._waive.setText("Do not waive" if is_waiving else "Waive…")

    def _toggle_units(self) -> None:
        self._middle.setCurrentWidget(self.units if self._units_link.isChecked() else self.fields)
