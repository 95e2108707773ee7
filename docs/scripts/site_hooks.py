"""What MkDocs needs beyond the Markdown: the config's page, and formulas that need no script."""

import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

CONFIG_PAGE = Path(__file__).parents[2] / "config/README.md"
FORMULA = re.compile(r"```math\n(.*?)```", re.DOTALL)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the config's page, which lives beside the config so that `etaslab init` copies it."""
    text = CONFIG_PAGE.read_text().replace("../docs/", "../")
    files.append(File.generated(config, "reference/config.md", content=text))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    markdown = markdown.replace("../config/README.md", "reference/config.md")
    return FORMULA.sub(lambda found: _as_mathml(found[1]), markdown)


def _as_mathml(latex: str) -> str:
    return f'<div style="overflow-x: auto; padding: 0.5em">{convert(latex, display="block")}</div>'
