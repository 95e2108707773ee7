# The paper's study many times over, a chunk of replicates per job.

from etaslab.study.replication.job_settings import study_design

REPLICATION = CONFIG.replication
REPLICATES = [
    f"replication/{chunk}.csv"
    for chunk in chunks(REPLICATION.replicates, REPLICATION.replicates_per_job)
]


rule repeat_study:
    output:
        f"{RESULTS}/replication/{{chunk}}.csv",
    log:
        f"{RESULTS}/logs/repeat_study/{{chunk}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(5 + 2 * REPLICATION.replicates_per_job),
    params:
        code=code("repeat_study.py", "etaslab.inference.exact", "etaslab.inference.linearized"),
        design=study_design(CONFIG),
        seed=CONFIG.seed,
    script:
        "../scripts/repeat_study.py"


use rule show_claims as draw_replication with:
    input:
        notebook("replication"),
        [f"{RESULTS}/{file}" for file in REPLICATES],
    output:
        figures("Summary", "replication"),
        table("Summary", "claims_replicated"),
        notebook=executed("replication"),
    log:
        f"{RESULTS}/logs/draw_replication.log",
    params:
        code=notebook_code("replication"),
        tables=REPLICATES,
        settings=CONFIG.model_dump(include={"simulation", "cropping"}),
