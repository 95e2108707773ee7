"""The linearized method's loop, beside the track of a real fit."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from etaslab.inference.result import Fit
from etaslab.plots import style

STEPS = (
    "Trial parameters",
    "Linearize the logarithms of the\nbin counts and the intensities",
    "Gaussian step: the mode and\ncurvature of that posterior",
    "Line search towards the mode;\nalong the ridge if the step is small",
    "Both steps under\nthe tolerance?",
    "Gaussian posterior,\ncarried back through the priors",
)


def iteration_figure(fit: Fit, truth: Mapping[str, float]) -> Figure:
    figure = style.empty_figure(height=4.6)
    grid = figure.add_gridspec(len(fit.names), 2, width_ratios=[1, 1.15])
    _draw_loop(figure.add_subplot(grid[:, 0]))
    track = np.array(fit.diagnostics["track"])
    steps = np.array(["start", *fit.diagnostics["steps"]])
    iterations = np.arange(len(track))
    for index, parameter in enumerate(fit.model.parameters):
        axes = figure.add_subplot(grid[index, 1])
        axes.plot(iterations, track[:, index], color=style.GREY, linewidth=0.7)
        for kind, marker, colour in [("Gaussian", "o", style.BLUE), ("ridge", "D", style.ORANGE)]:
            at, label = iterations[steps == kind.lower()], f"After a {kind} step"
            axes.plot(at, track[at, index], marker, color=colour, markersize=3, label=label)
        axes.axhline(truth[parameter.name], label="Truth", **style.TRUTH)
        axes.set_ylabel(style.parameter_label(parameter.name, parameter.unit).replace(" (", "\n("))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.tick_params(labelbottom=index == len(fit.names) - 1)
        if index == 0:
            style.title_panel(axes, 1, f"The track for {fit.n_events:,} events")
    axes.set_xlabel("Iteration")
    style.shared_legend(figure)
    return figure


def _draw_loop(axes: Axes) -> None:
    axes.set(xlim=(0, 1), ylim=(len(STEPS) - 0.6, -0.4))
    axes.axis("off")
    style.title_panel(axes, 0, "The iteration")
    box = {"boxstyle": "round,pad=0.6", "facecolor": "#E6F1F8", "edgecolor": style.BLUE}
    boxes = [
        axes.text(0.42, level, text, ha="center", va="center", bbox=box)
        for level, text in enumerate(STEPS)
    ]

    def arrow(source: int, leaves: tuple, target: int, enters: tuple, path: str = "arc3") -> None:
        look = {"arrowstyle": "-|>", "color": "black", "connectionstyle": path, "linewidth": 0.8}
        look |= {"shrinkA": 5, "shrinkB": 5}
        coordinates = {"xycoords": boxes[target], "textcoords": boxes[source]}
        axes.annotate("", enters, leaves, arrowprops=look, **coordinates)  # type: ignore[arg-type]

    for level in range(len(STEPS) - 1):
        arrow(level, (0.5, 0), level + 1, (0.5, 1))
    arrow(4, (1, 0.5), 0, (1, 0.5), "bar,fraction=0.3")
    axes.text(0.45, 4.5, "yes", va="center")
    axes.text(0.72, 3.9, "no")
