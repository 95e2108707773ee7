# Space-time models on an elongated, incompletely recorded sequence, and on a map of faults.

MAP_TABLES = replicate_tables(
    "spacetime_background",
    CONFIG.spacetime.background_replicates,
    CONFIG.spacetime.catalogs_per_job,
)


use rule fit_replicates as fit_fault_maps with:
    output:
        f"{RESULTS}/spacetime_background/{{chunk}}.csv",
    log:
        f"{RESULTS}/logs/fit_fault_maps/{{chunk}}.log",
    resources:
        mem_mb=growing(1000),
        runtime=growing(15),
    params:
        code=lambda wildcards: code("fit_replicates.py", "etaslab.study.spacetime.background"),
        module="etaslab.study.spacetime.background",
        design={"background_events": CONFIG.spacetime.background_events},
        seed=CONFIG.seed,


use rule show_claims as draw_spacetime with:
    input:
        notebook("spacetime"),
        estimates("spacetime"),
        in_results(MAP_TABLES),
    output:
        figures("Space-time", "spacetime_sequence", "spacetime_bias"),
        table("Space-time", "spacetime_summary"),
        table("Space-time", "spacetime_background"),
        notebook=executed("spacetime"),
    log:
        f"{RESULTS}/logs/draw_spacetime.log",
    params:
        code=notebook_code("spacetime"),
        cases=cases_shown(
            "spacetime", catalog=["Elongated, incomplete"], model=["Isotropic", "Rupture + ETASI"]
        ),
        map_tables=MAP_TABLES,
