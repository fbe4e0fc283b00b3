"""Which position has been dispatching each discipline, whatever the positions' jobs say."""

from typing import Final

from cadfallback.agency.agency import Audited
from cadfallback.agency.people import Job, Position, Role
from cadfallback.clock import HOUR_MS
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.delivery.territory import ANYONE
from cadfallback.dispatch.model.changes import CALL, UnitSent
from cadfallback.log.event import Event, log_order
from cadfallback.log.identity import position_of

_MOST_EVENTS_READ: Final = 600
_SHIFT_MS: Final = 12 * HOUR_MS
# The audit's stored words. Someone at a terminal does not take over the window.
_AT_THE_SCREEN: Final = ("in the window", "at the lock screen")


class Dispatchers:
    """Follows which position last sent units of each discipline.

    Nearly every laptop keeps the default job, so that job does not show who is on the radio.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self.may_dispatch = context.agency.has_role(Role.DISPATCHER)
        """Whether whoever is signed in here has the role."""
        self._last_sendings: dict[str, Event] = {}
        self._sign_ins: dict[bytes, Event] = {}
        self.handed_over: dict[bytes, Event] = {}
        """Each position's last sign-in, if it was by someone who cannot dispatch."""
        self._arrival = 0

    def follow(self) -> None:
        """Reads the dispatches and sign-ins that have been stored since it last did."""
        context = self._context
        events = context.journal.latest(_MOST_EVENTS_READ, self._arrival)
        self._arrival = context.journal.last_arrival
        for event in events:
            change = event.change
            if isinstance(change, UnitSent) and not change.late and self._is_dispatching(event):
                for need in (ANYONE, *self._needs_met_by(event, change)):
                    last = self._last_sendings.get(need, event)
                    self._last_sendings[need] = max(last, event, key=log_order)
            elif (
                isinstance(change, Audited)
                and change.action == "sign-in"
                and change.detail.startswith(_AT_THE_SCREEN)
            ):
                self._take_sign_in(event)

    def _take_sign_in(self, event: Event) -> None:
        position, context = position_of(event.writer), self._context
        last = max(self._sign_ins.get(position, event), event, key=log_order)
        self._sign_ins[position] = last
        if context.on(drill=context.drill, operator=last.by).agency.has_role(Role.DISPATCHER):
            self.handed_over.pop(position, None)
        else:
            self.handed_over[position] = last

    def has_left_since(self, entry: Event) -> bool:
        """Whether someone who cannot dispatch has since taken over its position."""
        sign_in = self.handed_over.get(position_of(entry.writer))
        return sign_in is not None and log_order(sign_in) > log_order(entry)

    def usual(self, need: str) -> str:
        """Gives the key of the position that last sent such a unit, or else any, in this shift."""
        last = self._last_sendings.get(need) or self._last_sendings.get(ANYONE)
        is_recent = last and self._context.now() - last.entered_at < _SHIFT_MS
        return position_of(last.writer).hex() if last and is_recent else ""

    def covered(self, position: Position, served: set[str]) -> set[str]:
        """Keeps, of the needs that a position's job serves, those that it can be counted on for."""
        if position.job is Job.DISPATCH or position.scope:
            return served
        return {need for need in served if self.usual(need) in ("", position.key)}

    def _is_dispatching(self, sending: Event) -> bool:
        """Whether the event is a dispatch.

        A call-taking position moves units when it merges calls, and dispatches none.
        """
        position = self._context.agency.records.get(Position, position_of(sending.writer).hex())
        is_call_taking = position is not None and position.job is Job.CALL_TAKING
        return sending.drill == self._context.drill and not is_call_taking

    def _needs_met_by(self, event: Event, sent: UnitSent) -> tuple[str, ...]:
        unit = self._context.agency.roster_unit(sent.unit, event.drill)
        if unit and unit.discipline:
            return (unit.discipline,)
        call = self._context.find_call(event.about.get(CALL, ""))
        return call.card.disciplines if call else ()
