"""A BlueSky scenario that flies the run again, by timed headings, speeds and levels.

BlueSky's own route following would cut corners and choose its own top of descent, and so lose the timing that
keeps the flights apart.
"""

import logging
import math
import time
from collections.abc import Iterator
from typing import TextIO

import numpy as np

from rogena_sim.flying.atmosphere import tas_to_cas_kt
from rogena_sim.formats.export.paths import FlownPath, flown_paths, log_renamed, one_word, wrapped
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import M_PER_NM, S_PER_HOUR, Floats

_EARTH_RADIUS_NM = 6371000.0 / M_PER_NM  # BlueSky moves its aircraft on this sphere
_STAND_IN = "A320"
_BANK_DEG = 80  # a turn is already written as short chords, so each heading has to be taken up at once
_SHORTEST_LEG_S = 1.0
_RESERVED = ("ALL", "WIND")
# The scenario cannot see to this itself: the command PERF OFF crashes BlueSky 1.1.1.
_LIMITS_NOTE = (
    "To keep BlueSky's own ceilings and speed limits from changing the paths, "
    "set performance_model = 'perfbase' in its settings.cfg."
)
_WIND_NOTE = "The run's wind is in these speeds and headings already. Give BlueSky none."

_Command = tuple[float, str]


def write_bluesky(run: Run, file: TextIO) -> None:
    paths = list(flown_paths(run))
    start_s = math.floor(min(path.time_s[0] for path in paths))
    names = _names([path.text("flight_id") for path in paths])
    commands = [command for path in paths for command in _commands(path, names[path.text("flight_id")])]
    start = time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(start_s))
    file.write(f"# Flights from rogena-sim. 00:00:00 is {start} UTC.\n")
    for note in [_LIMITS_NOTE] if run.wind is None else [_LIMITS_NOTE, _WIND_NOTE]:
        file.write(f"# {note}\n")
        logging.getLogger(__name__).info(note)
    file.write(f"{_clock(0)}>PAN {run.plane.latitude:.4f},{run.plane.longitude:.4f}\n")
    commands.sort(key=lambda command: command[0])
    file.writelines(f"{_clock(time_s - start_s)}>{command}\n" for time_s, command in commands)


def _clock(time_s: float) -> str:
    minutes, hundredths = divmod(round(time_s * 100), 6000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{hundredths / 100:05.2f}"


def _names(flight_ids: list[str]) -> dict[str, str]:
    """A different name for each id, which BlueSky can take for nothing but an aircraft."""
    names: dict[str, str] = {}
    taken = set(_RESERVED)
    for number, flight_id in enumerate(flight_ids, 1):
        name = one_word(flight_id).upper()
        while name in taken:
            name = f"{name}_{number}"
        names[flight_id] = name
        taken.add(name)
    log_renamed({old: new for old, new in names.items() if new != old.upper()}, "BlueSky")
    return names


def _legs(path: FlownPath) -> tuple[Floats, Floats, Floats]:
    """The heading, calibrated airspeed and vertical rate that take BlueSky from point to point in still air."""
    latitude = np.radians(path.latitude)
    duration_s = np.diff(path.time_s)
    east = np.radians(np.diff(path.longitude)) * np.cos((latitude[1:] + latitude[:-1]) / 2)
    north = np.diff(latitude)
    tas_kt = np.hypot(east, north) * _EARTH_RADIUS_NM / duration_s * S_PER_HOUR
    cas_kt = tas_to_cas_kt(tas_kt, (path.altitude_ft[1:] + path.altitude_ft[:-1]) / 2)
    return np.degrees(np.arctan2(east, north)) % 360, cas_kt, np.diff(path.altitude_ft) / duration_s * 60


def _commands(path: FlownPath, name: str) -> Iterator[_Command]:
    path = path.at(path.time_s[np.r_[True, np.diff(path.time_s)[1:] >= _SHORTEST_LEG_S, True]])
    heading_deg, cas_kt, rate_fpm = _legs(path)
    aircraft_type = one_word(path.text("aircraft_type")).upper() or _STAND_IN
    place = f"{path.latitude[0]:.6f},{wrapped(path.longitude)[0]:.6f}"
    state = f"{heading_deg[0]:.2f},{path.altitude_ft[0]:.0f},{cas_kt[0]:.2f}"
    yield path.time_s[0], f"CRE {name},{aircraft_type},{place},{state}"
    yield path.time_s[0], f"BANK {name},{_BANK_DEG}"
    in_force = {"ALT": f"{path.altitude_ft[0]:.0f}"}
    for leg, time_s in enumerate(path.time_s[:-1]):
        rate = f",{rate_fpm[leg]:.0f}" if abs(rate_fpm[leg]) >= 1 else ""
        wanted = {"HDG": f"{heading_deg[leg]:.2f}", "SPD": f"{cas_kt[leg]:.2f}"}
        wanted["ALT"] = f"{path.altitude_ft[leg + 1]:.0f}{rate}"
        yield from ((time_s, f"{word} {name},{value}") for word, value in wanted.items() if in_force.get(word) != value)
        in_force = wanted
    yield path.time_s[-1], f"DEL {name}"
