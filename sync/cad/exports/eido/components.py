"""Making an EIDO's components. Each has a prologue, and none has a null or an empty text."""

import html
import re
from collections.abc import Iterable
from typing import Final, TypeAlias

from cadfallback.clock import Instant, local
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.changes import CALL
from cadfallback.log.event import Subject
from cadfallback.log.hashing import digest
from cadfallback.places.place import Place
from sync.cad.exports.eido.issuer import Issuer
from sync.cad.exports.eido.locations import PidfWriter

Component: TypeAlias = dict[str, object]
"""A JSON object, under NENA's names."""

_PHONE: Final = re.compile(r"\+?[0-9() .-]+")


class Components:
    """The components of one call's document."""

    def __init__(self, issuer: Issuer, call: Call) -> None:
        self._issuer, self._call, self._domain = issuer, call, issuer.domain
        subject = Subject(call.drill, CALL, call.id)
        self.updated = self.time(issuer.context.journal.last_entered_at(subject))
        self._entity = f"{token(call.id)}@{self._domain}"
        self._by_us = {"$ref": self._domain}
        self.listed: dict[str, dict[str, Component]] = {}
        """By kind, and then by id."""

    def add(self, kind: str, key: str, at: Instant | None = None, /, **fields: object) -> Component:
        """Lists a component in the document, and returns a reference to it."""
        self.listed.setdefault(kind, {})[key] = self._filled(key, at, fields)
        return {"$ref": key}

    def unlisted(self, key: str, at: Instant | None = None, /, **fields: object) -> Component:
        return self._filled(key, at, fields)

    def location(self, kind: str, text: str, place: Place | None, whose: str = "") -> Component:
        writer = PidfWriter(self._entity, self._issuer.region)
        located = writer.locate(text, place or Place())
        return self.add(
            "locationComponent",
            self.id(f"location {kind}{whose}"),
            locationTypeDescriptionRegistryText=kind,
            locationByValue=located.pidf,
            locationDescriptionText=text,
            intersectingStreetByValue=some(located.intersecting),
            crossStreetByValue=some(located.cross_streets),
        )

    def callback(self, phone: str, whose: str = "") -> Component | None:
        if uri := _telephone_uri(phone, self._issuer.region["country"]):
            key = self.id(f"callback{whose}")
            return self.add("callbackComponent", key, callBackInformationUri=[uri])
        return None

    def remark(self, what: str, text: str) -> Component:
        """Adds a note that nobody typed."""
        return self.add("notesComponent", self.id(what), notesActionComments=as_html(text))

    def id(self, what: str) -> str:
        middle = token(f"{what} {self._call.id}")
        return f"urn:emergency:uid:eidodatacomponent:{middle}:{self._domain}"

    def time(self, at: Instant) -> str:
        return local(at, self._issuer.layout.zone).isoformat(timespec="milliseconds")

    def _filled(self, key: str, at: Instant | None, fields: Component) -> Component:
        component: Component = {
            "$id": key,
            "lastUpdateTimeStamp": self.updated if at is None else self.time(at),
            "updatedByAgencyReference": self._by_us,
        }
        for name, value in fields.items():
            if value is not None and value != "":
                component[name] = value
        return component


def token(text: str) -> str:
    return digest(text.encode()).hex()[:32]


def some(items: Iterable[object]) -> list[object] | None:
    return list(filter(None, items)) or None


def as_html(text: str) -> str:
    return "<br>".join(map(html.escape, text.splitlines()))


def _telephone_uri(typed: str, country: str) -> str:
    """Returns a `tel:` URI, or blank for an incomplete number, which the notes have as typed."""
    digits = re.sub("[^0-9]", "", typed) if _PHONE.fullmatch(typed) else ""
    if typed.startswith("+"):
        return f"tel:+{digits}" if 8 <= len(digits) <= 15 else ""
    is_whole = country in ("US", "CA") and re.fullmatch("1?[2-9][0-9]{9}", digits)
    return f"tel:+1{digits[-10:]}" if is_whole else ""
