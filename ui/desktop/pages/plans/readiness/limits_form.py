"""The schedule, and every limit that readiness goes by."""

from typing import Final

from cadfallback.agency.rules import ReadinessRules
from cadfallback.readiness.records import check_readiness_rules
from ui.desktop.console.console import Console
from ui.desktop.pages.setup.settings_form import Setting, SettingsForm

LIMITS: Final = "Schedule and limits"

_LEAD: Final = "What is past its limit fails. Enter 0 for a limit that you do not want checked."
_ROWS: Final = (
    Setting("center_days", "Test the backup center every", "days"),
    Setting("load_days", "Run it at full load for a shift every", "days"),
    Setting("shifts", "Shifts that take turns at full load"),
    Setting("activation_days", "Activate it fully every", "days"),
    Setting("generator_days", "Test the generators every", "days"),
    Setting("siren_days", "Test the sirens every", "days"),
    Setting("review_days", "Review the plan every", "days"),
    Setting("review_after_days", "Review it after an outage or a drill within", "days"),
    Setting("notice_days", "Give notice of a due date up to", "days before"),
    Setting("roster_days", "The roster is old after", "days"),
    Setting("contact_days", "The contacts are old after", "days"),
    Setting("street_days", "The street file is old after", "days"),
    Setting("backup_days", "The backup is old after", "days"),
    Setting("kit_days", "The go-kit is old after", "days"),
    Setting("sync_days", "A position may be out of touch for", "days"),
    Setting("least_cards", "Keep at least", "blank cards"),
    Setting("kit_cards", "Cards in a go-kit"),
    Setting("kit_logs", "Unit logs in a go-kit"),
    Setting("disk_mib", "Keep free on the disk", "MiB"),
    Setting("clock_seconds", "A clock may be out by", "seconds"),
)


def limits_form(console: Console) -> SettingsForm:
    return SettingsForm(console, LIMITS, _LEAD, ReadinessRules, _ROWS, check_readiness_rules)
