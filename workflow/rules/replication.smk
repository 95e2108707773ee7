# The paper's study many times over.

from etaslab.study.replication.job_settings import study_design

REPLICATION = CONFIG.replication
REPLICATION_TABLES = replicate_tables(
    "replication", REPLICATION.replicates, REPLICATION.replicates_per_job
)


rule fit_replicates:
    output:
        f"{RESULTS}/replication/{{chunk}}.csv",
    log:
        f"{RESULTS}/logs/fit_replicates/{{chunk}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(5 + 2 * REPLICATION.replicates_per_job),
    params:
        code=lambda wildcards: code(
            "fit_replicates.py",
            "etaslab.study.replication.replicates",
            "etaslab.inference.linearized",
        ),
        module="etaslab.study.replication.replicates",
        design=lambda wildcards: study_design(CONFIG),
        seed=CONFIG.seed,
    script:
        "../scripts/fit_replicates.py"


use rule show_claims as draw_replication with:
    input:
        notebook("replication"),
        in_results(REPLICATION_TABLES),
    output:
        figures("Summary", "replication"),
        table("Summary", "claims_replicated"),
        notebook=executed("replication"),
    log:
        f"{RESULTS}/logs/draw_replication.log",
    params:
        code=notebook_code("replication"),
        tables=REPLICATION_TABLES,
        settings=CONFIG.model_dump(include={"simulation", "cropping"}),
