"""`write_aftershocks`: a forecast's files, in a folder that may hold the forecast before it."""

import json
import shutil
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import jinja2
import numpy as np

from etaslab.analysis.aftershocks.places import zone_map
from etaslab.analysis.aftershocks.result import Aftershocks
from etaslab.analysis.aftershocks.review import Review, earlier_chance, review_forecast
from etaslab.analysis.aftershocks.scenarios import usual_week
from etaslab.analysis.aftershocks.usgs import usgs_layout
from etaslab.analysis.forecast.csep import write_csep
from etaslab.catalog.distances import has_places
from etaslab.errors import InputError
from etaslab.files import PathLike, write_text
from etaslab.findings import warning
from etaslab.folders import whole_folder
from etaslab.inference.storage import save_fit
from etaslab.plots.advisory.agency import Agency, read_agency
from etaslab.plots.advisory.content import Content
from etaslab.tables import to_json, write_table

WRITTEN_EVENTS = 200_000
EARLIER, SUMMARY = "earlier", "aftershocks.json"
# In the order in which they replace the old ones, with the page last.
FILES = (
    "catalogs.csv",
    "fit.nc",
    "aftershocks.csv",
    "forecast.json",
    SUMMARY,
    "advisory.txt",
    "advisory.html",
)


def write_aftershocks(
    result: Aftershocks, folder: PathLike, agency: PathLike | Agency | None = None
) -> Aftershocks:
    """Write the files of an aftershock forecast.

    They are all made before any old one is replaced. A forecast that is in the folder already is
    kept under `earlier/`, and the page says how it is doing. If the result has a `hold`, the page
    is marked as a draft, and an agency's `drafts` folder takes all the files instead.

    Args:
        result: What `aftershocks` returned.
        folder: Where to write `advisory.html` and `.txt`, `forecast.json` in the USGS's layout,
            `aftershocks.json` and `.csv`, `fit.nc`, and `catalogs.csv` for pyCSEP.
        agency: The settings file of the agency that issues the advisory; see docs/advisory.md.

    Returns:
        The forecast, with the `review` of the one before it.
    """
    if not isinstance(agency, Agency):
        agency = Agency() if agency is None else read_agency(agency)
    folder = published = Path(folder)
    if agency.drafts and agency.drafts.resolve().is_relative_to(published.resolve()):
        raise InputError(f"drafts must be a folder outside the published one, {published}")
    if agency.drafts and agency.keeps_back(result):
        folder = agency.drafts
    result = _noting_untranslated(result, agency)
    with whole_folder(folder, FILES) as staging:
        result = replace(result, review=_review_latest(result, published))
        _write_files(result, staging, agency)
        _keep_earlier(folder, staging)
    return result


def _noting_untranslated(result: Aftershocks, agency: Agency) -> Aftershocks:
    if not (phrases := agency.words.untranslated):
        return result
    sentence = f"the language file lacks these phrases, which stay in English: {', '.join(phrases)}"
    findings = (*result.sequence.findings, warning("untranslated", sentence, "add them to it"))
    return replace(result, sequence=replace(result.sequence, findings=findings))


def _write_files(result: Aftershocks, folder: Path, agency: Agency) -> None:
    forecast, zone = result.forecast.first_catalogs(WRITTEN_EVENTS), None
    if has_places(result.sequence.events):
        zone = zone_map(result.sequence)
        places = zone.draw(len(forecast.events), np.random.default_rng(result.fit.seed))
        forecast = replace(forecast, events=forecast.events.assign(**places))
    content, made = Content(result, zone, agency), result.provenance
    disclaimer = agency.disclaimer or agency.words(
        "disclaimer_official" if agency.name else "disclaimer"
    )
    for name in ("advisory.html", "advisory.txt"):
        page = _template(name).render(
            page=content,
            words=agency.words,
            agency=agency,
            disclaimer=disclaimer,
            provenance=to_json(made),
        )
        write_text(folder / name, page)
    text = " ".join(filter(None, [*content.marks(), agency.comment, disclaimer]))
    write_text(folder / "forecast.json", to_json(usgs_layout(result, text, agency.update_days)))
    write_text(folder / SUMMARY, to_json(result.to_dict()))
    columns = made | {"options": to_json(made["options"])}
    write_table(result.table.assign(**columns), folder / "aftershocks.csv")
    diagnostics = result.fit.diagnostics | {"provenance": json.loads(to_json(made))}
    save_fit(replace(result.fit, diagnostics=diagnostics), folder / "fit.nc")
    write_csep(forecast, folder / "catalogs.csv")


def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=name.endswith(".html"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.from_string((Path(__file__).parent / f"{name}.j2").read_text("utf-8"))


def _review_latest(result: Aftershocks, folder: Path) -> Review | None:
    """Review the folder's latest forecast that is of this place and starts before this one."""
    for path in [folder / SUMMARY, *sorted(folder.glob(f"{EARLIER}/*/{SUMMARY}"), reverse=True)]:
        # One that is damaged, or from release 0.1.0, has no track to judge it by.
        with suppress(OSError, ValueError, LookupError, TypeError):
            earlier = json.loads(path.read_bytes())
            if review := review_forecast(earlier, result.sequence):
                magnitude = usual_week(result.sequence, result.forecast).magnitude
                chance = earlier_chance(earlier, result.forecast.days, magnitude)
                return review._replace(chance=chance)
    return None


def _keep_earlier(folder: Path, staging: Path) -> None:
    """Copy the folder's forecast into a new folder that is named for when it was written."""
    present = [folder / name for name in FILES if (folder / name).is_file()]
    if not present:
        return
    written = datetime.fromtimestamp(max(path.stat().st_mtime for path in present), UTC)
    name = f"{written:%Y-%m-%dT%H%M%SZ}"
    n_alike = len(list(folder.glob(f"{EARLIER}/{name}*")))
    archive = staging / EARLIER / (f"{name}_{n_alike + 1}" if n_alike else name)
    archive.mkdir(parents=True)
    for path in present:
        shutil.copy2(path, archive)
