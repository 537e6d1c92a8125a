"""Which column of a flight list is which."""

from rogena_sim.formats.tables.cells import name_key
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.formats.tables.columns import Form
from rogena_sim.formats.tables.time_columns import ZONE_COLUMN
from rogena_sim.importing.readers import layouts
from rogena_sim.importing.readers.layouts import TrackOptions

TAKE_OFF = "atot take_off_time take_off wheels_off firstseen atd etot"
OFF_BLOCK = "actual_off_block_time aobt off_block_time off_block dep_time actual_departure departure_time"
SCHEDULED = """filed_off_block_time eobt sobt std scheduled_departure sched_dep_time crs_dep_time
    scheduled_departure_time"""
# The lists of the US Bureau of Transportation Statistics, and those made from them, have local times.
LOCAL = "wheels_off crs_dep_time sched_dep_time fl_date"
# For each role, the usual names, the preferred first. Roles that tracks have too are called as theirs are.
ROLES = {
    "origin": """origin adep origin_icao origin_airport departure_airport est_departure_airport dep_airport dep_icao
        origin_iata dep_iata orig dep from departure""",
    "destination": """destination ades destination_icao destination_airport arrival_airport est_arrival_airport
        arr_airport arr_icao destination_iata arr_iata dest arr to arrival""",
    "time": f"{TAKE_OFF} {OFF_BLOCK} {SCHEDULED} etd departure dep time time_utc timestamp datetime date_time",
    "scheduled_time": f"{SCHEDULED} {OFF_BLOCK}",
    "delay": "dep_delay departure_delay dep_delay_min delay_min delay_minutes delay",
    "date": "date flight_date fl_date departure_date dof eobd day day_of_month",
    "year": "year",
    "month": "month",
    "timezone": ZONE_COLUMN,
    "flight_id": "flight_id ectrl_id id",
    "callsign": "callsign arcid acid ident flight flight_number number op_carrier_fl_num fl_num",
    "airline": "carrier op_unique_carrier op_carrier unique_carrier airline",
    "aircraft_type": "typecode aircraft_type ac_type arctyp icao_type aircraft_type_icao equipment equip type aircraft",
    "aircraft": "icao24 registration reg tail_number tailnum tail_num tail aircraft",
    "altitude": "cruise_fl requested_fl rfl flight_level fl level cruise_level cruise_altitude cruise_ft altitude",
    "distance": "distance",
    "origin_latitude": "adep_latitude origin_latitude origin_lat",
    "origin_longitude": "adep_longitude origin_longitude origin_lon",
    "destination_latitude": "ades_latitude destination_latitude destination_lat",
    "destination_longitude": "ades_longitude destination_longitude destination_lon",
    "status": "status flight_status state",
    "cancelled": "cancelled canceled is_cancelled is_canceled",
    "diverted": "diverted is_diverted",
    "codeshare": "codeshare is_codeshare codeshared codeshare_status",
    "days": "days days_of_operation operating_days op_days days_of_week weekdays frequency",
    "count": "count flights number_of_flights n_flights",
}
FORM = Form("a flight list", ROLES, remarks="utc z local lt min minutes")
# Tracks and schedules may name their airports too.
_POSITIONS = f"{layouts.ROLES['latitude']} {layouts.ROLES['longitude']} position entry_fl"


def find_places(table: Table, options: TrackOptions) -> dict[str, int]:
    """No column serves two roles: `departure` is the origin, unless another column is, and then it is the time."""
    places = FORM.places(table, options.columns)
    if (
        "aircraft_type" not in places
        and (place := layouts.column_of_types(layouts.samples_of(table), places)) is not None
    ):
        places["aircraft_type"] = place
    return places


def is_flight_list(table: Table, options: TrackOptions) -> bool:
    """Whether the table has two airports and no positions."""
    stated = [name for role, name in options.columns.items() if role in _POSITIONS.split()]
    if not set(map(name_key, [*_POSITIONS.split(), *stated])).isdisjoint(map(layouts.FORM.bare_key, table.header)):
        return False
    return FORM.places(table, options.columns).keys() >= {"origin", "destination"}
