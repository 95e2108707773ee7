"""`etaslab info`"""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from etaslab.cli.catalog_options import CatalogOptions
from etaslab.cli.output import AsJson, print_facts, print_json, warn

if TYPE_CHECKING:
    from etaslab.catalog.catalog import Catalog

Limit = Annotated[str | None, typer.Option(metavar="T", help="Days or an ISO date.")]


def info(
    source: CatalogOptions,
    m0: Annotated[float | None, typer.Option(help="Leave out smaller events.")] = None,
    start: Limit = None,
    end: Limit = None,
    as_json: AsJson = False,
) -> None:
    """Summarise a catalog: its span, magnitudes, completeness and dropped rows."""
    from etaslab.catalog.completeness import choose_m0
    from etaslab.catalog.selection import select_events

    in_period = select_events(source.read(span=(start, end)), start=start, end=end)
    catalog = select_events(in_period, min_magnitude=m0)
    cutoff = choose_m0(in_period, m0)
    facts = _extent(catalog) | _b_value(in_period, cutoff.completeness, m0)
    if as_json:
        print_json(facts | {"dropped": catalog.dropped, "notes": catalog.notes})
    else:
        dropped = {f"dropped ({reason})": count for reason, count in catalog.dropped.items()}
        print_facts(facts | dropped)
    warn([cutoff.warning] if cutoff.warning else [])


def _extent(catalog: "Catalog") -> dict[str, Any]:
    import numpy as np

    from etaslab.catalog.dates import format_instant

    ends = [format_instant(day, catalog.dated) for day in catalog.time[[0, -1] if catalog else []]]
    facts: dict[str, Any] = {"n_events": len(catalog)}
    facts["start"], facts["end"] = ends or (None, None)
    places = {
        n: catalog.columns[n] for n in ("longitude", "latitude", "depth") if n in catalog.columns
    }
    for name, values in {"magnitude": catalog.magnitude, **places}.items():
        known = values[~np.isnan(values)]
        facts[f"min_{name}"] = float(known.min()) if len(known) else None
        facts[f"max_{name}"] = float(known.max()) if len(known) else None
    return facts


def _b_value(catalog: "Catalog", completeness: float | None, m0: float | None) -> dict[str, Any]:
    """The b-value above both the completeness and m0."""
    from etaslab.catalog.magnitudes import estimate_b_value

    facts = {"completeness": completeness, "b_value": None, "b_value_sd": None}
    if completeness is not None:
        cutoff = completeness if m0 is None else max(m0, completeness)
        if b := estimate_b_value(catalog.magnitude[catalog.magnitude >= cutoff], cutoff):
            facts.update(b_value=round(b.estimate, 3), b_value_sd=round(b.sd, 3))
    return facts
