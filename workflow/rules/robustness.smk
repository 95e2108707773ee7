# What a catalog must hold, moving windows, and magnitude errors: a chunk of replicates per job.

from etaslab.study.robustness import job_settings as robustness

TRIALS = {
    name: [f"robustness/{name}/{chunk}.csv" for chunk in robustness.experiment_chunks(CONFIG, name)]
    for name in robustness.EXPERIMENTS
}


rule run_trials:
    output:
        f"{RESULTS}/robustness/{{experiment}}/{{chunk}}.csv",
    log:
        f"{RESULTS}/logs/run_trials/{{experiment}}_{{chunk}}.log",
    wildcard_constraints:
        experiment="|".join(robustness.EXPERIMENTS),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(5 + 2 * CONFIG.robustness.replicates_per_job),
    params:
        code=lambda wildcards: code(
            "run_trials.py",
            f"etaslab.study.robustness.{wildcards.experiment}",
            "etaslab.inference.exact",
        ),
        design=lambda wildcards: robustness.experiment_design(CONFIG, wildcards.experiment),
        seed=CONFIG.seed,
    script:
        "../scripts/run_trials.py"


use rule show_claims as draw_catalog_needs with:
    input:
        notebook("robustness_catalog_needs"),
        [f"{RESULTS}/{file}" for file in TRIALS["catalog_needs"]],
    output:
        figures("Robustness", "robustness_catalog_needs"),
        table("Robustness", "catalog_needs"),
        table("Robustness", "catalog_needs_warnings"),
        notebook=executed("robustness_catalog_needs"),
    log:
        f"{RESULTS}/logs/draw_catalog_needs.log",
    params:
        code=notebook_code("robustness_catalog_needs"),
        tables=TRIALS["catalog_needs"],
        forecast_days=CONFIG.robustness.catalog_needs.forecast_days,


use rule show_claims as draw_moving_windows with:
    input:
        notebook("robustness_moving_windows"),
        [f"{RESULTS}/{file}" for file in TRIALS["moving_windows"]],
        CONFIG.simulation.from_fit or [],
    output:
        figures("Robustness", "robustness_moving_windows"),
        table("Robustness", "moving_windows"),
        table("Robustness", "moving_windows_band"),
        notebook=executed("robustness_moving_windows"),
    log:
        f"{RESULTS}/logs/draw_moving_windows.log",
    params:
        code=notebook_code("robustness_moving_windows"),
        tables=TRIALS["moving_windows"],
        design=robustness.experiment_design(CONFIG, "moving_windows"),
        fit_file=CONFIG.simulation.from_fit,
        seed=CONFIG.seed,


use rule show_claims as draw_magnitude_errors with:
    input:
        notebook("robustness_magnitude_errors"),
        [f"{RESULTS}/{file}" for file in TRIALS["magnitude_errors"]],
    output:
        figures("Robustness", "robustness_magnitude_errors"),
        table("Robustness", "magnitude_errors"),
        notebook=executed("robustness_magnitude_errors"),
    log:
        f"{RESULTS}/logs/draw_magnitude_errors.log",
    params:
        code=notebook_code("robustness_magnitude_errors"),
        tables=TRIALS["magnitude_errors"],
