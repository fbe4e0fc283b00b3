"""Which of the open calls are at a premise with a hazard."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Final, NamedTuple

from cadfallback.dispatch.calls.locating import hazard_note, note_hazard
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import Card
from cadfallback.log.writer import AUTOMATIC
from cadfallback.places.hazards import hazards_at
from cadfallback.places.spots import Spot, short_hash

_TOKEN_LENGTH: Final = len(short_hash(""))


class _Located(NamedTuple):
    card: Card
    street_files: object
    spots: Sequence[Spot]
    tokens: frozenset[str]


class HazardousCalls:
    """Keeps each call's spots, which cost more to work out than its hazards do to read."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.warnings: dict[str, list[str]] = {}
        self.late: dict[str, list[str]] = {}
        """The warnings that were not known when their call's location was, until noted."""
        self._located: dict[str, _Located] = {}

    def read(self, call: Call) -> None:
        context, known = self._context, self._located.get(call.id)
        found = hazards_at(context.agency, self._locate(call).spots, context.drill)
        before = self.warnings.pop(call.id, [])
        if found:
            self.warnings[call.id] = found
        is_same_place = known and known.card.location == call.card.location
        if is_same_place and (new := [warning for warning in found if warning not in before]):
            self.late.setdefault(call.id, []).extend(new)

    def note_late(self) -> None:
        """Notes those warnings on the calls that were taken here, so that they alert.

        Whoever records a hazard notes it on the calls that they have. This is for one that was on
        its way here, as in a restore, or that a new street file places.
        """
        context = self._context.on(drill=self._context.drill, operator=AUTOMATIC)
        for call_id in list(self.late):
            if self._unnoted(context, call_id):
                with context.act():
                    for warning in self._unnoted(context, call_id):
                        note_hazard(context, call_id, warning)
            del self.late[call_id]

    def _unnoted(self, context: Context, call_id: str) -> list[str]:
        call = context.find_call(call_id)
        if call is None or not call.is_open or call.position != context.position_code:
            return []
        # A partner's call is exported to the partner, and our hazards are not theirs to read.
        if call.card.partner:
            return []
        noted = {note.text for note in call.notes}
        return [one for one in dict.fromkeys(self.late[call_id]) if hazard_note(one) not in noted]

    def read_all(self, calls: Mapping[str, Call]) -> None:
        for call_id in self._located.keys() - calls.keys():
            self.forget(call_id)
        for call in calls.values():
            self.read(call)

    def follow(self, hazard_keys: Iterable[str], calls: Iterable[Call]) -> set[str]:
        """Reads again the calls that these hazards may be at, and gives their ids."""
        tokens = {key[:_TOKEN_LENGTH] for key in hazard_keys}
        near = [call for call in calls if not tokens.isdisjoint(self._locate(call).tokens)]
        for call in near:
            self.read(call)
        return {call.id for call in near}

    def forget(self, call_id: str) -> None:
        self.warnings.pop(call_id, None)
        self._located.pop(call_id, None)

    def _locate(self, call: Call) -> _Located:
        known, files = self._located.get(call.id), self._context.atlas.files
        if known is None or (known.card, known.street_files) != (call.card, files):
            spots = self._context.spots_of(call.card)
            known = _Located(call.card, files, spots, frozenset(spot.token for spot in spots))
            self._located[call.id] = known
        return known
