"""Many catalogs' posteriors, each on a line of its own."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from etaslab.plots import style
from etaslab.plots.posteriors import Fits, Truth, frame_densities


def ridge_figure(groups: Mapping[str, Fits], truth: Truth) -> Figure:
    """Plot each titled group's posteriors, scaled to one height and ordered by catalog size."""
    heights = [len(fits) + 1 for fits in groups.values()]
    height = 0.6 + 0.55 * len(groups) + 0.19 * sum(heights)
    figure, grid = style.new_figure(len(groups), len(truth), height, height_ratios=heights)
    for index, (title, fits) in enumerate(groups.items()):
        ordered = dict(sorted(fits.items(), key=lambda item: -item[1].n_events))
        parameters = next(iter(fits.values())).model.parameters
        for axes, parameter in zip(grid[index], parameters, strict=True):
            for level, fit in enumerate(ordered.values()):
                x, density = fit.marginal_density(parameter.name)
                top = level + 0.85 * density / density.max()
                axes.fill_between(x, level, top, facecolor=style.SKY, edgecolor=style.BLUE, lw=0.4)
                axes.axhline(level, color="0.9", linewidth=0.5, zorder=0)
            frame_densities(axes, parameter, groups.values(), truth)
            axes.set_ylim(-0.2, len(fits))
        labels = [f"{name}: {fit.n_events:,} events" for name, fit in ordered.items()]
        grid[index, 0].set_yticks(range(len(labels)), labels, va="bottom")
        style.title_panel(grid[index, 0], index, title)
    style.shared_legend(figure)
    return figure
