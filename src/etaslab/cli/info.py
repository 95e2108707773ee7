"""`etaslab info`"""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from etaslab.cli.catalog_options import CatalogOptions
from etaslab.cli.output import AsJson, print_facts, print_json, print_table, report
from etaslab.findings import doubts_in, note

if TYPE_CHECKING:
    from etaslab.catalog.catalog import Catalog

Start = Annotated[str | None, typer.Option(metavar="T", help="Start at this day or ISO date.")]
End = Annotated[str | None, typer.Option(metavar="T", help="End at this day or ISO date.")]


def info(
    source: CatalogOptions,
    m0: Annotated[float | None, typer.Option(help="Leave out events below this magnitude.")] = None,
    start: Start = None,
    end: End = None,
    as_json: AsJson = False,
) -> None:
    """Show what a catalog holds, and how it was read."""
    from etaslab.catalog.cautions import catalog_cautions
    from etaslab.catalog.completeness import choose_m0
    from etaslab.catalog.eras import completeness_through_time
    from etaslab.catalog.selection import select_events
    from etaslab.catalog.window import select_window

    in_period = select_events(source.read(span=(start, end)), start=start, end=end)
    catalog = select_events(in_period, min_magnitude=m0)
    cutoff = choose_m0(in_period, m0)
    facts = _extent(catalog) | _magnitude_law(in_period, cutoff.m0)
    eras = [era.to_dict(catalog.dated) for era in completeness_through_time(in_period)]
    report(doubts_in(cutoff.findings))
    if facts["start"] != facts["end"]:
        report(catalog_cautions(select_window(catalog, cutoff.m0)))
    if cutoff.m0 is not None and facts["b_value_from"] not in (None, cutoff.m0):
        differs = f"these b-values start at the completeness, and a fit's at {cutoff.m0:g}"
        report([note("other-b-value", differs)])
    if as_json:
        columns = [{"heading": heading, "role": role} for heading, role in catalog.roles]
        read = {"columns": columns, "dropped": catalog.dropped, "notes": catalog.notes}
        print_json(facts | read | {"completeness_through_time": eras})
    else:
        print_facts(facts | {f"dropped ({reason})": n for reason, n in catalog.dropped.items()})
        _print_columns(catalog)
        print_eras(eras)


def _extent(catalog: "Catalog") -> dict[str, Any]:
    """Return the number of events and the ranges of their times, magnitudes and locations."""
    import numpy as np

    from etaslab.catalog.dates import format_instant

    facts: dict[str, Any] = {"n_events": len(catalog), "start": None, "end": None}
    if len(catalog):
        facts["start"] = format_instant(catalog.time[0], catalog.dated)
        facts["end"] = format_instant(catalog.time[-1], catalog.dated)
    columns = {**catalog.columns, "magnitude": catalog.magnitude}
    for name in ("magnitude", "longitude", "latitude", "depth"):
        if name in columns:
            known = columns[name][~np.isnan(columns[name])]
            facts[f"min_{name}"] = float(known.min()) if len(known) else None
            facts[f"max_{name}"] = float(known.max()) if len(known) else None
    return facts


def _magnitude_law(catalog: "Catalog", m0: float | None) -> dict[str, Any]:
    """Return the estimates of completeness, and the b-values above both that and m0."""
    from etaslab.catalog.completeness import b_value_above, completeness_of
    from etaslab.catalog.magnitudes import b_positive

    found = completeness_of(catalog)
    usual = positive = cutoff = None
    if m0 is not None:
        cutoff = m0 if found.magnitude is None else max(m0, found.magnitude)
        above = catalog.subset(catalog.magnitude >= cutoff)
        usual, positive = b_value_above(above, cutoff), b_positive(above.time, above.magnitude)
    facts = {
        "completeness": found.magnitude,
        "completeness_stability": found.stability,
        "completeness_ks": found.ks,
        "b_value_from": cutoff,
    }
    for name, b in {"b_value": usual, "b_positive": positive}.items():
        facts[name] = round(b.estimate, 3) if b else None
        facts[f"{name}_sd"] = round(b.sd, 3) if b else None
    return facts


def _print_columns(catalog: "Catalog") -> None:
    def shown(heading: str) -> str:
        return repr(heading[:40]) if heading else "one with no heading"

    print("\nColumns")
    taken = {role: shown(heading) for heading, role in catalog.roles if role}
    unused = [shown(heading) for heading, role in catalog.roles if not role]
    print_facts(taken | {"not used": ", ".join(unused) or "none"})


def print_eras(eras: list[dict[str, Any]], remark: str = "") -> None:
    def short(instant: float | str) -> str:
        return instant[:16] if isinstance(instant, str) else f"{instant:.7g}"

    if len(eras) > 1:
        print(f"\nCompleteness through time{remark}")
        rows = [era | {"start": short(era["start"]), "end": short(era["end"])} for era in eras]
        print_table({row.pop("start"): row for row in rows}, corner="start")
