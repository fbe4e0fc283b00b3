"""Decides which events count, by their authors' roles and by what their positions had shown.

Wherever an event arrives, it is checked that its author was an administrator if it takes one.
Entries about calls and units are never held back for their author's role: they record what
happened, and hiding one would make the board lie.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, Final, NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.agency.people import RECOVERY_OPERATOR, Operator, Role
from cadfallback.log.changes import (
    ACCOUNT,
    ERASURE,
    TRUST_CHANGES,
    FieldsSet,
    HeldRuled,
    PositionEnrolled,
    TermEnded,
)
from cadfallback.log.event import Event, log_order
from cadfallback.log.history import built, value_set
from cadfallback.log.journal import Journal
from cadfallback.log.membership import Membership
from cadfallback.log.policy import IfRevoked
from cadfallback.log.records import RecordKinds

_DISPATCH_EVENTS: Final = frozenset({"call", "unit", "receipt"})
"""The topics that have events of their own, and so no record's policy."""

_ONES_OWN: Final = {"credential", "must_change"}


class _Term(NamedTuple):
    """A time as administrator, from the event that began it to the one that ended it."""

    began: Event
    ended: Event | None = None


class AgencyTrustRules:
    """Tells the log which events count, from the policies of the kinds of record."""

    def __init__(self, kinds: RecordKinds) -> None:
        self.guarded = kinds.topics(lambda policy: policy.needs_administrator) | {ERASURE}
        kept = KeptEntries(kinds)
        self.may_be_kept, self.worth_keeping = kept.may_be_kept, kept.worth_keeping

    def permits(self, membership: Membership) -> "RoleHistory":
        return RoleHistory(membership, self.guarded)


class RoleHistory:
    """Works out who was an administrator when, from the changes of account in the log's order.

    That order is the same everywhere, but not enough: a laptop that was cut off writes events that
    sort early. So the end of a term names what its holder was known to have done, and the rest
    waits for a ruling.
    """

    def __init__(self, membership: Membership, guarded: frozenset[str]) -> None:
        self._guarded = guarded
        self._membership = membership
        events = (e for e in membership.events if ACCOUNT in e.about and not e.drill)
        ours = sorted(
            (e for e in events if membership.admits(e.writer, e.seq, e.id)), key=log_order
        )
        self._heads = {
            _command_of(event): dict(event.change.heads)
            for event in ours
            if isinstance(event.change, TermEnded)
        }
        self._terms: dict[str, list[_Term]] = {}
        self._counted: dict[str, Event] = {}
        self._founding: Event | None = None
        changes = [event for event in ours if isinstance(event.change, FieldsSet)]
        self._follow(changes)
        while late := {e.id for e in self._counted.values() if self._was_overtaken(e)}:
            self._follow(changes := [event for event in changes if event.id not in late])

    def allows(self, event: Event) -> bool:
        if not self._takes_an_administrator(event):
            return True
        if ACCOUNT in event.about and isinstance(event.change, FieldsSet):
            return event.id in self._counted
        return self._is_administrators(event)

    @property
    def grants(self) -> set[Hashable]:
        """Gives the founding, each acceptance, and each administrator's terms as a whole."""

        def named(term: _Term) -> Hashable:
            heads = self._heads.get(_command_of(term.ended)) if term.ended else None
            known = None if heads is None else frozenset(heads.items())
            return term.began.id, term.ended and term.ended.id, known

        membership = self._membership
        rulings = (e.change for e in membership.events if isinstance(e.change, HeldRuled))
        return {
            ("founding", self._founding and self._founding.id),
            *(name for ruling in rulings for name in ruling.events if membership.is_accepted(name)),
            *(tuple(map(named, terms)) for terms in self._terms.values() if terms),
        }

    def _follow(self, changes: list[Event]) -> None:
        self._terms, self._counted, self._founding = defaultdict(list), {}, None
        accounts: dict[str, dict[str, Any]] = defaultdict(dict)
        in_office: set[str] = set()
        for event in changes:
            name, values = event.about[ACCOUNT], _values(event)
            is_own = _is_own_password(event) and _is_active(name, accounts[name])
            if not (is_own or event.by == RECOVERY_OPERATOR or self._is_administrators(event)):
                continue
            is_in = _is_administrator(name, accounts[name] | values)
            if not is_in and in_office == {name}:
                # Two who each step down, out of contact, must not leave the agency with nobody.
                continue
            accounts[name] |= values
            self._counted[event.id] = event
            if is_in and name not in in_office:
                self._founding = self._founding or event
                self._terms[name].append(_Term(event))
                in_office.add(name)
            elif not is_in and name in in_office:
                self._terms[name][-1] = self._terms[name][-1]._replace(ended=event)
                in_office.remove(name)

    def _was_overtaken(self, event: Event) -> bool:
        is_exempt = (
            event.by == RECOVERY_OPERATOR or _is_own_password(event) or event is self._founding
        )
        return not (is_exempt or self._is_administrators(event))

    def _is_administrators(self, event: Event) -> bool:
        if self._membership.is_accepted(event.id):
            return True
        if self._founding is None or log_order(event) < log_order(self._founding):
            return self._membership.is_founder(event.writer)
        terms = self._terms.get(event.by, [])
        place = bisect_left(terms, log_order(event), key=lambda term: log_order(term.began))
        ended = terms[place - 1].ended if place else None
        return bool(place) and (ended is None or self._was_known(event, ended))

    def _was_known(self, event: Event, ending: Event) -> bool:
        if event.writer == ending.writer:
            return event.act <= ending.act
        heads = self._heads.get(_command_of(ending))
        is_named = heads is None or event.seq <= heads.get(event.writer, 0)
        return is_named and log_order(event) < log_order(ending)

    def _takes_an_administrator(self, event: Event) -> bool:
        if isinstance(change := event.change, TRUST_CHANGES):
            # A laptop with a duplicate code takes a new key by itself, whoever is signed in.
            return not (isinstance(change, PositionEnrolled) and change.moved)
        return not event.drill and not self._guarded.isdisjoint(event.about)


def end_term(agency: Agency, name: str) -> None:
    """Records what someone is known to have done as an administrator, as their term ends."""
    heads: dict[bytes, int] = {}
    for _, event in agency.log.journal.guarded(agency.log.admission.rules.guarded):
        if event.by == name:
            heads[event.writer] = max(event.seq, heads.get(event.writer, 0))
    agency.log.append(agency.author, TermEnded(tuple(heads.items())), {ACCOUNT: name})


def _command_of(event: Event) -> tuple[bytes, int, str]:
    return event.writer, event.act, event.about[ACCOUNT]


def _values(event: Event) -> dict[str, Any]:
    return event.change.values if isinstance(event.change, FieldsSet) else {}


def _is_own_password(event: Event) -> bool:
    return event.about[ACCOUNT] == event.by and _values(event).keys() <= _ONES_OWN


def _is_active(name: str, values: dict[str, Any]) -> bool:
    account = built(Operator, values, key=name)
    return bool(values) and not (account.removed or account.disabled)


def _is_administrator(name: str, values: dict[str, Any]) -> bool:
    # Few accounts are, and building each of a thousand would be most of the work here.
    if values.get("role") != Role.ADMINISTRATOR:
        return False
    return _is_active(name, values)


class KeptEntries:
    """Says which entries stay in force when their position turns out not to be trusted.

    Dispatch work that a trusted position has shown stays, since people may have acted on it.
    Nothing that bears on accounts, settings or lists does.
    """

    def __init__(self, kinds: RecordKinds) -> None:
        self._kinds = kinds
        self._kept = _DISPATCH_EVENTS | kinds.topics(lambda p: p.if_revoked is IfRevoked.KEEP)
        self._kept_if_new = self._kept | kinds.topics(
            lambda policy: policy.if_revoked is IfRevoked.KEEP_IF_NEW
        )

    def may_be_kept(self, event: Event) -> bool:
        """Says whether an event is of a kind that can be kept.

        Every position asks this of each kept entry, whatever the program that kept it decided.
        """
        topics = self._kept_if_new if _is_beginning(event) else self._kept
        return bool(event.about) and event.about.keys() <= topics

    def worth_keeping(self, events: Sequence[Event], journal: Journal) -> list[Event]:
        """Gives all that may be kept, except the end of a call or an alarm that others still have.

        That ending is held, so a stolen laptop takes nothing off the board of whoever revoked it.
        """
        begun = {subject for event in events if _is_beginning(event) for subject in event.subjects}
        return [
            event
            for event in filter(self.may_be_kept, events)
            if begun.issuperset(event.subjects) or not self._ends(event, journal)
        ]

    def _ends(self, event: Event, journal: Journal) -> bool:
        """Says whether it ends a broadcast or an emergency, or closes a call that stayed closed."""
        if isinstance(event.change, FieldsSet):
            return any(value_set(event, one.ended_by) for one in self._kinds.policies(event.about))
        return event.change.kind == "call-closed" and not any(
            other.change.kind in ("call-queued", "unit-sent")
            and log_order(other) > log_order(event)
            for subject in event.subjects
            for other in journal.history(subject).events
        )


def _is_beginning(event: Event) -> bool:
    return event.change.kind == "call-opened" or value_set(event, "removed") is False
