"""Tracks in KML: a `gx:Track` (FlightAware, ADS-B Exchange), or a placemark for each point (Flightradar24)."""

import logging
import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.importing.readers.adapters.documents import numbers_of, times_of, value_at, whole_text
from rogena_sim.importing.recording import NoTracksError, Points
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import M_PER_FT

WORDS = "KML, altitudes in m"

# A callsign or a registration: alone, after Flightradar24's flight number, or before ADS-B Exchange's "track".
_CALLSIGN = re.compile(r"(?:[A-Z0-9]*/)?((?=.*[A-Z]|\d+-)[A-Z0-9][A-Z0-9-]{2,9}|[0-9a-f]{6})(?: track)?")
_FLIGHTAWARE_AIRPORTS = re.compile(r"([A-Z0-9]{3,4}) - ([A-Z0-9]{3,4})")
_FLIGHTRADAR_FACTS = (
    re.compile(r"Aircraft\s*<span[^<>]*>\s*\((\w{2,4})\)"),
    re.compile(r"/airport/(\w{3})/departures"),
    re.compile(r"/airport/(\w{3})/arrivals"),
)
_log = logging.getLogger(__name__)


class _Trail(NamedTuple):
    """The texts of one aircraft's times and coordinates, and the elements that enclose them, the innermost first."""

    times: list[str]
    coordinates: list[str]
    within: Sequence[Element]


def begins(head: str) -> bool:
    return head.startswith("<") and re.search(r"<(\w+:)?kml[\s>]", head) is not None


def read(file: PlainFile, encoding: str) -> Iterator[Points]:
    root = _parsed(file, encoding)
    trails = list(_trails(root, file.name))
    if not trails:
        raise _without_tracks(root, file.name)
    stem = PurePath(file.name).name.partition(".")[0]
    if stem == "doc":  # as every KMZ calls its main file
        stem = PurePath(file.name).parent.stem or stem
    alone = len(trails) == 1
    tracks = [_points(trail, stem if alone else f"{stem}-{number}", alone) for number, trail in enumerate(trails, 1)]
    if not any(np.nan_to_num(track.altitude_ft).any() for track in tracks):
        raise NoTracksError(Fault("the tracks here have no altitudes", "Export them again with altitudes", file.name))
    if "EGM96" in file.name or any(_text(mode).startswith("relative") for mode in root.iter("altitudeMode")):
        _log.warning("%s has true heights, not flight levels. Export pressure altitudes if you can.", file.name)
    yield from tracks


def _parsed(file: PlainFile, encoding: str) -> Element:
    """The document, with bare names for tags: programs differ in the namespaces that they put them in."""
    try:
        root = fromstring(whole_text(file, encoding).strip("\ufeff\x1a \t\n"))
    except ParseError as error:
        raise InputError(Fault(f"this KML is damaged or cut short ({error})", "Fetch it again", file.name)) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _text(element: Element | None) -> str:
    return "" if element is None else (element.text or "").strip()


def _trails(root: Element, file: str) -> Iterator[_Trail]:
    folders = [[root]]
    for within in folders:
        folders += [[child, *within] for child in within[0] if child.tag in ("Document", "Folder")]
        placemarks = within[0].findall("Placemark")
        for placemark in placemarks:
            if tracks := list(placemark.iter("Track")):
                yield _joined(tracks, [placemark, *within], file)
        yield from _trails_of_points([each for each in placemarks if each.find(".//Track") is None], within)


def _joined(tracks: Sequence[Element], within: Sequence[Element], file: str) -> _Trail:
    trail = _Trail([], [], within)
    for track in tracks:
        times = [_text(each) for each in track.findall("when")]
        coordinates = [_text(each) for each in track.findall("coord")]
        if len(times) != len(coordinates):
            name = _text(within[0].find("name"))[:40]
            problem = f"the track {name!r} has {len(times):,} times for {len(coordinates):,} positions"
            raise InputError(Fault(problem, "Export it again, with a time for each position", file))
        trail.times.extend(times)
        trail.coordinates.extend(coordinates)
    return trail


def _trails_of_points(placemarks: Sequence[Element], within: Sequence[Element]) -> Iterator[_Trail]:
    """The timed points of a folder are one aircraft's, unless they repeat several callsigns. Airports have no time."""
    timed = [each for each in placemarks if _moment(each) and each.find("Point") is not None]
    callsigns = [_callsign(each) for each in timed]
    by_callsign = all(callsigns) and len(set(callsigns)) < len(callsigns)
    trails: dict[str, _Trail] = {}
    for placemark, callsign in zip(timed, callsigns, strict=True):
        empty = _Trail([], [], [placemark, *within] if by_callsign else within)
        trail = trails.setdefault(callsign if by_callsign else "", empty)
        trail.times.append(_moment(placemark))
        trail.coordinates.append(_text(placemark.find("Point/coordinates")))
    yield from trails.values()


def _moment(placemark: Element) -> str:
    return _text(placemark.find("TimeStamp/when")) or _text(placemark.find("TimeSpan/begin"))


def _callsign(element: Element) -> str:
    found = _CALLSIGN.fullmatch(_text(element.find("name"))[:40])
    return found[1] if found else ""


def _points(trail: _Trail, name_in_file: str, alone: bool) -> Points:
    """Only a file's single track takes its name from the folders around it: several would become one aircraft."""
    own = trail.within if alone else trail.within[:1]
    callsign = next(filter(None, map(_callsign, own)), "")
    aircraft_type, origin, destination = _described([_text(each.find("description")) for each in own])
    # The standard has spaces between a track's coordinates, and commas between a point's.
    triples = [text.replace(",", " ").split() for text in trail.coordinates]
    triples = [triple if len(triple) <= 3 else [] for triple in triples]
    longitude, latitude, altitude_m = (numbers_of(value_at(each, place) for each in triples) for place in range(3))
    on_ground = altitude_m == 0  # at an airport of any height
    return Points(
        key=callsign or name_in_file,
        is_flight=bool(origin and destination),  # Such a track stays whole through its gaps over an ocean.
        time_s=times_of(trail.times),
        longitude=longitude,
        latitude=latitude,
        altitude_ft=np.where(on_ground, np.nan, altitude_m / M_PER_FT),
        on_ground=on_ground,
        callsign=callsign,
        aircraft_type=aircraft_type,
        origin=origin,
        destination=destination,
    )


def _described(descriptions: Sequence[str]) -> tuple[str, str, str]:
    """The aircraft type, origin and destination, as far as FlightAware's or Flightradar24's description has them."""
    if airports := _FLIGHTAWARE_AIRPORTS.fullmatch(descriptions[0]):
        return "", airports[1], airports[2]
    found = [pattern.search(" ".join(descriptions)) for pattern in _FLIGHTRADAR_FACTS]
    aircraft_type, origin, destination = (each[1].upper() if each else "" for each in found)
    return aircraft_type, origin, destination


def _without_tracks(root: Element, file: str) -> NoTracksError:
    if root.find(".//Polygon") is not None:
        return NoTracksError(Fault("this KML holds polygons, not tracks", "Give it to --areas or --region", file))
    if root.find(".//LineString") is not None:
        cure = "Export the flight with its times, as a gx:Track or as CSV"
        return NoTracksError(Fault("the lines of this KML have no times", cure, file))
    return NoTracksError(Fault("this KML holds no positions with times", "Export the flight as a gx:Track", file))
