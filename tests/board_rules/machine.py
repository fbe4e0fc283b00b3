"""Dispatchers and call-takers at three positions, who do their work in any order."""

from collections import Counter
from itertools import count, permutations

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from tests.board_rules import commands
from tests.board_rules.commands import Command, anything
from tests.board_rules.model import UNITS
from tests.board_rules.positions import CODES
from tests.board_rules.room import Room

_PARTITIONS = ("reconnect", "reconnect", "isolate B", "isolate C", "isolate A", "isolate ABC")
_CARRYINGS = tuple(f"carry {one} {other}" for one, other in permutations(CODES, 2))
_STEPS = 20


def run_machine(runs, first_seed=0):
    """Raises `Broken` with its story, or else returns what was played, counted.

    Hypothesis takes minutes to shrink a failure, so that is left to `room.shortened`.
    """
    counts = Counter()
    chosen = settings(
        max_examples=runs,
        stateful_step_count=_STEPS,
        phases=[Phase.generate],
        deadline=None,
        database=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(first_seed)(lambda: Dispatching(counts)), settings=chosen)
    return counts


def _some(strategy, least, most):
    return st.lists(strategy, min_size=least, max_size=most)


class Dispatching(RuleBasedStateMachine):
    """The room checks the rules after each command, and after each exchange of events."""

    def __init__(self, counts):
        super().__init__()
        self.room = Room(counts)
        self._numbers = count(101)

    def teardown(self):
        self.room.close()

    @initialize(calls=_some(commands.new_calls, 1, 2), sent=_some(commands.dispatches, 0, 2))
    def begin(self, calls, sent):
        self._type(*calls, *sent)

    @rule(command=anything)
    def do_anything(self, command):
        self._type(command)

    @rule(call=commands.new_calls, sent=commands.dispatches)
    def take_a_call_and_dispatch(self, call, sent):
        self._type(call, sent)

    @rule(call=commands.new_calls, unit=st.sampled_from(list(UNITS)), since=_some(anything, 0, 2))
    def see_a_call_through_with_one_unit(self, call, unit, since):
        own = (Command(call.typist, line) for line in (f"D! LAST {unit}", f"CL {unit}; GOA"))
        self._type(call, *own, *since)

    @rule(
        sent=commands.dispatches,
        steps=_some(commands.progress | commands.changes, 0, 3),
        last=commands.leavings | commands.answers | commands.decisions,
    )
    def work_a_call(self, sent, steps, last):
        self._type(sent, *steps, last)

    @rule(
        sent=commands.dispatches, changes=_some(commands.changes, 1, 2), is_isolated=st.booleans()
    )
    def acknowledge_between_changes(self, sent, changes, is_isolated):
        first, *later = (change._replace(pick=sent.pick) for change in changes)
        self._type(sent, first)
        if is_isolated:
            self.room.play(f"isolate {sent.typist[0]}")
        self._type(*later, sent._replace(template="ACK {call}"))
        if is_isolated:
            self.room.play("reconnect")

    @rule(first=anything, since=_some(anything, 0, 2), is_isolated=st.booleans())
    def undo_after_others_have_gone_on(self, first, since, is_isolated):
        self._type(first)
        if is_isolated:
            self.room.play(f"isolate {first.typist[0]}")
        self._type(*(command._replace(pick=first.pick) for command in since))
        self._type(Command(first.typist, "UNDO"))
        if is_isolated:
            self.room.play("reconnect")

    @rule(sent=commands.dispatches, steps=_some(commands.progress, 1, 2))
    def undo_a_dispatch_that_a_colleague_has_heard_answered(self, sent, steps):
        colleague = next(typist for typist in commands.DISPATCHERS if typist != sent.typist)
        self._type(sent, *(step._replace(typist=colleague) for step in steps))
        self._type(Command(sent.typist, "UNDO"))

    @rule(work=_some(anything, 2, 4), answers=_some(commands.rulings, 0, 2))
    def work_on_one_thing_and_answer_out_of_contact(self, work, answers):
        for typed in ([command._replace(pick=work[0].pick) for command in work], answers):
            self.room.play("isolate ABC")
            self._type(*typed)
            self.room.play("reconnect")

    @rule(sent=commands.dispatches, decision=commands.decisions)
    def decide_on_a_call_that_has_a_unit(self, sent, decision):
        self._type(sent, decision._replace(pick=sent.pick))

    @rule(
        sent=_some(commands.dispatches, 1, 2),
        work=_some(commands.reassignments | commands.incidents, 1, 3),
        last=commands.leavings | commands.answers,
    )
    def move_units_and_run_an_incident(self, sent, work, last):
        self._type(*sent, *work, last)

    @rule(line=st.sampled_from([*_PARTITIONS, *_CARRYINGS, "wait 3", "wait 40"]))
    def let_the_network_change_or_time_pass(self, line):
        self.room.play(line)

    @rule(code=st.sampled_from("BC"), work=_some(anything, 1, 4))
    def revoke_a_position_that_others_still_hear(self, code, work):
        if f"revoke {code}" not in self.room.story:
            self.room.play("isolate A")
            self.room.play(f"revoke {code}")
            self._type(*(command._replace(typist=f"{code} dee") for command in work))
            self.room.play("reconnect")

    def _type(self, *typed):
        for command in typed:
            view = self.room.laptops[command.typist[0]].view
            self.room.play(command.line(view, next(self._numbers)))
