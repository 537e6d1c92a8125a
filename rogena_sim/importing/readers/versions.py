"""Flights that several files give in different versions, such as filed and as flown."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from rogena_sim.importing.account import Mask
from rogena_sim.importing.recording import Plots
from rogena_sim.importing.tracks import globe
from rogena_sim.importing.tracks.arrays import Runs
from rogena_sim.model.text import counted
from rogena_sim.model.units import Floats, Ints

# EUROCONTROL's models 1 and 2 (FTFM and RTFM) are the filed and the regulated plan.
_PLANNED = re.compile(r"(?<![a-z])(filed|planned|plan|ftfm|rtfm|m1|m2)(?![a-z0-9])", re.IGNORECASE)
_SAME_TRACK_NM = 2.0


def is_named_as_plan(file: str) -> bool:
    return bool(_PLANNED.search(PurePath(file).name))


def other_versions(plots: Plots, files: NDArray[np.int32], names: Sequence[str], is_flight: Mask, yields: Mask) -> Mask:
    """The plots to leave out, so that each flight has one version. They are in order, and `files` counts into `names`.

    A file that `yields` does so to any other. Of others that disagree, the one with the most points is kept.
    """
    if len(names) < 2 or not len(files):
        return np.zeros(len(files), bool)
    sources = Runs.of_equal(plots.source)
    left_out = yields[files] & sources.spread(sources.max(~yields[files])) & is_flight[plots.source]
    kind = "filed" if is_named_as_plan(names[files[left_out.argmax()]]) else "actual"
    _tell(
        plots, files, left_out, names, f"the {kind} version of %s is left out, since another file has one (--profile)"
    )
    disagreeing = np.zeros(len(files), bool)
    changes = sources.sum(Runs.of_equal(plots.source, files).starts & ~left_out)
    suspects = (changes > 2) & is_flight[plots.source[sources.firsts]] & ~sources.max(left_out)
    for first, last in zip(sources.firsts[suspects].tolist(), sources.lasts[suspects].tolist(), strict=True):
        own = slice(first, last + 1)
        disagreeing[own] = _disagreeing(plots.take(own), files[own])
    _tell(plots, files, disagreeing, names, "another file has a different track for %s, and this one is left out")
    return np.asarray(left_out | disagreeing)


def _disagreeing(plots: Plots, files: NDArray[np.int32]) -> Mask:
    """Of one flight, the files that put it elsewhere than its largest file does at the same time."""
    largest, *others = (file for file, _ in Counter(files.tolist()).most_common())
    places = globe.places(plots.longitude, plots.latitude)
    main = np.flatnonzero(files == largest)
    during = (plots.time_s >= plots.time_s[main[0]]) & (plots.time_s <= plots.time_s[main[-1]])

    def off_nm(rows: Ints) -> Floats:
        along = [np.interp(plots.time_s[rows], plots.time_s[main], axis) for axis in places[main].T]
        return globe.apart_nm(places[rows], np.column_stack(along))

    overlaps = {file: np.flatnonzero(during & (files == file)) for file in others}
    differing = [file for file, rows in overlaps.items() if len(rows) and np.median(off_nm(rows)) > _SAME_TRACK_NM]
    return np.isin(files, differing)


def _tell(plots: Plots, files: NDArray[np.int32], left_out: Mask, names: Sequence[str], message: str) -> None:
    if left_out.any():
        flights = counted(len(Runs.of_equal(plots.source[left_out]).firsts), "flight")
        logging.getLogger(__name__).warning("%s: %s.", names[files[left_out.argmax()]], message % flights)
