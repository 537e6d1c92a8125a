"""What a file seems to be that a reader cannot use, and what would work instead."""

import re
from typing import NamedTuple

from rogena_sim.model.errors import Fault

HEAD_BYTES = 4096


class _Sign(NamedTuple):
    """A pattern in the start of a file, and what such a file is. Without a `cure`, the reader gives its own."""

    pattern: bytes
    seems_to_be: str
    cure: str = ""


_DECODE = "Decode them into a table of positions, and give that to 'rogena-sim import'"
_IMPORT = "'rogena-sim import' makes a schedule of it"
# Formats that no table is taken for. In both lists, the first sign that fits counts.
_FORMATS = (
    _Sign(rb"\Aversion https://git-lfs", "a Git LFS pointer", "Fetch the file itself with 'git lfs pull'"),
    _Sign(rb"\A%PDF", "a PDF"),
    _Sign(rb"\A(\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*)", "a picture"),
    _Sign(rb"\A(CDF[\1\2\5]|GRIB..\W)", "a weather file", "Give it with --wind"),
    _Sign(rb"\A\x89HDF", "a weather file, or other HDF5", "Give wind with --wind, and save a table as Parquet or CSV"),
    _Sign(rb"\A\x80[\x02-\x05]", "a Python pickle", "Load it yourself, and save it with to_parquet"),
    _Sign(rb"\A(ARROW1|FEA1)", "an Arrow (Feather) table", "Save it as Parquet or CSV"),
    _Sign(rb"\ASQLite format", "an SQLite database", "Export a table as CSV, or polygons as a GeoPackage or GeoJSON"),
    _Sign(rb"\A\x28\xb5\x2f\xfd", "packed with Zstandard", "Unpack it first"),
    _Sign(rb"\A\xc2CUB", "SeeYou's binary airspace (CUB)"),
    _Sign(rb"(?i)\A\W*<(!doctype html|html)", "a web page", "Download the file itself: on GitHub, with 'Raw'"),
    _Sign(rb"(?is)\A(?=\W*<).*<[^<>]*(aixm|ofmx)", "AIXM or OFMX"),
    _Sign(rb"(?s)\A(?=\W*<).*<OPENAIP", "openAIP's old XML", "openAIP has the same data as GeoJSON and OpenAir"),
    _Sign(rb"(?s)\A(?=\W*<).*<gpx", "GPX"),
    _Sign(rb"\A\W*<[?!a-zA-Z]", "XML of an unknown kind"),
    _Sign(rb'(?s)\A\W*\{.*"(FeatureCollection|Topology)"', "GeoJSON", "Airspace goes after --areas or --region"),
    _Sign(rb"\A(\x1a[123]|(\S+[ ,])?[*@][0-9A-Fa-f]{14,40};)", "raw Mode S messages", _DECODE),
    _Sign(rb"(?s)\A[\x15\x30\x3e][\x00-\x05].*\x00", "ASTERIX records", _DECODE),
    _Sign(rb"\AMSG,\d,", "BaseStation (SBS) messages", _DECODE),
    _Sign(rb"\A\$G[PN][A-Z]{3},", "NMEA sentences", _DECODE),
    _Sign(rb"\AA[A-Z0-9]{3}.*\s+HF[A-Z]{3}", "an IGC flight log"),
    _Sign(rb"\d\d:\d\d:\d\d\.\d\d ?>", "a BlueSky scenario", "Fly it in BlueSky, and import a log of the positions"),
)
# Words that tell what a file holds, once a reader has found nothing of its own in it.
_CONTENTS = (
    _Sign(rb"\A\s*\Z", "an empty file", "Check the path, or fetch it again"),
    _Sign(rb"(?m)^(\[(INFO|ARTCC|AIRSPACE)\]|SECTORLINE:)", "a EuroScope sector file"),
    _Sign(rb"(?m)^TITLE=", "airspace in Tim Newport-Peace's format"),
    _Sign(rb'"(uomDimensions|horizontalProjection|zoneAuthority)"', "zones for drones (ED-269)"),
    _Sign(rb"(?i)entry.?(time|lat|x_nm)", "a schedule", "Give it as the first argument of 'rogena-sim run'"),
    _Sign(rb"(?i)capacity_per_h", "a table of declared capacities", "Give it with --declared"),
    _Sign(rb"(?i)from_deg", "a table of wind", "Give it with --wind"),
    _Sign(rb"\A\S+ \S+ \S+ \S+ \d{6} \d{6} ", "flights in SO6", _IMPORT),
    _Sign(rb"(?i)icao24|callsign|ECTRL ID|\"trace\"|timestamp", "recorded flights", _IMPORT),
    _Sign(rb"\A\s*\S+ \+ \S+ \d+ \d+", "NEST's list of sectors", "Name it as the .are file beside it, ending in .sls"),
    _Sign(rb"(?m)^(AN|DP) ", "OpenAir without a line that starts with 'AC'", "Begin each area with one, as in 'AC R'"),
)


def strange_format(head: bytes, wanted: str, cure: str, file: str = "") -> Fault | None:
    """The fault of a file that begins as no table does. `wanted` is what it was given as, such as "tracks"."""
    return _first_fault(_FORMATS, head, wanted, cure, file)


def strange_file(head: bytes, wanted: str, cure: str, file: str = "") -> Fault | None:
    """The same for a file in which a reader has found nothing, and which may be meant for another reader."""
    return _first_fault((*_FORMATS, *_CONTENTS), head, wanted, cure, file)


def _first_fault(signs: tuple[_Sign, ...], head: bytes, wanted: str, cure: str, file: str) -> Fault | None:
    sign = next((sign for sign in signs if re.search(sign.pattern, head)), None)
    if sign is None:
        return None
    return Fault(f"this seems to be {sign.seems_to_be}, and cannot be read as {wanted}", sign.cure or cure, file)
