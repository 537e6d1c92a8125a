"""The largest inputs that are accepted. Beyond them a command refuses at once; docs/files.md lists them."""

REGION_RADIUS_NM = 2500.0
FLIGHTS = 2_000_000
TRACK_POINTS = 50_000_000  # of one import
TABLE_ROWS = 200_000  # of any other table that users write
FILED_WAYPOINTS = 500
TIME_SPAN_DAYS = 3660
LOWEST_FL = -20.0
HIGHEST_FL = 600.0
SLOWEST_KT = 40.0
FASTEST_KT = 800.0
STEEPEST_FPM = 8000.0
POLYGON_VERTICES = 100_000
AREAS = 50_000
AIRSPACE_VERTICES = 5_000_000  # in one file
WIND_ROWS = 2_000_000
WIND_NODES = 60_000_000  # that are read, which take a gigabyte
WIND_PARTS = 200_000  # the fields of a GRIB file; the runs and members of a NetCDF file
UNPACKED_BYTES = 20 * 2**30  # track files, which are read in chunks
WHOLE_FILE_BYTES = 2**30  # files that are read in one piece, once unpacked
NEST_TABLE_BYTES = 2**25  # a .spc, .cfg or .cos file
SWEEP_CASES = 100_000
BADA_FILE_BYTES = 16 * 2**20
