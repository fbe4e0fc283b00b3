"""The blocks of report numbers, and each position's share."""

from collections.abc import Sequence
from typing import Final

from cadfallback.agency.positions import active_positions, every_position, other_positions
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.side_desks import report_numbers
from cadfallback.side_desks.report_numbers import BlockShare
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.entry_form import EntryFields, EntryForm
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import choice_of, row

NUMBERS: Final = "Report numbers"

_HEADINGS: Final = ("Block", "Position", "Left", "Used", "Next")
_EMPTY: Final = (
    "No block of report numbers is entered.\n"
    "Enter the first and the last of those that CAD has set aside for an outage."
)
_LEAD: Final = (
    "A block is divided among the positions, and each issues only its own. "
    "To put one on a call, choose More, Next report number."
)


class NumbersSection(TableSection[BlockShare]):
    def __init__(self, console: Console) -> None:
        super().__init__(console, NUMBERS, _HEADINGS, _EMPTY)
        self._names: dict[str, str] = {}
        self.block = EntryForm(
            console, "Enter the block", {"First number": 1, "Last number": 1}, _add
        )
        self.block.edit("First number").setPlaceholderText("26-001000")
        self.block.edit("Last number").setPlaceholderText("26-001499")
        self.to = choice_of("Position to give to", {})
        fields: EntryFields = {"Give to": self.to, "How many": 1}
        self.gift = EntryForm(console, "Give", fields, report_numbers.give_numbers)
        self.gift.edit("How many").setPlaceholderText("Half")
        withdraw = row(self._row_button("Withdraw the block…", self._ask_to_withdraw), None)
        forms = self.block, self.gift
        self._lay_out(withdraw, row(*forms, spacing=30, grow=forms))

    def read(self) -> dict[str, BlockShare]:
        agency, shortage = self._agency, report_numbers.shortage(self._context)
        self.lead.say(shortage or _LEAD, "warning" if shortage else "")
        self._names = {p.key: f"{p.code} (revoked)" for p in every_position(agency)}
        self._names |= {position.key: position.code for position in active_positions(agency)}
        self._names[self._console.board.position.key] = (
            f"{self._console.board.position.code} (here)"
        )
        self.to.offer({p.code: f"Position {p.code}" for p in other_positions(agency)})
        self.gift.setEnabled(bool(self.to.count()))
        holdings = report_numbers.shares_of(self._context)
        holdings.sort(key=lambda holding: (holding.block, self._names.get(holding.owner, "")))
        return {f"{holding.block.label} {holding.owner}": holding for holding in holdings}

    def texts(self, item: BlockShare) -> Sequence[str]:
        used, owner = item.owned.bit_count() - item.left, self._names.get(item.owner, "?")
        return item.block.label, owner, f"{item.left:,}", f"{used:,}", item.next_number

    def _ask_to_withdraw(self, holding: BlockShare) -> None:
        self._console.ask(
            f"Withdraw {holding.block.label} at every position? Numbers on calls stay there.",
            "Withdraw",
            lambda context, _: report_numbers.withdraw_block(context, holding.block.text(0)),
            None,
        )


def _add(context: Context, first: str, last: str) -> Outcome:
    return report_numbers.add_block(context, f"{first} {last}")
