"""The tables that say how sectors are run: declared capacities, opening schemes, configurations and positions."""

import csv
import json
import logging
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from rogena_sim.formats.files.atomic import whole_file
from rogena_sim.formats.files.packed import unpacked_one
from rogena_sim.formats.files.text import find_encoding, open_text
from rogena_sim.formats.tables.chunks import Chunk, Table, chunks_of
from rogena_sim.formats.tables.columns import Columns, Form, Quantity, read_columns
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.spans import Span
from rogena_sim.model.text import counted, shown
from rogena_sim.model.units import S_PER_DAY
from rogena_sim.sectors.sectorisation import (
    Configuration,
    Hours,
    OpenPeriod,
    Sectorisation,
    Staffing,
    TimedCapacity,
)

if TYPE_CHECKING:
    from pandas import DataFrame

_log = logging.getLogger(__name__)

TableFile: TypeAlias = "Path | DataFrame"

_SECTOR = "sector_name sector_id sector_code name"
_HOURS = {
    "start": "from start_time begin valid_from opens open",
    "end": "to end_time until valid_to closes close",
    "date": "day",
}
_OTHER_TIMES = {
    "days weekday weekdays day_of_week dow season month": "Write a row for each date, with start and end",
    "hour hours period time times interval duration": "Give each period in the two columns start and end",
    "timezone time_zone tz utc_offset": "Write the times in UTC, or each with its offset, as in 10:00+02:00",
}
_DECLARED = Form(
    "a table of declared capacities",
    {
        "sector": _SECTOR,
        "capacity_per_h": "capacity_per_hour declared_capacity capacity declared_per_h",
        "parts": "elementary_sectors members components",
        **_HOURS,
    },
    ("sector", "capacity_per_h"),
    refused=_OTHER_TIMES,
)
_OPENING = Form(
    "an opening scheme", {"sector": f"{_SECTOR} sectors", **_HOURS}, ("start", "end", "sector"), refused=_OTHER_TIMES
)
_CONFIGURATIONS = Form(
    "a table of configurations",
    {"centre": "center acc", "configuration": "config conf", "sector": f"{_SECTOR} sectors"},
    ("centre", "configuration", "sector"),
    refused={"start end from to date": "Say when sectors are open with --opening"},
)
_POSITIONS = Form(
    "a table of positions", {"positions": "position", **_HOURS}, ("start", "end", "positions"), refused=_OTHER_TIMES
)
_COS = Form("a NEST opening scheme", dict.fromkeys(["date", "centre", "start", "end", "configuration"], ""))
_CAPACITY = Quantity(
    1,
    1e6,
    r"\s*(/|per)\s*(h|hr|hour)$",
    "Give entries an hour, 1 or more, or leave the cell blank. To close airspace, use --areas",
)
_POSITION_COUNT = Quantity(1, limits.AREAS, "", "Give the number of sectors that can be open at once, 1 or more")
_NONE_DECLARED = 999  # as published tables mark a sector without a capacity


class Declared(NamedTuple):
    """A table of declared capacities: entries an hour by sector, the rows with hours, and the collapsed sectors."""

    all_day_per_h: dict[str, float]
    timed: tuple[TimedCapacity, ...]
    parts: dict[str, tuple[str, ...]]


def read_declared(source: TableFile) -> Declared:
    """Raises `InputError` with all the table's faults."""
    columns = read_columns(source, _DECLARED)
    capacities_per_h = columns.numbers("capacity_per_h", _CAPACITY).tolist()
    rows: list[TimedCapacity] = []
    for row, (name, hours) in enumerate(zip(_names(columns, "sector"), _hours(columns), strict=True)):
        is_stated = not math.isnan(capacities_per_h[row]) and capacities_per_h[row] != _NONE_DECLARED
        if is_stated and not name:
            columns.refuse(row, "sector", "this capacity has no sector", "Name the sector")
        rows.append(TimedCapacity(name, capacities_per_h[row] if is_stated else math.inf, hours))
    _refuse_clashes(columns, rows)
    parts = _parts(columns, [row.sector for row in rows])
    columns.check()
    stated = [row for row in rows if row.capacity_per_h < math.inf]
    if not stated:
        raise InputError(Fault("this table declares no capacity", "Add a row for each sector", columns.file))
    named = {row.sector for row in stated}
    if without := list(dict.fromkeys(row.sector for row in rows if row.sector and row.sector not in named)):
        message = "%s: there is no limit for %s with a blank capacity or 999; first %s."
        _log.warning(message, columns.file, counted(len(without), "sector"), without[0])
    all_day_per_h = {row.sector: row.capacity_per_h for row in stated if row.hours == Hours()}
    return Declared(all_day_per_h, tuple(row for row in rows if row.hours != Hours() and row.sector in named), parts)


def _hours(columns: Columns) -> list[Hours]:
    """Each row's hours. A row without any has all times."""
    starts_s, ends_s, dated = columns.periods()
    hours = [Hours(*span, not dated) for span in zip(starts_s.tolist(), ends_s.tolist(), strict=True)]
    for row, day in enumerate(columns.texts("date")):
        if day and math.isnan(hours[row].start_s):
            columns.refuse(row, "date", "this row has a date, but no hours", "Give start and end, as 00:00 and 24:00")
    return [Hours() if math.isnan(each.start_s + each.end_s) else each for each in hours]


def _refuse_clashes(columns: Columns, rows: Sequence[TimedCapacity]) -> None:
    """Refuse two capacities for one sector at one time. A row with hours overrides the row without."""
    spans: defaultdict[tuple[str, bool], list[tuple[Span, int]]] = defaultdict(list)
    for row, (name, capacity_per_h, hours) in enumerate(rows):
        if name and (hours != Hours() or capacity_per_h < math.inf):
            spans[name, hours == Hours()] += [(span, row) for span in hours.spans((0, S_PER_DAY))]
    clashes = {}
    for of_sector in spans.values():
        reach_s, latest = -math.inf, 0
        for (start_s, end_s), row in sorted(of_sector):
            if start_s < reach_s and rows[row].capacity_per_h != rows[latest].capacity_per_h:
                clashes[max(row, latest)] = min(row, latest)
            if end_s > reach_s:
                reach_s, latest = end_s, row
    for row, other in clashes.items():
        problem = f"{shown(rows[row].sector)} has another capacity for the same time on line {columns.lines[other]}"
        columns.refuse(row, "sector", problem, "Keep one row without hours for each sector, and let no hours overlap")


def _parts(columns: Columns, names: Sequence[str]) -> dict[str, tuple[str, ...]]:
    parts: dict[str, tuple[str, ...]] = {}
    for row, (name, text) in enumerate(zip(names, columns.texts("parts"), strict=True)):
        own = tuple(part.strip() for part in text.split("+"))
        if not text or own == (name,):
            continue
        if not name or "" in own or name in own or len(set(own)) < len(own):
            problem = f"{shown(text)} does not join other sectors into {shown(name)}"
            columns.refuse(row, "parts", problem, "Name each once, with + between them, as in A+B")
        elif set(parts.setdefault(name, own)) != set(own):
            columns.refuse(row, "parts", f"{shown(name)} has other parts in an earlier row", "Make them agree")
    return parts


def _names(columns: Columns, column: str) -> list[str]:
    """NA may be the name of a sector."""
    return [text or cell.strip() for text, cell in zip(columns.texts(column), columns.cells(column), strict=True)]


def _required(columns: Columns, column: str) -> list[str]:
    texts = _names(columns, column)
    for row, text in enumerate(texts):
        if not text:
            columns.refuse(row, column, "this required value is blank", "Fill it in, or remove the row")
    return texts


def _required_hours(columns: Columns) -> list[Hours]:
    hours = _hours(columns)
    for row, (start, end) in enumerate(zip(columns.texts("start"), columns.texts("end"), strict=True)):
        if not start and not end:
            columns.refuse(row, "start", "this row has no hours", "Give its start and its end")
    return hours


def _check(columns: Columns) -> None:
    columns.check()
    if not len(columns):
        raise InputError(Fault("this table has no rows", "Add them, or leave the file out", columns.file))


def read_positions(source: "TableFile | float") -> tuple[Staffing, ...]:
    """The positions of a table, or one number for all times."""
    if isinstance(source, int | float):
        if not (source >= 1 and source % 1 == 0):
            raise InputError(Fault(f"there cannot be {source:g} positions", "Give a whole number, 1 or more"))
        return (Staffing(int(source)),)
    columns = read_columns(source, _POSITIONS)
    counts = columns.numbers("positions", _POSITION_COUNT, required=True).tolist()
    hours = _required_hours(columns)
    for row, count in enumerate(counts):
        if count % 1 > 0:
            columns.refuse(row, "positions", f"{count:g} is no whole number", "A position is one open sector")
    spans = sorted((span, row) for row, each in enumerate(hours) for span in each.spans((0, S_PER_DAY)))
    pairs = [sorted((one, other)) for (early, one), (late, other) in pairwise(spans) if late[0] < early[1]]
    for row, other in {row: other for other, row in pairs if Hours() not in (hours[row], hours[other])}.items():
        problem = f"these hours overlap those of line {columns.lines[other]}"
        columns.refuse(row, "start", problem, "Give all the positions of each time in one row")
    _check(columns)
    return tuple(Staffing(int(count), each) for count, each in zip(counts, hours, strict=True))


def read_configurations(source: TableFile) -> tuple[Configuration, ...]:
    """From a table, or from a NEST .cfg file."""
    if isinstance(source, Path) and _is_nest(source, ".cfg"):
        columns = _nest_columns(source, _CONFIGURATIONS)
    else:
        columns = read_columns(source, _CONFIGURATIONS)
    sectors: defaultdict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for centre, name, sector in zip(*(_required(columns, column) for column in _CONFIGURATIONS.names), strict=True):
        sectors[centre, name][sector] = None
    _check(columns)
    return tuple(Configuration(*key, tuple(each)) for key, each in sectors.items())


def read_opening(source: TableFile, configurations: Sequence[Configuration] = ()) -> tuple[OpenPeriod, ...]:
    """From a table; or from a NEST .cos file, with these configurations or else those of the .cfg file beside it."""
    if isinstance(source, Path) and _is_nest(source, ".cos"):
        return _read_cos(source, configurations)
    columns = read_columns(source, _OPENING)
    sectors: defaultdict[Hours, dict[str, None]] = defaultdict(dict)
    for sector, hours in zip(_required(columns, "sector"), _required_hours(columns), strict=True):
        sectors[hours][sector] = None
    _check(columns)
    return tuple(OpenPeriod(tuple(names), hours) for hours, names in sectors.items())


def write_opening(rows: "DataFrame", path: Path) -> None:
    """Write the columns start, end and sector as `read_opening` reads them."""
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["start", "end", "sector"])
        for start, end, sector in zip(rows["start"], rows["end"], rows["sector"], strict=True):
            writer.writerow([f"{start:%Y-%m-%dT%H:%M:%SZ}", f"{end:%Y-%m-%dT%H:%M:%SZ}", sector])


def _is_nest(path: Path, suffix: str) -> bool:
    return suffix in map(str.lower, path.suffixes[-2:])


def _beside(path: Path, suffix: str) -> Path | None:
    """The NEST file that belongs to another: the one of its name, or else the only one of its kind in the folder."""
    found = sorted(each for each in path.parent.iterdir() if each.suffix.lower() == suffix and each.is_file())
    found = [each for each in found if each.stem == path.stem] or found
    if len(found) > 1:
        _log.warning("%s has several %s files beside it and none of its name, so none is read.", path, suffix)
    return found[0] if len(found) == 1 else None


def _nest_rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The fields of each line, without comments and the count that may come first."""
    with unpacked_one(path, limits.NEST_TABLE_BYTES) as file, open_text(file, find_encoding(file)) as stream:
        for line, text in enumerate(stream, 1):
            fields = [field.strip() for field in text.split(";")]
            if any(fields) and not fields[0].startswith("#") and not "".join(fields).isdigit():
                yield line, fields


def _nest_columns(path: Path, form: Form) -> Columns:
    """A NEST file has no header. Its first fields are the form's columns."""
    header = list(form.names)

    def rows() -> Iterator[tuple[int, list[str]]]:
        for line, fields in _nest_rows(path):
            if len(fields) < len(header):
                problem = f"this line has {counted(len(fields), 'field')}"
                raise InputError(Fault(problem, f"Write it as {';'.join(header)}", str(path), line))
            yield line, fields[: len(header)]

    def chunks(places: Sequence[int]) -> Iterator[Chunk]:
        return chunks_of(rows(), header, places, lambda line: 0.0)

    return read_columns(Table(str(path), header, None, chunks), form)


def _read_cos(path: Path, configurations: Sequence[Configuration]) -> tuple[OpenPeriod, ...]:
    columns = _nest_columns(path, _COS)
    if not configurations:
        if (beside := _beside(path, ".cfg")) is None:
            cure = "Put the .cfg file of the same export beside it, or name it with --configurations"
            raise InputError(Fault("this scheme names configurations, and none are given", cure, str(path)))
        configurations = read_configurations(beside)
    sectors = {(each.centre, each.name): each.sectors for each in configurations}
    centres = {each.centre for each in configurations}
    periods = []
    others = set()
    for row, (day, centre, start, end, name) in enumerate(zip(*map(columns.texts, _COS.names), strict=True)):
        if centre not in centres:
            others.add(centre)
        elif (centre, name) not in sectors:
            problem = f"{shown(centre)} has no configuration {shown(name)}"
            columns.refuse(row, "configuration", problem, "Use the .cos and .cfg files of one export")
        elif hours := _cos_hours(day, start, end):
            periods.append(OpenPeriod(sectors[centre, name], hours))
        else:
            problem = f"{shown(f'{day} {start} to {end}')} is no period"
            columns.refuse(row, "start", problem, "Write it as in 18/07/2019;CENTRE;05:00;05:29")
    _check(columns)
    if others:
        message = "%s: %s without configurations are left out; first %s."
        _log.warning(message, path, counted(len(others), "centre"), min(others))
    if not periods:
        raise InputError(Fault("no centre of this scheme has configurations", "Check --configurations", str(path)))
    return tuple(periods)


def _cos_hours(day: str, first_minute: str, last_minute: str) -> Hours | None:
    try:
        first, last = (datetime.strptime(f"{day} {each}", "%d/%m/%Y %H:%M") for each in (first_minute, last_minute))
    except ValueError:
        return None
    start_s, last_s = (each.replace(tzinfo=UTC).timestamp() for each in (first, last))
    return Hours(start_s, last_s + 60) if start_s <= last_s else None


def collapsed_beside(sector_file: Path) -> dict[str, tuple[str, ...]]:
    """The parts of the collapsed sectors in the .spc file that lies beside a NEST file of sectors, if there is one."""
    is_nest = sector_file.suffix.lower() in (".are", ".sls", ".gar", ".gsl")
    path = _beside(sector_file, ".spc") if is_nest else None
    if path is None:
        return {}
    blocks: list[tuple[int, list[str], list[str]]] = []
    for line, fields in _nest_rows(path):
        if fields[0] == "A" and len(fields) >= 5:
            blocks.append((line, fields, []))
        elif fields[0] == "S" and len(fields) >= 2 and blocks:
            blocks[-1][2].append(fields[1])
        else:
            cure = "Write an airspace as A;id;name;type;count, and then each of its parts as S;part;type"
            raise InputError(Fault("this line cannot be read", cure, str(path), line))
    for line, fields, parts in blocks:
        if fields[4] != str(len(parts)):
            problem = f"{shown(fields[1])} announces {shown(fields[4])} parts, and {len(parts)} follow"
            raise InputError(Fault(problem, "Check whether the file was cut short", str(path), line))
    return {fields[1]: tuple(parts) for _, fields, parts in blocks if fields[3] == "CS"}


def keep_sectorisation(sectorisation: Sectorisation, path: Path) -> None:
    """Write the file of a run folder. JSON has no infinity, so an open end or no limit is null."""
    plain = json.loads(json.dumps(asdict(sectorisation)), parse_constant=lambda word: None)
    path.write_text(json.dumps(plain) + "\n", encoding="utf-8")


def kept_sectorisation(path: Path) -> Sectorisation | None:
    """What `keep_sectorisation` wrote, or None if the file is missing or damaged."""
    try:
        kept = json.loads(path.read_bytes())
        return Sectorisation(
            tuple(
                TimedCapacity(str(name), float(most or math.inf), _kept(hours)) for name, most, hours in kept["timed"]
            ),
            _kept_parts(kept["parts"]),
            _kept_parts(kept["glossary"]),
            tuple(OpenPeriod(tuple(map(str, sectors)), _kept(hours)) for sectors, hours in kept["opening"]),
            tuple(Configuration(centre, name, tuple(map(str, each))) for centre, name, each in kept["configurations"]),
            tuple(Staffing(int(positions), _kept(hours)) for positions, hours in kept["positions"]),
        )
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None


def _kept(hours: Sequence[Any]) -> Hours:
    start_s, end_s, daily = hours
    return Hours() if start_s is None else Hours(float(start_s), float(end_s), bool(daily))


def _kept_parts(parts: Mapping[str, Any]) -> dict[str, tuple[str, ...]]:
    return {name: tuple(map(str, each)) for name, each in parts.items()}
