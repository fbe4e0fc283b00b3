"""What taking a command back does to an emergency, which its receipt says before anything else."""

from collections.abc import Sequence

from cadfallback.dispatch.model.records import Emergency
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.dispatch.model.unit import is_mayday


def effect_on_emergencies(before: Sequence[Emergency], after: Rulebook, keys: set[str]) -> str:
    """Words the change to the emergencies whose records have those keys.

    It gives a blank for a bare alarm that simply ends, of which there is no more to say.
    """
    was = {one.unit for one in before if one.key in keys}
    now = {one.unit for one in after.emergencies if one.key in keys}
    raised = {one.unit for one in after.emergencies}
    name = max(was | now, default="")
    kind = "MAYDAY" if name and is_mayday(after.roster_unit(name)) else "OFFICER EMERGENCY"
    what = f"the {kind} of {name}" if name else f"the {kind}"
    if name not in was and now:
        return f"RAISE AGAIN {what}"
    if name in raised:
        return f"Leave {what} raised"
    if "" in now:
        return f"REMOVE THE NAME from {what}: its alarm goes on with no unit named"
    return name and f"CANCEL {what}: its alarm stops"
