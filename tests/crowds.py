"""Seeded traffic that is dense enough to need every planning step."""

import math
import random

from tests.support import flight

TYPES = ("A320", "B77W", "C56X", "B738", "A388", "E190")


def crowd(seed, count=40, radius_nm=35, window_s=400):
    chance, rows = random.Random(seed), []
    for number in range(count):
        angle = chance.uniform(0, math.tau)
        start, end = (
            (length * math.cos(each), length * math.sin(each))
            for each, length in ((angle, radius_nm * chance.uniform(0.3, 1)), (angle + chance.uniform(2, 4), radius_nm))
        )
        fl = chance.choice((330, 340, 350))
        more = {"exit_fl": fl + chance.choice((0, 0, -20, 20)), "aircraft_type": chance.choice(TYPES)}
        more["speed_kt"] = chance.choice((None, chance.uniform(400, 480)))
        rows.append(flight(f"F{number:02}", start, end, fl, round(chance.uniform(0, window_s)), **more))
    return rows
