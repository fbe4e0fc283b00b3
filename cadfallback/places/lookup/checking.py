"""The places that a location names, with nothing corrected and nothing completed."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Final, NamedTuple

from cadfallback.places.addresses.parsing import Address, ParsedLocation, Words, parse_location
from cadfallback.places.addresses.street_names import Omitted, key_of, name_from, street_name
from cadfallback.places.addresses.trailing import Trailing, trailing
from cadfallback.places.geometry import LatLon, meters_between
from cadfallback.places.lookup.hits import Hit, hits_at, hits_meeting, landmark_hits
from cadfallback.places.street_files.atlas import Atlas
from cadfallback.places.street_files.layer import Street

_ROUTE: Final = re.compile("(?:HIGHWAY|INTERSTATE|COUNTYROAD)[0-9]")
_ANOTHER_TOWN_METERS: Final = 10_000
_ONE_POINT_METERS: Final = 5


class ExactMatches(NamedTuple):
    hits: list[Hit]
    """With one hit the location is verified, and with more it is ambiguous."""
    unit: str = ""
    remark: str = ""


def exact_matches(atlas: Atlas, parsed: ParsedLocation) -> ExactMatches:
    """Returns what the first reading of the location that finds anything finds."""
    return next((found for found in _readings(atlas, parsed) if found.hits), ExactMatches([]))


def streets_fitting(atlas: Atlas, words: Words, *, numbered: bool = False) -> list[Street]:
    """Returns the streets that the words name.

    A name given in full is that street. One given in part is each street that it is part of.
    """
    name = name_from(words)
    streets = atlas.streets_named(name.whole_keys) or _streets_filed_otherwise(atlas, words)
    if numbered and streets[1:]:
        streets = [street for street in streets if atlas.extremes_on(street)] or streets
    whole = [street for street in streets if not street.omitted]
    # BROADWAY alone may as well be N BROADWAY.
    return whole if whole and (name.type or name.has_direction) else streets


def _streets_filed_otherwise(atlas: Atlas, words: Words) -> list[Street]:
    """Finds a street that the file splits or spells another way.

    W POINT may be West Point Road, US 12 may be filed as Highway 12, and BROADWAY ST as Broadway.
    """
    name = name_from(words)
    streets = [
        street
        for street in atlas.streets_named(
            {key_of(words), name.without_route_owner.key} - {name.key}
        )
        # But State Route 89 is not US 89.
        if (known := street_name(street.label)).without_route_owner == known
    ]
    if streets or name.types != ("STREET",):
        return streets
    untyped = name._replace(type="").key
    return [street for street in atlas.streets_named([untyped]) if street.key == untyped]


def _readings(atlas: Atlas, parsed: ParsedLocation) -> Iterator[ExactMatches]:
    if hits := _landmarks(atlas, parsed.whole):
        yield ExactMatches(hits)
    for corner in parsed.corners:
        yield _corner(atlas, parsed, corner)
    for address in parsed.addresses:
        yield _address(atlas, parsed, address)
    yield _with_trailing(atlas, parsed, parsed.main, lambda words: _named(atlas, words))


def _with_trailing(
    atlas: Atlas, parsed: ParsedLocation, words: Words, find: Callable[[Words], list[Hit] | None]
) -> ExactMatches:
    """Looks up the most words that name something, and reads the rest as trailing.

    `find` returns None for words that name nothing.
    """
    for length in range(len(words), 0, -1):
        rest = trailing(words[:length], words[length:], parsed, atlas.towns)
        if rest is not None and (hits := find(words[:length])) is not None:
            return _within(atlas, hits, rest, parsed.unit or rest.unit)
    return ExactMatches([])


def _within(atlas: Atlas, hits: list[Hit], rest: Trailing, unit: str) -> ExactMatches:
    if rest.unknown and atlas.towns:
        return ExactMatches([])
    hits = [hit for hit in hits if rest.allows(hit.district)]
    if rest.town:
        hits = [hit for hit in hits if hit.district.town] or hits
    return ExactMatches(hits, unit, f"{rest.unknown} was not checked" if rest.unknown else "")


def _address(atlas: Atlas, parsed: ParsedLocation, address: Address) -> ExactMatches:
    def find(words: Words) -> list[Hit] | None:
        if not (streets := streets_fitting(atlas, words, numbered=True)):
            return None
        found = {street: hits_at(atlas, street, address, parsed.unit) for street in streets}
        hits = _unless_misdirected(streets, found)
        for street in _with_a_direction(atlas, words):
            others = hits_at(atlas, street, address, parsed.unit)
            hits += [hit for hit in others if _may_mean(atlas, streets, hit, is_rival=bool(hits))]
        return _each_point_once(hits)

    return _with_trailing(atlas, parsed, address.street, find)


def _unless_misdirected(streets: Sequence[Street], found: dict[Street, list[Hit]]) -> list[Hit]:
    """Drops a lone hit that is only on a street with a direction that was not typed.

    100 VAN NESS is not on South Van Ness merely because Van Ness has no 100.
    """
    plain = [street for street in streets if Omitted.DIRECTION not in street.omitted]
    hits = [hit for hits in found.values() for hit in hits]
    return [] if plain and len(hits) == 1 and not any(found[street] for street in plain) else hits


def _with_a_direction(atlas: Atlas, words: Words) -> list[Street]:
    named = atlas.streets_named(name_from(words).whole_keys)
    return [street for street in named if Omitted.DIRECTION in street.omitted]


def _may_mean(atlas: Atlas, streets: Sequence[Street], hit: Hit, *, is_rival: bool) -> bool:
    """Tells whether a name typed with no direction may mean this hit, which has one.

    MAIN ST may mean N MAIN ST where the plain one is in another town, and US 12 may mean US 12 E.
    """
    plain = [street for street in streets if Omitted.DIRECTION not in street.omitted]
    return all(
        (bool(_ROUTE.search(street.key)) and not is_rival) or _is_elsewhere(atlas, street, hit)
        for street in plain
    )


def _is_elsewhere(atlas: Atlas, street: Street, hit: Hit) -> bool:
    blocks = (Address(range(n, n + 1), None, ()) for n in atlas.extremes_on(street))
    ends = [end for block in blocks for end in hits_at(atlas, street, block)]

    def is_far(end: Hit) -> bool:
        if end.district.town and hit.district.town:
            return end.district.town != hit.district.town
        return bool(end.at and hit.at and meters_between(end.at, hit.at) > _ANOTHER_TOWN_METERS)

    return bool(ends) and all(map(is_far, ends))


def _each_point_once(hits: list[Hit]) -> list[Hit]:
    """Drops hits that are at the same point, since a file may have one road under two names."""
    distinct: list[Hit] = []
    for hit in hits:
        points = (known.at for known in distinct if known.at)
        is_there = hit.at and any(meters_between(hit.at, at) < _ONE_POINT_METERS for at in points)
        distinct += [] if is_there or hit in distinct else [hit]
    return distinct


def _corner(atlas: Atlas, parsed: ParsedLocation, corner: tuple[Words, ...]) -> ExactMatches:
    firsts = streets_fitting(atlas, corner[0])

    def find(words: Words) -> list[Hit] | None:
        if not (lasts := streets_fitting(atlas, words)):
            return None
        if len(corner) == 2:
            return _each_corner_once(atlas, firsts, lasts) or _directed(atlas, corner[0], words)
        threes = product(firsts, streets_fitting(atlas, corner[1]), lasts)
        return [hit for three in threes for hit in _three_streets(atlas, parsed, *three)]

    return _with_trailing(atlas, parsed, corner[-1], find) if firsts else ExactMatches([])


def _directed(atlas: Atlas, first: Words, last: Words) -> list[Hit]:
    """Returns the corners that the streets would make with the directions that were left out."""
    firsts, lasts = streets_fitting(atlas, first), streets_fitting(atlas, last)
    ones, others = _with_a_direction(atlas, first), _with_a_direction(atlas, last)
    found: list[Hit] = []
    for one, other in product([*firsts, *ones], [*lasts, *others]):
        passed_over = [*firsts * (one not in firsts), *lasts * (other not in lasts)]
        for hit in hits_meeting(atlas, one, other) if passed_over else ():
            is_new = not any(map(hit.is_beside, found))
            found += [hit] if is_new and _may_mean(atlas, passed_over, hit, is_rival=False) else []
    return found


def _each_corner_once(atlas: Atlas, firsts: list[Street], lasts: list[Street]) -> list[Hit]:
    """Returns the distinct corners of the streets.

    Where N MAIN becomes S MAIN, both meet the cross street at one corner.
    """
    hits: list[Hit] = []
    for one, other in product(firsts, lasts):
        hits += [
            hit
            for hit in hits_meeting(atlas, one, other)
            if not any(hit.is_beside(known) for known in hits)
        ]
    return hits


def _three_streets(
    atlas: Atlas, parsed: ParsedLocation, one: Street, two: Street, three: Street
) -> list[Hit]:
    starts, ends = hits_meeting(atlas, one, two), hits_meeting(atlas, one, three)
    if not parsed.is_between:
        third = ends or hits_meeting(atlas, two, three)
        return [hit for hit in starts if any(not hit.at or hit.is_beside(end) for end in third)]
    label = f"{one.label} BETWEEN {two.label} AND {three.label}"
    pairs = product(starts, ends)
    return [start._replace(label=label, at=_halfway(start.at, end.at)) for start, end in pairs]


def _halfway(one: LatLon | None, other: LatLon | None) -> LatLon | None:
    return one and other and LatLon((one.lat + other.lat) / 2, (one.lon + other.lon) / 2)


def _named(atlas: Atlas, words: Words) -> list[Hit] | None:
    return _landmarks(atlas, words) or None


def _landmarks(atlas: Atlas, words: Words) -> list[Hit]:
    key = key_of(words)
    sites = atlas.gather(lambda layer: layer.landmarks_named(key)) if key else []
    return [with_address_filled_in(atlas, hit) for hit in landmark_hits(sites)]


def with_address_filled_in(atlas: Atlas, landmark: Hit) -> Hit:
    """Adds to a landmark what the other files say of its address, which may be all that it has."""
    if "," not in landmark.label or not (addresses := parse_location(landmark.label).addresses):
        return landmark
    street = Street(street_name(" ".join(addresses[0].street)).key, "")
    return landmark.filled_from(hits_at(atlas, street, addresses[0]))
