"""The side desks' lists and numbers."""

from typing import Final

from cadfallback.side_desks.settings import SideDeskRules, check_desk_rules
from ui.desktop.console.console import Console
from ui.desktop.pages.setup.settings_form import Setting, SettingsForm

_LEAD: Final = "A list has an item on each line. The companies in the rotation are under Wreckers."
_ROWS: Final = (
    Setting("conditions", "A telephone report needs all of these"),
    Setting("telephone_types", "Types taken by telephone"),
    Setting("barred_words", "Never a type with these words"),
    Setting("call_back_minutes", "The desk usually calls back after", "minutes"),
    Setting("shift_changes", "Reports are due at each shift change"),
    Setting("report_disposition", "A telephone report closes as"),
    Setting("tow_reasons", "Reasons for a wrecker out of turn"),
    Setting("cab_companies", "Cab companies"),
    Setting("other_centers", "Centers that calls are transferred to"),
    Setting("transfer_disposition", "A transferred call closes as"),
    Setting("referrals", "Agencies that callers are referred to"),
    Setting("referral_disposition", "A referred call closes as"),
    Setting("few_numbers", "Warn a position that is down to", "report numbers"),
)


def desks_section(console: Console) -> SettingsForm:
    return SettingsForm(console, "Side desks", _LEAD, SideDeskRules, _ROWS, check_desk_rules)
