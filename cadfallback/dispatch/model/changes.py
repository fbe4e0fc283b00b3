"""The operations on calls and units, as events record them.

`late` marks an entry about the past, made when something newer was already known of the unit. It
fills in the record and leaves the unit's present status alone. The position that makes the entry
decides this once, so that no clock takes part in deriving state.

`label` is the agency's own name for a status, or else the words for a finer state, which is how an
earlier version shows one.

`untimed` marks something that is known to have happened, at a time that nobody knows.

`despite` names the unit's other assignments, and its reports of being out or off, that the writer
knew of and went ahead. Such an overlap is meant, and so is no conflict.
"""

from typing import Final

from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.call import TelephoneReport
from cadfallback.dispatch.model.involved import Person, Vehicle
from cadfallback.dispatch.model.unit import LastPlace, UnitStatus
from cadfallback.limits import NOTE_CHARACTERS
from cadfallback.log.changes import FieldsSet, Replacing
from cadfallback.log.event import Change, Count, StoredInstant

CALL: Final = "call"
UNIT: Final = "unit"

PRIORITY_UNSET: Final = "priority_unset"
"""A value written beside a card's fields, when its type is unknown and no priority was chosen."""

MORE: Final = "more"

KEPT: Final = {"report_number": "reports", "plate": "plates"}
"""The card's fields whose earlier values stay, each with a value that may be written beside it.

That maps a report number to its agency, a plate to a blank, and either to None to strike it.
"""


class CallOpened(FieldsSet, frozen=True, kw_only=True):
    """Opens a call.

    Its values are the card's fields, and its time is when the call was received.
    """

    kind = "call-opened"

    series: str
    """The number without its counter: `B-261221`."""
    counter: Count
    source_key: str | None = None
    """Stands for the rows that a replayed call came from, so they are not loaded twice."""
    untimed: bool = False
    """CAD received it, and nobody knows when."""
    activation: str = ""
    """The outage that it was taken in, so that a wrong clock cannot file it under another."""


class CallRenumbered(Change, frozen=True):
    """Gives a call a new number, since another had the same."""

    kind = "call-renumbered"

    series: str
    counter: Count


class NoteAdded(Change, frozen=True):
    kind = "note-added"
    longest_text = NOTE_CHARACTERS

    text: str
    unit: str = ""
    """The unit that said it, with whose name the text starts."""
    person: Person | None = None
    vehicle: Vehicle | None = None
    changes: tuple[str, ...] = ()
    """The fields that it changes of a person or a vehicle that is already on the call.

    With MORE, the description that it has goes after the others.
    """
    alarming: bool = False
    """It changes what responders face, whatever its words, as one more patient does."""
    is_bookkeeping: bool = False
    """The program wrote it, and a danger in its words is only quoted from a card."""


class CallMarked(Change, frozen=True):
    kind = "call-marked"

    mark: str
    """A Mark. As text, so that one from a newer version is still read."""
    text: str = ""
    about: str = ""
    """The key of a record that it answers, such as a broadcast."""
    units: tuple[str, ...] = ()
    """Those that an acknowledgment is for, if another dispatcher must tell the rest."""


class CallHeld(Replacing, frozen=True):
    kind = "call-held"

    reason: str = ""
    telephone: TelephoneReport | None = None


class CallQueued(Replacing, frozen=True):
    """The call wants a unit again, after being held, closed or left."""

    kind = "call-queued"

    kept: bool = False
    """It never left the board: this overrules a concurrent closing."""
    needs: tuple[str, ...] = ()
    """The disciplines that it waits for, if the others have been."""


class CallClosed(Replacing, frozen=True):
    kind = "call-closed"

    disposition: str = ""
    merged_into: str = ""
    untimed: bool = False
    untold: bool = False
    """It was waiting as urgent, and whoever closed it does not dispatch."""


class UnitSent(Change, frozen=True):
    """Starts an assignment, whose id is this event's."""

    kind = "unit-sent"

    unit: str
    late: bool = False
    untimed: bool = False
    despite: tuple[str, ...] = ()
    left_zone: str = ""
    untold: tuple[str, ...] = ()
    """For a unit that a merge moves here: the fields that differ from the call it was sent to."""
    agency: str = ""
    """Its mutual-aid agency or else its discipline, as the roster had it then."""


class UnitMoved(Change, frozen=True):
    kind = "unit-moved"

    unit: str
    assignment: str
    step: Step
    destination: str = ""
    late: bool = False
    untimed: bool = False
    despite: tuple[str, ...] = ()
    label: str = ""
    at_destination: bool = False
    """It arrives at the hospital or jail, which gives the trip no time on scene."""
    repeated: bool = False
    """It says the unit's present step again, which leaves its running time alone."""
    phase: str = ""
    """Staged or with the patient. As text, so that one from a newer version is still read."""
    location: str = ""


class UnitKept(Change, frozen=True):
    """Says, in settling a conflict, that the unit is on this call.

    Like a status, it outweighs a concurrent clearing, so opposite answers do not free the unit.
    """

    kind = "unit-kept"

    unit: str
    assignment: str


class UnitCleared(Replacing, frozen=True):
    """Ends an assignment, and replaces the unit's last report with "available"."""

    kind = "unit-cleared"

    unit: str
    assignment: str
    reason: str = ""
    pulled: bool = False
    """It left without handling the call, which then waits for another."""
    late: bool = False
    untimed: bool = False
    keeps_status: bool = False
    """The unit's last report stands: it is newer, or the unit has said nothing since."""


class UnitReported(Replacing, frozen=True):
    """What a unit is doing while it has no call."""

    kind = "unit-reported"

    status: UnitStatus
    reason: str = ""
    late: bool = False
    label: str = ""
    busy: bool = False
    """It is available only for an urgent call."""
    assumed: bool = False
    """It was said for many units at once, and this one has not been heard."""
    place: LastPlace | None = None
    since: StoredInstant | None = None
    """When its status began, if this only says it again."""


class UnitChecked(Change, frozen=True):
    """A unit answered a status check, or said where it is on a call."""

    kind = "unit-checked"

    unit: str
    location: str = ""
    late: bool = False
    remark: str = ""
    assignment: str = ""
    """The trip that a location is on. Like a status, it outweighs a concurrent clearing."""


CALL_STATE_CHANGES: Final = (CallHeld, CallQueued, CallClosed)
DISPATCH_CHANGES: Final = (
    CallOpened,
    CallRenumbered,
    NoteAdded,
    CallMarked,
    *CALL_STATE_CHANGES,
    UnitSent,
    UnitMoved,
    UnitKept,
    UnitCleared,
    UnitReported,
    UnitChecked,
)
