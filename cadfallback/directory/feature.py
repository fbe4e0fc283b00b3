"""The directory: contacts, attempts to reach them, the staff recall, and plan documents."""

from typing import Final

from cadfallback.directory.checks import document_checks
from cadfallback.directory.records import Attempt, Contact, DirectoryUpdate, RecallEntry, Review
from cadfallback.directory.verbs import DIRECTORY_VERBS
from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.dispatch.declarations.verb import VerbGroup

DIRECTORY: Final = Feature(
    records=[Attempt, Contact, DirectoryUpdate, Review, RecallEntry],
    verbs={VerbGroup.DIRECTORY: DIRECTORY_VERBS},
    checks={330: document_checks},
)
