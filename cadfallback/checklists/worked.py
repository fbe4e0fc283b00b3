"""The checklists that were worked, for the record."""

from typing import NamedTuple

from cadfallback.checklists.runs import LAPSE_MS, ChecklistRun, runs_from, starts_of
from cadfallback.dispatch.context import Context
from cadfallback.outages.outage import Outage


class WorkedChecklist(NamedTuple):
    run: ChecklistRun
    incident: str
    """The number of the call that it opened."""


def worked(context: Context, run: ChecklistRun) -> WorkedChecklist:
    call = context.find_call(run.incident)
    return WorkedChecklist(run, call.number if call else "")


def worked_in(context: Context, outage: Outage) -> list[WorkedChecklist]:
    """With any that was begun just before it, as when the radio fails first."""
    starts = [one for one in starts_of(context) if one.activation or outage.has(one.at)]
    ours = (one for one in starts if not one.activation or outage.has_activation(one.activation))
    runs = runs_from(context, ours)
    return [worked(context, run) for run in runs if run.start.activation or _overlaps(run, outage)]


def chain_of(context: Context, run: ChecklistRun) -> list[WorkedChecklist]:
    """A run, with those that switched to it and those that it switched to."""
    near = (one for one in starts_of(context) if abs(one.at - run.start.at) <= LAPSE_MS)
    runs, chain = [one for one in runs_from(context, near) if one.key != run.key], [run]
    while earlier := next((one for one in runs if _led(one, chain[0])), None):
        chain.insert(0, runs.pop(runs.index(earlier)))
    while later := next((one for one in runs if _led(chain[-1], one)), None):
        chain.append(runs.pop(runs.index(later)))
    return [worked(context, one) for one in chain]


def _led(run: ChecklistRun, following: ChecklistRun) -> bool:
    line, start = run.switch, following.start
    tick = line.switch if line else None
    return bool(line and tick and (line.leads_to, tick.at) == (start.checklist, start.at))


def _overlaps(run: ChecklistRun, outage: Outage) -> bool:
    began_in_time = outage.ended_at is None or run.start.at <= outage.ended_at
    ticked = (tick.at for line in run.lines for tick in line.ticks)
    return began_in_time and max([run.start.at, *ticked]) >= outage.started_at
