"""The box under a call that says whom to send and why, or what a partner's call is owed."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame

from cadfallback.agency.agreements import agreement_with
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.recommendations.recommending import Pick, Recommendation, send_picks
from cadfallback.partners.relay import QUEUE, owed_on
from cadfallback.wording import listed
from ui.desktop.actions.rule_actions import ask_for_consent
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import OneLine, button, column, fill, plain_tip, row, set_tone
from ui.desktop.widgets.passage import Paragraph, ScrollingText
from ui.desktop.widgets.theme import theme

_DISPATCH: Final = "F5 dispatch"
_MOST_LETTERS: Final = 170
_MOST_BRIEF_LETTERS: Final = 36
_MOST_REASONS: Final = 2
# A key pressed this soon after one set of units replaced another was meant for the first.
_REACTION_MS: Final = 500


class _Offer(NamedTuple):
    """What F5 sends, and to which call."""

    call_id: str = ""
    picks: Sequence[Pick] = ()

    def is_like(self, other: "_Offer") -> bool:
        """Whether it does the same, whatever its reasons."""
        moves = ([(pick.unit, pick.leaving) for pick in one.picks] for one in (self, other))
        return self.call_id == other.call_id and next(moves) == next(moves)


class Proposal(QFrame):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._call: Call | None = None
        self.shown, self._is_for_partner = Recommendation(), False
        self._offer = self._seen = _Offer()
        self._seeing = QTimer(self, singleShot=True)
        console.live.after_paint.follow(self._seeing.timeout, self._count_as_seen)
        self.headline, self.remarks = Paragraph("strong"), Paragraph("quiet")
        self.go = button(_DISPATCH, self.send, "primary")
        self.go.setStyleSheet(f"padding: {theme().px(2)}px {theme().px(9)}px")
        self.consent = button("Consent…", self._ask_for_consent)
        words = column(self.headline, self.remarks, spacing=0)
        self._words = ScrollingText("Recommendation", words, theme().px(84))
        self._words.setProperty("look", "clear")
        self.line, self._is_brief = OneLine("", "strong"), False
        texts = self._words, self.line
        self._row = row(*texts, self.consent, self.go, grow=texts)
        fill(self, self._row, "box", (8, 3))
        self.hide()
        console.live.role_changed.connect(lambda: self.follow(self._call))

    def follow(self, call: Call | None) -> None:
        self._call = call
        board = self._console.board
        if call and (owed := owed_on(call)):
            self._make_offer(_Offer())
            self._show_owed(call, owed)
            return
        is_wanted = board.units and self._console.live.may_dispatch
        found = Recommendation()
        try:
            found = board.recommendation(call) if call and is_wanted else found
        finally:
            # After a fault, the last call's units must not stay under this one.
            self._make_offer(_Offer(call.id if call else "", found.picks))
            self._show(found)

    def keep_brief(self, is_brief: bool) -> None:
        """Says it in one line, with the rest in the tool tip, where the narrative needs room."""
        if is_brief != self._is_brief:
            self._is_brief = is_brief
            self._row.setContentsMargins(8, 0 if is_brief else 3, 8, 0 if is_brief else 3)
            self._fit()

    def _fit(self) -> None:
        found, line = self.shown, self.line
        send = f"Send {listed(found.names)}" if found.picks else ""
        # Every name must be in view, and so must a need for consent.
        is_line = self._is_brief and 0 < len(send) <= _MOST_BRIEF_LETTERS
        if is_line := is_line and not found.wants_consent:
            rest = ". ".join(found.remarks)
            text = f"{send} · {rest}" if rest else found.headline if len(found.picks) == 1 else send
            line.say(text, self.headline.property("tone"))
            line.setToolTip(plain_tip(found.text))
        line.setVisible(is_line)
        self._words.setVisible(not is_line)
        if not is_line:
            self._words.fit()

    def _make_offer(self, offer: _Offer) -> None:
        """Counts the offer as seen once it is painted, and the keys pressed before are handled."""
        before, self._offer = self._offer, offer
        if not offer.is_like(before):
            is_replacement = before.picks and before.call_id == offer.call_id
            self._seen = _Offer()
            self._seeing.start(_REACTION_MS if is_replacement else 0)

    @property
    def is_seen(self) -> bool:
        return self._offer.is_like(self._seen)

    def _count_as_seen(self) -> None:
        if not self._seeing.isActive():
            self._seen = self._offer

    def _show(self, found: Recommendation) -> None:
        if found == self.shown and not self._is_for_partner:
            return
        self.shown, self._is_for_partner = found, False
        if not found.text:
            self.hide()
            return
        self.go.setText(_DISPATCH)
        tone = "good" if found.is_routine else "warning"
        remarks = ". ".join(found.remarks)
        # Of a long response, what is lacking or in doubt matters more than each unit's reason.
        is_long = found.picks and (len(found.text) > _MOST_LETTERS or found.picks[_MOST_REASONS:])
        self.headline.say(f"Send {listed(found.names)}" if is_long else found.headline, tone)
        self.headline.setToolTip(plain_tip(found.headline) if is_long else "")
        self.remarks.say(remarks, "quiet" if found.is_whole else "warning")
        for part, is_shown in (
            (self.headline, found.picks),
            (self.remarks, remarks),
            (self.go, found.picks),
            (self.consent, found.wants_consent),
        ):
            part.setVisible(bool(is_shown))
        set_tone(self, tone)
        self.show()
        self._fit()

    def _show_owed(self, call: Call, owed: list[str]) -> None:
        """Shows what a partner's call is owed: it needs passing on, and no unit of ours."""
        self.shown, self._is_for_partner = Recommendation(), True
        title = agreement_with(self._console.context.agency, call.card.partner).title
        self.headline.say(f"For {title}: {', then '.join(owed)}", "warning")
        self.headline.setToolTip("")
        self.go.setText("F5 relay queue")
        for part in (self.headline, self.remarks, self.go, self.consent, self):
            part.setVisible(part not in (self.remarks, self.consent))
        set_tone(self, "warning")
        self._fit()

    def send(self) -> None:
        """Sends the units that were seen, or else says that they have only now been shown."""
        self._console.live.after_paint.finish()
        call, offer = self._call, self._offer
        if call is None:
            return
        if self._is_for_partner:
            self._console.selection.select(call.id)
            self._console.navigation.plans_requested.emit(QUEUE)
        elif offer.picks and self.is_seen:
            self._console.attempt(lambda context: send_picks(context, offer.call_id, offer.picks))
        else:
            text = f"▲ Nobody was sent: the recommendation for {call.short_number} is new."
            remedy = f" F5 sends {listed(self.shown.names)}." if offer.picks else ""
            self._console.prompts.say(text + remedy, "warning")

    def _ask_for_consent(self) -> None:
        if self._call is not None:
            ask_for_consent(self._console, self._call)
