"""Files of recorded tracks, each recognised by its content."""

from rogena_sim.formats.tracks.files import read_tracks
from rogena_sim.formats.tracks.layouts import TrackOptions

__all__ = ["TrackOptions", "read_tracks"]
