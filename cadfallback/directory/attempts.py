"""Attempts to reach someone, and whom to try next."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from cadfallback.agency.agreements import agreements_of
from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.directory.calling import made_in, made_now, unlisted_warning, write_call
from cadfallback.directory.contacts import directory_of, fitting, with_partners
from cadfallback.directory.records import CHAIN, KINDS, REACHED, Attempt, Contact
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.limits import checked_text
from cadfallback.outages.outage import Outage, outages_of

ON_DUTY_DECIDES: Final = "Nobody in the chain answered: the person on duty decides."


class ContactProgress(NamedTuple):
    """How far the center has got with those who could be called for one thing."""

    contacts: Sequence[Contact]
    """The best first."""
    attempts: Sequence[Attempt]
    """At those contacts, in order."""

    @classmethod
    def of(cls, contacts: Sequence[Contact], attempts: Sequence[Attempt]) -> "ContactProgress":
        keys = {one.key for one in contacts}
        return cls(contacts, [one for one in attempts if one.contact in keys])

    @property
    def answering(self) -> Contact | None:
        """Gives the best of those who answered when they were last called."""
        results = {one.contact: one.result for one in self.attempts}
        return next((one for one in self.contacts if results.get(one.key) == REACHED), None)

    @property
    def is_exhausted(self) -> bool:
        tried = {one.contact for one in self.attempts}
        return bool(self.contacts) and not self.answering and len(tried) == len(self.contacts)

    @property
    def next(self) -> Contact | None:
        """Gives whoever answers, or has not been tried, or else was tried longest ago."""
        last = {one.contact: place for place, one in enumerate(self.attempts)}
        return self.answering or min(
            self.contacts, key=lambda one: last.get(one.key, -1), default=None
        )

    @property
    def exhausted_text(self) -> str:
        """Says what to do once everyone has been tried, and is blank until then."""
        if not self.is_exhausted:
            return ""
        if self.contacts[0].kind == CHAIN:
            return ON_DUTY_DECIDES
        return "Nobody else is listed. Try the other numbers, or again."


def attempts_of(context: Context, outage: Outage | None) -> list[Attempt]:
    return made_in(context, Attempt, outage)


def recent_attempts(context: Context) -> list[Attempt]:
    """Lists, in order, the attempts of the last outage and of the last few hours."""
    last = outages_of(context.agency, context.drill)[-1:]
    made = [one for outage in last for one in attempts_of(context, outage)]
    is_running = any(outage.ended_at is None for outage in last)
    return made if is_running else list(dict.fromkeys((*made, *attempts_of(context, None))))


def contact_progress(context: Context, wanted: str) -> ContactProgress:
    """Finds those who fit what is wanted, with the attempts to reach them.

    One member of the chain of authority brings in the rest of it, those below first.
    """
    contacts = with_partners(directory_of(context.agency), agreements_of(context.agency))
    found = fitting(contacts, wanted)
    if found and found[0].kind == CHAIN:
        chain = fitting(contacts, KINDS[CHAIN])
        below = chain[chain.index(found[0]) :]
        found = list(dict.fromkeys((*below, *found, *chain)))
    return ContactProgress.of(found, made_now(context, Attempt))


def log_attempt(
    context: Context,
    contact: Contact,
    result: str,
    remark: str = "",
    about: str = "",
    at: Instant | None = None,
    *,
    wanted: str = "",
) -> Outcome:
    """Logs an attempt and, if it failed, offers the next contact for the same need."""
    context.agency.require(Role.CALL_TAKER, "log a call to a contact")
    with context.act():
        typed = Attempt("", result=result, remark=remark, about=checked_text("subject", about))
        made = write_call(context, typed, contact, at)
        text = f"{made.result_text}: {contact.label}"
        if result == REACHED or not contact.key:
            return Outcome(text, warning=unlisted_warning(contact))
        progress = contact_progress(context, wanted or substitutes_for(contact))
    following = progress.next
    if progress.is_exhausted or following is None:
        return Outcome(text, warning=progress.exhausted_text)
    return Outcome(f"{text}. Next: {following.label}, {following.phones_text}")


def substitutes_for(contact: Contact) -> str:
    """Gives the job or kind to search for, when anyone who could stand in will do."""
    if contact.kind == CHAIN:
        return KINDS[CHAIN]
    return contact.title or contact.organization or contact.name
