"""The report's sections for a space-time fit."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from etaslab.analysis.spatial import declustered_catalog, spatial_process
from etaslab.catalog.write import catalog_table
from etaslab.inference.result import Fit
from etaslab.plots.maps import fit_maps
from etaslab.plots.report.sections import Section


def spatial_sections(fit: Fit) -> list[Section]:
    text = (
        "Grey events lie outside the region or before the window. Rates are means over the window. "
        "Red cells hold more events than the model expects, and blue ones fewer."
    )
    table = pd.DataFrame(map(asdict, spatial_process(fit).spread.given_ruptures))
    ruptures = (
        table.set_index("time").rename(columns={"length": "length (km)"}) if len(table) else None
    )
    maps = Section("Maps", text, fit_maps(fit, np.random.default_rng(fit.seed)), ruptures)
    kept = declustered_table(fit)
    text = (
        f"Keeping each event with its background probability leaves {len(kept):,} of "
        f"{fit.n_events:,}. This is one random draw; events.csv has the probabilities for others."
    )
    return [maps, Section("Declustered catalog", text, downloads={"declustered.csv": kept})]


def declustered_table(fit: Fit) -> pd.DataFrame:
    return catalog_table(declustered_catalog(fit, np.random.default_rng(fit.seed)))
