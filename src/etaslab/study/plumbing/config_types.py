"""What the config's sections share."""

import re
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _not_a_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not yes or no")
    return value


def _all_different(values: list[Any]) -> list[Any]:
    if len(set(values)) < len(values):
        raise ValueError("lists a value twice")
    return values


def _no_wildcards(path: str) -> str:
    if re.search(r"[{}\n]|<\w+>", path):
        raise ValueError("Snakemake cannot take braces, line breaks or a <word> in a path")
    return path


Item = TypeVar("Item")

Number = Annotated[float, BeforeValidator(_not_a_truth_value)]
Positive = Annotated[Number, Field(gt=0)]
Whole = Annotated[int, BeforeValidator(_not_a_truth_value), Field(ge=0)]
Count = Annotated[Whole, Field(ge=1)]
Choices = Annotated[list[Item], Field(min_length=1), AfterValidator(_all_different)]
PathText = Annotated[str, Field(min_length=1), AfterValidator(_no_wildcards)]
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9_]+$")]
