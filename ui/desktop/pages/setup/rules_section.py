"""The numbers in the center's timers and rules."""

from typing import Final

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.agency.rules import Rules
from cadfallback.dispatch.model.card import SAFETY_FLAGS
from ui.desktop.console.console import Console
from ui.desktop.pages.setup.settings_form import Setting, SettingsForm

_LEAD: Final = (
    "0 turns a timer off. How long a call may wait is under Priorities, and the types that get "
    "two units or their own status checks are under Call types."
)
_ROWS: Final = (
    Setting("answer_seconds", "A unit answers a dispatch within", "seconds"),
    Setting("backup_seconds", "The rest of a response is sent within", "seconds of the first unit"),
    *(
        Setting(f"{name}_check_minutes", f"{label}: check a unit on a call every", "minutes")
        for name, label in DISCIPLINES.items()
    ),
    Setting("repeat_seconds", "While an urgent call waits, sound every", "seconds"),
    Setting("zoned", "Units that stay in their zones", options=DISCIPLINES),
    Setting("two_unit_flags", "Two units go to any police call marked", options=SAFETY_FLAGS),
    Setting("emergency_type", "The type of an officer emergency's call"),
)


def rules_section(console: Console) -> SettingsForm:
    return SettingsForm(console, "Timers and rules", _LEAD, Rules, _ROWS)
