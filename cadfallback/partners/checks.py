"""The readiness checks of the agreements with partners."""

from collections.abc import Iterator
from typing import Final

from cadfallback.agency.agreements import agreements_of, deadlines_due, deadlines_of
from cadfallback.clock import date_text
from cadfallback.dispatch.declarations.check import CheckState, Inspection, ReadinessCheck
from cadfallback.wording import counted

_AGREEMENT_REMEDIES: Final = {
    "renewal": "Have it signed or renewed, and enter the date.",
    "review": "Review it with the partner, and enter the date of the next review.",
    "training": "Train the staff on it, and enter the date.",
}


def agreement_checks(it: Inspection) -> Iterator[ReadinessCheck]:
    agreements = agreements_of(it.agency)
    due = deadlines_due(agreements, it.today)
    for duty in due:
        state = CheckState.FAIL if duty.is_overdue else CheckState.ADVICE
        text, remedy = f"{duty.agreement.title}: {duty.brief}.", _AGREEMENT_REMEDIES[duty.kind]
        subject = f"{duty.agreement.key} {duty.kind}"
        yield ReadinessCheck(
            "agreement", f"Agreement {duty.kind}", state, text, remedy, duty.due_on, subject
        )
    if agreements and not due:
        first = min(d.due_on for one in agreements for d in deadlines_of(one, it.today) if d.due_on)
        text = (
            f"{counted(len(agreements), 'agreement')}, with nothing due until {date_text(first)}."
        )
        yield ReadinessCheck("agreement", "Agreements", CheckState.PASS, text, due_on=first)
