"""Saying where a call is, and what to beware of there."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls.edits import edit_call
from cadfallback.dispatch.calls.lifecycle import add_note
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.card import Card
from cadfallback.places.geometry import LatLon
from cadfallback.places.hazard_list import save_hazard
from cadfallback.places.hazards import Hazard, hazard_of, hazards_at
from cadfallback.places.lookup.locate import LocationMatch
from cadfallback.places.lookup.nearest import place_at
from cadfallback.places.street_files.atlas import Atlas


def pinned(atlas: Atlas, card: Card, at: LatLon) -> Card:
    """Places the card at a point on the map.

    The words stay as they are. Only a blank location is filled in.
    """
    location = card.location if card.location.strip() else str(at)
    place = replace(place_at(atlas, at), typed=location.strip())
    return replace(card, location=location, place=place)


def chosen(card: Card, match: LocationMatch) -> Card:
    """Gives the card a location that was chosen from a list.

    Two places can have one name, so the choice is kept as well as its words.
    """
    place = match.point or (match.place if match.place.is_verified else None)
    return replace(card, location=match.text, place=place and replace(place, typed=match.text))


def pin_call(context: Context, call_id: str, at: LatLon) -> Outcome:
    card = context.call(call_id).card
    return edit_call(context, call_id, card, pinned(context.atlas, card, at))


def choose_place(context: Context, call_id: str, match: LocationMatch) -> Outcome:
    card = context.call(call_id).card
    return edit_call(context, call_id, card, chosen(card, match))


def relocate(context: Context, call_id: str, location: str, at: Instant | None = None) -> Outcome:
    """Changes a call's location.

    The same words are checked afresh, since a street file may have come since.
    """
    card = context.call(call_id).card
    return edit_call(
        context, call_id, replace(card, location=""), replace(card, location=location), at=at
    )


def record_hazard(context: Context, call_id: str, warning: str) -> Outcome:
    """Notes it on each open call at this call's location. It shows on every later one too."""
    context.agency.require(Role.CALL_TAKER, "record a hazard")
    with context.act():
        card = context.call(call_id).card
        hazard = hazard_of(card.location, warning, card.verified_as)
        with noting_new_hazards(context, but_for=call_id):
            context.save(hazard)
        call = note_hazard(context, call_id, hazard.warning).call
        return Outcome(f"Record a hazard at {hazard.location}: {hazard.warning}", call)


def list_hazard(context: Context, typed: Hazard, instead_of: str | None) -> str:
    """Adds a hazard to the agency's list, or changes one, and gives its key."""
    with noting_new_hazards(context.on(drill=False)):
        return save_hazard(context.agency, context.atlas, typed, instead_of)


@contextmanager
def noting_new_hazards(context: Context, but_for: str = "") -> Iterator[None]:
    """Notes on each open call the hazards that the block adds at its location, so it alerts."""
    with context.act():
        # A partner's call is exported to the partner, and our hazards are not theirs to read.
        ours = (
            c for c in context.calls.open(context.drill) if not c.card.partner and c.id != but_for
        )
        spots = {call.id: context.spots_of(call.card) for call in ours}
        warnings_at = partial(hazards_at, context.agency, drill=context.drill)
        before = {call_id: warnings_at(its_spots) for call_id, its_spots in spots.items()}
        yield
        for call_id, known in before.items():
            for warning in warnings_at(spots[call_id]):
                if warning not in known:
                    note_hazard(context, call_id, warning)


def note_hazard(context: Context, call_id: str, warning: str) -> Outcome:
    return add_note(context, call_id, hazard_note(warning))


def hazard_note(warning: str) -> str:
    return f"Premise hazard recorded: {warning}"
