"""Partners: taking another center's calls, passing them back, and importing those it took."""

from typing import Final

from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.dispatch.declarations.verb import VerbGroup
from cadfallback.partners.alerts import calls_to_relay, coverings_unfinished, staff_due
from cadfallback.partners.checks import agreement_checks
from cadfallback.partners.conflicts import calls_also_taken_here
from cadfallback.partners.records import ImportedCall, PartnerDuplicate, PartnerNotice, RecordsSent
from cadfallback.partners.verbs import PARTNER_VERBS

PARTNERS: Final = Feature(
    records=[PartnerDuplicate, PartnerNotice, ImportedCall, RecordsSent],
    verbs={VerbGroup.PARTNERS: PARTNER_VERBS},
    alerts={180: calls_to_relay, 370: staff_due, 430: coverings_unfinished},
    conflicts={240: calls_also_taken_here},
    checks={320: agreement_checks},
)
