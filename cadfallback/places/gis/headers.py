"""Knowing a column of a street file, by the pieces of its header and by its values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Final

from cadfallback.places.addresses.street_names import DIRECTIONS, street_name
from cadfallback.places.addresses.street_types import STREET_TYPES
from cadfallback.places.gis.cells import house_in, is_address, tidy
from cadfallback.tables.field import Field, HeaderFit, HeaderMatch, mostly

_TOP_RANK: Final = 100


@dataclass(frozen=True)
class GisField(Field):
    """A field that is also matched by patterns.

    GIS headers are too cramped to split into words: `LFROMHN`, `ST_POSTYP`.
    """

    spellings: str = ""
    """Patterns between spaces, best first, for a header's letters and digits in lower case."""
    needs: str = ""
    """A field without which this one is not looked for."""
    needless_with: tuple[str, ...] = ()
    blank_columns: frozenset[str] = frozenset()
    """The columns that are empty, as many in a template are. Any other is preferred to them."""

    def match(self, header: str) -> HeaderMatch | None:
        letters = header_key(header)
        found = super().match(header)
        for rank, spelling in enumerate(self.spellings.split()):
            if len(letters) < 60 and re.fullmatch(spelling, letters):
                found = HeaderMatch(HeaderFit.EXACT, True, _TOP_RANK - rank, 0)
                break
        if found and header in self.blank_columns:
            return found._replace(likeness=HeaderFit.VAGUE)
        return found

    def undetected(self) -> "GisField":
        """Returns the field as one that gets a column only if someone names one."""
        return replace(self, spellings="", headers="", vague_headers="", recognizes=None)


def header_key(name: str) -> str:
    """Reduces a header or a layer's name to its letters and digits, in lower case."""
    return re.sub("[^a-z0-9]", "", name.lower().replace("#", "num"))


def is_street(cell: str) -> bool:
    return bool(street_name(tidy(cell)).type) and not is_address(cell)


def are_types(values: Sequence[str]) -> bool:
    return len(set(values)) > 2 and mostly(lambda cell: tidy(cell) in STREET_TYPES, 0.9)(values)


def are_names(values: Sequence[str]) -> bool:
    """Tells whether the values may be street names, and not addresses, ids or street types.

    A grid's streets are small numbers.
    """
    is_id = re.compile(r"\d{6,}|\{?[\dA-F-]{32,}\}?", re.IGNORECASE).fullmatch
    return not (mostly(is_address, 0.8)(values) or mostly(is_id)(values) or are_types(values))


def are_zone_names(values: Sequence[str]) -> bool:
    """Tells whether the values are short, and neither measures nor a count of the rows."""
    counts_rows = all(value == str(n) for n, value in enumerate(values, start=1))
    is_name = re.compile(r"(?!-?\d+\.\d|\d{4}-\d\d-|\{|\d{7}).{1,35}").fullmatch
    is_varied = len(set(values)) > 1 or len(values) == 1
    return mostly(is_name, 0.9)(values) and is_varied and not counts_rows


ARE_DIRECTIONS: Final = mostly(lambda cell: tidy(cell).replace(".", "") in DIRECTIONS)
ARE_NUMBERS: Final = mostly(lambda cell: house_in(tidy(cell).lstrip("-")), 0.5)
ARE_WORDS: Final = mostly(lambda cell: any(map(str.isalpha, cell)))
ARE_COORDINATES: Final = mostly(
    re.compile(r"[-+−(]?[\d., ]+(?:E\+?\d+)?°? ?[-NSEW)]?", re.IGNORECASE).fullmatch
)
ARE_SHAPES: Final = mostly(
    re.compile(
        r"(?:SRID=\d+;)?(?:MULTI)?(?:POINT|LINESTRING|POLYGON) ?[ZM]* ?\("
        r"|\(-?\d+\.\d+, ?-?\d+\.\d+\)$",
        re.IGNORECASE,
    ).match
)

ST: Final = "(?:st|str|stre|stree|street|rd|road|fea?|feature)"
ADDR: Final = "(?:add?r?|address|house|hse|hs|site|situs|civic|bldg)"
NUM: Final = "(?:number|numb?|nbr|no|nr)"
NAME: Final = "(?:name?|nme?)"
DIR: Final = "(?:direction(?:al)?|directi?o?|dire?c?)(?:cd|code)?"
TYPE: Final = "(?:type?)(?:cd|code)?"
SUF: Final = "(?:suffix|suff?|sfx|post?)"
PRE: Final = "(?:prefix|pre|pfx)"
CROSS: Final = "(?:cross|x|intersecting)"
RANGE: Final = f"(?:{ADDR}|{NUM}|hn|range|rng|block|a){{0,2}}"
FROM: Final = "(?:from|frm|fro?|f|low?|start|begin|beg|min|first|ref)"
TO: Final = "(?:to|t|high|hi|end|max|last|nref)"
SIDES: Final = {"left": "(?:left|lft|lf|lt|le?|lef)", "right": "(?:right|rgt|rt|ri?|rig|righ)"}
TOWNS: Final = (
    f"msagcomm?(?:unity)? (?:city|cty|ctu|town|community|comm){NAME}? "
    f"(?:inc)?muni?(?:cipality|cipali)?{NAME}?|a3 post(?:al)?(?:comm(?:unity)?|city|town) "
    f"(?:{ADDR}|prop|zip)city|locality|village|township|uninccomm?"
)
POSTCODES: Final = f"{ADDR}?post(?:al)?code {ADDR}?zip(?:code|cd|5)? postal|zcta"
ESNS: Final = "es[nz] (?:response)?zone beat"
PARITY: Final = "parity|par|oddeven(?:both)?|evenodd|oeb?|eob?"
