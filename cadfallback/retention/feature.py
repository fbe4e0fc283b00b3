"""Retention: the time for which calls are kept, legal holds, and erasure."""

from typing import Final

from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.retention.records import ErasureDone, HoldLifted, LegalHold, Retention

RETENTION: Final = Feature(records=[ErasureDone, HoldLifted, LegalHold, Retention])
