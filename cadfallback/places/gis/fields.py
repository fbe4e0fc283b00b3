"""The columns that street files have: NENA's, TIGER's, OpenAddresses' and the usual local ones."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Final

from cadfallback.places.addresses.street_types import STREET_TYPES
from cadfallback.places.gis.cells import PARITIES, corner_in, is_address, tidy, uses_in_cell
from cadfallback.places.gis.headers import (
    ADDR,
    ARE_COORDINATES,
    ARE_DIRECTIONS,
    ARE_NUMBERS,
    ARE_SHAPES,
    ARE_WORDS,
    CROSS,
    DIR,
    ESNS,
    FROM,
    NAME,
    NUM,
    PARITY,
    POSTCODES,
    PRE,
    RANGE,
    SIDES,
    ST,
    SUF,
    TO,
    TOWNS,
    TYPE,
    GisField,
    are_names,
    are_types,
    are_zone_names,
    is_street,
)
from cadfallback.tables.field import mostly

_ARE_LEVELS: Final = mostly(re.compile(r"-?\d").fullmatch, 0.9)
_ARE_CROSS_STREETS: Final = mostly(re.compile(r"(?!\d*\|).*[A-Za-z]").match)
"""It rejects `1200|N|MAIN|ST`, where the bars part one name and not several."""
_LEVEL: Final = "(?:z?lev(?:el)?|elev(?:ation)?|z)"
_RANGE_FIELDS: Final = ("left_from", "low")

STREET: Final = GisField(
    "street",
    "Street",
    "street|road name *",
    spellings=f"(?:full|complete|whole){ST}{NAME}?|{ST}(?:full|complete){NAME}?|{ST}{NAME}full "
    f"fullname street|road {ST}{NAME} {ADDR}{ST}{NAME}? (?:base|primary|prime){NAME}|sname "
    f"rd|{ADDR}?sn",
    never="alias alternate alt old former cross from to id legacy",
    fits=are_names,
    recognizes=mostly(is_street),
    instead="address",
    required=True,
)
STREET_PARTS: Final = (
    GisField("pre_modifier", "Word before", spellings=f"{ST}?{PRE}mod(?:ifier)?|prm"),
    GisField(
        "direction",
        "Direction before",
        spellings=f"{ADDR}?{ST}?{NAME}?(?:{PRE}{DIR}|{DIR}{PRE})|prd|pdir|fedirp "
        f"{ADDR}?{ST}?(?:{DIR}|{PRE}) {ADDR}?pd",
        fits=ARE_DIRECTIONS,
    ),
    GisField(
        "pre_type",
        "Type before",
        spellings=f"{ST}?{PRE}{TYPE}|stp {ST}?{PRE}{TYPE}?sep|stps",
        gathers=True,
    ),
    GisField(
        "suffix",
        "Street type",
        spellings=f"{ST}?{NAME}?{SUF}{TYPE}|sts {ADDR}?{ST}(?:{TYPE}|{SUF}(?:cd|code)?) "
        f"{ADDR}?(?:{SUF}|s?{TYPE})",
        fits=mostly(lambda cell: STREET_TYPES.keys() & tidy(cell).replace(".", "").split()[:1]),
        recognizes=are_types,
    ),
    GisField(
        "post_direction",
        "Direction after",
        spellings=f"{ADDR}?{ST}?{NAME}?(?:{SUF}{DIR}|{DIR}{SUF})|pod|sdir|fedirs "
        f"quad(?:rant)?|{ADDR}?{ST}?{SUF} {ADDR}?sd",
        fits=ARE_DIRECTIONS,
    ),
    GisField("post_modifier", "Word after", spellings=f"{ST}?{SUF}mod(?:ifier)?|pom"),
)
LEGACY: Final = GisField(
    "legacy_street",
    "Legacy street",
    spellings="lstpredir lstname lsttype? lstposdir",
    gathers=True,
)
DISTRICT: Final = (
    GisField("town", "Town", spellings=TOWNS, fits=ARE_WORDS),
    GisField("postcode", "ZIP code", spellings=POSTCODES),
    GisField("zone", "Zone or ESN", spellings=ESNS),
)
EXPIRES: Final = GisField(
    "expires", "Expires", spellings="(?:expir(?:e[sd]?|ation)|retired?)(?:date)?"
)
STATUS: Final = GisField(
    "status", "Status", spellings=f"(?:{ADDR}|{ST})?status|lifecycle(?:status)?", fits=ARE_WORDS
)
GEOMETRY: Final = GisField(
    "geometry",
    "Geometry, as WKT",
    spellings="wkt (?:the)?geom(?:etry)?|shape",
    fits=ARE_SHAPES,
    recognizes=ARE_SHAPES,
    instead="lat",
)
POSITION: Final = (
    GisField(
        "lat",
        "Latitude or Y",
        "latitude|lat *",
        spellings="lat(?:itude)?(?:dd)? (?:point|gps)?y(?:coo?rd(?:inate)?)?|northing|coordy",
        fits=ARE_COORDINATES,
    ),
    GisField(
        "lon",
        "Longitude or X",
        "longitude|lon|long *",
        spellings="(?:long?|lng|longitude)(?:dd)? "
        "(?:point|gps)?x(?:coo?rd(?:inate)?)?|easting|coordx",
        fits=ARE_COORDINATES,
    ),
    GEOMETRY,
)
POSITION_FIELDS: Final = frozenset(field.name for field in POSITION)
"""The fields that a layer with geometry of its own has no use for."""

LANDMARK: Final = (
    f"land(?:mk|mark){NAME}? (?:common|poi|business|bus|facility|site|premise){NAME}"
    "|commonplace(?:name)?|business|site"
)
_NUMBER: Final = GisField(
    "number",
    "House number",
    spellings=f"(?:{ADDR}{{1,2}}|{ST}|a){NUM}|{ADDR}?hno?|san {NUM}|addnumcmp {ADDR}",
    fits=ARE_NUMBERS,
    instead="address",
    required=True,
    unless=("address",),
)
SITE: Final = (
    GisField(
        "address",
        "Whole address",
        "address *",
        spellings=f"(?:full|complete|whole){ST}?{ADDR}|{ADDR}full (?:{ST}|{ADDR}|prop)?{ADDR}1?",
        never="mail mailing owner",
        fits=mostly(is_address, 0.3),
        recognizes=mostly(is_address),
        instead="number",
    ),
    _NUMBER,
    GisField("number_prefix", "Number prefix", spellings=f"{ADDR}?(?:{NUM}|n){PRE}|hnp"),
    GisField(
        "number_suffix",
        "Number suffix",
        spellings=f"(?:{ADDR}|{ST}|a)?(?:{NUM}|n){SUF}|hns|hno{SUF} "
        f"{ADDR}?(?:frac(?:tion)?|half){NUM}?",
    ),
    replace(STREET, unless=("address", "legacy_street")),
    *STREET_PARTS,
    GisField(
        "unit",
        "Unit",
        spellings=f"unit(?:value|{NUM}|id) unit (?:apt|apartment|suite){NUM}? "
        f"{ADDR}unit|subaddress",
    ),
    *DISTRICT,
    *POSITION,
    LEGACY,
    EXPIRES,
    STATUS,
)
ALIAS: Final = GisField(
    "alias",
    "Other names",
    spellings=f"{ST}?(?:alias(?:es)?|aka|alt|alternate|old|former|other){ST}?{NAME}?[1-9]?",
    fits=ARE_WORDS,
    gathers=True,
)
SEGMENT_ID: Final = GisField("segment", "Segment ID", spellings="rclnguid|nguidrcl nguid")


def _sided(spellings: str, side: str) -> str:
    return " ".join(f"{side}(?:{one})|(?:{one}){side}" for one in spellings.split())


def _side_fields(side: str) -> list[GisField]:
    # FROMADDR is the right side only beside a FROMADDL.
    letters, needs = SIDES[side], "left_from" if side == "right" else ""

    def one(name: str, label: str, spellings: str, **more: object) -> GisField:
        field = GisField(f"{side}_{name}", f"{side.title()} {label}", needs=needs)
        return replace(field, spellings=spellings, **more)  # type: ignore[arg-type]

    def end(name: str, words: str, phrase: str, digit: int) -> GisField:
        orders = f"{letters}{RANGE}{words}|{words}{RANGE}{letters}|{letters}{ADDR}{digit}"
        headers = f"{side}|{side[0]} {phrase} *"
        spellings = f"{RANGE}(?:{orders}){RANGE}"
        never = "node level elev elevation street x y z"
        return one(name, name, spellings, headers=headers, never=never, fits=ARE_NUMBERS)

    return [
        end("from", FROM, "from|low", 1),
        end("to", TO, "to|high", 2),
        one("parity", "parity", _sided(PARITY, letters)),
        one("prefix", "number prefix", _sided("add?numpre", letters)),
        one("town", "town", _sided(TOWNS, letters), fits=ARE_WORDS),
        one("postcode", "ZIP code", _sided(POSTCODES, letters)),
        one("zone", "zone or ESN", _sided(ESNS, letters)),
    ]


FIELDS: Final[Mapping[str, Sequence[GisField]]] = {
    "addresses": (*SITE, GisField("name", "Place name", spellings=LANDMARK, fits=ARE_WORDS)),
    "streets": (
        replace(
            STREET,
            spellings=f"{STREET.spellings} name label",
            instead="",
            unless=("legacy_street",),
        ),
        *STREET_PARTS,
        *_side_fields("left"),
        *_side_fields("right"),
        *(
            GisField(
                name,
                f"{name.title()} number",
                spellings=f"{RANGE}{words}{RANGE}",
                fits=ARE_NUMBERS,
                needless_with=("left_from",),
            )
            for name, words in (("low", f"(?!fa?$){FROM}"), ("high", f"(?!ta?$){TO}"))
        ),
        GisField(
            "range", "Range, as 1-99", spellings=f"{ADDR}?ranges?", needless_with=_RANGE_FIELDS
        ),
        GisField(
            "parity",
            "Odd or even",
            spellings=f"{PARITY} side",
            fits=mostly(lambda cell: tidy(cell) in PARITIES),
        ),
        *DISTRICT,
        GisField(
            "from_street",
            "From cross street",
            spellings=f"{FROM}(?:{CROSS}{ST}?|{ST}){NAME}?|{CROSS}{ST}?(?:{FROM}|1) "
            f"{CROSS}{ST}{NAME}?|cross|from",
            fits=_ARE_CROSS_STREETS,
        ),
        GisField(
            "to_street",
            "To cross street",
            spellings=f"{TO}(?:{CROSS}{ST}?|{ST}){NAME}?|{CROSS}{ST}?(?:{TO}|2) to",
            fits=_ARE_CROSS_STREETS,
        ),
        ALIAS,
        LEGACY,
        GisField(
            "road_class",
            "Road class",
            spellings=f"roadmtfcc mtfcc|cfcc {ST}class f(?:unc(?:tional)?)?class class|highway",
        ),
        GisField("major", "Major road", spellings=f"(?:is)?major{ST}?"),
        GisField("from_level", "From level", spellings=f"(?:f|from){_LEVEL}", fits=_ARE_LEVELS),
        GisField("to_level", "To level", spellings=f"(?:t|to){_LEVEL}", fits=_ARE_LEVELS),
        replace(GEOMETRY, instead=""),
        SEGMENT_ID,
        EXPIRES,
        STATUS,
    ),
    "intersections": (
        replace(
            STREET,
            spellings=f"{ST}{NAME}?[1a]|(?:on|main|first|primary){ST}{NAME}? {STREET.spellings}",
            instead="intersection",
            leftmost=True,
            unless=("intersection",),
        ),
        GisField(
            "cross_street",
            "Cross streets",
            spellings=f"{ST}{NAME}?[2-4b]|(?:{CROSS}|at|second|from){ST}{NAME}?[1-3]?|cross",
            recognizes=mostly(is_street),
            instead="intersection",
            gathers=True,
            required=True,
            unless=("intersection",),
        ),
        GisField(
            "intersection",
            "Both streets",
            spellings=f"intersect(?:ion)?{NAME}? name|location|label",
            fits=mostly(lambda cell: corner_in(tidy(cell))[1:]),
            recognizes=mostly(lambda cell: any(map(is_street, corner_in(tidy(cell))[1:]))),
            instead="cross_street",
        ),
        *STREET_PARTS,
        *DISTRICT,
        *POSITION,
    ),
    "aliases": (
        replace(ALIAS, required=True, unless=("alias_parts",)),
        replace(
            STREET,
            spellings=f"(?:official|real|actual|current|correct|new){ST}?{NAME}? "
            f"{STREET.spellings} name",
            unless=("segment",),
        ),
        *STREET_PARTS,
        GisField(
            "alias_parts",
            "Other name, in parts",
            spellings="astpremod astpredir astpretype? astpresep astname astpostype? astposdir "
            "astposmod",
            gathers=True,
        ),
        SEGMENT_ID,
        EXPIRES,
    ),
    "places": (
        GisField(
            "name",
            "Place name",
            "name *",
            spellings=f"{LANDMARK} place{NAME}?|name location{NAME}|facility|fullname label|title",
            never="street road city town county owner contact",
            fits=ARE_WORDS,
            required=True,
        ),
        *(replace(field, required=False) for field in SITE),
    ),
    "zones": (
        GisField(
            "name",
            "Zone name",
            "zone|beat|district|sector name *, zone|beat|district|sector *",
            "name *, agency|station|company|area|id|code|number",
            spellings=f"di?splayname (?:zone|beat|dist(?:rict)?){NAME} "
            f"(?:zone|beat|dist(?:rict)?)(?:id|{NUM})? es[nz] name sector label "
            f"(?:inc)?muni?(?:cipality)?|a3|city|town",
            never="shape area length nguid discrp",
            recognizes=are_zone_names,
            required=True,
        ),
        GisField(
            "discipline",
            "Discipline",
            spellings="serviceurn discipline service(?:type)?|agencytype type",
            fits=mostly(lambda cell: uses_in_cell(tidy(cell)), 0.5),
        ),
        replace(GEOMETRY, instead=""),
        EXPIRES,
    ),
}
