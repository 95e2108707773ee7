"""The record, in each results folder, of what made it."""

import json
import platform
import subprocess
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.metadata import distribution, distributions
from pathlib import Path
from typing import Any

from etaslab.files import write_text


def record_provenance(results: str, config: Mapping[str, Any]) -> None:
    """Write `provenance.json`. A run that redoes only some results keeps the earlier records."""
    record = {
        "config": config,
        "commit": _commit(),
        "python": platform.python_version(),
        "packages": dict(sorted((each.name.lower(), each.version) for each in distributions())),
    }
    path = Path(results) / "provenance.json"
    earlier = []
    try:
        last = json.loads(path.read_text(encoding="utf-8"))
        earlier = last.pop("earlier_runs")
        if any(last.get(key) != value for key, value in record.items()):
            earlier.append(last)
    except (OSError, ValueError, KeyError):
        pass
    started = datetime.now(UTC).isoformat(timespec="seconds")
    write_text(path, json.dumps({"started": started, **record, "earlier_runs": earlier}, indent=1))


def _commit() -> str | None:
    """Return the git commit of this code, marked `-dirty` if edited, or None for a wheel."""
    checkout = Path(__file__).parents[4]
    if (checkout / ".git").exists() and (checkout / "src/etaslab").exists():
        describe = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
        try:
            return subprocess.check_output(describe, cwd=checkout, text=True).strip()
        except (OSError, subprocess.CalledProcessError):
            return None
    return install_origin().get("vcs_info", {}).get("commit_id")


def install_origin() -> dict[str, Any]:
    """Return where etaslab was installed from, as PEP 610 records it; empty for a package index."""
    return json.loads(distribution("etaslab").read_text("direct_url.json") or "{}")
