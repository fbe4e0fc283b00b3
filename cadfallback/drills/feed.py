"""Feeding calls to a drill: onto its board, or as callers whom a trainee answers."""

from collections import deque
from collections.abc import Sequence
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.agency.people import SIMULATOR, Role
from cadfallback.clock import SECOND_MS
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.priorities import implied_by_type, is_work_for
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import CallStatus
from cadfallback.dispatch.model.card import Card
from cadfallback.drills.drill import Drill, drill_on, required_drill
from cadfallback.drills.records import Caller, DrillFeed, FeedState
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS
from cadfallback.wording import shortened

WAYS: Final = {"board": "Onto the board", "callers": "As callers", "both": "Half and half"}
_VERBS: Final = {FeedState.RUNNING: "Resume", FeedState.PAUSED: "Pause", FeedState.STOPPED: "Stop"}


class Cue(NamedTuple):
    """A call that is to be fed to a drill."""

    wait_ms: int
    """How long it comes after the one before."""
    card: Card
    story: str


class Feeder:
    """Feeds calls to the drill. Those still to come are held by one window, and end with it."""

    def __init__(self, context: Context, cues: Sequence[Cue], source: str, way: str) -> None:
        """Starts the feed, in place of any other."""
        context.agency.require(Role.SUPERVISOR, "feed calls to a drill")
        if not cues:
            raise Refused("nothing-to-feed", "There is no call to feed.")
        context = context.on(drill=True, operator=SIMULATOR)
        self._context, self._cues, self._way = context, deque(cues), way
        self.count = len(cues)
        self._waited_ms, self._looked_at = 0, context.now()
        with context.act():
            self._feed = DrillFeed(
                required_drill(context.agency).key,
                run=context.new_id(),
                position=context.position_code,
                source=shortened(source, FIELD_CHARACTERS),
                state=FeedState.RUNNING,
            )
            context.save(self._feed)

    @property
    def fed(self) -> int:
        return self.count - len(self._cues)

    def advance(self) -> bool:
        """Feeds the next call if it is due, and returns False when the feed is over.

        It feeds one at most, so that a laptop that has slept floods no board.
        """
        context, before, self._looked_at = self._context, self._looked_at, self._context.now()
        if (state := self._state()) is FeedState.STOPPED:
            return False
        if state is FeedState.PAUSED or is_real_call_waiting(context):
            return True
        self._waited_ms += max(0, self._looked_at - before)
        if self._waited_ms >= self._cues[0].wait_ms:
            cue = self._cues.popleft()
            self._waited_ms = min(self._waited_ms - cue.wait_ms, SECOND_MS)
            with context.act():
                # Another process may just have ended the drill, and a call would start it again.
                if self._state() is not FeedState.STOPPED:
                    self._ring(cue)
            if not self._cues:
                self.stop()
        return bool(self._cues)

    def stop(self) -> None:
        if self._state() is not FeedState.STOPPED:
            self._context.save(replace(self._feed, state=FeedState.STOPPED), ["state"])

    def _state(self) -> FeedState:
        drill = drill_on(self._context.agency)
        feed = feed_of(self._context, drill) if drill else None
        return feed.state if feed and feed.run == self._feed.run else FeedState.STOPPED

    def _ring(self, cue: Cue) -> None:
        context, card = self._context, cue.card
        if self._way == "board" or (self._way == "both" and len(self._cues) % 2):
            # A fire department's `Alarms` is not to be renamed as the police's burglar alarm.
            needs = implied_by_type(context.agency, card.type).disciplines
            is_alike = not (needs and card.disciplines) or is_work_for(needs, card.disciplines)
            lifecycle.take_call(context, card, cue.story, respell_type=is_alike)
            return
        caller = Caller(
            f"{self._feed.key}.{context.new_id()}",
            name=card.caller_name,
            phone=card.caller_phone,
            location=card.location,
            story=shortened(cue.story or card.type, FIELD_CHARACTERS),
            rang_at=context.now(),
        )
        context.save(caller)


def is_real_call_waiting(context: Context) -> bool:
    return any(call.status is CallStatus.PENDING for call in context.calls.open(False))


def feed_of(context: Context, drill: Drill) -> DrillFeed | None:
    """Gives the drill's feed, or None once that has stopped."""
    feed = context.agency.entry(DrillFeed, drill.key, drill=True)
    return feed if feed and feed.state is not FeedState.STOPPED else None


def set_feed(context: Context, state: FeedState) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "pause or stop a drill's calls")
    with context.act():
        if (feed := feed_of(context, required_drill(context.agency))) is None:
            raise Refused("no-feed", "No calls are being fed. Start a feed in Plans, Drills.")
        context.on(drill=True).save(replace(feed, state=state), ["state"])
    return Outcome(f"{_VERBS[state]} the feed of calls")


def callers_of(context: Context, drill: Drill) -> list[Caller]:
    """Lists the drill's callers in the order in which they rang."""
    return sorted(drill.records(context.agency, Caller), key=lambda caller: caller.rang_at)


def on_the_line(context: Context, callers: Sequence[Caller]) -> Caller | None:
    """Gives the caller whom this position has answered."""
    here = context.position_code
    return next((one for one in callers if one.position == here and not one.has_hung_up), None)


def answer_caller(context: Context) -> Outcome:
    """Answers the caller who has waited longest. Whoever was on the line hangs up."""
    with context.act():
        callers = callers_of(context, required_drill(context.agency))
        if (caller := next((one for one in callers if one.answered_at is None), None)) is None:
            raise Refused("no-caller-waiting", "No drill caller is waiting.")
        hang_up(context)
        by, here = context.agency.operator, context.position_code
        context.save(replace(caller, answered_at=context.now(), answered_by=by, position=here))
    return Outcome("Answer a drill caller. Key the call on the card")


def hang_up(context: Context) -> Outcome:
    with context.act():
        if caller := on_the_line(context, callers_of(context, required_drill(context.agency))):
            context.save(replace(caller, has_hung_up=True))
    return Outcome("Hang up on the drill caller")
