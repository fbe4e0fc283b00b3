"""The staff recall: who was called, who answered, and where each was sent."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Final, NamedTuple

from cadfallback.agency.people import Role
from cadfallback.clock import MINUTE_MS, Instant
from cadfallback.directory.calling import made_in, unlisted_warning, write_call
from cadfallback.directory.contacts import staff_of, starts_words
from cadfallback.directory.records import (
    ARRIVED,
    COMING,
    DECLINED,
    MESSAGE,
    NO_ANSWER,
    RELEASED,
    Contact,
    RecallEntry,
)
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.outages.declaring import running_outage, sites_used
from cadfallback.outages.outage import Outage
from cadfallback.wording import plain

NO_SITE: Final = "No site given"

_UNANSWERED: Final = (NO_ANSWER, MESSAGE)


class Recalled(NamedTuple):
    """One person's state in the recall."""

    entries: Sequence[RecallEntry]
    """In order."""
    deciding: RecallEntry
    site: str = ""
    expected_at: Instant | None = None
    arrived_at: Instant | None = None

    @classmethod
    def of(cls, entries: Sequence[RecallEntry]) -> "Recalled":
        state = cls(entries, entries[0])
        for entry in entries:
            state = state._after(entry)
        return state

    @property
    def status(self) -> str:
        return self.deciding.result

    def is_late(self, now: Instant) -> bool:
        is_due = self.expected_at is not None and now >= self.expected_at + MINUTE_MS
        return self.status == COMING and is_due

    def _after(self, entry: RecallEntry) -> "Recalled":
        """Gives the state after another entry.

        An entry that knows less changes nothing, since its position may not have heard yet.
        """
        if entry.result in _UNANSWERED and self.status in (COMING, ARRIVED, DECLINED):
            return self
        if entry.result == RELEASED:
            return self._replace(deciding=entry)
        if entry.result not in (COMING, ARRIVED):
            return Recalled(self.entries, entry)
        is_same_trip = self.status in (COMING, ARRIVED)
        site = entry.site or (self.site if is_same_trip else "")
        if entry.result == ARRIVED:
            expected_at = self.expected_at if is_same_trip else None
            return Recalled(self.entries, entry, site, expected_at, entry.at)
        if self.status == ARRIVED and plain(self.site) in ("", plain(site)):
            return self._replace(site=site)
        expected_at = entry.expected_at or (self.expected_at if self.status == COMING else None)
        return Recalled(self.entries, entry, site, expected_at)


class SiteCount(NamedTuple):
    site: str
    arrived: int
    coming: int

    def __str__(self) -> str:
        return f"{self.site}: {self.arrived} there, {self.coming} coming"


class Recall(NamedTuple):
    people: dict[str, Recalled]
    """By `PhoneCall.whom`, in the order in which they were first called."""

    @property
    def sites(self) -> list[SiteCount]:
        names: dict[str, str] = {}
        statuses = defaultdict(list)
        for one in self.people.values():
            if one.status in (COMING, ARRIVED):
                statuses[names.setdefault(plain(one.site), one.site or NO_SITE)].append(one.status)
        return [SiteCount(k, v.count(ARRIVED), v.count(COMING)) for k, v in statuses.items()]

    @property
    def summary(self) -> str:
        """Words the totals: `5 called, 3 answered. Backup center: 1 there, 2 coming`."""
        answered = sum(
            any(entry.result not in _UNANSWERED for entry in one.entries)
            for one in self.people.values()
        )
        return ". ".join((f"{len(self.people)} called, {answered} answered", *map(str, self.sites)))

    def next_of(self, staff: Iterable[Contact]) -> Contact | None:
        """Gives the first of the staff who has not been called."""
        return next((one for one in staff if one.key not in self.people), None)


def recall_of(context: Context, outage: Outage | None) -> Recall:
    entries = defaultdict(list)
    for entry in made_in(context, RecallEntry, outage):
        entries[entry.whom].append(entry)
    return Recall({whom: Recalled.of(its) for whom, its in entries.items()})


def recall_now(context: Context) -> Recall:
    return recall_of(context, running_outage(context))


def recall_sites(context: Context) -> list[str]:
    sent_to = (one.site for one in recall_now(context).people.values() if one.site)
    return list(dict.fromkeys((*sent_to, *sites_used(context))))


def log_recall(
    context: Context,
    contact: Contact,
    result: str,
    *,
    site: str = "",
    expected_at: Instant | None = None,
    remark: str = "",
    at: Instant | None = None,
) -> Outcome:
    """Logs a call to one of the staff. With no site or time, those on record are kept."""
    context.agency.require(Role.CALL_TAKER, "log a recall")
    if (site and result not in (COMING, ARRIVED)) or (expected_at and result != COMING):
        raise Refused(
            "bad-recall-detail",
            "A site goes with coming or arrived, and a time with coming. Leave it out.",
        )
    with context.act():
        site = _site_meant(context, checked_text("site", site))
        typed = RecallEntry("", result=result, site=site, expected_at=expected_at, remark=remark)
        made = write_call(context, typed, contact, at)
        recall = recall_now(context)
        following = recall.next_of(staff_of(context.agency))
    state = recall.people.get(made.whom) or Recalled.of([made])
    text = f"{made.result_text}: {contact.name}"
    if state.deciding != made:
        text += f", who stays listed as {state.deciding.result_text.lower()}"
    elif result in (COMING, ARRIVED):
        text += _whereabouts(context, state)
    if following and result not in (ARRIVED, RELEASED):
        text += f". Next: {following.name}, {following.phones_text}"
    return Outcome(text, warning=unlisted_warning(contact))


def _whereabouts(context: Context, one: Recalled) -> str:
    is_coming = one.status == COMING
    where = f", {'to' if is_coming else 'at'} {one.site}" if one.site else ""
    if is_coming and one.expected_at is not None:
        return f"{where}, by {context.minute_text(one.expected_at)}"
    return where


def _site_meant(context: Context, typed: str) -> str:
    """Completes `backup` to `Backup center`, so that a site's count is not split in two."""
    if not (words := plain(typed).split()):
        return typed
    sites = recall_sites(context)
    same = [site for site in sites if plain(site).split() == words]
    fitting = same[:1] or [
        site
        for site in sites
        if starts_words(words, site) and {*filter(str.isdecimal, words)} <= {*plain(site).split()}
    ]
    return fitting[0] if len(fitting) == 1 else typed
