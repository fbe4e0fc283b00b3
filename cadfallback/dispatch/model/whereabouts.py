"""Where a unit is. No unit reports coordinates, so this is always what somebody last said."""

from enum import StrEnum
from typing import Final

import msgspec

from cadfallback.clock import Instant
from cadfallback.dispatch.model.assignment import Assignment, Phase, Step
from cadfallback.dispatch.model.card import Card
from cadfallback.places.place import Place


class Presence(StrEnum):
    """How a unit stands to its location. JSON gives these values."""

    ON_THE_WAY = "on-the-way"
    STAGED = "staged"
    SCENE = "scene"
    DESTINATION = "destination"
    SAID = "said"
    CLEARED = "cleared"
    POST = "post"


_LEADS: Final = {
    Presence.ON_THE_WAY: "on the way to",
    Presence.STAGED: "staged at",
    Presence.CLEARED: "cleared at",
    Presence.POST: "covering",
}


class Whereabouts(msgspec.Struct, frozen=True):
    presence: Presence
    text: str
    place: Place | None = None
    """Its call's place, if it is there or near. A text that is an address says more."""
    is_own_words: bool = False
    """The text is not the call's location, and has yet to be looked up."""
    since: Instant | None = None

    @property
    def words(self) -> str:
        """Gives it as the end of a sentence: `staged at 3rd / Myth`."""
        return f"{_LEADS.get(self.presence, 'at')} {self.text}"


def on_trip(card: Card, trip: Assignment) -> Whereabouts | None:
    """Gives where a unit on a call is, or None if it has left for a place that it did not name."""
    is_moving = trip.step in (Step.DISPATCHED, Step.ENROUTE, Step.TRANSPORTING)
    is_staged = trip.phase is Phase.STAGED
    if trip.location:
        is_near = is_staged or not (is_moving or trip.left_scene)
        presence = Presence.STAGED if is_staged else Presence.SAID
        return Whereabouts(presence, trip.location, card.place if is_near else None, True)
    if trip.left_scene:
        presence = Presence.ON_THE_WAY if is_moving else Presence.DESTINATION
        return Whereabouts(presence, trip.destination, None, True) if trip.destination else None
    if not card.location:
        return None
    if is_staged:
        return Whereabouts(Presence.STAGED, f"a place near {card.location}", card.place)
    return Whereabouts(
        Presence.ON_THE_WAY if is_moving else Presence.SCENE, card.location, card.place
    )


def after_trip(card: Card, trip: Assignment, at: Instant) -> Whereabouts | None:
    """Gives where a unit was when it cleared, or None if it had reached no place."""
    if trip.location:
        is_near = not trip.left_scene and (trip.got_there or Phase.STAGED in trip.phase_times)
        return Whereabouts(
            Presence.CLEARED, trip.location, card.place if is_near else None, True, at
        )
    if trip.left_scene:
        return (
            Whereabouts(Presence.CLEARED, trip.destination, None, True, at)
            if trip.destination
            else None
        )
    if trip.got_there and card.location:
        return Whereabouts(Presence.CLEARED, card.location, card.place, since=at)
    return None
