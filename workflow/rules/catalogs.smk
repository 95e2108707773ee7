# Synthetic catalogs, a folder per set.


rule simulate_catalogs:
    input:
        files=replacement_files,
    output:
        directory(f"{RESULTS}/catalogs/{{catalog_set}}"),
    log:
        f"{RESULTS}/logs/simulate_catalogs/{{catalog_set}}.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=paper_code("simulate_catalogs.py"),
        members=lambda wildcards: CATALOG_SETS[wildcards.catalog_set],
        seed=CONFIG.seed,
    script:
        "../scripts/simulate_catalogs.py"


rule thin_catalog:
    input:
        complete=catalogs("complete")[0],
    output:
        directory(f"{RESULTS}/catalogs/incomplete"),
    log:
        f"{RESULTS}/logs/thin_catalog.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=paper_code("thin_catalog.py"),
        helmstetter=incompleteness.helmstetter(CONFIG),
    script:
        "../scripts/thin_catalog.py"


rule crop_catalog:
    input:
        baseline=catalogs("baseline")[0],
    output:
        directory(f"{RESULTS}/catalogs/{{history}}_history"),
    log:
        f"{RESULTS}/logs/crop_catalog/{{history}}_history.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=paper_code("crop_catalog.py"),
        start_days={experiments.day_name(day): day for day in CONFIG.cropping.start_days},
    script:
        "../scripts/crop_catalog.py"
