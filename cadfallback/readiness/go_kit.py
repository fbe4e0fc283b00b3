"""What goes in the go-kit, and the record of printing one."""

from typing import NamedTuple

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.agreements import Agreement, agreements_of
from cadfallback.agency.entries import CallType, Disposition, RosterUnit
from cadfallback.agency.people import Role
from cadfallback.agency.rules import readiness_rules
from cadfallback.checklists.library import checklists_of
from cadfallback.checklists.records import Checklist
from cadfallback.directory.contacts import directory_of
from cadfallback.directory.records import Contact
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.unit import name_order
from cadfallback.errors import Refused
from cadfallback.log.event import encode
from cadfallback.log.hashing import digest
from cadfallback.paper.records import MOST_SHEETS, Blank
from cadfallback.paper.stock import PrintedRun, start_run
from cadfallback.readiness.records import PrintedKit

_DIGEST_BYTES = 8


class KitContents(NamedTuple):
    checklists: list[Checklist]
    contacts: list[Contact]
    partners: list[Agreement]
    roster: list[RosterUnit]
    types: list[CallType]
    dispositions: list[Disposition]

    @property
    def digests(self) -> dict[str, bytes]:
        """Hashes each part, but for crews, zones and visiting units, which change by shift."""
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
    contents: KitContents
    blanks: list[PrintedRun]

    @property
    def name(self) -> str:
        runs = "; ".join(printing.name for printing in self.blanks)
        return f"go-kit, with {runs}" if runs else "go-kit"


def contents_of(agency: Agency) -> KitContents:
    roster = sorted(agency.roster(drill=False).values(), key=lambda unit: name_order(unit.key))
    return KitContents(
        *(checklists_of(agency), directory_of(agency), agreements_of(agency), roster),
        *(agency.entries(CallType), agency.records.all(Disposition)),
    )


def pack(context: Context, cards: int | None = None) -> GoKit:
    """Gathers a go-kit, and reserves the numbers of its blanks.

    It is for a real outage, even if printed during a drill. With no cards it has no logs.
    """
    context.agency.require(Role.SUPERVISOR, "print the go-kit")
    rules = readiness_rules(context.agency)
    cards = rules.kit_cards if cards is None else cards
    if not 0 <= cards <= MOST_SHEETS:
        raise Refused("sheet-count", f"A go-kit takes from 0 to {MOST_SHEETS} blank cards.")
    counts = {Blank.CARD: cards, Blank.LOG: rules.kit_logs if cards else 0}
    with context.act():
        blanks = [start_run(context, blank, count) for blank, count in counts.items() if count]
        return GoKit(contents_of(context.agency), blanks)


def record_kit(agency: Agency, kit: GoKit) -> None:
    """Records that a go-kit has gone to a printer or a file."""
    log, digests = agency.log, kit.contents.digests
    agency.save(PrintedKit(log.new_id(), at=log.now(), by=agency.operator, digests=digests))
