"""What may have been meant by a location that is unfinished or wrong."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Final, NamedTuple

from cadfallback.places.addresses.parsing import Address, ParsedLocation, Words
from cadfallback.places.addresses.remarks import before_remark
from cadfallback.places.addresses.spelling import near_spellings
from cadfallback.places.addresses.street_names import key_of
from cadfallback.places.addresses.street_types import STREET_TYPES
from cadfallback.places.lookup.checking import streets_fitting, with_address_filled_in
from cadfallback.places.lookup.guessing import starts_of, streets_like, streets_starting
from cadfallback.places.lookup.hits import Hit, hits_at, hits_meeting, landmark_hits, site_hit
from cadfallback.places.street_files.atlas import Atlas
from cadfallback.places.street_files.layer import Street

MOST_MATCHES: Final = 8

_MOST_STREETS_TRIED: Final = 12
_NEARBY_NUMBERS: Final = 10
# A street that has the number is likelier than one, a typo nearer, that does not.
_LACKS_THE_NUMBER: Final = 1.3


class StreetOnly(NamedTuple):
    """A street that has no such number, or for which none has been typed."""

    street: Street
    address: Address | None = None


Guess = Hit | StreetOnly


def completions(atlas: Atlas, parsed: ParsedLocation) -> Iterator[Guess]:
    """Yields the places whose names go on from what has been typed."""
    for first, last in _pairs(parsed):
        for one in streets_fitting(atlas, first)[:4]:
            for other in _cross_streets(atlas, one, last):
                yield from hits_meeting(atlas, one, other)
    for address in parsed.addresses[:2]:
        if address.street:
            for street in streets_starting(atlas, address.street, address.numbers):
                yield from hits_at(atlas, street, address)
    if parsed.main and not (parsed.addresses and len(parsed.main) == 1):
        yield from _landmarks_starting(atlas, parsed.main)
        if not parsed.corners:
            yield from map(StreetOnly, streets_starting(atlas, parsed.main, None))


def corrections(atlas: Atlas, parsed: ParsedLocation) -> Iterator[Guess]:
    """Yields the places that are spelled or sound like what has been typed."""
    for first, last in _pairs(parsed):
        yield from _corners_like(atlas, first, last)
    if address := next((address for address in parsed.addresses if address.street), None):
        yield from _addresses_like(atlas, address)
    if parsed.main and not parsed.corners and not (parsed.addresses and address is None):
        yield from _landmarks_like(atlas, parsed.main)
        # With a number in front, the streets have just been offered with it.
        if address is None or address.street[0] in STREET_TYPES:
            yield from (StreetOnly(street) for _, street in streets_like(atlas, parsed.main))


def _pairs(parsed: ParsedLocation) -> list[tuple[Words, Words]]:
    return [(corner[0], corner[1]) for corner in parsed.corners[:2]]


def _cross_streets(atlas: Atlas, street: Street, words: Words) -> list[Street]:
    starts = starts_of(words)
    return atlas.gather(
        lambda layer: [
            other
            for start in starts
            for other in layer.streets_crossing(street.key, start, MOST_MATCHES)
        ]
    )


def _landmarks_starting(atlas: Atlas, words: Words) -> Iterator[Hit]:
    starts = starts_of(words)
    sites = atlas.gather(
        lambda layer: [s for start in starts for s in layer.landmarks_starting(start, MOST_MATCHES)]
    )
    # Streets must have room too.
    hits = islice(landmark_hits(sites), MOST_MATCHES // 2 if len(words) == 1 else MOST_MATCHES)
    return (with_address_filled_in(atlas, hit) for hit in hits)


def _landmarks_like(atlas: Atlas, words: Words) -> Iterator[Hit]:
    key = key_of(words)
    sites = atlas.gather(
        lambda layer: [
            site
            for name in near_spellings(key, layer.landmark_names)[:MOST_MATCHES]
            for site in layer.landmarks_named(name)
        ]
    )
    return (with_address_filled_in(atlas, hit) for hit in landmark_hits(sites))


def _addresses_like(atlas: Atlas, address: Address) -> Iterator[Guess]:
    scored: list[tuple[float, Guess]] = []
    for typos, street in streets_like(atlas, before_remark(address.street))[:_MOST_STREETS_TRIED]:
        hits = hits_at(atlas, street, address)
        scored += [(typos, hit) for hit in hits]
        if not hits:
            # A street that was typed right is shown first, to say what numbers it has.
            doubt = _LACKS_THE_NUMBER if typos > 0 else 0.5
            doubt -= 0.1 * _runs_past(atlas, street, address)
            scored.append((typos + doubt, StreetOnly(street, address)))
            scored += [(1.5, hit) for hit in _neighbors(atlas, street, address) if typos < 0.5]
    return (guess for _, guess in sorted(scored, key=lambda pair: pair[0]))


def _neighbors(atlas: Atlas, street: Street, address: Address) -> Iterable[Hit]:
    if (house := address.house) is None:
        return ()
    numbers = range(house.number - _NEARBY_NUMBERS, house.number + _NEARBY_NUMBERS + 1)
    sites = atlas.gather(lambda layer: layer.sites_on(street.key, numbers))
    sites.sort(key=lambda site: abs((site.house or house).number - house.number))
    hundred = house.number // 100 * 100
    block = Address(range(hundred, hundred + 100), None, ())
    return map(site_hit, sites[:2]) if sites else hits_at(atlas, street, block)


def _runs_past(atlas: Atlas, street: Street, address: Address) -> bool:
    numbers = atlas.extremes_on(street)
    return bool(numbers) and numbers[0] <= address.numbers.start <= numbers[1]


def _corners_like(atlas: Atlas, first: Words, last: Words) -> Iterator[Hit]:
    firsts = streets_like(atlas, first)[:_MOST_STREETS_TRIED]
    if not last:
        pairs = [(one, other) for _, one in firsts[:2] for other in _cross_streets(atlas, one, ())]
    else:
        lasts = {street.key: (typos, street) for typos, street in streets_like(atlas, last)}
        scored = [
            (typos + lasts[key][0], one, lasts[key][1])
            for typos, one in firsts
            for key in lasts.keys() & _keys_crossing(atlas, one)
        ]
        pairs = [(one, other) for _, one, other in sorted(scored)]
    return (hit for one, other in pairs for hit in hits_meeting(atlas, one, other))


def _keys_crossing(atlas: Atlas, street: Street) -> list[str]:
    return atlas.gather(lambda layer: layer.keys_crossing(street.key))
