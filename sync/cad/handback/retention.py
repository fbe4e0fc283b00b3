"""Which outages may be erased, now that CAD has their calls and their time is up."""

from typing import NamedTuple

from cadfallback.agency.people import Role
from cadfallback.agency.positions import active_positions
from cadfallback.clock import Instant, local
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.errors import Refused
from cadfallback.log.changes import ContentErased
from cadfallback.log.steps import in_steps
from cadfallback.outages.outage import Outage, outages_of
from cadfallback.progress import Canceled, Progress, no_progress
from cadfallback.retention import erasing, periods
from cadfallback.retention.records import ErasureDone, LegalHold
from cadfallback.wording import counted, listed
from sync.cad.handback.ledger import Ledger


class RetainedOutage(NamedTuple):
    outage: Outage
    calls: int
    """How many of its calls are still here."""
    until: Instant | None
    holds: list[LegalHold]
    erased: list[ErasureDone]
    state: str
    """It is `unsettled`, `held`, `kept`, `due` or `erased`."""
    text: str


def retention_of(context: Context, ledger: Ledger) -> list[RetainedOutage]:
    return [_kept(context, ledger, outage) for outage in outages_of(context.agency, context.drill)]


def checked_due(context: Context, ledger: Ledger, outage: Outage) -> RetainedOutage:
    context.agency.require(Role.ADMINISTRATOR, "erase an outage's calls")
    key = outage.activations[0].key
    outage = next(
        one for one in outages_of(context.agency, context.drill) if one.has_activation(key)
    )
    kept = _kept(context, ledger, outage)
    if kept.state != "due":
        raise Refused("not-erasable", f"Outage {outage.number} cannot be erased. {kept.text}.")
    return kept


def warning_for(context: Context, kept: RetainedOutage) -> str:
    """Returns the question to confirm. It gives today's date, to show a clock that has jumped."""
    return (
        f"Erase {counted(kept.calls, 'call')} of {kept.outage.span_text(context.agency.zone)}, "
        f"for good and at every position? By this clock today is {_day(context, context.now())}."
    )


def erase_outage(context: Context, outage: Outage, progress: Progress = no_progress) -> Outcome:
    """Erases an outage's calls.

    Calls can be taken meanwhile, and if it is stopped part of the way it can be asked for again.
    """
    kept = checked_due(context, Ledger(context, lambda *_: progress(0, 1)), outage)
    activation = kept.outage.activations[0].key
    before = erasing.calls_erased(context, activation)

    def done() -> int:
        return erasing.calls_erased(context, activation) - before

    def order(erasure: ContentErased) -> None:
        if periods.holds_on(context, kept.outage):
            raise Refused(
                "legal-hold", f"A legal hold has come. {counted(done(), 'call')} had been erased."
            )
        erasing.order_erasure(context, kept.outage, erasure)

    erasures = erasing.erasures_for(context, kept.outage)
    try:
        in_steps(context.agency.log, erasures, order, lambda *_: progress(done(), kept.calls))
    except (Canceled, Refused):
        erasing.record_counts(context)
        raise
    erasing.purge_erased_copies(context)
    return Outcome(f"Erase {counted(kept.calls, 'call')} of outage {outage.number}")


def _kept(context: Context, ledger: Ledger, outage: Outage) -> RetainedOutage:
    entries, erased = ledger.of(outage), erasing.erased_of(context, outage)
    until, holds = periods.kept_until(context, outage), periods.holds_on(context, outage)
    unfinished = [e for e in entries if e.is_open or (e.state.is_owed and not context.drill)]
    if erased and not entries:
        state, text = "erased", _where_erased(context, erased)
    elif holds:
        state, text = "held", f"Legal hold: {'; '.join(one.reason for one in holds)}"
    elif until is None:
        state, text = "unsettled", "Kept until it has been closed in Hand-back"
    elif unfinished:
        state, text = "unsettled", f"Kept: {counted(len(unfinished), 'call')} open or owed to CAD"
    elif context.now() < until:
        state, text = "kept", f"Kept until {_day(context, until)}"
    elif entries or any(erasing.erasures_for(context, outage)):
        state, text = "due", f"Can be erased, since {_day(context, until)}"
    else:
        state, text = "erased", "It holds nothing to erase"
    if erased and entries:
        text += f". Some or all has been erased at {listed(one.position for one in erased)}"
    return RetainedOutage(outage, len(entries), until, holds, erased, state, text)


def _where_erased(context: Context, erased: list[ErasureDone]) -> str:
    done = {one.key.rpartition(" ")[2] for one in erased}
    others = [one.code for one in active_positions(context.agency) if one.key not in done]
    unheard = f". No word of it from {listed(others)}" if others else ""
    return f"Erased on {_day(context, min(one.at for one in erased))}{unheard}"


def _day(context: Context, at: Instant) -> str:
    return f"{local(at, context.agency.zone):%m/%d/%Y}"
