import pandas as pd
import pytest
from helpers import TRUTH

from etaslab import write_catalog
from etaslab.study.paper.claims import CLAIMS
from etaslab.study.replication.job_settings import study_design
from etaslab.study.replication.reasons import REASONS, explain_weak_claims
from etaslab.study.replication.shares import claim_shares, judge_replicates


@pytest.fixture
def settings(configure):
    return configure().model_dump(include={"simulation", "cropping"})


def with_no_quiet_period(factors):
    """Replicates of one fit each, whose mu is these multiples of the truth."""
    median = TRUTH["mu"] * pd.Series(factors)
    fit = {"batch": "without_history", "variant": "day_500", "method": "exact", "parameter": "mu"}
    summary = {"sd": 0.01, "q2.5": median - 0.02, "q50": median, "q97.5": median + 0.02}
    status = {"replicate": range(len(factors)), "n_events": 9, "converged": True}
    return pd.DataFrame(fit | summary | status)


def test_a_share_has_wilsons_interval_and_the_effects_spread(settings):
    verdicts = judge_replicates(with_no_quiet_period([1.0, 1.2, *[2.0] * 8]), **settings)
    shares = claim_shares(verdicts).set_index(["key", "method"])
    row = shares.loc["no_quiet_inflates_mu", "exact"]
    assert row[["replicates", "share", "effect_q50", "effect_paper"]].tolist() == [10, 0.8, 2, 2.5]
    assert row[["share_low", "share_high"]].tolist() == pytest.approx([0.490, 0.943], abs=1e-3)
    assert len(shares) == 2 * len(CLAIMS)
    assert shares["share"].count() == 1


@pytest.mark.parametrize(("failures", "paragraphs"), [(2, 0), (3, 1)])
def test_a_claim_is_explained_when_it_holds_in_under_four_fifths(settings, failures, paragraphs):
    replicates = with_no_quiet_period([1.0] * failures + [2.0] * (10 - failures))
    verdicts = judge_replicates(replicates, **settings)
    explained = list(explain_weak_claims(replicates, verdicts, settings))
    assert len(explained) == paragraphs
    assert all("mu is far too high" in text and "exact 70%" in text for text in explained)
    assert set(REASONS) <= set(CLAIMS)


def test_replicates_are_simulated_and_repeat_the_papers_method_whole(
    configure, seeded_catalog, tmp_path
):
    write_catalog(seeded_catalog, tmp_path / "mine.csv")
    design = study_design(configure(f"catalog_files: {{baseline: '{tmp_path / 'mine.csv'}'}}"))
    assert "process" in design["catalog_sets"]["baseline"]["baseline"]

    def fits(key, method):
        variants = [each for batch in design[key] for each in batch["variants"].values()]
        return [variant for variant in variants if variant["method"] == method]

    assert fits("batches", "linearized") == fits("batches_testing_sampler", "linearized")
    assert len(fits("batches_testing_sampler", "exact")) - len(fits("batches", "exact")) == 6 + 7
