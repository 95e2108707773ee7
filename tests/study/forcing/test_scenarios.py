from etaslab.study.forcing.cases import overview, scenario_cases


def test_a_swarm_inflates_the_branching_ratio_until_it_is_allowed_for(configure, estimates_of):
    cases = scenario_cases(configure("seed: 1", "forcing: {method: mle}"), "swarm")
    table = overview(estimates_of(list(cases), 2)).set_index("background")
    errors = table["fitted_ratio"] - table["true_ratio"]
    assert errors["constant"] > 0.3 and abs(errors["smooth"]) < 0.15
    assert table["varies"].to_dict() == {"constant": 0, "smooth": 1}
