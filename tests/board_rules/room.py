"""Plays commands and partitions on the product and the model alike, and checks after each."""

import re
from collections import Counter
from contextlib import closing
from itertools import permutations
from pathlib import Path
from tempfile import TemporaryDirectory

from cadfallback.agency.positions import revoke
from cadfallback.clock import MINUTE_MS, SECOND_MS
from cadfallback.commands.interpreter import carry_out
from cadfallback.errors import Refused
from tests.board_rules import checks
from tests.board_rules.model import ON_DUTY, UNITS, Entry, Knowledge
from tests.board_rules.positions import CODES, FOUNDED_AT, Laptop
from tests.board_rules.reports import is_history

_COMMAND = re.compile(r"(?:@-(\d+) )?(\S+?)(?: ([^;]*))?(?:; (.*))?")
_ABOUT_A_CALL = ("NOTE", "PERSON", "MARK", "STACK", "SWAP")
"""Verbs whose unit, if any, says nothing of its own."""
_TYPING_MS = 7 * SECOND_MS


class Room:
    def __init__(self, counts=None):
        self.counts = Counter() if counts is None else counts
        self.counts["runs"] += 1
        # Never on a whole minute, which the product takes for a time that was given no seconds.
        self.now = FOUNDED_AT + 60 * MINUTE_MS + 1
        self._folder = TemporaryDirectory(prefix="board-rules-")
        folder = Path(self._folder.name)
        self.laptops = {code: Laptop(code, folder / code, lambda: self.now) for code in CODES}
        self.known = {code: Knowledge() for code in CODES}
        self.isolated = set()
        """The positions that are each out of touch with all others."""
        self.story = []
        """What has happened so far, in lines that `play` takes."""
        on_duty = [Entry("A", "ann", "ON", FOUNDED_AT, unit=unit) for unit in ON_DUTY]
        for knowledge in self.known.values():
            knowledge.add(on_duty)

    def close(self):
        for laptop in self.laptops.values():
            laptop.session.close()
        self._folder.cleanup()

    def play(self, line):
        """Plays `A ann: UNDO`, `isolate BC`, `reconnect`, `carry B C`, `revoke B` or `wait 5`.

        In place of a command, `ANSWER 2` takes the third of the choices that conflicts offer.
        """
        self.story.append(line)
        self.now += _TYPING_MS
        try:
            match line.partition(":")[0].split():
                case ["isolate" | "reconnect", *codes]:
                    self.isolated = set("".join(codes))
                    self.counts["partitions"] += bool(codes)
                case ["carry", sender, receiver]:
                    self._send(sender, receiver)
                case ["revoke", code]:
                    self._revoke(code)
                case ["wait", minutes]:
                    self.now += int(minutes) * MINUTE_MS
                    for code in CODES:
                        self._check(code)
                case [code, operator]:
                    self._type(code, operator, line.partition(": ")[2])
            self._share()
        except checks.Broken as broken:
            broken.story = self.story
            broken.add_note("\n".join(self.story))
            raise

    def _type(self, code, operator, typed):
        laptop, knowledge = self.laptops[code], self.known[code]
        before, arrival = laptop.view, laptop.last_arrival
        minutes, verb, words, text = _COMMAND.fullmatch(typed).groups("")
        conflict, choice = _chosen(before, int(words)) if verb == "ANSWER" else (None, None)
        try:
            context = laptop.contexts[operator]
            outcome = choice.carry_out(context) if choice else carry_out(context, typed)
        except Refused:
            outcome = None
        if outcome is None or laptop.last_arrival == arrival:
            self.counts["commands refused, or with nothing to do"] += 1
            after = self._check(code)
            is_same = (after.calls, after.units) == (before.calls, before.units)
            checks.require(is_same, 7, f"a refused command changed the board at {code}")
            return
        named = [word for word in words.split() if word in UNITS]
        entry = Entry(
            *(code, operator, verb, self.now - int(minutes or 0) * MINUTE_MS, bool(minutes)),
            unit=named[-1] if named and verb not in _ABOUT_A_CALL else "",
            swapped=tuple(named) if verb == "SWAP" else (),
            level=int(words.split()[-1]) if verb == "ALARM" else 0,
            turn=len(self.story),
            text=text,
            call=outcome.call.id if outcome.call else "",
            knew=frozenset(knowledge.in_force),
            conflict=conflict,
            before=before,
            after=laptop.look(),
        )
        _note_effects(entry, knowledge)
        knowledge.add([entry])
        self.counts.update(["commands carried out", verb, *["late entries"] * entry.is_late])
        checks.check_command(entry, knowledge, named)
        checks.check_screen(code, entry.after, knowledge)

    def _revoke(self, code):
        revoke(self.laptops["A"].session.agency, code)
        self.known["A"].add([Entry("A", "ann", "REVOKE", self.now, text=code)])
        self.counts["revocations"] += 1
        self._check("A")

    def _share(self):
        pairs = list(permutations(sorted(set(CODES) - self.isolated), 2))
        while sum(self._send(*pair) for pair in pairs):
            pass

    def _send(self, sender, receiver):
        """Says whether anything was new. Nobody sends to a position that they know is revoked."""
        theirs, ours = self.known[sender], self.known[receiver]
        if receiver in theirs.revoked or not self.laptops[sender].send_to(self.laptops[receiver]):
            return False
        ours.add(theirs.entries, theirs.vouched)
        self._check(receiver)
        return True

    def _check(self, code):
        view = self.laptops[code].look()
        checks.check_screen(code, view, self.known[code])
        return view


def play_story(story):
    with closing(Room()) as room:
        for line in story:
            room.play(line)


def shortened(broken):
    """Breaks the same rule again, by a story without the lines that play no part."""
    for place in reversed(range(len(broken.story))):
        try:
            play_story(broken.story[:place] + broken.story[place + 1 :])
        except checks.Broken as again:
            if str(again).partition(":")[0] == str(broken).partition(":")[0]:
                broken = again
    return broken


def _chosen(view, pick):
    """Picks a conflict and one of its choices. Held entries are left to the simulator."""
    offered = [
        (conflict, choice)
        for conflict in view.conflicts
        for choice in conflict.choices
        if (conflict.kind == "kept" and " all " not in choice.label)
        or conflict.kind not in ("held", "kept")
    ]
    return offered[pick % len(offered)] if offered else (None, None)


def _note_effects(entry, knowledge):
    """Fills in what the command's words leave open, as its operator reads it off the screen."""
    before, after = entry.before.lines, entry.after.lines
    entry.lines = after.keys() - before.keys()
    entry.is_history = is_history(entry)
    if entry.verb == "MERGE":
        written = (key for key, lines in entry.after.timelines.items() if key != entry.call)
        timelines = entry.after.timelines
        entry.duplicate = next(k for k in written if entry.lines & {n.id for n in timelines[k]})
    elif entry.verb in ("STRIKE", "REOPEN", "ANSWER"):
        entry.struck = {key for key in before if after[key].withdrawn and not before[key].withdrawn}
    elif entry.verb == "UNDO":
        entry.target = _taken_back(entry, [e for e in knowledge.effective if e.who == entry.who])


def _taken_back(undo, own):
    """Finds the operator's newest entry that fits what the UNDO's receipt and timeline say."""
    before, after = undo.before.lines, undo.after.lines
    withdrawn = {key for key in before if after[key].withdrawn and not before[key].withdrawn}
    fitting = [entry for entry in own if entry.lines & withdrawn]
    commands = [entry for entry in own if entry.verb not in ("UNDO", "REVOKE")]
    if undo.call:
        fitting = fitting or [entry for entry in commands if undo.call in entry.calls]
    else:
        fitting = fitting or [e for e in commands if not e.call or e.verb in ("CAD!", "EMER")]
    checks.require(fitting, 5, f"{undo} took back something that was not theirs")
    return fitting[-1]
