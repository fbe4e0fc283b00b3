"""The band across a window that is on the drill records, or that should know of a drill."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Final, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from cadfallback.clock import HOUR_MS, MINUTE_MS
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.model.activation import activated_since
from cadfallback.drills import running
from cadfallback.drills.alerts import REAL_CALL_ALERT, REAL_OUTAGE_ALERT, calls_to_leave
from cadfallback.drills.doubts import doubted_calls, doubted_cards
from cadfallback.drills.drill import Drill, drills_of
from cadfallback.errors import Problem
from cadfallback.wording import counted
from ui.desktop.actions.outage_actions import DRILLS
from ui.desktop.alerts.watch import AlertWatch
from ui.desktop.console.console import Console
from ui.desktop.console.navigation import BoardSwitch
from ui.desktop.widgets.controls import OneLine, button, fill, row, set_tone
from ui.desktop.widgets.drill_mark import DRILL_MARK

REAL_CARD_KEY: Final = "Ctrl+R"
REAL_OUTAGE: Final = "Real outage: call everyone"

_ANNOUNCED_MS: Final = 2 * MINUTE_MS
_FORGOTTEN_MS: Final = 12 * HOUR_MS
_MOST_BUTTONS: Final = 3

_Offer = tuple[str, Callable[[], object]]


class _Content(NamedTuple):
    text: str = ""
    tone: str = ""
    offers: tuple[_Offer, ...] = ()


class DrillBand(QFrame):
    real_card_requested = Signal()

    def __init__(self, console: Console, alerts: AlertWatch) -> None:
        super().__init__()
        self._console, self._context, self._alerts = console, console.context, alerts
        self._content = _Content()
        self._drill: Drill | None = None
        self._is_outage = self._was_ended_here = False
        self._has_drill_update = True
        self._doubted_calls = self._doubted_cards = 0
        self._announced = {left.key for left in calls_to_leave(console.board.rulebook)}
        self.announcement = ""
        """Why the drill is over, if that came while this board was showing."""
        self._called_at = self._changed_at = console.live.now
        self.text = OneLine("", "strong")
        self.buttons = [button("", partial(self._press, n), "band") for n in range(_MOST_BUTTONS)]
        fill(self, row(self.text, *self.buttons, grow=[self.text]), "band", (12, 2))
        self.hide()
        console.live.changed.connect(self._on_update)
        console.live.ticked.connect(self._on_tick)
        console.navigation.real_board_requested.connect(self._go_to_real_board)
        alerts.changed.connect(self._show)
        self._follow_drill()

    def announce(self, announcement: str) -> None:
        self.announcement, self._called_at, self._was_ended_here = (
            announcement,
            self._console.live.now,
            False,
        )
        self._show()

    def _go_to_real_board(self) -> None:
        self._console.navigation.switch_requested.emit(BoardSwitch(False, self.announcement))

    def _on_update(self, update: BoardUpdate) -> None:
        self._has_drill_update |= update.drill
        self._changed_at = self._console.live.now
        if not update.lists:
            return
        self._follow_drill()
        for left in calls_to_leave(self._console.board.rulebook):
            if left.key not in self._announced:
                self._announced.add(left.key)
                self.announce(f"REAL OUTAGE, called by {left.by} at {left.position}.")
                self._console.navigation.tone_requested.emit()
        self._switch_if_due()

    def _on_tick(self) -> None:
        """Keeps the band current.

        It reads the drill's calls, so that no real command waits for that.
        """
        now = self._console.live.now
        if self._drill and not self._drill.is_on(now):
            self._has_drill_update = True
            self._follow_drill()
        if not self._context.drill and (self._has_drill_update or self._doubted_cards):
            with suppress(Problem):
                self._count_doubts()
        if (
            self.announcement
            and not self._context.drill
            and abs(now - self._called_at) > _ANNOUNCED_MS
        ):
            self.announce("")
        self._switch_if_due()

    def _switch_if_due(self) -> None:
        """Switches to the real board if the drill is over, or was left open and forgotten.

        The next real outage must not start on the drill records.
        """
        is_forgotten = self._console.live.now - self._changed_at > _FORGOTTEN_MS and not self._drill
        if self._context.drill and (
            is_forgotten or (self.announcement and not self._was_ended_here)
        ):
            self._console.navigation.switch_requested.emit(
                BoardSwitch(False, self.announcement, is_automatic=True)
            )

    def _follow_drill(self) -> None:
        """Notices a drill's start or end.

        If the store cannot be read, the strip says so, and the band stays as it was.
        """
        agency, was, now = self._context.agency, self._drill, self._console.live.now
        with suppress(Problem):
            drills = drills_of(agency)
            self._drill = next((drill for drill in drills if drill.is_on(now)), None)
            self._is_outage = activated_since(agency, False) is not None
            if self._drill and not was:
                self.announce("")
            elif was and not self._drill and self._context.drill:
                self.announce(f"The drill “{was.name}” is over.")
                where = (drill.named.ended_where for drill in drills if drill.key == was.key)
                self._was_ended_here = self._context.position_code in where
        self._show()

    def _count_doubts(self) -> None:
        context = self._context
        if self._has_drill_update and not self._drill:
            before, self._doubted_calls = self._doubted_calls, len(doubted_calls(context))
            if self._doubted_calls > before and self._is_outage:
                self._console.navigation.tone_requested.emit()
        self._has_drill_update, self._doubted_cards = False, len(doubted_cards(context))
        self._show()

    def _show(self) -> None:
        self._content = content = self._in_drill() if self._context.drill else self._on_real_board()
        self.text.say(content.text, "alarm")
        set_tone(self, content.tone)
        for place, made in enumerate(self.buttons):
            made.setText(content.offers[place][0] if content.offers[place:] else "")
            made.setVisible(bool(made.text()))
        self.setVisible(bool(content.text))

    def _in_drill(self) -> _Content:
        """Makes the band for the drill board.

        Its last two buttons never move, since someone may be about to click one.
        """
        card = f"This card is real  {REAL_CARD_KEY}", self.real_card_requested.emit
        always = card, (REAL_OUTAGE, self._leave)
        with_back = ("Go to the real board", self._go_to_real_board), *always
        kinds = [alert.kind for alert in self._alerts.alerts if alert.is_real]
        if count := kinds.count(REAL_CALL_ALERT):
            text = f"THIS IS THE DRILL BOARD. {counted(count, 'real call').upper()} OPEN"
            return _Content(text, "alarm", with_back)
        if REAL_OUTAGE_ALERT in kinds or (self._is_outage and self._drill):
            return _Content("THIS IS THE DRILL BOARD. A REAL OUTAGE IS RUNNING", "alarm", with_back)
        if self._drill:
            about = f"{self._drill.name}  ·  {self._drill.kind_text}"
            return _Content(f"{DRILL_MARK}  ·  {about}", "", always)
        about = "A real outage is running" if self._is_outage else self.announcement or "Practice"
        return _Content(f"{DRILL_MARK}  ·  {about}", "", with_back)

    def _on_real_board(self) -> _Content:
        to_drill = partial(self._console.navigation.switch_requested.emit, BoardSwitch(True))
        cards = f"Not sent, in the drill: {counted(self._doubted_cards, 'card')}."
        cards *= bool(self._doubted_cards)
        if self._drill and self._is_outage:
            text = f"This is the real board. Others may still be in the drill. {cards}"
            # The way back stays where Join was, since someone may be about to click there.
            offers = (REAL_OUTAGE, self._leave), ("Go to the drill", to_drill)
            return _Content(text, "quiet", offers)
        if self._drill:
            text = f"This is the real board. A drill is on: “{self._drill.name}”. {cards}"
            return _Content(text, "quiet", (("Join the drill", to_drill),))
        calls = f"{counted(self._doubted_calls, 'call')} typed in a drill may be real."
        review = partial(self._console.navigation.plans_requested.emit, DRILLS)
        parts: list[tuple[object, str, _Offer]] = [
            (
                self.announcement,
                f"{self.announcement} This is the real board.",
                ("OK", self._dismiss),
            ),
            (self._doubted_calls, calls, ("Review", review)),
            (self._doubted_cards, cards, ("Go to the drill records", to_drill)),
        ]
        text = " ".join(words for is_so, words, _ in parts if is_so)
        tone = (
            "alarm" if self._is_outage and (self.announcement or self._doubted_calls) else "quiet"
        )
        return _Content(text, tone, tuple(offer for is_so, _, offer in reversed(parts) if is_so))

    def _dismiss(self) -> None:
        self.announce("")

    def _leave(self) -> None:
        self._console.attempt(running.leave_for_real)

    def _press(self, place: int) -> None:
        self._content.offers[place][1]()
