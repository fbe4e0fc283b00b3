"""The parts of the after-action report that say how the plans were carried out."""

from collections.abc import Iterator, Sequence
from datetime import tzinfo

from cadfallback.after_action.report import AfterAction
from cadfallback.clock import minute_text
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.partners.relay import attempts_on, owed_on
from forms.documents.checklist import steps_table
from forms.engine.layout import BODY_BOLD, REST, WIDTH, Border, FormSection, field, row, table


def checklists(report: AfterAction, zone: tzinfo) -> Iterator[FormSection]:
    for run, incident in report.measures.checklists:
        title = f"Checklist: {run.title} ({run.progress_text})"
        yield steps_table(f"{title}, incident {incident}" if incident else title, run, zone)


def attempts(report: AfterAction, zone: tzinfo) -> Iterator[FormSection]:
    if made := report.measures.attempts:
        columns = {"When": 66, "Whom": 170, "Result": 76, "About": REST, "By": 60}
        lines = (
            (
                minute_text(a.at, zone),
                a.label,
                a.result_text,
                ". ".join(filter(None, (a.about, a.remark))),
                a.by,
            )
            for a in made
        )
        yield table("Attempts to reach people", columns, lines)


def recall(report: AfterAction, zone: tzinfo) -> Iterator[FormSection]:
    if people := report.measures.recall.people.values():
        columns = {"Who": 170, "First called": 72, "Answer": 80, "Sent to": REST, "Arrived": 72}
        lines = (
            (
                *(one.deciding.label, minute_text(one.entries[0].at, zone)),
                *(one.deciding.result_text, one.site, minute_text(one.arrived_at, zone)),
            )
            for one in people
        )
        yield table(f"Staff recall: {report.measures.recall.summary}", columns, lines)


def partners(report: AfterAction, zone: tzinfo) -> Iterator[FormSection]:
    columns = {"Call": 92, "Received": 66, "Type": 100, "Attempts": 52, "Passed on": REST}
    for partner in report.measures.partners:
        title = f"Calls for {partner.agreement.title}"
        figures = {
            "Calls": partner.calls,
            "Passed on": partner.passed_on,
            "Abandoned": partner.abandoned,
            "Called back": partner.called_back,
        }
        counts = (
            field(WIDTH / 4, name, f"{len(calls):,}", BODY_BOLD) for name, calls in figures.items()
        )
        owed = field(WIDTH, "Still owed", "; ".join(partner.loose_ends) or "Nothing", BODY_BOLD)
        yield FormSection(title, [row(*counts, border=Border.BOX), row(owed, border=Border.BOX)])
        if partner.calls:
            yield table("", columns, (_relay_line(call, zone) for call in partner.calls))


def _relay_line(call: Call, zone: tzinfo) -> Sequence[str]:
    tries = attempts_on(call)
    passed = next((one for one in tries if one.mark == Mark.RELAYED), None)
    how = f"{minute_text(passed.at, zone)} to {passed.text}, by {passed.about}" if passed else ""
    owed = f"STILL TO DO: {', '.join(owed_on(call))}" if owed_on(call) else ""
    how = ". ".join(filter(None, (how, owed)))
    received = minute_text(call.known_received_at, zone)
    return (
        call.number,
        received,
        call.card.type,
        str(len(tries)),
        how or call.disposition,
    )
