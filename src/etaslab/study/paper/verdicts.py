"""The paper's claims, judged by one run of the study."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from etaslab.study.paper.claims import CLAIMS, Claim, Finding
from etaslab.study.paper.evidence import Evidence, NotTestedError
from etaslab.study.synthetic.job_settings import BOTH_METHODS

BASIS = "one draw; the replication target says how often it holds"


def judge_claims(
    posteriors: pd.DataFrame, fits: pd.DataFrame, **settings: Mapping[str, Any]
) -> pd.DataFrame:
    """A row per claim, with our figure and the verdict under each method."""
    runs = [Evidence(posteriors, fits, method, **settings) for method in BOTH_METHODS]
    rows = []
    for each in CLAIMS.values():
        row = describe(each)
        for run in runs:
            ours, verdict = "", "not tested"
            if found := finding(each, run):
                ours, verdict = found[0], "reproduced" if found[2] else "not reproduced"
            row |= {f"ours_{run.method}": ours, f"verdict_{run.method}": verdict}
        rows.append(row | {"basis": BASIS})
    return pd.DataFrame(rows)


def describe(claim: Claim) -> dict[str, Any]:
    return {key: getattr(claim, key) for key in ("where", "claim", "paper", "criterion")}


def finding(claim: Claim, run: Evidence) -> Finding | None:
    """None if the run lacks a fit that the claim needs."""
    try:
        return claim.test.run(run)
    except NotTestedError:
        return None
