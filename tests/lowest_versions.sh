#!/usr/bin/env bash
# Installs the lowest versions that pyproject.toml allows, and runs the product with them.
#
#   tests/lowest_versions.sh [FOLDER]
#
# Needs uv. A FOLDER that is given is kept, and its .venv can then serve tests/slurm_study.sh.
set -euo pipefail
root="$(cd "$(dirname "$0")/.." && pwd)"

if (($#)); then
    mkdir -p "$1" && cd "$1"
else
    work="$(mktemp -d)" && cd "$work"
    trap 'rm -rf "$work"' EXIT
fi

unset PYTHONPATH
export VIRTUAL_ENV="$PWD/.venv" PATH="$PWD/.venv/bin:$PATH"
uv venv --quiet --clear --python 3.11 .venv

install_lowest() {
    uv pip install --quiet --compile-bytecode --resolution lowest-direct \
        --requirements "$root/pyproject.toml" "${@/#/--extra=}"
    uv pip install --quiet --no-deps --reinstall "$root"
}

# A bound below what another package demands would never be tried. "" stands for no extra.
check_bounds_are_reached() {
    python - "$@" <<'END'
import sys
from importlib.metadata import requires, version

from packaging.requirements import Requirement
from packaging.version import Version

untried = []
for needed in map(Requirement, requires("etaslab")):
    marker = needed.marker
    if any(marker.evaluate({"extra": extra}) if marker else not extra for extra in sys.argv[1:]):
        found = version(needed.name)
        bounds = [Version(bound.version) for bound in needed.specifier if bound.operator == ">="]
        untried += [f"{needed} installs {found}" for bound in bounds if bound != Version(found)]
sys.exit("\n".join(untried) or 0)
END
}

install_lowest benchmarks obspy
check_bounds_are_reached "" benchmarks obspy
uv pip install --quiet pytest pytest-xdist hypothesis openpyxl xlwt

etaslab simulate --params mu=0.1,K=0.089,alpha=2.29,c=0.11,p=1.08 --m0 2.5 --start 0 --end 1000 \
    --mainshock 500:6 --seed 1 -o catalog.csv
etaslab fit catalog.csv -o fit.nc
etaslab check fit.nc -o report.html
etaslab forecast fit.nc --days 7 -o forecast
pytest -q -p no:cacheprovider "$root/tests/catalog"

rm -rf study && etaslab init study && cd study
smoke=(--configfile config/smoke.yaml --quiet rules)
snakemake "${smoke[@]}" --cores "${CORES:-2}" --keep-going -- everything

# The Slurm plugin demands a newer NumPy, so it comes last.
install_lowest cluster
check_bounds_are_reached cluster
snakemake "${smoke[@]}" --profile workflow/profiles/slurm --dry-run --forceall >/dev/null
echo "The lowest versions work."
