"""A `Fit` as one NetCDF file that ArviZ opens. docs/formats.md describes the layout."""

import hashlib
import json
import re
from collections.abc import Iterable
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from etaslab.catalog.catalog import Catalog, origin_from_json, origin_to_json
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.files import PathLike, whole_file
from etaslab.findings import Finding
from etaslab.inference.old_formats import upgraded
from etaslab.inference.priors.priors import Priors
from etaslab.inference.problem import STATISTICS
from etaslab.inference.result import Fit
from etaslab.models.registry import load_part
from etaslab.models.storable import describe_model, rebuild_model

FORMAT_VERSION = 5
SEAL = b"\netaslab sha256 "  # after the NetCDF's end, and followed by the hash of all before it
DAMAGED = "it is damaged, as its checksum differs; use a backup, or fit again"
PLAIN_FIELDS = (
    "method",
    "converged",
    "log_likelihood",
    "n_events",
    "seed",
    "seconds",
    "diagnostics",
)


def save_fit(fit: Fit, path: PathLike) -> None:
    """Write a fit and its events as NetCDF that ArviZ opens.

    The file is written whole or not at all. It names a part of your own, but holds no code.

    Args:
        fit: The fit to store.
        path: The file to write, which by custom ends in `.nc`.

    Raises:
        InputError: If the model could not be rebuilt as it is from the file.
    """
    fit = Fit.of(fit)
    window, events = fit.window, fit.window.events
    metadata = {
        **{name: getattr(fit, name) for name in PLAIN_FIELDS},
        "findings": [asdict(each) for each in fit.findings],
        "warnings": fit.warnings,
        **describe_model(fit.model, window, fit.estimate),
        "priors": fit.priors.specs() if fit.priors else None,
        "window": {"m0": window.m0, "start": window.start, "end": window.end},
        "catalog": {"dated": events.dated, "notes": events.notes, **origin_to_json(events)},
    }
    attributes = {
        "etaslab_format_version": FORMAT_VERSION,
        "etaslab_version": fit.version or version("etaslab"),
        "metadata": json.dumps(metadata, default=lambda value: value.tolist()),
    }
    n_chains, n_draws, _ = fit.chains.shape
    groups = {
        "/": xr.Dataset(attrs=attributes),
        "posterior": xr.Dataset(
            {name: (("chain", "draw"), fit.chains[..., i]) for i, name in enumerate(fit.names)},
            {"chain": np.arange(n_chains), "draw": np.arange(n_draws)},
        ),
        "observed_data": _events_dataset(events),
        "summary": xr.Dataset(pd.concat([fit.summary, fit.derived]).rename_axis("quantity")),
    }
    tree = xr.DataTree.from_dict(groups)
    tree.attrs["sha256"] = _digest(tree)
    # Built in memory: HDF5 does not recover from a write that fails half-way.
    content = bytes(tree.to_netcdf(engine="h5netcdf"))
    with whole_file(path) as partial:
        partial.write_bytes(content + SEAL + hashlib.sha256(content).hexdigest().encode())


def load_fit(path: PathLike, parts: Iterable[str] = ()) -> Fit:
    """Read a fit that this or any earlier release wrote.

    Args:
        path: The file from `save_fit` or `etaslab fit -o`.
        parts: Where to find the parts of your own that the fit uses, each as `FILE.py:Name` or
            `module:Name`. A part that has been imported already need not be named.
    """
    for reference in parts:
        load_part(reference)
    if not Path(path).is_file():
        raise InputError(f"there is no fit file {path}")
    try:
        _check_seal(Path(path).read_bytes())
        with xr.open_datatree(Path(path), engine="h5netcdf", lock=False) as stored:
            tree = stored.load()
        found = int(tree.attrs["etaslab_format_version"])
        if found <= FORMAT_VERSION:
            return _read_fit(tree)
    except InputError as error:
        raise InputError(f"cannot use the fit {path}: {error}") from error
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{path} is not an etaslab fit, or is truncated or damaged") from error
    raise InputError(
        f"{path} has format version {found}, newer than this etaslab reads ({FORMAT_VERSION}); "
        "upgrade etaslab"
    )


def _events_dataset(events: Catalog) -> xr.Dataset:
    variables: dict[str, Any] = {
        "time": ("event", events.time, {"unit": "days since 1970 UTC" if events.dated else "days"}),
        "magnitude": ("event", events.magnitude),
    }
    for i, (name, values) in enumerate(events.columns.items()):
        usable = re.fullmatch(r"[A-Za-z]\w*", name) and name not in {"event", *variables}
        storable = values.astype(str) if values.dtype.kind in "OT" else values
        variables[name if usable else f"_column_{i}"] = ("event", storable, {"column": name})
    return xr.Dataset(variables)


def _check_seal(content: bytes) -> None:
    """Refuse a damaged file before HDF5 reads it, which can then hang or crash."""
    body, seal, checksum = content.rpartition(SEAL)
    if seal and checksum != hashlib.sha256(body).hexdigest().encode():
        raise InputError(DAMAGED)


def _digest(tree: xr.DataTree) -> str:
    """Hash a fit's values. Unlike the seal, this lasts when another program saves the file."""
    digest = hashlib.sha256(tree.attrs["metadata"].encode())
    for group in ("posterior", "observed_data", "summary"):
        for name, variable in sorted(tree[group].dataset.variables.items()):
            values = variable.values
            is_number = values.dtype.kind in "biuf"
            content = values.astype("<f8").tobytes() if is_number else str(values.tolist()).encode()
            digest.update(f"{name}{variable.attrs.get('column')}".encode() + content)
    return digest.hexdigest()


def _read_fit(tree: xr.DataTree) -> Fit:
    metadata, observed = json.loads(tree.attrs["metadata"]), tree["observed_data"].dataset
    if "findings" not in metadata and "sha256" not in tree.attrs:
        metadata = upgraded(metadata)
    elif tree.attrs["sha256"] != _digest(tree):
        raise InputError(DAMAGED)
    columns = {v.attrs["column"]: v.values for v in observed.values() if "column" in v.attrs}
    catalog = {"dated": metadata["catalog"]["dated"], **origin_from_json(metadata["catalog"])}
    events = Catalog(observed["time"].values, observed["magnitude"].values, columns, **catalog)
    window = Window(events, **metadata["window"])
    table = tree["summary"].dataset.to_dataframe()[list(STATISTICS)].rename_axis(None)
    estimate = table.loc[list(tree["posterior"].data_vars), "estimate"].to_dict()
    model = rebuild_model(metadata, window, estimate)
    names = model.names
    return Fit(
        **{name: metadata[name] for name in PLAIN_FIELDS},
        findings=tuple(Finding(**each) for each in metadata["findings"]),
        version=str(tree.attrs.get("etaslab_version", "")),
        model=model,
        window=window,
        priors=Priors(metadata["priors"]) if metadata["priors"] else None,
        summary=table.loc[names],
        derived=table.drop(index=names),
        chains=np.stack([tree["posterior"].dataset[name].values for name in names], axis=-1),
    )
