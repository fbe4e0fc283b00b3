"""Saying where a call is, and what to beware of there."""

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import add_note
from cadfallback.dispatch.card import Card
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.dispatch.edits import edit_call
from cadfallback.places.geometry import LatLon
from cadfallback.places.hazards import hazard_of
from cadfallback.places.lookup.locate import Match
from cadfallback.places.lookup.nearest import place_at
from cadfallback.places.spots import share_a_spot
from cadfallback.places.street_files.atlas import Atlas


def pinned(atlas: Atlas, card: Card, at: LatLon) -> Card:
    """The words stay as they are. Only a blank location is filled in."""
    location = card.location if card.location.strip() else str(at)
    place = replace(place_at(atlas, at), typed=location.strip())
    return replace(card, location=location, place=place)


def chosen(card: Card, match: Match) -> Card:
    """Two places can have one name, so the choice is kept as well as its words."""
    place = match.point or (match.place if match.place.is_verified else None)
    return replace(card, location=match.text, place=place and replace(place, typed=match.text))


def pin_call(desk: Desk, call_id: str, at: LatLon) -> Outcome:
    card = desk.call(call_id).card
    return edit_call(desk, call_id, card, pinned(desk.atlas, card, at))


def choose_place(desk: Desk, call_id: str, match: Match) -> Outcome:
    card = desk.call(call_id).card
    return edit_call(desk, call_id, card, chosen(card, match))


def relocate(desk: Desk, call_id: str, location: str, at: Instant | None = None) -> Outcome:
    """The same words are checked afresh, since a street file may have come since."""
    card = desk.call(call_id).card
    return edit_call(
        desk, call_id, replace(card, location=""), replace(card, location=location), at=at
    )


def record_hazard(desk: Desk, call_id: str, warning: str) -> Outcome:
    """Notes it on each open call at this call's location. It shows on every later one too."""
    desk.agency.require(Role.CALL_TAKER, "record a hazard")
    with desk.act():
        card = desk.call(call_id).card
        hazard = hazard_of(card.location, warning, card.verified_as)
        desk.save(hazard)
        # A partner's call is exported to the partner, and our hazards are not theirs to read.
        ours = (call for call in desk.calls.open(desk.drill) if not call.card.partner)
        there = (call for call in ours if share_a_spot(call.card.spots, hazard.spots))
        for each in dict.fromkeys((*(c.id for c in there if c.id != call_id), call_id)):
            call = add_note(desk, each, f"Premise hazard recorded: {hazard.warning}").call
        return Outcome(f"Record a hazard at {hazard.location}: {hazard.warning}", call)
