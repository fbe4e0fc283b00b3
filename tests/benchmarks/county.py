"""Writes a fictional county's GIS files in state-plane feet. They are the same every time.

Its streets are pieces of a grid: each runs for a few blocks, and the next takes another name.
"""

import random
from itertools import product
from typing import NamedTuple

from tests.support.shell import cadfallback

POINTS = 500_000
CRS = "EPSG:3435"
"""Illinois East, in US survey feet."""
SOUTHWEST = (950_000, 1_500_000)
BLOCK_FEET = 600
POINTS_A_BLOCK = 25 / 3

_WORDS = """ALDER APPLE ASH ASPEN BADGER BARLEY BEAR BEECH BIRCH BLUE BRIAR CANARY CEDAR CHERRY CLAY
    CLOVER COPPER CRANE DEER DOVE EAGLE ELK ELM FALCON FERN FINCH FLINT FOX GOLDEN GRANITE HAWK
    HAZEL HERON HICKORY HOLLY IRON IVY JUNIPER LARK LAUREL LINDEN MAPLE MARBLE MINT OAK OTTER PEACH
    PEBBLE PLUM POPLAR QUAIL RAVEN RED ROBIN ROSE SAGE SILVER SPRUCE STONE SWAN THISTLE TIMBER
    WALNUT WILLOW WREN"""
_ENDINGS = """BANK BROOK BURY CREST CROFT DALE FIELD FORD GATE HAVEN HURST LAND MERE MONT MOOR SIDE
    TON VALE VIEW WICK WOOD WORTH"""
_SECOND_WORDS = """BEND BLUFF CANYON CREEK FARM GLEN GROVE HILL HOLLOW KNOLL LAKE MEADOW MILL POINT
    POND RIDGE RUN SPRINGS VALLEY"""
_SURNAME_STARTS = "AB BAR CAL DON ED FAR GAR HAR JEN KEL LAN MC NOR OL PAT RAM SUL TAL VAN WHIT"
_SURNAME_ENDS = "BOTT DERS GAN KINS LEY LISON MAN NETT RICK SEN STEAD WELL"
_TYPES = "ST ST ST AVE AVE DR DR RD RD LN LN CT CT WAY PL BLVD CIR TER TRL PKWY"
_TOWNS = """ASHGROVE BELLMERE CORVIN DUNMORE ELLERY FENWICK GALT HARLOW INGRAM JESSUP KESTREL LOWDEN
    MARLIN NORCOTT OSGOOD PELLAM"""
_TOWNS_ACROSS = 4
_ZONES_ACROSS = {"police": 12, "fire": 6, "ems": 3}


class Block(NamedTuple):
    direction: str
    name: str
    type: str
    town: str
    postcode: str
    hundred: int
    """Its numbers run from here to 99 more."""
    start: tuple[int, int]
    end: tuple[int, int]

    @property
    def street(self):
        return f"{self.direction} {self.name} {self.type}".strip()


class Address(NamedTuple):
    number: int
    unit: str
    block: Block

    @property
    def at(self):
        """Returns its point, 60 feet from the centerline, with odd numbers on the left."""
        (x, y), (end_x, end_y) = self.block.start, self.block.end
        share, left = (self.number % 100 + 10) / 120, 0.1 if self.number % 2 else -0.1
        across, up = end_x - x, end_y - y
        return x + across * share - up * left, y + up * share + across * left


def blocks_across(points):
    return round((points / POINTS_A_BLOCK / 2) ** 0.5)


def blocks(points=POINTS):
    chance, size, towns = random.Random(1), blocks_across(points), _TOWNS.split()
    names = _street_names(chance)
    for is_east_west, line, step in product((True, False), range(size + 1), range(size)):
        if step == 0 or chance.random() < 1 / 7.8:
            name, kind = chance.choice(names), chance.choice(_TYPES.split())
            has_direction = chance.random() < 0.3
        corners = [(s, line) if is_east_west else (line, s) for s in (step, step + 1)]
        column, row = (min(n * _TOWNS_ACROSS // size, _TOWNS_ACROSS - 1) for n in corners[0])
        town = row * _TOWNS_ACROSS + column
        direction = ("WE" if is_east_west else "SN")[step * 2 >= size] if has_direction else ""
        ends = [_feet(*corner) for corner in corners]
        yield Block(direction, name, kind, towns[town], str(60900 + town), 100 * (step + 1), *ends)


def addresses(points=POINTS):
    """Yields exactly that many addresses. One building in twenty has apartments."""
    chance, every, made = random.Random(2), list(blocks(points)), 0
    for index, block in enumerate(every, 1):
        numbers = chance.sample(range(block.hundred, block.hundred + 100), 100)
        while (wanted := points * index // len(every) - made) > 0:
            number = numbers.pop()
            units = ["1A", "1B", "2A", "2B"] if chance.random() < 0.05 else [""]
            yield from (Address(number, unit, block) for unit in units[:wanted])
            made += len(units[:wanted])


def write_county(folder, points=POINTS):
    """Writes the addresses, streets and zones, and returns the kind and the path of each file."""
    import shapely

    folder.mkdir(parents=True, exist_ok=True)
    files, roads = [("addresses", write_points(folder, ".shp", points))], list(blocks(points))
    ends = {"FROMADDR_L": 1, "TOADDR_L": 99, "FROMADDR_R": 0, "TOADDR_R": 98}
    columns = {name: [road.hundred + more for road in roads] for name, more in ends.items()}
    lines = shapely.linestrings([_bent(road) for road in roads])
    files.append(("streets", _write(folder / "roads.shp", lines, columns | _street_columns(roads))))
    for discipline, across in _ZONES_ACROSS.items():
        side, cells = blocks_across(points) / across, list(product(range(across), repeat=2))
        boxes = [
            shapely.box(*_feet(x * side, y * side), *_feet((x + 1) * side, (y + 1) * side))
            for x, y in cells
        ]
        names = {"ZONE": [f"{discipline[0].upper()}{x + 1}-{y + 1}" for x, y in cells]}
        path = folder / f"{discipline}_zones.shp"
        files.append(("zones", _write(path, shapely.segmentize(boxes, 200), names)))
    return files


def write_points(folder, ending, points=POINTS, is_wide=False):
    """Writes the address points. A wide file has NENA's 45 columns, most blank or constant."""
    import shapely

    sites = list(addresses(points))
    columns = {"ADD_NUMBER": [one.number for one in sites], "UNIT": [one.unit for one in sites]}
    columns |= _street_columns([one.block for one in sites])
    if is_wide:
        columns["NGUID"] = [f"urn:emergency:uid:gis:SSAP:{n}:example.org" for n in range(points)]
        columns |= {f"SPARE_{n}": ["" if n % 3 else "Not surveyed"] * points for n in range(37)}
    places = shapely.points([one.at for one in sites])
    return _write(folder / f"address_points{ending}", places, columns)


def add_county(data):
    """Imports every file into a data folder, with the real command."""
    for kind, path in write_county(data.with_name(f"{data.name}-county")):
        cadfallback(data, "import", kind, path).check_returncode()
    return data


def _street_names(chance):
    words = _WORDS.split()
    names = words * 6 + [a + b for a, b in product(words, _ENDINGS.split())]
    names += [f"{a} {b}" for a, b in product(words, _SECOND_WORDS.split())]
    names += [a + b for a, b in product(_SURNAME_STARTS.split(), _SURNAME_ENDS.split())] * 2
    for number in range(1, 200):
        ending = "TH" if 10 < number % 100 < 14 else {1: "ST", 2: "ND", 3: "RD"}.get(number % 10)
        names += [f"{number}{ending or 'TH'}"] * 3
    return chance.sample(names, len(names))


def _feet(column, row):
    return SOUTHWEST[0] + column * BLOCK_FEET, SOUTHWEST[1] + row * BLOCK_FEET


def _bent(block):
    """Returns a block's line with a few points between its ends, as a surveyed one has."""
    (x, y), (end_x, end_y) = block.start, block.end
    bends = enumerate((0, 6, 9, 4, 0))
    return [(x + (end_x - x) * n / 4 + off, y + (end_y - y) * n / 4 - off) for n, off in bends]


def _street_columns(some):
    headers = "ST_PREDIR", "ST_NAME", "ST_POSTYP", "MSAGCOMM", "POST_CODE"
    return {header: [block[index] for block in some] for index, header in enumerate(headers)}


def _write(path, geometries, columns):
    from tests.support.gis_files import write_layer_file

    return write_layer_file(path, columns, geometries, CRS)
