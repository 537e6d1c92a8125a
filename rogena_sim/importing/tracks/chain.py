"""Of points that contradict each other, the most that one aircraft can have flown."""

from collections.abc import Callable

import numpy as np

from rogena_sim.importing.account import Mask
from rogena_sim.importing.tracks.arrays import Runs, Tracks
from rogena_sim.model.units import Floats, Ints

Strain = Callable[[Tracks, Ints, Ints], Floats]

DOUBTFUL = 1e-5  # the weight of a point that counts only where nothing contradicts it
_SKIP_COST = 0.5  # one long fault is likelier than several short ones
_STRAIN_COST = DOUBTFUL / 10  # settles a tie in favour of the calmer track
_TRIMS = (1, 2, 4, 16, 64, 256)  # so many points from a break, a track may be taken up again
_LOOK_BACK = 2 * len(_TRIMS) + 4


def heaviest_chain(tracks: Tracks, strain: Strain, weights: Floats) -> Mask:
    """In each track, the points of most weight that each lead to the next with a strain of at most 1.

    This is dynamic programming over blocks of points that stand or fall together, in all broken tracks at once.
    """
    breaks = strain(tracks, tracks.rows, tracks.following) > 1
    kept = ~tracks.runs.spread(tracks.runs.max(breaks))
    rows = np.flatnonzero(~kept)
    if len(rows):
        broken = tracks.take(rows)
        blocks = _blocks(broken, breaks[rows])
        kept[rows] = blocks.spread(_best_blocks(broken, blocks, strain, blocks.sum(weights[rows])))
    return kept


def _blocks(tracks: Tracks, breaks: Mask) -> Runs:
    """The stretches between breaks, cut ever finer towards a break."""
    stretches = Runs(tracks.runs.starts | breaks[tracks.preceding])
    starts = stretches.starts.copy()
    for trim in _TRIMS:
        long = stretches.lasts - stretches.firsts >= trim
        starts[stretches.firsts[long & ~tracks.runs.starts[stretches.firsts]] + trim] = True
        starts[stretches.lasts[long & breaks[stretches.lasts]] + 1 - trim] = True
    return Runs(starts)


def _best_blocks(tracks: Tracks, blocks: Runs, strain: Strain, weights: Floats) -> Mask:
    by_track = Runs.of_equal(tracks.number[blocks.firsts])

    def link_costs(earlier: Ints, later: Ints) -> Floats:
        strains = strain(tracks, blocks.lasts[earlier], blocks.firsts[later])
        return np.where(strains <= 1, _STRAIN_COST * strains + _SKIP_COST * (later - earlier > 1), np.inf)

    score = weights.copy()
    before = np.full(len(score), -1)
    best = by_track.firsts.copy()
    counts = by_track.lasts - by_track.firsts + 1
    for turn in range(1, int(counts.max())):
        going = np.flatnonzero(counts > turn)
        block = by_track.firsts[going] + turn
        # The best block so far bridges a fault of any length.
        options = np.column_stack([block[:, None] - np.arange(1, min(turn, _LOOK_BACK) + 1), best[going]])
        costs = link_costs(options.ravel(), block.repeat(options.shape[1]))
        gains = score[options] - costs.reshape(options.shape)
        chosen = (np.arange(len(block)), gains.argmax(axis=1))
        score[block] += np.maximum(gains[chosen], 0)
        before[block] = np.where(gains[chosen] > 0, options[chosen], -1)
        best[going] = np.where(score[block] > score[best[going]], block, best[going])
    kept = np.zeros(len(score), bool)
    while len(best := best[best >= 0]):
        kept[best] = True
        best = before[best]
    return kept
