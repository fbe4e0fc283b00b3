"""The four groups of a reconciliation, and settling the calls that need review."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Final

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QHeaderView, QTabBar, QTableWidget, QTableWidgetItem

from cadfallback.clock import minute_text
from cadfallback.dispatch.model.call import Call
from cadfallback.errors import Problem
from cadfallback.wording import capitalized, shortened
from sync.cad.handback.ledger import HandbackState
from sync.cad.reconcile import recording
from sync.cad.reconcile.export import name_of
from sync.cad.reconcile.findings import (
    CallFinding,
    ComparedField,
    FieldAgreement,
    Group,
    MatchCandidate,
    Reconciliation,
    one_side,
    side_by_side,
)
from sync.cad.sources.calls import SourceCall
from ui.desktop.console.console import Operation
from ui.desktop.console.view_watch import ViewWatch
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.answer_button import AnswerButton
from ui.desktop.widgets.controls import DropDown, OneLine, column, fill, row, styled
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.passage import Paragraph, breakable
from ui.desktop.widgets.theme import theme

_LEGEND: Final = "= same  ·  ≈ close  ·  ≠ different"
_HEADINGS: Final = ("", "Ours", "", "CAD's")
_LONGEST_CELL: Final = 1500

_GROUPS: Final = list(Group)
_KEYS: Final = {
    Group.MATCHED: "Delete unmatches the call.",
    Group.REVIEW: "Enter accepts  ·  Delete says none is it  ·  ← → show other candidates",
    Group.MISSING: "These stay in the catch-up queue until they are keyed or waived.",
    Group.CAD_ONLY: "CAD has these, and no call of ours is like them.",
}
_STATE_TEXTS: Final = {
    HandbackState.WAITING: "Ours is in the catch-up queue.",
    HandbackState.CHANGED: "A later change to it is in the catch-up queue.",
    HandbackState.DOUBTED: "Ours is back in the catch-up queue.",
    HandbackState.ENTERED: "It is on record as entered.",
    HandbackState.MATCHED: "It is on record as matched.",
    HandbackState.WAIVED: "It is on record as waived.",
    HandbackState.NEEDLESS: "CAD no longer needs it.",
}
_EMPTY: Final = {
    Group.MATCHED: "No call is matched.",
    Group.REVIEW: "✓ Nothing needs review.",
    Group.MISSING: "✓ No call is missing from CAD.",
    Group.CAD_ONLY: "CAD has no other call from this time.",
}


class FindingsView(Section):
    settled = Signal()
    """A call has moved to another group."""

    def __init__(self, hand_back: HandBack) -> None:
        super().__init__(hand_back.console)
        self._hand_back = hand_back
        self.found = Reconciliation((), (), (), 0, ())
        self._items: Sequence[CallFinding | SourceCall] = ()
        self.tabs = QTabBar(expanding=False, drawBase=False)
        self.tabs.setAccessibleName("Groups")
        for _ in _GROUPS:
            self.tabs.addTab("")
        self.grid = Grid("Calls of the group")
        self.grid.setSelectionMode(Grid.SelectionMode.SingleSelection)
        self.grid.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.reason, self._keys = Paragraph("strong"), OneLine("", "quiet")
        self.candidates, self.comparison = DropDown("Candidate"), SideBySide()
        self._view_watch = ViewWatch(self._console.live, self)
        self._legend = OneLine(_LEGEND, "quiet")
        self.accept = styled(AnswerButton(self._accept), "primary")
        self.reject = AnswerButton(self._reject)
        self.unmatch = AnswerButton(self._unmatch)
        answers = row(self._legend, self.accept, self.reject, self.unmatch, grow=[self._legend])
        left = column(self.grid, self._keys, grow=[self.grid])
        right = column(
            self.reason, self.candidates, self.comparison, answers, grow=[self.comparison]
        )
        body = row(left, right, spacing=12, grow=[left, right])
        fill(self, column(self.tabs, body, grow=[body]))
        self.tabs.currentChanged.connect(lambda _: self._show_group(0))
        self.grid.selectionModel().selectionChanged.connect(self._show_chosen)
        self.candidates.currentIndexChanged.connect(self._compare)
        hand_back.changed.connect(self._explain)
        self._bind("Return Enter", self._accept)
        self._bind(
            "Del", lambda: self._unmatch() if self.group is Group.MATCHED else self._reject()
        )
        self._bind("Left", partial(self._turn, -1))
        self._bind("Right", partial(self._turn, 1))

    @property
    def group(self) -> Group:
        return _GROUPS[self.tabs.currentIndex()]

    def show_found(self, found: Reconciliation) -> None:
        """Shows a reconciliation, at the first group that needs attention."""
        self.found, counts = found, found.counts
        first = next((one for one in (Group.REVIEW, Group.MISSING) if counts[one]), Group.MATCHED)
        self.tabs.setCurrentIndex(_GROUPS.index(first))
        self._show_group(0)

    def _load(self) -> None:
        """Draws the comparison again, since the theme may have changed while it was out of view."""
        self._compare()

    @property
    def _chosen(self) -> CallFinding | SourceCall | None:
        return next((self._items[place] for place in self.grid.chosen_rows), None)

    @property
    def _candidate(self) -> MatchCandidate | None:
        chosen, place = self._chosen, self.candidates.currentIndex()
        offered = chosen.candidates if isinstance(chosen, CallFinding) else ()
        return offered[place] if 0 <= place < len(offered) else None

    def _bind(self, keys: str, action: Callable[[], None]) -> None:
        for key in keys.split():
            shortcut = QShortcut(QKeySequence(key), self.grid, autoRepeat=False)
            shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)
            shortcut.activated.connect(action)

    def _show_group(self, place: int) -> None:
        for tab, (group, count) in enumerate(self.found.counts.items()):
            self.tabs.setTabText(tab, f"{capitalized(group)}  {count:,}")
        group = self.group
        self.grid.clearSelection()
        self._items = self.found.cad_only if group is Group.CAD_ONLY else self.found.of(group)
        numbers = "CAD number" if group is Group.CAD_ONLY else "Call"
        self.grid.show_texts(
            (numbers, "Received", "What and where"), list(map(self._row, self._items))
        )
        self.grid.selectRow(min(place, len(self._items) - 1))
        self._keys.say(_KEYS[group])
        self._show_chosen()

    def _row(self, item: CallFinding | SourceCall) -> Sequence[str]:
        call: Call | SourceCall = item.call if isinstance(item, CallFinding) else item
        number = call.number if isinstance(call, Call) else name_of(call)
        differs = (
            isinstance(item, CallFinding)
            and item.group is Group.MATCHED
            and item.candidates[0].differs
        )
        at = call.known_received_at if isinstance(call, Call) else call.received_at
        received = minute_text(at, self._console.live.zone)
        return f"{number}  ≠" if differs else number, received, call.card.summary

    def _show_chosen(self) -> None:
        chosen, is_review = self._chosen, self.group is Group.REVIEW
        offered = chosen.candidates if isinstance(chosen, CallFinding) else ()
        self.candidates.clear()
        self.candidates.addItems(
            [
                f"Candidate {turn} of {len(offered)}: {name_of(one.row)}"
                for turn, one in enumerate(offered, 1)
            ]
        )
        self.candidates.setVisible(len(offered) > 1)
        rejecting = "None is it" if offered else "Return to the queue"
        self.accept.offer("This is it" if is_review and offered else "")
        self.reject.offer(rejecting if is_review and chosen else "")
        self.unmatch.offer("Unmatch" if self.group is Group.MATCHED and chosen else "")
        self._legend.say(_LEGEND if offered else "")
        self._compare()

    def _compare(self) -> None:
        chosen, candidate, zone = self._chosen, self._candidate, self._console.live.zone
        self._view_watch.show_call(chosen.call if isinstance(chosen, CallFinding) else None)
        if not isinstance(chosen, CallFinding):
            self.comparison.show_lines(() if chosen is None else one_side(chosen, zone))
        elif candidate is None:
            self.comparison.show_lines(one_side(chosen.call, zone))
        else:
            self.comparison.show_lines(side_by_side(chosen.call, candidate, zone))
        self._explain()

    def _explain(self) -> None:
        chosen, ledger = self._chosen, self._hand_back.ledger
        if chosen is None:
            self.reason.say("" if self._items else _EMPTY[self.group])
        elif isinstance(chosen, CallFinding):
            entry = ledger.entries.get(chosen.call.id) if ledger else None
            state = "" if entry is None else f" {_STATE_TEXTS[entry.state]}"
            self.reason.say(f"{chosen.reason}.{state}")
        else:
            self.reason.say(f"Row {chosen.row:,} of the file.")

    def _turn(self, step: int) -> None:
        if count := self.candidates.count():
            self.candidates.setCurrentIndex((self.candidates.currentIndex() + step) % count)

    def _accept(self) -> None:
        chosen, candidate = self._chosen, self._candidate
        if self.group is Group.REVIEW and isinstance(chosen, CallFinding) and candidate:
            self._settle(
                lambda context: recording.accept(
                    context, chosen, candidate, self.found.of(Group.REVIEW)
                ),
                lambda: self.found.accept(chosen.call.id, candidate),
            )

    def _reject(self) -> None:
        self._withdraw(Group.REVIEW, self.found.reject)

    def _unmatch(self) -> None:
        self._withdraw(Group.MATCHED, self.found.unmatch)

    def _withdraw(self, group: Group, move: Callable[[str], None]) -> None:
        if self.group is group and isinstance(chosen := self._chosen, CallFinding):
            self._settle(
                lambda context: recording.withdraw(context, chosen), lambda: move(chosen.call.id)
            )

    def _settle(self, operation: Operation, move: Callable[[], None]) -> None:
        """Records a decision, and moves the call to its new group only once that is stored."""
        place = self.grid.chosen_rows[0]
        try:
            self._console.carry_out(operation)
        except Problem as problem:
            self._console.prompts.complain(problem)
            return
        move()
        self._show_group(place)
        self.settled.emit()


class SideBySide(QTableWidget):
    """Shows our call beside CAD's, with the fields that differ marked."""

    def __init__(self) -> None:
        super().__init__(0, len(_HEADINGS))
        self.lines: list[ComparedField] = []
        self.setAccessibleName("Our call beside CAD's")
        self.setHorizontalHeaderLabels(_HEADINGS)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setVerticalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(theme().px(24))
        header, modes = self.horizontalHeader(), QHeaderView.ResizeMode
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setHighlightSections(False)
        for place, heading in enumerate(_HEADINGS):
            header.setSectionResizeMode(place, modes.Stretch if heading else modes.ResizeToContents)

    def show_lines(self, lines: Iterable[ComparedField]) -> None:
        self.lines, colors = list(lines), theme().colors
        self.setRowCount(len(self.lines))
        for place, line in enumerate(self.lines):
            for cell, text in enumerate(line):
                item = QTableWidgetItem(breakable(shortened(text, _LONGEST_CELL)))
                if line.verdict is FieldAgreement.DIFFERENT:
                    item.setForeground(QColor(colors.warning))
                    item.setBackground(QColor(colors.warning_ground))
                elif not _HEADINGS[cell]:
                    item.setForeground(QColor(colors.quiet))
                self.setItem(place, cell, item)
        self.resizeRowsToContents()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resizeRowsToContents()
