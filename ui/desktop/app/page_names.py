"""The names of the pages, as their tabs show them."""

from typing import Final

DISPATCH: Final = "Dispatch"
MAP: Final = "Map"
SIDE_DESKS: Final = "Desks"
PLANS: Final = "Plans"
RECORDS: Final = "Records"
HAND_BACK: Final = "Hand-back"
SETUP: Final = "Set-up"
GUIDE: Final = "Guide"
