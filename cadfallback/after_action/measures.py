"""What the center did about an outage, beside taking its calls."""

from collections.abc import Iterator
from typing import NamedTuple

from cadfallback.checklists.runs import ChecklistRun
from cadfallback.checklists.worked import WorkedChecklist, worked_in
from cadfallback.clock import Instant
from cadfallback.directory.attempts import Attempt, attempts_of
from cadfallback.directory.recall import Recall, recall_of
from cadfallback.dispatch.context import Context
from cadfallback.outages.declaring import Situation, situation_of
from cadfallback.outages.outage import Outage
from cadfallback.partners.summary import PartnerSummary, partner_summaries
from cadfallback.partners.wording import dealings_in


class Milestone(NamedTuple):
    at: Instant
    kind: str
    text: str


class Measures(NamedTuple):
    situation: Situation
    checklists: list[WorkedChecklist]
    attempts: list[Attempt]
    recall: Recall
    partners: list[PartnerSummary]

    def milestones(self, context: Context) -> Iterator[Milestone]:
        for one in self.situation.decisions:
            text = f"{one.what}. Authorized by {one.authority}"
            yield Milestone(one.at, "move" if one.is_move else "declared", text)
        for run, _ in self.checklists:
            yield Milestone(run.start.at, "checklist", f"{run.start.by} started “{run.title}”")
            if run.ended_at is not None:
                yield Milestone(run.ended_at, "checklist-end", _ending(run))
        for partner in self.partners:
            for dealing in dealings_in(context, partner.spells, partner.notices, partner.exports):
                yield Milestone(dealing.at, "partner", f"{partner.agreement.title}: {dealing.text}")


def _ending(run: ChecklistRun) -> str:
    text = f"“{run.title}”: {run.standing}"
    if (line := run.switch) and (tick := line.switch):
        return f"{text}. {line.step.text} {line.result(tick)}"
    return text


def measures_in(context: Context, outage: Outage) -> Measures:
    return Measures(
        situation_of(context, outage),
        worked_in(context, outage),
        attempts_of(context, outage),
        recall_of(context, outage),
        partner_summaries(context, outage),
    )
