"""What dispatchers and call-takers type, as Hypothesis strategies."""

from typing import NamedTuple

from hypothesis import strategies as st

from tests.board_rules.model import DANGER_WORDS, UNITS

DISPATCHERS = ("A ann", "B dee", "C dee", "A dee")
ANYONE = (*DISPATCHERS, "C cy", "B cy")

_DELAYS = ("",) * 9 + ("@-1 ", "@-2 ", "@-10 ")


class Command(NamedTuple):
    typist: str
    """The position and the operator."""
    template: str
    pick: int = 0
    """Chooses among the calls and units that fit."""
    is_slip: bool = False
    """Whether anyone may type it, and name any call, by any form of its number, and any unit."""

    def line(self, view, number):
        """Fills the template in from its position's screen. The number makes each text unique."""
        is_any_call = self.is_slip or not view.board or self.template.startswith("REOPEN")
        calls = [call.number for call in (view.calls if is_any_call else view.board).values()]
        calls += ["1", "2", "LAST"] if self.is_slip or not calls else []
        busy = [name for name, unit in view.units.items() if unit.trips]
        idle = [name for name in UNITS if name not in busy]
        # A stop adds a unit to the roster, where any other command refuses it.
        unknown = [] if "STOP" in self.template or "SELF" in self.template else ["P99"]
        typed = self.template.format(
            n=number,
            pick=self.pick,
            call=calls[self.pick % len(calls)],
            other=calls[(self.pick + 1) % len(calls)],
            busy=self._unit([*UNITS, *unknown] if self.is_slip else busy or idle),
            any=list(UNITS)[self.pick % len(UNITS)],
            idle=self._unit(list(UNITS) if self.is_slip else idle or busy),
        )
        return f"{self.typist}: {typed}"

    def _unit(self, names):
        return names[self.pick // 2 % len(names)]


def _commands(*templates, typists=DISPATCHERS, may_be_late=False):
    delays = st.sampled_from(_DELAYS if may_be_late else [""])
    lines = st.builds(str.__add__, delays, st.sampled_from(templates))
    return st.sampled_from([False] * 7 + [True]).flatmap(
        lambda is_slip: st.builds(
            Command,
            st.sampled_from(ANYONE if is_slip else typists),
            lines,
            st.integers(0, 11),
            st.just(is_slip),
        )
    )


new_calls = _commands(
    *(f"NEW {kind}; {{n}} Sample St" for kind in ("OVERDOSE", "NOISE", "FALL")),
    typists=ANYONE,
    may_be_late=True,
)
dispatches = _commands(*["D {call} {idle}"] * 4, "D! {call} {busy}", may_be_late=True)
progress = _commands(
    *("AR {busy}", "ER {busy}", "IC {busy}", "TR {busy}; Ward {n}.", "AR {busy}"),
    *("STAGE {busy}; Corner {n}.", "PT {busy}", "AT {busy}; Floor {n}."),
    may_be_late=True,
)
leavings = _commands(
    "CL {busy}; GOA", "CL {busy}", "FREE {busy}", "CL {busy}; GOA", may_be_late=True
)
duty = _commands(
    *("ON {idle}", "OUT {idle}; fuel", "OFF {idle}", "ON {idle}"),
    *("BUSY {idle}; reports", "AT {idle}; Lot {n}.", "SELF {idle}; NOISE; {n} Myth St"),
    *("STOP {idle}; {n} Fable Ave", "STOP! {busy}; {n} Fable Ave"),
    may_be_late=True,
)
changes = _commands(
    *("NOTE {call}; note {n}.", f"NOTE {{call}}; {DANGER_WORDS} {{n}}."),
    *("SET {call}; safety=weapon", "SET {call}; safety=injury", "SET {call}; type=OVERDOSE"),
    *("LOC {call}; {n} Figment Rd", "PRI {call} 1", "PRI {call} 3"),
    *("NOTE {busy}; note {n}.", f"PERSON {{call}}; suspect; {DANGER_WORDS} {{n}}."),
    *("PERSON {busy}; patient; adult {n}.", "VEHICLE {call}; van {n}."),
    typists=ANYONE,
)
reassignments = _commands(
    *("STACK {call} {busy}", "SWAP {busy} {any}", "SWAP {busy} {any}", "D {busy} {idle}"),
    *("POST {any}; {n}", "HOME {any}"),
)
incidents = _commands(
    *("ALARM {call} 2", "ALARM {call} 3", "COMMAND {call}; Chief {n}."),
    *("PAR {call}", "MARK {busy}; step {n}."),
)
rulings = _commands("ANSWER {pick}")
answers = _commands("ACK {call}", "ACK {call}", "STRIKE {call}", "EMER {busy}", "UNDO")
decisions = _commands(
    *(
        "CLOSE {call}; UTL",
        "CAD! {call}; 26-{n}",
        "MERGE {call} {other}",
        "MERGE {call} {other}",
        "REOPEN {call}",
    ),
    *("HOLD {call}", "CAD! {call}; 26-{n}", "@-2 CLOSE {call}; UTL"),
)
anything = st.one_of(
    *(progress, dispatches, changes, leavings, decisions, answers, duty, new_calls, rulings),
    *(reassignments, incidents),
)
