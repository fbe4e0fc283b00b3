"""The verbs of fires and large incidents."""

from typing import Final

from cadfallback.dispatch.calls import incidents, par
from cadfallback.dispatch.calls.lifecycle import add_note
from cadfallback.dispatch.context import Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language.line import text_and_options
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.incident_status import commanding_unit, par_of
from cadfallback.dispatch.units.names import name_reader, units_meant
from cadfallback.dispatch.units.steps import noting
from cadfallback.errors import Refused
from cadfallback.wording import plain

_NO_ANSWER: Final = ("no answer", "no", "na", "n a", "no reply", "no response", "missing")
_STOP: Final = ("off", "stop", "end")
_DOUBTING: Final = frozenset(("no", "not", "missing", "unaccounted", "except", "but", "negative"))
_FEW_UNITS: Final = 3
"""So few are heard in one breath, and `PAR E3` can be taken for them all."""


def _alarm(o: Command) -> Outcome:
    level = incidents.alarm_level_meant(o.line.words[1])
    outcome = incidents.set_alarm(o.context, o.call.id, level, o.at)
    if not o.line.text:
        return outcome
    noted = add_note(o.context, o.call.id, o.line.text, o.at)
    return outcome.followed_by(noted, outcome.text + noting(o.line.text))


def _command(o: Command) -> Outcome:
    """Runs COMMAND. A unit that stands for its call takes command, if nobody else is named."""
    who, options = text_and_options(o.line.text, ("channel",))
    who, channel = who or o.unit * (not options or not o.call.card.command), options.get("channel")
    if not who and channel is None:
        raise Refused("command-needed", "Say who has command: COMMAND call; who[; channel=..]")
    who = (who and name_reader(o.context)(who)) or who
    return incidents.set_command(o.context, o.call.id, who, channel, o.at)


def _par(o: Command) -> Outcome:
    """Runs PAR. `E3 PAR`, as it is said on the radio, is that unit's own answer."""
    call = par.incident_of_unit(o.context, o.call, o.unit) if o.unit else o.call
    said, names = plain(o.line.text), units_meant(o.context, " ".join(o.line.words[1:]))
    speaker = [o.unit] if o.unit and o.line.is_turned else []
    if said in _NO_ANSWER:
        return par.record_no_answer(o.context, call.id, names or [o.unit] * bool(o.unit), o.at)
    if said in _STOP and not names:
        return par.stop_timer(o.context, call.id, o.at)
    number = call.short_number
    if not _DOUBTING.isdisjoint(said.split()):
        raise Refused(
            "par-in-doubt",
            f"That would record them as accounted for. If one is not: PAR {number} unit; no answer",
        )
    if names or speaker or not o.unit:
        return par.account_for(o.context, call.id, [*speaker, *names], o.at, o.line.text)
    return _par_by_unit(o, call)


def _par_by_unit(o: Command, call: Call) -> Outcome:
    """Runs `PAR E3`, in which the unit stands for its call unless it may mean only itself."""
    count, number = len(par.units_on(o.context, call, at=o.at)), call.short_number
    state = par_of(call, o.context.rulebook(), o.context.now())
    is_calling = state.awaited or state.unanswered or state.in_trouble
    is_commanding = o.unit == commanding_unit(call)
    if count > 1 and (is_calling or not (is_commanding or count <= _FEW_UNITS)):
        raise Refused(
            "par-of-whom", f"For {o.unit} alone: {o.unit} PAR. For the whole call: PAR {number}"
        )
    if count == 1:
        return par.account_for(o.context, call.id, [o.unit], o.at, o.line.text)
    outcome = par.account_for(o.context, call.id, (), o.at, o.line.text)
    alone = "" if is_commanding else f"For {o.unit} alone: {o.unit} PAR."
    return outcome._replace(
        text=f"ALL {count} units. {outcome.text}", warning=f"{alone} {outcome.warning}".strip()
    )


def _mark(o: Command) -> Outcome:
    return incidents.mark_benchmark(o.context, o.call.id, o.line.text, o.at)


_CALL = (Argument.CALL,)

# fmt: off
INCIDENT_VERBS: Final = (
    Verb("ALARM", "call level[; remark]", "Set the alarm level. GO sends its further response",
         (Argument.CALL, Argument.LEVEL), Tail.OPTIONAL, _alarm),
    Verb("COMMAND", "call; who[; channel=..]", "Who has command, and the radio channel",
         _CALL, Tail.OPTIONAL, _command),
    Verb("PAR", "call [unit...][; no answer]", "Those units, or all on it, are accounted for",
         (Argument.CALL, Argument.MAYBE_UNIT), Tail.OPTIONAL, _par),
    Verb("MARK", "call; benchmark", "A benchmark, such as water on the fire",
         _CALL, Tail.NEEDED, _mark),
)
# fmt: on
