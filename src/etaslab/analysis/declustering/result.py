"""`decluster`, and the `Declustering` that it returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.declustering.families import Families, cluster_table
from etaslab.analysis.declustering.remainder import Steadiness, steadiness
from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import estimate_b_value
from etaslab.catalog.write import catalog_table
from etaslab.display import Plotted
from etaslab.errors import InputError
from etaslab.findings import Findings, doubts_in, findings_json, note, warning, worst_first
from etaslab.inference.draws.plausible import implausible_draw_warnings, with_plausible_draws
from etaslab.inference.result import Fit
from etaslab.models.origins.origins import LOST_PARENT, Origins
from etaslab.models.protocol import NO_PARENT
from etaslab.progress import Progress
from etaslab.threads import available_cores

TREES_FOR_INTERVAL, SHOWN_CLUSTERS = 100, 10
MOST_DRAWN = 200_000_000  # origins that are kept
OWN_COLUMNS = ["event_id", "background_probability", "parent", "parent_probability"]
OWN_COLUMNS += ["cluster", "is_mainshock"]


@dataclass(frozen=True, eq=False, repr=False)
class Declustering(Plotted):
    """Who triggered whom, by a fit.

    Attributes:
        events: A row for each fitted event, with its own columns and `event_id`,
            `background_probability`, `parent`, `parent_probability`, `cluster` and `is_mainshock`.
            `parent` is an `event_id`, -1 for the background, or -2 for an unrecorded event.
        other_parents: The events that `events` or `draws` name, but that are not fitted.
        clusters: A row for each cluster, with its mainshock, size, duration and extent.
        mainshocks: A `Catalog` of each cluster's largest event, if that is a fitted one.
        draws: A row for each `draw` and `event_id`, with a random `parent`.
        background_count: The expected number of background events, with a 95% interval.
        b_values: The b-value of all the fitted events, and that of the mainshocks.
        steadiness: Tests of whether the mainshocks are steady in time.
        findings: What to bear in mind. They include the fit's.
    """

    fit: Fit
    background_count: dict[str, float]
    findings_of_draws: Findings
    counted: BoolArray
    background_probability: FloatArray
    origin: IntArray
    origin_probability: FloatArray
    families: Families
    trees: np.ndarray

    @cached_property
    def events(self) -> pd.DataFrame:
        return self._table(self.counted).assign(
            background_probability=self.background_probability,
            parent=self.names[self.origin],
            parent_probability=self.origin_probability,
            cluster=self.families.cluster[self.counted],
            is_mainshock=self.is_mainshock[self.counted],
        )

    @cached_property
    def other_parents(self) -> pd.DataFrame:
        is_named = np.zeros(len(self.names), bool)
        for rows in (self.origin, self.families.mainshock, *self.trees):
            is_named[rows] = True
        return self._table(is_named[: len(self.counted)] & ~self.counted)

    @cached_property
    def clusters(self) -> pd.DataFrame:
        events, rows = self.fit.window.events, self.families.mainshock
        shocks = catalog_table(events).filter(["time", "magnitude", "longitude", "latitude"])
        table = shocks.iloc[rows].reset_index(drop=True).assign(is_fitted=self.counted[rows])
        table.insert(0, "mainshock", self.names[rows])
        return table.join(cluster_table(events, self.counted, self.families)).reset_index(
            names="cluster"
        )

    @cached_property
    def mainshocks(self) -> Catalog:
        return self.fit.window.events.subset(self.is_mainshock)

    @property
    def draws(self) -> pd.DataFrame:
        numbers, ids = np.arange(len(self.trees)), self.events["event_id"].to_numpy()
        columns = {"draw": np.repeat(numbers, len(ids)), "event_id": np.tile(ids, len(numbers))}
        return pd.DataFrame(columns | {"parent": self.names[self.trees.ravel()]})

    @cached_property
    def is_mainshock(self) -> BoolArray:
        """For every event of the window."""
        return np.isin(np.arange(len(self.counted)), self.families.mainshock) & self.counted

    @cached_property
    def names(self) -> np.ndarray:
        """Each event's id by its row, and at the end those of `LOST_PARENT` and `NO_PARENT`.

        The catalog's own ids serve if all are distinct. Otherwise the fitted events count from 0.
        """
        codes = np.array([LOST_PARENT, NO_PARENT])
        if self._has_own_ids:
            own = self.fit.window.events.columns["event_id"]
            return np.append(own, codes if own.dtype.kind in "iuf" else codes.astype(str))
        return np.append(np.argsort(np.argsort(~self.counted, kind="stable")), codes)

    @cached_property
    def b_values(self) -> pd.DataFrame:
        """Aki's estimates, above the completeness that the fit was given."""
        window = self.fit.window
        levels, magnitudes = self.fit.model.observe(window).levels, window.events.magnitude
        found = {}
        for name, rows in {"all": self.counted, "mainshocks": self.is_mainshock}.items():
            if np.isfinite(window.m0) and (b := estimate_b_value(magnitudes[rows], levels[rows])):
                found[name] = int(rows.sum()), b.estimate, b.sd
        return pd.DataFrame.from_dict(found, "index", columns=["events", "estimate", "sd"])

    @cached_property
    def steadiness(self) -> Steadiness | None:
        return steadiness(self.mainshocks.time, self.fit.window)

    @cached_property
    def findings(self) -> Findings:
        sentence = (
            "the background's interval allows only for chance and for the parameters. Another "
            "model of the background can move its count by far more"
        )
        found = [note("background-model", sentence, "fit another, and compare")]
        if len(self.b_values) == 2:
            before, after = self.b_values["estimate"]
            sentence = (
                f"b is {before:.2f} for all the events and {after:.2f} for the mainshocks. Keeping "
                "each cluster's largest event tends to lower it"
            )
            remedy = "do not carry the mainshocks' b to large magnitudes without allowing for that"
            found.append(warning("declustered-b", sentence, remedy))
        if self.steadiness and self.steadiness.is_rejected:
            sentence = "the mainshocks are not steady in time, as a hazard study would assume"
            remedy = "look in the report for swarms, or for a change in the network"
            found.append(warning("unsteady-remainder", sentence, remedy))
        if not self.fit.model.has_places:
            sentence = "the model has no places, so a parent may be far from its child"
            found.append(note("no-places", sentence, "--model spacetime uses epicentres"))
        return worst_first(doubts_in(self.fit.findings), self.findings_of_draws, found)

    def to_dict(self) -> dict[str, Any]:
        """Return what `etaslab decluster --json` prints."""
        return {
            "n_events": len(self.origin),
            "n_clusters": len(self.families.mainshock),
            "n_mainshocks": len(self.mainshocks),
            "n_lost_parents": int(np.sum(self.origin == LOST_PARENT)),
            "n_draws": len(self.trees),
            "background_count": self.background_count,
            "b_values": self.b_values.to_dict("index"),
            "steadiness": self.steadiness and self.steadiness._asdict(),
            **findings_json(self.findings),
        }

    @cached_property
    def _has_own_ids(self) -> bool:
        own = pd.Series(self.fit.window.events.columns.get("event_id", [None]))
        is_unfit = own.isna() | own.astype(str).isin(["", "-1", "-2", "-1.0", "-2.0"])
        return own.is_unique and not is_unfit.any()

    def _headline(self) -> str:
        return (
            f"{len(self.origin):,} events in {len(self.families.mainshock):,} clusters; "
            f"{self.background_count['estimate']:,.0f} are expected to be background"
        )

    def _shown_table(self) -> pd.DataFrame:
        return self.clusters.nlargest(SHOWN_CLUSTERS, "size").set_index("cluster")

    def _table(self, rows: BoolArray) -> pd.DataFrame:
        """A column of the catalog that has one of our names is kept, as `catalog_parent` is."""
        table = catalog_table(self.fit.window.events.subset(rows))
        taken = set(OWN_COLUMNS) - ({"event_id"} if self._has_own_ids else set())
        table = table.rename(columns={name: f"catalog_{name}" for name in taken})
        return table.assign(event_id=self.names[: len(rows)][rows])


def decluster(
    fit: Fit, draws: int = 0, seed: int = 0, *, progress: Progress = lambda message: None
) -> Declustering:
    """Find each fitted event's likeliest origin, and the clusters and mainshocks that follow.

    An origin is an earlier event or the background. Its chance is its share of the rate at the
    event's time and place (Zhuang, Ogata and Vere-Jones 2002).

    Args:
        fit: A fit of any model.
        draws: How many random family trees to keep, each under its own draw of the parameters.
        seed: The seed of those trees.
        progress: A function that is called with a message as each step starts.

    Returns:
        A `Declustering`, with the tables `events` and `clusters`, and the `mainshocks`.
    """
    fit = Fit.of(fit)
    if not fit.n_events:
        raise InputError("the fit has no events to decluster")
    if not 0 <= draws <= (most := MOST_DRAWN // fit.n_events):
        raise InputError(f"with {fit.n_events:,} events, draws must be from 0 to {most:,}")
    progress("finding the likeliest origins")
    likelihood = fit.model.likelihood(fit.window, available_cores())
    origins, rng = Origins(likelihood, fit.estimate), np.random.default_rng(seed)
    likeliest = origins.likeliest()
    thetas, findings = _parameter_draws(fit, max(draws, TREES_FOR_INTERVAL), rng)
    trees, counts = np.empty((draws, fit.n_events), np.int32), []
    for k, tree in enumerate(origins.draw(thetas, rng)):
        progress(f"drawing family tree {k + 1:,} of {len(thetas):,}")
        trees[k : k + 1] = tree
        counts.append(np.sum(tree == NO_PARENT))
    low, high = np.quantile(counts, [0.025, 0.975], method="weibull").tolist()
    return Declustering(
        fit=fit,
        background_count={"estimate": float(origins.background.sum()), "q2.5": low, "q97.5": high},
        findings_of_draws=findings,
        counted=likelihood.counted,
        background_probability=origins.background,
        origin=likeliest.origin,
        origin_probability=likeliest.probability,
        families=Families.of(fit.window.events, likelihood.counted, likeliest.link),
        trees=trees,
    )


def _parameter_draws(fit: Fit, n: int, rng: np.random.Generator) -> tuple[FloatArray, Findings]:
    if np.isfinite(fit.draws).all():
        plausible = with_plausible_draws(fit, 2 * n)
        return plausible.sample(n, rng), tuple(implausible_draw_warnings(plausible))
    sentence = "the fit leaves a parameter undetermined, so every tree is drawn at its estimate"
    return np.tile(fit.estimate, (n, 1)), (warning("undetermined", sentence, "use --method exact"),)
