"""The pictures of the page on ETAS."""

import numpy as np
from matplotlib.figure import Figure

import etaslab
from etaslab.plots import style

USUAL = {"mu": 0.5, "K": 1.0, "alpha": 2.0, "c": 0.01, "p": 1.1}
TRIED = {
    "mu": ("the level that the rate returns to", [0.05, 0.5, 5]),
    "K": ("how high the rate starts", [0.2, 1, 5]),
    "c": ("when the decay sets in", [0.001, 0.01, 0.1]),
    "p": ("how fast it decays", [0.8, 1.1, 1.5]),
}
M0, MAINSHOCK = 2.5, 6.0


def draw_etas_pictures() -> dict[str, Figure]:
    return {"etas_rate": rate_figure(), "etas_parameters": parameters_figure()}


def rate(events: etaslab.Catalog, values: dict[str, float], times: np.ndarray) -> np.ndarray:
    model, window = etaslab.make_model("etas"), etaslab.Window(events, M0, 0.0, times[-1])
    return model.likelihood(window).intensity(model.vector(values), times)


def rate_figure() -> Figure:
    figure, ((above,), (below,)) = style.new_figure(2, 1, 3.2, sharex=True)
    mainshock, rng = etaslab.Catalog([10.0], [MAINSHOCK]), np.random.default_rng(1)
    events = etaslab.simulate(USUAL, 0, 30, rng, m0=M0, m_max=5, imposed=mainshock)
    times = np.sort(np.append(np.linspace(0, 30, 3000), events.time + 1e-6))
    style.draw_events(above, events.time, events)
    above.set(ylabel="Magnitude")
    below.plot(times, rate(events, USUAL, times), label="The rate")
    below.axhline(USUAL["mu"], color=style.ORANGE, label=r"The background, $\mu$")
    below.set(yscale="log", xlabel="Time (days)", ylabel="Events per day")
    below.legend()
    return figure


def parameters_figure() -> Figure:
    figure, grid = style.new_figure(2, 3, 4.2)
    *panels, by_magnitude, unused = grid.flat
    unused.remove()
    lags, mainshock = np.geomspace(1e-4, 1e3, 200), etaslab.Catalog([0.0], [MAINSHOCK])
    for axes, (name, (meaning, values)) in zip(panels, TRIED.items(), strict=True):
        for value in values:
            label = f"{style.parameter_label(name)} = {value:g}"
            axes.loglog(lags, rate(mainshock, USUAL | {name: value}, lags), label=label)
        axes.set(xlabel=f"Days after an M{MAINSHOCK:g}", ylabel="Events per day", ylim=(0.02, 2e4))
        axes.set_title(f"{style.parameter_label(name)}: {meaning}")
        axes.legend()
    magnitudes = np.linspace(M0, 7, 50)
    for alpha in (1.0, 2.0, 2.5):
        initial_rates = USUAL["K"] * np.exp(alpha * (magnitudes - M0))
        by_magnitude.semilogy(magnitudes, initial_rates, label=rf"$\alpha$ = {alpha:g}")
    by_magnitude.set(xlabel="The event's magnitude", ylabel="Aftershocks per day, at first")
    by_magnitude.set_title(r"$\alpha$: how much size matters")
    by_magnitude.legend()
    return figure
