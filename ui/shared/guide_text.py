"""The guide's words, for F1 and for the go-kit."""

from typing import Final

from cadfallback.dispatch.declarations.verb import Verb

STEPS: Final = (
    ("1", "Take the call. F2, then where or what, or both. Enter moves to the next field."),
    ("2", "Send it with Ctrl+Enter. Keep typing and send again to add to it. F2 for the next."),
    ("3", "Dispatch. F5 sends the units proposed under the call. Or drag any unit onto the call."),
    ("4", "Follow the unit. Click it for en route, on scene and clear."),
    ("5", "Close. Clear the last unit with a disposition. A call that needs more stays."),
    ("▲", "A call has changed? Tell its units, then F9 and Enter. P? needs a priority: F9."),
    ("▲", "Reached no dispatcher? Pass the call by voice or print it, then F9."),
    ("!", "A mistake? Undo, or Correct under the call. The original stays on record."),
)
KEYS: Final = (
    ("F1", "This page, and back"),
    ("F2", "New card. Others wait; Ctrl+Tab turns to them"),
    ("F3", "Command line. Tab completes, Down picks, Up recalls, Esc returns"),
    ("F4", "Pending calls, then active. Enter opens the menu"),
    ("F5", "Dispatch the recommended units. With Shift, type your own"),
    ("F6", "Units. Type a name; Enter opens the menu"),
    ("F7", "Roll call of unknown units. With Shift, the selected call's PAR"),
    ("F8", "Enter a call that CAD was working when it failed"),
    ("F9", "Handle what the strip at the top says. With Shift, all alerts"),
    ("F10", "Conflicts between positions. Enter offers the choices"),
    ("F11", "The map, and back. Arrows pan, + − zoom, Enter drops a pin"),
    ("F12", "Officer emergency, at every position"),
    ("Ctrl+D", "The side desks, and back"),
    ("Ctrl+L", "Plans: checklists, whom to call, drills; and back"),
    ("Ctrl+R", "In a drill: this card is a real call"),
    ("Ctrl+G", "In a drill: answer a scripted caller"),
    ("Ctrl+B", "Hand the calls back to CAD"),
    ("Ctrl+F", "Search all calls; export them"),
    ("Ctrl+T", "Next layout: both jobs, radio, call-taking. With Shift, the Layout menu"),
    ("Ctrl+O", "Move the panel that you are in to its own window, and back"),
    ("Ctrl+Shift+W", "The wall display for an emergency operations center"),
    ("Ctrl+P", "Print the selected call"),
    ("Ctrl+Shift+P", "Print all open calls and units, to evacuate"),
    ("Ctrl+Shift+L", "Lock the screen. It keeps syncing and sounding alerts"),
    ("Ctrl+Shift+O", "Change operator. Cards and the command line stay as typed"),
    ("Ctrl+Enter", "Send the card, or what has been added to it"),
    ("Ctrl+Shift+Enter", "Send the card, and dispatch the units that it shows"),
    ("Alt+Enter", "Send the card or the NEW command, then type its units"),
    ("Ctrl+W", "Discard what is not sent on the card"),
    ("Alt+1 2 3", "On the card: priority"),
    ("Alt+I W N H", "In progress, weapon, injury, hazard"),
    ("Alt+P", "Mark the card as a partner center's call, and back"),
    ("Alt+J", "Add this caller to the open call shown under the card"),
    ("Ctrl+J", "Add this caller to the selected call, or to any"),
    ("Alt+S", "Add a suspect, patient or other person to the card's call"),
    ("Alt+V", "Add a vehicle to it"),
    ("Alt+M", "A sent card's new location is the same call's, and not a new call"),
)
NAMING: Final = (
    "A call is the end of its number (14 or B-14), or LAST.\nFor something that happened earlier, "
    "start with its time: @14:05 AR P11"
)
SHORT_WAYS: Final = (
    ("NOTE P11; door open", "A unit stands for its call. D P11 P12 sends P12 as backup"),
    ("52 NOTE; door open", "The unit can come first. A call sign that is a number must"),
    ("14, or P11", "A call or a unit alone shows it, and a unit's history"),
    ("AR E21 working fire", "The semicolon can be left out. If that is unclear, it asks"),
    ("ON ALL", "Every unit whose status is unknown is assumed available"),
    ("ON E* or E1-E10", "A pattern for many units. Also STATION 5, ENGINES or ALL FIRE"),
    ("CL ALL ON 14; GOA", "A pattern on one call. ALL EXCEPT E5 leaves a unit out"),
)


def usage(verb: Verb) -> str:
    return f"{verb.name} {verb.usage.replace('[; name=..][; phone=..]', '')}"
