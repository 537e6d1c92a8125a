"""The callsigns, types and airports of points, also where other rows or a flight list beside the tracks give them."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rogena_sim.importing.account import Account
from rogena_sim.importing.recording import Label, Plots, TrackSource
from rogena_sim.model.text import counted
from rogena_sim.model.units import Floats

_log = logging.getLogger(__name__)

_NEAR_S = 600.0  # a row without a position speaks of the aircraft's points within this time
_BLANK = Label()


class _Notes(NamedTuple):
    """Rows that have a label but no position."""

    source: NDArray[np.int32]
    time_s: Floats
    label: NDArray[np.int32]


class LabelBook:
    """Gives each different label a number. `listed` holds the flight ids and the labels of flight lists."""

    def __init__(self) -> None:
        self.listed: list[tuple[str, Label]] = []
        self._codes = {_BLANK: 0}
        self._notes: list[_Notes] = []

    def code(self, label: Label) -> int:
        return self._codes.setdefault(label, len(self._codes))

    def in_order(self) -> list[Label]:
        return list(self._codes)

    def note_rows_without_position(self, plots: Plots) -> None:
        """Decoders write a row for each message, and the callsign comes in a message of its own."""
        rows = np.isnan(plots.latitude) & (plots.label != 0) & (plots.source >= 0) & np.isfinite(plots.time_s)
        if rows.any():
            self._notes.append(_Notes(plots.source[rows], plots.time_s[rows], plots.label[rows]))

    def completed(self, plots: Plots, sources: Sequence[TrackSource], account: Account) -> Plots:
        """The plots, which are in order, with all that is known of their labels."""
        if self._notes and len(plots.source):
            self._take_notes(plots, _Notes._make(map(np.concatenate, zip(*self._notes, strict=True))), account)
        if self.listed and len(plots.source):
            self._take_lists(plots, sources)
        return plots

    def _take_notes(self, plots: Plots, notes: _Notes, account: Account) -> None:
        """Each note fills the blanks of its source's nearest plot."""
        later = (plots.source + 1j * plots.time_s).searchsorted(notes.source + 1j * notes.time_s)
        beside = np.clip([later - 1, later], 0, len(plots.source) - 1)
        apart_s = np.where(plots.source[beside] == notes.source, abs(plots.time_s[beside] - notes.time_s), np.inf)
        near = apart_s.min(axis=0) <= _NEAR_S
        rows = np.where(apart_s[0] <= apart_s[1], *beside)[near]
        before = plots.label.copy()
        labels = self.in_order()
        for row, code in dict.fromkeys(zip(rows.tolist(), notes.label[near].tolist(), strict=True)):
            filled = _filled(labels[plots.label[row]], labels[code])
            if filled not in self._codes:
                labels.append(filled)
            plots.label[row] = self.code(filled)
        account.mend(plots.label != before, "points labelled from rows without a position")

    def _take_lists(self, plots: Plots, sources: Sequence[TrackSource]) -> None:
        """A row speaks of the track with its flight id, or else of those with its callsign."""
        by_id = {key: label for key, label in self.listed if key}
        by_callsign: dict[str, Label] = {}
        for _, label in self.listed:
            other = by_callsign.get(label.callsign, label)
            agreed = (one if one == two else "" for one, two in zip(label, other, strict=True))
            by_callsign[label.callsign] = Label._make(agreed)
        by_callsign.pop("", None)
        labels = self.in_order()
        pairs, pair_of_plot = np.unique(plots.source.astype(np.int64) * len(labels) + plots.label, return_inverse=True)
        codes = []
        labelled = set()
        for source, code in zip(*(each.tolist() for each in np.divmod(pairs, len(labels))), strict=True):
            key = sources[source].key
            listed = by_id.get(key) or by_callsign.get(labels[code].callsign or key)
            codes.append(code if listed is None else self.code(_filled(listed, labels[code])))
            labelled |= set() if listed is None else {source}
        plots.label[:] = np.array(codes)[pair_of_plot]
        level = logging.INFO if labelled else logging.WARNING
        message = "The flight list is not flown, as there are tracks. By flight id or callsign, it labels %s of %s."
        _log.log(level, message, f"{len(labelled):,}", counted(len(np.unique(plots.source)), "track"))


def _filled(label: Label, other: Label) -> Label:
    """The label, with its blanks taken from the other."""
    return Label._make(own or theirs for own, theirs in zip(label, other, strict=True))
