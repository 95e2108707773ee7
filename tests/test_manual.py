"""The manual's examples run, its links lead somewhere, and its reference is up to date."""

import inspect
import re
import shutil
from itertools import chain
from pathlib import Path

import pytest
import typer.main
import write_reference
from examples import DOCS, examples_in

from etaslab.cli.main import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(DOCS.rglob("*.md"))]
RUN_SNAKEMAKE = [DOCS / "tutorials/paper.md", DOCS / "tutorials/experiment.md"]  # in tests/workflow


def name(page):
    return str(page.relative_to(ROOT))


def outline(output):
    """Keep each line's first word, which differs less between machines than the numbers do."""
    firsts = [line.split()[0] for line in output.splitlines() if line.strip()]
    return [re.sub(r"\d+", "0", word) for word in firsts if word not in ("note:", "warning:")]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples_in(page) and page not in RUN_SNAKEMAKE], ids=name
)
def test_examples_run_and_print_what_the_page_shows(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("docs", "results"):
        (tmp_path / folder).mkdir()
    for folder in (".", "docs"):
        shutil.copy(DOCS / "example.csv", folder)
    variables = {}
    for example in examples_in(page):
        if example.language == "python":
            exec(example.code, variables)
            continue
        printed = ""
        for program, *arguments in example.commands:
            answer = cli(*arguments)
            assert (program, answer.code) == ("etaslab", 0), answer.err
            printed += answer.out
        if example.output:
            assert outline(printed) == outline(example.output)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_reference_is_up_to_date():
    stale = [
        name(page) for page, text in write_reference.pages().items() if page.read_text() != text
    ]
    assert not stale, "run docs/scripts/write_reference.py"


@pytest.mark.parametrize("kind", [*chain(*write_reference.UNEXPORTED_CLASSES.values())])
def test_the_attributes_in_the_reference_exist(kind):
    entries = write_reference.ENTRY.findall(inspect.getdoc(kind))
    described = {name for names, _ in entries for name in names.split(", ")}
    assert described and described <= {*dir(kind), *kind.__dataclass_fields__}


def test_options_that_share_a_name_with_a_model_setting_are_under_their_own_heading(cli):
    assert "Space-time models" not in cli("productivity", "--help").out
    assert "--background" in cli("fit", "--help").out.partition("Space-time models")[2]


def test_every_line_of_help_is_a_sentence_and_none_is_cut_off(cli, monkeypatch):
    for command in typer.main.get_command(app).commands.values():
        for text in [command.short_help, *(option.help for option in command.params)]:
            assert text[0].isupper() and text.endswith("."), text
    monkeypatch.setenv("COLUMNS", "50")
    assert "...\n" not in cli("--help").out.partition("Commands:")[2]
