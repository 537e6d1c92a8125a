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
RING = box(8, 50, 9, 51)
LEVELS = {"name": "Moor", "min_fl": 95, "max_fl": 245}
_POLYGON = {"type": "Polygon", "coordinates": [RING]}
_LIMIT = {"unit": 6, "referenceDatum": 2}
_WKT = ", ".join(f"{east} {north}" for east, north in RING)
# The same area, Moor from FL95 to FL245, in each format that is text.
MOOR = {
    "openaip.json": json.dumps(
        {
            "items": [
                {"name": "Moor", "type": 1, "icaoClass": 8, "geometry": _POLYGON}
                | {"lowerLimit": {"value": 95} | _LIMIT, "upperLimit": {"value": 245} | _LIMIT}
            ]
        }
    ),
    "lines.geojsonl": json.dumps({"type": "Feature", "properties": LEVELS, "geometry": _POLYGON})
    + '\n{"type": "Feature", "properties": {}, "geometry": null}\n',
    "traffic.json": json.dumps({"name": "Moor", "shapes": [{"upper": 245.0, "lower": 95.0, "polygon": _POLYGON}]}),
    "ed-318.json": json.dumps(
        {
            "type": "Feature",
            "properties": {"name": [{"text": "Moor", "lang": "en-GB"}]},
            "geometry": _POLYGON | {"layer": {"lower": 9500, "upper": 24500, "upperReference": "AMSL", "uom": "ft"}},
        }
    ),
    "volumes.txt": "5 0 0 0 95 245 0 0 0 0 0 0 0 0 Moor\n"
    + "".join(f"{60 * north} {60 * east}\n" for east, north in RING),
    "topology.json": json.dumps(
        {
            "type": "Topology",
            "objects": {
                "areas": {
                    "type": "GeometryCollection",
                    "geometries": [{"type": "Polygon", "arcs": [[0]], "properties": LEVELS}],
                }
            },
            "arcs": [RING],
        }
    ),
    "esri.json": json.dumps(
        {
            "geometryType": "esriGeometryPolygon",
            "spatialReference": {"wkid": 4326},
            "features": [{"attributes": LEVELS, "geometry": {"rings": [RING]}}],
        }
    ),
    "moor.kml": f"""<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder><Placemark><name>Moor</name>
<description><![CDATA[<table><tr><td>Upper limit</td><td>FL245</td></tr></table>Base: 9500 ft<br>]]></description>
<Polygon><outerBoundaryIs><LinearRing>
<coordinates>{" ".join(f"{east},{north},0" for east, north in RING)}</coordinates>
</LinearRing></outerBoundaryIs></Polygon></Placemark></Folder></Document></kml>
""",
    "firs.csv": '"Airspace ID","Min Flight Level","Max Flight Level","Sequence Number","Latitude","Longitude"\n'
    + "".join(f"Moor,95,245,{at},{north:.1f},{east:.1f}\n" for at, (east, north) in enumerate(RING, 1)),
    "wkt.csv": f'name,min_fl,max_fl,WKT\nMoor,95,245,"POLYGON (({_WKT}))"\n',
}
