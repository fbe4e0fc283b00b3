"""Declares what this folder adds to the product."""

from typing import Final

from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.retention.records import ErasureDone, HoldLifted, LegalHold, Retention

RETENTION: Final = Feature(records=[ErasureDone, HoldLifted, LegalHold, Retention])
