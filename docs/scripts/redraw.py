"""Runs the tutorials, and puts their real output and pictures into the manual.

Usage: ./run python docs/scripts/redraw.py [PAGE]...

The pages are paper, published, fit, aftershocks, declustering, anomalies, experiment and etas.

The advisory's picture needs Chromium. The paper's tutorial runs the whole study. `published`
takes its picture from an earlier run of config/published.yaml in this clone.
"""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from etas_pictures import draw_etas_pictures
from examples import DOCS, EXAMPLE, Example
from matplotlib.figure import Figure
from PIL import Image, ImageChops

import etaslab
from etaslab.catalog.region import Region
from etaslab.catalog.write import catalog_table
from etaslab.plots.declustering import before_and_after, family_trees
from etaslab.plots.report import sections
from etaslab.study.plumbing.template import write_study

WIDTH = 1200  # pixels
PROGRESS = re.compile(r"\[\d+ s\] .*\n")
EXAMPLE_TRUTH = {"mu": 0.4, "A": 0.008, "alpha": 2.2, "c": 0.005, "p": 1.1, "b": 1.0}
EXAMPLE_TRUTH |= {"D": 0.5, "gamma": 1.2, "q": 1.7, "blind_time": 0.001, "blind_spread": 0.3}


def write_example_catalog() -> None:
    """Simulate `example.csv`, and round it as a network would."""
    region = Region.box(21.5, 23, 37.5, 38.7)
    model = etaslab.make_model("spacetime", detection="blind-time", region=region)
    noon = (np.datetime64("2024-06-01T12:00") - np.datetime64("1970")) / np.timedelta64(1, "D")
    mainshock = etaslab.Catalog([noon], [6.7], dated=True)
    span, rng = ("2022-01-01", "2024-12-01"), np.random.default_rng(1)
    events = etaslab.simulate(EXAMPLE_TRUTH, *span, rng, model, m0=2.5, m_max=6, imposed=mainshock)
    table = catalog_table(events)[["time", "magnitude", "longitude", "latitude"]].round(3)
    table["time"] = table["time"].str.replace(r"(\.\d\d)\d*", r"\1", regex=True)
    table.to_csv(DOCS / "example.csv", index=False)


def run_page(page: Path) -> None:
    """Run a page's examples in the working folder, and rewrite the output that it shows."""

    def with_output(found: re.Match[str]) -> str:
        example = Example(**found.groupdict())
        if example.language == "yaml":
            example.save()
            return found[0]
        is_python = example.language == "python"
        commands = [[sys.executable, "-c", example.code]] if is_python else example.commands
        printed = "".join(map(_output_of, commands))
        if example.output is None:
            return found[0]
        return found[0][: found.start("output") - found.start()] + printed + "```"

    page.write_text(EXAMPLE.sub(with_output, page.read_text()))


def _output_of(command: list[str]) -> str:
    unbuffered = os.environ | {"PYTHONUNBUFFERED": "1"}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run(command, check=True, text=True, env=unbuffered, **streams)
    return re.sub(r" +\n", "\n", PROGRESS.sub("", done.stdout))


def keep(source: Figure | str | None, name: str) -> None:
    """Put a figure or an image file among the pictures, at a size that suits a repository."""
    if isinstance(source, Figure):
        source.savefig(source := "figure.png", dpi=170)
    image = Image.open(source).convert("RGB")
    image.thumbnail((WIDTH, 4 * WIDTH), Image.Resampling.LANCZOS)
    # The default method drops a colour that covers little of the picture.
    image = image.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    image.save(DOCS / f"pictures/{name}.png", optimize=True)


def screenshot(page: str) -> str:
    """Photograph a web page, without the blank space under it."""
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if not browser:
        sys.exit("the advisory's picture needs chromium or google-chrome")
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--hide-scrollbars"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []  # it does not start as root otherwise
    flags += ["--window-size=860,2400", "--force-device-scale-factor=1.4", "--screenshot=page.png"]
    subprocess.run(
        [browser, *flags, Path(page).resolve().as_uri()], check=True, capture_output=True
    )
    image = Image.open("page.png").convert("RGB")
    blank = Image.new("RGB", image.size, image.getpixel((0, image.height - 1)))
    bottom = ImageChops.difference(image, blank).getbbox()[3]
    image.crop((0, 0, image.width, bottom + 20)).save("page.png")
    return "page.png"


def paper() -> None:
    write_study(Path.cwd())
    run_page(DOCS / "tutorials/paper.md")
    for name in ("fig03_catalogs", "fig04_starts_exact", "fig10_thinning", "fig15_remedies"):
        keep(f"results/figures/{name}.png", name)
    keep("results/figures/fig11_incompleteness_exact.png", "fig11_incompleteness_exact")
    keep("results/milder/figures/fig11_incompleteness_exact.png", "fig11_milder")


def published() -> None:
    figure = DOCS.parent / "results/published/figures/published.png"
    if figure.exists():
        keep(str(figure), "published")
    else:
        print(f"There is no {figure}, so that picture stays as it is.", file=sys.stderr)


def fit() -> None:
    write_example_catalog()
    shutil.copy(DOCS / "example.csv", ".")
    run_page(DOCS / "tutorials/fit.md")
    plain, better = etaslab.load_fit("plain.nc"), etaslab.load_fit("better.nc")
    keep(sections.overview(plain).figure, "example_catalog")
    keep(sections.triggering(plain).figure, "plain_triggering")
    keep(sections.residual_checks(plain).figure, "plain_residuals")
    keep(sections.residual_checks(better).figure, "better_residuals")
    keep("forecast/forecast.png", "forecast")


def aftershocks() -> None:
    shutil.copy(DOCS / "example.csv", ".")
    run_page(DOCS / "tutorials/aftershocks.md")
    keep(sections.overview(etaslab.load_fit("first/fit.nc")).figure, "first_hours")
    keep(screenshot("first/advisory.html"), "first_advisory")
    (replaced,) = Path("advisory/earlier").glob("*/advisory.html")
    keep(screenshot(str(replaced)), "advisory")
    keep(sections.rate(etaslab.load_fit("advisory/fit.nc")).figure, "sequence_rate")


def declustering() -> None:
    shutil.copy(DOCS / "example.csv", ".")
    run_page(DOCS / "declustering.md")
    result = etaslab.decluster(etaslab.load_fit("fit.nc"))
    keep(before_and_after(result), "declustered")
    keep(family_trees(result, most=1), "family_tree")


def anomalies() -> None:
    shutil.copy(DOCS / "example.csv", ".")
    run_page(DOCS / "anomalies.md")
    keep("anomalies/change.png", "change")


def experiment() -> None:
    write_study(Path.cwd())
    run_page(DOCS / "tutorials/experiment.md")
    keep("results/experiments/network/figures/stages.png", "experiment_stages")
    keep("results/experiments/network/figures/factor_1.png", "experiment_factor")


def etas() -> None:
    for name, figure in draw_etas_pictures().items():
        keep(figure, name)


PAGES: dict[str, Callable[[], None]] = {
    page.__name__: page
    for page in (etas, fit, aftershocks, declustering, anomalies, experiment, paper, published)
}

if __name__ == "__main__":
    for wanted in sys.argv[1:] or PAGES:
        with TemporaryDirectory() as folder, chdir(folder):
            PAGES[wanted]()
