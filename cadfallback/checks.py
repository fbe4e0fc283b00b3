"""Runs the readiness checks of every feature, and that of the store."""

from collections.abc import Mapping
from typing import Final

from msgspec.structs import replace

from cadfallback.dispatch.context import Context
from cadfallback.dispatch.declarations.check import (
    CheckState,
    Inspection,
    PeerContactTime,
    ReadinessCheck,
    in_order,
)
from cadfallback.errors import StoreFault
from cadfallback.features import CHECKERS
from cadfallback.log.event import UNDECODABLE
from cadfallback.log.verify import VerifyResult
from cadfallback.readiness.laptop import disk_check
from cadfallback.readiness.last_check import STORE, LastCheck, read_last_check, remember

REPLACE_THE_STORE: Final = (
    "Sign in: a damaged store is set aside, and a fresh one is refilled. If that does not mend it, "
    "restore a backup into a new data folder, or join this laptop again from another position."
)


def check_readiness(
    context: Context, heard: Mapping[str, PeerContactTime], verdict: VerifyResult | None = None
) -> list[ReadinessCheck]:
    """Runs every check, and remembers the result.

    Verifying the store is slow, so without a `verdict` the last one is given with its date.
    """
    last = read_last_check(context.folder)
    last = replace(last, at=context.now())
    if verdict is not None:
        last = replace(last, verified_at=last.at, is_sound=not verdict.findings)
    try:
        with context.reading():
            inspection = Inspection(context, heard)
            checks = [_store_check(inspection, last, verdict)]
            checks += (check for checker in CHECKERS for check in checker(inspection))
            limits = {
                "disk_mib": inspection.rules.disk_mib,
                "clock_seconds": inspection.rules.clock_seconds,
            }
            last = replace(last, timezone=inspection.agency.zone.key, **limits)
    except (StoreFault, *UNDECODABLE) as fault:
        why = str(fault) if isinstance(fault, StoreFault) else "Its lists cannot be read."
        checks = [
            _verdict_check(verdict) if verdict and verdict.findings else unusable_store(why),
            disk_check(context.folder, last.disk_mib),
            ReadinessCheck(
                "records", "Lists and schedule", CheckState.UNKNOWN, why, "See to the store first."
            ),
        ]
    remember(context.folder, last, checks)
    return in_order(checks)


def unusable_store(why: str) -> ReadinessCheck:
    return STORE._replace(state=CheckState.FAIL, text=why, remedy=REPLACE_THE_STORE)


def _store_check(
    inspection: Inspection, last: LastCheck, verdict: VerifyResult | None
) -> ReadinessCheck:
    if verdict is not None:
        return _verdict_check(verdict)
    if last.verified_at is None or not inspection.has_come(last.verified_at):
        return STORE._replace(text="It has not been verified yet.", remedy="Verify it.")
    when = inspection.when(last.verified_at)
    if last.is_sound:
        return STORE._replace(state=CheckState.PASS, text=f"Every record verified {when}.")
    text, remedy = f"It failed to verify {when}.", "Verify it again, to see what is wrong."
    return STORE._replace(state=CheckState.FAIL, text=text, remedy=remedy)


def _verdict_check(verdict: VerifyResult) -> ReadinessCheck:
    if not (findings := verdict.findings):
        return STORE._replace(state=CheckState.PASS, text=verdict.summary)
    more = f" Verify finds {len(findings) - 1:,} more." * bool(findings[1:])
    check = unusable_store(findings[0].text + more)
    if all(one.repairable or one.is_of_file for one in findings):
        return check._replace(remedy=verdict.summary)
    return check
