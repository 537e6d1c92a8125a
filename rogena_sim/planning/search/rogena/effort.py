"""How long a search is worth going on. Long routes and dense traffic make each score take longer."""

from rogena_sim.planning.search.rogena.evolution import Options

_GOOD_ENOUGH_NM = 0.06
_FINEST_NM = 0.004
_SHORT_LINK_NM = 200.0
_GOOD_ENOUGH_SHARE = 0.003  # of what the link is longer than a short one
_LIGHT_NEIGHBOURS = 130
_MOST_PATIENCE = 3.5
_DENSE_NEIGHBOURS = 250
_LEAST_PATIENCE = 0.4


def set_effort(options: Options, stall_generations: int, span_nm: float, neighbours: int) -> None:
    """On a long link a tenth of a mile matters less, and costs more to find."""
    lengths = max(span_nm / _SHORT_LINK_NM, 1.0)
    in_light_traffic = min(max(_LIGHT_NEIGHBOURS / neighbours, 1.0), _MOST_PATIENCE)
    in_dense_traffic = max(min(_DENSE_NEIGHBOURS / neighbours, 1.0), _LEAST_PATIENCE)
    options.stall_generations = stall_generations * in_light_traffic * in_dense_traffic / lengths**2
    options.good_enough_nm = _GOOD_ENOUGH_NM + _GOOD_ENOUGH_SHARE * (lengths - 1) * _SHORT_LINK_NM
    options.finest_nm = _FINEST_NM * lengths**3
