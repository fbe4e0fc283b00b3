"""The box under a call that says whom to send and why, or what a partner's call is owed."""

from typing import Final

from PySide6.QtWidgets import QFrame

from cadfallback.agency.agreements import agreement_with
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.recommendations.recommending import Recommendation, send_picks
from cadfallback.partners.relay import QUEUE, owed_on
from cadfallback.wording import listed
from ui.desktop.actions.rule_actions import ask_for_consent
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import button, column, fill, plain_tip, row, set_tone
from ui.desktop.widgets.passage import Paragraph, ScrollingText
from ui.desktop.widgets.theme import theme

_DISPATCH: Final = "F5 dispatch"
_MOST_LETTERS: Final = 170


class Proposal(QFrame):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._call: Call | None = None
        self.shown, self._is_for_partner = Recommendation(), False
        self.headline, self.remarks = Paragraph("strong"), Paragraph("quiet")
        self.go = button(_DISPATCH, self.send, "primary")
        self.consent = button("Consent…", self._ask_for_consent)
        words = column(self.headline, self.remarks, spacing=0)
        self._words = ScrollingText("Recommendation", words, theme().px(84))
        self._words.setProperty("look", "clear")
        fill(self, row(self._words, self.consent, self.go, grow=[self._words]), "box", (8, 3))
        self.hide()
        console.live.role_changed.connect(lambda: self.follow(self._call))

    def follow(self, call: Call | None) -> None:
        self._call = call
        board = self._console.board
        if call and (owed := owed_on(call)):
            self._show_owed(call, owed)
            return
        is_wanted = board.units and self._console.live.may_dispatch
        found = board.recommendation(call) if call and is_wanted else Recommendation()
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
        is_long = found.picks and len(found.text) > _MOST_LETTERS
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
        self._words.fit()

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
        self._words.fit()

    def send(self) -> None:
        if self._is_for_partner and self._call is not None:
            self._console.selection.select(self._call.id)
            self._console.navigation.plans_requested.emit(QUEUE)
        elif (call := self._call) is not None:
            picks = self.shown.picks
            self._console.attempt(lambda context: send_picks(context, call.id, picks))

    def _ask_for_consent(self) -> None:
        if self._call is not None:
            ask_for_consent(self._console, self._call)
