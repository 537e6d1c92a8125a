"""Random numbers for compiled code: SplitMix64, with its state in a record's `random` field."""

import numpy as np

from rogena_sim.model.compiled import Record, kernel

_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
_MIX_2 = np.uint64(0x94D049BB133111EB)


class RandomStream(Record):
    """Records that draw random numbers derive from this."""

    random: int = 0  # the state of the generator


@kernel
def uniform(stream: RandomStream) -> float:
    """A number from 0 up to 1."""
    bits = np.uint64(stream.random) + _STEP
    stream.random = int(np.int64(bits))
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX_1
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_2
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@kernel
def below(stream: RandomStream, count: int) -> int:
    """A whole number from 0 up to `count`."""
    return int(uniform(stream) * count)


@kernel
def bell(stream: RandomStream) -> float:
    """A number with mean 0 and standard deviation 1, at most 3 from the mean."""
    return 2 * (uniform(stream) + uniform(stream) + uniform(stream)) - 3
