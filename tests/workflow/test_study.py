import html
import json
import re
from pathlib import Path

import pandas as pd
import pytest

from etaslab.study.config import load_config
from etaslab.study.paper.catalog_sets import draw_member
from etaslab.study.paper.experiments import catalog_sets

pytestmark = [pytest.mark.workflow, pytest.mark.whole_study, pytest.mark.xdist_group("study")]


def planned(output):
    """The outputs of a dry run's jobs, without their results folder."""
    return set(re.findall(r"results/smoke/([^,\s]+)", "".join(re.findall(r"output: .*\n", output))))


def test_every_figure_of_the_paper_is_drawn_and_every_claim_judged(study):
    results = study / "results/smoke"
    for number in range(1, 13):
        suffixes = {file.suffix for file in results.glob(f"figures/fig{number:02}_*")}
        assert suffixes == {".png", ".pdf"}
    claims, fits = (pd.read_csv(results / f"tables/{name}.csv") for name in ("claims", "fits"))
    assert (claims["verdict_exact"] != "not tested").sum() >= 15
    assert fits["converged"].all()
    assert set(fits["method"]) == {"linearized", "exact"}
    assert (
        json.loads((results / "provenance.json").read_text())["config"]["simulation"]["end"] == 300
    )


def test_the_document_stands_alone_and_links_to_all_that_was_run(study):
    results = study / "results/smoke"
    page = (results / "index.html").read_text()
    assert page.count("<img") == len(list(results.glob("figures/fig*.png")))
    assert not re.search(r'<script|<link|src="(?!data:)', page)
    assert page.index("What was found") < page.index("claims that were tested") < page.index("<img")
    for claim in pd.read_csv(results / "tables/claims.csv")["claim"]:
        assert html.unescape(page).count(f"<td>{claim}<small>") == 1
    links = set(re.findall(r'href="([^"#:]+)"', page))
    assert {"provenance.json", "tables/claims.csv", "figures/fig09_history.pdf"} < links
    assert {"notebooks/calibration.html", "experiments/loss/report.html"} < links
    assert all((results / link).is_file() for link in links)


def test_a_replicate_is_the_default_study_under_its_seed(study):
    results = study / "results/smoke"
    shares = pd.read_csv(results / "tables/claims_replicated.csv")
    claims = pd.read_csv(results / "tables/claims.csv").set_index("claim")
    for row in shares.itertuples():
        assert row.replicates == (claims.loc[row.claim, f"verdict_{row.method}"] != "not tested")
    fit = pd.read_csv(results / "replication/1-1.csv").query("batch == 'complete'").iloc[0]
    config = load_config(json.loads((results / "provenance.json").read_text())["config"])
    catalog, _ = draw_member("complete", catalog_sets(config)["complete"]["complete"], fit["seed"])
    assert (len(catalog), catalog.magnitude.max()) == (fit["n_events"], fit["largest"])


def test_no_fit_of_any_replicate_fails(study):
    results = study / "results/smoke"
    tables = [*results.rglob("1-*.csv"), *results.rglob("estimates.csv")]
    tables += results.glob("calibration/*.csv")
    assert len(tables) == 14
    for table in tables:
        assert pd.read_csv(table)["error"].isna().all(), table


def test_an_experiments_report_has_its_figures_and_invents_no_truth(study):
    report = (study / "results/smoke/experiments/loss/report.html").read_text()
    assert "The fit tapered has no true value for tau" in report
    assert report.count("<img") == 2


def test_a_second_run_does_nothing(study, snakemake):
    assert "Nothing to be done" in snakemake(study, "everything")


def test_a_changed_setting_reruns_what_depends_on_it(study, snakemake):
    jobs = planned(snakemake(study, "--dry-run", "--config", "incompleteness={G: 4.0}"))
    assert {job for job in jobs if job.startswith(("catalogs/", "fits/"))} == {
        "catalogs/incomplete",
        "fits/incomplete/exact",
        "fits/incomplete/linearized",
        "fits/remedies/exact",
    }
    notebooks = {Path(job).stem for job in jobs if job.startswith("notebooks/")}
    assert notebooks == {"5_incompleteness", "7_remedies", "8_claims"}


@pytest.mark.parametrize(
    ("module", "rerun", "spared"),
    [
        ("plots/paper/iteration.py", "figures/fig02", "fits/|catalogs/|figures/fig04"),
        ("inference/linearized/iteration.py", "fits/seeded/linearized", "fits/.*/exact|catalogs/"),
        ("models/regional/gain.py", "regional/", "fits/|catalogs/|figures/fig|index"),
    ],
)
def test_a_changed_module_reruns_what_depends_on_it(
    study, snakemake, edited_package, module, rerun, spared
):
    jobs = planned(
        snakemake(study, "study", "regional", "--dry-run", PYTHONPATH=edited_package(module))
    )
    assert any(job.startswith(rerun) for job in jobs)
    assert not [job for job in jobs if re.match(spared, job)]


def test_the_report_has_every_figure_with_its_caption(study, snakemake):
    snakemake(study, "everything", "--report", "report.html")
    report = (study / "report.html").read_text()
    for figure in (study / "results/smoke/figures").glob("*.png"):
        assert figure.stem in report
    assert "Helmstetter thinning" in report
