"""Two runs compared flight by flight: what changed, what it costs, and whether the comparison is fair.

Every difference is B minus A.
"""

from rogena_sim.report.comparison.result import Comparison, compare

__all__ = ["Comparison", "compare"]
