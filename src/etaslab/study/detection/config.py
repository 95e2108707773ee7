"""The `detection` section of the config."""

from pydantic import Field

from etaslab.study.plumbing.config_types import Name, Section


class Detection(Section):
    """Tests of `--detection` on real sequences.

    Attributes:
        complete_from: For each name in `catalogs` to study, the time from which it is taken as
            complete. Events after that are taken out, to see if the loss is found.
    """

    complete_from: dict[Name, str | float] = Field(default_factory=dict)
