"""Four fictional calls that between them have every fact of a large incident."""

from cadfallback.agency.entries import RosterUnit
from cadfallback.commands.interpreter import carry_out

ROSTER = (
    *(RosterUnit(f"P1{n}", discipline="police", kind="Patrol") for n in range(1, 5)),
    *(RosterUnit(f"E{n}", discipline="fire", kind="Engine", station=str(n)) for n in range(1, 6)),
    RosterUnit("L1", discipline="fire", kind="Ladder", station="1"),
    RosterUnit("B1", discipline="fire", kind="Battalion chief", station="1"),
    *(RosterUnit(f"M{n}", discipline="ems", kind="Medic") for n in (1, 2)),
)

FIRE = """NEW STRUCTURE FIRE; 88 Myth St; name=Ida Sample; phone=555-555-0110; note=Smoke upstairs
    D LAST E1 E2 L1 B1 | ER E1 E2 L1 B1 | AR E1; working fire, second floor | AR E2 L1 B1
    COMMAND LAST; B1; channel=Tac 3 | ALARM LAST 2 | D LAST E3 E4 | ER E3
    STAGE E3 E4; Quillon school lot | MARK LAST; water on the fire | AR E3 | PAR LAST"""

CRASH = """NEW CRASH INJURY; 3rd St / Fable Ave; name=Ana Example; phone=555-555-0101
    PERSON LAST; caller; Bo Example; phone=(555) 555-0102 | PERSON LAST; caller; Cy 555-555-0103
    PERSON LAST; caller; Di Example; phone=555-0104 | PERSON LAST; caller; Ed 555-555-0105
    VEHICLE LAST; red Sample sedan; plate=7XQ-114 | VEHICLE LAST; gray pickup; plate=ZZT909
    D LAST P11 E5 M1 M2 | ER P11 E5 M1 | AR P11 E5 M1 | PT M1 M2
    PERSON M1; patient; adult male, chest injury | PERSON M2; patient; girl, 9, broken arm
    TR M1; County General; mileage 48211 | TR M2; Mercy Children's | AR M1 M2
    REPNO P11; P26-4410 | REPNO E5; F26-0871 | REPNO M1; E26-2209
    CL E5; ASSISTED | CL M1 M2; TRANSPORTED | CL P11; REPORT"""

PURSUIT = """STOP P12; 5th St / Main St; 4ABC123 | NOTE P12; Driver took off northbound
    SET P12; type=PURSUIT | D P12 P13 | AT P12; Main St / 9th St | AT P12; Route 9 on-ramp
    VEHICLE P12; blue van; plate=4ABC123 | PERSON P12; suspect; driver, green jacket
    AR P13 | IC P12; one in custody | TR P12; County Jail"""

STACKED = "NEW NOISE; 12 Elm St; note=Party next door | STACK LAST P13"


def play(context, clock, *scripts):
    """Plays each script, with every unit on duty at first, and gives their calls as they end."""
    if not context.all_units():
        for unit in ROSTER:
            context.save(unit)
        carry_out(context, f"ON {' '.join(unit.key for unit in ROSTER)}")
    ids = []
    for script in scripts:
        for line in script.replace("\n", "|").split("|"):
            clock.advance(seconds=40)
            call = carry_out(context, line.strip()).call
        ids.append(call.id)
    return list(map(context.call, ids))
