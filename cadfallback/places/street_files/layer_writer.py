"""Writing features to a street file."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing
from itertools import islice, pairwise
from pathlib import Path
from typing import Final, NamedTuple

from cadfallback.log.event import encode
from cadfallback.log.hashing import new_hash
from cadfallback.log.schema import database_of
from cadfallback.log.store import Store
from cadfallback.places.addresses.spelling import sound_of, spellings
from cadfallback.places.addresses.street_names import key_of, street_name, words_of
from cadfallback.places.place import District
from cadfallback.places.street_files import layer_format as stored
from cadfallback.places.street_files.features import Alias, Area, Feature, Junction, Segment, Site
from cadfallback.wording import counted

_BATCH: Final = 4096
_ANY_NUMBER: Final = (0, 1 << 31)
_BUILD_CACHE_KIB: Final = 100_000
_EXTENT: Final = """INSERT INTO extent SELECT min(south), min(west), max(north), max(east) FROM (
    SELECT south, west, north, east FROM segment_boxes
    UNION ALL SELECT min(lat), min(lon), max(lat), max(lon) FROM sites
    UNION ALL SELECT min(lat), min(lon), max(lat), max(lon) FROM landmarks
    UNION ALL SELECT min(lat), min(lon), max(lat), max(lon) FROM junctions
    UNION ALL SELECT min(band) * ?1, min(west), (max(band) + 1) * ?1, max(east) FROM edges)"""


class WrittenLayer(NamedTuple):
    summary: str
    """It reads `2,643 segments, 1,912 intersections`, or is blank if there were no features."""
    content_hash: str


def write_layer(path: Path, secret: bytes, features: Iterable[Feature]) -> WrittenLayer:
    """Writes the features as a street file, which is on disk when this returns.

    If it raises, the caller deletes what there is.
    """
    content, features = new_hash(), iter(features)
    content.update(encode(stored.LAYER_FORMAT))
    with closing(Store(path, secret)) as store:
        store.run("PRAGMA journal_mode = OFF")
        store.run(f"PRAGMA cache_size = -{_BUILD_CACHE_KIB}")
        with store.writing():
            rows = _Rows(store)
            while batch := list(islice(features, _BATCH)):
                content.update(encode(batch))
                rows.add(batch)
            rows.finish()
    with path.open("r+b") as stream:
        os.fsync(stream.fileno())
    return WrittenLayer(rows.summary, content.finalize().hex())


class _Rows:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._waiting: dict[str, list[Sequence[object]]] = defaultdict(list)
        self._streets: dict[str, int] = {}
        self._districts: dict[District, int] = {}
        self._aliases: set[Alias] = set()
        self._zones: set[tuple[str, str]] = set()
        self._ids: Counter[str] = Counter()
        self._counts: Counter[str] = Counter()
        with database_of(store) as db:
            stored.create_tables(db)

    @property
    def summary(self) -> str:
        counts = {**self._counts, "zone": len(self._zones), "other name": len(self._aliases)}
        return ", ".join(counted(count, noun) for noun, count in counts.items() if count)

    def add(self, features: Iterable[Feature]) -> None:
        for feature in features:
            match feature:
                case Site():
                    self._add_site(feature)
                case Segment():
                    self._add_segment(feature)
                case Junction():
                    self._add_junction(feature)
                case Alias():
                    self._aliases.add(feature)
                case Area():
                    self._add_area(feature)
        self._flush()

    def finish(self) -> None:
        self._waiting["districts"] = [(id_, *each) for each, id_ in self._districts.items()]
        self._waiting["streets"] = [
            (id_, label, street_name(label).key) for label, id_ in self._streets.items()
        ]
        self._flush()
        with database_of(self._store) as db:
            stored.create_indexes(db)
        self._add_names()
        self._flush()
        self._store.run(_EXTENT, stored.BAND_UNITS)
        self._store.run(f"PRAGMA user_version = {stored.LAYER_FORMAT}")

    def _flush(self) -> None:
        for table, rows in self._waiting.items():
            self._store.insert(table, rows)
        self._waiting.clear()

    def _street(self, label: str) -> int | None:
        return self._streets.setdefault(label, len(self._streets)) if label else None

    def _district(self, district: District) -> int:
        return self._districts.setdefault(district, len(self._districts))

    def _next_id(self, table: str) -> int:
        self._ids[table] += 1
        return self._ids[table]

    def _add_site(self, site: Site) -> None:
        house, street = site.house or (None, "", ""), self._street(site.street)
        row = (street, *house, site.unit, self._district(site.district))
        row += stored.stored_point(site.at)
        if site.house and site.street:
            self._counts["address point"] += 1
            self._waiting["sites"].append(row)
        if site.name and (words := words_of(site.name)):
            self._counts["place"] += 1
            landmark = self._next_id("landmarks")
            self._waiting["landmarks"].append((landmark, site.name, *row))
            # It is filed from each word on, so that HIGH SCHOOL finds LINCOLN HIGH SCHOOL.
            names = {key_of(words[start:]): start == 0 for start in reversed(range(len(words)))}
            self._waiting["landmark_names"] += [(n, landmark, whole) for n, whole in names.items()]

    def _add_segment(self, segment: Segment) -> None:
        self._counts["street segment"] += 1
        id_, street = self._next_id("segments"), self._street(segment.street)
        ends = "\n".join(segment.from_streets), "\n".join(segment.to_streets)
        line = stored.line_units(segment.line)
        self._waiting["segments"].append(
            (id_, street, segment.is_major, *ends, stored.packed(line))
        )
        if line:
            lats, lons = line[::2], line[1::2]
            self._waiting["segment_boxes"].append((id_, min(lats), max(lats), min(lons), max(lons)))
        for is_left, span in ((True, segment.left), (False, segment.right)):
            if span is not None and street is not None:
                numbers = (*sorted((span.first, span.last)), span.first, span.last)
                rest = span.parity.value, self._district(span.district), span.prefix
                self._waiting["spans"].append((id_, is_left, street, *numbers, *rest))

    def _add_junction(self, junction: Junction) -> None:
        self._counts["intersection"] += 1
        one, other = self._street(junction.street), self._street(junction.other)
        where = self._district(junction.district), *stored.stored_point(junction.at)
        self._waiting["junctions"] += [(one, other, *where), (other, one, *where)]

    def _add_area(self, area: Area) -> None:
        self._zones.add((area.discipline, area.name))
        id_, size = self._next_id("areas"), 0
        bands: dict[int, list[int]] = defaultdict(list)
        for ring in area.rings:
            line = stored.line_units(ring)
            self._waiting["rings"].append((id_, stored.packed(line)))
            corners = list(zip(line[::2], line[1::2], strict=True))
            edges = list(pairwise([*corners, *corners[:1]]))
            size = size or abs(sum(a[0] * b[1] - a[1] * b[0] for a, b in edges))
            for start, end in edges:
                first, last = sorted((stored.band_of(start[0]), stored.band_of(end[0])))
                for band in range(first, last + 1):
                    bands[band] += (*start, *end)
        self._waiting["areas"].append((id_, area.name, area.discipline, float(size)))
        self._waiting["edges"] += [
            (band, id_, min(edges[1::2]), max(edges[1::2]), stored.packed(edges))
            for band, edges in bands.items()
        ]

    def _add_names(self) -> None:
        numbers: dict[str, list[int]] = defaultdict(list)
        sql = """SELECT key, min(number), max(number) FROM sites JOIN streets ON id = street
            GROUP BY street
            UNION ALL SELECT key, min(low), max(high) FROM spans JOIN streets ON id = street
            GROUP BY street"""
        for key, *extremes in self._store.rows(sql):
            numbers[key] += extremes
        names: dict[tuple[str, str], Sequence[object]] = {}
        spelled: set[tuple[str, str]] = set()
        for known_as, label in (*(Alias(s, s) for s in self._streets), *sorted(self._aliases)):
            name, key = street_name(known_as), street_name(label).key
            # An alias may be of a street whose numbers are in another file.
            extremes = _ANY_NUMBER if known_as != label else numbers.get(key) or (-1,)
            for partial, omitted in name.partial_keys():
                row = (partial, key, label, int(omitted), min(extremes), max(extremes))
                names.setdefault((partial, key), row)
            spelled |= {(spelling, name.core) for spelling in spellings(name)}
        self._waiting["names"] = [names[each] for each in sorted(names) if all(each)]
        self._waiting["spellings"] = [(*each, sound_of(each[0])) for each in sorted(spelled)]
