import numpy as np
from helpers import along_the_equator

from etaslab.analysis.aftershocks.choice import find_sequence
from etaslab.analysis.aftershocks.review import review_forecast


def test_an_earlier_forecast_is_judged_by_the_events_of_its_own_zone():
    later = [
        (day, 4.0, east, 5)
        for day, east in zip(np.linspace(1.1, 1.9, 6), [5, 60, 70, -80, 8, 150], strict=True)
    ]
    catalog = along_the_equator((0, 6.5, 0, 5), *later)
    sequence = find_sequence(catalog, mainshock=0, now=2, radius=20, m0=3)
    track = {"magnitude": 4, "days": [0, 0.5, 7], "q2.5": [0, 3, 3], "q97.5": [0, 9, 9]}
    earlier = {"now": 1, "centre": {"longitude": 0, "latitude": 0}, "radius": 100, "track": track}
    review = review_forecast(earlier, sequence)
    assert (review.observed, review.verdict) == (5, "within")
