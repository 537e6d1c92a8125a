"""Made-up airspace, in each format."""

import json

from tests.support import box

OPENAIR = """* Made up for the tests
AC R
AN TRA-Moor 1 (Mo-Fr)
AL FL245
AH UNL * to the top
V X=53:00:00 N 009:00:00 E
DC 10

AC Q
AN Schießplatz
AL GND
AH 2500ft MSL
V X=52:00.000 N 010:30.000 E
V D=-
DP 52:00.000 N 010:30.000 E
DA 6,90,0

AC D
AN Control zone
AL 1000ft GND
AH FL100
DP 51:00:00 N 008:00:00 E
DP 51:00:00 N 009:00:00 E
DP 52:00:00 N 009:00:00 E

AC UNC
AY P
AN Summit
AA 2025-06-02T09:00Z/2025-06-02T11:00Z
AL GND
AH FL100
DP 50:00:00 N 008:00:00 E
V X=50:00:00 N 008:10:00 E
DB 50:00:00 N 008:00:00 E, 50:00:00 N 008:20:00 E
"""
ARE = "4 0 0 0 100 200 0 0 0 0 0 0 0 0 LOW\n3000 480\n3000 540\n3060 540\n3000 480\n"
SLS = "WEST + LOW 245 999\n"
_VALID = {"hazard": "TS", "validTimeFrom": "2025-06-02T09:00:00Z", "validTimeTo": "2025-06-02T11:00:00Z"}
SIGMETS = json.dumps(
    {
        "type": "FeatureCollection",
        "features": [
            {"type": "Feature", "properties": _VALID | levels, "geometry": {"type": kind, "coordinates": coordinates}}
            for levels, kind, coordinates in (
                ({"base": 10_000, "top": 38_000}, "Polygon", [box(8, 50, 9, 51)[:-1]]),
                ({"top": 0}, "Polygon", [box(120, -10, 121, -9)]),
                ({}, "Point", [8, 50]),
            )
        ],
    }
)
