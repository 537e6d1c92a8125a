"""Whether each of the paper's findings holds, decided from our runs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rogena_sim.studies.intervals import Estimate, estimate

Finding = tuple[str, str, str]
"""The claim, the verdict and the evidence."""

_COLLAPSE = 3.0


def _gain_nm(runs: pd.DataFrame, better: str, worse: str) -> Estimate:
    """How much less the first planner adds, paired by seed."""
    extra = runs.pivot_table("extra_nm", "seed", "planner")
    return estimate(extra[worse] - extra[better])


def _verdict(gain: Estimate) -> str:
    if gain.low > 0:
        return "holds"
    return "does not hold" if gain.high < 0 else "not shown: no clear difference"


def findings(
    single: pd.DataFrame, traces: dict[str, NDArray[np.void]], forty: pd.DataFrame, recorded: pd.DataFrame | None
) -> Iterator[Finding]:
    gain = _gain_nm(single, "modga", "stdga")
    yield "modGA's routes are shorter than the standard GA's", _verdict(gain), f"stdga − modga: {gain:+.3f} NM a route"
    spread = {name: float(pd.Series(traces[name]["length_deviation_nm"][-50:]).median()) for name in ("modga", "stdga")}
    yield (
        "modGA stays diverse, while the standard GA collapses (to under a third of its deviation)",
        "holds" if spread["modga"] > _COLLAPSE * spread["stdga"] else "does not hold",
        "deviation of length, median of the last 50 generations: {modga:.1f} against {stdga:.1f} NM".format_map(spread),
    )
    for claim, better, worse in (
        ("modGA beats hill climbing", "modga", "hillclimb"),
        ("modGA beats annealing", "modga", "annealing"),
        ("Annealing beats hill climbing", "annealing", "hillclimb"),
    ):
        gain = _gain_nm(forty, better, worse)
        yield claim, _verdict(gain), f"{worse} − {better}: {gain:+.2f} NM a scenario"
    gains = {name: _gain_nm(forty, "modga", name) for name in ("hybrid1", "hybrid2", "hybrid3")}
    evidence = "; ".join(f"{name} − modga: {gain:+.2f} NM" for name, gain in gains.items())
    beaten = any(gain.high < 0 for gain in gains.values())
    yield "No hybrid is clearly better than modGA", "does not hold" if beaten else "holds", evidence
    if recorded is not None:
        share = (100 * (recorded["direct_nm"] + recorded["extra_nm"]) / recorded["recorded_nm"]).agg(["min", "max"])
        evidence = f"{share['min']:.2f} to {share['max']:.2f} % of recorded"
        yield "Free routes are shorter than recorded ones", "holds" if share["max"] < 100 else "does not hold", evidence
        left, met = recorded.groupby("seed")[["losses", "conflicts"]].sum().mean()
        evidence = f"{left:g} of {met:g} conflicts remain, on average"
        yield "Turns alone clear all conflicts of recorded traffic", "does not hold" if left else "holds", evidence


def our_planner(forty: pd.DataFrame) -> str:
    means = forty.groupby("planner")[["extra_nm", "search_s"]].mean()
    distance, time = means.loc["rogena"].to_numpy() / means.loc["modga"].to_numpy()
    gain = _gain_nm(forty, "rogena", "modga")
    return (
        f"On the forty-flight scenarios, `rogena` adds {abs(1 - distance):.0%} {'less' if distance < 1 else 'more'} "
        f"distance than `modga` (modga − rogena: {gain:+.2f} NM a scenario), in {time:.0%} of its search time."
    )
