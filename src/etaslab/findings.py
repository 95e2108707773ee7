"""`Finding`: what is known or doubted about a result. docs/findings.md lists every code."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import chain
from typing import Any, Literal, get_args

Severity = Literal["serious", "warning", "note"]


@dataclass(frozen=True)
class Finding:
    """One thing that a user should know of a catalog, a fit, or whatever was made from them.

    Attributes:
        code: Its kind, as docs/findings.md lists it. Programs should read this, not the sentence.
        severity: `serious` if the result is probably wrong, `warning` if it may be, and `note` for
            what was chosen or noticed.
        sentence: What was found in this case.
        remedy: What to do about it. A note may have none.
    """

    code: str
    severity: Severity
    sentence: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.sentence}; {self.remedy}" if self.remedy else self.sentence


Findings = tuple[Finding, ...]


def serious(code: str, sentence: str, remedy: str) -> Finding:
    return Finding(code, "serious", sentence, remedy)


def warning(code: str, sentence: str, remedy: str) -> Finding:
    return Finding(code, "warning", sentence, remedy)


def note(code: str, sentence: str, remedy: str = "") -> Finding:
    return Finding(code, "note", sentence, remedy)


def worst_first(*groups: Iterable[Finding]) -> Findings:
    """Join groups of findings, with each only once. Those of one severity keep their order."""
    distinct = dict.fromkeys(chain(*groups))
    return tuple(sorted(distinct, key=lambda each: get_args(Severity).index(each.severity)))


def doubts_in(findings: Iterable[Finding]) -> Findings:
    """Leave out the notes. The rest pass to whatever is made from a catalog or a fit."""
    return tuple(each for each in findings if each.severity != "note")


def has_code(findings: Iterable[Finding], code: str) -> bool:
    return any(each.code == code for each in findings)


def warnings_in(findings: Iterable[Finding]) -> list[str]:
    return [str(each) for each in doubts_in(findings)]


def notes_in(findings: Iterable[Finding]) -> list[str]:
    return [str(each) for each in findings if each.severity == "note"]


def as_findings(given: Iterable[Finding | str], severity: Severity = "warning") -> list[Finding]:
    """Wrap the bare sentences that a user's own part or program may give."""
    return [
        each if isinstance(each, Finding) else Finding("other", severity, each) for each in given
    ]


def findings_json(findings: Findings) -> dict[str, Any]:
    """Return the keys under which every JSON result holds its findings."""
    return {"findings": [asdict(each) for each in findings], "warnings": warnings_in(findings)}
