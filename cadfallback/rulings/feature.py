"""Declares what this folder adds to the product."""

from typing import Final

from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.rulings.held import held_entries
from cadfallback.rulings.kept import kept_entries

RULINGS: Final = Feature(conflicts={130: held_entries, 170: kept_entries})
