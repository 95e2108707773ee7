# Thousands of fits to catalogs with a known truth, a chunk of replicates per job.


rule fit_replicates:
    output:
        f"{RESULTS}/calibration/{{study}}/{{chunk}}.csv",
    log:
        f"{RESULTS}/logs/fit_replicates/{{study}}_{{chunk}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(5 + CONFIG.calibration.catalogs_per_job),
    params:
        code=calibration_code,
        cases=lambda wildcards: STUDIES[wildcards.study]["cases"],
        seed=CONFIG.seed,
        yardstick=yardstick(CONFIG),
    script:
        "../scripts/fit_replicates.py"


rule gather_replicates:
    input:
        tables=calibration_chunks,
    output:
        f"{RESULTS}/calibration/{{study}}.csv",
    log:
        f"{RESULTS}/logs/gather_replicates/{{study}}.log",
    wildcard_constraints:
        study="|".join(STUDIES),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("gather_tables.py"),
    script:
        "../scripts/gather_tables.py"


use rule show_claims as draw_calibration with:
    input:
        notebook("calibration"),
        [f"{RESULTS}/calibration/{study}.csv" for study in STUDIES],
    output:
        figures(
            "Calibration",
            "calibration_ranks",
            "calibration_coverage",
            "calibration_bias",
            "calibration_width",
            "calibration_remedy_coverage",
            "calibration_remedy_bias",
            "calibration_detection_coverage",
        ),
        [
            table("Calibration", f"calibration_{name}")
            for name in ("tests", "scenarios", "remedies", "lost", "detection", "etasi")
        ],
        notebook=executed("calibration"),
    log:
        f"{RESULTS}/logs/draw_calibration.log",
    params:
        code=notebook_code("calibration"),
