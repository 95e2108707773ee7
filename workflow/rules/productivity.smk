# Variable productivity: the simulations, a record of counts, and an earthquake catalog.

PRODUCTIVITY = CONFIG.productivity


rule replicate_productivity:
    output:
        errors=f"{RESULTS}/productivity/errors.csv",
        curves=f"{RESULTS}/productivity/curves.csv",
    log:
        f"{RESULTS}/logs/replicate_productivity.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=code("replicate_productivity.py"),
        simulations=PRODUCTIVITY.simulations,
        seed=CONFIG.seed,
    script:
        "../scripts/replicate_productivity.py"


rule recover_productivity:
    input:
        catalogs=catalogs("seeded")[0],
    output:
        slopes=f"{RESULTS}/productivity/recovery.csv",
        curves=f"{RESULTS}/productivity/recovery_curves.csv",
    log:
        f"{RESULTS}/logs/recover_productivity.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=code("recover_productivity.py", "etaslab.inference.mle"),
        process=SIMULATION,
        helmstetter=incompleteness.helmstetter(CONFIG),
        band_simulations=PRODUCTIVITY.band_simulations,
        seed=CONFIG.seed,
    script:
        "../scripts/recover_productivity.py"


use rule show_claims as draw_productivity with:
    input:
        notebook("productivity"),
        rules.replicate_productivity.output,
        rules.recover_productivity.output,
    output:
        figures(
            "Variable productivity",
            "productivity1_normals",
            "productivity2_renewal",
            "productivity3_trends",
            "productivity4_magnitude",
            "productivity5_noise",
            "productivity_recovery",
        ),
        table("Variable productivity", "productivity_table1"),
        table("Variable productivity", "productivity_steps"),
        table("Variable productivity", "productivity_recovery"),
        notebook=executed("productivity"),
    log:
        f"{RESULTS}/logs/draw_productivity.log",
    params:
        code=notebook_code("productivity"),
        alpha=CONFIG.simulation.truth.alpha,
        simulations=min(PRODUCTIVITY.simulations, 100),
        seed=CONFIG.seed,


use rule show_claims as draw_productivity_counts with:
    input:
        notebook("productivity_counts"),
        PRODUCTIVITY.counts.path or [],
    output:
        figures("Variable productivity", "productivity10_counts", "productivity11_intensity"),
        notebook=executed("productivity_counts"),
    log:
        f"{RESULTS}/logs/draw_productivity_counts.log",
    params:
        code=notebook_code("productivity_counts"),
        counts=PRODUCTIVITY.counts.model_dump(),
        band_simulations=PRODUCTIVITY.band_simulations,
        seed=CONFIG.seed,


use rule show_claims as draw_productivity_catalog with:
    input:
        notebook("productivity_catalog"),
        lambda wildcards: catalog_window(PRODUCTIVITY.catalog)["path"],
    output:
        figures(
            "Variable productivity",
            "productivity6_epicentres",
            "productivity7_magnitude",
            "productivity8_residual_map",
            "productivity9_uniformity",
        ),
        notebook=executed("productivity_catalog"),
    log:
        f"{RESULTS}/logs/draw_productivity_catalog.log",
    params:
        code=notebook_code("productivity_catalog"),
        catalog=lambda wildcards: catalog_window(PRODUCTIVITY.catalog),
        band_simulations=PRODUCTIVITY.band_simulations,
        super_thinning_rate=PRODUCTIVITY.super_thinning_rate,
        seed=CONFIG.seed,
