"""Whether there is a recent backup, and somewhere other than beside the store."""

from cadfallback.dispatch.declarations.check import CheckState, Inspection, ReadinessCheck
from cadfallback.readiness.records import BackupRecord


def backup_checks(it: Inspection) -> list[ReadinessCheck]:
    """Any position's will do, since each holds everything."""
    days, remedy = it.rules.backup_days, "Back up to a USB stick or another disk."
    made = [one for one in it.agency.records.all(BackupRecord) if it.has_come(one.at)]
    if not made:
        state = CheckState.FAIL if days else CheckState.PASS
        return [
            ReadinessCheck(
                "backup", "Backup", state, f"None has been made.{_second_copy(it)}", remedy
            )
        ]
    # A newer one beside the store takes nothing from a recent one elsewhere.
    apart = [
        b for b in made if not b.shares_disk and it.age_limit(b.at, days).state is CheckState.PASS
    ]
    last = max(apart or made, key=lambda one: one.at)
    state, due_on, due = it.age_limit(last.at, days)
    text = f"Made at {last.position} {it.when(last.at)}, as {last.place}.{due}"
    if last.shares_disk and days:
        text += " It is on that laptop's own disk, and would be lost with it."
        state = CheckState.ADVICE if state is CheckState.PASS else state
    return [ReadinessCheck("backup", "Backup", state, text, remedy, due_on)]


def _second_copy(it: Inspection) -> str:
    if it.context.folder.newest_of_second_copy():
        return " The second copy is on this laptop's own disk, and would be lost with it."
    return " This laptop has no second copy either." if it.context.calls.count(drill=False) else ""
