"""Each agency's report number on a call: recording one, correcting it and striking it."""

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.edits import edit_call
from cadfallback.dispatch.calls.kept_details import REPORT_NUMBER, refuse_if_anothers, restate
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.involved import AgencyReport, bare
from cadfallback.errors import Refused
from cadfallback.limits import checked_text


def number_for(call: Call, agency: str) -> str:
    """Gives the agency's number, or else one that may be its own since nobody said whose it is."""
    owners = {report.agency: report.number for report in call.all_reports if report.number}
    return (owners.get(agency) or owners.get("", "")) if agency else call.card.report_number


def report_numbered(call: Call, number: str) -> AgencyReport | None:
    return next((r for r in call.all_reports if r.number and bare(r.number) == bare(number)), None)


def record_number(
    context: Context, call_id: str, number: str, agency: str | None, at: Instant | None = None
) -> Outcome:
    """Puts a number on the call, or says whose one that is there is."""
    number = checked_text("report number", number)
    with context.act():
        call = lifecycle.surviving_call(context, call_id)
        if (known := report_numbered(call, number)) and agency and agency != known.agency:
            refuse_if_anothers(known.number, known.agency, agency)
            return correct_number(context, call.id, known, known.number, agency)
        edited = replace(call.card, report_number=number)
        return edit_call(context, call.id, call.card, edited, at=at, agency=agency)


def correct_number(
    context: Context, call_id: str, report: AgencyReport, number: str, agency: str | None = None
) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "correct a report number")
    number = checked_text("report number", number) or report.number
    agency = report.agency if agency is None else agency
    if (number, agency) == (report.number, report.agency):
        raise Refused("no-change", f"It is {report.words} already.")
    return _restated(context, call_id, {report.number: None} | {number: agency})


def strike_number(
    context: Context, call_id: str, report: AgencyReport, reason: str = ""
) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "strike a report number")
    return _restated(context, call_id, {report.number: None}, reason)


def _restated(
    context: Context, call_id: str, said: dict[str, str | None], reason: str = ""
) -> Outcome:
    with context.act():
        call = lifecycle.surviving_call(context, call_id)
        words = restate(context, call.id, REPORT_NUMBER, said, reason)
        return Outcome(f"Change {call.number}. {words}", context.call(call.id))
