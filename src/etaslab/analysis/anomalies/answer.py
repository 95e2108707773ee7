"""What each question's test gives."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from etaslab.analysis.anomalies.steady import LEVEL
from etaslab.display import Shown


@dataclass(frozen=True, eq=False, repr=False)
class Answer(Shown):
    """The answer to one question.

    Attributes:
        question: The question in words.
        p_value: The chance that a steady process gives as much. It allows for any search.
        adjusted_p_value: The same, when the other questions are allowed for too (Holm 1979).
        is_found: Whether that is at most 5%.
        effect: The size of what is seen, by name.
        sentence: The verdict, what is seen, and what this catalog could have shown.
        table: The numbers behind its figure.
    """

    question: str
    p_value: float
    effect: dict[str, Any]
    seen: str
    could_show: str
    table: pd.DataFrame
    adjusted_p_value: float = 1.0

    @property
    def is_found(self) -> bool:
        return self.adjusted_p_value <= LEVEL

    @property
    def sentence(self) -> str:
        verdict = "Not clearly" if self.p_value <= LEVEL else "Not that can be seen"
        p_values = f"p = {self.p_value:.2g}"
        if self.p_value <= LEVEL and self.adjusted_p_value > self.p_value:
            p_values += f", or {self.adjusted_p_value:.2g} with the other questions"
        if self.is_found:
            return f"Yes ({p_values}). {self.seen}"
        return f"{verdict} ({p_values}). {self.seen} {self.could_show}"

    def to_dict(self) -> dict[str, Any]:
        p_values = {"p_value": self.p_value, "adjusted_p_value": self.adjusted_p_value}
        return self.effect | p_values | {"found": self.is_found, "sentence": self.sentence}

    def _headline(self) -> str:
        return f"{self.question} {self.sentence}"
