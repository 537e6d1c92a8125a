import numpy as np

from rogena_sim.console.session import Predictions


def from_s(start_s, end_s=1000.0):
    return np.array([[start_s, 0, 0, 35000], [end_s, 100, 0, 35000]], float)


def starts(sent):
    return [(each["id"], each["path"][0][0]) for each in sent]


def test_the_prediction_in_force_and_later_ones_are_kept_until_the_flight_has_left():
    predictions = Predictions()
    predictions.add("B", from_s(0, 150), clock_s=0)
    for start_s in (0, 100, 200, 300):
        predictions.add("A", from_s(start_s), clock_s=120)
    assert starts(predictions.after(0, clock_s=120)) == [("B", 0), ("A", 100), ("A", 200), ("A", 300)]
    assert starts(predictions.after(4, clock_s=120)) == [("A", 300)]
    assert starts(predictions.after(0, clock_s=160)) == [("A", 100), ("A", 200), ("A", 300)]
