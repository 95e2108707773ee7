# The validated config, and the functions that the rules use.

import sys
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from etaslab.errors import InputError
from etaslab.study.config import load_config
from etaslab.study.paper import experiments, incompleteness
from etaslab.study.plumbing.conda_environment import write_job_environment
from etaslab.study.plumbing.python_launcher import shell_safe_interpreter
from etaslab.study.plumbing.provenance import record_provenance
from etaslab.study.plumbing.source_digest import source_digest
from etaslab.study.replicates import chunks
from etaslab.study.synthetic.job_settings import BOTH_METHODS, process, reference_mainshock

sys.executable = shell_safe_interpreter(sys.executable)

try:
    CONFIG = load_config(config)
    CATALOG_SETS = experiments.catalog_sets(CONFIG)
except InputError as error:
    sys.exit(f"error: {error}")

BATCHES = experiments.fit_batches(CONFIG)
RESULTS = Path(CONFIG.results).as_posix()
CAPTIONS = Path(workflow.basedir, "workflow/report")
ENVIRONMENT = str(Path(workflow.basedir, "environment.yml"))
if DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method:
    ENVIRONMENT = str(write_job_environment(Path(workflow.basedir), Path(".snakemake/jobs.yaml")))


wildcard_constraints:
    catalog_set="|".join(CATALOG_SETS),
    history="with|without",
    batch=r"\w+",
    method=r"\w+",
    chunk=r"\d+-\d+",


def code(script, *modules, unused=()):
    """Return a rule's `code` param: a digest of the source behind its script and these modules."""
    script = str(Path(workflow.basedir, "workflow/scripts", script))
    return source_digest(script, *modules, unused=unused)


def paper_code(script):
    return code(script, unused=experiments.UNUSED_CODE)


def notebook(name):
    return f"notebooks/{name}.ipynb"


def notebook_code(name):
    unused = experiments.UNUSED_CODE if name[0].isdigit() else ()  # the paper's are numbered
    return source_digest(str(Path(workflow.basedir, notebook(name))), unused=unused)


def executed(name):
    return f"{RESULTS}/notebooks/{name}.ipynb"


def in_report(path, name, category):
    """Mark an output for `snakemake --report`, with the caption in workflow/report/NAME.rst."""
    caption = str(CAPTIONS / f"{name}.rst")
    return report(path, caption=caption, category=category, labels={"result": name})


def figures(category, *names):
    pngs = [in_report(f"{RESULTS}/figures/{name}.png", name, category) for name in names]
    return pngs + [f"{RESULTS}/figures/{name}.pdf" for name in names]


def table(category, name):
    return in_report(f"{RESULTS}/tables/{name}.csv", name, category)


def doubled(amount, attempt):
    return amount * 2 ** (attempt - 1)


def growing(amount):
    """Return a resource that doubles each time a job is retried."""
    return lambda wildcards, attempt: doubled(amount, attempt)


def in_results(paths):
    return [f"{RESULTS}/{path}" for path in paths]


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


def fitting_code(script, variants, unused=()):
    methods = {f"etaslab.inference.{variant['method']}" for variant in variants}
    return code(script, *sorted(methods), unused=unused)


def replicate_tables(folder, n_replicates, per_job):
    """Return the paths within RESULTS of a study's tables, one for each job of `fit_replicates`."""
    return [f"{folder}/{chunk}.csv" for chunk in chunks(n_replicates, per_job)]
