# Space-time models on an elongated, incompletely recorded sequence, and on a map of faults.

SPACETIME_CHUNKS = chunks(CONFIG.spacetime.replicates, CONFIG.spacetime.catalogs_per_job)
MAP_CHUNKS = chunks(CONFIG.spacetime.background_replicates, CONFIG.spacetime.catalogs_per_job)


rule fit_sequences:
    output:
        f"{RESULTS}/spacetime/{{chunk}}.csv",
    log:
        f"{RESULTS}/logs/fit_sequences/{{chunk}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(15),
    params:
        code=code("fit_sequences.py", "etaslab.inference.mle"),
        sequence=CONFIG.spacetime.sequence.model_dump(),
        seed=CONFIG.seed,
        chunk=lambda wildcards: wildcards.chunk,
    script:
        "../scripts/fit_sequences.py"


rule fit_maps:
    output:
        f"{RESULTS}/spacetime_background/{{chunk}}.csv",
    log:
        f"{RESULTS}/logs/fit_maps/{{chunk}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(15),
    params:
        code=code("fit_maps.py", "etaslab.inference.mle"),
        events=CONFIG.spacetime.background_events,
        seed=CONFIG.seed,
        chunk=lambda wildcards: wildcards.chunk,
    script:
        "../scripts/fit_maps.py"


use rule show_claims as draw_spacetime with:
    input:
        notebook("spacetime"),
        [f"{RESULTS}/spacetime/{chunk}.csv" for chunk in SPACETIME_CHUNKS],
        [f"{RESULTS}/spacetime_background/{chunk}.csv" for chunk in MAP_CHUNKS],
    output:
        figures("Space-time", "spacetime_sequence", "spacetime_bias"),
        table("Space-time", "spacetime_summary"),
        table("Space-time", "spacetime_background"),
        notebook=executed("spacetime"),
    log:
        f"{RESULTS}/logs/draw_spacetime.log",
    params:
        code=notebook_code("spacetime"),
        sequence=CONFIG.spacetime.sequence.model_dump(),
        seed=CONFIG.seed,
        chunks=SPACETIME_CHUNKS,
        map_chunks=MAP_CHUNKS,
