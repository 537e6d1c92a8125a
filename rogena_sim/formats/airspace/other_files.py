"""What a file that is no airspace seems to be, and what would work instead."""

import re

from rogena_sim.formats.airspace.reading import refusal
from rogena_sim.model.errors import InputError

_FORMATS = "Airspace is read from GeoJSON, OpenAir, NEST, shapefiles, GeoPackage, KML, TopoJSON and GeoParquet"
_CONVERT = "Ask for the same data as GeoJSON or OpenAir, or convert it to one of them"
_IMPORT = "'rogena-sim import' makes a schedule of it"
_DRAW = "Draw the areas over it in a GIS, and save them as GeoJSON"
# A pattern for the start of the file, what such a file is, and what to do. The first that fits counts.
_SIGNS = (
    (rb"\A\s*\Z", "an empty file", "Check the path, or fetch it again"),
    (rb"\Aversion https://git-lfs", "a Git LFS pointer, in place of the file", "Fetch the file with 'git lfs pull'"),
    (rb"\A%PDF", "a PDF", _DRAW),
    (rb"\A(\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*)", "a picture", _DRAW),
    (rb"\A(CDF[\1\2\5]|\x89HDF|GRIB)", "a weather file", "Give it with --wind"),
    (rb"\ASQLite format", "a database, but no GeoPackage", "Export its polygons as a GeoPackage or GeoJSON"),
    (rb"\A\xc2CUB", "SeeYou's binary airspace (CUB)", _CONVERT),
    (rb"(?i)<!doctype html|<html", "a web page", "Download the file itself: on GitHub, with the button 'Raw'"),
    (rb"(?i)<[^<>]*(aixm|ofmx)", "AIXM or OFMX", _CONVERT),
    (rb"<OPENAIP", "openAIP's old XML", "openAIP has the same data as GeoJSON and OpenAir, which are both read"),
    (rb"<gpx", "a GPX track", "Save its outline as a polygon in GeoJSON or KML"),
    (rb"\A\W*<", "XML, but no KML", _CONVERT),
    (rb"(?m)^(\[(INFO|ARTCC|AIRSPACE)\]|SECTORLINE:)", "a EuroScope sector file", _CONVERT),
    (rb"(?m)^TITLE=", "airspace in Tim Newport-Peace's format", _CONVERT),
    (rb'"(uomDimensions|horizontalProjection|zoneAuthority)"', "zones for drones (ED-269)", _CONVERT),
    (rb"(?i)entry.?(time|lat|x_nm)", "a schedule", "Give it as the first argument of 'rogena-sim run'"),
    (rb"(?i)capacity_per_h", "a table of declared capacities", "Give it with --declared"),
    (rb"(?i)from_deg", "a table of wind", "Give it with --wind"),
    (rb"\A\S+ \S+ \S+ \S+ \d{6} \d{6} ", "flights in SO6", _IMPORT),
    (rb"(?i)icao24|callsign|ECTRL ID|\"trace\"|timestamp", "recorded flights", _IMPORT),
    (rb"\A\s*\S+ \+ \S+ \d+ \d+", "NEST's list of sectors", "Name it as the .are file beside it, ending in .sls"),
    (rb"(?m)^(AN|DP) ", "OpenAir without a line that starts with 'AC'", "Begin each area with one, such as 'AC R'"),
    (rb"\A\W*[\[{]", "JSON without a GeoJSON geometry", _FORMATS),
    (
        rb"\A[^\n]*([,;\t][^\n,;\t]*){2}\n",
        "a table without outlines",
        "Give a column 'geometry' of well-known text, or a vertex a row under 'Airspace ID', 'Latitude', 'Longitude'",
    ),
)


def not_airspace(head: bytes) -> InputError:
    """The refusal of a file that starts with these bytes."""
    for pattern, seems_to_be, cure in _SIGNS:
        if re.search(pattern, head):
            return refusal(f"this seems to be {seems_to_be}, and cannot be read as airspace", cure)
    return refusal("this is in no known format of airspace", _FORMATS)
