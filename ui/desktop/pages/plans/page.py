"""The Plans page and its sections."""

from collections.abc import Callable
from typing import Final

from PySide6.QtWidgets import QWidget

from cadfallback.checklists.alerts import CHECKLISTS
from cadfallback.partners.alerts import PARTNERS
from cadfallback.partners.relay import QUEUE
from ui.desktop.actions.outage_actions import DRILLS
from ui.desktop.console.console import Console
from ui.desktop.pages.plans.activation_section import ACTIVATION, ActivationSection
from ui.desktop.pages.plans.checklists_section import ChecklistsSection
from ui.desktop.pages.plans.directory.contact_list import DIRECTORY
from ui.desktop.pages.plans.directory.directory_section import DirectorySection
from ui.desktop.pages.plans.directory.documents_section import DOCUMENTS, DocumentsSection
from ui.desktop.pages.plans.directory.recall_section import RECALL, RecallSection
from ui.desktop.pages.plans.editor_section import EDIT_CHECKLISTS, EditorSection
from ui.desktop.pages.plans.partners.partners_section import PartnersSection
from ui.desktop.pages.plans.partners.relay_section import RelaySection
from ui.desktop.pages.sections.page import SectionPage, late

_MAKERS: Final[dict[str, Callable[[Console], QWidget]]] = {
    CHECKLISTS: ChecklistsSection,
    ACTIVATION: ActivationSection,
    DIRECTORY: DirectorySection,
    RECALL: RecallSection,
    QUEUE: RelaySection,
    PARTNERS: PartnersSection,
    DOCUMENTS: DocumentsSection,
    DRILLS: late("ui.desktop.pages.plans.drills.section:DrillsSection"),
    "Readiness": late("ui.desktop.pages.plans.readiness.section:ReadinessSection"),
    EDIT_CHECKLISTS: EditorSection,
}


class PlansPage(SectionPage):
    def __init__(self, console: Console) -> None:
        super().__init__("Plans", console, _MAKERS)
