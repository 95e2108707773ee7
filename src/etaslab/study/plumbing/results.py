"""A results folder, as the notebooks see it."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from IPython.display import Image, Markdown, display

from etaslab.plots.style import save_figure
from etaslab.tables import write_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from etaslab.catalog.catalog import Catalog
    from etaslab.inference.result import Fit


class Results:
    def __init__(self, folder: str) -> None:
        self.folder = Path(folder)

    def catalogs(self, catalog_set: str) -> dict[str, "Catalog"]:
        """Read a set's catalogs by name, and say if any was redrawn or came from a file."""
        from etaslab.catalog.read import read_catalog

        folder = self.folder / "catalogs" / catalog_set
        if not (folder / "index.csv").exists():
            return {file.stem: read_catalog(file) for file in sorted(folder.glob("*.csv"))}
        index = pd.read_csv(folder / "index.csv")
        for row in index.itertuples():
            if row.redraws:
                print(f"{row.catalog} was redrawn {row.redraws} time(s) for passing the event cap.")
            if row.source != "simulated":
                print(f"{row.catalog} is from the {row.source}.")
        return {name: read_catalog(folder / f"{name}.csv") for name in index["catalog"]}

    def fits(self, batch: str, method: str) -> dict[str, "Fit"]:
        """Load a batch's fits by variant, and say if any failed or has not converged."""
        from etaslab.inference.storage import load_fit

        folder = self.folder / "fits" / batch / method
        status = pd.read_csv(folder / "fits.csv", keep_default_na=False)
        for row in status[~status["converged"]].itertuples():
            print(f"{batch} {row.variant} ({method}): {row.error or 'has not converged'}")
        names = status.loc[status["error"] == "", "variant"]
        return {name: load_fit(folder / f"{name}.nc") for name in names}

    def read_table(self, *paths: str) -> pd.DataFrame:
        """Read CSV files, given by their paths within the results folder, into one table."""
        return pd.concat([pd.read_csv(self.folder / path) for path in paths], ignore_index=True)

    def show(self, figure: "Figure", name: str, title: str = "") -> None:
        """Save `figures/NAME.png` and `.pdf`, and show the figure."""
        if title:
            figure.suptitle(title)
        save_figure(figure, self.folder / "figures" / name)
        width = round(120 * figure.get_figwidth())
        image = (self.folder / "figures" / f"{name}.png").read_bytes()
        display(Image(image, width=width, alt=title or name, metadata={"name": name}))

    def save_table(self, table: pd.DataFrame, name: str) -> None:
        write_table(table, self.folder / "tables" / f"{name}.csv")

    def show_table(self, table: pd.DataFrame, name: str | None = None) -> None:
        """Show a table in full, and with a name save it as `tables/NAME.csv`."""
        if name:
            self.save_table(table, name)
        options: dict[str, Any] = {"max_rows": None, "max_columns": None, "max_colwidth": None}
        options |= {"float_format": "{:.3g}".format}
        with pd.option_context({f"display.{key}": value for key, value in options.items()}):
            display(table)


def labelled(by_name: dict[str, Any]) -> dict[str, Any]:
    """Turn keys such as `start_1` into labels such as `Start 1`."""
    return {name.replace("_", " ").capitalize(): value for name, value in by_name.items()}


def say(text: str) -> None:
    """Show Markdown in the notebook. Users' text must go through `plain` first."""
    display(Markdown(text))


def plain(text: str) -> str:
    """Escape a user's text, so that `say` shows it as it is."""
    return re.sub(r"([\\`*_{}\[\]<>()#+!|$&~-])", r"\\\1", " ".join(text.split()))
