"""Which layers of a file to read, and as what."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Final

from cadfallback.errors import Refused
from cadfallback.places.gis.cells import uses_in_name
from cadfallback.places.gis.fields import FIELDS
from cadfallback.places.gis.headers import header_key
from cadfallback.places.gis.reading import LayerReader
from cadfallback.places.gis.request import ImportRequest
from cadfallback.places.gis.source import GeometryKind, GisSource
from cadfallback.places.gis.streets import RANGE_ENDS
from cadfallback.places.gis.zones import layer_uses
from cadfallback.places.street_files.features import LIMITS
from cadfallback.tables.table import quoted

_LAYERS_LISTED: Final = 20
_LAYER_NAMES: Final = {
    "addresses": ("sitestructureaddresspoint|ssap", "addr.*p(?:oin)?t", "addr|structure"),
    "streets": ("roadcenterline|addrfeat", "centerline|rcl", "road|street|edges|msag"),
    "intersections": ("intersect|junction",),
    "aliases": ("alias",),
    "places": ("commonplace|landmark|poi(?!nt)", "place|business|facilit"),
    "zones": ("zone|beat|district|bound|es[nz]|response|sector|limits",),
}
"""The patterns for the name of a layer of each kind, best first."""
_NENA_ZONES: Final = re.compile(
    "(?:police|law|fire|ems|psap|provisioning|(?:emergency)?serviceboundary|a3"
    "|inc(?:orporated)?muni(?:cipality)?)(?:polygon|boundary)?"
)
_WRONG_SHAPES: Final = {
    "addresses": (GeometryKind.LINE,),
    "streets": (GeometryKind.POINT, GeometryKind.POLYGON),
    "intersections": (GeometryKind.LINE, GeometryKind.POLYGON),
    "zones": (GeometryKind.POINT, GeometryKind.LINE, GeometryKind.NONE),
}
_MOST_NEEDED: Final = ("streets", "addresses", "zones", "intersections", "places", "aliases")
_READ_AS: Final = {
    ("addresses", "streets"),
    ("streets", "intersections"),
    ("intersections", "streets"),
}
"""Pairs of a kind that was asked for, and another that serves the same end."""


def chosen_layers(sources: Sequence[GisSource], request: ImportRequest) -> list[GisSource]:
    filled = [source for source in sources if source.count]
    if request.layer:
        filled = _named(sources, request)
    if not any(source.count for source in filled):
        what = quoted(request.layer) if request.layer else request.path.name
        layers = (
            f"Its {len(sources)} layers are all empty"
            if sources[1:] and not filled
            else "It is empty"
        )
        raise Refused(
            "no-features",
            f"{what} has no features. {layers}, like a template that was never filled. "
            "Ask for a copy that has the data in it.",
        )
    if len(filled) == 1:
        return filled
    fitting = [source for source in filled if _fits(source, request)]
    best = _zone_layers(fitting, request) if request.kind == "zones" else []
    if best := best or _best_named(fitting, request.kind):
        return best
    raise Refused(
        "which-layer",
        f"{request.path.name} has {'several layers' if fitting else 'no layer'} that could be "
        f"{request.kind}. Choose one with --layer: {layer_names(fitting or filled)}.",
    )


def kind_of_file(sources: Sequence[GisSource], request: ImportRequest) -> str:
    """Returns the kind of the file's layers, or of several the one that a center needs most."""
    sources = _named(sources, request) if request.layer else sources
    kinds = {likely_kind(source, request) for source in sources if source.count}
    if kinds == {""}:
        raise Refused(
            "which-kind", f"It is not plain what {request.path.name} holds. Choose its kind."
        )
    # A file with no rows is refused as any kind.
    return next((kind for kind in _MOST_NEEDED if kind in kinds), _MOST_NEEDED[0])


def reader_for(source: GisSource, request: ImportRequest) -> LayerReader:
    """Returns a reader for the kind that was asked for, or for a plainly better one that serves."""
    likely, kind = likely_kind(source, request), request.kind
    if (kind, likely) in _READ_AS and {*request.mapped} <= {field.name for field in FIELDS[likely]}:
        reader = LayerReader(source, likely, request)
        if kind != "addresses" or _has_ranges(reader):
            reader.notes.append(f"{source.name} holds {likely}, and was read as such.")
            return reader
    return LayerReader(source, kind, request)


def check_kind(reader: LayerReader) -> None:
    """Refuses a layer that cannot be read as its kind, naming the kind that it looks like."""
    source, kind = reader.source, reader.kind
    is_misshapen = reader.shape in _WRONG_SHAPES.get(kind, ())
    is_bare_list = (
        kind == "streets" and reader.shape is GeometryKind.NONE and not _has_ranges(reader)
    )
    if not (is_misshapen or is_bare_list or _problems(reader)):
        return
    likely = likely_kind(source, reader.request)
    if likely not in ("", kind) and (is_misshapen or not reader.request.mapped):
        raise Refused(
            "wrong-kind",
            f"{source.name} looks like {likely}, not {kind}. Import it as {likely}"
            + ("." if is_misshapen else f", or name its columns as {kind} with --map."),
        )
    if is_misshapen:
        raise Refused(
            "wrong-geometry",
            f"{source.name} has {reader.shape}, so it is not {kind}. Choose another file.",
        )
    if _problems(reader):
        reader.map.check()


def likely_kind(source: GisSource, request: ImportRequest) -> str:
    """Returns the kind that a layer looks like, or blank where that is not plain."""

    def read_as(kind: str) -> LayerReader:
        return LayerReader(source, kind, replace(request, mapped={}))

    streets, sites = read_as("streets"), read_as("addresses")
    has_numbers = sites.has("address") or (sites.has("number") and not sites.map.problems)
    if streets.shape is GeometryKind.LINE or (
        _has_ranges(streets) and streets.shape is GeometryKind.NONE
    ):
        return "streets"
    if has_numbers:
        return "addresses"
    if streets.shape is GeometryKind.POLYGON:
        return "zones"
    if streets.has("from_street") and streets.has("to_street"):
        return "streets"
    if read_as("aliases").has("alias", "alias_parts") and sites.shape is GeometryKind.NONE:
        return "aliases"
    if not read_as("intersections").map.problems:
        return "intersections"
    return (
        "places" if sites.shape is GeometryKind.POINT and not read_as("places").map.problems else ""
    )


def layer_names(sources: Sequence[GisSource]) -> str:
    more = len(sources) - _LAYERS_LISTED
    names = ", ".join(source.name for source in sources[:_LAYERS_LISTED])
    return f"{names} and {more} more" if more > 0 else names


def _problems(reader: LayerReader) -> Sequence[str]:
    """Returns what is unclear about the columns. Limits are only drawn, and need no name."""
    is_limits = reader.kind == "zones" and layer_uses(reader)[0] == (LIMITS,)
    return () if is_limits else reader.map.problems


def _has_ranges(streets: LayerReader) -> bool:
    return streets.has("range") or any(all(map(streets.has, pair)) for pair in RANGE_ENDS)


def _named(sources: Sequence[GisSource], request: ImportRequest) -> list[GisSource]:
    wanted = request.layer.strip().casefold()
    for source in sources:
        if wanted in (source.name.casefold(), source.name.casefold().rpartition(".")[0]):
            return [source]
    raise Refused(
        "no-such-layer",
        f"{request.path.name} has no layer {quoted(request.layer)}. "
        f"Its layers are: {layer_names(sources)}.",
    )


def _fits(source: GisSource, request: ImportRequest) -> bool:
    reader = LayerReader(source, request.kind, replace(request, mapped={}))
    if reader.shape in _WRONG_SHAPES.get(request.kind, ()):
        return False
    is_named = any(re.search(name, header_key(source.name)) for name in _LAYER_NAMES[request.kind])
    is_kind = request.kind == "zones" and uses_in_name(source.name)
    return bool(is_named or is_kind) or likely_kind(source, request) == request.kind


def _best_named(sources: Sequence[GisSource], kind: str) -> list[GisSource]:
    """Returns the one layer whose name fits the kind best, or none if there is a tie."""
    for name in (*_LAYER_NAMES[kind], ""):
        if found := [source for source in sources if re.search(name, header_key(source.name))]:
            return found if len(found) == 1 else []
    return []


def _zone_layers(sources: Sequence[GisSource], request: ImportRequest) -> list[GisSource]:
    """Returns NENA's zone layers, or else those that each name a discipline that no other does."""
    if request.discipline:
        sources = [one for one in sources if request.discipline in uses_in_name(one.name)]
    if nena := [source for source in sources if _NENA_ZONES.fullmatch(header_key(source.name))]:
        return nena
    named = [source for source in sources if uses_in_name(source.name)]
    uses = [use for source in named for use in uses_in_name(source.name) if use != LIMITS]
    return named if uses and len(uses) == len(set(uses)) else []
