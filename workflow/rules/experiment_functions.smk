# The functions behind synthetic experiments. An experiment is named by its folder within RESULTS.

from functools import cache
from importlib import import_module

OWN_STUDIES = {
    "calibration": "etaslab.study.calibration.cases",
    "robustness": "etaslab.study.robustness.cases",
    "forcing": "etaslab.study.forcing.cases",
    "spacetime": "etaslab.study.spacetime.bias",
}


@cache
def plan_of(experiment):
    from etaslab.study.experiments.cases import plan_design

    kind, *name = experiment.split("/")
    try:
        if kind in OWN_STUDIES:
            return import_module(OWN_STUDIES[kind]).plan_study(CONFIG, *name)
        return plan_design(CONFIG, *name)
    except InputError as error:
        sys.exit(f"error: {error}")


@cache
def batches_of(experiment):
    """The files of all the experiment's jobs. An edit to the code starts a new folder of them."""
    from etaslab.study.experiments.batches import plan_batches

    own = [module for kind, module in OWN_STUDIES.items() if experiment.startswith(kind)]
    digest = code("run_batch.py", "etaslab.study.experiments.runner", *own)
    folder, plan = Path(RESULTS, experiment, "batches", digest), plan_of(experiment)
    done, new = plan_batches(plan, folder, workflow.resource_settings.nodes or workflow.cores)
    if workflow.is_main_process:
        n_new = sum(len(batch_in(plan, name)) for name in new)
        n_fits = len(plan.cases) * plan.replicates
        print(
            f"{experiment}: {n_fits:,} fits, with {n_new:,} to make in {len(new):,} jobs.",
            file=sys.stderr,
        )
    return [f"{folder}/{name}.jsonl" for name in sorted(done + new)]


def batch_in(plan, name):
    from etaslab.study.experiments.batches import batch_named

    return batch_named(plan, name)


def batch_of_job(wildcards):
    return batch_in(plan_of(wildcards.experiment), wildcards.cases)


def minutes_of_job(wildcards, attempt):
    return doubled(5 + round(4 * batch_of_job(wildcards).seconds / 60), attempt)


def memory_to_gather(wildcards, attempt):
    plan = plan_of(wildcards.experiment)
    return doubled(1000 + len(plan.cases) * plan.replicates // 50, attempt)


def estimates(experiment):
    return f"{RESULTS}/{experiment}/estimates.csv"


def cases_shown(experiment, **levels):
    """A param: the cases with these levels, from which a notebook draws its examples."""
    return lambda wildcards: [
        case.to_dict()
        for case in plan_of(experiment).cases
        if all(case.labels[key] in chosen for key, chosen in levels.items())
    ]


def experiment_reports(wildcards):
    from etaslab.study.plumbing.config_errors import repeated_keys

    for file in workflow.configfiles:
        for key in repeated_keys(Path(file)):
            sys.exit(f"error: {file} gives {key} twice, and the first would be lost; join them")
    if not CONFIG.experiments:
        sys.exit("error: the config has no experiments; try --configfile config/loss.yaml")
    for name in CONFIG.experiments:  # so that any design's error comes before the others' counts
        plan_of(f"experiments/{name}")
    return [f"{RESULTS}/experiments/{name}/report.html" for name in CONFIG.experiments]
