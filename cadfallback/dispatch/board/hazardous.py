"""Which of the open calls are at a premise with a hazard."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Final, NamedTuple

from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import Card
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
        self._located: dict[str, _Located] = {}

    def read(self, call: Call) -> None:
        context = self._context
        if found := hazards_at(context.agency, self._locate(call).spots, context.drill):
            self.warnings[call.id] = found
        else:
            self.warnings.pop(call.id, None)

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
