"""The readiness checks of the plan documents."""

from collections.abc import Iterator

from cadfallback.clock import date_text
from cadfallback.directory.documents import PlanDocument, documents_of
from cadfallback.dispatch.declarations.check import CheckState, Inspection, ReadinessCheck
from cadfallback.wording import counted


def document_checks(it: Inspection) -> Iterator[ReadinessCheck]:
    documents = documents_of(it.agency)
    checks = [check for one in documents if (check := _document_check(it, one))]
    yield from checks
    if documents and not checks:
        first = min(filter(None, (one.review_on for one in documents)), default=None)
        due = f", with no review due until {date_text(first)}" if first else ""
        text = f"{counted(len(documents), 'document')} on this laptop{due}."
        yield ReadinessCheck("document", "Plan documents", CheckState.PASS, text, due_on=first)


def _document_check(it: Inspection, document: PlanDocument) -> ReadinessCheck | None:
    name, due_on = document.name, document.review_on
    check = ReadinessCheck(
        "document", "Plan document", CheckState.FAIL, "", due_on=due_on, subject=name
    )
    if document.readable != document.file:
        remedy = "Link it to a position that has it, or read a bundle from one."
        return check._replace(text=f"This laptop lacks the newest {name}.", remedy=remedy)
    if due_on is None or (due_on - it.today).days > it.rules.notice_days:
        return None
    state, tense = (
        (CheckState.FAIL, "was") if document.is_overdue(it.today) else (CheckState.ADVICE, "is")
    )
    text = f"{name}: review {tense} due {date_text(due_on)}."
    return check._replace(state=state, text=text, remedy="Review it, and set its next date.")
