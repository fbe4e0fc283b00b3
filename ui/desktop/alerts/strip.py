"""One line above the board for what most needs doing. It is always there, so nothing jumps."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from typing import Final, NamedTuple, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame

from cadfallback.agency.hearing import unreached
from cadfallback.commands.interpreter import carry_out_remedy
from cadfallback.dispatch.alerts.calls import CARD_UNSENT, HOLD
from cadfallback.dispatch.board.board import MINE
from cadfallback.dispatch.conflicts.dispatches import UNIT_ON_TWO_CALLS
from cadfallback.dispatch.declarations.alert import Alert, Remedy, Severity
from cadfallback.dispatch.declarations.conflict import Conflict
from cadfallback.dispatch.delivery.receipts import Delivery, pass_on
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.log.completeness import BOARD_INCOMPLETE
from cadfallback.wording import listed, shortened
from sync.positions.status import SHUT_OUT
from ui.desktop.actions.call_actions import CallActions
from ui.desktop.actions.news_actions import list_news
from ui.desktop.alerts.watch import AlertWatch
from ui.desktop.console.conflict_watch import ConflictWatch
from ui.desktop.console.console import Console
from ui.desktop.widgets.containing import contained
from ui.desktop.widgets.controls import OneLine, button, fill, row, set_tone
from ui.desktop.widgets.menus import Menu, pop_up
from ui.desktop.widgets.theme import theme

_MOST_OF_A_KIND: Final = 5
_MOST_IN_A_BRANCH: Final = 20
_LONGEST_IN_A_MENU: Final = 110

_T = TypeVar("_T")

_ALARM: Final = "alarm"
_TONES: Final = {
    Severity.EMERGENCY: _ALARM,
    Severity.URGENT: "danger",
    Severity.DUE: "warning",
    Severity.NOTICE: "warning",
}


class _Notice(NamedTuple):
    text: str
    tone: str
    verb: str = ""
    action: Callable[[], object] = lambda: None
    represents: int = 1
    to_print: Call | None = None
    is_alert: bool = False
    others: Callable[[], Sequence["_Notice"]] = tuple
    """Makes the rest of those that it represents, unless they are alerts."""


def _first_of(items: Sequence[_T], make: Callable[[_T], _Notice]) -> list[_Notice]:
    """Makes a notice of the first item, which stands for the rest."""
    return [
        make(first)._replace(represents=len(items), others=lambda: list(map(make, items[1:])))
        for first in items[:1]
    ]


class _Line(QFrame):
    """The words and links of the strip. A panel's own window has another, with the same."""

    def __init__(self) -> None:
        super().__init__()
        self.text = OneLine("", "strong")
        self.handle = button("", look="link")
        self.print = button("Print it", look="link")
        self.more = button("", look="link")
        self.more.setToolTip("Shift+F9")
        self.links = self.print, self.more, self.handle
        fill(self, row(self.text, *self.links, grow=[self.text]), "box", (10, 0))
        self.setFixedHeight(theme().px(24))

    def show_notice(self, text: str, notice: _Notice, others: int) -> None:
        self.text.say(text, notice.tone or "quiet")
        set_tone(self, notice.tone)
        self.more.setText(f"{others} more ▾")
        self.more.setVisible(others > 0)
        self.handle.setText(f"F9 {notice.verb}")
        self.handle.setVisible(bool(notice.verb))
        self.print.setVisible(notice.to_print is not None)
        for link in self.links:
            set_tone(link, notice.tone if notice.tone == _ALARM else "")


class AlertStrip(_Line):
    call_requested = Signal(str)
    conflict_requested = Signal(str)
    print_requested = Signal(object)
    section_requested = Signal(str)
    """Carries the name of a section of Set-up."""
    roll_call_requested = Signal()
    units_requested = Signal()

    def __init__(self, console: Console, watch: ConflictWatch, alerts: AlertWatch) -> None:
        super().__init__()
        self._console = console
        self._watch = watch
        self._alerts = alerts
        self._notice = _Notice("", "")
        self._lines: list[_Line] = []
        self._add(self)
        console.live.after_paint.follow(console.live.changed, self._show)
        watch.changed.connect(self._show)
        alerts.changed.connect(self._show)
        console.peers.changed.connect(self._show)
        console.live.staleness_changed.connect(self._show)
        console.live.role_changed.connect(self._show)
        console.live.notes_read.connect(self._show)
        console.backups.changed.connect(self._show)
        with contained():
            self._show()

    def new_copy(self) -> _Line:
        """Makes a strip for another window, which says and does whatever this one does."""
        self._add(copy := _Line())
        copy.destroyed.connect(partial(self._lines.remove, copy))
        for link in copy.links:
            link.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        with contained():
            self._show()
        return copy

    def _add(self, line: _Line) -> None:
        self._lines.append(line)
        for link, action in zip(line.links, (self._print, self.list_all, self.act), strict=True):
            link.clicked.connect(action)

    def act(self) -> None:
        self._notice.action()

    def list_all(self) -> None:
        def build(menu: Menu) -> None:
            _offer_alerts(menu, self._console, self._alerts.alerts, self.call_requested.emit)
            for notice in (notice for notice in self._notices() if not notice.is_alert):
                _offer_some(menu, [notice, *notice.others()], _offer_notice)
            if menu.isEmpty():
                menu.remark("No alerts")

        self._pop_up(build)

    def _pop_up(self, build: Callable[[Menu], object]) -> Menu:
        """Opens a menu under the link that was clicked, or under the strip if a key was pressed."""
        line = next((line for line in self._lines if line.isActiveWindow()), self)
        link = next((one for one in line.links if one.underMouse()), line)
        return pop_up(line, link.mapToGlobal(link.rect().bottomLeft()), build)

    def _handle(self, alert: Alert) -> None:
        """Shows what the alert is about, and its remedies.

        It records nothing, since F9 may be pressed by habit.
        """
        was_ringing = self._alerts.tones.is_ringing(alert)
        if was_ringing:
            self._alerts.silence(alert)
        if alert.is_real and not was_ringing:
            self._console.navigation.real_board_requested.emit()
        elif alert.kind == CARD_UNSENT:
            self._console.navigation.card_requested.emit(alert.key)
        elif alert.section:
            _show_in_plans(self._console, alert)
        elif alert.calls and alert.kind != HOLD:
            self.call_requested.emit(alert.calls[0].id)
        if was_ringing:
            self._show()
        elif alert.remedies:
            menu = self._pop_up(lambda menu: _offer_remedies(menu, self._console, alert))
            menu.setActiveAction(menu.actions()[0])

    def _timers(self, *severities: Severity, real: bool = False) -> list[_Notice]:
        """Makes a notice of the first alert of these severities, which counts the rest."""
        ours = [alert for alert in self._alerts.alerts if alert.is_real == real]
        alerts = [alert for severity in severities for alert in ours if alert.severity is severity]
        if not alerts:
            return []
        first = next(filter(self._alerts.tones.is_ringing, alerts), alerts[0])
        also = [a for a in alerts if a.severity is Severity.EMERGENCY and a is not first]
        names = [name for alert in also for name in alert.units or ["a unit not named"]]
        text = self._with_reach(first) + (f" ALSO: {listed(names)}." if names else "")
        verb = "to handle" if first.remedies else "show it" if first.calls or first.section else ""
        verb = "turn to the card" if first.kind == CARD_UNSENT else verb
        verb = "go to the real board" if real else verb
        verb = "I have heard it" if self._alerts.tones.is_ringing(first) else verb
        handle = partial(self._handle, first)
        return [_Notice(text, _TONES[first.severity], verb, handle, len(alerts), None, True)]

    def _with_reach(self, alert: Alert) -> str:
        """Gives the alert's text. An emergency's says first which positions it has not reached."""
        if alert.severity is not Severity.EMERGENCY or alert.is_real:
            return alert.text
        console, peers = self._console, self._console.peers
        raised = console.board.rulebook.emergencies
        raisers = {one.position for one in raised if one.key == alert.key}
        others = (one.position for one in peers.neighbors if one.position.code not in raisers)
        whom = unreached(others, peers.status.heard, alert.since or 0, console.context.now())
        return alert.text.replace(":", f" HAS NOT REACHED {whom}:", 1) if whom else alert.text

    def _print(self) -> None:
        if self._notice.to_print is not None:
            self.print_requested.emit(self._notice.to_print)

    def _show(self) -> None:
        notices = self._notices()
        self._notice = notice = notices[0] if notices else _Notice("No alerts.", "")
        is_real = not self._console.context.drill or any(a.is_real for a in self._alerts.alerts)
        drill = "" if is_real else "DRILL, not real calls.  "
        text = f"{drill}{'▲ ' if notices else ''}{notice.text}"
        # Beside a call that has reached nobody, a count would be taken for more of them.
        counted = notices if notice.to_print is None else [notice]
        others = sum(each.represents for each in counted) - 1
        for line in self._lines:
            line.show_notice(text, notice, others)

    def _notices(self) -> list[_Notice]:
        """Lists the notices, most pressing first.

        It ignores the board's filter: a priority 1 is everybody's business.
        """
        board, notices = self._console.board, self._timers(Severity.EMERGENCY) + self._unreached()
        # A real call that has its units stays in the band, and leaves the strip to the drill.
        notices[:0] = self._timers(Severity.EMERGENCY, Severity.URGENT, real=True)
        if self._console.live.stale:
            return [_Notice(self._console.live.stale, "danger")]
        if self._console.peers.status.is_shut_out:
            notices.append(_Notice(SHUT_OUT, "danger"))
        notices += self._timers(Severity.URGENT)
        notices += self._conflicts([c for c in self._watch.conflicts if c.bears_on_board])
        notices += self._unread()
        notices += [_Notice(f, "danger") for f in (self._alerts.fault, self._watch.fault) if f]
        notices += self._timers(Severity.DUE, real=True) + self._sharing() + self._backups()
        notices += self._timers(Severity.DUE)
        if self._console.context.journal.unread_count:
            text = "Some records are from a newer version and are not shown. Update this position."
            notices.append(_Notice(text, "warning"))
        notices += self._roster()
        notices += _first_of(board.lacking_disposition(), self._to_close)
        notices += self._timers(Severity.NOTICE)
        return notices + self._conflicts([c for c in self._watch.conflicts if not c.bears_on_board])

    def _unread(self) -> list[_Notice]:
        """Quotes an unread note that may be for a unit on its way.

        Any note counts, since no list of words knows every danger.
        """
        console, board = self._console, self._console.board
        if not console.live.is_dispatching:
            return []
        calls = (call for call in board.active(MINE) if call.has_units and not call.unacknowledged)
        return _first_of(list(filter(console.live.read_notes.unread, calls)), self._unread_on)

    def _unread_on(self, call: Call) -> _Notice:
        ids = self._console.live.read_notes.unread(call)
        # After a merge the last only names the caller, and the one before has what they said.
        last = [" ".join(note.text.split()) for note in call.notes if note.id in ids[-2:]]
        words = " ".join(f"“{shortened(text, 200 // len(last))}”" for text in last)
        text = f"{call.short_number} has {'unread notes' if ids[1:] else 'an unread note'}: {words}"
        show = partial(self.call_requested.emit, call.id)
        return _Notice(text, "warning", "read it", show)

    def _to_close(self, call: Call) -> _Notice:
        text = f"{call.short_number} needs a disposition to close."
        return _Notice(text, "warning", "close it", partial(self._offer_to_close, call))

    def _roster(self) -> list[_Notice]:
        """Tells a dispatcher that there are no units, or that some have no known status."""
        board = self._console.board
        if not self._console.live.is_dispatching:
            return []
        if not board.units:
            text = "There are no units yet. Calls can still be taken."
            return [_Notice(text, "warning", "add units", self.units_requested.emit)]
        if unknown := [unit.status for unit in board.units.values()].count(UnitStatus.UNKNOWN):
            text = f"Status unknown for {unknown} of the units. They may be on calls that CAD took."
            return [_Notice(text, "warning", "roll call", self.roll_call_requested.emit)]
        return []

    def _unreached(self) -> list[_Notice]:
        return _first_of(self._console.peers.overdue, self._late)

    def _late(self, late: Delivery) -> _Notice:
        call = late.call
        what = f"A CHANGE TO {call.short_number}" if late.is_change else call.short_number
        whom = late.whom(late.unreached(self._console.board.position)).upper()
        text = f"{what} HAS REACHED NO {whom}. Pass it by voice or print it: {call.card.summary}"
        ask = partial(self._ask_if_passed, late)
        return _Notice(text, _ALARM, "I passed it on", ask, to_print=call)

    def _ask_if_passed(self, late: Delivery) -> None:
        """Asks before it ends the alarm for an unreached call, since F9 may be pressed by habit."""
        self.call_requested.emit(late.call.id)
        prompt = (
            f"Does a dispatcher have all of {late.call.short_number} now, by voice or on paper?"
        )
        self._console.ask(prompt, "Yes", lambda context, _: pass_on(context, late), None)

    def _sharing(self) -> list[_Notice]:
        status, notices = self._console.peers.status, []
        if status.trouble:
            show = partial(self.section_requested.emit, "Network")
            notices.append(_Notice(status.trouble, "warning", "network settings", show))
        if status.is_board_incomplete:
            text = (
                f"Catching up: the board is not complete. Up to {status.remaining:,} events to go."
            )
            notices.append(_Notice(text if status.remaining else BOARD_INCOMPLETE, "warning"))
        return notices

    def _backups(self) -> list[_Notice]:
        trouble, show = (
            self._console.backups.status.trouble,
            partial(self.section_requested.emit, "Backup"),
        )
        return [_Notice(trouble, "warning", "see Backup", show)] if trouble else []

    def _conflicts(self, conflicts: list[Conflict]) -> list[_Notice]:
        return _first_of(conflicts, self._conflict)

    def _conflict(self, one: Conflict) -> _Notice:
        tone = "danger" if one.kind == UNIT_ON_TWO_CALLS or one.is_pressing else "warning"
        show = partial(self.conflict_requested.emit, one.key)
        return _Notice(f"Conflict: {one.text}", tone, "resolve", show)

    def _offer_to_close(self, call: Call) -> None:
        self.call_requested.emit(call.id)
        self._pop_up(CallActions(self._console, call).build_close)


def _offer_remedies(menu: Menu, console: Console, alert: Alert) -> None:
    for remedy in alert.remedies:
        menu.item(remedy.label, partial(_apply, console, remedy), remedy.command.split()[0])
    for call in filter(None, (remedy.acknowledges for remedy in alert.remedies)):
        list_news(menu, call)


def _offer_alerts(
    menu: Menu, console: Console, alerts: Sequence[Alert], show_call: Callable[[str], object]
) -> None:
    """Lists a few of each kind, and the rest in a branch. An emergency's are never in one."""

    def offer(menu: Menu, alert: Alert) -> None:
        branch = menu.branch(alert.text, _LONGEST_IN_A_MENU)
        if alert.calls:
            branch.item("Show the call", partial(show_call, alert.calls[0].id))
        if alert.kind == CARD_UNSENT:
            branch.item(
                "Turn to the card", partial(console.navigation.card_requested.emit, alert.key)
            )
        if alert.is_real:
            branch.item("Go to the real board", console.navigation.real_board_requested.emit)
        if alert.section:
            branch.item("Show it in Plans", partial(_show_in_plans, console, alert))
        _offer_remedies(branch, console, alert)

    def is_of_emergency(alert: Alert) -> bool:
        is_for_help = any(call.id in console.board.helping for call in alert.calls)
        return alert.severity is Severity.EMERGENCY or is_for_help

    for _, group in groupby(alerts, key=lambda alert: alert.kind):
        same = sorted(group, key=is_of_emergency, reverse=True)
        _offer_some(menu, same, offer, max(_MOST_OF_A_KIND, sum(map(is_of_emergency, same))))
        menu.addSeparator()


def _offer_notice(menu: Menu, notice: _Notice) -> None:
    menu.item(notice.text.partition(". ")[0], notice.action, notice.verb)


def _offer_some(
    menu: Menu, items: Sequence[_T], offer: Callable[[Menu, _T], None], most: int = _MOST_OF_A_KIND
) -> None:
    """Offers the first few, and the rest in a branch that is filled when it is opened."""
    for item in items[:most]:
        offer(menu, item)
    if rest := items[most:]:
        branch = menu.branch(f"{len(rest)} more like it")

        def fill_once() -> None:
            if branch.isEmpty():
                _offer_some(branch, rest, offer, _MOST_IN_A_BRANCH)

        branch.aboutToShow.connect(fill_once)


def _show_in_plans(console: Console, alert: Alert) -> None:
    if alert.calls:
        console.selection.select(alert.calls[0].id)
    console.navigation.plans_requested.emit(alert.section)


def _apply(console: Console, remedy: Remedy) -> None:
    operation = partial(carry_out_remedy, remedy=remedy)
    if remedy.question:
        console.ask(remedy.question, "Record", operation)
    else:
        console.attempt(operation)
