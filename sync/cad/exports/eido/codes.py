"""Our types, dispositions and kinds of unit in NENA's common codes, and who we are in an EIDO.

Of NENA's registries, only the codes that an agency chooses from are here.
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import RosterUnit, list_code
from cadfallback.agency.people import Role
from cadfallback.agency.profiles import Codes, ExportSettings, export_settings
from cadfallback.dispatch.model.assignment import Phase, Step
from cadfallback.dispatch.model.call import Call
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.log.hashing import digest
from sync.cad.exports.eido import guesses
from sync.cad.exports.profiles import our_codes

_BUILT_IN_TYPES: Final = {
    "ANIMAL ATTACK": "BITE",
    "CRASH": "MVA",
    "CRIME NOW": "INVEST",
    "DEATH": "DEATH",
    "MESSAGE": "CITASST",
    "OTHER": "NCRNONE",
    "TRAFFIC": "THAZ",
    "TRANSPORT": "ASSIST",
    "UNKNOWN TROUBLE": "TROUBLE",
}
_NO_TYPE_FITS: Final = "NCRNONE"
_UNITS_ARRIVED, _NONE_ARRIVED = "18", "13"
_USUAL_RESOURCES: Final = {"police": "PatrolUnit", "ems": "GroundBLSAmbulance"}
_ANY_RESOURCE: Final = "MobileSupportVehicle"
_DOMAIN: Final = re.compile(r"(?=.{,200}$)(?:[a-z0-9](?:[a-z0-9-]{,61}[a-z0-9])?\.)+[a-z]{2,63}")

_INCIDENT_TYPES: Final = """
911H 911OPN ABDOM ABDUCTF ABDUCTNF ABUSE ACCIND ACTSHOOT ADMIN AIR AIRINC ALIEN ALLERGIC ALMA ALMB
ALMH ALMR ALRBA ALRBOX ALRBS ALRCO ALRCO2 ALRDEFIB ALRF ALRGAS ALRHEAT ALRKPAD ALRMED ALRNGAS
ALRPANA ALRPANS ALRPROPN ALRPULL ALRROBA ALRROBS ALRU ALRVEH ALRWTR ALS ANIMAL ASSAULT ASSIST ATL
BACK BARICADE BIO BITE BLDCLPSE BLEEDING BLS BOMB BRGCLPSE BURGLARY BURN CARDIAC CARJACK CDX
CHEMICAL CHESPAIN CHOKE CITASST CIVDIS CIVIL CNTRFT COURT CRIMPS CRIMTRAF CRWD CU1 CU2 CU3 CURFEW
CUST DEATH DEATHNTF DIABETIC DISORD DISVEH DMPX DROWN DRUGPAR DRUGS DUI DVA DVNA EDP ELEC ELECHZD
ELUDING ENTRAP ESCAPE EXPLOS EXPOSURE EXTORT EYE FAIRC FALL FAM FAPT FARSON FAS FASX FBRUSH FELEC
FFUEL FIGHT FIREWRKS FMARINE FORCENTR FOTHER FRAUD FREPORT FSMOKE FSTRU FTRAILER FTRAIN FTRASH
FTRUCK FUNK FVEH GASLEAK GASLEAKI GASLEAKO HARR HATE HAZ HAZMAT HEADACHE HEMRG HLP1 HLP2 HOLD
HOMICIDE HOSTAGE IMP INDECENT INFO INTERNET INTOX INVEST JUV LARCENY LIQUOR MAJORINC MAYDAY MCI
MISBOATR MISCON MNTL MTLV MVA MVAHR MVAINJY MVAUNK MVCP NCIC NCRASLTWF NCRCPRF NCRELEV NCRFACTR
NCRMUAIDF NCRNDE NCRNONE NCRTASKFORCE NCRTESTF NCRTRANS NEGLECT NOISE NONEMERG OD ODOR OPEN ORDERV
PANDEMIC PARKING PERFND PERMISS PERSUSP PERUNCON PERWANT PHANDLE PREG PROPFND PROPLOST PROPSTLN
PROW PUBWKS PURSUIT RADIAT RECKDRV REPO RESCUE RESIST RESP RESPARR ROBBERY RUNAWAY SAR SCH SCRM
SEIZURE SEXOFFNS SHOOT SHOPLIFT SICK SLMP SMOKING SOL STABBING STDBY STKX STROKE SUBJSTP SUICIDE
SUICTHRT SUSP TERROR THAZ THREATS TOW TRAIN TRAINDRL TRANSFER TRAUMA TRAUMAP TRESPASS TROUBLE
TRUANT TSTOP VAG VANDAL VEHABND VEHASST VEHLOCK VEHREC VEHSTLN VEHSUSP VICE WARRANT WATER WEAPON
WELFARE WILDLIFE WIRES XTRICATE
"""
_RESOURCE_TYPES: Final = """
ATV AirAmbulanceFixedWing AirAmbulanceRotaryWing AirCompressor AirConditioner-Heater AirSearchTeam
AirborneCommunicationRelayTeamFixed AirborneTransportTeamFixedWing AssaultHomicideUnit BikeTeam
BombSquad BrushFireEngineType3 BrushFireEngineType4 BrushFireEngineType5 BrushFireEngineType6
BrushFireEngineType7 Bus CanineSearchandRescue CaveSearchandRescue CivilServiceOfficer CoastGuard
CollapseSearchandRescue CommSupportTeam CommandLevel1 CommandLevel2 CommandLevel3 CommandLevel4
CommunityPolicingUnit Crane CrisisInterventionUnit CrowdControlTeam DeWateringWaterPump
DetoxTransport DisasterCollapsedStructureCanineTech DiveTeam DumpTruck ElectronicBoard FireBoat
FireFoamTender FireHelicopter FireTruckLadder FireWaterTender FixedWingAircraft FoamTank
ForensicEvidence FuelTender GangEnforcement GroundALSAmbulance GroundBLSAmbulance HazMatTeam
HeavyRescue HotShotTeam IncidentManagementTeam Investigator LargeAnimalRescueTeam
LargeAnimalShelteringTeam LargeAnimalTransportTeam LawEnforcementCommandUnit LightRescue
MaintenanceandRepairTeam MedicalTransportVehicle MobileCommunicationCenter MobileSupportVehicle
MountainSearchandRescueTeam MountedPatrol ParkRanger ParkingEnforcement PatrolUnit PlowTruck
RapidResponseSpecialist ResponderCrewTransport RoadSweeper RotaryWingAircraft SWAT SafetyOfficer
SchoolOfficer SmallAnimalRescueTeam SmallAnimalShelteringTeam SmallAnimalTransportTeam SnowBlower
SnowCat StrikeTeam StructureFireEngineType1 StructureFireEngineType2 SwiftwaterRescueTeam TowTruck
TrafficUnit TransitOfficer TugBoat UnmannedAerialVehicle VehicularCrimesTeam Veterinarian
VictimAdvocate WasteWaterPump WaterRescueTeam WaterTruck WheelDozer WheelLoader WheelLoaderBackhoe
WheelLoaderSkidSteer WildlandTaskForce WoodChipper
"""

INCIDENT_TYPES: Final = tuple(_INCIDENT_TYPES.split())
RESOURCE_TYPES: Final = tuple(_RESOURCE_TYPES.split())
DISPOSITIONS: Final = tuple(f"{number:02}" for number in range(1, 46))


class CodeRegistry(NamedTuple):
    title: str
    registry: tuple[str, ...]
    rules: str
    built_in: Mapping[str, str] = {}
    """The codes for those entries of our own lists that mean other than their words suggest."""

    def suggested(self, code: str, description: str = "") -> str:
        """Returns the common code for one of ours, or blank where nothing fits."""
        code = list_code(code)
        by_words = (guesses.guess(self.rules, text) for text in (code, f"{code} {description}"))
        return self.built_in.get(code) or next(filter(None, by_words), "")


CODE_TABLES: Final = {
    "common_types": CodeRegistry("Call types", INCIDENT_TYPES, guesses.TYPE_RULES, _BUILT_IN_TYPES),
    "common_dispositions": CodeRegistry(
        "Dispositions", DISPOSITIONS, guesses.DISPOSITION_RULES, {"CANCELED": "32"}
    ),
    "common_resources": CodeRegistry("Kinds of unit", RESOURCE_TYPES, guesses.RESOURCE_RULES),
}


class CommonCodes:
    """Gives the agency's choice of code, or else what the words suggest, or else the vaguest."""

    def __init__(self, agency: Agency) -> None:
        settings = export_settings(agency)
        self._chosen: dict[str, dict[str, str]] = {
            name: dict(getattr(settings, name)) for name in CODE_TABLES
        }
        self._find = lru_cache(maxsize=4096)(self._look_up)

    def of_type(self, call: Call) -> str:
        card = call.card
        return self._find("common_types", card.type, card.type_description) or _NO_TYPE_FITS

    def of_disposition(self, call: Call, disposition: str, description: str) -> str:
        if code := self._find("common_dispositions", disposition, description):
            return code
        arrived = any(
            Step.ON_SCENE in trip.times or Phase.WITH_PATIENT in trip.phase_times
            for trip in call.assignments
        )
        return _UNITS_ARRIVED if arrived else _NONE_ARRIVED

    def of_unit(self, unit: RosterUnit) -> str:
        usual = _USUAL_RESOURCES.get(unit.discipline, _ANY_RESOURCE)
        return self._find("common_resources", unit.kind) or usual

    def _look_up(self, name: str, code: str, description: str = "") -> str:
        table, chosen = CODE_TABLES[name], self._chosen[name].get(list_code(code), "")
        return chosen if chosen in table.registry else table.suggested(code, description)


def default_domain(agency: Agency) -> str:
    """Returns a domain that is the same at every position, is this agency's, and never resolves."""
    return f"a{digest(agency.log.identity.founder).hex()[:12]}.cadfallback.invalid"


def domain_of(agency: Agency) -> str:
    domain = export_settings(agency).domain
    return domain if _DOMAIN.fullmatch(domain) else default_domain(agency)


def save_eido_settings(agency: Agency, settings: ExportSettings) -> None:
    agency.require(Role.ADMINISTRATOR, "change the EIDO settings")
    domain = settings.domain.strip().lower()
    country, state = settings.country.strip().upper(), settings.state.strip().upper()
    if domain and not _DOMAIN.fullmatch(domain):
        raise Refused(
            "bad-domain", f"“{domain[:40]}” is not a domain name. Type one such as 911.example.gov."
        )
    if not re.fullmatch("[A-Z]{2}", country) or not re.fullmatch("([A-Z]{2})?", state):
        raise Refused(
            "bad-country-or-state",
            "The country and the state each take two letters, such as US and IL.",
        )
    tables = {name: _checked(table, getattr(settings, name)) for name, table in CODE_TABLES.items()}
    checked = replace(settings, domain=domain, country=country, state=state, **tables)
    agency.save(checked, ["domain", "country", "state", *tables])


def _checked(table: CodeRegistry, codes: Codes) -> Codes:
    known = {value.upper(): value for value in table.registry}
    chosen = {}
    for ours, theirs in codes:
        if theirs := theirs.strip():
            if (value := known.get(theirs.upper().zfill(2 * theirs.isdecimal()))) is None:
                raise Refused(
                    "not-in-registry",
                    f"“{theirs[:40]}”, given for {ours[:40]}, is not in NENA's registry. "
                    "Choose a code from the list, or leave it blank.",
                )
            chosen[list_code(checked_text("code", ours))] = value
    return tuple(sorted(chosen.items()))


def suggestions(agency: Agency, name: str) -> dict[str, tuple[str, str]]:
    """Returns, for each code on our list, its description and its default common code."""
    table = CODE_TABLES[name]
    if name == "common_resources":
        kinds = {list_code(unit.kind) for unit in agency.roster(drill=True).values()}
        ours = dict.fromkeys(sorted(kinds - {""}), "")
    else:
        ours = our_codes(agency, name.removeprefix("common_"))
    return {code: (text, table.suggested(code, text)) for code, text in ours.items()}
