"""Whether people could get in during an outage."""

from collections.abc import Iterator
from typing import Final

from cadfallback.access.alerts import use_text
from cadfallback.access.expiry import expiry_of, has_expired
from cadfallback.access.lockouts import lockouts
from cadfallback.access.records import CodeKind, sheets_of, uses_of
from cadfallback.clock import DAY_MS
from cadfallback.dispatch.declarations.check import CheckState, Inspection, ReadinessCheck
from cadfallback.wording import listed, shortened

_WITHOUT: Final = {
    CodeKind.EMERGENCY: "There is none, so nobody without a password could take a call.",
    CodeKind.RECOVERY: "There is none, so an administrator's lost password could be lost for good.",
}


def access_checks(inspection: Inspection) -> Iterator[ReadinessCheck]:
    for kind in CodeKind:
        yield sealed_code_check(inspection, kind)
    if locks := lockouts(inspection.agency):
        text = f"Locked by wrong passwords: {listed([lock.user for lock in locks])}."
        yield ReadinessCheck(
            "locked", "Locked accounts", CheckState.FAIL, text, "A supervisor releases them."
        )
    if due := [
        user for user in inspection.agency.credentials() if _is_near_expiry(inspection, user)
    ]:
        text = f"Expired, or expiring within a week: {shortened(listed(due), 200)}."
        remedy = "Each signs in and chooses their own. An administrator resets an expired one."
        yield ReadinessCheck(
            "one-time-passwords", "One-time passwords", CheckState.FAIL, text, remedy
        )


def _is_near_expiry(inspection: Inspection, user: str) -> bool:
    expiry = expiry_of(inspection.agency, user)
    is_near = expiry is not None and expiry - inspection.agency.log.now() < 7 * DAY_MS
    return is_near or has_expired(inspection.agency, user)


def sealed_code_check(inspection: Inspection, kind: CodeKind) -> ReadinessCheck:
    remedy = "An administrator makes a new one, prints it and seals it in an envelope."
    check = ReadinessCheck(
        kind.value, kind.words.capitalize(), CheckState.FAIL, _WITHOUT[kind], remedy
    )
    if not (sheets := sheets_of(inspection.agency, kind)):
        return check
    if uses := [use for sheet in sheets for use in uses_of(inspection.agency, sheet)]:
        text = (
            f"{use_text(uses[-1])} {inspection.when(uses[-1].at)}. It works until it is replaced."
        )
        return check._replace(text=text)
    made = (
        f"Sheet {one.number}, made by {one.by} {inspection.when(one.at)}, is unused."
        for one in sheets
    )
    return check._replace(state=CheckState.PASS, text=" ".join(made))
