"""The board's rules, as things that a screen must show given what was entered."""

from tests.board_rules.model import DANGER_WORDS, DUTY, NEEDS, PHASES, STEPS, UNITS, Facts, newest
from tests.board_rules.reports import is_superseded, reports_of

_OPENING = ("NEW", "STOP", "STOP!", "SELF", "EMER")
_NOTING = ("NOTE", "PERSON", "VEHICLE")
_ADDING = (*_NOTING, "SET", "LOC", "PRI", "REOPEN", "MERGE", *STEPS)
_ADDING += ("STACK", "ALARM", "COMMAND", "PAR", "MARK")
_SAYING_A_UNIT_LEFT = ("CL", "FREE", "CLOSE", "MERGE", "D!", "STOP!", "SWAP", "ANSWER")


class Broken(AssertionError):
    """The product broke one of the board's rules."""


def require(holds, rule, complaint):
    if not holds:
        raise Broken(f"Rule {rule}: {complaint}")


def check_screen(code, view, knowledge):
    entries = knowledge.effective
    try:
        for call in view.board.values():
            _danger_alerts(call, view, entries)
            _stack_prompts(call, view)
        for call_id in dict.fromkeys(e.call for e in knowledge.in_force if e.verb in _OPENING):
            _left_by_a_decision(call_id, view, entries)
        _nothing_invented(view, knowledge.in_force)
        _entries_remain(view, entries)
        for name in UNITS:
            _where_it_said(name, view, entries)
            _placed_as_it_said(name, view, entries, knowledge.in_force)
    except Broken as broken:
        raise Broken(f"{broken}, at {code}") from None


def check_command(entry, knowledge, named):
    """Checks the rules that can be judged only by what one command did."""
    others = [other for other in knowledge.effective if other.who != entry.who]
    if entry.verb == "STRIKE":
        struck = [entry.after.lines[key].text for key in entry.struck]
        for other in others:
            is_quoted = other.verb == "NOTE" and any(other.text in text for text in struck)
            require(not (other.lines & entry.struck or is_quoted), 5, f"{entry} struck {other}")
    if entry.verb in ("NOTE", "PERSON", "MARK") and named:
        calls = {trip.call.id for trip in entry.before.units[named[0]].trips}
        require(len(calls) < 2, 6, f"{entry} chose one of {named[0]}'s calls")
        require(calls <= {entry.call}, 6, f"{entry} went to a call that {named[0]} is not on")
    if entry.verb == "REOPEN":
        copies = {key for e in knowledge.effective if e.verb == "MERGE" for key in e.lines}
        require(entry.struck <= copies, 5, f"{entry} struck more than a merge had copied")
    if entry.verb == "SWAP":
        require(entry.before.board.keys() == entry.after.board.keys(), 3, f"{entry} closed a call")
    if entry.verb == "MERGE":
        _survivor_has_it_all(entry)
    if entry.verb == "UNDO":
        for call_id in entry.before.board.keys() - entry.after.board.keys():
            since = [e for e in others if _adds_to(e, call_id) and entry.target in e.knew]
            require(not since, 5, f"{entry} closed a call that holds {since}")
    if entry.verb == "EMER" and entry.unit and entry.call not in entry.before.board:
        _help_goes_to_the_unit(entry, knowledge.effective)


def _danger_alerts(call, view, entries):
    """Checks rule 1: each unit knows what its dispatch knew, or the newest ACK since."""
    kinds = {alert.kind for alert in view.alerts if call.id in (one.id for one in alert.calls)}
    if call.card.priority == 1 and call.status == "pending":
        require(kinds, 1, f"{call.number} waits at priority 1 with no alert")
    if "call-changed" in kinds:
        return
    own = [entry for entry in entries if entry.call == call.id]
    struck = {key for entry in entries for key in entry.struck}
    dangers = [e for e in own if e.verb in _NOTING and DANGER_WORDS in e.text]
    for trip in (trip for trip in call.open_assignments if trip.step):
        for sent in (entry for entry in own if trip.id in entry.lines):
            tellings = newest([sent, *(e for e in own if e.verb == "ACK" and sent in e.knew)])
            told = [Facts.of(_call_as_told(entry)) for entry in tellings]
            for name, value in Facts.of(call)._asdict().items():
                is_told = any(getattr(facts, name) == value for facts in told)
                require(is_told, 1, f"no alert that {trip.unit} has {name} {value!r} to face")
            for note in (note for note in dangers if not note.lines & struck):
                is_told = any(note in entry.knew for entry in tellings)
                require(is_told, 1, f"no alert that {trip.unit} has not heard {note.text!r}")


def _stack_prompts(call, view):
    """Checks rule 3: a call is not left waiting, unprompted, for a unit that has come free."""
    prompted = {
        name for alert in view.alerts if alert.kind == "stacked-call" for name in alert.units
    }
    for name in call.stacked:
        require(name in prompted or not view.units[name].is_free, 3, f"no prompt to send {name}")


def _call_as_told(entry):
    """Returns the call as its units heard it. One that a merge moves knows only the duplicate."""
    return entry.before.calls[entry.duplicate] if entry.duplicate else entry.after.calls[entry.call]


def _left_by_a_decision(call_id, view, entries):
    """Checks rule 3: a call leaves the board only by someone's decision."""
    require(call_id in view.calls, 3, "a call has vanished")
    if call_id in view.board:
        return
    number = view.calls[call_id].number
    decisions = [entry for entry in entries if _decides(entry, call_id)]
    require(decisions, 3, f"{number} is closed, and nobody decided that")
    for entry in entries:
        if _adds_to(entry, call_id) and _wants_it_open(entry, call_id):
            is_seen = any(entry in decision.knew for decision in decisions)
            require(is_seen, 3, f"{number} is closed by nobody who had seen {entry}")
    if all(decision.verb == "CL" for decision in decisions):
        sent = {UNITS[trip.unit] for trip in view.calls[call_id].assignments if not trip.pulled}
        sent |= {UNITS[decision.unit] for decision in decisions}
        lacking = NEEDS.get(view.calls[call_id].card.type, set()) - sent
        # A lesser call's type may be put right afterward.
        later = (e for e in entries if _adds_to(e, call_id) and e.knew >= set(decisions))
        is_excused = view.calls[call_id].card.priority != 1 and any(e.verb == "SET" for e in later)
        require(
            is_excused or not lacking,
            3,
            f"{number} closed when a unit cleared, and still needs {lacking}",
        )


def _survivor_has_it_all(merge):
    """Checks rule 3: the duplicate leaves the board, and nothing that it held or needed may."""
    was, survivor = merge.before.calls[merge.duplicate], merge.after.board.get(merge.call)
    require(survivor, 3, f"{merge} leaves neither call on the board")
    lost = [n.text for n in was.notes if not n.struck and not _has_note(survivor, n.text)]
    lost += [flag for flag in was.card.safety if flag not in survivor.card.safety]
    lost += [
        one.text for one in (*was.people, *was.vehicles) if not _has_involved(survivor, one.text)
    ]
    lost += ["its alarm level"] * (survivor.card.alarm_level < was.card.alarm_level)
    lost += ["its priority"] * (survivor.card.priority > was.card.priority)
    require(not lost, 3, f"{merge} loses {lost}")


def _has_involved(call, text):
    return any(one.text == text for one in (*call.people, *call.vehicles))


def _has_note(call, text):
    """Says whether the call has this note, or a copy, which says first where it came from."""
    return any(note.text.endswith(text.rpartition("): ")[2]) for note in call.notes)


def _decides(entry, call_id):
    if entry.verb == "ANSWER":
        return call_id in entry.calls and call_id not in entry.after.board
    if entry.verb == "UNDO":
        made = entry.target
        return call_id in made.calls and call_id not in made.before.board
    is_closing = entry.verb in ("CLOSE", "CAD!") or (entry.verb == "CL" and entry.text)
    return call_id == (entry.call if is_closing else entry.duplicate)


def _adds_to(entry, call_id):
    return entry.call == call_id and entry.verb in _ADDING


def _wants_it_open(entry, call_id):
    """Says whether an entry asks for the call to be open.

    Whoever adds to a call that they see closed is only filling in its record, unless they add a
    danger.
    """
    if call_id in entry.before.board or call_id not in entry.before.calls:
        return True
    was, now = (Facts.of(view.calls[call_id]) for view in (entry.before, entry.after))
    is_danger = (
        now.weapon > was.weapon or now.injury > was.injury or now.priority == 1 < was.priority
    )
    return entry.verb == "REOPEN" or is_danger


def _where_it_said(name, view, entries):
    """Checks rule 4: a unit is shown where it last said that it was."""
    unit, reports = view.units[name], reports_of(name, entries, view)
    if unit.status == "available":
        require(any(one.is_free for one in reports), 4, f"{name} is free and never said so")
        for report in reports:
            is_over = report.is_free or is_superseded(report, reports)
            require(is_over, 4, f"{name} is free after {report.entry}")
    if unit.is_free:
        unbusy = [one for one in reports if one.entry.verb != "BUSY"]
        for report in (one for one in reports if one.entry.verb == "BUSY"):
            is_over = report.entry.is_history or is_superseded(report, unbusy)
            require(is_over, 4, f"{name} is free for any call after {report.entry}")
    answers = [e for e in entries if e.conflict and name in e.conflict.units]
    latest = newest([*(report.entry for report in reports), *answers])
    for report in reports:
        if latest == [report.entry] and report.call:
            steps = [trip.assignment.step for trip in unit.trips if trip.call.id == report.call]
            # Sending a unit to the call that it is on need not set it back a step.
            is_step = report.entry.verb in STEPS.keys() - {"D", "D!"}
            is_there = STEPS[report.entry.verb] in steps if is_step else steps
            require(is_there, 4, f"{name} is {unit.status}, or elsewhere, after {report.entry}")


def _placed_as_it_said(name, view, entries, ever):
    """Checks rules 4 and 7: a unit's location is the last that it gave, and never made up."""
    seen = view.units[name].whereabouts
    places = [e.last_part for e in ever if e.text and e.unit in ("", name)]
    is_entered = not seen or not seen.is_own_words or any(p in seen.text for p in places)
    require(is_entered, 7, f"nobody said that {name} is {seen and seen.words}")
    bearing = [e for e in entries if e.unit == name or not (e.unit or e.verb in (*_NOTING, "NEW"))]
    last, *others = newest(bearing) or [None]
    is_plain = last and not (others or last.is_late) and len(view.units[name].trips) < 2
    if is_plain and last.verb in ("AT", "STAGE") and last.unit == name:
        require(seen and seen.text == last.text, 4, f"{name} is not where it said in {last}")


def _help_goes_to_the_unit(entry, entries):
    """Checks rule 4: a unit that has left with a patient or a prisoner is not at the scene."""
    trips = entry.before.units[entry.unit].trips
    if len(trips) == 1 and entry.call:
        scene, where = trips[0].call, entry.after.calls[entry.call].card.location
        reports = [
            r.entry for r in reports_of(entry.unit, entries, entry.before) if r.call == scene.id
        ]
        since = [e for e in reports if any(trips[0].assignment.id in s.lines for s in (e, *e.knew))]
        verbs = [e.verb for e in since if e is since[-1] or e in since[-1].knew]
        last_move = next((verb for verb in reversed(verbs) if verb in ("TR", "ER")), "")
        if len(newest(since)) == 1 and last_move == "TR" and verbs[-1] in ("TR", "AR"):
            require(where != scene.card.location, 4, f"help goes where {entry.unit} has left")


def _entries_remain(view, entries):
    """Checks rule 5: only its own author's UNDO or STRIKE ends an entry."""
    lines, struck = view.lines, {key for entry in entries for key in entry.struck}
    for entry in (entry for entry in entries if entry.verb != "UNDO"):
        gone = [key for key in entry.lines - struck if key in lines and lines[key].withdrawn]
        require(not gone, 5, f"{entry} has been taken back by someone else")
        call = view.calls.get(entry.call)
        if entry.verb == "NOTE":
            require(any(n.said == entry.text for n in call.notes), 5, f"{entry} is missing")
        if entry.verb in ("PERSON", "VEHICLE") and not entry.lines & struck:
            require(_has_involved(call, entry.last_part), 5, f"{entry} is missing")
        if entry.verb in ("ALARM", "COMMAND") and not entry.lines & struck:
            _incident_field_remains(entry, call, entries)
        if entry.verb == "SET" and entry.text.startswith("safety=") and not entry.lines & struck:
            require(getattr(call.card, entry.text[7:]), 5, f"{entry}'s {entry.text} is missing")
        if entry.verb in STEPS and not entry.is_late and not entry.lines & struck:
            trips = [trip for trip in call.assignments if trip.unit == entry.unit]
            require(trips, 5, f"{entry} is on no trip")
        if entry.verb == "LOC" and newest(_locating(entries, entry.call)) == [entry]:
            require(call.card.location == entry.text, 5, f"{entry}'s location is gone")


def _incident_field_remains(entry, call, entries):
    """Of alarm levels given apart the higher shows. Command changes only by a later entry."""
    rivals = newest([e for e in entries if call.id in e.calls and e.verb in (entry.verb, "ANSWER")])
    if entry in rivals and all(rival.verb == "ALARM" for rival in rivals):
        require(call.card.alarm_level >= entry.level, 5, f"{entry}'s level is gone")
    elif rivals == [entry]:
        require(call.card.command == entry.text, 5, f"{entry}'s commander is gone")


def _locating(entries, call_id):
    return [
        e
        for e in entries
        if (call_id in e.calls and e.verb in ("LOC", "EMER", "ANSWER")) or e.verb == "AT"
    ]


def _nothing_invented(view, entries):
    """Checks rule 7: each time is one that somebody gave for that very thing."""

    def given(at, verbs, unit=""):
        fitting = (e for e in entries if e.verb in verbs and (not unit or e.unit in ("", unit)))
        return at is None or any(entry.at == at for entry in fitting)

    require(view.units.keys() == UNITS.keys(), 7, f"the units are {list(view.units)}")
    for name, unit in view.units.items():
        verbs = (*DUTY, *STEPS, *_SAYING_A_UNIT_LEFT)
        require(given(unit.known_since, verbs, name), 7, f"nobody gave the time of {name}'s status")
    for call in view.calls.values():
        opening = next((e for e in entries if e.call == call.id and e.verb in _OPENING), None)
        require(opening, 7, f"{call.number} is from no position whose entries count")
        is_theirs = (call.taken_by, call.received_at) == (opening.operator, opening.at)
        require(is_theirs, 7, f"{call.number} has a taker or a time that nobody entered")
        places = [e.last_part for e in entries if e.verb in (*_OPENING, "LOC", "TR") and e.text]
        is_entered = any(place in call.card.location for place in places)
        require(is_entered or opening.verb == "EMER", 7, f"nobody entered {call.card.location}")
        is_timed = given(call.closed_at, ("CLOSE", "CL", "MERGE", "UNDO", "ANSWER"))
        require(is_timed, 7, f"nobody gave the time that {call.number} closed")
        for trip in call.assignments:
            for step, at in trip.all_times.items():
                require(
                    given(at, _giving(step), trip.unit), 7, f"nobody gave {trip.unit}'s {step} time"
                )


def _giving(step):
    """Lists the verbs that give a step its time. Staging is no time en route."""
    if step in PHASES:
        return [PHASES[step]]
    verbs = [verb for verb in STEPS if STEPS[verb] == step and verb not in ("STAGE", "PT")]
    if step == "dispatched":
        verbs += ("STOP", "STOP!", "SELF", "SWAP", "MERGE")
    return verbs or _SAYING_A_UNIT_LEFT
