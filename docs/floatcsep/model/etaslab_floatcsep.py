"""Runs `etaslab forecast` on the files that floatCSEP hands to a model, from the fit in fit.nc."""

import shutil
import subprocess
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

FOLDER = Path(__file__).parent


def main() -> None:
    lines = (FOLDER / "input/args.txt").read_text().splitlines()
    given = {key.strip(): text.strip() for key, _, text in (line.partition("=") for line in lines)}
    start, end = (datetime.fromisoformat(given[key]) for key in ("start_date", "end_date"))
    days = str((end - start) / timedelta(days=1))
    with TemporaryDirectory() as output:
        command = ["etaslab", "forecast", FOLDER / "fit.nc", "-o", output]
        command += ["--catalog", FOLDER / "input/catalog.csv", "--start", start.isoformat()]
        command += ["--days", days, "--horizons", days]
        command += ["--catalogs", given.get("n_sims", "1000"), "--seed", given.get("seed", "0")]
        subprocess.run(command, check=True)
        (FOLDER / "forecasts").mkdir(exist_ok=True)
        name = f"etaslab_{start:%Y-%m-%d}_{end:%Y-%m-%d}.csv"
        shutil.move(Path(output, "catalogs.csv"), FOLDER / "forecasts" / name)


if __name__ == "__main__":
    main()
