"""How a result shows itself: in a line, as a table in a notebook, and on a pair of axes."""

from html import escape
from importlib import import_module
from typing import TYPE_CHECKING

from etaslab.findings import doubts_in

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

MOST_ROWS = 40


class Shown:
    """A dataclass that extends this must set `repr=False`, or it will list its fields instead."""

    def _headline(self) -> str:
        raise NotImplementedError

    def _shown_table(self) -> "pd.DataFrame | None":
        return None

    def __repr__(self) -> str:
        codes = dict.fromkeys(each.code for each in doubts_in(getattr(self, "findings", ())))
        warnings = f"; warnings: {', '.join(codes)}" if codes else ""
        return f"<{type(self).__name__}: {self._headline()}{warnings}>"

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{type(self).__name__}</b>: {escape(self._headline())}</p>"]
        if (table := self._shown_table()) is not None:
            parts.append(table.to_html(max_rows=MOST_ROWS, float_format="{:.5g}".format, na_rep=""))
        for each in doubts_in(getattr(self, "findings", ())):
            label = "Serious warning" if each.severity == "serious" else "Warning"
            parts.append(f"<p><b>{label}:</b> {escape(str(each))} [{escape(each.code)}]</p>")
        return "\n".join(parts)


class Plotted(Shown):
    def plot(self, ax: "Axes | None" = None, kind: str | None = None) -> "Axes":
        """Draw on these axes or on new ones, and return them. docs/publishing.md has the kinds."""
        # By name, since the plots lie above the results that they draw.
        return import_module("etaslab.plots.panels").plot(self, ax, kind)
