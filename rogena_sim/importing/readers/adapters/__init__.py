"""Track formats that are no table with a point in each row. Each adapter turns its format into `Points`."""

from collections.abc import Iterator

from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.importing.readers.adapters import flightradar, iff, kml, readsb, scat
from rogena_sim.importing.recording import Points

_ADAPTERS = (kml, readsb, scat, flightradar, iff)
_HEAD_BYTES = 2**16


def recognise(file: PlainFile, encoding: str) -> tuple[str, Iterator[Points]] | None:
    """The format in words, and its points; None for any other format.

    The points are read as they are asked for. Before the first, a file without tracks raises `NoTracksError`.
    """
    # Every sign of a format is ASCII, so this serves for each encoding without a look at the whole file.
    head = file.head(_HEAD_BYTES).replace(b"\0", b"").decode("ascii", "ignore").lstrip()
    adapter = next((each for each in _ADAPTERS if each.begins(head)), None)
    return None if adapter is None else (adapter.WORDS, adapter.read(file, encoding))
