"""Putting a CAD export's calls into the drill records.

A replay works them with the operations that a dispatcher uses. As a drill's feed they only come in,
and the trainees do the dispatching.
"""

import random
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.agency.entries import DISCIPLINES, RosterUnit
from cadfallback.agency.people import SIMULATOR, Role
from cadfallback.clock import MINUTE_MS, SECOND_MS, Instant
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.calls.corrections import strike_last_note
from cadfallback.dispatch.calls.priorities import implied_by_type, is_work_for
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.assignment import Assignment, Phase, Step
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.changes import CALL
from cadfallback.dispatch.model.unit import Trip
from cadfallback.dispatch.units.duty import enlist
from cadfallback.drills.drill import drill_on
from cadfallback.drills.feed import Cue
from cadfallback.drills.records import DrillLeft
from cadfallback.drills.stories import with_fictional_caller
from cadfallback.errors import Refused
from cadfallback.log.steps import in_steps
from cadfallback.progress import Progress, no_progress
from cadfallback.wording import counted
from sync.cad.replay_batch import BatchContext
from sync.cad.sources.calls import Source, SourceCall, SourceUnit
from sync.cad.sources.own_export import own_notes

_LONGEST_WAIT_MS: Final = 5 * MINUTE_MS
_MOST_CALLS: Final = 5000

NOT_RECORDED: Final = "(not recorded)"

_LONGEST_SLEEP_SECONDS: Final = 0.2
_OPEN_STATUSES: Final = (CallStatus.PENDING, CallStatus.ACTIVE, CallStatus.HELD)


class ReplayCounts(NamedTuple):
    calls: int
    assignments: int
    already_there: int = 0

    def __str__(self) -> str:
        skipped = f"; {self.already_there:,} were already there" if self.already_there else ""
        assignments = counted(self.assignments, "unit assignment")
        return f"Replayed {counted(self.calls, 'call')} with {assignments}{skipped}"


def replay_at_once(
    context: Context,
    source: Source,
    priorities: Mapping[str, int],
    progress: Progress = no_progress,
) -> ReplayCounts:
    """Loads each call whole with its own times, and only once, so a stopped replay can resume."""
    levels, batch = _checked_levels(context, priorities), BatchContext(context)
    loaded: list[SourceCall] = []

    def load(call: SourceCall) -> None:
        if context.calls.has_source(call.key):
            return
        if _needs_whole_call(call):
            _CallReplay(context, call, levels, live=False).run()
        else:
            # A unit that joined the roster inside the batch could not be found there.
            for unit in call.units:
                _enlist(context, unit)
            with batch.one_call():
                _CallReplay(batch, call, levels, live=False).run()
        loaded.append(call)

    in_steps(context.agency.log, source.calls, load, progress)
    return _count(loaded)._replace(already_there=len(source.calls) - len(loaded))


def replay_live(
    context: Context,
    source: Source,
    priorities: Mapping[str, int],
    speed: float,
    start: Instant | None = None,
    progress: Progress = no_progress,
    sleep: Callable[[float], None] = time.sleep,
) -> ReplayCounts:
    """Plays the calls now, `speed` times as fast as they happened, from the file's time `start`."""
    levels = _checked_levels(context, priorities)
    chosen = _calls_from(source, start)
    scripts = (_CallReplay(context, call, levels, live=True).actions() for call in chosen)
    actions = sorted((action for script in scripts for action in script), key=lambda m: m.at)
    began, left = context.now(), context.agency.records.keys(DrillLeft, True)
    is_in_a_drill = drill_on(context.agency) is not None

    def check_still_wanted(done: int) -> None:
        progress(done, len(actions))
        if context.agency.records.keys(DrillLeft, True) != left:
            raise Refused(
                "drill-left", "The replay has stopped: the drill was left for a real outage."
            )
        if is_in_a_drill and drill_on(context.agency) is None:
            raise Refused("drill-over", "The replay has stopped: the drill is over.")

    for done, action in enumerate(actions):
        due = began + (action.at - actions[0].at) / speed
        check_still_wanted(done)
        while (seconds := (due - context.now()) / SECOND_MS) > 0:
            sleep(min(seconds, _LONGEST_SLEEP_SECONDS))
            check_still_wanted(done)
        with context.act():
            action.act()
    return _count(chosen)


def export_cues(
    context: Context,
    source: Source,
    priorities: Mapping[str, int],
    speed: float,
    start: Instant | None,
    chance: random.Random,
) -> list[Cue]:
    """Returns an export's calls as a drill's feed.

    Each caller is replaced by a fictional one, so that no trainee calls a real person back.
    """
    if not speed > 0:
        raise Refused(
            "bad-speed", "The speed must be more than 0. At 2, an hour's calls come in 30 minutes."
        )
    levels = _checked_levels(context.on(drill=True), priorities)
    chosen = _calls_from(source, start)[:_MOST_CALLS]
    cues = []
    for before, call in pairwise([chosen[0], *chosen]):
        wait_ms = round(min((call.received_at - before.received_at) / speed, _LONGEST_WAIT_MS))
        card = replace(_card_of(context, call, levels), caller_address="", report_number="")
        card = replace(card, alarm_level=0, command="", channel="")
        cues.append(Cue(wait_ms, with_fictional_caller(card, chance), _first_note(call)))
    return cues


def _first_note(call: SourceCall) -> str:
    """Returns only the first note, since the later ones would tell how the call ended."""
    own = (text for text, _, struck in own_notes(call.notes, call.received_at) if not struck)
    return next(filter(str.strip, own if call.is_own else call.notes), "")


def _calls_from(source: Source, start: Instant | None) -> list[SourceCall]:
    chosen = [call for call in source.calls if start is None or call.received_at >= start]
    if not chosen:
        raise Refused("no-calls-after", "The file has no call after that time. Start earlier.")
    return chosen


def _checked_levels(context: Context, priorities: Mapping[str, int]) -> dict[str, int]:
    context.agency.require(Role.SUPERVISOR, "replay a file")
    if not context.drill:
        raise Refused("drill-only", "A file is replayed into the drill records only.")
    for text, level in priorities.items():
        if level not in context.agency.priorities:
            raise Refused(
                "no-such-priority",
                f"'{text}' is mapped to priority {level}, and there is no such level.",
            )
    return {text.casefold(): level for text, level in priorities.items()}


def _card_of(context: Context, call: SourceCall, levels: Mapping[str, int]) -> Card:
    """Returns the call's card with one of our priorities, and enough on it to be taken."""
    card = call.card
    ours = card.priority if card.priority in context.agency.priorities else 0
    card = replace(card, priority=levels.get(card.source_priority.casefold(), ours))
    if not (card.disciplines or call.is_own) and (sent := _disciplines_sent(context, call)):
        needs = implied_by_type(context.agency, card.type).disciplines
        card = card if is_work_for(needs, sent) else replace(card, disciplines=sent)
    return card if card.location or card.type else replace(card, type=NOT_RECORDED)


def _disciplines_sent(context: Context, call: SourceCall) -> tuple[str, ...]:
    """Returns those of the units that the file sent, going by the roster where it does not say."""
    sent = {unit.discipline for unit in call.units}
    unsaid = (unit.unit for unit in call.units if unit.unit and not unit.discipline)
    listed = (context.agency.roster_unit(name, drill=True) for name in unsaid)
    sent.update(unit.discipline for unit in listed if unit)
    return tuple(name for name in DISCIPLINES if name in sent)


def _needs_whole_call(call: SourceCall) -> bool:
    """Whether it is held or has a struck note, whose rules read more of it than a batch has."""
    notes = own_notes(call.notes, call.received_at) if call.is_own else ()
    return call.status == CallStatus.HELD or any(is_struck for _, _, is_struck in notes)


def _enlist(context: Context, unit: SourceUnit) -> None:
    if unit.unit:
        enlist(context, RosterUnit(unit.unit, discipline=unit.discipline, kind=unit.kind))


def _count(loaded: Sequence[SourceCall]) -> ReplayCounts:
    return ReplayCounts(len(loaded), sum(len(call.units) for call in loaded))


class _Action(NamedTuple):
    at: Instant
    """When to do it, by the file's clock: never before what it depends on."""
    act: Callable[[], None]


class _CallReplay:
    """Replays one call of the file. Live, someone may be working it too, and their work is kept."""

    def __init__(
        self, context: Context, call: SourceCall, levels: Mapping[str, int], live: bool
    ) -> None:
        self._context = context
        self._source = call
        self._levels = levels
        self._live = live
        self._call_id = ""
        self._assignment_ids: dict[int, str] = {}

    def run(self) -> None:
        for action in self.actions():
            with self._context.act():
                action.act()

    def actions(self) -> list[_Action]:
        source = self._source
        actions = [_Action(source.received_at, self._take)]
        for index, unit in enumerate(source.units):
            actions += self._trip_actions(index, unit)
        actions.sort(key=lambda action: action.at)
        last = max(actions[-1].at, source.closed_at or actions[-1].at)
        if source.status == CallStatus.HELD and (source.is_own or not source.units):
            actions.append(_Action(last, self._hold))
        # Live, a call of which the file has only the start is left for the trainee to work.
        elif source.status not in _OPEN_STATUSES and not (self._live and self._has_no_end):
            actions.append(_Action(last, self._close))
        return actions

    @property
    def _has_no_end(self) -> bool:
        return self._source.closed_at is None and not self._source.units

    def _trip_actions(self, index: int, unit: SourceUnit) -> Iterator[_Action]:
        received_at = self._source.received_at
        first = unit.sent_at(default=received_at)
        at = max(received_at, first)
        yield _Action(at, partial(self._send, index, unit, first))
        times = unit.all_times
        later = [step for step in times if step is not Step.DISPATCHED]
        for step in sorted(later, key=lambda step: (step is Step.CLEARED, times[step])):
            at = max(at, times[step])
            yield _Action(at, partial(self._report, index, unit, step, times[step]))

    def _when(self, at: Instant) -> Instant | None:
        return None if self._live else at

    def _take(self) -> None:
        source, card = self._source, _card_of(self._context, self._source, self._levels)
        key, at = (None if self._live else source.key), self._when(source.received_at)
        # With no number from its file, only the name would tell it from a call that was typed.
        context = self._context.on(drill=True, operator="" if card.source_number else SIMULATOR)
        opening = lifecycle.record_opening(
            context, card, at, source_key=key, respell_type=False, is_history=True
        )
        self._call_id = opening.about[CALL]
        if isinstance(self._context, BatchContext):
            self._context.follow(opening)
        if not source.is_own:
            for note in filter(str.strip, source.notes):
                lifecycle.add_note(self._context, self._call_id, note, at)
            return
        for text, noted_at, is_struck in own_notes(source.notes, source.received_at):
            lifecycle.add_note(self._context, self._call_id, text, self._when(noted_at))
            if is_struck:
                strike_last_note(self._context, self._call_id)

    def _hold(self) -> None:
        if self._context.call(self._call_id).status is CallStatus.PENDING:
            lifecycle.hold_call(
                self._context, self._call_id, at=self._when(self._source.received_at)
            )

    def _send(self, index: int, unit: SourceUnit, sent_at: Instant) -> None:
        """Sends a unit even if it is busy, since the file says that it was sent."""
        context, at, late = self._context, self._when(sent_at), False
        call = context.call(self._call_id)
        if not call.is_open:
            return
        if sent := [a.id for a in self._sent_by_others(call) if a.unit == unit.unit]:
            self._assignment_ids[index] = sent[0]
            return
        despite: tuple[str, ...] = ()
        if unit.unit:
            if not isinstance(context, BatchContext):
                _enlist(context, unit)
            known = context.unit(unit.unit)
            late = trips.is_before(context, at, known.since)
            despite = (*(trip.assignment.id for trip in known.trips), *known.absences)
        untimed = not self._live and Step.DISPATCHED not in unit.times
        self._assignment_ids[index] = trips.start(
            context, self._call_id, unit.unit, at, late=late, untimed=untimed, despite=despite
        )

    def _sent_by_others(self, call: Call) -> list[Assignment]:
        return [a for a in call.open_assignments if a.id not in self._assignment_ids.values()]

    def _report(self, index: int, unit: SourceUnit, step: Step | Phase, time: Instant) -> None:
        context, at = self._context, self._when(time)
        trip = trips.trip_of(context, self._call_id, self._assignment_ids.get(index, ""))
        if trip is None or trip.assignment.ended:
            return
        if step is Step.CLEARED:
            # Units that have left a call that still waits did not handle it.
            pulled = self._source.status in (CallStatus.PENDING, CallStatus.HELD)
            trips.finish(context, trip, at, unit.reason, pulled=pulled)
        else:
            destination = unit.destination if step is Step.TRANSPORTING else ""
            trips.advance(
                context, trip, step, at, destination, late=trips.is_late(context, trip, at)
            )

    def _close(self) -> None:
        """Closes the call even if the file does not say when or how, since it is history."""
        context, source = self._context, self._source
        call = context.call(self._call_id)
        if not call.is_open:
            return
        cleared = [unit.times[Step.CLEARED] for unit in source.units if Step.CLEARED in unit.times]
        closed_at = source.closed_at or max(cleared, default=None)
        times = (at for unit in source.units for at in unit.all_times.values())
        at = self._when(closed_at or max([source.received_at, *times]))
        theirs = self._sent_by_others(call)
        for assignment in call.open_assignments:
            if assignment not in theirs:
                trips.finish(context, Trip(call, assignment), at, untimed=not self._live)
        if not theirs:
            untimed = closed_at is None and not self._live
            lifecycle.record_closing(context, call.id, source.disposition, at, untimed=untimed)
