import json

import pandas as pd
import pytest

PARAMS = "mu=2,gain=0.1,relaxation=0.3,K=10,alpha=1.2,c=0.005,p=1.4"


def test_a_dated_stimulation_through_every_command(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "01/03/2024;5\n03/03/2024;-1\n04/03/2024;10,5\n"
    (tmp_path / "pumps.csv").write_text(f"date;flow (l/s)\n{rows}")
    (tmp_path / "more.csv").write_text("date,flow (l/s)\n2024-03-06,20\n")
    common = ("--forcing", "pumps.csv", "--date-order", "dmy", "--m0", 0, "--start", "2024-03-01")
    made = cli("simulate", "--params", PARAMS, *common, "--end", "2024-03-08", "-o", "c.csv")
    assert "negative rates" in made.err and "converted from l/s" in made.err
    common += ("--end", "2024-03-06", "--json")
    truth = cli("loglik", "c.csv", "--params", PARAMS, *common).json
    fit = cli("fit", "c.csv", *common, "--method", "mle", "--fix", "p=1.4,c=0.005", "-o", "f.nc")
    assert 0 < fit.json["log_likelihood"] - truth["log_likelihood"] < 10
    (tmp_path / "pumps.csv").unlink()

    options = ("--days", 1, "--horizons", "", "--magnitudes", 2, "--catalogs", 300, "--m-max", 4)
    held = cli("forecast", "f.nc", *options)
    assert "holds at 907.2 m3/day" in held.err and "going on  shut in now" in held.out
    planned = cli("forecast", "f.nc", *options, "--schedule", "more.csv", "-o", "out", "--json")
    chances = {k: v["table"][0]["probability"] for k, v in planned.json["schedules"].items()}
    assert planned.json["table"][0]["probability"] == chances["more.csv"] > chances["shut in now"]
    assert pd.read_csv("out/schedules.csv")["volume"].tolist() == pytest.approx([1728, 0])
    not_of_reading = [each for each in planned.json["findings"] if each["code"] != "reading"]
    written = json.loads((tmp_path / "out/forecast.json").read_text())
    assert written == planned.json | {"findings": not_of_reading}
    (tmp_path / "out/schedules.csv").write_text(plan := "date,flow (l/s)\n06/03/2024,0\n")
    assert cli("forecast", "f.nc", *options, "--schedule", "out/schedules.csv").code == 0
    refused = cli("forecast", "f.nc", *options, "--schedule", "out/schedules.csv", "-o", "out")
    assert "overwrite" in refused.err and (tmp_path / "out/schedules.csv").read_text() == plan

    true, wrong = (
        cli("score", "f.nc", "c.csv", *s, "--json").json for s in ([], ["--schedule", "more.csv"])
    )
    assert true["log_likelihood_per_event"] > wrong["log_likelihood_per_event"]
    assert "holds at 1,728 m3/day" in wrong["assumption"]
    assert cli("check", "f.nc").code == 0
    assert "The forcing directly causes" in (tmp_path / "report.html").read_text()
