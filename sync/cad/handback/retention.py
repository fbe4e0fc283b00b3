"""Which outages may be erased, now that CAD has their calls and their time is up."""

from typing import NamedTuple

from cadfallback.agency.people import Role
from cadfallback.agency.positions import active_positions
from cadfallback.clock import Instant, local
from cadfallback.continuity.outages import Outage, outages_of
from cadfallback.continuity.retention import erasing, policy
from cadfallback.continuity.retention.erasing import Erased
from cadfallback.continuity.retention.policy import LegalHold
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.errors import Refused
from cadfallback.progress import Progress, unwatched
from cadfallback.wording import counted, listed
from sync.cad.handback.ledger import Ledger


class Kept(NamedTuple):
    outage: Outage
    calls: int
    """Those that are still here."""
    until: Instant | None
    holds: list[LegalHold]
    erased: list[Erased]
    state: str
    """`unsettled`, `held`, `kept`, `due` or `erased`."""
    text: str


def retention_of(desk: Desk, ledger: Ledger) -> list[Kept]:
    return [_kept(desk, ledger, outage) for outage in outages_of(desk.agency, desk.drill)]


def checked_due(desk: Desk, ledger: Ledger, outage: Outage) -> Kept:
    desk.agency.require(Role.ADMINISTRATOR, "erase an outage's calls")
    key = outage.activations[0].key
    outage = next(one for one in outages_of(desk.agency, desk.drill) if one.has_activation(key))
    kept = _kept(desk, ledger, outage)
    if kept.state != "due":
        raise Refused(f"Outage {outage.number} cannot be erased. {kept.text}.")
    return kept


def warning_for(desk: Desk, kept: Kept) -> str:
    """It gives today's date, so that whoever confirms can see a clock that has jumped."""
    return (
        f"Erase {counted(kept.calls, 'call')} of {kept.outage.span_text(desk.agency.zone)}, "
        f"for good and at every position? By this clock today is {_day(desk, desk.now())}."
    )


def erase_outage(desk: Desk, outage: Outage, progress: Progress = unwatched) -> Outcome:
    """Calls can be taken meanwhile. Stopped part of the way, it can be asked for again."""
    kept = checked_due(desk, Ledger(desk), outage)
    done, before = 0, desk.calls.count(desk.drill, kept.outage.span)
    for erasure in erasing.erasures_for(desk, kept.outage):
        progress(done, kept.calls)
        if policy.holds_on(desk, kept.outage):
            raise Refused(f"A legal hold has come. {counted(done, 'call')} had been erased.")
        erasing.order_erasure(desk, kept.outage, erasure)
        done = before - desk.calls.count(desk.drill, kept.outage.span)
    erasing.leave_no_trace(desk)
    return Outcome(f"Erase {counted(kept.calls, 'call')} of outage {outage.number}")


def _kept(desk: Desk, ledger: Ledger, outage: Outage) -> Kept:
    entries, erased = ledger.of(outage), erasing.erased_of(desk, outage)
    until, holds = policy.kept_until(desk, outage), policy.holds_on(desk, outage)
    unfinished = [e for e in entries if e.is_open or (e.state.is_owed and not desk.drill)]
    if erased and not entries:
        state, text = "erased", _where_erased(desk, erased)
    elif holds:
        state, text = "held", f"Legal hold: {'; '.join(one.reason for one in holds)}"
    elif until is None:
        state, text = "unsettled", "Kept until it has been closed in Hand-back"
    elif unfinished:
        state, text = "unsettled", f"Kept: {counted(len(unfinished), 'call')} open or owed to CAD"
    elif desk.now() < until:
        state, text = "kept", f"Kept until {_day(desk, until)}"
    elif entries or any(erasing.erasures_for(desk, outage)):
        state, text = "due", f"Can be erased, since {_day(desk, until)}"
    else:
        state, text = "erased", "It holds nothing to erase"
    if erased and entries:
        text += f". Some or all has been erased at {listed(one.position for one in erased)}"
    return Kept(outage, len(entries), until, holds, erased, state, text)


def _where_erased(desk: Desk, erased: list[Erased]) -> str:
    done = {one.key.rpartition(" ")[2] for one in erased}
    others = [one.code for one in active_positions(desk.agency) if one.key not in done]
    unheard = f". No word of it from {listed(others)}" if others else ""
    return f"Erased on {_day(desk, min(one.at for one in erased))}{unheard}"


def _day(desk: Desk, at: Instant) -> str:
    return f"{local(at, desk.agency.zone):%m/%d/%Y}"
