"""The units that one key would send along with a card, for someone who also dispatches."""

from collections.abc import Sequence
from itertools import islice, takewhile
from typing import Final

from cadfallback.agency.people import Role
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.priorities import with_type_applied
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.recommendations.recommending import Recommendation

_MOST_RIVALS: Final = 10


def routine_names(found: Recommendation) -> Sequence[str]:
    return found.names if found.is_routine else []


def first_response(board: Board, card: Card) -> Sequence[str]:
    """Names the units, if the card says where and what and no waiting call needs them first."""
    context = board.context
    card = with_type_applied(context.agency, card) if card.priority else card
    is_complete = card.location.strip() and card.type.strip() and card.priority and card.disciplines
    if not is_complete or card.partner or not context.agency.has_role(Role.DISPATCHER):
        return []
    call = Call("", "", CallStatus.PENDING, card, context.now(), "", "", context.drill)
    names = routine_names(board.recommendation_for_unsent(call))
    ahead = takewhile(lambda other: board.urgency(other) <= card.priority, board.pending())
    rivals = islice(ahead, _MOST_RIVALS if names else 0)
    return [] if any({*names} & {*board.recommendation(other).names} for other in rivals) else names
