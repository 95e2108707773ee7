import numpy as np
import pytest

from etaslab.catalog import atlas
from etaslab.catalog.distances import Place


@pytest.mark.parametrize(
    ("place", "at_sea"),
    [
        (Place(142.4, 38.3), True),
        (Place(-117.6, 35.8), False),
        (Place(242.4, 35.8), False),
        (Place(108.0, 53.3), False),  # Lake Baikal is no sea
        (Place(179.9, 67.5), False),
        (Place(-179.9, 67.5), False),
        (Place(-179.9, -30.0), True),
        (Place(0.0, 89.9), True),
        (Place(-0.01, 47.0), False),
    ],
)
def test_land_and_sea(place, at_sea):
    assert atlas.km_to_sea(place, 20) == (0 if at_sea else np.inf)


def test_towns_are_found_across_the_date_line():
    suva = next(
        town for town in atlas.towns_near(Place(-179.5, -18.14), 300) if town.name == "Suva"
    )
    assert (suva.country, suva.time_zone) == ("FJ", "Pacific/Fiji")
    assert suva.east == pytest.approx(-2.07 * 111.2 * np.cos(np.radians(18.14)), abs=5)


def test_a_border_runs_between_san_diego_and_tijuana():
    outlines = atlas.outlines_near(Place(-117.03, 32.54), 30)
    border = np.vstack([points for level, points in outlines if level == atlas.BORDER])
    assert np.abs(border[:, 1]).max() < 6 and border[:, 0].max() > 25


def test_the_distance_to_the_sea_and_to_a_fjord():
    assert atlas.km_to_sea(Place(37.04, 37.29), 100) == pytest.approx(88, abs=8)  # the M7.8 of 2023
    assert atlas.km_to_sea(Place(-72.65, -45.3), 100) < 20  # beside Aysén Fjord


def test_every_island_is_found_at_its_own_point_and_the_mainland_is_none():
    for name, point in atlas._islands().items():
        assert atlas.island_at(Place(point.x, point.y)) == name
    assert atlas.island_at(Place(25.43, 36.42)) == "Santorini"  # Firá, on the rim of its cliff
    mainland = [(23.73, 37.98), (15.66, 38.11), (-123.1, 49.26), (139.69, 35.69), (103.85, 1.29)]
    assert not any(atlas.island_at(Place(*each)) for each in mainland)


def test_a_hamlet_does_not_take_the_place_of_its_namesake():
    def has_garachico(place):
        return "Garachico" in [town.name for town in atlas.towns_near(place, 30)]

    assert has_garachico(Place(-16.76, 28.37)) and not has_garachico(Place(-17.86, 28.68))
