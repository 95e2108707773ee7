"""The `detection` section of the config."""

from pydantic import Field

from etaslab.study.plumbing.config_types import Name, Section


class Detection(Section):
    complete_from: dict[Name, str | float] = Field(default_factory=dict)
