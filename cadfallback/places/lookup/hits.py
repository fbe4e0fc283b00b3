"""What the files have at an address or a corner, with each real place counted once."""

from collections.abc import Iterable, Sequence
from typing import Final, NamedTuple

from cadfallback.places.addresses.parsing import Address
from cadfallback.places.addresses.street_names import street_name
from cadfallback.places.geometry import LatLon, along, meters_between, moved
from cadfallback.places.place import District, LocationStatus, Place
from cadfallback.places.street_files.atlas import Atlas
from cadfallback.places.street_files.features import Segment, Site, Span
from cadfallback.places.street_files.layer import Street

# A zone's border often runs down the middle of a street, so an address is set back from it.
SETBACK_METERS: Final = 12

# Two files can name one town differently, so near hits are one place whatever they say of it.
_ONE_PLACE_METERS: Final = 150
_RANGE_ERROR_METERS: Final = 1000
_ONE_PREMISE_METERS: Final = 1000
_ONE_CORNER_METERS: Final = 300
_BESIDE_METERS: Final = 60
_ACROSS_METERS: Final = 25
_LONGEST_BLOCK_METERS: Final = 3000


class Hit(NamedTuple):
    """One real place that the street files have."""

    label: str
    """The file's spelling, without the unit or the town."""
    at: LatLon | None
    district: District
    cross_streets: tuple[str, ...] = ()
    is_estimate: bool = False
    """It is somewhere in a range, and no point of its own."""

    def is_beside(self, other: "Hit") -> bool:
        return bool(self.at and other.at and meters_between(self.at, other.at) < _BESIDE_METERS)

    def has_name_of(self, other: "Hit") -> bool:
        return (self.label, self.district.town) == (other.label, other.district.town)

    def filled_from(self, others: Iterable["Hit"]) -> "Hit":
        """Fills its blanks from the one of `others` that is the same place, if just one is."""
        same = [other for other in others if _is_one_place(self, other, _LONGEST_BLOCK_METERS)]
        return _best_of([self, *same]) if len(same) == 1 else self

    def place(self, atlas: Atlas, unit: str = "", *, with_postcode: bool = False) -> Place:
        town = self.district.town if len(atlas.towns) > 1 else ""
        locality = f"{town} {self.district.postcode if with_postcode else ''}".strip()
        label = ", ".join(filter(None, (f"{self.label} {unit}".strip(), locality)))
        zones = atlas.zones_at(self.at, self.district)
        if self.at and not zones:
            # The city line often runs down a street that the city answers for.
            steps = ((0, 1), (1, 0), (0, -1), (-1, 0))
            around = (moved(self.at, x * _ACROSS_METERS, y * _ACROSS_METERS) for x, y in steps)
            zones = next(filter(None, (atlas.zones_at(at, self.district) for at in around)), ())
        return Place.of(LocationStatus.VERIFIED, label, self.at, zones, self.cross_streets)


def site_hit(site: Site) -> Hit:
    address = f"{site.house or ''} {site.street}".strip()
    return Hit(", ".join(filter(None, (site.name, address))), site.at, site.district)


def hits_at(atlas: Atlas, street: Street, address: Address, unit: str = "") -> list[Hit]:
    numbers, house = address.numbers, address.house
    sites = atlas.gather(lambda layer: layer.sites_on(street.key, numbers))
    sides = atlas.gather(lambda layer: layer.sides_on(street.key, numbers))
    if house is None:
        return _block_hits(address, sites, sides)
    exact = [site for site in sites if site.house == house]
    if sites and not exact and house.suffix:
        # 412B may be filed as unit B of 412.
        units = atlas.gather(lambda layer: layer.units_at(street.key, house.number))
        exact = [s._replace(house=house) for s in units if s.unit.split()[-1:] == [house.suffix]]
    if exact and unit:
        # The lots of a trailer park can be far from one another.
        units = atlas.gather(lambda layer: layer.units_at(street.key, house.number))
        exact = [s for s in units if s.house == house and _same_unit(s.unit, unit)] or exact
    # A range does not vouch for 150W: its W is more likely a wrong direction.
    sides = [] if house.suffix in ("N", "S", "E", "W") else sides
    estimates = [
        _estimate(f"{house} {side.street}", side, house.number)
        for side in sides
        if span_of(side).has(house.number) and span_of(side).prefix == house.prefix
    ]
    groups = _grouped([*map(site_hit, exact), *estimates], _ONE_PREMISE_METERS)
    return [_best_of(group) for group in groups]


def _same_unit(one: str, other: str) -> bool:
    return one.replace("#", " ").split()[-1:] == other.replace("#", " ").split()[-1:]


def hits_meeting(atlas: Atlas, one: Street, other: Street) -> list[Hit]:
    junctions = atlas.gather(lambda layer: layer.junctions_of(one.key, other.key))
    hits = [Hit(f"{j.street} / {j.other}", j.at, j.district) for j in junctions]
    return [_best_of(group) for group in _grouped(hits, _ONE_CORNER_METERS)]


def landmark_hits(sites: Iterable[Site]) -> list[Hit]:
    """Returns a hit for each landmark. Branches of one name count once only if they are close."""
    by_label: dict[str, list[Hit]] = {}
    for hit in map(site_hit, sites):
        by_label.setdefault(hit.label, []).append(hit)
    return [_best_of(g) for hits in by_label.values() for g in _grouped(hits, _ONE_CORNER_METERS)]


def span_of(side: Segment) -> Span:
    span = side.left or side.right
    assert span is not None
    return span


def cross_streets_of(street: str, *ends: Sequence[str]) -> tuple[str, ...]:
    """Returns one cross street for each end that has any."""
    core = street_name(street).core
    firsts = (next((n for n in end if street_name(n).core != core), "") for end in ends)
    return tuple(dict.fromkeys(filter(None, firsts)))


def _ends(side: Segment) -> tuple[Sequence[str], Sequence[str]]:
    """Returns the cross streets at the side's low numbers, and those at its high ones."""
    ends, span = (side.from_streets, side.to_streets), span_of(side)
    return ends if span.first <= span.last else ends[::-1]


def _estimate(label: str, side: Segment, number: float) -> Hit:
    span, at = span_of(side), None
    if side.line:
        share = (number - span.first) / (span.last - span.first) if span.first != span.last else 0.5
        # The very ends are in the cross streets, and may be in their zones.
        share = 0.05 + 0.9 * min(max(share, 0), 1)
        at = along(side.line, share, SETBACK_METERS if side.left else -SETBACK_METERS)
    return Hit(label, at, span.district, cross_streets_of(side.street, *_ends(side)), True)


def _block_hits(address: Address, sites: list[Site], sides: list[Segment]) -> list[Hit]:
    """Returns hits at the middle of what there is of the block, between the streets at its ends."""
    start, last = address.numbers.start, address.numbers.stop - 1
    numbered: dict[Hit, tuple[float, Segment | None]] = {}
    for side in sides:
        low, high = sorted(span_of(side)[:2])
        middle = (max(low, start) + min(high, last)) / 2
        numbered[_estimate(f"{address.lead} {side.street}", side, middle)] = middle, side
    for site in sites:
        hit = Hit(f"{address.lead} {site.street}", site.at, site.district)
        numbered[hit] = site.house.number if site.house else 0, None
    hits = []
    for group in _grouped(sorted(numbered, key=lambda h: numbered[h][0]), _LONGEST_BLOCK_METERS):
        placed = [hit for hit in group if hit.at] or group
        hit = placed[len(placed) // 2]
        if ends := [_ends(its) for member in group if (its := numbered[member][1])]:
            streets = cross_streets_of(sides[0].street, ends[0][0], ends[-1][1])
            hit = hit._replace(cross_streets=streets)
        hits.append(_best_of([hit, *group]))
    return hits


def _grouped(hits: Iterable[Hit], reach: float) -> list[list[Hit]]:
    groups: list[list[Hit]] = []
    for hit in hits:
        group = next((g for g in groups if _is_one_place(g[0], hit, reach)), None)
        if group is None:
            groups.append([hit])
        else:
            group.append(hit)
    return groups


def _is_one_place(one: Hit, other: Hit, reach: float) -> bool:
    towns = one.district.town, other.district.town
    names = towns if all(towns) else (one.district.postcode, other.district.postcode)
    disagree = all(names) and names[0] != names[1]
    if one.at is None or other.at is None:
        zones = one.district.zone, other.district.zone
        return not (disagree or (one.at == other.at and all(zones) and zones[0] != zones[1]))
    meters = meters_between(one.at, other.at)
    if one.is_estimate != other.is_estimate:
        return not disagree or meters < _RANGE_ERROR_METERS
    return meters < (_ONE_PLACE_METERS if disagree else reach)


def _best_of(group: Sequence[Hit]) -> Hit:
    """Returns the first hit, with its blanks filled from the others."""
    districts = zip(*(hit.district for hit in group), strict=True)
    return group[0]._replace(
        at=next((hit.at for hit in group if hit.at), None),
        district=District(*(next(filter(None, same), "") for same in districts)),
        cross_streets=next((hit.cross_streets for hit in group if hit.cross_streets), ()),
    )
