"""Whom to call now for one thing, with their numbers, and what has been tried."""

from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from cadfallback.directory.attempts import ContactProgress, contact_progress, log_attempt
from cadfallback.directory.contacts import kind_named
from cadfallback.directory.records import CHAIN, RESULTS, Contact
from cadfallback.dispatch.board.board import BoardUpdate
from ui.desktop.console.console import Console
from ui.desktop.pages.plans.phone_strip import PhoneStrip
from ui.desktop.widgets.answer_button import AnswerButton
from ui.desktop.widgets.controls import Label, OneLine, button, column, fill, row


class ReachBox(QFrame):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console, self._context = console, console.context
        self._wanted = self._about = self._picked = ""
        self._reach = ContactProgress((), ())
        self.contact: Contact | None = None
        self.who = OneLine(look="strong")
        self.phones = PhoneStrip()
        self.tried = OneLine(look="quiet")
        self.results = {key: AnswerButton(partial(self._log, key)) for key in RESULTS}
        self.another = button("Someone else", self._pick_another, "link")
        self.nobody = Label(look="quiet", wrap=True)
        heading = row(self.who, *self.results.values(), spacing=4, grow=[self.who])
        foot = row(self.tried, self.another, grow=[self.tried])
        self._listed = fill(QWidget(), column(heading, self.phones, foot, spacing=2))
        fill(self, column(self._listed, self.nobody), "box", (10, 5))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        for key, answer in self.results.items():
            answer.offer(RESULTS[key])
        console.live.changed.connect(self._on_update)
        self.hide()

    def show_for(self, wanted: str, about: str) -> None:
        """Shows whom to call for a name, a job or a kind of contact. Attempts record `about`."""
        if wanted.strip() != self._wanted:
            self._picked = ""
        self._wanted, self._about = wanted.strip(), about
        self._load()
        self.setVisible(bool(self._wanted))

    @property
    def reached(self) -> str:
        """The name of whoever has answered."""
        return self._reach.answering.name if self._wanted and self._reach.answering else ""

    def showEvent(self, event: QShowEvent) -> None:
        self._load()

    def _on_update(self, update: BoardUpdate) -> None:
        if update.lists and self.isVisible():
            self._load()

    def _load(self) -> None:
        if not self._wanted:
            return
        self._reach = reach = contact_progress(self._context, self._wanted)
        picked = (one for one in reach.contacts if one.key == self._picked)
        self.contact = contact = next(picked, reach.next)
        self._listed.setVisible(contact is not None)
        self.nobody.setVisible(contact is None)
        if contact is None:
            self.nobody.say(_how_to_add(self._wanted))
            return
        self.who.say(contact.label, "good" if contact == reach.answering else "")
        self.phones.show_phones(contact.phones)
        self.another.setVisible(len(reach.contacts) > 1)
        tried = " · ".join(
            f"{self._context.minute_text(one.at)} {one.name}: {one.result_text.lower()}"
            for one in reversed(reach.attempts)
        )
        said = f"{reach.exhausted_text} {tried}" if tried else f"Not tried yet. {contact.notes}"
        self.tried.say(said, "warning" if reach.exhausted_text else "")

    def _log(self, result: str) -> None:
        if (contact := self.contact) is not None:
            self._picked, about, wanted = "", self._about, self._wanted
            self._console.attempt(
                lambda context: log_attempt(context, contact, result, about=about, wanted=wanted)
            )
            self._load()

    def _pick_another(self) -> None:
        keys = [one.key for one in self._reach.contacts]
        if self.contact is not None:
            self._picked = keys[(keys.index(self.contact.key) + 1) % len(keys)]
            self._load()


def _how_to_add(wanted: str) -> str:
    kind = kind_named(wanted)
    how = "as their kind" if kind else "as their title"
    meanwhile = " Until then, the person on duty decides." if kind == CHAIN else ""
    return f"Nobody is listed for “{wanted}”. Add them in Directory, with that {how}.{meanwhile}"
