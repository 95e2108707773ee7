# Synthetic experiments: the designs of the config's `experiments`, and the project's own.


wildcard_constraints:
    design=r"\w+",
    code=r"[0-9a-f]+",
    cases=r"\d+-\d+_[0-9a-f.]+",


rule run_batch:
    output:
        f"{RESULTS}/{{experiment}}/batches/{{code}}/{{cases}}.jsonl",
    log:
        f"{RESULTS}/logs/run_batch/{{experiment}}/{{code}}/{{cases}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1500),
        runtime=minutes_of_job,
    params:
        batch=batch_of_job,
    script:
        "../scripts/run_batch.py"


rule gather_estimates:
    input:
        batches=lambda wildcards: batches_of(wildcards.experiment),
    output:
        estimates=estimates("{experiment}"),
    log:
        f"{RESULTS}/logs/gather_estimates/{{experiment}}.log",
    wildcard_constraints:
        experiment=r"robustness/\w+|forcing|spacetime",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_to_gather,
        runtime=growing(10),
    params:
        code=lambda wildcards: code("gather_estimates.py"),
        layout=lambda wildcards: plan_of(wildcards.experiment).layout(),
    script:
        "../scripts/gather_estimates.py"


use rule gather_estimates as summarise_experiment with:
    output:
        estimates=estimates("{experiment}"),
        summaries=in_results(
            f"{{experiment}}/{name}" for name in ("summary.csv", "differences.csv", "design.json")
        ),
    wildcard_constraints:
        experiment=r"experiments/\w+",


rule report_experiment:
    input:
        notebook("experiment"),
        f"{RESULTS}/experiments/{{design}}/summary.csv",
    output:
        notebook=executed("experiment_{design}"),
        figures=directory(f"{RESULTS}/experiments/{{design}}/figures"),
        page=in_report(
            f"{RESULTS}/experiments/{{design}}/report.html", "experiment", "Experiment {design}"
        ),
    log:
        f"{RESULTS}/logs/report_experiment/{{design}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=lambda wildcards: notebook_code("experiment") + code("report_experiment.py"),
    script:
        "../scripts/report_experiment.py"
