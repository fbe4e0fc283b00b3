"""What is at a point: for a wireless call's coordinates, and for a click on the map."""

from typing import Final

from cadfallback.places.addresses.house_numbers import HouseNumber
from cadfallback.places.addresses.parsing import Address
from cadfallback.places.addresses.street_names import street_name
from cadfallback.places.geometry import (
    Box,
    LatLon,
    along,
    compass,
    distance_text,
    meters_between,
    nearest_point_on,
)
from cadfallback.places.lookup.hits import Hit, cross_streets_of, hits_at, site_hit
from cadfallback.places.place import District, LocationStatus, Place
from cadfallback.places.street_files.atlas import Atlas
from cadfallback.places.street_files.features import Parity, Segment, Span
from cadfallback.places.street_files.layer import Street

_REACHES_METERS: Final = (60, 250, 1000, 5000)
# The street is nearly always nearer than the house, and the house is the surer answer.
_HOUSE_ADVANTAGE_METERS: Final = 60
_THERE_METERS: Final = 15


def nearest(atlas: Atlas, at: LatLon) -> Hit | None:
    """Returns the nearest address point, or else a number worked out along the nearest street."""
    for reach in _REACHES_METERS:
        house, street = _nearest_house(atlas, at, reach), _nearest_street(atlas, at, reach)
        found = [(_away(at, house) - _HOUSE_ADVANTAGE_METERS, house)] if house else []
        found += [street] if street else []
        if found and (house or reach > _HOUSE_ADVANTAGE_METERS):
            return min(found, key=lambda pair: pair[0])[1]
    return None


def place_at(atlas: Atlas, at: LatLon) -> Place:
    """Returns the place at a point. It is never verified, since it is not a place in the file."""
    atlas.refresh()
    return place_beside(atlas, at, nearest(atlas, at))


def place_beside(atlas: Atlas, at: LatLon, hit: Hit | None) -> Place:
    is_close = hit is not None and _away(at, hit) < _REACHES_METERS[1]
    zones = atlas.zones_at(at, hit.district if hit and is_close else District())
    label = f"{bearing_text(at, hit)} {hit.place(atlas).label}" if hit else ""
    cross_streets = hit.cross_streets if hit and is_close else ()
    return Place.of(LocationStatus.UNVERIFIED, label, at, zones, cross_streets)


def bearing_text(at: LatLon, hit: Hit) -> str:
    """Says where the point is from the hit: `120 ft NE of`."""
    away = _away(at, hit)
    return "at" if away < _THERE_METERS else f"{distance_text(away)} {compass(hit.at or at, at)} of"


def _away(at: LatLon, hit: Hit) -> float:
    return meters_between(at, hit.at or at)


def _nearest_house(atlas: Atlas, at: LatLon, reach: float) -> Hit | None:
    sites = atlas.gather(lambda layer: layer.sites_in(Box.around(at, reach), 1, near=at))
    site = min(sites, key=lambda site: meters_between(at, site.at or at), default=None)
    if site is None or site.house is None or _away(at, site_hit(site)) > reach:
        return None
    return site_hit(site).filled_from(_listed(atlas, site.street, site.house))


def _nearest_street(atlas: Atlas, at: LatLon, reach: float) -> tuple[float, Hit] | None:
    segments = atlas.gather(lambda layer: layer.segments_in(Box.around(at, reach)))
    points = [(nearest_point_on(segment.line, at), segment) for segment in segments]
    # One stretch may be there twice, once with its numbers.
    points.sort(key=lambda pair: (round(pair[0].meters_away), not (pair[1].left or pair[1].right)))
    if not points or points[0][0].meters_away > reach:
        return None
    (away, share, is_left), segment = points[0]
    span = (segment.left or segment.right) if is_left else (segment.right or segment.left)
    return away, _on_street(segment, span, share)


def _on_street(segment: Segment, span: Span | None, share: float) -> Hit:
    label, at = segment.street, along(segment.line, share)
    if span is not None:
        step = 1 if span.parity is Parity.BOTH else 2
        number = span.first + step * round(share * (span.last - span.first) / step)
        label = f"{HouseNumber(number, span.prefix)} {label}"
    cross_streets = cross_streets_of(segment.street, segment.from_streets, segment.to_streets)
    return Hit(label, at, span.district if span else District(), cross_streets, True)


def _listed(atlas: Atlas, street: str, house: HouseNumber) -> list[Hit]:
    return hits_at(atlas, Street(street_name(street).key, street), Address.of(house))
