"""Premise hazards: what a unit should know before it goes to an address."""

from collections.abc import Collection

from cadfallback.agency.agency import Agency
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.log.policy import Audit, Erased, IfRevoked, Undo, written_by_anyone
from cadfallback.log.records import Record
from cadfallback.places.spots import Spot, share_a_spot, short_hash, spots_with


class Hazard(Record, frozen=True):
    """A warning about one location.

    Its key is its spot's token and a hash of its text, so the same one is never there twice.
    """

    topic = "hazard"
    policy = written_by_anyone(
        Undo.WITH_COMMAND,
        IfRevoked.KEEP_IF_NEW,
        Erased.NEVER,
        audit=Audit("a premise hazard", named_by="", shown=()),
    )

    location: str = ""
    warning: str = ""
    verified_as: str = ""
    """What the street file made of the location when this was recorded."""

    @property
    def spots(self) -> tuple[Spot, ...]:
        return spots_with(self.location, self.verified_as)


def hazard_of(location: str, warning: str, verified_as: str = "") -> Hazard:
    location = " ".join(checked_text("location", location).split())
    warning = " ".join(checked_text("hazard", warning).split())
    if not (spots := spots_with(location, verified_as)) or not warning:
        raise Refused(
            "hazard-incomplete", "A hazard needs a location, and what to beware of there."
        )
    key = f"{spots[0].token}-{short_hash(f'{location} {warning}'.casefold())}"
    return Hazard(key, location=location, warning=warning, verified_as=verified_as)


def hazards_text(warnings: Collection[str]) -> str:
    heading = f"{len(warnings)} PREMISE HAZARDS" if len(warnings) > 1 else "PREMISE HAZARD"
    return f"{heading}: {' · '.join(warnings)}" if warnings else ""


def hazards_at(agency: Agency, spots: Collection[Spot], drill: bool) -> list[str]:
    """Returns the warnings for these spots."""
    return list(dict.fromkeys(hazard.warning for hazard in hazards_on(agency, spots, drill)))


def hazards_on(agency: Agency, spots: Collection[Spot], drill: bool) -> list[Hazard]:
    """Returns the hazards of these spots.

    A drill has the real ones, and those that were made up during drills.
    """
    filed = (
        hazard
        for of_drills in ((False, True) if drill else (False,))
        for spot in spots
        for hazard in agency.records.starting(Hazard, spot.token, of_drills)
    )
    return [hazard for hazard in filed if share_a_spot(hazard.spots, spots)]
