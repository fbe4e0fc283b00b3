"""NENA's schema and registries, and the checks of an EIDO that the schema does not make."""

import csv
import re
from functools import cache
from html.parser import HTMLParser
from xml.etree import ElementTree

import yaml
from jsonschema import Draft4Validator, FormatChecker
from referencing import Registry
from referencing.jsonschema import DRAFT4

from tests.support.shared_files import shared_file

CIVIC = "{urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr}"

_INCIDENT_ID = re.compile(r"urn:emergency:uid:incidentid:[A-Za-z0-9]{10,32}:[a-z0-9.-]+")
_REGISTRIES = {
    "agencyRoleDescriptionRegistryText": "agency_role",
    "agencyType": "agency_type",
    "agentRoleRegistryText": "agent_role",
    "standardPrimaryCallType": "call_type",
    "dispositionCommonRegistryCode": "disposition",
    "incidentStatusCommonRegistryText": "incident_status",
    "incidentTypeCommonRegistryText": "incident_type",
    "locationTypeDescriptionRegistryText": "location_type",
    "personIncidentRoleRegistryText": "person_role",
    "resourceAttributeRegistryText": "resource_attribute",
    "emergencyResourceTypeCommonRegistryText": "resource_type",
    "primaryUnitStatusRegistryText": "unit_status_primary",
    "secondaryUnitStatusRegistryText": "unit_status_secondary",
}
_ROOT = "EmergencyIncidentDataObjectType"


@cache
def registry(name):
    with shared_file(f"standards/registries/{name}.csv").open(encoding="utf-8") as stream:
        return {row["value"] for row in csv.DictReader(stream)}


@cache
def _schemas():
    folder = shared_file("standards/eido/Schema")
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    paths = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*.yaml")}
    assert len(paths) == 44
    return {name: yaml.load(path.read_bytes(), loader) for name, path in paths.items()}


@cache
def _validator():
    """Makes a validator for the root schema alone.

    Given the whole OpenAPI document, it would pass anything.
    """
    resources = [(f"file:///{name}", DRAFT4.create_resource(s)) for name, s in _schemas().items()]
    checker = FormatChecker()
    assert "date-time" in checker.checkers
    root = {"$ref": f"file:///openapi.yaml#/components/schemas/{_ROOT}"}
    known = Registry().with_resources(resources).crawl()
    return Draft4Validator(root, registry=known, format_checker=checker)


def faults_in(document):
    faults = [f"schema: {error.message}" for error in _validator().iter_errors(document)]
    faults += _unknown_keys(document, _ROOT)
    pairs = list(_pairs(document))
    ids = [value for key, value in pairs if key == "$id"]
    if len(set(ids)) < len(ids) or not _INCIDENT_ID.fullmatch(document["$id"]):
        faults.append("id")
    for key, value in pairs:
        if key == "$ref" and value not in ids:
            faults.append(f"dangling: {value}")
        if key in _REGISTRIES and value not in registry(_REGISTRIES[key]):
            faults.append(f"registry: {key} {value}")
        if key == "incidentCommonPriorityNumber" and not 0 <= value <= 10:
            faults.append("priority")
        if key.endswith("ByValue") and civic_of(value) is None:
            faults.append(f"location: {value}")
        if key == "notesActionComments" and not _Tags(value).found <= {"br", "s"}:
            faults.append(f"markup: {value}")
    return faults


def civic_of(pidf):
    """Returns the parts of the civic address, or None for what is not PIDF-LO."""
    try:
        root = ElementTree.fromstring(pidf)
    except ElementTree.ParseError:
        return None
    geopriv = "{urn:ietf:params:xml:ns:pidf:geopriv10}"
    civic = root.find(f".//{geopriv}geopriv/{geopriv}location-info/{CIVIC}civicAddress")
    if root.tag != "{urn:ietf:params:xml:ns:pidf}presence" or civic is None:
        return None
    return {part.tag.removeprefix(CIVIC): part.text for part in civic}


def _pairs(value, key=""):
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _pairs(inner, name)
    elif isinstance(value, list):
        for inner in value:
            yield from _pairs(inner, key)
    else:
        yield key, value


@cache
def _properties(type_name):
    schema = _schemas()["openapi.yaml"]["components"]["schemas"][type_name]
    found = {}
    for part in schema.get("allOf", [schema]):
        found |= _properties(_named(part)) if "$ref" in part else part.get("properties", {})
    return found


def _named(schema):
    """Returns the name of a schema's type, or "" for one that is not in NENA's own file."""
    reference = schema.get("items", schema).get("$ref", "")
    return reference.rpartition("/")[2] if reference.startswith("#") else ""


def _unknown_keys(component, type_name):
    for key, value in component.items():
        if (schema := _properties(type_name).get(key)) is None:
            yield f"unknown key: {key}"
        elif inner_type := _named(schema):
            for inner in value if isinstance(value, list) else [value]:
                yield from _unknown_keys(inner, inner_type) if isinstance(inner, dict) else ()


class _Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.found = set()
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.found.add(tag)
