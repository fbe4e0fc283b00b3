"""Declares what this folder adds to the product."""

from typing import Final

from cadfallback.agency.agency import Audited, Settings
from cadfallback.agency.agreements import Agreement
from cadfallback.agency.attachments import Attachment
from cadfallback.agency.entries import (
    CallType,
    CommandAlias,
    Disposition,
    Firehouse,
    OwnStatus,
    Priority,
    RosterUnit,
    RunOrder,
)
from cadfallback.agency.people import Operator, Position
from cadfallback.agency.profiles import ExportSettings, Profile
from cadfallback.agency.rules import ReadinessRules, Rules
from cadfallback.dispatch.alerts import calls, changes, completeness, incidents, units
from cadfallback.dispatch.alerts.calls import unsent_cards
from cadfallback.dispatch.conflicts import (
    closings,
    dispatches,
    edits,
    medics,
    numbers,
    statuses,
)
from cadfallback.dispatch.conflicts.numbers import codes_used_twice
from cadfallback.dispatch.conflicts.records import records_changed_twice
from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.dispatch.declarations.verb import VerbGroup
from cadfallback.dispatch.delivery.receipts import CallAcknowledged
from cadfallback.dispatch.model.activation import Activation
from cadfallback.dispatch.model.changes import DISPATCH_CHANGES
from cadfallback.dispatch.model.records import (
    Broadcast,
    Covering,
    Emergency,
    Hold,
    IssuedNumber,
    Message,
    Posting,
    Shift,
)
from cadfallback.dispatch.verbs.calls import CALL_VERBS
from cadfallback.dispatch.verbs.incidents import INCIDENT_VERBS
from cadfallback.dispatch.verbs.rules import RULE_VERBS
from cadfallback.dispatch.verbs.units import UNIT_VERBS
from cadfallback.places.hazards import Hazard

AGENCY: Final = Feature(
    records=[
        Settings,
        Agreement,
        Attachment,
        CallType,
        CommandAlias,
        Disposition,
        Firehouse,
        OwnStatus,
        Priority,
        RosterUnit,
        RunOrder,
        Operator,
        Position,
        ExportSettings,
        Profile,
        ReadinessRules,
        Rules,
        Hazard,
    ],
    changes=[Audited],
)
"""The settings and lists that dispatch works from."""

DISPATCH: Final = Feature(
    records=[
        Activation,
        Covering,
        Broadcast,
        Emergency,
        Hold,
        IssuedNumber,
        Message,
        Posting,
        Shift,
    ],
    changes=[*DISPATCH_CHANGES, CallAcknowledged],
    verbs={
        VerbGroup.CALLS: (*CALL_VERBS, *INCIDENT_VERBS),
        VerbGroup.UNITS: UNIT_VERBS,
        VerbGroup.RULES: RULE_VERBS,
    },
    alerts={
        110: units.emergencies,
        145: incidents.unanswered_pars,
        150: changes.changed_calls,
        155: unsent_cards,
        160: changes.changed_calls_without_units,
        163: incidents.raised_alarms,
        165: calls.urgent_calls,
        170: changes.unjudged_calls,
        210: calls.unattended_calls,
        220: units.unanswered_dispatches,
        222: units.silent_units,
        230: calls.calls_short_of_units,
        235: incidents.due_pars,
        236: incidents.unreturned_rescuers,
        237: incidents.departed_commands,
        240: units.status_checks,
        245: units.free_for_stacked_calls,
        350: calls.overdue_calls,
        390: calls.stood_down_calls,
        400: completeness.missing_entries,
        410: calls.unexplained_departures,
        420: calls.holds_in_force,
    },
    conflicts={
        110: dispatches.units_on_two_calls,
        120: closings.merged_into_missing_calls,
        140: statuses.sent_and_away,
        150: closings.closed_and_updated,
        160: statuses.cleared_and_busy,
        180: statuses.taken_back_and_busy,
        205: numbers.numbers_used_twice,
        210: codes_used_twice,
        250: dispatches.units_from_both_sides,
        260: edits.open_fields_changed_twice,
        270: dispatches.units_sent_twice,
        275: medics.people_with_two_units,
        280: statuses.reported_twice,
        310: records_changed_twice,
        340: closings.closed_twice,
        350: edits.closed_fields_changed_twice,
        360: edits.times_fixed_twice,
    },
)
