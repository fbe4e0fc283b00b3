"""Report numbers from a block that CAD set aside.

Each number belongs to one position, and only that position issues it or gives it away. So none is
issued twice, whoever is out of touch.
"""

from collections import defaultdict
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.agency.positions import active_positions, own_position
from cadfallback.dispatch import calls
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.dispatch.edits import edit_call
from cadfallback.dispatch.side_desks.messages import positions_named, send_message
from cadfallback.dispatch.side_desks.number_ranges import Run, places, stretches
from cadfallback.dispatch.side_desks.records import (
    IssuedNumber,
    NumberBlock,
    NumberShare,
    next_turn,
)
from cadfallback.dispatch.side_desks.settings import desk_rules
from cadfallback.errors import Refused
from cadfallback.limits import whole_number
from cadfallback.wording import counted, listed

_MOST_CALLS_COMPARED: Final = 20


class Holding(NamedTuple):
    """One position's part of one block."""

    block: Run
    owner: str
    owned: int
    unused: int

    @property
    def left(self) -> int:
        return self.unused.bit_count()

    @property
    def next_number(self) -> str:
        return self.block.text((self.unused & -self.unused).bit_length() - 1) if self.unused else ""


def blocks_of(desk: Desk) -> list[Run]:
    runs = (Run.of(block.key, block.last) for block in desk.rulebook().recorded(NumberBlock))
    return sorted(filter(None, runs))


def holdings_of(desk: Desk) -> list[Holding]:
    found, blocks = [], blocks_of(desk)
    for place, block in enumerate(blocks):
        # Blocks that were entered apart can overlap, and a number counts in the first.
        taken = 0
        for earlier in blocks[:place]:
            taken |= block.bits_of(earlier)
        for number in desk.agency.records.keys(IssuedNumber, desk.drill, block.prefix):
            taken |= block.bits_of(Run.of(number, number))
        found += [
            Holding(block, o, bits, bits & ~taken) for o, bits in _owners(desk, block).items()
        ]
    return found


def own_holdings(desk: Desk) -> list[Holding]:
    """Those that this position can still issue from, in the order in which it will."""
    here = own_position(desk.agency).key
    return [holding for holding in holdings_of(desk) if holding.owner == here and holding.unused]


def shortage(desk: Desk) -> str:
    left = sum(holding.left for holding in own_holdings(desk))
    if left > desk_rules(desk.agency).few_numbers or not blocks_of(desk):
        return ""
    return (
        f"This position has {counted(left, 'report number')} left. "
        "Enter another block, or have a position give it some."
    )


def add_block(desk: Desk, typed: str) -> Outcome:
    """Divided evenly in order of code, so the same block entered apart is divided the same way.

    A number from a withdrawn block keeps its owner, who may not have heard of the withdrawal.
    """
    desk.agency.require(Role.DISPATCHER, "enter a block of report numbers")
    block = Run.typed(typed)
    with desk.act():
        if rival := next((other for other in blocks_of(desk) if block.bits_of(other)), None):
            raise Refused(f"That overlaps the block {rival.label}. Check the numbers.")
        if not (positions := active_positions(desk.agency)):
            raise Refused("This position has not heard which others there are. Link it first.")
        desk.save(NumberBlock(block.text(0), last=block.text(block.size - 1)))
        fresh = places(block.whole & ~sum(_owners(desk, block).values()))
        for place, position in enumerate(positions):
            low, high = (-(-len(fresh) * n // len(positions)) for n in (place, place + 1))
            _assign(desk, block, fresh[low:high], position.key, turn=0)
        left = {h.owner: h.left for h in holdings_of(desk) if h.block == block}
    shares = listed(f"{left.get(p.key, 0):,} for {p.code}" for p in positions)
    warning = "Numbers that were entered before stay with the positions that had them."
    return Outcome(
        f"Enter report numbers {block.label}: {shares}", None, warning * (len(fresh) < block.size)
    )


def withdraw_block(desk: Desk, first: str) -> Outcome:
    desk.agency.require(Role.DISPATCHER, "withdraw a block of report numbers")
    with desk.act():
        blocks = {block.text(0): block for block in blocks_of(desk)}
        if (first := first.strip().upper()) not in blocks:
            known = f"Name one by its first number: {', '.join(blocks)}" if blocks else "See Desks"
            raise Refused(f"There is no such block. {known}.")
        desk.remove(NumberBlock, first)
    return Outcome(f"Withdraw report numbers {blocks[first].label}. Those on calls stay there")


def give_numbers(desk: Desk, code: str, count: str = "") -> Outcome:
    """The last of those that are left here: half, unless it says how many."""
    desk.agency.require(Role.DISPATCHER, "give report numbers away")
    with desk.act():
        taker, *others = positions_named(desk, [code])
        if others:
            raise Refused("Give numbers to one position at a time.")
        unused = [(h.block, place) for h in own_holdings(desk) for place in places(h.unused)]
        wanted = whole_number("How many", count.strip()) if count.strip() else len(unused) // 2
        if not 0 < wanted <= len(unused):
            raise Refused(f"This position has {counted(len(unused), 'report number')} to give.")
        turn = next_turn(share.turn for share in desk.rulebook().recorded(NumberShare))
        for block in blocks_of(desk):
            given = [place for its_block, place in unused[-wanted:] if its_block == block]
            _assign(desk, block, given, taker.key, turn)
        numbers = counted(wanted, "report number")
        send_message(desk, [code], f"You have been given {numbers}.")
        warning = f"Only {taker.code} can give them back. {shortage(desk)}".strip()
    return Outcome(f"Give {numbers} to {taker.code}", None, warning)


def issue_number(desk: Desk, call_id: str) -> Outcome:
    desk.agency.require(Role.CALL_TAKER, "issue a report number")
    with desk.act():
        call = calls.surviving_call(desk, call_id)
        if number := call.card.report_number:
            raise Refused(f"{call.number} already has report number {number}.")
        while not number:
            number = _next_number(desk)
            # Someone may have typed it on a card, from a paper list.
            found = desk.calls.search(desk.drill, number, _MOST_CALLS_COMPARED)
            bearer = next((c for c in found if c.card.report_number.upper() == number), call)
            desk.save(IssuedNumber(number, call=bearer.id))
            number = number if bearer is call else ""
        edit = edit_call(desk, call.id, call.card, replace(call.card, report_number=number))
        return Outcome(
            f"Give {calls.describe(call)} report number {number}", edit.call, shortage(desk)
        )


def _next_number(desk: Desk) -> str:
    if holdings := own_holdings(desk):
        return holdings[0].next_number
    raise Refused(
        shortage(desk)
        or "No block of report numbers is entered. Type the number, or enter one: BLOCK first last"
    )


def _owners(desk: Desk, block: Run) -> dict[str, int]:
    owned: dict[str, int] = defaultdict(int)
    unowned, shares = block.whole, desk.rulebook().recorded(NumberShare)
    for share in sorted(shares, key=lambda share: (-share.turn, share.key)):
        if bits := unowned & block.bits_of(Run.of(share.first, share.last)):
            owned[share.owner] |= bits
            unowned &= ~bits
    return owned


def _assign(desk: Desk, block: Run, some: list[int], owner: str, turn: int) -> None:
    for low, high in stretches(some):
        first, last = block.text(low), block.text(high)
        key = f"{first} {last} {turn} {owner}"
        desk.save(NumberShare(key, first=first, last=last, owner=owner, turn=turn))
