"""Checking a typed location against the street files, and offering what else it may be."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.limits import FIELD_CHARACTERS
from cadfallback.places.addresses.coordinates import coordinates_in
from cadfallback.places.addresses.parsing import Address, ParsedLocation, Words, parse_location
from cadfallback.places.addresses.remarks import NO_TOWNS, REMARKS
from cadfallback.places.addresses.street_names import key_of, words_of
from cadfallback.places.addresses.trailing import trailing
from cadfallback.places.geometry import LatLon, compass
from cadfallback.places.lookup.checking import ExactMatches, exact_matches, streets_fitting
from cadfallback.places.lookup.hits import Hit
from cadfallback.places.lookup.nearest import nearest, place_at, place_beside
from cadfallback.places.lookup.suggesting import MOST_MATCHES, Guess, completions, corrections
from cadfallback.places.place import LocationStatus, Place, zone_text
from cadfallback.places.street_files.atlas import Atlas
from cadfallback.places.street_files.layer import Street

_FILLER_WORDS: Final = ("AT", "THE", "OF", "CORNER", "INTERSECTION", "ONE")


class LocationMatch(NamedTuple):
    place: Place
    text: str
    """What the location becomes if the operator takes it."""
    detail: str
    point: Place | None = None
    """For the address nearest to some coordinates, the point itself: the call stays there."""


class LocationResult(NamedTuple):
    place: Place | None
    """What a call at this location is given. None if there is nothing to check it against."""
    matches: Sequence[LocationMatch] = ()
    """The best is first."""
    remark: str = ""
    """Why it is not verified, or what was not checked."""

    @property
    def status(self) -> LocationStatus:
        return self.place.status if self.place else LocationStatus.UNVERIFIED


def place_of(atlas: Atlas, text: str) -> Place | None:
    """Returns the same place as `locate` does, without the cost of suggestions."""
    atlas.refresh()
    if at := coordinates_in(text, atlas.extent):
        return place_at(atlas, at)
    if not (atlas.has_names and text.strip()):
        return None
    return _place_for(atlas, exact_matches(atlas, parse_location(text)))


def locate(atlas: Atlas, text: str) -> LocationResult:
    """Verifies a typed location, and suggests what else it may be."""
    if len(text.strip()) > FIELD_CHARACTERS:
        return LocationResult(None, remark=f"Over the limit of {FIELD_CHARACTERS} characters")
    atlas.refresh()
    if at := coordinates_in(text, atlas.extent):
        return _near(atlas, at)
    if not (atlas.has_names and text.strip()):
        return LocationResult(None)
    parsed = parse_location(text)
    checked = exact_matches(atlas, parsed)
    guesses = chain(completions(atlas, parsed), () if checked.hits else corrections(atlas, parsed))
    offered = _first_few(checked.hits, guesses)
    matches = _matches(atlas, offered, checked.unit or parsed.unit)
    matches = [_with_remarks(atlas, match, parsed) for match in matches]
    remark = checked.remark if checked.hits else _why_not(atlas, parsed)
    if checked.hits[1:]:
        remark = f"{len(checked.hits)} places fit"
    return LocationResult(_place_for(atlas, checked), matches, remark)


def _place_for(atlas: Atlas, checked: ExactMatches) -> Place:
    if len(checked.hits) == 1:
        return checked.hits[0].place(atlas, checked.unit)
    return Place(LocationStatus.AMBIGUOUS if checked.hits else LocationStatus.UNVERIFIED)


def _near(atlas: Atlas, at: LatLon) -> LocationResult:
    hit = nearest(atlas, at)
    place = place_beside(atlas, at, hit)
    if hit is None:
        remark = "Nothing in the street file is within 3 miles" if atlas.has_names else ""
        return LocationResult(
            place, [LocationMatch(replace(place, label=str(at)), str(at), "")], remark
        )
    return LocationResult(
        place, [LocationMatch(hit.place(atlas), f"{place.label} ({at})", "", place)]
    )


def _with_remarks(atlas: Atlas, match: LocationMatch, parsed: ParsedLocation) -> LocationMatch:
    """Adds the typed remarks to a suggestion, so that taking it does not lose `blue house`."""
    known = {*words_of(match.text), *_FILLER_WORDS}
    street = parsed.addresses[0].street if parsed.addresses else ()
    tail = street[next((n for n, w in enumerate(street) if n and w in REMARKS), len(street)) :]
    after = (words for words in parsed.after if NO_TOWNS.intersection(words))
    parts = parsed.name, tuple(parsed.lead_in.split()), tail, *after, *parsed.asides
    kept = [" ".join(part) for part in parts if {*part} - known and key_of(part) not in atlas.towns]
    return match._replace(text=f"{match.text} ({'; '.join(kept).lower()})") if kept else match


def _first_few(hits: Sequence[Hit], guesses: Iterable[Guess]) -> list[Guess]:
    """Returns every place that fits, however many, and then guesses until there are enough."""
    offered: dict[object, Guess] = {(hit.label, hit.at, hit.district): hit for hit in hits}
    for guess in guesses if len(offered) < MOST_MATCHES else ():
        if not isinstance(guess, Hit):
            offered.setdefault(guess.street.key, guess)
        elif not (" / " in guess.label and any(map(guess.is_beside, hits))):
            offered.setdefault((guess.label, guess.at, guess.district), guess)
        if len(offered) == MOST_MATCHES:
            break
    return list(offered.values())


def _matches(atlas: Atlas, guesses: Sequence[Guess], unit: str) -> list[LocationMatch]:
    hits = [guess for guess in guesses if isinstance(guess, Hit)]
    matches = []
    for guess in guesses:
        if isinstance(guess, Hit):
            same_named = [hit for hit in hits if hit is not guess and hit.has_name_of(guess)]
            matches.append(_hit_match(atlas, guess, same_named, unit))
        else:
            matches.append(_street_match(atlas, *guess, unit))
    return matches


def _hit_match(atlas: Atlas, hit: Hit, same_named: Sequence[Hit], unit: str) -> LocationMatch:
    """Makes a hit a suggestion. Those of one name in one town are told by ZIP code, or compass."""
    differs = any(other.district.postcode != hit.district.postcode for other in same_named)
    place = hit.place(atlas, unit, with_postcode=differs)
    other = next((other.at for other in same_named if other.at), None)
    text = place.label
    if other and hit.at and not differs:
        text = f"{text} (the {compass(other, hit.at)} one)"
    elif same_named and hit.district.zone and not differs:
        text = f"{text} (the {zone_text(hit.district.zone)} one)"
    return LocationMatch(place, text, place.cross_streets_text or zone_text(place.zone_for()))


def _street_match(
    atlas: Atlas, street: Street, address: Address | None, unit: str
) -> LocationMatch:
    numbers = atlas.extremes_on(street)
    detail = f"numbers {numbers[0]} to {numbers[1]}" if numbers else ""
    if address is None:
        return LocationMatch(Place(label=street.label), street.label, detail)
    is_in_a_gap = bool(numbers) and numbers[0] <= address.numbers.start <= numbers[1]
    detail = f"has no {address.noun}" + (f" · {detail}" if detail and not is_in_a_gap else "")
    return LocationMatch(
        Place(label=street.label), f"{address.lead} {street.label} {unit}".strip(), detail
    )


def _why_not(atlas: Atlas, parsed: ParsedLocation) -> str:
    rest = trailing((), (), parsed, atlas.towns)
    if (
        rest
        and (rest.unknown or rest.town or rest.postcode)
        and exact_matches(atlas, parsed.without_locality).hits
    ):
        if rest.unknown:
            return f"{rest.unknown} is no town in the file. Put a remark in brackets"
        parts = parsed.after or [parsed.name, *parsed.asides]
        where = " ".join(word for words in parts for word in words if word != "IN")
        return f"The file does not have it in {where}"
    for corner in parsed.corners:
        names = [_street_text(atlas, words) for words in corner[:2]]
        if all(names):
            return f"{names[0]} and {names[1]} do not meet"
    for address in parsed.addresses:
        if name := _street_text(atlas, address.street):
            return f"{name} has no {address.noun}"
    if not parsed.corners and _street_text(atlas, parsed.main):
        return "Add a number or a cross street"
    if parsed.addresses and not any(address.street for address in parsed.addresses):
        return "Add the street"
    return "Not in the street file"


def _street_text(atlas: Atlas, words: Words) -> str:
    """Returns a name for the street that the words mean, or blank if they name none."""
    streets = streets_fitting(atlas, words) if words else []
    return streets[0].label if len(streets) == 1 else " ".join(words) if streets else ""
