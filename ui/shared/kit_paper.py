"""Laying out the go-kit, for the window and the shell."""

from typing import BinaryIO

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import CommandAlias, OwnStatus
from cadfallback.clock import date_text
from cadfallback.features import VERB_GROUPS
from cadfallback.readiness.go_kit import GoKit
from forms.documents.go_kit import TITLE, Guide, add_go_kit, parts_of
from forms.engine.document import Document, imprint_of
from ui.shared.guide_text import KEYS, NAMING, STEPS, usage
from ui.shared.paperwork import Writer


def kit_writer(agency: Agency, kit: GoKit) -> Writer:
    name, levels, guide = agency.settings.name, list(agency.priorities), _guide(agency)
    imprint = imprint_of(agency.log.now(), agency.zone, agency.operator)
    day = date_text(agency.today)

    def write(stream: BinaryIO) -> None:
        document = Document(stream, title=TITLE, agency=name, imprint=imprint)
        add_go_kit(document, list(parts_of(kit, name, levels, guide)), day)
        document.save()

    return write


def _guide(agency: Agency) -> Guide:
    own = [(one.key, one.label) for one in agency.records.all(OwnStatus)]
    own += ((one.key, one.meaning or one.command) for one in agency.records.all(CommandAlias))
    commands = {
        f"Commands: {title.lower()}": [(usage(verb), verb.meaning) for verb in verbs]
        for title, verbs in VERB_GROUPS.items()
    }
    return {
        "From call to close": STEPS,
        "Keys": KEYS,
        "The command line": [("F3", NAMING)],
        **commands,
        "This agency's own commands": own,
    }
