"""Invented exports, with headers in the manner of other agencies and vendors."""

import pytest

from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from sync.cad.sources.fields import SOURCE_FIELDS

AT = "12/21/2026 14:05:09"

# Each line is a header, a value, and the field that should take it.
LAYOUTS = {
    "city police": f"""
        CAD Event Number | 2026000123456 | number
        Event Clearance Description | REPORT WRITTEN | disposition
        Call Type | 911 |
        Priority | 2 | priority
        Initial Call Type | NOISE |
        Final Call Type | DISTURBANCE | type
        Original Time Queued | {AT} | received
        Arrived Time | {AT} | arrived
        Precinct | WEST |
        Dispatch Address | 4XX PINE ST | location
    """,
    "city ambulance": f"""
        CAD_INCIDENT_ID | 263550001 | number
        INCIDENT_DATETIME | {AT} | received
        INITIAL_CALL_TYPE | SICK |
        INITIAL_SEVERITY_LEVEL_CODE | 6 |
        FINAL_CALL_TYPE | CARD | type
        FINAL_SEVERITY_LEVEL_CODE | 3 | priority
        FIRST_ASSIGNMENT_DATETIME | {AT} | dispatched
        VALID_DISPATCH_RSPNS_TIME_INDC | Y |
        DISPATCH_RESPONSE_SECONDS_QY | 45 |
        FIRST_ACTIVATION_DATETIME | {AT} | enroute
        FIRST_ON_SCENE_DATETIME | {AT} | arrived
        INCIDENT_RESPONSE_SECONDS_QY | 310 |
        FIRST_TO_HOSP_DATETIME | {AT} | transport
        FIRST_HOSP_ARRIVAL_DATETIME | {AT} |
        INCIDENT_CLOSE_DATETIME | {AT} | closed
        INCIDENT_DISPOSITION_CODE | 82 | disposition
        INCIDENT_DISPATCH_AREA | K4 |
    """,
    "terse police": f"""
        CAD_EVNT_ID | 99012345 | number
        CREATE_DATE | 12/21/2026 |
        INCIDENT_DATE | 12/21/2026 |
        INCIDENT_TIME | 14:05:09 |
        RADIO_CODE | 10H2 | type
        TYP_DESC | INVESTIGATE | type_description
        ADD_TS | {AT} | received
        DISP_TS | {AT} | dispatched
        ARRIVD_TS | {AT} | arrived
        CLOSNG_TS | {AT} | closed
    """,
    "county records system": f"""
        CFS # | 2026-00123 | number
        Create Date/Time | {AT} | received
        CallType | Alarm | type
        Common Name | First Bank |
        Location | 12 N MAIN ST | location
        Nearest Cross Streets | 1ST AVE / 2ND AVE | cross_street
        Caller Name | Ann Lee | caller_name
        Caller Phone | 555-0100 | caller_phone
        Call Source | 911 | came_in_on
        Unit Number | 214 | unit
        Unit Status | Available |
        DispatchDateTime | {AT} | dispatched
        EnrouteDateTime | {AT} | enroute
        ArriveDateTime | {AT} | arrived
        ClearDateTime | {AT} | cleared
        Narrative | Rear door | notes
        Comments | Keyholder called | notes
    """,
    "sheriff's log": """
        Call ID | C26-1 | number
        Nature | Theft | type
        When Reported | 14:05:09 12/21/26 | received
        Addr | 357 E 500 N | location
        Complainant | Ann Lee | caller_name
        How Received | T | came_in_on
        Responsible Officer | Kim |
        Agency | WCSO | discipline
        Disp | CLO | disposition
    """,
    "fire warehouse": f"""
        Master_Incident_Number | 26-0001 | number
        Response_Date | {AT} | received
        Problem | Fall | type
        Priority_Number | 1 | priority
        Address | 1 OAK AVE | location
        Apartment | 4 | apartment
        Radio_Name | M1 | unit
        Time_Assigned | {AT} | dispatched
        Time_Enroute | {AT} | enroute
        Time_ArrivedAtScene | {AT} | arrived
        Time_Depart_Scene | {AT} | transport
        Time_Arrive_Destination | {AT} |
        Time_Call_Cleared | {AT} | cleared
        Call_Disposition | Transported | disposition
    """,
    "volunteer spreadsheet": """
        Run # | 412 | number
        Date | 12/21/26 | received
        Time | 1405 | received
        Type | Brush fire | type
        Where | Mill Rd | location
        Units | E1 T2 | units
        Disp | 1406 | dispatched
        En Route | 1410 | enroute
        On Scene | 1418 | arrived
        In Service | 1502 | cleared
        Response Time | 0:12:00 |
    """,
    "lengths of time": f"""
        Received | {AT} | received
        Description | LOUD PARTY | type type_description
        Response Time | 00:07:12 |
        Dispatcher | 1410 |
        Units | 1 |
    """,
    "unknown headers": f"""
        Fecha | {AT} | received
        Lugar | 12 MAIN ST | location
        Clima | rain |
    """,
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_other_agencies_columns_are_found_unaided(tmp_path, name):
    lines = [line.split("|") for line in LAYOUTS[name].strip().splitlines()]
    headers, values, fields = ([cell.strip() for cell in part] for part in zip(*lines, strict=True))
    path = tmp_path / "calls.csv"
    path.write_text(f"{','.join(headers)}\n{','.join(values)}\n", encoding="utf-8")
    columns = map_columns(read_table(path, SOURCE_FIELDS), SOURCE_FIELDS)
    found = [
        " ".join(field for field, chosen in columns.columns.items() if header in chosen)
        for header in headers
    ]
    assert dict(zip(headers, found, strict=True)) == dict(zip(headers, fields, strict=True))
    assert columns.problems == ()
