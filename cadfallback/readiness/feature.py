"""Readiness: the checks of the laptop, the lists, the backup, the go-kit and the schedule."""

from typing import Final

from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.readiness.checks import backup_checks, kit_checks, list_checks
from cadfallback.readiness.laptop import laptop_checks
from cadfallback.readiness.records import BackupRecord, DoneRecord, PrintedKit
from cadfallback.readiness.schedule import schedule_checks

READINESS: Final = Feature(
    records=[BackupRecord, DoneRecord, PrintedKit],
    checks={
        110: laptop_checks,
        210: list_checks,
        230: backup_checks,
        240: kit_checks,
        310: schedule_checks,
    },
)
