import pytest
from matplotlib.figure import Figure

from etaslab.plots.style import parameter_label


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("K", "$K$"),
        ("tau", r"$\tau$"),
        ("a_main", r"$a_\mathrm{main}$"),
        ("alpha_slow", r"$\alpha_\mathrm{slow}$"),
        ("blind_spread", "blind_spread"),
        ("a_second_rate", "a_second_rate"),
    ],
)
def test_a_parameter_is_labelled_by_its_symbol_or_in_words(name, label):
    assert parameter_label(name) == label
    figure = Figure()
    figure.text(0, 0, label)
    figure.draw_without_rendering()
