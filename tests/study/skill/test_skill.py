import numpy as np
import pandas as pd
import pytest
from helpers import along_the_equator

from etaslab.analysis.aftershocks import large_chances
from etaslab.analysis.aftershocks.choice import find_sequence
from etaslab.analysis.aftershocks.learning import DRAWS, LARGER
from etaslab.analysis.aftershocks.priors import SHIPPED, WIDE, read_priors
from etaslab.study.skill import alarms
from etaslab.study.skill.learning import write_learned_priors
from etaslab.study.skill.predictions import Levels, baselines
from etaslab.study.skill.replay import alarms_of, replay_alarm
from etaslab.study.skill.tables import chances, reliability, summarise


def test_no_region_is_scored_with_its_own_sequences_or_their_neighbours(tmp_path):
    places = [("near", 0), ("near", 1), ("world", 3), ("world", 90), ("world", 120), ("far", 50)]
    rng, tables = np.random.default_rng(0), []
    for region, longitude in places:
        draws = {name: rng.normal(WIDE.mean[name], sd, 2 * DRAWS) for name, sd in WIDE.sd.items()}
        facts = {"region": region, "regime": np.nan, "longitude": longitude, "latitude": 0.0}
        facts |= dict.fromkeys(LARGER, 0.0) | dict.fromkeys(large_chances.COLUMNS, 0.5)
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


def test_chances_are_summed_with_their_binomial_error():
    columns = {f"chance_{name}": [0.5, 0.1] for name in ("m5", "m6", "m7", "larger")}
    columns |= {f"came_{name}": [True, False] for name in ("m5", "m6", "m7", "larger")}
    row = chances(pd.DataFrame(columns).assign(kind="swarm"), ["kind"]).iloc[0]
    assert row[["expected", "came", "sd", "highest_chance"]].tolist() == pytest.approx(
        [0.6, 1, 0.34**0.5, 0.5]
    )
    top = chances(pd.DataFrame(columns).assign(kind="swarm"), ["kind"], share=0.5)
    assert top["expected"].tolist() == [0.5] * 4


EVENTS = along_the_equator(
    (0, 6.0, 0, 10),
    (0.05, 4.5, 5, 10),
    (0.06, 3.5, 5, 10),
    (0.5, 5.9, 10, 10),  # too soon for a second shock
    (3, 5.9, 20, 10),
    (6, 5.9, 20, 10),  # within a week of the last
    *[(200 + 0.1 * i, 3.0, 500, 10) for i in range(5)],
    (201, 4.4, 505, 10),
    (220, 3.0, 900, 10),
)
REGION = {"name": "a", "m0": 3.0, "mainshocks_from": 5.5, "second_shocks_from": 5.8}
REGION |= {"swarms_from": 4.2, "swarms_up_to": 5.3}


def test_alarms_worked_by_hand():
    found = [
        (each.kind, each.event, len(each.on_file)) for each in alarms_of(EVENTS, REGION, "1of1")
    ]
    assert found == [
        ("first shock", 0, 13),
        ("lagging, none on file", 0, 8),
        ("lagging, small ones missing", 0, 12),
        ("second shock", 4, 13),
        ("swarm", 11, 6),
    ]
    assert not alarms.swarms(EVENTS.subset(EVENTS.time != 200), 4.2, 5.3)


def test_a_lagging_alarm_is_scored_on_the_whole_catalog():
    alarm = list(alarms_of(EVENTS, REGION, "1of1"))[1]
    rows = pd.DataFrame(replay_alarm(alarm, EVENTS, REGION, str(SHIPPED), 50, 0))
    assert rows["method"].tolist() == ["aftershocks", "baseline", "widened"]
    assert (rows["observed"] == 3).all() and rows[["in_zone", "said_to_lag", "came_m5"]].all(
        axis=None
    )
    assert not rows["came_larger"].any()


def test_the_widened_baseline_has_a_lognormal_factor():
    sequence, rng = find_sequence(EVENTS, 0, now=0, m0=3), np.random.default_rng(0)
    plain, wide = baselines(sequence, 7, Levels(-2, larger=6), rng)
    variances = [np.var(np.log10(each.counts)) for each in (plain, wide)]
    assert variances[1] - variances[0] == pytest.approx(0.3**2, rel=0.1)
