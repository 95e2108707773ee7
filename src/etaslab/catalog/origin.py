"""What a catalog knows of where it came from, as JSON values that are stored beside its events."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.criteria import Selection
from etaslab.findings import Finding


def origin_to_json(catalog: Catalog) -> dict[str, Any]:
    return {
        "dropped": catalog.dropped,
        "findings": [asdict(each) for each in catalog.findings],
        "selection": asdict(catalog.selection),
    }


def origin_from_json(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keyword arguments with which `Catalog` takes it back."""
    return {
        "dropped": stored["dropped"],
        "findings": tuple(Finding(**each) for each in stored["findings"]),
        "selection": Selection.from_json(stored["selection"]),
    }
