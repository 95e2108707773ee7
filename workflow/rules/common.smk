# The validated config, and the functions that the rules use.

import sys
from pathlib import Path

from etaslab.errors import InputError
from etaslab.study.calibration.cases import calibration_studies
from etaslab.study.config import load_config
from etaslab.study.paper import experiments, incompleteness
from etaslab.study.plumbing.jobs import chunks
from etaslab.study.plumbing.python_launcher import shell_safe_interpreter
from etaslab.study.plumbing.provenance import record_provenance
from etaslab.study.plumbing.source_digest import source_digest
from etaslab.study.synthetic.job_settings import BOTH_METHODS, process, yardstick

sys.executable = shell_safe_interpreter(sys.executable)

try:
    CONFIG = load_config(config)
    CATALOG_SETS = experiments.catalog_sets(CONFIG)
except InputError as error:
    sys.exit(f"error: {error}")

BATCHES = experiments.fit_batches(CONFIG)
STUDIES = calibration_studies(CONFIG)
RESULTS = Path(CONFIG.results).as_posix()
ENVIRONMENT = str(Path(workflow.basedir, "environment.yml"))


wildcard_constraints:
    catalog_set="|".join(CATALOG_SETS),
    history="with|without",
    batch=r"\w+",
    method=r"\w+",


def code(script, *modules):
    """A digest of the source behind a script in workflow/scripts: every rule's `code` param."""
    script = str(Path(workflow.basedir, "workflow/scripts", script))
    return source_digest(script, *modules)


def notebook(name):
    """A notebook rule's first input."""
    return f"notebooks/{name}.ipynb"


def notebook_code(name):
    return source_digest(str(Path(workflow.basedir, notebook(name))))


def executed(name):
    return f"{RESULTS}/notebooks/{name}.ipynb"


def in_report(path, name, category):
    """An output for `snakemake --report`, captioned by workflow/report/NAME.rst."""
    caption = str(Path(workflow.basedir, "workflow/report", f"{name}.rst"))
    return report(path, caption=caption, category=category, labels={"result": name})


def figures(category, *names):
    pngs = [in_report(f"{RESULTS}/figures/{name}.png", name, category) for name in names]
    return pngs + [f"{RESULTS}/figures/{name}.pdf" for name in names]


def table(category, name):
    return in_report(f"{RESULTS}/tables/{name}.csv", name, category)


def growing(amount):
    """A resource that doubles each time a job is retried."""
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def catalogs(*names):
    return [f"{RESULTS}/catalogs/{name}" for name in names]


def replacement_files(wildcards):
    members = CATALOG_SETS[wildcards.catalog_set].values()
    return [member["file"]["path"] for member in members if "file" in member]


def fits(*names, methods=BOTH_METHODS):
    chosen = [(batch, method) for batch, method in BATCHES if batch in names and method in methods]
    return [f"{RESULTS}/fits/{batch}/{method}" for batch, method in chosen]


def batch_of(wildcards):
    return BATCHES[wildcards.batch, wildcards.method]


def fitting_code(script, variants):
    methods = {f"etaslab.inference.{variant['method']}" for variant in variants}
    return code(script, *sorted(methods))


def calibration_code(wildcards):
    cases = STUDIES[wildcards.study]["cases"]
    return fitting_code("fit_replicates.py", [each for case in cases for each in case["variants"]])


def calibration_chunks(wildcards):
    names = chunks(STUDIES[wildcards.study]["replicates"], CONFIG.calibration.catalogs_per_job)
    return [f"{RESULTS}/calibration/{wildcards.study}/{name}.csv" for name in names]
