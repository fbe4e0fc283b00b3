"""Report numbers from a block that CAD set aside.

Each number belongs to one position, and only that position issues it or gives it away. So none is
issued twice, whoever is out of contact.
"""

from collections import defaultdict
from typing import Final, NamedTuple

from cadfallback.agency.people import Role
from cadfallback.agency.positions import active_positions, own_position
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.agencies import agency_meant, agency_of_position, known_agency
from cadfallback.dispatch.calls.kept_details import REPORT_NUMBER, restate
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.involved.reports import number_for, record_number, report_numbered
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.records import IssuedNumber
from cadfallback.errors import Refused
from cadfallback.limits import whole_number
from cadfallback.side_desks.messages import positions_named, send_message
from cadfallback.side_desks.number_ranges import NumberRange, places, stretches
from cadfallback.side_desks.records import NumberBlock, NumberShare, desk_rules, next_turn
from cadfallback.wording import counted, listed

_MOST_CALLS_COMPARED: Final = 20


class BlockShare(NamedTuple):
    """One position's part of one block."""

    block: NumberRange
    owner: str
    owned: int
    unused: int

    @property
    def left(self) -> int:
        return self.unused.bit_count()

    @property
    def next_number(self) -> str:
        return self.block.text((self.unused & -self.unused).bit_length() - 1) if self.unused else ""


def blocks_of(context: Context) -> list[NumberRange]:
    runs = (
        NumberRange.of(block.key, block.last) for block in context.rulebook().recorded(NumberBlock)
    )
    return sorted(filter(None, runs))


def shares_of(context: Context) -> list[BlockShare]:
    found, blocks = [], blocks_of(context)
    for place, block in enumerate(blocks):
        # Blocks that were entered concurrently can overlap, and a number counts in the first.
        taken = 0
        for earlier in blocks[:place]:
            taken |= block.bits_of(earlier)
        for number in context.agency.records.keys(IssuedNumber, context.drill, block.prefix):
            taken |= block.bits_of(NumberRange.of(number, number))
        found += [
            BlockShare(block, o, bits, bits & ~taken) for o, bits in _owners(context, block).items()
        ]
    return found


def own_shares(context: Context) -> list[BlockShare]:
    """Lists the shares that this position can still issue from, in the order in which it will."""
    here = own_position(context.agency).key
    return [share for share in shares_of(context) if share.owner == here and share.unused]


def shortage(context: Context) -> str:
    """Gives a warning if this position has few report numbers left, or else a blank."""
    left = sum(share.left for share in own_shares(context))
    if left > desk_rules(context.agency).few_numbers or not blocks_of(context):
        return ""
    return (
        f"This position has {counted(left, 'report number')} left. "
        "Enter another block, or have a position give it some."
    )


def add_block(context: Context, typed: str) -> Outcome:
    """Enters a block, and divides it evenly among the positions in order of code.

    The same block entered at two positions out of contact is thus divided the same way. A number
    from a withdrawn block keeps its owner, who may not have heard of the withdrawal.
    """
    context.agency.require(Role.DISPATCHER, "enter a block of report numbers")
    block = NumberRange.typed(typed)
    with context.act():
        if rival := next((other for other in blocks_of(context) if block.bits_of(other)), None):
            raise Refused(
                "block-overlaps", f"That overlaps the block {rival.label}. Check the numbers."
            )
        if not (positions := active_positions(context.agency)):
            raise Refused(
                "positions-unknown",
                "This position has not heard which others there are. Link it first.",
            )
        context.save(NumberBlock(block.text(0), last=block.text(block.size - 1)))
        fresh = places(block.whole & ~sum(_owners(context, block).values()))
        for place, position in enumerate(positions):
            low, high = (-(-len(fresh) * n // len(positions)) for n in (place, place + 1))
            _assign(context, block, fresh[low:high], position.key, turn=0)
        left = {one.owner: one.left for one in shares_of(context) if one.block == block}
    shares = listed(f"{left.get(p.key, 0):,} for {p.code}" for p in positions)
    warning = "Numbers that were entered before stay with the positions that had them."
    return Outcome(
        f"Enter report numbers {block.label}: {shares}", None, warning * (len(fresh) < block.size)
    )


def withdraw_block(context: Context, first: str) -> Outcome:
    context.agency.require(Role.DISPATCHER, "withdraw a block of report numbers")
    with context.act():
        blocks = {block.text(0): block for block in blocks_of(context)}
        if (first := first.strip().upper()) not in blocks:
            known = f"Name one by its first number: {', '.join(blocks)}" if blocks else "See Desks"
            raise Refused("no-such-block", f"There is no such block. {known}.")
        context.remove(NumberBlock, first)
    return Outcome(f"Withdraw report numbers {blocks[first].label}. Those on calls stay there")


def give_numbers(context: Context, code: str, count: str = "") -> Outcome:
    """Gives another position the last of the numbers left here: half, or else `count`."""
    context.agency.require(Role.DISPATCHER, "give report numbers away")
    with context.act():
        taker, *others = positions_named(context, [code])
        if others:
            raise Refused("one-position-only", "Give numbers to one position at a time.")
        unused = [(one.block, place) for one in own_shares(context) for place in places(one.unused)]
        wanted = whole_number("How many", count.strip()) if count.strip() else len(unused) // 2
        if not 0 < wanted <= len(unused):
            raise Refused(
                "too-few-numbers",
                f"This position has {counted(len(unused), 'report number')} to give.",
            )
        turn = next_turn(share.turn for share in context.rulebook().recorded(NumberShare))
        for block in blocks_of(context):
            given = [place for its_block, place in unused[-wanted:] if its_block == block]
            _assign(context, block, given, taker.key, turn)
        numbers = counted(wanted, "report number")
        send_message(context, [code], f"You have been given {numbers}.")
        warning = f"Only {taker.code} can give them back. {shortage(context)}".strip()
    return Outcome(f"Give {numbers} to {taker.code}", None, warning)


def number_as_typed(context: Context, call_id: str, typed: str, unit: str = "") -> Outcome:
    """Reads `[agency][; number]`. With no number, it gives the call this position's next."""
    whose, _, number = (part.strip() for part in typed.partition(";"))
    if whose and not (number or known_agency(context, whose)):
        first, _, rest = whose.partition(" ")
        whose, number = (first, rest) if known_agency(context, first) else ("", whose)
        if not any(map(str.isdigit, number)):
            raise Refused(
                "no-such-agency",
                f"'{typed[:30]}' is neither a number nor an agency on the roster. "
                "Type police, fire or EMS, or else: agency; number",
            )
    agency = agency_meant(context, whose, unit)
    if not number:
        return issue_number(context, call_id, agency)
    context.agency.require(Role.CALL_TAKER, "enter a report number")
    return record_number(context, call_id, number, agency)


def issue_number(
    context: Context, call_id: str, agency: str | None = None, *, is_replacement: bool = False
) -> Outcome:
    """Gives the call the next number, for the agency that was named or else this position's."""
    context.agency.require(Role.CALL_TAKER, "issue a report number")
    with context.act():
        call = lifecycle.surviving_call(context, call_id)
        if not is_replacement:
            _refuse_second_number(context, call, agency)
        number = ""
        while not number:
            number = _next_number(context)
            # Someone may have typed it on a card, from a paper list.
            found = context.calls.search(context.drill, number, _MOST_CALLS_COMPARED)
            holder = next((c for c in found if report_numbered(c, number)), None)
            context.save(IssuedNumber(number, call=(holder or call).id))
            number = "" if holder else number
        if is_replacement:
            restate(context, call.id, REPORT_NUMBER, {number: agency or ""})
        else:
            record_number(context, call.id, number, agency)
        call = context.call(call.id)
        report = report_numbered(call, number)
        whose = f", for {report.label}" if report and report.agency else ""
        text = f"Give {lifecycle.describe(call)} report number {number}{whose}"
        return Outcome(text, call, shortage(context))


def _refuse_second_number(context: Context, call: Call, named: str | None) -> None:
    """Refuses if the agency has a number. Unless it was named, any that may be its own counts."""
    if named:
        number = next((r.number for r in call.reports if r.agency == named and r.number), "")
    else:
        number = number_for(call, agency_of_position(context) if named is None else "")
    if number:
        other = "" if named else f" For another agency's, name it: REPNO {call.short_number}; fire"
        raise Refused(
            "has-report-number", f"{call.number} already has report number {number}.{other}"
        )


def _next_number(context: Context) -> str:
    if shares := own_shares(context):
        return shares[0].next_number
    raise Refused(
        "no-report-numbers",
        shortage(context)
        or "No block of report numbers is entered. Type the number, or enter one: BLOCK first last",
    )


def _owners(context: Context, block: NumberRange) -> dict[str, int]:
    owned: dict[str, int] = defaultdict(int)
    unowned, shares = block.whole, context.rulebook().recorded(NumberShare)
    for share in sorted(shares, key=lambda share: (-share.turn, share.key)):
        if bits := unowned & block.bits_of(NumberRange.of(share.first, share.last)):
            owned[share.owner] |= bits
            unowned &= ~bits
    return owned


def _assign(context: Context, block: NumberRange, some: list[int], owner: str, turn: int) -> None:
    for low, high in stretches(some):
        first, last = block.text(low), block.text(high)
        key = f"{first} {last} {turn} {owner}"
        context.save(NumberShare(key, first=first, last=last, owner=owner, turn=turn))
