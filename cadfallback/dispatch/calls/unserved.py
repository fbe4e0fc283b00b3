"""The disciplines that a call still needs once its last unit has left."""

from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.model.involved import PATIENT
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.dispatch.model.unit import likely_discipline


def patients_left(call: Call) -> list[str]:
    """Names the patients with no medic, on a call where someone has said who has another."""
    is_tracked = any(person.role == PATIENT and person.unit for person in call.people)
    if not is_tracked or call.card.partner or call.marked(Mark.ENOUGH):
        return []
    return [person.label.lower() for person in call.people if person.is_waiting]


def unserved_disciplines(rulebook: Rulebook, call: Call) -> tuple[str, ...]:
    """Lists those that the call needs, that no unit has answered, and that it should wait for.

    A center with no unit of a discipline gets one by telephone, which the board cannot see. Its
    call waits only if it is urgent and nobody has been to the scene.
    """
    if call.card.partner or call.marked(Mark.ENOUGH):
        return ()
    trips = [assignment for assignment in call.assignments if not assignment.pulled]
    # One that cleared on its way with no reason has not been. If none has, a disposition is asked.
    trips = [assignment for assignment in trips if assignment.has_served] or trips
    names = dict.fromkeys(assignment.unit or assignment.id for assignment in trips)
    sent = list(map(rulebook.roster_unit, names))
    served = set(map(likely_discipline, sent))
    unserved = [need for need in call.card.disciplines if need not in served]
    # A unit that the roster says nothing of, and that has covered no need, may cover any one.
    spare = sum(
        not u.discipline and likely_discipline(u) not in call.card.disciplines for u in sent
    )
    if not unserved[spare:]:
        return ()
    others = (unit for name, unit in rulebook.roster.items() if name not in names)
    on_roster = set(map(likely_discipline, others))
    is_unvisited = not any(trip.got_there for trip in trips)
    waits_anyway = (
        is_unvisited and rulebook.is_urgent(call.card) and all(u.discipline for u in sent)
    )
    return tuple(need for need in unserved[spare:] if need in on_roster or waits_anyway)
