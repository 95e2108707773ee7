# The detection parts on real sequences, at higher cut-offs and with events taken out.


rule fit_real_sequence:
    input:
        lambda wildcards: catalog_window(wildcards.catalog)["path"],
    output:
        f"{RESULTS}/detection/{{catalog}}.csv",
    log:
        f"{RESULTS}/logs/fit_real_sequence/{{catalog}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=code("fit_real_sequence.py"),
        catalog=lambda wildcards: catalog_window(wildcards.catalog),
        complete_from=lambda wildcards: CONFIG.detection.complete_from[wildcards.catalog],
    script:
        "../scripts/fit_real_sequence.py"


use rule show_claims as draw_detection with:
    input:
        notebook("detection"),
        [f"{RESULTS}/detection/{name}.csv" for name in CONFIG.detection.complete_from],
    output:
        figures("Detection", "detection_cutoffs"),
        table("Detection", "detection_removals"),
        notebook=executed("detection"),
    log:
        f"{RESULTS}/logs/draw_detection.log",
    params:
        code=notebook_code("detection"),
        catalogs=list(CONFIG.detection.complete_from),
