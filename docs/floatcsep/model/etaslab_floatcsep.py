"""Runs `etaslab forecast` on the files that floatCSEP hands to a model, from the fit in fit.nc."""

import shutil
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

FOLDER = Path(__file__).parent


def require_utc(start: datetime, end: datetime) -> None:
    """floatCSEP 0.5.2 cuts the catalogs at a window's start and end in the machine's local time."""
    # Some zones, such as London's, are UTC for part of the year only.
    months = [datetime(start.year, month, 1) for month in range(1, 13)]
    if any(moment.astimezone().utcoffset() for moment in [start, end, *months]):
        sys.exit(
            "error: the local time zone is not UTC, so floatCSEP has cut the catalog at the wrong "
            "hour. Run the experiment as: TZ=UTC floatcsep run config.yml"
        )


def main() -> None:
    lines = (FOLDER / "input/args.txt").read_text().splitlines()
    given = {key.strip(): text.strip() for key, _, text in (line.partition("=") for line in lines)}
    start, end = (datetime.fromisoformat(given[key]) for key in ("start_date", "end_date"))
    require_utc(start, end)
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
