"""Calling the staff in, and who is on the way to where."""

from collections.abc import Sequence
from typing import Final

from PySide6.QtGui import QShowEvent

from cadfallback.directory import recall
from cadfallback.directory.contacts import directory_of, search
from cadfallback.directory.recall import Recall
from cadfallback.directory.records import ARRIVED, COMING, RECALL_RESULTS, RELEASED, STAFF, Contact
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.typed_times import coming_time
from cadfallback.wording import plain
from ui.desktop.console.console import Console
from ui.desktop.pages.plans.directory.calling_list import CallingList
from ui.desktop.widgets.controls import line_edit, styled
from ui.desktop.widgets.suggestions import offer_texts

RECALL: Final = "Staff recall"

_HEADINGS: Final = ("Name", "Status", "Site", "Expected", "Arrived", "Last entry", "Title")
_ENTRIES_SHOWN: Final = 4
_EMPTY: Final = (
    "No staff are listed.\nAdd or import them in Directory, or type a name above to record a call."
)


class RecallSection(CallingList):
    def __init__(self, console: Console) -> None:
        super().__init__(console, RECALL, _HEADINGS, RECALL_RESULTS)
        self._recall = Recall({})

        self._site_typed_for: Contact | None = None
        self.empty.say(_EMPTY)
        self.search.setPlaceholderText("Find someone, or type a name that is not listed")
        self.site = line_edit("Site", "Send to which site")
        self.expected = line_edit("Expected", "Expected: 16:30, or +20")
        self.site.textChanged.connect(self._note_site_typed)
        offer_texts(self.site, lambda: recall.recall_sites(self._context))
        styled(self.lead, "strong")
        self._lay_out(self._box(self.site, self.expected), above=[self.search])
        self._refresh_each_minute()

    def read(self) -> dict[str, Contact]:
        """Lists the staff, and anyone else who has been called. A search covers every contact."""
        self._recall = recalled = recall.recall_now(self._context)
        self._say_counts()
        listed = {one.key: one for one in directory_of(self._agency)}
        people = {key: one for key, one in listed.items() if one.kind == STAFF}
        for whom, one in recalled.people.items():
            last = one.entries[-1]
            people[whom] = listed.get(whom) or Contact(last.contact, name=last.name)
        if not (typed := " ".join(self.search.text().split())):
            return people
        found = search([*people.values(), *listed.values()], typed)
        if not found and plain(typed):
            found = [Contact("", name=typed)]
        return {_whom(one): one for one in found}

    def texts(self, item: Contact) -> Sequence[str]:
        role = item.role if item.key else "Not in the directory"
        if (one := self._recall.people.get(_whom(item))) is None:
            return item.name, "Not called", "", "", "", "", role
        status = "Coming, LATE" if one.is_late(self._console.live.now) else one.deciding.result_text
        times = self._time(one.expected_at), self._time(one.arrived_at)
        last = f"{self._time(one.entries[-1].at)} {one.entries[-1].result_text}"
        return item.name, status, one.site, *times, last, role

    def log(self, context: Context, contact: Contact, result: str) -> Outcome:
        site = self._site_for(contact) if result in (COMING, ARRIVED) else ""
        typed = self.expected.text() if result == COMING else ""
        expected_at = coming_time(typed, context.agency.zone, context.now())
        return recall.log_recall(
            context, contact, result, site=site, expected_at=expected_at, remark=self.remark.text()
        )

    def move_on(self, contact: Contact, result: str) -> None:
        """Goes to the next person.

        It keeps the site, since they are usually sent to the same one.
        """
        self.expected.clear()
        self._site_typed_for = None
        self.show_everyone()
        following = None if result in (ARRIVED, RELEASED) else self._next()
        self.choose(_whom(following or contact))

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
        if self.chosen is None and (following := self._next()):
            self.choose(following.key)
        super().showEvent(event)

    def _next(self) -> Contact | None:
        return self._recall.next_of(one for one in self.items.values() if one.kind == STAFF)

    def _site_for(self, contact: Contact) -> str:
        """Gives the typed site, unless it is left over and this person already has a site."""
        one = self._recall.people.get(_whom(contact))
        has_own = one is not None and one.status in (COMING, ARRIVED) and one.site
        return "" if has_own and contact != self._site_typed_for else self.site.text()

    def _note_site_typed(self) -> None:
        self._site_typed_for = self.chosen

    def _about(self, contact: Contact) -> str:
        if (one := self._recall.people.get(_whom(contact))) is None:
            return super()._about(contact)
        return " · ".join(
            f"{self._time(e.at)} {e.result_text.lower()} ({e.by}) {e.remark}".strip()
            for e in reversed(one.entries[-_ENTRIES_SHOWN:])
        )

    def _say_counts(self) -> None:
        people = self._recall.people.values()
        late = sum(one.is_late(self._console.live.now) for one in people)
        text = f"{self._recall.summary}." if people else "Nobody has been called."
        self.lead.say(f"{text} {late} late." if late else text, "warning" if late else "")


def _whom(contact: Contact) -> str:
    return contact.key or plain(contact.name)
