"""What goes in the go-kit, and whether the one that was printed still says the same."""

from typing import NamedTuple

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import CallType, Disposition, RosterUnit
from cadfallback.agency.people import Role
from cadfallback.continuity.checklists.checklist import Checklist
from cadfallback.continuity.checklists.library import checklists_of
from cadfallback.continuity.directory.contacts import Contact, directory_of
from cadfallback.continuity.partners.agreements import Agreement, agreements_of
from cadfallback.continuity.readiness.check import Check, State
from cadfallback.continuity.readiness.inspection import Inspection
from cadfallback.continuity.readiness.records import PrintedKit, readiness_rules
from cadfallback.dispatch.paper.records import MOST_SHEETS, Blank
from cadfallback.dispatch.paper.stock import Printing, start_run
from cadfallback.dispatch.unit import name_order
from cadfallback.errors import Refused
from cadfallback.log.event import encode
from cadfallback.log.hashing import digest
from cadfallback.station import Station
from cadfallback.wording import listed

_DIGEST_BYTES = 8


class Contents(NamedTuple):
    checklists: list[Checklist]
    contacts: list[Contact]
    partners: list[Agreement]
    roster: list[RosterUnit]
    types: list[CallType]
    dispositions: list[Disposition]

    @property
    def digests(self) -> dict[str, bytes]:
        """Crews, zones and visiting units change with the shift, and so are left out."""
        parts = {
            "checklists": self.checklists,
            "contacts": self.contacts,
            "partners": [(one.key, one.name, one.ways) for one in self.partners],
            "roster": [replace(unit, crew="", zone="") for unit in self.roster if not unit.agency],
            "codes": [
                [(one.key, one.description, one.priority) for one in self.types],
                self.dispositions,
            ],
        }
        return {name: digest(encode(part))[:_DIGEST_BYTES] for name, part in parts.items()}


class GoKit(NamedTuple):
    contents: Contents
    blanks: list[Printing]

    @property
    def name(self) -> str:
        runs = "; ".join(printing.name for printing in self.blanks)
        return f"go-kit, with {runs}" if runs else "go-kit"


def contents_of(agency: Agency) -> Contents:
    roster = sorted(agency.roster(drill=False).values(), key=lambda unit: name_order(unit.key))
    return Contents(
        *(checklists_of(agency), directory_of(agency), agreements_of(agency), roster),
        *(agency.entries(CallType), agency.records.all(Disposition)),
    )


def pack(station: Station, cards: int | None = None) -> GoKit:
    """It is for a real outage, even if printed during a drill. With no cards it has no logs."""
    station.agency.require(Role.SUPERVISOR, "print the go-kit")
    desk, rules = station.desk(), readiness_rules(station.agency)
    cards = rules.kit_cards if cards is None else cards
    if not 0 <= cards <= MOST_SHEETS:
        raise Refused(f"A go-kit takes from 0 to {MOST_SHEETS} blank cards.")
    counts = {Blank.CARD: cards, Blank.LOG: rules.kit_logs if cards else 0}
    with desk.act():
        blanks = [start_run(desk, blank, count) for blank, count in counts.items() if count]
        return GoKit(contents_of(station.agency), blanks)


def record_kit(agency: Agency, kit: GoKit) -> None:
    """Once it has gone to a printer or a file."""
    log, digests = agency.log, kit.contents.digests
    agency.save(PrintedKit(log.new_id(), at=log.now(), by=agency.operator, digests=digests))


def kit_check(it: Inspection) -> Check:
    """A change is only advice, since most of the kit is still right."""
    days = it.rules.kit_days
    printed = [one for one in it.agency.records.all(PrintedKit) if it.has_come(one.at)]
    if not printed:
        state, text = State.FAIL if days else State.PASS, "None has been printed."
        return Check("go-kit", "Go-kit", state, text, "Print one, and keep it by the door.")
    current = contents_of(it.agency).digests
    last = max(printed, key=lambda one: (one.at, one.digests == current))
    state, due_on, due = it.age_limit(last.at, days)
    text = f"Printed {it.when(last.at)}.{due}"
    if changed := [name for name, value in current.items() if last.digests.get(name) != value]:
        text += f" It is out of date: the {listed(changed)} changed since."
        state = State.ADVICE if days and state is State.PASS else state
    remedy = "Print a new one. Keep the old one's blank cards, and destroy the rest of it."
    return Check("go-kit", "Go-kit", state, text, remedy, due_on)
