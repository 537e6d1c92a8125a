"""The SimPy processes that release, plan and fly the flights."""
