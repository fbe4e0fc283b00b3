"""What a call's row says after its number, and how those parts share the row's width."""

from typing import Final, NamedTuple

from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.card import needs_text
from cadfallback.dispatch.model.incident import alarm_text
from cadfallback.partners.relay import owed_on
from cadfallback.places.place import zone_text
from cadfallback.wording import listed
from ui.desktop.widgets.row_pen import RowPen
from ui.desktop.widgets.theme import theme
from ui.desktop.widgets.unit_chip import Chip, chip_width, paint_chip

MOST_CHIPS: Final = 12
_WIDE: Final = 560
"""With this much room the parts stand in columns. With less, each takes only what it needs."""

_TYPE_WIDTH: Final = 122
_WIDE_TYPE_SHARE: Final = 0.2
_WIDEST_TYPE: Final = 240
_WIDEST_LOCATION: Final = 520
_LEAST_REMARK_WIDTH: Final = 60
_GAP: Final = 8
_CHIP_GAP: Final = 3


class Mark(NamedTuple):
    text: str
    tone: str
    """The name of its color."""
    short: str = ""
    """What is left of it in a crowded row, if that differs."""


class CallRow(NamedTuple):
    kind: str
    location: str
    marks: tuple[Mark, ...]
    """Flags, alerts and the like, the most pressing first."""
    remark: Mark | None
    """What the call is waiting for. A call that has units shows those instead."""
    chips: tuple[Chip, ...]
    unit_count: int
    typed: str = ""
    """The words that the type was typed as, if they say more."""

    @property
    def words(self) -> list[str]:
        """Gives all but the type and location in words, for a screen reader and the tool tip."""
        units = [f"{chip.name} {chip.state.words}" for chip in self.chips]
        more = self.unit_count - len(self.chips)
        marks = [mark.text for mark in (*self.marks, self.remark) if mark]
        return [self.typed, *marks, *units, f"{more} more units" * bool(more)]

    def paint(self, pen: RowPen) -> None:
        """Paints it. The location matters most, so its neighbors give way to a long one."""
        look, room = theme(), pen.share(1)
        location = pen.width_of(self.location, look.body) + _GAP + 2
        least = min(self._end_width(pen, most_chips=1), room * 0.26)
        if is_wide := room >= _WIDE:
            width = min(room * _WIDE_TYPE_SHARE, _WIDEST_TYPE)
        else:
            wanted = max(
                0 if self.marks or self.typed else _TYPE_WIDTH, pen.width_of(self.kind, look.bold)
            )
            spare = room - location - least - _width_of_all(pen, self._mark_texts(pen, 0)) - _GAP
            width = min(wanted, max(spare, room * (0.2 if self.marks else 0.28)), room * 0.36)
        pen.text(pen.left(width), self.kind, look.bold, look.colors.text)
        room = pen.share(1)
        texts = self._mark_texts(pen, room - location - least)
        marks = min(_width_of_all(pen, texts), room * 0.55)
        typed = pen.width_of(self.typed, look.bold) + _GAP if self.typed else 0
        self._paint_end(pen, room - marks, room - marks - location - typed, is_wide=is_wide)
        self._paint_marks(pen, texts, marks)
        color = look.colors.text if self.location else look.colors.warning
        place = self.location or "no location"
        if self.typed and pen.share(1) - pen.width_of(place, look.body) > _LEAST_REMARK_WIDTH:
            pen.text(pen.left(pen.width_of(place, look.body)), place, look.body, color)
            pen.text(pen.rest, self.typed, look.bold, look.colors.quiet)
        else:
            pen.text(pen.rest, place, look.body, color)

    def _mark_texts(self, pen: RowPen, room: float) -> list[str]:
        """Shortens the marks, the least pressing first, until they fit."""
        texts = [mark.text for mark in self.marks]
        for place in reversed(range(len(texts))):
            if _width_of_all(pen, texts) > room:
                texts[place] = self.marks[place].short or texts[place]
        return texts

    def _paint_marks(self, pen: RowPen, texts: list[str], room: float) -> None:
        if texts:
            look = theme()
            inner = RowPen(pen.painter, pen.rest)
            inner.rest = pen.right(room - _GAP)
            for text, mark in zip(texts, self.marks, strict=True):
                if (width := min(pen.width_of(text, look.small), inner.share(1))) > 0:
                    inner.text(inner.left(width), text, look.small, getattr(look.colors, mark.tone))

    def _end_width(self, pen: RowPen, most_chips: int = MOST_CHIPS) -> float:
        if self.remark:
            return pen.width_of(self.remark.text, theme().small)
        chips = self.chips[:most_chips]
        rest = self.unit_count - len(chips)
        count = pen.width_of(f"+{rest}", theme().small) if rest else 0
        return sum(_chip_room(chip) for chip in chips) + count

    def _paint_end(self, pen: RowPen, room: float, spare: float, *, is_wide: bool) -> None:
        look, wanted = theme(), self._end_width(pen)
        is_quiet = self.remark is not None and self.remark.tone == "quiet"
        least = 0 if self.remark else self._end_width(pen, most_chips=1)
        width = min(wanted, max(spare, least, room * (0.16 if is_quiet else 0.36)), room * 0.7)
        if is_wide:
            column = max(pen.share(0.41), pen.share(1) - _WIDEST_LOCATION)
            width = max(min(width, column) if self.chips else width, min(column, spare))
        if self.chips:
            self._paint_chips(pen, width, is_wide=is_wide)
        # A zone that is cut to a few letters says nothing, and the location can use its room.
        elif self.remark and (not is_quiet or width >= min(wanted, _LEAST_REMARK_WIDTH)):
            color = getattr(look.colors, self.remark.tone)
            pen.text(pen.right(width), self.remark.text, look.small, color, right=not is_wide)
        elif is_wide:
            pen.right(width)

    def _paint_chips(self, pen: RowPen, width: float, *, is_wide: bool) -> None:
        """Paints the units that fit and counts the rest: a list cut short would pass for all."""
        look, counts = theme(), range(len(self.chips), 0, -1)
        shown = next((count for count in counts if self._end_width(pen, count) <= width + 1), 0)
        cell = pen.right(width if is_wide or not shown else self._end_width(pen, shown))
        cell.adjust(0, 1, 0, -1)
        for chip in self.chips[:shown]:
            right, cell_width = cell.right(), look.px(_chip_room(chip))
            cell.setWidth(cell_width - look.px(_CHIP_GAP))
            paint_chip(pen.painter, cell, chip)
            cell.setLeft(cell.left() + cell_width)
            cell.setRight(right)
        if rest := self.unit_count - shown:
            cell.adjust(0, 0, look.px(_CHIP_GAP), 0)
            pen.text(cell, f"+{rest}", look.small, look.colors.text)


def _chip_room(chip: Chip) -> float:
    """Gives short names one width, so that the units of neighboring rows line up."""
    return max(chip_width(chip.name), chip_width("M00")) / theme().scale + _CHIP_GAP


def _width_of_all(pen: RowPen, texts: list[str]) -> float:
    return sum(pen.width_of(text, theme().small) + _GAP for text in texts)


def state_marks(call: Call) -> list[Mark]:
    """Lists what is said of a call whether or not it has units."""
    marks, card = [], call.card
    if card.partner and call.is_open:
        text = " · ".join((f"FOR {card.partner}", *owed_on(call)[:1]))
        marks.append(Mark(text, "warning", f"FOR {card.partner}"))
    if card.alarm_level > 1:
        level = alarm_text(card.alarm_level)
        marks.append(Mark(level, "warning", level.replace("alarm", "alm")))
    if call.stacked and call.status is CallStatus.ACTIVE:
        marks.append(Mark(f"stacked on {listed(call.stacked)}", "quiet", "stacked"))
    return marks


def remark_on(call: Call, proposal: Mark | None) -> Mark | None:
    """Gives what most needs saying where the units would be, or None for a call that has some."""
    if call.status is CallStatus.CLOSED:
        whose = f"for {call.card.partner} · " if call.card.partner else ""
        return Mark(whose + (call.disposition or "closed"), "quiet")
    if call.needs_disposition:
        return Mark("▲ disposition?", "warning")
    if call.status is CallStatus.ACTIVE:
        return None
    stacked = f"stacked on {listed(call.stacked)}" if call.stacked else ""
    if call.status is CallStatus.HELD:
        return Mark(
            " · ".join(filter(None, (f"HELD {call.hold_reason}".strip(), stacked))), "warning"
        )
    if doubt := _doubt(call):
        texts = doubt, stacked or (proposal.text if proposal else "")
        return Mark(" · ".join(filter(None, texts)), "warning")
    if stacked:
        return Mark(stacked, "text")
    parts = zone_text(call.card.zone), needs_text(call.card.disciplines)
    return proposal or Mark(" · ".join(filter(None, parts)), "quiet")


def _doubt(call: Call) -> str:
    if call.still_needs:
        return f"▲ needs {needs_text(call.still_needs)}"
    if call.open_assignments:
        return f"▲ {' '.join(call.unit_names)} left"
    return f"? {call.card.location_status}" if call.card.is_unplaced else ""
