"""Tables from finished runs: metrics, workload, demand and comparisons. Nothing here draws."""
