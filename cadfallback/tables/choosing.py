"""Choosing a column for each field, by its header and its values."""

from collections.abc import Mapping, Sequence
from typing import Final, NamedTuple

from cadfallback.tables.candidates import ColumnCandidate, TimeContent, single_columns, time_columns
from cadfallback.tables.field import Field, HeaderFit, HeaderMatch
from cadfallback.tables.table import Table

_BY_VALUES: Final = "chosen by its values"


class ColumnChoice(NamedTuple):
    columns: tuple[str, ...] = ()
    remark: str = ""
    """How it was made, where the header does not explain it."""
    rivals: tuple[str, ...] = ()
    """Columns that fit equally well, so that none was chosen."""


class _Strength(NamedTuple):
    is_sure: bool
    """False for a vague header, and where a time field would get bare dates or bare numbers."""
    match: HeaderMatch
    has_values: bool
    timing: TimeContent


def choose_columns(
    table: Table, fields: Sequence[Field], given: Mapping[str, ColumnChoice]
) -> dict[str, ColumnChoice]:
    singles = single_columns(table)
    # The first round finds the columns that others must agree with in the second.
    draft = _Round(fields, singles, given, {}).run()
    by_name = {single.header: single for single in singles}
    anchors = {
        name: by_name[choice.columns[-1]] for name, choice in draft.items() if choice.columns
    }
    return _Round(fields, singles, given, anchors).run()


class _Round:
    """Makes one pass over the fields, and gives each the best column that is still free."""

    def __init__(
        self,
        fields: Sequence[Field],
        singles: Sequence[ColumnCandidate],
        given: Mapping[str, ColumnChoice],
        anchors: Mapping[str, ColumnCandidate],
    ) -> None:
        self._fields = fields
        self._singles = singles
        self._times = time_columns(singles) if any(field.is_time for field in fields) else []
        self._anchors = anchors
        self._given = given
        self._choices = dict(given)

    def run(self) -> dict[str, ColumnChoice]:
        self._choose_by_header()
        for field in self._fields:
            if field.name not in self._choices:
                self._choose_by_values(field)
            if field.name not in self._choices and field.borrows:
                self._borrow(field)
            if field.is_time and field.required and field.name not in self._given:
                self._add_date(field)
        return self._choices

    def _choose_by_header(self) -> None:
        """Pairs fields with headers, the surest first, so a vague one gets only what is left."""
        offers = {field: self._offers(field) for field in self._fields}
        ranked = [(strength, field, one) for field in offers for one, strength in offers[field]]
        ranked.sort(key=lambda offer: offer[0], reverse=True)
        for strength, field, candidate in ranked:
            if field.name in self._choices or not self._is_free(candidate):
                continue
            free = [offer for offer in offers[field] if self._is_free(offer[0])]
            if field.gathers:
                self._choices[field.name] = ColumnChoice(tuple(one.header for one, _ in free))
            else:
                self._take(field, [one for one, other in free if other == strength])

    def _offers(self, field: Field) -> list[tuple[ColumnCandidate, _Strength]]:
        offers = []
        for candidate in self._candidates(field):
            matches = [match for name in candidate.columns if (match := field.match(name))]
            if not matches or not self._fits(field, candidate):
                continue
            match, has_values = max(matches), bool(candidate.values)
            if not field.is_time:
                is_sure = match.likeness is not HeaderFit.VAGUE
                offers.append((candidate, _Strength(is_sure, match, has_values, TimeContent.BOTH)))
            elif candidate.shows_it_is_time or match.brevity == 0:
                is_sure = candidate.shows_it_is_time and candidate.timing >= TimeContent.CLOCK
                offers.append((candidate, _Strength(is_sure, match, has_values, candidate.timing)))
        return offers

    def _choose_by_values(self, field: Field) -> None:
        free = [one for one in self._candidates(field) if one.values and self._is_free(one)]
        if field.is_time and field.required:
            free = [one for one in free if one.is_plainly_time and not field.rules_out(one.header)]
            most = max((one.timing for one in free), default=None)
            found = [one for one in free if one.timing is most]
        elif field.recognizes and not any(map(self._has, field.instead.split())):
            found = [
                one
                for one in free
                if field.recognizes(one.values)
                and self._fits(field, one)
                and not field.rules_out(one.header)
            ]
        else:
            return
        if found and field.gathers and not field.required:
            self._choices[field.name] = ColumnChoice(tuple(one.header for one in found), _BY_VALUES)
        elif len(found) == 1 or (found and field.required):
            self._take(field, found[:1] if field.leftmost else found, _BY_VALUES)

    def _borrow(self, field: Field) -> None:
        if self._has(field.borrows):
            columns = self._choices[field.borrows].columns
            self._choices[field.name] = ColumnChoice(columns, "for want of a column of its own")

    def _add_date(self, field: Field) -> None:
        """Gives a bare time of day the table's column of dates, whatever that is called."""
        columns = self._choices.get(field.name, ColumnChoice()).columns
        clock = next((one for one in self._singles if one.columns == columns), None)
        if clock is None or clock.timing is not TimeContent.CLOCK:
            return
        days = [one for one in self._singles if one.timing is TimeContent.DATE]
        if named := [(match, day) for day in days if (match := field.match(day.header))]:
            best = max(match for match, _ in named)
            days = [day for match, day in named if match == best]
        if len({day.sample for day in days}) == 1:
            self._choices[field.name] = ColumnChoice(clock.on(days[0]).columns)
        elif days:
            self._take_none(field, [clock.on(day) for day in days])

    def _take(self, field: Field, equals: Sequence[ColumnCandidate], remark: str = "") -> None:
        if len({one.sample for one in equals}) == 1:
            self._choices[field.name] = ColumnChoice(equals[0].columns, remark)
        else:
            self._take_none(field, equals)

    def _take_none(self, field: Field, rivals: Sequence[ColumnCandidate]) -> None:
        self._choices[field.name] = ColumnChoice(
            rivals=tuple("+".join(one.columns) for one in rivals)
        )

    def _candidates(self, field: Field) -> Sequence[ColumnCandidate]:
        return self._times if field.is_time else self._singles

    def _has(self, name: str) -> bool:
        return bool(self._choices.get(name, ColumnChoice()).columns)

    def _is_free(self, candidate: ColumnCandidate) -> bool:
        return not any(candidate.header in choice.columns for choice in self._choices.values())

    def _fits(self, field: Field, candidate: ColumnCandidate) -> bool:
        if field.fits and candidate.values and not field.fits(candidate.values):
            return False
        if field.agrees_with and (anchor := self._anchors.get(field.agrees_with[0])):
            pairs = [
                pair for pair in zip(anchor.sample, candidate.sample, strict=True) if all(pair)
            ]
            return field.agrees_with[1](pairs)
        return True
