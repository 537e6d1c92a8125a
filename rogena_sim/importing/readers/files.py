"""Files, folders, archives and DataFrames of tracks, read into one recording."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from rogena_sim.formats.files.packed import PlainFile, is_hidden, unpacked
from rogena_sim.formats.files.strangers import HEAD_BYTES, strange_format
from rogena_sim.formats.files.text import NotTextError
from rogena_sim.formats.tables.cells import name_key
from rogena_sim.formats.tables.chunks import Table
from rogena_sim.formats.tables.reading import frame_table, open_table
from rogena_sim.importing.lists import layout as list_layout
from rogena_sim.importing.lists.reading import listed_labels, read_flight_lists
from rogena_sim.importing.readers import adapters, all_ft, layouts, so6
from rogena_sim.importing.readers.checks import FileReading
from rogena_sim.importing.readers.collector import Collector
from rogena_sim.importing.readers.point_rows import PointReader
from rogena_sim.importing.recording import Departure, NoTracksError, Points, Recording
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError

if TYPE_CHECKING:
    from pandas import DataFrame

_log = logging.getLogger(__name__)


def read_tracks(
    sources: "Sequence[Path | DataFrame]",
    options: layouts.TrackOptions,
    progress: Callable[[float, float], None] = lambda done, total: None,
) -> Recording:
    """Every point of these sources; or if they have none, the flights that they list.

    A file in a folder or archive that holds neither gets a warning.
    """
    reader = _TrackFiles(options)
    paths = [source for source in sources if isinstance(source, Path)]
    files = list({file.resolve(): file for path in paths for file in _files_in(path)}.values())
    frames = [source for source in sources if not isinstance(source, Path)]
    total = len(files) + len(frames)
    named = set(paths)
    with ExitStack() as holding_lists:
        for done, path in enumerate(files):
            lists_before = len(reader.lists)
            with ExitStack() as unpacking:
                members = unpacking.enter_context(unpacked(path, limits.UNPACKED_BYTES))
                for index, member in enumerate(members):
                    for share in reader.read_file(member, named=path in named and len(members) == 1):
                        progress(done + (index + share) / len(members), total)
                if len(reader.lists) > lists_before:  # They are read last, when it is known whether there are tracks.
                    holding_lists.enter_context(unpacking.pop_all())
        for index, frame in enumerate(frames):
            table = frame_table(frame, "the DataFrame" if len(frames) == 1 else f"DataFrame {index + 1}")
            for share in reader.read_table(table):
                progress(len(files) + index + share, total)
        departures = reader.read_lists()
    if not reader.found_tracks and not reader.lists:
        cure = "Name files of tracks, or a flight list"
        raise InputError(Fault("there are no tracks here", cure, ", ".join(map(str, paths))))
    recording = replace(reader.collector.finish(), departures=departures)
    if options.profile and not reader.has_profiles and recording.planned.any() != (options.profile == layouts.FILED):
        _log.warning("--profile %s has no effect: these files have one version of each flight.", options.profile)
    return recording


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(
        each for each in path.rglob("*") if each.is_file() and not is_hidden(each.relative_to(path).as_posix())
    )


class _TrackFiles:
    """Its methods yield the share of the file that has been read."""

    def __init__(self, options: layouts.TrackOptions) -> None:
        self.collector = Collector(prefers_plans=options.profile == layouts.FILED)
        self.has_profiles = False
        self.found_tracks = False
        self.lists: list[Table] = []
        self._options = options
        self._known = layouts.FORM.known | list_layout.FORM.known | set(map(name_key, options.columns.values()))
        self._layouts: dict[tuple[str, ...], layouts.Layout] = {}

    def read_file(self, file: PlainFile, named: bool) -> Iterator[float]:
        try:
            if all_ft.begins(file):
                self.found_tracks = self.has_profiles = True
                yield from all_ft.read_profiles(file, self._options, self.collector)
                return
            if adapted := adapters.recognise(file, self._options.encoding):
                yield from self._read_adapted(*adapted, file)
                return
            if fault := strange_format(file.head(HEAD_BYTES), "tracks", f"Convert it to {layouts.A_TABLE}", file.name):
                raise NoTracksError(fault)
            yield from self.read_table(open_table(file, self._known, self._options.encoding, so6.implied_header))
        except (NoTracksError, NotTextError) as error:
            if named:
                raise
            _log.warning("Skipped %s", error)

    def _read_adapted(self, words: str, parts: Iterator[Points], file: PlainFile) -> Iterator[float]:
        for points in parts:
            self.found_tracks = True
            self.collector.account.rows += len(points.time_s)
            self.collector.add(points, FileReading(words), file.name)
            yield points.done

    def read_table(self, table: Table) -> Iterator[float]:
        header = tuple(table.header)
        if header == so6.FIELDS:
            self.found_tracks = True
            yield from so6.read_segments(table, self.collector)
        elif list_layout.is_flight_list(table, self._options):
            self.lists.append(table)
        else:
            layout = self._layouts.get(header) or layouts.find_layout(table, self._options)
            if layout.settled:
                self._layouts[header] = layout
            self.found_tracks = True
            yield from PointReader(table, layout, self._options, self.collector).read()

    def read_lists(self) -> list[Departure]:
        """Beside tracks a list would give their flights a second time, so it serves only for their labels."""
        if not self.found_tracks:
            return read_flight_lists(self.lists, self._options, self.collector.account)
        for table in self.lists:
            self.collector.labels.listed += listed_labels(table, self._options)
        return []
