"""Real catalogs and case studies, expanded into the plain data that their jobs are given."""

import hashlib
import json
from pathlib import Path

from etaslab.study.case_studies.config import SERIES_KEYS, Source
from etaslab.study.config import Config
from etaslab.study.synthetic.job_settings import Settings

READING = {
    "checksum",
    "table",
    "columns",
    "date_order",
    "time_unit",
    "time_zone",
    "epoch",
    "encoding",
    "keep",
    "extra",
    "skip_bad_rows",
}
SELECTING = {"box", "region", "min_depth", "max_depth", "magnitude_type", "merge_duplicates"}
WINDOW = {"m0", "start", "end"}


def cases_at_hand(config: Config) -> list[str]:
    """List the case studies that need no download."""
    folder = config.data_folder
    ready = {name for name, own in config.catalogs.items() if own.simulated or own.at_hand(folder)}
    return [
        name
        for name, case in config.case_studies.items()
        if case.catalog in ready and (not case.forcing or case.forcing.at_hand(folder))
    ]


def parts_of(config: Config, case: str) -> list[str]:
    parts = config.case_studies[case].settings.get("parts") or []
    return [parts] if isinstance(parts, str) else parts


def compared(config: Config, catalog: str) -> Settings:
    """Return what a comparison needs of each case study of one catalog, by its name."""
    return {
        name: {"parts": parts_of(config, name), "scored_until": case.scored_until}
        for name, case in config.case_studies.items()
        if case.catalog == catalog
    }


def reading(config: Config, source: Source) -> Settings:
    """Say which file to read, which may have yet to be downloaded, and how to read it."""
    downloaded = Path(config.results, "downloads", _download_name(source))
    path = source.at_hand(config.data_folder) or downloaded
    return {"path": path.as_posix()} | source.model_dump(include=READING)


def downloads(config: Config) -> dict[str, Settings]:
    """Return each remote origin by its file's name. Sources with one origin share a download."""
    sources = config.sources.values()
    return {_download_name(each): _origin(each) for each in sources if each.url or each.fdsn}


def _origin(source: Source) -> Settings:
    return source.model_dump(include={"url", "checksum", "fdsn"})


def _download_name(source: Source) -> str:
    return hashlib.sha256(json.dumps(_origin(source), sort_keys=True).encode()).hexdigest()[:16]


def catalog_job(config: Config, name: str) -> Settings:
    """Return the `inputs` of a named catalog, and the `file` and `selection` that make it."""
    catalog = config.catalogs[name]
    if catalog.simulated:
        origin = Path(config.results, "catalogs", catalog.simulated).as_posix()
        file = {"path": f"{origin}/{catalog.simulated}.csv"}
    else:
        file = reading(config, catalog)
        origin = file["path"]
    return {
        "inputs": [origin, *filter(None, [catalog.region])],
        "file": file,
        "selection": catalog.model_dump(include=SELECTING),
    }


def named_window(config: Config, name: str) -> Settings:
    """Return a named catalog's `label`, `path`, `m0`, `start` and `end`."""
    catalog = config.catalogs[name]
    path = Path(config.results, "named_catalogs", f"{name}.csv").as_posix()
    return {"label": catalog.label or name, "path": path} | catalog.model_dump(include=WINDOW)


def case_variant(config: Config, name: str) -> Settings:
    """Gather a case study's settings. Its window is its catalog's, except where it sets its own."""
    case = config.case_studies[name]
    window = config.catalogs[case.catalog].model_dump(include=WINDOW)
    window |= case.model_dump(include=WINDOW, exclude_none=True)
    variant = case.model_dump(include={"history", "model", "settings", "method", "priors", "ess"})
    bins = {"linearization": {"bins": case.bins.model_dump()}} if case.bins else {}
    if case.forcing:
        file = reading(config, case.forcing)
        variant["forcing"] = {key: file[key] for key in file if key in SERIES_KEYS}
    return window | variant | bins
