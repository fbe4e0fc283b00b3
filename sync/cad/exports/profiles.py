"""Saving profiles, showing a sample of one, and a call's fields as someone keys them into CAD."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import CallType, Disposition, list_code
from cadfallback.agency.people import Role
from cadfallback.agency.profiles import (
    CODE_TABLES,
    Codes,
    ExportSettings,
    Profile,
    ProfileColumn,
    export_settings,
    profile_key,
)
from cadfallback.clock import MINUTE_MS
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.assignment import Assignment, Step
from cadfallback.dispatch.model.call import Call, CallStatus, Note
from cadfallback.dispatch.model.card import CALLER_FIELDS, DETAILS, WAYS_IN, Card
from cadfallback.dispatch.model.reported import without_repeats
from cadfallback.dispatch.model.unit import name_order
from cadfallback.errors import Refused
from cadfallback.handback.handover import cad_number_of
from cadfallback.limits import checked_text
from cadfallback.time_zones import zone_meant
from sync.cad.exports.fields import ADDED_FIELDS, FIELDS, TRIP_IN_ORDER, UNIT_FIELDS, ExportRow
from sync.cad.exports.layouts import (
    USUAL_DATE_FORMATS,
    Layout,
    check_date_format,
    header,
    unit_rows,
)

_CALLS_LOOKED_AT: Final = 20

_KEYING_ORDER: Final = (
    *("location", "type", "priority", "received_at", *CALLER_FIELDS),
    *("came_in_on", "no_ani_ali", "safety", *sorted(DETAILS)),
    *("reports", "people", "vehicles", "alarm_level", "command", "channel", "stacked_on"),
    *("number", "taken_by", "notes", "benchmarks", "pars", "disposition", "closed_at"),
    *(*TRIP_IN_ORDER, "unit_status"),
)
# The narrative has the people and vehicles.
_NOT_IN_THE_NARRATIVE: Final = tuple(
    ProfileColumn(name) for name in ADDED_FIELDS if name not in ("people", "vehicles")
)
BUILT_IN: Final = Profile(
    "", columns=tuple(map(ProfileColumn, _KEYING_ORDER)), date_format=USUAL_DATE_FORMATS[0]
)
"""It serves for keying until a profile is marked for that, and a new profile starts from it."""


def keying_profile(agency: Agency) -> Profile:
    return agency.entry(Profile, export_settings(agency).keying_profile) or BUILT_IN


def keyed_fields(
    context: Context, call: Call, profile: Profile | None = None
) -> list[tuple[str, str]]:
    """Returns the label and text of each field that has any. No two have the same label.

    It reads only the call that it is given, which may be an earlier state of one.
    """
    layout = Layout(context.agency.zone, profile or keying_profile(context.agency))
    of_units = [column for column in layout.unit_columns if column.field in UNIT_FIELDS]
    # Whatever the profile says, CAD cannot take over an open call without this.
    if all(column.field != "unit_status" for column in of_units):
        of_units.append(ProfileColumn("unit_status"))
    of_call = layout.call_columns
    # A profile with none of these may be older than they are, and must not hide a report number.
    if all(column.field not in ADDED_FIELDS for column in of_call):
        of_call += _NOT_IN_THE_NARRATIVE
    fields = list(_labeled(layout, of_call, ExportRow(without_repeats(call)), ""))
    names = _made_unique(trip.unit or "Unit" for trip in call.assignments)
    for name, trip in zip(names, call.assignments, strict=True):
        fields += _labeled(layout, of_units, ExportRow(call, trip=trip), f"{name}: ")
    labels = _made_unique(label for label, _ in fields)
    return [(label, text) for label, (_, text) in zip(labels, fields, strict=True) if text]


def _labeled(
    layout: Layout, columns: Iterable[ProfileColumn], row: ExportRow, prefix: str
) -> Iterator[tuple[str, str]]:
    for column in columns:
        value = layout.value(column, row)
        text = "" if value is False else layout.text(column, value)
        yield f"{prefix}{column.name or FIELDS[column.field].label}", text


def _made_unique(names: Iterable[str]) -> Iterator[str]:
    """Numbers the repeats of a name: `E1`, `E1 (2)`."""
    given: set[str] = set()
    for name in names:
        label, count = name, 1
        while label in given:
            count += 1
            label = f"{name} ({count})"
        given.add(label)
        yield label


def our_codes(agency: Agency, table: str) -> dict[str, str]:
    """Returns our codes for one of a profile's tables, each with its description."""
    match table:
        case "types":
            return {entry.key: entry.description for entry in agency.entries(CallType)}
        case "dispositions":
            return {entry.key: entry.description for entry in agency.records.all(Disposition)}
        case "priorities":
            return {str(level): name for level, name in agency.priorities.items()}
        case "units":
            roster = agency.roster(drill=False)
            return {name: roster[name].kind for name in sorted(roster, key=name_order)}
    return dict.fromkeys(WAYS_IN, "")


def sample_row(context: Context) -> ExportRow:
    """Returns the fullest of the latest calls, or a made-up one while there is none."""
    latest = context.calls.search(context.drill, "", _CALLS_LOOKED_AT)
    call = max(latest, key=lambda call: (not call.is_open, bool(call.assignments)), default=None)
    return next(
        unit_rows(
            ExportRow(call, cad_number_of(context, call)) if call else ExportRow(_made_up(context))
        )
    )


def sample_cells(context: Context, profile: Profile, row: ExportRow) -> list[tuple[str, str]]:
    """Returns the header and the text of each column, as the profile would write the row."""
    layout = Layout(context.agency.zone, profile)
    return [(header(one), layout.text(one, layout.value(one, row))) for one in layout.unit_columns]


def _made_up(context: Context) -> Call:
    end, by, code = context.now(), context.agency.operator, context.position_code
    start = end - 30 * MINUTE_MS
    times = {Step.DISPATCHED: start + MINUTE_MS, Step.ON_SCENE: start + 6 * MINUTE_MS}
    card = Card("100 Sample St", "FIGHT", "Fight in progress", 1, came_in_on=WAYS_IN[0])
    return Call(
        *("", f"{code}-000000-001", CallStatus.CLOSED, card, start, by, code),
        assignments=(Assignment("", "P1", {**times, Step.CLEARED: end}, ended=True),),
        notes=(Note("", "This is a sample.", start, by, code),),
        closed_at=end,
        disposition="REPORT",
    )


def save_profile(
    agency: Agency, profile: Profile, *, for_keying: bool, instead_of: str | None = None
) -> Profile:
    """Adds a profile, or changes the one whose key was `instead_of`."""
    agency.require(Role.ADMINISTRATOR, "change a profile")
    profile = checked_profile(profile)
    with agency.log.act():
        if profile.key != instead_of:
            if agency.entry(Profile, profile.key):
                raise Refused(
                    "profile-exists",
                    f"There is already a profile “{profile.name}”. Give another name.",
                )
            if instead_of is not None:
                remove_profile(agency, instead_of)
        agency.save(profile)
        if for_keying != (export_settings(agency).keying_profile == profile.key):
            _mark_for_keying(agency, profile.key if for_keying else "")
    return profile


def remove_profile(agency: Agency, key: str) -> None:
    agency.require(Role.ADMINISTRATOR, "remove a profile")
    with agency.log.act():
        agency.remove(Profile, key)
        if export_settings(agency).keying_profile == key:
            _mark_for_keying(agency, "")


def _mark_for_keying(agency: Agency, key: str) -> None:
    agency.save(ExportSettings("", keying_profile=key), ["keying_profile"])


def checked_profile(profile: Profile) -> Profile:
    if not (name := " ".join(checked_text("profile's name", profile.name).split())):
        raise Refused(
            "profile-name-needed",
            "A profile needs a name, such as that of the system that it is for.",
        )
    columns = tuple(map(_checked_column, profile.columns))
    if all(column.field in UNIT_FIELDS for column in columns):
        raise Refused("no-columns", "A profile needs at least one column about the call. Add one.")
    for title, count in Counter(header(column).casefold() for column in columns).items():
        if count > 1:
            raise Refused(
                "duplicate-column",
                f"Two columns are named “{title}”. Give one of them another name.",
            )
    zone = profile.timezone.strip()
    return replace(
        profile,
        key=profile_key(name),
        name=name,
        columns=columns,
        date_format=_checked_format(profile.date_format),
        timezone=zone and zone_meant(zone).key,
        **{table: _checked_codes(getattr(profile, table)) for table in CODE_TABLES},
    )


def _checked_column(column: ProfileColumn) -> ProfileColumn:
    if column.field not in FIELDS:
        raise Refused(
            "no-such-field", f"This version has no field “{column.field[:40]}”. Remove its column."
        )
    name = checked_text("column's name", column.name)
    return ProfileColumn(column.field, name, _checked_format(column.date_format))


def _checked_format(date_format: str) -> str:
    check_date_format(date_format := checked_text("date format", date_format))
    return date_format


def _checked_codes(codes: Codes) -> Codes:
    pairs = ((list_code(checked_text("code", a)), checked_text("code", b)) for a, b in codes)
    return tuple(sorted({ours: theirs for ours, theirs in pairs if ours and theirs}.items()))
