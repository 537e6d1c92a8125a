"""Flow delay against traffic growth, in words and as a picture."""

import math
from collections.abc import Sequence

import numpy as np

from rogena_sim.report.figures import RED, SERIES, Picture, legend_below, literal, panels, titled
from rogena_sim.report.page import Section
from rogena_sim.studies.capacity.delay_growth import TARGET_MIN, DelayCurve


def growth_in_words(curves: Sequence[DelayCurve]) -> list[str]:
    """A sentence for each curve, and one that says which kind of limit they give."""
    findings = [
        f"With {curve.name}, flow delay {_finding(curve)}." if curve.name else f"Flow delay {_finding(curve)}."
        for curve in curves
    ]
    meaning = "This is the controllers' limit as declared, not the geometric limit or the limit under uncertainty."
    return [*findings, meaning]


def _finding(curve: DelayCurve) -> str:
    target = f"{TARGET_MIN:g} minutes a flight"
    if curve.factor == math.inf:
        return f"stays within {target} up to factor {curve.factors[-1]:g}. Sweep higher factors"
    if curve.factor == -math.inf:
        return f"is over {target} at factor {curve.factors[0]:g} already. Sweep lower factors"
    above = curve.factors[curve.factors > curve.factor][0]
    below = curve.factors[curve.factors <= curve.factor][-1]
    remark = f"interpolated between {below:g} and {above:g}"
    spread = curve.spread()
    if not math.isnan(spread.low):
        remark += f"; 95 % interval over the seeds {spread.low:.2f} to {spread.high:.2f}"
    return f"passes {target} at factor {curve.factor:.2f} ({remark})"


def growth_section(curves: Sequence[DelayCurve]) -> Section:
    sentences = growth_in_words(curves)
    if len(curves) > len(SERIES):
        sentences.append(f"The picture shows the first {len(SERIES)} combinations.")
    return Section("Delay against growth", " ".join(sentences), [_plot(curves)])


def _plot(curves: Sequence[DelayCurve]) -> Picture:
    picture, (axes,) = panels(1, 1, 4.2)
    for colour, curve in zip(SERIES, curves, strict=False):
        mean, low, high = np.array(curve.delays_min).T
        errors = np.nan_to_num([mean - low, high - mean])
        label = literal(curve.name) or "mean over seeds, with its 95 % interval"
        axes.errorbar(curve.factors, mean, errors, color=colour, marker="o", ms=4, capsize=3, label=label)
        if math.isfinite(curve.factor):
            axes.axvline(curve.factor, color=colour, ls=":", lw=1)
    axes.axhline(TARGET_MIN, color=RED, ls="--", lw=1, label=f"target, {TARGET_MIN:g} minutes a flight")
    # On the scale that the crossing is interpolated on, it lies on the lines, and the target stays clear of zero.
    axes.set_yscale("function", functions=(lambda y: np.sqrt(np.maximum(y, 0)), np.square))
    top = max(axes.dataLim.y1, TARGET_MIN) * 1.15
    ticks = [tick for tick in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if top / 200 < tick < top]
    axes.set_yticks([0, TARGET_MIN, *ticks], [f"{tick:g}" for tick in (0, TARGET_MIN, *ticks)])
    axes.set_ylim(0, top)
    titled(axes, "Flow delay, minutes a flight", "traffic factor", "square-root scale")
    legend_below(picture, axes)
    return picture
