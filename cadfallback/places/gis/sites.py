"""Address points, common places, listed intersections and aliases: the rows that are no shape."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np
import shapely

from cadfallback.places.addresses.house_numbers import HouseNumber
from cadfallback.places.addresses.postal import bare_unit
from cadfallback.places.geometry import LatLon
from cadfallback.places.gis.cells import address_in, corner_in, house_in, streets_in
from cadfallback.places.gis.labels import StreetLabeler
from cadfallback.places.gis.network import DistinctCorners
from cadfallback.places.gis.reading import Batches, Cells, GisRow, LayerReader
from cadfallback.places.place import District
from cadfallback.places.street_files.features import Alias, Feature, Junction, Site


def read_sites(reader: LayerReader, batches: Batches) -> Iterator[Feature]:
    labels, has_legacy = StreetLabeler(reader.sample()), reader.has("legacy_street")
    for (number, cells, _), at in _placed(batches):
        site = _site(reader, cells, labels.label(cells), at)
        if cause := _why_unusable(reader.kind, site, cells):
            parts = cells["name"], cells["address"] or f"{cells['number']} {site.street}"
            reader.skipped.left_out(number, cause, " ".join(parts))
            continue
        yield site
        if has_legacy:
            yield from labels.new_aliases(cells, site.street)


def read_junctions(reader: LayerReader, batches: Batches) -> Iterator[Junction]:
    labels, corners = StreetLabeler(reader.sample()), DistinctCorners()
    for (number, cells, _), at in _placed(batches):
        streets = [*streets_in(labels.label(cells)), *streets_in(cells["cross_street"])]
        if len(streets) < 2:
            streets = corner_in(cells["intersection"]) or streets
        if len(streets) < 2:
            reader.skipped.left_out(number, "fewer than two streets", " ".join(streets))
        yield from corners.new(combinations(streets, 2), at, reader.district(cells))


def read_aliases(
    reader: LayerReader, batches: Batches, by_id: Mapping[str, str]
) -> Iterator[Alias]:
    """Yields a table's aliases.

    `by_id` has each segment's street, for a table that names only ids.
    """
    labels = StreetLabeler(reader.sample())
    for number, cells, _ in (row for batch in batches for row in batch):
        street = labels.label(cells) or by_id.get(cells["segment"], "")
        other = cells["alias"] or cells["alias_parts"]
        if not (street and other):
            reader.skipped.left_out(
                number, "no other name" if street else "no street", street or other
            )
        yield from labels.new_aliases(cells, street)


def _placed(batches: Batches) -> Iterator[tuple[GisRow, LatLon | None]]:
    """Yields each row with its point. A parcel or a building gets a point that is inside it."""
    for batch in batches:
        points = np.array([row.geometry for row in batch], dtype=object)
        is_shape = shapely.get_type_id(points) > shapely.GeometryType.POINT
        points[is_shape] = shapely.point_on_surface(shapely.make_valid(points[is_shape]))
        lats, lons = shapely.get_y(points).tolist(), shapely.get_x(points).tolist()
        for row, lat, lon in zip(batch, lats, lons, strict=True):
            yield row, LatLon(lat, lon) if lat == lat else None


def _site(reader: LayerReader, cells: Cells, street: str, at: LatLon | None) -> Site:
    house, unit, district = _house(cells), bare_unit(cells["unit"]), reader.district(cells)
    # Where the parts are wanting, or have no column for the type, the whole has more to say.
    if cells["address"] and not (house and street and reader.has("suffix")):
        whole = address_in(cells["address"], cells["town"])
        fuller = (
            whole.street.removesuffix(f" {unit}") if whole.street.count(" ") > 1 else whole.street
        )
        house, unit = house or whole.house, unit or whole.unit
        street = fuller if street in fuller and (whole.house or not street) else street
        town = district.town if cells["town"] else whole.town or district.town
        district = District(town, district.postcode or whole.postcode, district.zone)
    # Files give the number 0 to what has no number.
    house = house if street and house and (house.number or house.prefix) else None
    return Site(house, street, at, unit, cells["name"], district)


def _house(cells: Cells) -> HouseNumber | None:
    house, prefix, suffix = (
        house_in(cells["number"]),
        cells["number_prefix"],
        cells["number_suffix"],
    )
    if house and (prefix or suffix):
        prefix = f"{prefix}-" if prefix.isdecimal() else prefix.replace(" ", "")
        fraction = house_in(f"1 {suffix}")
        suffix = fraction.suffix if fraction else suffix
        return HouseNumber(house.number, house.prefix or prefix, house.suffix or suffix)
    return house


def _why_unusable(kind: str, site: Site, cells: Cells) -> str:
    if site.name:
        return "" if site.street or site.at else "neither an address nor coordinates"
    if kind == "places":
        return "no name"
    if not site.street:
        return "no street"
    if site.house:
        return ""
    return (
        "a house number that is not understood" if cells["number"].strip("0") else "no house number"
    )
