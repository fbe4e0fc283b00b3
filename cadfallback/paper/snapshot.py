"""The board at one moment, to carry out of the building."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from msgspec.structs import replace

from cadfallback.clock import Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.cards.drafts import Draft
from cadfallback.dispatch.model.call import Call, CallStatus, Note
from cadfallback.dispatch.model.incident_status import Par, par_of
from cadfallback.dispatch.model.records import Emergency
from cadfallback.dispatch.model.slots import more_text
from cadfallback.dispatch.model.unit import Unit
from cadfallback.errors import Problem
from cadfallback.log.completeness import board_warning


class Snapshot(NamedTuple):
    at: Instant
    position: str
    drill: bool
    urgent: list[Call]
    """Those that wait, and are urgent or have no priority."""
    unsent: list[Call]
    """What is typed on cards that no dispatcher has. One that adds to a call has its number."""
    active: list[Call]
    waiting: list[Call]
    """The rest, by priority and then age, with the held ones last."""
    units: list[Unit]
    hazards: Mapping[str, Sequence[str]]
    """By the call's id."""
    lacking: Mapping[str, str]
    """By the id of an active call, the units that it still needs."""
    alike: frozenset[str]
    """The short numbers that more than one of the calls have."""
    emergencies: Sequence[Emergency]
    stood_down: frozenset[str]
    """The ids of the waiting calls for help whose emergencies are over."""
    is_stale: bool
    is_incomplete: bool = False
    """The store lacks entries, so a call or a unit's status may be missing."""
    pars: Mapping[str, Par] = {}
    """By the id of an active call."""


def snapshot_of(board: Board, drafts: Sequence[Draft] = (), *, is_stale: bool = False) -> Snapshot:
    """Copies the board as it is now.

    It needs nothing of the store, whose failure may be why everyone is turning to paper.
    """
    now, first = board.context.now(), {call.id for call in board.urgent()}
    urgent = [call for call in board.pending() if call.id in first or call.priority_unset]
    emergencies: Sequence[Emergency] = ()
    stood_down: frozenset[str] = frozenset()
    lacking: dict[str, str] = {}
    pars: dict[str, Par] = {}
    is_incomplete = False
    with suppress(Problem):
        pars = {call.id: par_of(call, board.rulebook, now) for call in board.active()}
        is_incomplete = bool(board_warning(board.context.agency.log))
        emergencies = board.rulebook.emergencies
        stood_down = frozenset(c.id for c in board.pending() if board.rulebook.is_stood_down(c))
        short = ((call.id, board.recommender.responses.lacking(call)) for call in board.active())
        lacking = {call_id: more_text(slots) for call_id, slots in short if slots}
    first = {call.id for call in urgent}
    return Snapshot(
        at=now,
        position=board.position.code,
        drill=board.context.drill,
        urgent=urgent,
        unsent=[
            _as_typed(board, draft.as_sent(), now) for draft in drafts if draft.has_unsent_text
        ],
        active=board.active(),
        waiting=[call for call in board.pending() if call.id not in first],
        units=list(board.units.values()),
        hazards=dict(board.hazardous),
        lacking=lacking,
        alike=board.alike_numbers,
        emergencies=emergencies,
        stood_down=stood_down,
        is_stale=is_stale,
        is_incomplete=is_incomplete,
        pars=pars,
    )


def _as_typed(board: Board, draft: Draft, now: Instant) -> Call:
    """Makes a call, for printing only, of what is typed on an unsent card."""
    at, sent = draft.started_at or now, board.calls.get(draft.call_id)
    notes = (Note("", draft.narrative, now, "", ""),) if draft.narrative.strip() else ()
    number = sent.number if sent else ""
    call = Call(draft.call_id, number, CallStatus.PENDING, draft.card, at, "", "", notes=notes)
    return replace(call, untimed=draft.from_cad is not None)
