"""Files of recorded tracks, each recognised by its content."""

from rogena_sim.importing.readers.files import read_tracks
from rogena_sim.importing.readers.layouts import TrackOptions

__all__ = ["TrackOptions", "read_tracks"]
