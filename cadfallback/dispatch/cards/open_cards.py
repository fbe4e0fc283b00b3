"""The cards that an operator has open: which is in view, and which have yet to be saved."""

from msgspec.structs import replace

from cadfallback.dispatch.cards.drafts import Draft, save_draft, saved_drafts, with_call_checked
from cadfallback.dispatch.context import Context
from cadfallback.errors import Problem


class OpenCards:
    """Holds at least one card. A change stays in memory until `save` succeeds."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.drafts = saved_drafts(context) or [Draft(context.new_id())]
        self.place = 0
        """Where the card in view is among `drafts`."""
        self.unsaved: dict[str, Draft] = {}
        self.why_unsaved = ""

    @property
    def shown(self) -> Draft:
        return self.drafts[self.place]

    @shown.setter
    def shown(self, draft: Draft) -> None:
        self.drafts[self.place] = draft

    @property
    def is_at_risk(self) -> bool:
        """Whether the card in view has text that is nowhere else, since saving it has failed."""
        draft = self.shown
        return bool(self.why_unsaved) and draft.id in self.unsaved and draft.has_unsent_text

    def open(self, draft: Draft) -> None:
        """Brings a card into view. It closes those with nothing unsent, and sets the rest aside."""
        self.drafts = [other for other in self.drafts if other.has_unsent_text or other is draft]
        if draft not in self.drafts:
            self.drafts.append(draft)
        self.place = self.drafts.index(draft)
        for place, one in enumerate(self.drafts):
            is_aside = place != self.place
            if one.has_unsent_text and one.is_set_aside != is_aside:
                changed = replace(one, is_set_aside=is_aside, typed_at=self._context.now())
                self.drafts[place] = self.unsaved[one.id] = changed

    def edit(self, draft: Draft) -> None:
        """Takes what has been typed on the card in view."""
        self.shown = self.unsaved[draft.id] = draft.typed(self._context.now())

    def start_next_call(self) -> bool:
        """Gives a sent card that was typed over to the next caller, as sending it would.

        Returns whether the card in view was such a card.
        """
        if not (draft := self.shown).is_typed_over:
            return False
        self.unsaved[draft.id] = Draft(draft.id)
        new_id = self._context.new_id()
        self.shown = self.unsaved[new_id] = replace(draft.as_sent(), id=new_id)
        return True

    def discard(self, draft_id: str) -> None:
        """Drops a card. The next `save` that succeeds removes it, by saving a blank over it."""
        self.unsaved[draft_id] = Draft(draft_id)
        shown = self.shown
        self.drafts = [draft for draft in self.drafts if draft.id != draft_id]
        others = [shown] if shown in self.drafts else self.drafts
        self.open(others[-1] if others else Draft(self._context.new_id()))

    def detach_from_held_calls(self) -> bool:
        """Detaches the cards of calls that have left the records, and says if there were any."""
        before = self.drafts
        self.drafts = [with_call_checked(self._context, draft) for draft in before]
        return self.drafts != before

    def save(self) -> bool:
        """Stores what has changed, and returns whether everything typed is now in the store."""
        self.why_unsaved = ""
        try:
            for draft in list(self.unsaved.values()):
                save_draft(self._context, draft)
                del self.unsaved[draft.id]
        except Problem as problem:
            self.why_unsaved = str(problem)
        return not any(draft.has_unsent_text for draft in self.unsaved.values())
