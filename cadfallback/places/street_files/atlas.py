"""The street files that this position has, taken together, and whether each is in use."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from typing import Final, NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from cadfallback.agency.attachments import Attachment, Attachments
from cadfallback.clock import local
from cadfallback.errors import StoreFault
from cadfallback.places.addresses.street_names import key_of, words_of
from cadfallback.places.geometry import Box, LatLon
from cadfallback.places.place import ANY_DISCIPLINE, District, zone_key
from cadfallback.places.street_files.features import LIMITS
from cadfallback.places.street_files.layer import Layer, NewerFormat, Street

FILE_HEADINGS: Final = ("Kind", "Name", "Here", "Imported", "By", "Contents")

T = TypeVar("T")

LAYER_KINDS: Final = ("addresses", "streets", "intersections", "aliases", "places", "zones")


class StreetFile(NamedTuple):
    """One of the agency's street files, with its state at this position."""

    file: Attachment
    is_here: bool
    fault: str

    def cells(self, zone: ZoneInfo) -> Sequence[str]:
        file = self.file
        state = "Cannot be read" if self.fault else "In use" if self.is_here else "Not here yet"
        when = f"{local(file.added_at, zone):%m/%d/%Y %H:%M}"
        return file.kind, file.name, state, when, file.added_by, file.summary


class Atlas:
    """Reads all the street files at once, for one thread.

    A file that cannot be read is left out: it must never stop a call.
    """

    def __init__(self, attachments: Attachments) -> None:
        self.attachments = attachments
        self.files: list[Attachment] = []
        """The files that are here, the most recently imported first."""
        self.faults: dict[Attachment, str] = {}
        self._layers: dict[Attachment, Layer] = {}

    def refresh(self) -> bool:
        """Follows imports, arrivals and removals, and says whether there were any."""
        files = [file for file in self.attachments.usable() if file.kind in LAYER_KINDS]
        files.sort(key=lambda file: -file.added_at)
        if files == self.files:
            return False
        self.close()
        self.files = files
        for file in files:
            try:
                self._layers[file] = Layer(self.attachments.path(file), file.secret)
            except (StoreFault, IndexError) as fault:
                self._note(file, fault)
        return True

    def close(self) -> None:
        for layer in self._layers.values():
            layer.close()
        self.files, self.faults, self._layers = [], {}, {}
        for cached in ("towns", "zone_middles"):
            self.__dict__.pop(cached, None)

    @property
    def is_empty(self) -> bool:
        return not self._layers

    @property
    def has_names(self) -> bool:
        """Tells whether there is anything to check a location against. Zones alone are not."""
        return any(layer.has_names for layer in self._layers.values())

    @property
    def extent(self) -> Box | None:
        boxes = [layer.extent for layer in self._layers.values() if layer.extent]
        corners = [LatLon(*corner) for box in boxes for corner in (box[:2], box[2:])]
        return Box.of(corners) if corners else None

    @cached_property
    def towns(self) -> set[str]:
        """Returns the keys of the towns that the files name."""
        return {key_of(words_of(town)) for town in self.gather(lambda layer: layer.towns)}

    @cached_property
    def zone_middles(self) -> dict[tuple[str, str], LatLon]:
        """Returns the middle of each zone, by discipline and the zone's key."""
        found = reversed(self.gather(Layer.zone_middles))
        return {(discipline, zone_key(name)): middle for discipline, name, middle in found}

    def gather(self, read: Callable[[Layer], Iterable[T]]) -> list[T]:
        """Reads from every file, and stops using one that turns out to be damaged."""
        found: list[T] = []
        for file, layer in list(self._layers.items()):
            try:
                found += read(layer)
            except StoreFault as fault:
                self._layers.pop(file).close()
                self._note(file, fault)
        return found

    def streets_named(self, names: Collection[str]) -> list[Street]:
        """Returns each street with these names once, under the name that leaves out least."""
        found = (street for _, street in self.gather(lambda layer: layer.streets_named(names)))
        streets: dict[str, Street] = {}
        for street in sorted(found, key=lambda street: street.omitted):
            streets.setdefault(street.key, street)
        return list(streets.values())

    def extremes_on(self, street: Street) -> list[int]:
        """Returns the street's lowest and highest numbers, or none."""
        numbers = self.gather(lambda layer: layer.extremes_on(street.key))
        return [min(numbers), max(numbers)] if numbers else []

    def zones_at(self, at: LatLon | None, district: District) -> tuple[tuple[str, str], ...]:
        """Returns each discipline's zone at a point.

        Where areas overlap, the newest file counts, and then the smallest area.
        """
        zones: dict[str, str] = {}
        for discipline, name in self.gather(lambda layer: layer.zones_at(at)) if at else ():
            if discipline != LIMITS:
                zones.setdefault(discipline, name)
        if district.zone:
            zones.setdefault(ANY_DISCIPLINE, district.zone)
        return tuple(sorted(zones.items(), reverse=True))

    def _note(self, file: Attachment, fault: Exception) -> None:
        damaged = "It is damaged or cannot be read. Run verify, or import it again."
        cause = str(fault) if isinstance(fault, NewerFormat) else damaged
        self.faults[file] = f"The {file.kind} file {file.name} is not in use. {cause}"


def street_files(atlas: Atlas) -> list[StreetFile]:
    atlas.refresh()
    return [
        StreetFile(file, atlas.attachments.is_here(file), atlas.faults.get(file, ""))
        for file in atlas.attachments.listed()
        if file.kind in LAYER_KINDS
    ]
