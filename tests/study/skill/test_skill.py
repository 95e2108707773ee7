import numpy as np
import pandas as pd
import pytest

from etaslab.analysis.aftershocks.learning import DRAWS
from etaslab.analysis.aftershocks.priors import WIDE, read_priors
from etaslab.study.skill.learning import write_learned_priors
from etaslab.study.skill.tables import reliability, summarise


def test_no_region_is_scored_with_its_own_sequences_or_their_neighbours(tmp_path):
    places = [("near", 0), ("near", 1), ("world", 3), ("world", 90), ("world", 120), ("far", 50)]
    rng, tables = np.random.default_rng(0), []
    for region, longitude in places:
        draws = {name: rng.normal(WIDE.mean[name], sd, 2 * DRAWS) for name, sd in WIDE.sd.items()}
        facts = {"region": region, "regime": np.nan, "longitude": longitude, "latitude": 0.0}
        tables.append(pd.DataFrame(draws | facts))
    files = [tmp_path / name for name in ("priors.json", "regimes.csv", "held_out")]
    write_learned_priors(pd.concat(tables), ["near", "world", "far"], *files)
    learned_from = {
        path.stem: read_priors(path)["general"].n_sequences for path in tmp_path.rglob("*.json")
    }
    assert learned_from == {"priors": 6, "near": 3, "world": 1, "far": 5}


def test_scores_are_paired_and_their_errors_are_over_mainshocks():
    ours = pd.DataFrame({"mainshock": [1, 1, 2, 2], "issued": [0.1, 1, 0.1, 1]})
    ours = ours.assign(region="a", days=7, covered=True, chance_larger=0.02, came_larger=False)
    baseline = ours.assign(method="baseline", log_score=-2.0, crps=0.5)
    ours = ours.assign(method="aftershocks", log_score=[-1, -1, -2, -2], crps=0.4)
    scores = pd.concat([ours, baseline], ignore_index=True)
    row = summarise(scores, ["days"]).set_index("method").loc["aftershocks"]
    assert (row["gain"], row["crps_ratio"], row["mainshocks"]) == pytest.approx((0.5, 0.8, 2))
    assert row["gain_error"] == pytest.approx(0.5 / np.sqrt(2))
    assert reliability(scores, "larger")[["n", "came"]].to_numpy().tolist() == [[4, 0], [4, 0]]
