"""Files, folders and archives of tracks, read into one recording."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from rogena_sim.formats.files.packed import PlainFile, is_hidden, unpacked
from rogena_sim.formats.tables.cells import name_key
from rogena_sim.formats.tables.reading import open_table
from rogena_sim.formats.tracks import layouts, so6
from rogena_sim.formats.tracks.collector import Collector
from rogena_sim.formats.tracks.point_rows import PointReader, check_assumed_unit, read_flight_list
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.scheduling.radar.recording import Recording

_log = logging.getLogger(__name__)


def read_tracks(
    paths: Sequence[Path],
    options: layouts.TrackOptions,
    progress: Callable[[float, float], None] = lambda done, total: None,
) -> Recording:
    """Every point of these files and folders. A file in a folder or archive that holds no tracks gets a warning."""
    reader = _Reader(options)
    files = list({file.resolve(): file for path in paths for file in _files_in(path)}.values())
    for done, path in enumerate(files):
        with unpacked(path, limits.UNPACKED_BYTES) as members:
            for index, member in enumerate(members):
                for share in reader.read(member, named=path in paths and len(members) == 1):
                    progress(done + (index + share) / len(members), len(files))
    if not reader.formats:
        cure = "Name files of tracks; the R&D archive's table of flights needs its points beside it"
        raise InputError(Fault("there are no tracks here", cure, ", ".join(map(str, paths))))
    for words, count in reader.formats.items():
        _log.info("Read %s as %s.", "1 file" if count == 1 else f"{count:,} files", words)
    check_assumed_unit(*reader.highest_assumed)
    return reader.collector.finish()


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(
        each for each in path.rglob("*") if each.is_file() and not is_hidden(each.relative_to(path).as_posix())
    )


class _Reader:
    def __init__(self, options: layouts.TrackOptions) -> None:
        self._options, self.collector = options, Collector()
        self._known = layouts.KNOWN | set(map(name_key, options.columns.values()))
        self.formats: Counter[str] = Counter()
        self.highest_assumed = (0.0, "")

    def read(self, file: PlainFile, named: bool) -> Iterator[float]:
        """Yields the share of the file that has been read."""
        table = open_table(file, self._known, self._options.encoding, so6.implied_header)
        if tuple(table.header) == so6.FIELDS:
            self.formats["SO6"] += 1
            yield from so6.read_segments(table, self.collector)
            return
        if layouts.is_flight_list(table):
            read_flight_list(table, self.collector)
            return
        try:
            layout = layouts.find_layout(table, self._options)
        except layouts.NoTracksError as error:
            if named:
                raise
            _log.warning("Skipped %s", error)
            return
        self.formats[layout.in_words(table)] += 1
        points = PointReader(table, layout, self._options.timezone, self.collector)
        yield from points.read()
        if layout.unit_assumed:
            self.highest_assumed = max(self.highest_assumed, (points.highest, file.name))
