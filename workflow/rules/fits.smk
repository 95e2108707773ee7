# Every variant fitted, a folder per batch and method, and the tables made from them.


rule fit_variants:
    input:
        catalogs=lambda wildcards: catalogs(batch_of(wildcards)["catalogs"])[0],
    output:
        directory(f"{RESULTS}/fits/{{batch}}/{{method}}"),
    log:
        f"{RESULTS}/logs/fit_variants/{{batch}}_{{method}}.log",
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=lambda wildcards: fitting_code(
            "fit_variants.py", batch_of(wildcards)["variants"].values(), experiments.UNUSED_CODE
        ),
        variants=lambda wildcards: batch_of(wildcards)["variants"],
        seed=CONFIG.seed,
        mainshock=reference_mainshock(CONFIG),
    script:
        "../scripts/fit_variants.py"


rule tabulate_fits:
    input:
        fits=fits(*dict(BATCHES.keys())),
        catalogs=catalogs(*CATALOG_SETS),
    output:
        posteriors=table("Summary", "posteriors"),
        fits=table("Summary", "fits"),
        catalogs=table("Summary", "catalogs"),
        claims=table("Summary", "claims"),
    log:
        f"{RESULTS}/logs/tabulate_fits.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=paper_code("tabulate_fits.py"),
        simulation=CONFIG.simulation.model_dump(),
        cropping=CONFIG.cropping.model_dump(),
    script:
        "../scripts/tabulate_fits.py"
