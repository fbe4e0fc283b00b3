"""The settings that Set-up edits, with a line for each."""

from typing import Final

from cadfallback.agency.editing import change_rules
from cadfallback.agency.entries import DISCIPLINES
from cadfallback.agency.rules import Rules, check_rules
from cadfallback.dispatch.model.card import SAFETY_FLAGS
from cadfallback.side_desks.records import SideDeskRules, change_desk_rules
from ui.desktop.pages.sections.fields import LineListField, NumberField, TextField, TogglesField
from ui.desktop.pages.sections.settings import SettingsGroup

RULES: Final = SettingsGroup(
    "Timers and rules",
    "0 turns a timer off. How long a call may wait is under Priorities, and the types that get "
    "two units or their own status checks are under Call types.",
    Rules,
    lambda agency, changes: change_rules(agency, Rules, changes, check_rules),
    (
        NumberField("answer_seconds", "A unit answers a dispatch within", unit="seconds"),
        NumberField(
            "backup_seconds",
            "The rest of a response is sent within",
            unit="seconds of the first unit",
        ),
        *(
            NumberField(
                f"{name}_check_minutes", f"{label}: check a unit on a call every", unit="minutes"
            )
            for name, label in DISCIPLINES.items()
        ),
        NumberField("repeat_seconds", "While an urgent call waits, sound every", unit="seconds"),
        TogglesField("zoned", "Units that stay in their zones", DISCIPLINES),
        TogglesField("two_unit_flags", "Two units go to any police call marked", SAFETY_FLAGS),
        TextField("emergency_type", "The type of an officer emergency's call"),
        TextField("second_alarm", "A second alarm adds"),
        TextField("third_alarm", "A third alarm adds"),
        TextField("fourth_alarm", "A fourth alarm adds"),
        TextField("fifth_alarm", "Each further alarm adds"),
        NumberField("par_minutes", "At an incident, a PAR is due every", unit="minutes"),
        LineListField("benchmarks", "Benchmarks to offer, one on each line"),
    ),
)
SIDE_DESKS: Final = SettingsGroup(
    "Side desks",
    "A list has an item on each line. The companies in the rotation are under Wreckers.",
    SideDeskRules,
    change_desk_rules,
    (
        LineListField("conditions", "A telephone report needs all of these"),
        LineListField("telephone_types", "Types taken by telephone"),
        LineListField("barred_words", "Never a type with these words"),
        NumberField("call_back_minutes", "The desk usually calls back after", unit="minutes"),
        LineListField("shift_changes", "Reports are due at each shift change"),
        TextField("report_disposition", "A telephone report closes as"),
        LineListField("tow_reasons", "Reasons for a wrecker out of turn"),
        LineListField("cab_companies", "Cab companies"),
        LineListField("other_centers", "Centers that calls are transferred to"),
        TextField("transfer_disposition", "A transferred call closes as"),
        LineListField("referrals", "Agencies that callers are referred to"),
        TextField("referral_disposition", "A referred call closes as"),
        NumberField("few_numbers", "Warn a position that is down to", unit="report numbers"),
    ),
)
