"""The verbs for a call's people and vehicles."""

from typing import Final

from cadfallback.dispatch.context import Outcome
from cadfallback.dispatch.declarations.feature import Feature
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb, VerbGroup
from cadfallback.dispatch.involved import typed


def _person(o: Command) -> Outcome:
    return typed.add_person(o.context, o.call.id, o.line.text, o.at, o.unit)


def _vehicle(o: Command) -> Outcome:
    return typed.add_vehicle(o.context, o.call.id, o.line.text, o.at, o.unit)


def _correct(o: Command) -> Outcome:
    return typed.correct_named(o.context, o.call.id, o.line.text)


_CALL: Final = (Argument.CALL,)

# fmt: off
_VERBS: Final = (
    Verb("PERSON", "call; role; description", "Add a suspect, patient, victim, witness or caller",
         _CALL, Tail.NEEDED, _person),
    Verb("VEHICLE", "call; description[; plate=..]", "Add a vehicle, and check its plate",
         _CALL, Tail.NEEDED, _vehicle),
    Verb("CORRECT", "call; which; what is right", "Correct a person, a vehicle or a report number",
         _CALL, Tail.NEEDED, _correct, takes_time=False),
)
# fmt: on

INVOLVED: Final = Feature(verbs={VerbGroup.CALLS: _VERBS})
