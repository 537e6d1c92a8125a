"""The figures in Gerdes's paper. Its ROGENA is our `modga`."""

# The mean length in NM for each of the ten scenarios.
TABLE_1 = {
    "modga": (93.13, 139.31, 156.50, 154.90, 141.83, 178.01, 210.06, 51.72, 202.24, 115.95),
    "stdga": (93.29, 139.35, 156.59, 155.10, 141.83, 178.30, 210.06, 52.21, 202.63, 116.02),
}
# Flown / direct, NM added per flight, NM added per conflict.
TABLE_2 = {"hillclimb": (1.02230, 3.47, 8.49), "annealing": (1.00897, 1.39, 3.28), "modga": (1.00504, 0.78, 1.75)}
# Way points in the best route, NM added per new route, summed length of the new routes.
TABLE_3 = {
    "hybrid1": (1.49, 2.40, 2013.28),
    "hybrid2": (1.55, 2.19, 2010.56),
    "hybrid3": (1.59, 1.99, 2007.85),
    "modga": (1.69, 1.88, 2006.05),
}
# Flights, conflicts, recorded NM, planned NM, planned in per cent of recorded.
TABLE_4 = ((12, 0, 834.43, 820.29, 98.31), (22, 2, 1647.70, 1602.07, 97.31), (31, 2, 1747.24, 1714.00, 98.10))
