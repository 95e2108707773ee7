import pandas as pd

from etaslab.study.forcing.replicates import fit_replicates, overview


def test_a_swarm_inflates_the_branching_ratio_until_it_is_allowed_for():
    rows = fit_replicates("swarm", "1-2", 1, "mle", 100)
    table = overview(rows).set_index("background")
    errors = table["fitted_ratio"] - table["true_ratio"]
    assert errors["constant"] > 0.3 and abs(errors["smooth"]) < 0.15
    assert table["varies"].to_dict() == {"constant": 0, "smooth": 1}
    alone = fit_replicates("swarm", "2-2", 1, "mle", 100)
    pd.testing.assert_frame_equal(alone, rows[rows["replicate"] == 2])
