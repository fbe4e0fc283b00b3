"""The common code that the words of a type, a disposition or a kind of unit suggest.

Each rule is a code and a pattern, and the first that fits is taken. A pattern starts at the start
of a word. `&` joins two that must both be found.
"""

import re
from functools import lru_cache
from typing import Final

TYPE_RULES: Final = r"""
911H hang ?up|abandoned (911|call)
911OPN open line
HLP1 officer (needs )?help|officer down
ACTSHOOT active shoot
BOMB bomb
HOSTAGE hostage
ABDUCTNF kidnap|abduct
PURSUIT pursuit
ABUSE (child|elder) abuse
ALRCO carbon monoxide|co\b & alarm|detector|monoxide
ALRMED medical & alarm
ALRF fire|smoke & alarm
ALMH panic|duress|hold.?up|robbery & alarm
ROBBERY robbery|hold.?up
ALRBA burglar & alarm & audible
ALRU alarm
FVEH vehicle|car\b|auto & fire\b
FSTRU structure|building|house|dwelling|residential|commercial|apartment & fire\b
FBRUSH brush|grass|wildland|vegetation|woods & fire\b
FTRASH trash|rubbish|dumpster & fire\b
FOTHER outside|outdoor & fire\b
FIREWRKS firework
FARSON arson
FSMOKE smoke
EXPLOS explosion
GASLEAK gas\b & leak|odor|smell
HAZMAT haz.?mat|hazardous (mat|subst|waste)|spill
ODOR odor
WIRES wires?\b
ELECHZD electrical
NCRELEV elevator|escalator
XTRICATE extricat|confined space
BLDCLPSE building|structure & collapse
DROWN drown
WATER water & rescue
RESCUE rescue|trapped
MCI mass casualty|mci\b
AIR aircraft|(air)?plane\b
MVAHR hit (and|&|n) run
MVA crash|collision|mv[ac]\b|(vehicle|traffic|auto|injury) accident & no(body|n)?.?(inj|hurt)|damage
MVAINJY crash|collision|mv[ac]\b|(vehicle|traffic|auto|injury) accident & injur
MVAUNK crash|collision|mv[ac]\b|(vehicle|traffic|auto|injury) accident
WEAPON weapon|shots|gun\b
SHOOT shoot|shot\b|gunshot
STABBING stabb
HOMICIDE homicide|murder
DVA domestic & viol|assault|batter
FAM domestic|family
SEXOFFNS rape\b|sex
ASSAULT assault|battery
FIGHT fight
BURGLARY burglar|break.?in
CARJACK carjack
VEHSTLN stolen|theft & vehicle|auto\b|car\b & ^(?!.*from)
SHOPLIFT shoplift
FRAUD fraud|forgery|identity
LARCENY larceny|theft
VANDAL vandal|graffiti|mischief
HARR harass
THREATS threat & ^(?!.*(suicid|life))
TRESPASS trespass|loiter
PROW prowler
NOISE noise
DISORD disturb|disorderly
PERMISS missing
PROPFND found & property
PROPLOST lost & property
WELFARE welfare|well.?being
SUSP suspicious
DUI dui\b|dwi\b|drunk driv
RECKDRV reckless
TSTOP traffic stop
PARKING parking
DISVEH disabled vehicle
THAZ road & hazard|block|obstruct
BITE bite
ANIMAL animal|dog\b
SUICTHRT suicid
EDP mental|psych
OD overdose|poison
DRUGS drug|narcotic
NCRCPRF cardiac arrest|cpr\b
CARDIAC cardiac|heart|chest pain
RESP breath|respirat
CHOKE chok
STROKE stroke|cva\b
PERUNCON unconscious|unresponsive|faint|syncop
SEIZURE seizure|convuls
DIABETIC diabet
ALLERGIC allerg
ABDOM abdom
PREG pregnan|childbirth|maternity
HEMRG hemorrhag|bleed
BURN burns?\b & victim|injur|scald
FALL fall\b|falls\b
TRAUMA trauma|injury
SICK medical|sick|illness|ems\b
FUNK fire\b
CITASST citizen assist|public (assist|service)|service call|lift assist
ASSIST assist|mutual aid
PUBWKS utility|public works|sewer
INFO information|prosecut
"""

DISPOSITION_RULES: Final = r"""
22 duplicate
10 entered in error
42 refus|declin|against medical|ama\b
32 cancel & before|prior
10 cancel|disregard
17 false
14 goa\b|utl\b|gone on|unable to locate
39 dead|deceased|doa\b|medical examiner|coroner
41 (no|not|without) transport
45 transport
03 arrest & ^(?!.*\bno arrest)
04 cit(ation|ed)|ticket|warning & ^(?!.*\bno cit)
02 no report|unfounded|no merit|advised
01 report
23 extinguish|fire (put )?out
15 refer|transfer|turned over
18 handled
13 handed back
"""

RESOURCE_RULES: Final = r"""
TowTruck tow\b|wrecker
FireBoat boat
RotaryWingAircraft helicopter
HazMatTeam haz.?mat
BrushFireEngineType6 brush|wildland
FireWaterTender tanker|tender
StructureFireEngineType1 engine|pumper
FireTruckLadder ladder|truck|tower|quint|aerial
GroundALSAmbulance (para)?medic\b|als\b
GroundBLSAmbulance ambulance|bls\b
CommandLevel1 chief|battalion|captain|command|supervisor
HeavyRescue heavy|rescue squad
LightRescue rescue
Investigator investigat|detective
SWAT swat
TrafficUnit traffic|motor
PatrolUnit patrol|police|deputy|sheriff|cruiser|trooper|k.?9
"""


@lru_cache(maxsize=2048)
def guess(rules: str, text: str) -> str:
    """Returns the code of the first rule that fits the text, or blank if none does."""
    words = " ".join(text.lower().replace("_", " ").split())
    fitting = (code for code, parts in _read(rules) if all(part.search(words) for part in parts))
    return next(fitting, "")


@lru_cache
def _read(rules: str) -> list[tuple[str, list[re.Pattern[str]]]]:
    lines = (line.split(" ", 1) for line in rules.strip().splitlines())
    return [(code, [re.compile(rf"\b(?:{p})") for p in rule.split(" & ")]) for code, rule in lines]
